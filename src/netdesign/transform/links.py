"""The network as a problem in the user's units, and two-way links as an arc each way."""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.core.problem import CONNECTOR, LINK, Problem
from netdesign.core.translation import with_routes
from netdesign.kernels.graph import Graph, Ints, adjacency, restricted_to, with_ends
from netdesign.network.design import Design, Route
from netdesign.network.network import ArcStatus, Network, TwoWay
from netdesign.network.variant import Variant


def as_problem(network: Network, variant: Variant) -> Problem:
    """An arc for each link and a commodity for each demand, under the network's own numbers, with no rule yet."""
    tail, head, links, nodes = network.tail.copy(), network.head.copy(), network.arc_count, network.node_count
    must_open, may_open = network.status == ArcStatus.OPEN, (network.status != ArcStatus.CLOSED) & (tail != head)
    costs, base = np.atleast_2d(network.unit_cost.T), np.where(may_open, network.capacity, 0.0)
    arcs = *adjacency(nodes, tail), *adjacency(nodes, head), tail, head, costs, network.fixed_cost, base
    graph = Graph(*arcs, network.origin, network.destination, network.demand, variant.single_path, np.arange(links))
    properties = must_open, may_open | must_open, np.full(links, LINK), np.arange(links)
    use = np.column_stack([np.ones(links), network.time])
    numbers = np.arange(nodes), np.arange(nodes), np.arange(network.commodity_count)
    facilities = Facilities(np.arange(links), np.arange(links), base, network.module_choice)
    return Problem(variant, frozenset(), graph, *properties, use, *numbers, facilities)


def with_arcs(problem: Problem, arcs: np.ndarray) -> Problem:
    """The problem on these arcs, with their properties. The caller sets the ends of the copies, and the facilities."""
    properties = {name: getattr(problem, name)[arcs] for name in ("must_open", "may_open", "kind", "subject", "use")}
    return replace(problem, graph=restricted_to(problem.graph, arcs), **properties)


def compact(numbers: Ints) -> Sequence[int]:
    """As quick to index as a list, in a fifth of its memory."""
    return array("q", numbers.astype(np.int64).tobytes())


class InnerArcs(NamedTuple):
    """Arc `a` was the arc `before[a]`, or lies within a site if that is -1; the old arc `a` is now `after[a]`."""

    before: Sequence[int]
    after: Sequence[int]

    def back(self, design: Design) -> Design:
        design = with_routes(design, lambda route: [old for arc in route.arcs if (old := self.before[arc]) >= 0])
        return replace(design, open_arcs=tuple(link for link in design.open_arcs if self.before[link] >= 0))

    def forward(self, design: Design) -> Design:
        return with_routes(design, lambda route: map(self.after.__getitem__, route.arcs))


def with_inner_arcs(problem: Problem, count: int) -> tuple[Problem, Ints, InnerArcs]:
    """Adds so many free links after the others, and also returns their positions. The caller sets their ends."""
    old, row = problem.facilities, problem.graph.row
    before = np.insert(np.arange(problem.arc_count), old.link_count, np.full(count, -1))
    after, inner = np.flatnonzero(before >= 0), np.flatnonzero(before < 0)
    problem, (link, other) = with_arcs(problem, before), np.tile(np.arange(len(before)), (2, 1))
    link[after], other[after], problem.graph.row[after] = old.link, after[old.other], after[row]
    problem.graph.fixed_cost[inner] = problem.graph.unit_cost[:, inner] = problem.use[inner] = 0.0
    problem.must_open[inner], problem.may_open[inner], problem.kind[inner] = False, True, CONNECTOR
    facilities = Facilities(link, other, np.append(old.base, np.full(count, np.inf)), np.pad(old.choice, (0, count)))
    return replace(problem, facilities=facilities), inner, InnerArcs(compact(before), compact(after))


class Directions(NamedTuple):
    """A route names its links, and their order settles the direction in which it crosses each."""

    link: list[int]
    other: list[int]
    tail: list[int]
    head: list[int]
    origin: list[int]

    def back(self, design: Design) -> Design:
        return with_routes(design, lambda route: [self.link[arc] for arc in route.arcs])

    def forward(self, design: Design) -> Design:
        return with_routes(design, self._arcs)

    def _arcs(self, route: Route) -> list[int]:
        node, arcs = self.origin[route.commodity], []
        for link in route.arcs:
            arcs.append(link if self.tail[link] == node else self.other[link])
            node = self.head[arcs[-1]]
        return arcs


def two_way_links(network: Network, problem: Problem) -> Problem:
    """The way back of each two-way link becomes an arc after all links. Each direction bears half of the fixed cost."""
    links, paired = problem.arc_count, np.flatnonzero((network.two_way > 0) & (network.tail != network.head))
    if not len(paired):
        return problem
    link, other = np.append(np.arange(links), paired), np.append(np.arange(links), paired)
    other[paired] = links + np.arange(len(paired))
    tail = np.append(problem.graph.tail, network.head[paired])
    head = np.append(problem.graph.head, network.tail[paired])
    is_shared = np.isin(link, np.flatnonzero(network.two_way == TwoWay.SHARED))
    problem, arcs = with_arcs(problem, link), np.arange(len(link))
    graph = with_ends(problem.graph, problem.node_count, tail, head)._replace(
        fixed_cost=problem.graph.fixed_cost / (1 + (other != arcs)),
        row=np.where(is_shared, link, arcs),
    )
    way_back = Directions(
        *(column.tolist() for column in (link, other, *map(network.place, (tail, head, graph.origin))))
    )
    return problem.transformed(way_back, graph=graph, facilities=replace(problem.facilities, link=link, other=other))
