"""Which routes an annealing move takes out, and which arcs it bars or makes free."""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.annealing.parameters import ANNEAL
from netdesign.heuristics.annealing.routes import ArcState, Estimates, RouteTable
from netdesign.kernels.acceptance import below
from netdesign.kernels.dijkstra import Search, begin, push, settle_next
from netdesign.kernels.graph import Floats, Graph, Ints, Mask
from netdesign.kernels.jit import inlined, inner
from netdesign.kernels.tolerances import ROUNDING


class Ruin(NamedTuple):
    """The `taken` routes, also marked in `is_taken`, and the `biased` arcs: two barred, two made free, or -1."""

    taken: Ints
    is_taken: Mask
    biased: Ints
    to_tail: Floats


@inlined
def _reverse(graph: Graph, arc: int) -> int:
    for position in range(graph.first_out[graph.head[arc]], graph.first_out[graph.head[arc] + 1]):
        if graph.head[graph.out_arcs[position]] == graph.tail[arc]:
            return int(graph.out_arcs[position])
    return -1


@inlined
def _take(ruin: Ruin, count: int, route: int) -> int:
    ruin.taken[count], ruin.is_taken[route] = route, True
    return count + 1


@inner
def _take_users(routes: RouteTable, slots: int, arc: int, most: int, ruin: Ruin, count: int) -> int:
    route = below(slots)
    for _ in range(slots):
        if most == 0:
            break
        route = route + 1 if route + 1 < slots else 0
        uses = False
        for hop in range(routes.hops[route]):
            uses |= routes.arcs[route, hop] == arc
        if uses:
            most -= 1
            if not ruin.is_taken[route]:
                count = _take(ruin, count, route)
    return count


@inner
def _take_neighbours(graph: Graph, routes: RouteTable, slots: int, arc: int, ruin: Ruin, count: int) -> int:
    """A few routes that leave the arc's tail or enter its head."""
    tail, head = graph.tail[arc], graph.head[arc]
    most, route = count + below(1 + below(ANNEAL.most_neighbours) + 1), below(slots)
    for _ in range(slots):
        if count >= most:
            break
        route = route + 1 if route + 1 < slots else 0
        passes = False
        for hop in range(routes.hops[route]):
            passes |= (graph.tail[routes.arcs[route, hop]] == tail) | (graph.head[routes.arcs[route, hop]] == head)
        if passes and not ruin.is_taken[route]:
            count = _take(ruin, count, route)
    return count


@inner
def _distances(graph: Graph, arc_state: ArcState, source: int, backwards: bool, search: Search) -> None:
    """Unit costs from a node, or to it, over the open arcs."""
    first = graph.first_in if backwards else graph.first_out
    size = begin(search, source)
    while True:
        node, size = settle_next(search, size)
        if node < 0:
            return
        reached = search.distance[node]
        for position in range(first[node], first[node + 1]):
            arc = graph.in_arcs[position] if backwards else graph.out_arcs[position]
            if (arc_state.users[arc] > 0 or arc_state.opening[arc] == 0) and arc_state.bias[arc] < np.inf:
                other = graph.tail[arc] if backwards else graph.head[arc]
                if reached + graph.unit_cost[0, arc] < search.distance[other]:
                    search.distance[other] = reached + graph.unit_cost[0, arc]
                    size = push(search, size, search.distance[other], other)


@inner
def _take_shortened(
    graph: Graph, routes: RouteTable, slots: int, arc_state: ArcState, arc: int, search: Search, ruin: Ruin, count: int
) -> int:
    """The routes that the arc would give a cheaper path, up to somewhat more than it holds."""
    _distances(graph, arc_state, graph.tail[arc], True, search)
    for node in range(len(ruin.to_tail)):
        ruin.to_tail[node] = search.distance[node] + graph.unit_cost[0, arc]
    _distances(graph, arc_state, graph.head[arc], False, search)
    room, route = 1.5 * graph.capacity[arc], below(slots)
    for _ in range(slots):
        route = route + 1 if route + 1 < slots else 0
        if room > 0 and routes.hops[route] > 0 and not ruin.is_taken[route]:
            commodity = routes.commodity[route]
            through = ruin.to_tail[graph.origin[commodity]] + search.distance[graph.destination[commodity]]
            if through * ROUNDING < routes.unit_cost[route]:
                count = _take(ruin, count, route)
                room -= routes.flow[route]
    return count


@inner
def _closed_neighbour(graph: Graph, arc_state: ArcState, estimates: Estimates, arc: int) -> int:
    for _ in range(12):
        node, leaving = graph.tail[arc] if below(2) else graph.head[arc], below(2) == 0
        first = graph.first_out if leaving else graph.first_in
        if first[node + 1] > first[node]:
            position = first[node] + below(first[node + 1] - first[node])
            other = graph.out_arcs[position] if leaving else graph.in_arcs[position]
            if arc_state.users[other] == 0 and estimates.promising[other]:
                return int(other)
    return -1


@inner
def _busy_arc(graph: Graph, arc_state: ArcState, overloaded: bool) -> int:
    """An arc in use, or an overloaded one; there must be one."""
    arc = 0
    for _ in range(0 if overloaded else 100):
        arc = below(len(arc_state.load))
        if arc_state.users[arc] > 0:
            return arc
    arc = below(len(arc_state.load))
    for _ in range(len(arc_state.load)):
        arc = arc + 1 if arc + 1 < len(arc_state.load) else 0
        if arc_state.users[arc] > 0 and (not overloaded or arc_state.load[arc] > graph.capacity[arc] * ROUNDING):
            break
    return arc


@inner
def choose_ruin(
    graph: Graph,
    routes: RouteTable,
    slots: int,
    arc_state: ArcState,
    estimates: Estimates,
    design_share: float,
    any_overloaded: bool,
    search: Search,
    ruin: Ruin,
) -> int:
    """Fill `ruin` and set the biases; returns the number of routes taken.

    A share of the moves changes the design, by closing or opening an arc. The others reroute a few routes.
    """
    for position in range(len(ruin.biased)):
        ruin.biased[position] = -1
    if np.random.random() >= design_share:
        arc = _busy_arc(graph, arc_state, any_overloaded and below(3) == 0)
        return _take_neighbours(graph, routes, slots, arc, ruin, _take_users(routes, slots, arc, 1 + below(2), ruin, 0))
    arc, count = _busy_arc(graph, arc_state, False), 0
    closing, both_ways = below(3) > 0, np.random.random() < ANNEAL.both_ways_share
    if closing:
        ruin.biased[0] = arc
        ruin.biased[1] = _reverse(graph, arc) if both_ways else -1
    if not closing or np.random.random() < ANNEAL.swap_share:
        ruin.biased[2] = _closed_neighbour(graph, arc_state, estimates, arc)
        ruin.biased[3] = _reverse(graph, ruin.biased[2]) if both_ways and ruin.biased[2] >= 0 else -1
    for position in range(len(ruin.biased)):
        chosen = ruin.biased[position]
        if chosen >= 0 and position < 2:
            arc_state.bias[chosen] = np.inf
            count = _take_users(routes, slots, chosen, arc_state.users[chosen], ruin, count)
        elif chosen >= 0 and arc_state.users[chosen] == 0:
            arc_state.bias[chosen] = 0.0
            count = _take_shortened(graph, routes, slots, arc_state, chosen, search, ruin, count)
    return _take_neighbours(graph, routes, slots, arc, ruin, count) if below(2) else count
