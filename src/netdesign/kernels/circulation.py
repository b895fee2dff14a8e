"""The cheapest balanced set of arcs: a least-cost circulation with unit capacities."""

import numpy as np

from netdesign.kernels.dijkstra import Search, begin, push, settle_next
from netdesign.kernels.graph import Floats, Graph, Ints, Mask
from netdesign.kernels.jit import inner, kernel

TIE = 1e-7


@inner
def _nearest_deficit(
    graph: Graph, cost: Floats, free: Mask, chosen: Mask, potential: Floats, surplus: Ints, source: int, search: Search
) -> int:
    """The nearest node that too few chosen arcs enter, or -1.

    The way there opens free arcs forwards and closes free arcs backwards. A negative reduced cost counts as 0.
    """
    size = begin(search, source)
    while True:
        node, size = settle_next(search, size)
        if node < 0:
            return -1
        reached = search.distance[node]
        if surplus[node] < 0:
            return int(node)
        for backwards in (False, True):
            first = graph.first_in if backwards else graph.first_out
            for position in range(first[node], first[node + 1]):
                arc = graph.in_arcs[position] if backwards else graph.out_arcs[position]
                if free[arc] and chosen[arc] == backwards:
                    other = graph.tail[arc] if backwards else graph.head[arc]
                    reduced = (-cost[arc] if backwards else cost[arc]) + potential[node] - potential[other]
                    further = reached + max(reduced, 0.0)
                    if further < search.distance[other]:
                        search.distance[other], search.via[other] = further, arc
                        size = push(search, size, further, other)


@inner
def rebalance(
    graph: Graph, cost: Floats, free: Mask, chosen: Mask, potential: Floats, surplus: Ints, search: Search
) -> bool:
    """Set the `free` entries of `chosen` so that all nodes are balanced, at least cost; returns whether that can be.

    `potential` holds the nodes' dual values. With those of a similar problem, little is left to do.
    """
    for node in range(len(surplus)):
        surplus[node] = 0
    for arc in range(len(cost)):
        reduced = cost[arc] + potential[graph.tail[arc]] - potential[graph.head[arc]]
        if free[arc] and abs(reduced) > TIE:
            chosen[arc] = reduced < 0
        if chosen[arc]:
            surplus[graph.head[arc]] += 1
            surplus[graph.tail[arc]] -= 1
    for source in range(len(surplus)):
        while surplus[source] > 0:
            sink = _nearest_deficit(graph, cost, free, chosen, potential, surplus, source, search)
            if sink < 0:
                return False
            for node in range(len(potential)):
                potential[node] += min(search.distance[node] - search.distance[sink], 0.0)
            surplus[source] -= 1
            surplus[sink] += 1
            while sink != source:
                arc = search.via[sink]
                sink = graph.head[arc] if chosen[arc] else graph.tail[arc]
                chosen[arc] = not chosen[arc]
    return True


@kernel
def balance(graph: Graph, cost: Floats, free: Mask, chosen: Mask, potential: Floats, search: Search) -> bool:
    """This is `rebalance` for callers in Python."""
    return rebalance(graph, cost, free, chosen, potential, np.zeros(len(potential), np.int64), search)
