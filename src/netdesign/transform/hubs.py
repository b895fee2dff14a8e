"""A hub becomes two nodes, its entry and its exit, and a link from one to the other: its passage."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.core.problem import PASSAGE, Problem
from netdesign.core.translation import with_routes
from netdesign.kernels.graph import with_ends
from netdesign.problem.design import Design, Route
from netdesign.problem.network import ArcStatus, Network
from netdesign.transform.links import with_arcs


class Passages(NamedTuple):
    """Arc `a` was the arc `before[a]`, or is a passage if that is -1; the old arc `a` is now `after[a]`.

    `start` has the network's node that each arc leaves, and `passage` the passage of each hub.
    """

    before: list[int]
    after: list[int]
    start: list[int]
    passage: dict[int, int]

    def back(self, design: Design) -> Design:
        """The open hubs include the nodes that flow passes through for free."""
        hubs = {self.start[arc] for route in design.routes for arc in route.arcs[1:]}
        hubs.update(self.start[link] for link in design.open_arcs if self.before[link] < 0)
        design = with_routes(design, lambda route: [self.before[arc] for arc in route.arcs if self.before[arc] >= 0])
        links = tuple(link for link in design.open_arcs if self.before[link] >= 0)
        return replace(design, open_arcs=links, open_hubs=tuple(sorted(hubs)))

    def forward(self, design: Design) -> Design:
        passages = [self.passage[hub] for hub in design.open_hubs if hub in self.passage]
        return replace(with_routes(design, self._arcs), open_arcs=(*design.open_arcs, *passages), open_hubs=())

    def _arcs(self, route: Route) -> list[int]:
        arcs: list[int] = []
        for arc in map(self.after.__getitem__, route.arcs):
            arcs += [self.passage[self.start[arc]], arc] if arcs and self.start[arc] in self.passage else [arc]
        return arcs


def hubs(network: Network, problem: Problem) -> Problem:
    """The passages follow the other links, and the exits all other nodes. A hub's own demand leaves from its exit."""
    hubs, old, nodes, links = network.hubs, problem.facilities, problem.node_count, problem.facilities.link_count
    before = np.insert(np.arange(problem.arc_count), links, np.full(len(hubs), -1))
    after, new, way_out = np.flatnonzero(before >= 0), np.flatnonzero(before < 0), np.arange(nodes)
    way_out[hubs] = nodes + np.arange(len(hubs))
    link, other, row = np.tile(np.arange(len(before)), (3, 1))
    link[after], other[after], row[after] = old.link, after[old.other], after[problem.graph.row]
    problem = with_arcs(problem, before)
    graph, status = problem.graph, network.hub_status[hubs]
    start, tail, head = graph.tail, way_out[graph.tail], graph.head
    start[new], tail[new], head[new] = hubs, hubs, way_out[hubs]
    graph.fixed_cost[new], graph.unit_cost[:, new] = network.hub_cost[hubs], network.handling_cost[hubs]
    problem.must_open[new], problem.may_open[new] = status == ArcStatus.OPEN, status != ArcStatus.CLOSED
    problem.kind[new], problem.use[new] = PASSAGE, np.column_stack([0 * hubs, network.handling_time[hubs]])
    base = np.append(old.base, np.where(problem.may_open[new], network.hub_capacity[hubs], 0.0))
    passage = dict(zip(hubs.tolist(), new.tolist(), strict=True))
    return problem.transformed(
        Passages(before.tolist(), after.tolist(), start.tolist(), passage),
        graph=with_ends(graph, nodes + len(hubs), tail, head)._replace(origin=way_out[graph.origin], row=row),
        nodes=np.append(problem.nodes, hubs),
        site=np.append(problem.site, hubs),
        facilities=Facilities(link, other, base, np.append(old.choice, 0 * hubs)),
    )
