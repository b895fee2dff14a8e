"""With concave costs, some best flow from one origin lies on a tree, apart from arcs that are full.

A move adds an arc to the tree, and pushes flow round the cycle until an arc is empty or full, which then leaves.
"""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.acceptance import Cooling, temperature_after, threshold
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.jit import inlined, inner, kernel
from netdesign.kernels.ladders import Ladders, Size, size_for

UNIT, FIXED, CAPACITY, FLOW = range(4)
"""The columns of `Basis.arcs`."""
TINY = 1e-9


class Costs(NamedTuple):
    """A modular arc costs what its ladder says. `likely` has the arcs that may enter, the best first.

    Limit `m` counts `opening[m, a]` for an arc with flow, and `flowing[m, a]` for each unit.
    """

    tail: Ints
    head: Ints
    is_modular: Mask
    ladders: Ladders
    likely: Ints
    opening: Floats
    flowing: Floats


class Basis(NamedTuple):
    """`link[v]` is the arc from the node to its `parent`, which is -1 at a root. Each limit has so much `room` left.

    `cost` has that of the flow and that of the `best` flow, which differs only on the arcs in `changed[1:]`.
    `changed[0]` is their number.
    """

    arcs: Floats
    parent: Ints
    link: Ints
    room: Floats
    cost: Floats
    best: Floats
    changed: Ints
    is_changed: Mask


@inlined
def _cycle(costs: Costs, basis: Basis, ends: tuple[int, int], mark: Ints, stamp: int, cycle: Ints) -> tuple[int, int]:
    """Lists the tree's arcs from the second end to the first, with their signs and lower nodes, after the first row.

    Returns the number of rows, which is 0 if the ends are in two trees, and the first row on the side of the first end.
    """
    one, other, top = ends[0], ends[1], -1
    while top < 0 and max(one, other) >= 0:
        if one >= 0:
            top, mark[one], one = one if mark[one] == stamp else -1, stamp, basis.parent[one]
        one, other = other, one
    count, middle = 1, 1
    for side in range(2 * (top >= 0)):
        node, middle = ends[1 - side], count
        while node != top:
            arc = basis.link[node]
            cycle[count, 0], cycle[count, 1] = arc, 1 if (costs.head[arc] == node) == (side == 1) else -1
            cycle[count, 2], node, count = node, basis.parent[node], count + 1
    return count * (top >= 0), middle


@inner
def _size(ladders: Ladders, arc: int, flow: float) -> Size:
    return size_for(ladders, arc, flow * (flow > TINY))


@inlined
def _purchase(costs: Costs, basis: Basis, arc: int, flow: float) -> float:
    if costs.is_modular[arc]:
        return _size(costs.ladders, arc, flow).cost
    return float(basis.arcs[arc, FIXED] * (flow > TINY))


@inlined
def _most_push(costs: Costs, basis: Basis, cycle: Ints, count: int, stops: bool) -> tuple[float, int]:
    """How much fits round the cycle, and the row that blocks it. If it `stops`, a modular arc does so at a size."""
    push, leaves, preference = np.inf, 0, -1
    for row in range(count):
        arc, is_forward = cycle[row, 0], cycle[row, 1] > 0
        flow = basis.arcs[arc, FLOW]
        room = basis.arcs[arc, CAPACITY] - flow if is_forward else flow
        if stops and costs.is_modular[arc] and flow > TINY:
            size = _size(costs.ladders, arc, flow)
            room = min(room, size.capacity - flow) if is_forward else flow - max(size.lower, 0.0)
        own = (2 if basis.arcs[arc, FIXED] == 0 else 0) if is_forward else 1  # a full supply is best out of the tree
        blocks = (room < push - TINY) | ((room < push + TINY) & (own > preference))
        leaves, preference = row if blocks else leaves, own if blocks else preference
        push = min(push, room)
    return push * (push > TINY), leaves


@inner
def _keeps_limits(costs: Costs, basis: Basis, cycle: Ints, count: int, push: float) -> bool:
    """If the move keeps all limits, it takes from their room."""
    for is_taken in (False, True):
        for limit in range(len(basis.room)):
            added = 0.0
            for row in range(count):
                arc, flow, change = cycle[row, 0], basis.arcs[cycle[row, 0], FLOW], cycle[row, 1] * push
                added += costs.opening[limit, arc] * (int(flow + change > TINY) - int(flow > TINY))
                added += costs.flowing[limit, arc] * change
            if added > basis.room[limit] and not is_taken:
                return False
            basis.room[limit] -= added * is_taken
    return True


@inner
def _move(basis: Basis, cycle: Ints, count: int, push: float, change: float) -> None:
    for row in range(count):
        arc = cycle[row, 0]
        basis.arcs[arc, FLOW] += cycle[row, 1] * push
        if not basis.is_changed[arc]:
            basis.changed[0] += 1
            basis.is_changed[arc], basis.changed[basis.changed[0]] = True, arc
    basis.cost[0] += change
    if basis.cost[0] < basis.cost[1] - TINY:
        for arc in basis.changed[1 : basis.changed[0] + 1]:
            basis.best[arc], basis.is_changed[arc] = basis.arcs[arc, FLOW], False
        basis.cost[1], basis.changed[0] = basis.cost[0], 0


@kernel
def anneal(costs: Costs, basis: Basis, cooling: Cooling) -> None:
    np.random.seed(cooling.seed)
    mark, cycle = np.zeros(len(basis.parent), np.int64), np.empty((len(basis.parent) + 1, 3), np.int64)
    heat, work, stamp = cooling.hot, 0, 0
    while work < cooling.work:
        stamp, work = stamp + 1, work + 2
        heat = heat if stamp & 1023 else temperature_after(cooling, work)
        arc = costs.likely[int(len(costs.likely) * np.random.random() ** 2)]
        tail, head, flow = costs.tail[arc], costs.head[arc], basis.arcs[arc, FLOW]
        if basis.link[tail] == arc or basis.link[head] == arc:
            continue
        is_forward = flow <= TINY or (flow < basis.arcs[arc, CAPACITY] - TINY and np.random.random() < 0.5)
        ends, cycle[0, 0], cycle[0, 1] = (tail, head) if is_forward else (head, tail), arc, 1 if is_forward else -1
        count, middle = _cycle(costs, basis, ends, mark, stamp, cycle)
        push, leaves = _most_push(costs, basis, cycle, count, stamp & 1 == 1)
        change, work = 0.0, work + count
        for row in range(count if push else 0):
            own, flow, amount = cycle[row, 0], basis.arcs[cycle[row, 0], FLOW], cycle[row, 1] * push
            change += basis.arcs[own, UNIT] * amount
            change += _purchase(costs, basis, own, flow + amount) - _purchase(costs, basis, own, flow)
        if count == 0 or (change > 0 and change >= threshold(0.0, heat, np.random.exponential())):
            continue
        if push and not _keeps_limits(costs, basis, cycle, count, push):
            continue
        _move(basis, cycle, count if push else 0, push, change)
        above = ends[1] if leaves >= middle else ends[0]
        for row in range(middle if leaves >= middle else 1, leaves + 1):
            basis.parent[cycle[row, 2]], basis.link[cycle[row, 2]] = above, arc
            above, arc = cycle[row, 2], cycle[row, 0]
