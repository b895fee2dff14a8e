"""Each product becomes a node at which its demands start, and each supply a link from there.

The demands that draw on one site's supplies start at a node of their own. Those supplies then leave from that node,
and a free link, the feeder, leads to it from the product's.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.core.problem import CONNECTOR, SUPPLY, Problem
from netdesign.kernels.graph import with_ends
from netdesign.network.design import NO_SUPPLY, Design, Route
from netdesign.network.network import ArcStatus, Network
from netdesign.network.supplies import ANY_SUPPLY
from netdesign.transform.links import with_arcs


class SupplyLinks(NamedTuple):
    """Supply `s` is the link `first + s`, and the feeders follow from `end`. The nodes from `nodes` on are made up."""

    first: int
    end: int
    nodes: int

    def _named(self, route: Route) -> Route:
        arcs = route.arcs[1:] if route.arcs and route.arcs[0] >= self.end else route.arcs
        if not arcs or arcs[0] < self.first:
            return route
        return Route(route.commodity, arcs[1:], route.flow, route.state, route.scenario, arcs[0] - self.first)

    def back(self, design: Design) -> Design:
        return replace(
            design,
            open_arcs=tuple(link for link in design.open_arcs if link < self.first),
            open_supplies=tuple(link - self.first for link in design.open_arcs if self.first <= link < self.end),
            open_hubs=tuple(node for node in design.open_hubs if node < self.nodes),
            routes=tuple(map(self._named, design.routes)),
        )

    def _from_source(self, route: Route) -> Route:
        if route.supply == NO_SUPPLY:
            return route
        return route._replace(arcs=(self.first + route.supply, *route.arcs), supply=NO_SUPPLY)

    def forward(self, design: Design) -> Design:
        links = (*design.open_arcs, *(self.first + supply for supply in design.open_supplies))
        return replace(design, open_arcs=links, open_supplies=(), routes=tuple(map(self._from_source, design.routes)))


def sources_of(network: Network) -> list[tuple[int, str]]:
    """The made-up nodes in their order, each as a site or ANY_SUPPLY, and a product."""
    return list(dict.fromkeys([*((ANY_SUPPLY, supply.product) for supply in network.supplies), *_wanted(network)]))


def _wanted(network: Network) -> list[tuple[int, str]]:
    """The source of each supplied commodity."""
    supplied = np.flatnonzero(network.is_supplied)
    return list(
        zip(network.place(network.origin[supplied]).tolist(), map(network.product_of, supplied.tolist()), strict=True)
    )


def supplies(network: Network, problem: Problem) -> Problem:
    links, count = problem.arc_count, len(network.supplies)
    source = {key: network.node_count + number for number, key in enumerate(sources_of(network))}
    fed = [key for key in source if key[0] != ANY_SUPPLY]
    node, _, capacity, unit_cost, fixed_cost, status = map(
        np.array, zip(*(own[:6] for own in network.supplies), strict=True)
    )
    old, added = problem.facilities, np.zeros(count + len(fed), np.int64)
    problem = with_arcs(problem, np.append(np.arange(links), added))
    graph, nodes = problem.graph, np.arange(network.node_count + len(source))
    new, feeders = slice(links, links + count), slice(links + count, None)
    offers = zip(network.place(node).tolist(), (own.product for own in network.supplies), strict=True)
    graph.tail[new] = [source.get(key, source[ANY_SUPPLY, key[1]]) for key in offers]
    graph.head[new], graph.fixed_cost[new], graph.unit_cost[:, new] = node, fixed_cost, unit_cost
    problem.must_open[new], problem.may_open[new] = status == ArcStatus.OPEN, status != ArcStatus.CLOSED
    problem.kind[new], problem.subject[new], problem.use[links:] = SUPPLY, np.arange(count), 0.0
    graph.tail[feeders], graph.head[feeders] = [source[ANY_SUPPLY, key[1]] for key in fed], [source[key] for key in fed]
    graph.fixed_cost[feeders] = graph.unit_cost[:, feeders] = 0.0
    problem.must_open[feeders], problem.may_open[feeders] = False, True
    problem.kind[feeders], problem.subject[feeders] = CONNECTOR, [site for site, _ in fed]
    origin, arcs, supplied = graph.origin.copy(), np.arange(problem.arc_count), np.flatnonzero(network.is_supplied)
    origin[supplied] = [source[key] for key in _wanted(network)]
    base = np.concatenate([old.base, np.where(problem.may_open[new], capacity, 0.0), np.full(len(fed), np.inf)])
    return problem.transformed(
        SupplyLinks(links, links + count, network.node_count),
        graph=with_ends(graph, len(nodes), graph.tail, graph.head)._replace(origin=origin),
        nodes=nodes,
        site=nodes,
        facilities=Facilities(arcs, arcs, base, np.pad(old.choice, (0, len(added)))),
    )
