"""Finds cut-sets whose rows a fractional design violates.

A row can only be violated where the design's capacity `sum(u y)` across a cut is little above the demand. So a walk
starts from one node, and keeps moving the neighbour across the cut that leaves the least such slack.
"""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.lifting import LARGEST_SUM, USED, CutSet, lift_unused_arcs, row_on_used_arcs
from netdesign.bounds.lagrangian.parameters import SEPARATION
from netdesign.bounds.lagrangian.rows import FREE, OPEN, DesignRows
from netdesign.kernels.graph import Floats, Graph, Ints, Mask
from netdesign.kernels.jit import inner, kernel
from netdesign.kernels.tolerances import DEMAND_KEPT


class Fractional(NamedTuple):
    """A design, and its slack: `u y` on each arc, less each demand.

    `between` sums that for each pair of nodes, both ways, and `own[0]` and `own[1]` from and to each node.
    """

    status: Ints
    y: Floats
    between: Floats
    own: Floats


class Shore(NamedTuple):
    """One side of a cut. `change` is what each node adds to the slack by joining, `touching` its used arcs to it."""

    inside: Mask
    change: Floats
    touching: Ints
    moved_at: Ints


@kernel
def _fractional(graph: Graph, status: Ints, y: Floats) -> Fractional:
    nodes = len(graph.first_out) - 1
    between, own = np.zeros((nodes, nodes)), np.zeros((2, nodes))
    for starts, ends, amounts in (
        (graph.tail, graph.head, graph.capacity * y),
        (graph.origin, graph.destination, -graph.demand),
    ):
        for place in range(len(starts)):
            start, end, amount = starts[place], ends[place], amounts[place]
            between[start, end] += amount
            between[end, start] += amount
            own[0, start] += amount
            own[1, end] += amount
    return Fractional(status, y, between, own)


@inner
def _move(graph: Graph, design: Fractional, shore: Shore, node: int) -> float:
    """Move the node across the cut; returns the change in the slack."""
    sign = -1 if shore.inside[node] else 1
    shore.inside[node] = sign > 0
    for other in range(len(shore.change)):
        shore.change[other] -= sign * design.between[node, other]
    for place in range(graph.first_out[node], graph.first_out[node + 1]):
        shore.touching[graph.head[graph.out_arcs[place]]] += sign * (design.y[graph.out_arcs[place]] > USED)
    for place in range(graph.first_in[node], graph.first_in[node + 1]):
        shore.touching[graph.tail[graph.in_arcs[place]]] += sign * (design.y[graph.in_arcs[place]] > USED)
    return float(sign * shore.change[node])


@inner
def _next_node(shore: Shore, step: int, noise: float) -> int:
    best, chosen = np.inf, -1
    for node in range(len(shore.inside)):
        if shore.touching[node] > 0 and step - shore.moved_at[node] > SEPARATION.tabu_steps:
            change = -shore.change[node] if shore.inside[node] else shore.change[node]
            change += noise * np.random.random() if change < best else 0.0
            if change < best:
                best, chosen = change, node
    return chosen


@inner
def _read_cut(graph: Graph, design: Fractional, inside: Mask, leaving: bool, cut: CutSet) -> tuple[int, int, float]:
    """Returns the numbers of used and of all free arcs, and the demand that the open arcs leave for them."""
    demand = 0.0
    for commodity in range(len(graph.demand)):
        crosses = (inside[graph.origin[commodity]] == leaving) & (inside[graph.destination[commodity]] != leaving)
        demand += graph.demand[commodity] * crosses
    demand *= DEMAND_KEPT
    first, arcs = (graph.first_out, graph.out_arcs) if leaving else (graph.first_in, graph.in_arcs)
    far_end, used, count = graph.head if leaving else graph.tail, 0, 0
    for node in range(len(inside) if demand > 0 else 0):
        for place in range(first[node], first[node + 1] if inside[node] else 0):
            arc = arcs[place]
            if inside[far_end[arc]]:
                continue
            if design.status[arc] == OPEN:
                demand -= graph.capacity[arc]
            elif design.status[arc] == FREE:
                hole, count = count, count + 1
                if design.y[arc] > USED:
                    cut.arc[hole], hole, used = cut.arc[used], used, used + 1
                    while hole > 0 and design.y[cut.arc[hole - 1]] < design.y[arc]:
                        cut.arc[hole], hole = cut.arc[hole - 1], hole - 1
                cut.arc[hole] = arc
    for place in range(count):
        cut.capacity[place], cut.y[place] = graph.capacity[cut.arc[place]], design.y[cut.arc[place]]
    return used, count, demand


@inner
def _depth(cut: CutSet, count: int, least: int) -> float:
    """The distance of `y` from the row, where an unused arc counts for little."""
    lacking, norm = float(least), 1e-9
    for place in range(count):
        lacking -= cut.coefficient[place] * cut.y[place]
        norm += cut.coefficient[place] ** 2 * (1.0 if cut.y[place] > USED else SEPARATION.unused_weight)
    return float(lacking / np.sqrt(max(norm, 1.0)))


@inner
def _deepest_row(cut: CutSet, used: int, count: int, demand: float) -> tuple[int, float]:
    best, chosen = SEPARATION.least_depth, -1.0
    for open_from in SEPARATION.open_from:
        least = row_on_used_arcs(cut, used, demand, open_from)[0]
        depth = _depth(cut, used, least) if least else 0.0
        if depth > best:
            best, chosen = depth, open_from
    if chosen < 0:
        return 0, 0.0
    least, top = row_on_used_arcs(cut, used, demand, chosen)
    lift_unused_arcs(cut, used, count, demand, least, top)
    return least, _depth(cut, count, least)


@inner
def _append(rows: DesignRows, found: int, cut: CutSet, count: int, least: int) -> None:
    end = rows.first[found]
    for place in range(count):
        if cut.coefficient[place]:
            rows.arc[end], rows.coefficient[end] = cut.arc[place], cut.coefficient[place]
            end += 1
    rows.first[found + 1], rows.least[found] = end, least


@inner
def _is_new(seen: Ints, key: int) -> bool:
    is_new, seen[key % len(seen)] = seen[key % len(seen)] != key, key
    return bool(is_new)


@kernel
def separate(graph: Graph, status: Ints, y: Floats, walks: int, keys: Ints, seed: int) -> tuple[DesignRows, Floats]:
    """Violated rows that hold for every design with these fixings, and their depths. `keys` are random, for hashes.

    Of the rows with the same coefficients on the used arcs, only the first is kept.
    """
    np.random.seed(seed)
    nodes, arcs, design = len(graph.first_out) - 1, len(y), _fractional(graph, status, y)
    most = min(4 * walks + 50, SEPARATION.most_found)
    room = most * min(arcs, 100) + arcs
    rows = DesignRows(np.zeros(most + 1, np.int64), np.empty(room, np.int64), np.empty(room), np.empty(most))
    depths, found, seen = np.empty(most), 0, np.zeros(40 * walks + 1, np.int64)
    cut = CutSet(
        np.zeros(arcs, np.int64), np.empty(arcs), np.empty(arcs), np.empty(arcs, np.int64), np.empty(LARGEST_SUM + 2)
    )
    shore = Shore(np.empty(nodes, np.bool_), np.empty(nodes), np.empty(nodes, np.int64), np.empty(nodes, np.int64))
    fractional = np.flatnonzero((y > USED) & (y < 1 - USED))
    for _ in range(walks if len(fractional) else 0):
        start, leaving = fractional[np.random.randint(len(fractional))], np.random.random() < 0.5
        node, typical = graph.tail[start] if leaving else graph.head[start], graph.capacity[start]
        noise, slack, key = typical * SEPARATION.noise * np.random.random(), 0.0, keys[nodes] * leaving
        for other in range(nodes):
            shore.inside[other], shore.change[other] = False, design.own[0 if leaving else 1, other]
            shore.touching[other], shore.moved_at[other] = 0, -SEPARATION.tabu_steps - 1
        for step in range(min(nodes, SEPARATION.steps)):
            slack, key, shore.moved_at[node] = slack + _move(graph, design, shore, node), key ^ keys[node], step
            if (
                slack < SEPARATION.most_slack * typical
                and found < most
                and rows.first[found] + arcs <= room
                and _is_new(seen, key)
            ):
                used, count, demand = _read_cut(graph, design, shore.inside, leaving, cut)
                least, depths[found] = _deepest_row(cut, used, count, demand) if demand > 0 else (0, 0.0)
                row_key = least
                for place in range(used if least else 0):
                    row_key += cut.coefficient[place] * keys[cut.arc[place]]
                if depths[found] > SEPARATION.least_depth and _is_new(seen, row_key):
                    _append(rows, found, cut, count, least)
                    found += 1
            node = _next_node(shore, step, noise)
            if node < 0:
                break
    return DesignRows(rows.first[: found + 1], rows.arc, rows.coefficient, rows.least[:found]), depths[:found]
