"""Puts a commodity back on the network, where it adds the least energy."""

from typing import NamedTuple

import numpy as np

from netdesign.auto.rerouting.flows import Slots, Users, book
from netdesign.auto.rerouting.loads import WORK, Loads, extra_energy, spare
from netdesign.auto.rerouting.parameters import REROUTE
from netdesign.kernels.dijkstra import Search, begin, pop, push
from netdesign.kernels.graph import Floats, Graph, cost_row
from netdesign.kernels.jit import inner


class Guide(NamedTuple):
    """What steers the A* searches: the least unit cost and the least `rate` from each node to each destination.

    A table has a single row of zeros where it would be too large. `noise` has more entries than there are links.
    """

    unit_distance: Floats
    rate_distance: Floats
    rate: Floats
    noise: Floats
    search: Search


class Bias(NamedTuple):
    """In one move, flow also pays the share `smoothing` of each link's rate, and the noise starts at `shift`."""

    smoothing: float
    shift: int
    noise: float


@inner
def _find_path(
    graph: Graph, loads: Loads, guide: Guide, bias: Bias, commodity: int, amount: float, least: float, budget: float
) -> bool:
    """The cheapest path for this amount; or, with a `least` above 0, among the arcs with so much to spare."""
    search, destination = guide.search, graph.destination[commodity]
    target = min(destination, len(guide.unit_distance) - 1)
    unit_left, rate_left = guide.unit_distance[target], guide.rate_distance[target]
    unit_cost = graph.unit_cost[cost_row(graph, commodity)]
    size, work = begin(search, graph.origin[commodity]), len(search.distance) // 8
    smoothed = 2 * bias.smoothing * amount * rate_left[graph.origin[commodity]]
    search.distance[destination] = max(budget + smoothed, 0.0) * (1 + bias.noise)
    while size > 0:
        node = search.heap_node[0]
        size, reached = pop(search, size), search.distance[node]
        if node == destination:
            loads.sums[WORK] += work
            return True
        if reached < 0:
            continue
        search.distance[node] = -1.0  # settled
        work += 4 + graph.first_out[node + 1] - graph.first_out[node]
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            head, link = graph.head[arc], loads.link[arc]
            further = reached + amount * unit_cost[arc]
            if further >= search.distance[head] or (least > 0 and spare(graph, loads, arc) < least):
                continue
            extra = 0.0 if least > 0 else extra_energy(loads, link, loads.load[graph.row[arc]] + amount)
            further += (extra + bias.smoothing * amount * guide.rate[link]) * (
                1 + bias.noise * guide.noise[link + bias.shift]
            )
            key = further + amount * (unit_left[head] + bias.smoothing * rate_left[head])
            if further < search.distance[head] and key < search.distance[destination]:
                search.distance[head], search.via[head] = further, arc
                size = push(search, size, key, head)
    loads.sums[WORK] += work
    return False


@inner
def _store(graph: Graph, loads: Loads, search: Search, slots: Slots, slot: int) -> tuple[int, float]:
    """Write the path just found into the slot, without booking it. Returns its hops, 0 if too many, and its spare."""
    commodity, path = slot // slots.width, slots.arcs[slot]
    hops, node, least = 0, graph.destination[commodity], np.inf
    while node != graph.origin[commodity]:
        if hops == len(path):
            return 0, 0.0
        path[hops] = arc = search.via[node]
        hops, node, least = hops + 1, graph.tail[arc], min(least, spare(graph, loads, arc))
    for hop in range(hops // 2):
        path[hop], path[hops - 1 - hop] = path[hops - 1 - hop], path[hop]
    return hops, least


@inner
def insert(
    graph: Graph,
    loads: Loads,
    slots: Slots,
    users: Users,
    guide: Guide,
    bias: Bias,
    commodity: int,
    splits: bool,
    budget: float,
) -> bool:
    """With `splits`, spare capacity takes parts of it before more is bought. Returns whether all has found a path.

    No path is looked for that would add much more energy than the `budget`.
    """
    left, last = graph.demand[commodity], (commodity + 1) * slots.width - 1
    for slot in range(commodity * slots.width, last + 1):
        hops, room = 0, 0.0
        if _find_path(graph, loads, guide, bias, commodity, left, 0.0, budget):
            hops, room = _store(graph, loads, guide.search, slots, slot)
        amount = left
        if splits and room < left * (1 - 1e-9) and slot < last:
            least = left * (REROUTE.least_part + 0.3 * np.random.random() ** 3)
            if _find_path(graph, loads, guide, bias, commodity, left, least, budget):
                hops, room = _store(graph, loads, guide.search, slots, slot)
                amount = left if room >= left * (1 - 1e-9) else room
            elif hops > 0:  # as much as the largest sizes take
                for hop in range(hops):
                    arc = slots.arcs[slot, hop]
                    amount = min(amount, graph.capacity[arc] - loads.load[graph.row[arc]])
                amount = amount if least < amount < left * (1 - 1e-9) else left
        if hops == 0:
            return False
        slots.hops[slot], slots.amount[slot] = hops, amount
        book(graph, loads, slots, users, slot, 1.0)
        left -= amount
        if left <= 0:
            break
    return True
