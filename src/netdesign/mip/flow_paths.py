"""Splits the arc model's flows into paths."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from netdesign.core.paths import Paths
from netdesign.core.problem import Problem
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.pricing import cheapest_paths
from netdesign.kernels.tolerances import NEGLIGIBLE_SHARE


def split_by_destination(
    problem: Problem, source: Ints, part: Floats, owner: Ints, arc: Ints, share: Floats
) -> tuple[Paths, Floats]:
    """Split each origin's flow into paths, from each destination back. Commodity `k` is `part[k]` of flow `source[k]`.

    The smallest go first, so that rounding errors fall on the largest. One that a solver's tolerance has lost
    altogether gets the path that is shortest in arcs without flow.
    """
    graph = problem.graph
    tail, head = graph.tail.tolist(), graph.head.tolist()
    entering: defaultdict[int, defaultdict[int, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    for flow, used, amount in zip(owner.tolist(), arc.tolist(), share.tolist(), strict=True):
        entering[flow][head[used]][used] = amount
    owners, paths, amounts = [], [], []
    for commodity in np.argsort(part, kind="stable").tolist():
        ends = int(graph.origin[commodity]), int(graph.destination[commodity])
        for path, amount in take_paths(entering[source[commodity]], tail, head, *ends, float(part[commodity])):
            owners.append(commodity)
            paths.append(path)
            amounts.append(amount)
    found = Paths.from_lists(owners, paths)
    shipped = np.bincount(found.commodity, amounts, problem.commodity_count)
    if not (lost := shipped == 0).any():
        return found, np.array(amounts) / shipped[found.commodity]
    table, carries = new_table(graph), np.isin(graph.row, graph.row[arc])
    cheapest_paths(graph, np.where(carries, 0.0, 1e9), problem.search, table)
    table.hops[~lost] = 0
    others = Paths.from_table(table)
    return Paths.join([found, others]), np.append(np.array(amounts) / shipped[found.commodity], np.ones(len(others)))


def take_paths(
    entering: dict[int, dict[int, float]], tail: list[int], head: list[int], origin: int, end: int, wanted: float
) -> Iterator[tuple[list[int], float]]:
    """Take paths for so much out of the flow on the arcs that enter each node."""
    left = wanted
    while left > 1e-7 * wanted and entering[end]:
        walk, arrived = _walk(entering, tail, end, origin)
        amount = _take(entering, head, walk, left if arrived else math.inf, 1e-13)
        if arrived:
            left -= amount
            yield walk[::-1], amount


def _take(flows: dict[int, dict[int, float]], node_of: list[int], walk: list[int], most: float, least: float) -> float:
    """Subtract as much as the walk carries, up to `most`, and drop the arcs left with at most `least`."""
    amount = min(most, *(flows[node_of[edge]][edge] for edge in walk))
    for edge in walk:
        flows[node_of[edge]][edge] -= amount
        if flows[node_of[edge]][edge] <= least:
            del flows[node_of[edge]][edge]
    return amount


def split_into_paths(problem: Problem, commodity: Ints, arc: Ints, share: Floats) -> tuple[Paths, Floats]:
    """Split arc flows into paths. Cycles, and rounding errors that lead nowhere, are dropped."""
    graph = problem.graph
    tail, head = graph.tail.tolist(), graph.head.tolist()
    leaving: defaultdict[int, defaultdict[int, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    for owner, used, amount in zip(commodity.tolist(), arc.tolist(), share.tolist(), strict=True):
        leaving[owner][tail[used]][used] = amount
    owners, paths, shares = [], [], []
    for owner, flows in leaving.items():
        origin, destination = int(graph.origin[owner]), int(graph.destination[owner])
        while flows[origin]:
            walk, arrived = _walk(flows, head, origin, destination)
            amount = _take(flows, tail, walk, math.inf, NEGLIGIBLE_SHARE)
            if arrived:
                owners.append(owner)
                paths.append(walk)
                shares.append(amount)
    return Paths.from_lists(owners, paths), np.array(shares)


def _walk(flows: dict[int, dict[int, float]], head: list[int], origin: int, end: int) -> tuple[list[int], bool]:
    """Follow the largest flows. Returns a path to `end`, or else a cycle or the last arc before a dead end."""
    walk: list[int] = []
    node, position = origin, {origin: 0}
    while node != end:
        if not flows[node]:
            return walk[-1:], False
        walk.append(max(flows[node], key=flows[node].__getitem__))
        node = head[walk[-1]]
        if node in position:
            return walk[position[node] :], False
        position[node] = len(walk)
    return walk, True


def without_loops(arcs: list[int], head: list[int]) -> list[int]:
    """A way through a layered graph may come back to a node."""
    last = {head[arc]: position for position, arc in enumerate(arcs)}
    path, position = [], 0
    while position < len(arcs):
        path.append(arcs[position])
        position = last[head[arcs[position]]] + 1
    return path
