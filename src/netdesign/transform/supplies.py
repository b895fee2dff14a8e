"""Each product becomes a node at which its demands start, and each supply a link from there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.core.problem import SUPPLY, Problem
from netdesign.kernels.graph import with_ends
from netdesign.problem.design import NO_SUPPLY, Design, Route
from netdesign.problem.network import ArcStatus, Network
from netdesign.transform.links import with_arcs


class SupplyLinks(NamedTuple):
    """Supply `s` is the link `first + s`."""

    first: int

    def _named(self, route: Route) -> Route:
        commodity, arcs, flow = route
        if not arcs or arcs[0] < self.first:
            return route
        return Route(commodity, arcs[1:], flow, route.state, route.scenario, arcs[0] - self.first)

    def back(self, design: Design) -> Design:
        links = tuple(link for link in design.open_arcs if link < self.first)
        supplies = tuple(link - self.first for link in design.open_arcs if link >= self.first)
        return replace(design, open_arcs=links, open_supplies=supplies, routes=tuple(map(self._named, design.routes)))

    def forward(self, design: Design) -> Design:
        routes = (
            own
            if own.supply == NO_SUPPLY
            else own._replace(arcs=(self.first + own.supply, *own.arcs), supply=NO_SUPPLY)
            for own in design.routes
        )
        links = (*design.open_arcs, *(self.first + supply for supply in design.open_supplies))
        return replace(design, open_arcs=links, open_supplies=(), routes=tuple(routes))


def products_of(network: Network) -> list[str]:
    """The products in the order of their nodes."""
    wanted = map(network.product_of, network.supplied.tolist())
    return list(dict.fromkeys([*(supply.product for supply in network.supplies), *wanted]))


def supplies(network: Network, problem: Problem) -> Problem:
    links, count = problem.arc_count, len(network.supplies)
    source = {product: network.node_count + number for number, product in enumerate(products_of(network))}
    node, product, capacity, unit_cost, fixed_cost, status, _ = map(np.array, zip(*network.supplies, strict=True))
    old, problem = problem.facilities, with_arcs(problem, np.append(np.arange(links), np.zeros(count, np.int64)))
    graph, new, nodes = problem.graph, slice(links, None), np.arange(network.node_count + len(source))
    graph.tail[new], graph.head[new] = [source[name] for name in product.tolist()], node
    graph.fixed_cost[new], graph.unit_cost[:, new] = fixed_cost, unit_cost
    problem.must_open[new], problem.may_open[new] = status == ArcStatus.OPEN, status != ArcStatus.CLOSED
    problem.kind[new], problem.subject[new], problem.use[new] = SUPPLY, np.arange(count), 0.0
    origin, arcs = graph.origin.copy(), np.arange(links + count)
    origin[network.supplied] = [source[network.product_of(commodity)] for commodity in network.supplied.tolist()]
    base = np.append(old.base, np.where(problem.may_open[new], capacity, 0.0))
    return problem.transformed(
        SupplyLinks(links),
        graph=with_ends(graph, len(nodes), graph.tail, graph.head)._replace(origin=origin),
        nodes=nodes,
        site=nodes,
        facilities=Facilities(arcs, arcs, base, np.pad(old.choice, (0, count))),
    )
