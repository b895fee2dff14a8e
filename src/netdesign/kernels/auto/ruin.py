"""Which pieces an annealing move takes out, and which arcs it bars or invites."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.auto.pieces import Guide, Pieces, Traffic
from netdesign.kernels.dijkstra import Search, begin, pop, push
from netdesign.kernels.graph import ROUNDING, Floats, Graph, Ints, Mask
from netdesign.kernels.jit import inlined, inner

MOST_NEIGHBOURS = 10
SWAP_SHARE, BOTH_WAYS_SHARE = 0.5, 0.3
"""How often closing an arc also invites one nearby, and how often an arc's reverse is treated like it."""
TRIES = 12


class Ruin(NamedTuple):
    """The `taken` pieces, also marked in `is_taken`, and the `biased` arcs: two barred, two invited, or -1."""

    taken: Ints
    is_taken: Mask
    biased: Ints
    to_tail: Floats


@inlined
def below(count: int) -> int:
    return int(np.random.random() * count)


@inlined
def _reverse(graph: Graph, arc: int) -> int:
    for position in range(graph.first_out[graph.head[arc]], graph.first_out[graph.head[arc] + 1]):
        if graph.head[graph.out_arcs[position]] == graph.tail[arc]:
            return int(graph.out_arcs[position])
    return -1


@inlined
def _take(ruin: Ruin, count: int, piece: int) -> int:
    ruin.taken[count], ruin.is_taken[piece] = piece, True
    return count + 1


@inner
def _take_users(pieces: Pieces, slots: int, arc: int, most: int, ruin: Ruin, count: int) -> int:
    piece = below(slots)
    for _ in range(slots):
        if most == 0:
            break
        piece = piece + 1 if piece + 1 < slots else 0
        uses = False
        for hop in range(pieces.hops[piece]):
            uses |= pieces.arcs[piece, hop] == arc
        if uses:
            most -= 1
            if not ruin.is_taken[piece]:
                count = _take(ruin, count, piece)
    return count


@inner
def _take_neighbours(graph: Graph, pieces: Pieces, slots: int, arc: int, ruin: Ruin, count: int) -> int:
    """A few pieces that leave the arc's tail or enter its head."""
    tail, head = graph.tail[arc], graph.head[arc]
    most, piece = count + below(1 + below(MOST_NEIGHBOURS) + 1), below(slots)
    for _ in range(slots):
        if count >= most:
            break
        piece = piece + 1 if piece + 1 < slots else 0
        passes = False
        for hop in range(pieces.hops[piece]):
            passes |= (graph.tail[pieces.arcs[piece, hop]] == tail) | (graph.head[pieces.arcs[piece, hop]] == head)
        if passes and not ruin.is_taken[piece]:
            count = _take(ruin, count, piece)
    return count


@inner
def _spread(graph: Graph, traffic: Traffic, source: int, backwards: bool, search: Search) -> None:
    """Unit costs from a node, or to it, over the open arcs."""
    first = graph.first_in if backwards else graph.first_out
    size = begin(search, source)
    while size > 0:
        reached, node = search.heap_key[0], search.heap_node[0]
        size = pop(search, size)
        if reached > search.distance[node]:
            continue
        for position in range(first[node], first[node + 1]):
            arc = graph.in_arcs[position] if backwards else graph.out_arcs[position]
            if (traffic.users[arc] > 0 or traffic.opening[arc] == 0) and traffic.bias[arc] < np.inf:
                other = graph.tail[arc] if backwards else graph.head[arc]
                if reached + graph.unit_cost[0, arc] < search.distance[other]:
                    search.distance[other] = reached + graph.unit_cost[0, arc]
                    size = push(search, size, search.distance[other], other)


@inner
def _take_gainers(
    graph: Graph, pieces: Pieces, slots: int, traffic: Traffic, arc: int, search: Search, ruin: Ruin, count: int
) -> int:
    """The pieces that the arc would give a cheaper path, up to somewhat more than it holds."""
    _spread(graph, traffic, graph.tail[arc], True, search)
    for node in range(len(ruin.to_tail)):
        ruin.to_tail[node] = search.distance[node] + graph.unit_cost[0, arc]
    _spread(graph, traffic, graph.head[arc], False, search)
    room, piece = 1.5 * graph.capacity[arc], below(slots)
    for _ in range(slots):
        piece = piece + 1 if piece + 1 < slots else 0
        if room > 0 and pieces.hops[piece] > 0 and not ruin.is_taken[piece]:
            commodity = pieces.commodity[piece]
            through = ruin.to_tail[graph.origin[commodity]] + search.distance[graph.destination[commodity]]
            if through * ROUNDING < pieces.unit_cost[piece]:
                count = _take(ruin, count, piece)
                room -= pieces.flow[piece]
    return count


@inner
def _closed_neighbour(graph: Graph, traffic: Traffic, guide: Guide, arc: int) -> int:
    for _ in range(TRIES):
        node, leaving = graph.tail[arc] if below(2) else graph.head[arc], below(2) == 0
        first = graph.first_out if leaving else graph.first_in
        if first[node + 1] > first[node]:
            position = first[node] + below(first[node + 1] - first[node])
            other = graph.out_arcs[position] if leaving else graph.in_arcs[position]
            if traffic.users[other] == 0 and guide.promising[other]:
                return int(other)
    return -1


@inner
def _busy_arc(graph: Graph, traffic: Traffic, overloaded: bool) -> int:
    """An arc in use, or an overloaded one; there must be one."""
    arc = 0
    for _ in range(0 if overloaded else 100):
        arc = below(len(traffic.load))
        if traffic.users[arc] > 0:
            return arc
    arc = below(len(traffic.load))
    for _ in range(len(traffic.load)):
        arc = arc + 1 if arc + 1 < len(traffic.load) else 0
        if traffic.users[arc] > 0 and (not overloaded or traffic.load[arc] > graph.capacity[arc] * ROUNDING):
            break
    return arc


@inner
def choose_ruin(
    graph: Graph,
    pieces: Pieces,
    slots: int,
    traffic: Traffic,
    guide: Guide,
    design_share: float,
    any_overloaded: bool,
    search: Search,
    ruin: Ruin,
) -> int:
    """Fill `ruin` and set the biases; returns the number of pieces taken.

    A share of the moves changes the design, by closing or opening an arc. The others reroute a few pieces.
    """
    for position in range(len(ruin.biased)):
        ruin.biased[position] = -1
    if np.random.random() >= design_share:
        arc = _busy_arc(graph, traffic, any_overloaded and below(3) == 0)
        return _take_neighbours(graph, pieces, slots, arc, ruin, _take_users(pieces, slots, arc, 1 + below(2), ruin, 0))
    arc, count = _busy_arc(graph, traffic, False), 0
    closing, both_ways = below(3) > 0, np.random.random() < BOTH_WAYS_SHARE
    if closing:
        ruin.biased[0] = arc
        ruin.biased[1] = _reverse(graph, arc) if both_ways else -1
    if not closing or np.random.random() < SWAP_SHARE:
        ruin.biased[2] = _closed_neighbour(graph, traffic, guide, arc)
        ruin.biased[3] = _reverse(graph, ruin.biased[2]) if both_ways and ruin.biased[2] >= 0 else -1
    for position in range(len(ruin.biased)):
        chosen = ruin.biased[position]
        if chosen >= 0 and position < 2:
            traffic.bias[chosen] = np.inf
            count = _take_users(pieces, slots, chosen, traffic.users[chosen], ruin, count)
        elif chosen >= 0 and traffic.users[chosen] == 0:
            traffic.bias[chosen] = 0.0
            count = _take_gainers(graph, pieces, slots, traffic, chosen, search, ruin, count)
    return _take_neighbours(graph, pieces, slots, arc, ruin, count) if below(2) else count
