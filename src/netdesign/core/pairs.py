"""The pairs of a commodity and an arc that a path can use."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from netdesign.core.distances import adjacency_matrix
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Graph, Ints, Mask
from netdesign.kernels.tolerances import ROUNDING

BLOCK = 4_000_000
"""So many pairs are looked at together."""


def _reach(start: Ints, end: Ints, parts: int, targets: Ints) -> NDArray[np.uint8]:
    """For each target, a bit for each part of the graph: whether steps from `start` to `end` lead from there to it."""
    reach = [1 << part for part in range(parts)]
    steps, goes_on = list(zip(start.tolist(), end.tolist(), strict=True)), True
    while goes_on:  # the steps are in an order in which one pass is enough
        before = reach.copy()
        for one, other in steps:
            reach[other] |= reach[one]
        goes_on = reach != before
    rows = b"".join(reach[target].to_bytes(parts // 8 + 1, "little") for target in targets.tolist())
    return np.frombuffer(rows, np.uint8).reshape(len(targets), -1)


class _Between:
    """Which arcs lie between each commodity's ends. A destination of -1 stands for any."""

    def __init__(self, graph: Graph) -> None:
        usable, self._graph = graph.capacity > 0, graph
        self._parts, self._part = csgraph.connected_components(adjacency_matrix(graph, usable), connection="strong")
        self.is_everywhere = self._parts == 1 or not len(graph.origin) or self._parts > 50_000
        if not self.is_everywhere:
            keys = np.unique(
                self._part[graph.tail[usable]].astype(np.int64) * self._parts + self._part[graph.head[usable]]
            )
            tail, head = np.divmod(keys, self._parts)
            self._before = _reach(tail[::-1], head[::-1], self._parts, self._part[graph.destination])
            self._after = _reach(head, tail, self._parts, self._part[graph.origin])

    def between(self, commodities: Ints, arcs: Ints) -> Mask:
        if self.is_everywhere:
            return np.ones((len(commodities), len(arcs)), bool)
        graph = self._graph
        before, after = (np.unpackbits(own[commodities], 1, bitorder="little") for own in (self._before, self._after))
        before[graph.destination[commodities] < 0] = 1
        return np.asarray(before[:, self._part[graph.head[arcs]]] & after[:, self._part[graph.tail[arcs]]], bool)


def _blocks(problem: Problem, arcs: Ints) -> list[Ints]:
    return np.array_split(np.arange(problem.commodity_count), 1 + problem.commodity_count * len(arcs) // BLOCK)


def usable_pairs(problem: Problem, allowed: Mask) -> tuple[Ints, Ints]:
    """The pairs of a commodity and an allowed arc that a path without loops could join, by commodity."""
    graph, ways, arcs, found = problem.graph, _Between(problem.graph), np.flatnonzero(allowed), []
    for block in _blocks(problem, arcs):
        rows, columns = np.nonzero(ways.between(block, arcs))
        commodity, arc = block[rows], arcs[columns]
        usable = (graph.head[arc] != graph.origin[commodity]) & (graph.tail[arc] != graph.destination[commodity])
        usable &= (graph.capacity[arc] > 0) & np.isfinite(problem.flow_cost(commodity, arc))
        if graph.single_path:
            usable &= graph.demand[commodity] <= graph.capacity[arc] * ROUNDING
        found.append((commodity[usable], arc[usable]))
    return np.concatenate([own[0] for own in found]), np.concatenate([own[1] for own in found])


def user_counts(problem: Problem) -> Ints:
    """For each arc, the number of commodities between whose ends it lies. It is worked out once for each problem."""
    if "users" not in problem.__dict__:
        ways, arcs = _Between(problem.graph), np.arange(problem.arc_count)
        is_plain = ways.is_everywhere or problem.commodity_count * len(arcs) > 50 * BLOCK
        each = () if is_plain else (ways.between(block, arcs).sum(axis=0) for block in _blocks(problem, arcs))
        problem.__dict__["users"] = sum(each, np.full(len(arcs), problem.commodity_count * is_plain))
    users: Ints = problem.__dict__["users"]
    return users
