"""A hub becomes two nodes, its entry and its exit, and a link from one to the other: its passage.

What a hub supplies to its own demand must pass through it too. Such a hub gets a third node, at which its passage
starts and its supplies arrive, and two free connectors: from its entry to that node, and from its exit to its entry.
"""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.core.problem import CONNECTOR, PASSAGE, SUPPLY, Problem
from netdesign.core.translation import with_routes
from netdesign.kernels.graph import Ints, with_ends
from netdesign.network.design import Design, HubPurchase, Purchase, Route
from netdesign.network.network import ArcStatus, Network
from netdesign.network.rules import DISJOINT_NODES, survived
from netdesign.transform.links import with_arcs


class Passages(NamedTuple):
    """Arc `a` was the arc `before[a]`, or lies within a hub if that is -1; the old arc `a` is now `after[a]`.

    `start` has the network's node that each arc leaves, and `passage` the passage of each hub. `onward` has the one
    arc within a hub that leaves each of its nodes.
    """

    before: Sequence[int]
    after: Sequence[int]
    start: Sequence[int]
    passage: dict[int, int]
    onward: dict[int, int]
    tail: Sequence[int]
    head: Sequence[int]
    destination: Sequence[int]

    def back(self, design: Design) -> Design:
        """The open hubs include the nodes that flow passes through for free."""
        before, passages = self.before, set(self.passage.values())
        hubs = {self.start[arc] for route in design.routes for arc in route.arcs[1:]}
        hubs.update(self.start[link] for link in design.open_arcs if link in passages)
        sizes = tuple(HubPurchase(self.start[own.arc], *own[1:]) for own in design.modules if own.arc in passages)
        design = with_routes(design, lambda route: [before[arc] for arc in route.arcs if before[arc] >= 0])
        links = tuple(link for link in design.open_arcs if before[link] >= 0)
        modules = tuple(own for own in design.modules if own.arc not in passages)
        return replace(design, open_arcs=links, open_hubs=tuple(sorted(hubs)), modules=modules, hub_modules=sizes)

    def forward(self, design: Design) -> Design:
        design, passages = with_routes(design, self._arcs), set(self.passage.values())
        inner = {arc for route in design.routes for arc in route.arcs if self.before[arc] < 0} - passages
        inner |= {self.passage[hub] for hub in design.open_hubs if hub in self.passage}
        sizes = (Purchase(self.passage[own.node], *own[1:]) for own in design.hub_modules if own.node in self.passage)
        links, modules = (*design.open_arcs, *sorted(inner)), (*design.modules, *sizes)
        return replace(design, open_arcs=links, open_hubs=(), modules=modules, hub_modules=())

    def _within(self, node: int, end: int) -> list[int]:
        arcs: list[int] = []
        while node != end and node in self.onward and len(arcs) < 2:
            arcs.append(self.onward[node])
            node = self.head[arcs[-1]]
        return arcs

    def _arcs(self, route: Route) -> list[int]:
        arcs: list[int] = []
        for arc in map(self.after.__getitem__, route.arcs):
            arcs += [*self._within(self.head[arcs[-1]], self.tail[arc]), arc] if arcs else [arc]
        return arcs + self._within(self.head[arcs[-1]], self.destination[route.commodity]) if arcs else arcs


def _compact(numbers: Ints) -> Sequence[int]:
    """As quick to index as a list, in a fifth of its memory."""
    return array("q", numbers.astype(np.int64).tobytes())


def hubs_of(network: Network) -> Ints:
    """Where nodes can fail, each that flow can pass through is a hub."""
    can_fail = "hubs" in survived(network.survive) or (network.protection == DISJOINT_NODES).any()
    return np.union1d(network.hubs, np.flatnonzero(network.passable & can_fail))


def hubs_without_a_size(network: Network) -> list[int]:
    """The hubs that cannot open, since they need a size and none is on offer."""
    return [node for node in network.hubs_needing_a_size if not any(own.max_count for own in network.hub_kinds[node])]


def hubs(network: Network, problem: Problem) -> Problem:
    """The passages follow the other links, and the exits all other nodes. A hub's own demand leaves from its exit."""
    hubs, old, nodes, links = hubs_of(network), problem.facilities, problem.node_count, problem.facilities.link_count
    offered = {supply[:2] for supply in network.supplies}
    wanted = (
        (int(network.destination[k]), network.product_of(k)) for k in np.flatnonzero(network.is_supplied).tolist()
    )
    selves = np.intersect1d(hubs, np.array([key[0] for key in wanted if key in offered], np.int64))
    subjects = np.concatenate([hubs, selves, selves])
    before = np.insert(np.arange(problem.arc_count), links, np.full(len(subjects), -1))
    after, inner = np.flatnonzero(before >= 0), np.flatnonzero(before < 0)
    new, connectors, way_in, way_out = inner[: len(hubs)], inner[len(hubs) :], np.arange(nodes), np.arange(nodes)
    way_out[hubs], way_in[selves] = nodes + np.arange(len(hubs)), nodes + len(hubs) + np.arange(len(selves))
    link, other, row = np.tile(np.arange(len(before)), (3, 1))
    link[after], other[after], row[after] = old.link, after[old.other], after[problem.graph.row]
    problem = with_arcs(problem, before)
    graph, status = problem.graph, network.hub_status[hubs]
    start, tail = graph.tail, way_out[graph.tail]
    head = np.where(problem.kind == SUPPLY, way_in[graph.head], graph.head)
    start[inner], tail[inner] = subjects, np.concatenate([way_in[hubs], selves, way_out[selves]])
    head[inner] = np.concatenate([way_out[hubs], way_in[selves], selves])
    graph.fixed_cost[connectors] = graph.unit_cost[:, connectors] = problem.use[inner] = 0.0
    graph.fixed_cost[new], graph.unit_cost[:, new] = network.hub_cost[hubs], network.handling_cost[hubs]
    problem.must_open[connectors], problem.may_open[connectors], problem.kind[connectors] = False, True, CONNECTOR
    problem.must_open[new], problem.may_open[new] = status == ArcStatus.OPEN, status != ArcStatus.CLOSED
    problem.may_open[new[np.isin(hubs, hubs_without_a_size(network))]] = False
    problem.kind[new], problem.subject[inner], problem.use[new, 1] = PASSAGE, subjects, network.handling_time[hubs]
    sizes = np.where(problem.may_open[new], network.hub_capacity[hubs], 0.0), np.full(len(connectors), np.inf)
    choice = np.concatenate([old.choice, network.hub_module_choice[hubs], 0 * connectors])
    passage, onward = (
        dict(zip(*np.array(pairs).tolist(), strict=True)) for pairs in ((hubs, new), (tail[inner], inner))
    )
    ends = _compact(tail), _compact(head), _compact(graph.destination)
    return problem.transformed(
        Passages(_compact(before), _compact(after), _compact(start), passage, onward, *ends),
        graph=with_ends(graph, nodes + len(hubs) + len(selves), tail, head)._replace(
            origin=way_out[graph.origin], row=row
        ),
        nodes=np.concatenate([problem.nodes, hubs, selves]),
        site=np.concatenate([problem.site, hubs, selves]),
        facilities=Facilities(link, other, np.concatenate([old.base, *sizes]), choice),
    )
