"""The annealer's state: the routes, each a flow on one path, and what they add up to on the arcs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.heuristics.annealing.parameters import ANNEAL
from netdesign.kernels.dijkstra import Search, begin, pop, push
from netdesign.kernels.graph import Floats, Graph, Ints, Mask, cost_row
from netdesign.kernels.jit import inlined
from netdesign.kernels.tolerances import ROUNDING


class RouteTable(NamedTuple):
    """Slots for routes. One is in use if its `hops` is positive. `unit_cost` is that of its whole path."""

    commodity: Ints
    flow: Floats
    unit_cost: Floats
    hops: Ints
    arcs: NDArray[np.int32]


class ArcState(NamedTuple):
    """Each arc has its flow and number of routes, its opening cost, and its penalty per unit of overload.

    A move is judged by `reduced`, the opening cost under the balance's potentials. The path search goes by `opening`:
    a whole tree of closed arcs has no reduced cost, and would draw every route to where the balance then refuses it.
    A move may set an arc's `bias`, a factor on `opening` in the path search: 0 makes the arc free, and `inf` bars it.
    `split_cost` is the most that the search charges for each further route that an arc with too little room causes.
    """

    load: Floats
    users: Ints
    opening: Floats
    reduced: Floats
    penalty: Floats
    bias: Floats
    split_cost: float


class Estimates(NamedTuple):
    """These guide A*: `remaining[row[k], v]` bounds commodity k's unit cost from node v. Only `promising` arcs open."""

    remaining: Floats
    row: Ints
    promising: Mask


@inlined
def overload(load: float, capacity: float) -> float:
    return load - capacity + ANNEAL.overload_step if load > capacity * ROUNDING else 0.0


@inlined
def shift(
    graph: Graph, routes: RouteTable, arc_state: ArcState, route: int, sign: int
) -> tuple[float, float, float, int]:
    """Add a route's flow to its arcs, or with the sign -1 remove it.

    Returns the changes in flow cost, in opening cost, in penalties, and in the number of overloaded arcs.
    """
    flow = sign * routes.flow[route]
    opening, penalty, overloaded = 0.0, 0.0, 0
    for hop in range(routes.hops[route]):
        arc = routes.arcs[route, hop]
        before = overload(arc_state.load[arc], graph.capacity[arc])
        users = arc_state.users[arc] + sign
        arc_state.load[arc] = arc_state.load[arc] + flow if users > 0 else 0.0
        if min(users, arc_state.users[arc]) == 0:
            opening += sign * arc_state.reduced[arc]
        arc_state.users[arc] = users
        after = overload(arc_state.load[arc], graph.capacity[arc])
        penalty += arc_state.penalty[arc] * (after - before)
        overloaded += int(after > 0) - int(before > 0)
    return flow * routes.unit_cost[route], opening, penalty, overloaded


@inlined
def cheapest_insertion(
    graph: Graph,
    arc_state: ArcState,
    estimates: Estimates,
    commodity: int,
    flow: float,
    discount: float,
    split_cost: float,
    limit: float,
    search: Search,
) -> tuple[bool, int]:
    """A* for a path that adds less than `limit`. Returns whether there is one, and the arcs looked at.

    On single paths an overload costs its penalty. Otherwise an arc with too little room is used in part,
    and so counts as if more like it had to be opened. The split cost keeps flow from scattering over scraps of room.
    """
    costs, row, target = cost_row(graph, commodity), estimates.row[commodity], graph.destination[commodity]
    size, work = begin(search, graph.origin[commodity]), 0
    while size > 0:
        key, node = search.heap_key[0], search.heap_node[0]
        size = pop(search, size)
        if node == target:
            return True, work
        reached = search.distance[node]
        if key > (reached + flow * estimates.remaining[row, node]) * ROUNDING:
            continue
        work += 4 + graph.first_out[node + 1] - graph.first_out[node]
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            head, load, capacity = graph.head[arc], arc_state.load[arc], graph.capacity[arc]
            opening = arc_state.opening[arc] * discount * arc_state.bias[arc] if arc_state.users[arc] == 0 else 0.0
            further = reached + flow * graph.unit_cost[costs, arc] + opening
            ahead = flow * estimates.remaining[row, head]
            if not (further + ahead < limit and further < search.distance[head]):  # also false for a barred arc's NaN
                continue
            if load + flow > capacity * ROUNDING:
                if graph.single_path and flow <= capacity * ROUNDING:
                    further += arc_state.penalty[arc] * (overload(load + flow, capacity) - overload(load, capacity))
                elif not graph.single_path and capacity - load > 1e-7 * graph.demand[commodity]:
                    further += (opening + split_cost) * (flow / (capacity - load) - 1)
                else:
                    continue
            if further + ahead < limit and further < search.distance[head] and size < len(search.heap_key):
                search.distance[head], search.via[head] = further, arc
                size = push(search, size, further + ahead, head)
                if head == target:
                    limit = further
    return False, work


@inlined
def write_route(
    graph: Graph, arc_state: ArcState, commodity: int, flow: float, search: Search, routes: RouteTable, slot: int
) -> bool:
    """Store the path just found, backwards, with as much of the flow as it takes. False if it is too long."""
    hops, unit_cost, node = 0, 0.0, graph.destination[commodity]
    while node != graph.origin[commodity]:
        if hops == routes.arcs.shape[1]:
            return False
        arc = search.via[node]
        routes.arcs[slot, hops] = arc
        unit_cost += graph.unit_cost[cost_row(graph, commodity), arc]
        if not graph.single_path and arc_state.load[arc] + flow > graph.capacity[arc] * ROUNDING:
            flow = graph.capacity[arc] - arc_state.load[arc]
        hops, node = hops + 1, graph.tail[arc]
    routes.commodity[slot], routes.flow[slot] = commodity, flow
    routes.unit_cost[slot], routes.hops[slot] = unit_cost, hops
    return True


@inlined
def copy_routes(source: RouteTable, target: RouteTable, slots: int) -> None:
    for slot in range(len(source.hops)):
        target.hops[slot] = source.hops[slot] if slot < slots else 0
        target.commodity[slot], target.flow[slot] = source.commodity[slot], source.flow[slot]
        for hop in range(target.hops[slot]):
            target.arcs[slot, hop] = source.arcs[slot, hop]
