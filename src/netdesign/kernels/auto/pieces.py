"""The annealer's state: the demand in pieces, each on one path, and what they add up to on the arcs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.kernels.dijkstra import Search, begin, pop, push
from netdesign.kernels.graph import ROUNDING, Floats, Graph, Ints, Mask, cost_row
from netdesign.kernels.jit import inlined

OVERLOAD_STEP = 0.25
"""Any overload at all counts as this much more, in mean demands, so that a slight one is not left standing."""
CRUMB = 1e-7


class Pieces(NamedTuple):
    """Slots for pieces. One is in use if its `hops` is positive. `unit_cost` is that of its whole path."""

    commodity: Ints
    flow: Floats
    unit_cost: Floats
    hops: Ints
    arcs: NDArray[np.int32]


class Traffic(NamedTuple):
    """Per arc: its flow and number of pieces, what the first piece pays, and the price of overload.

    A move may set an arc's `bias`, a factor on that first payment as the path search sees it: 0 invites, `inf` bars.
    """

    load: Floats
    users: Ints
    opening: Floats
    penalty: Floats
    bias: Floats


class Guide(NamedTuple):
    """`remaining[row[k], v]` bounds commodity k's unit cost from node v. Only `promising` arcs are invited."""

    remaining: Floats
    row: Ints
    promising: Mask


@inlined
def overload(load: float, capacity: float) -> float:
    return load - capacity + OVERLOAD_STEP if load > capacity * ROUNDING else 0.0


@inlined
def shift(graph: Graph, pieces: Pieces, traffic: Traffic, piece: int, sign: int) -> tuple[float, float, float, int]:
    """Lay a piece on its arcs, or lift it.

    Returns the changes in flow cost, in opening cost, in penalties, and in the number of overloaded arcs.
    """
    flow = sign * pieces.flow[piece]
    opening, penalty, overloaded = 0.0, 0.0, 0
    for hop in range(pieces.hops[piece]):
        arc = pieces.arcs[piece, hop]
        before = overload(traffic.load[arc], graph.capacity[arc])
        users = traffic.users[arc] + sign
        traffic.load[arc] = traffic.load[arc] + flow if users > 0 else 0.0
        if min(users, traffic.users[arc]) == 0:
            opening += sign * traffic.opening[arc]
        traffic.users[arc] = users
        after = overload(traffic.load[arc], graph.capacity[arc])
        penalty += traffic.penalty[arc] * (after - before)
        overloaded += int(after > 0) - int(before > 0)
    return flow * pieces.unit_cost[piece], opening, penalty, overloaded


@inlined
def cheapest_insertion(
    graph: Graph,
    traffic: Traffic,
    guide: Guide,
    commodity: int,
    flow: float,
    discount: float,
    limit: float,
    search: Search,
) -> tuple[bool, int]:
    """A* for a path that adds less than `limit`. Returns whether there is one, and the arcs looked at.

    On single paths an overload costs its penalty. Otherwise an arc with too little room is used in part,
    and so counts as if more like it had to be opened.
    """
    costs, row, target = cost_row(graph, commodity), guide.row[commodity], graph.destination[commodity]
    size, work = begin(search, graph.origin[commodity]), 0
    while size > 0:
        key, node = search.heap_key[0], search.heap_node[0]
        size = pop(search, size)
        if node == target:
            return True, work
        reached = search.distance[node]
        if key > (reached + flow * guide.remaining[row, node]) * ROUNDING:
            continue
        work += 4 + graph.first_out[node + 1] - graph.first_out[node]
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            head, load, capacity = graph.head[arc], traffic.load[arc], graph.capacity[arc]
            opening = traffic.opening[arc] * discount * traffic.bias[arc] if traffic.users[arc] == 0 else 0.0
            further = reached + flow * graph.unit_cost[costs, arc] + opening
            ahead = flow * guide.remaining[row, head]
            if not (further + ahead < limit and further < search.distance[head]):  # also false for a barred arc's NaN
                continue
            if load + flow > capacity * ROUNDING:
                if graph.single_path and flow <= capacity * ROUNDING:
                    further += traffic.penalty[arc] * (overload(load + flow, capacity) - overload(load, capacity))
                elif not graph.single_path and capacity - load > CRUMB * graph.demand[commodity]:
                    further += opening * (flow / (capacity - load) - 1)
                else:
                    continue
            if further + ahead < limit and further < search.distance[head] and size < len(search.heap_key):
                search.distance[head], search.via[head] = further, arc
                size = push(search, size, further + ahead, head)
                if head == target:
                    limit = further
    return False, work


@inlined
def write_piece(
    graph: Graph, traffic: Traffic, commodity: int, flow: float, search: Search, pieces: Pieces, slot: int
) -> bool:
    """Store the path just found, backwards, with as much of the flow as it takes. False if it is too long."""
    hops, unit_cost, node = 0, 0.0, graph.destination[commodity]
    while node != graph.origin[commodity]:
        if hops == pieces.arcs.shape[1]:
            return False
        arc = search.via[node]
        pieces.arcs[slot, hops] = arc
        unit_cost += graph.unit_cost[cost_row(graph, commodity), arc]
        if not graph.single_path and traffic.load[arc] + flow > graph.capacity[arc] * ROUNDING:
            flow = graph.capacity[arc] - traffic.load[arc]
        hops, node = hops + 1, graph.tail[arc]
    pieces.commodity[slot], pieces.flow[slot] = commodity, flow
    pieces.unit_cost[slot], pieces.hops[slot] = unit_cost, hops
    return True


@inlined
def copy_pieces(source: Pieces, target: Pieces, slots: int) -> None:
    for slot in range(len(source.hops)):
        target.hops[slot] = source.hops[slot] if slot < slots else 0
        target.commodity[slot], target.flow[slot] = source.commodity[slot], source.flow[slot]
        for hop in range(target.hops[slot]):
            target.arcs[slot, hop] = source.arcs[slot, hop]
