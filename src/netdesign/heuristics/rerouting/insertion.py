"""Puts a commodity back on the network, where it adds the least energy."""

import numpy as np

from netdesign.heuristics.rerouting.flows import (
    Slots,
    Traffic,
    book,
    book_commodity,
    book_unserved,
    list_failures,
    state_of,
)
from netdesign.heuristics.rerouting.loads import TOTAL_ENERGY, Loads, extra_energy, spare
from netdesign.heuristics.rerouting.parameters import REROUTE
from netdesign.heuristics.rerouting.path_search import Bias, Guide, Request, find_path
from netdesign.heuristics.rerouting.states import StateLoads, bar_hazard, load_met, unserved_cost
from netdesign.kernels.dijkstra import Search
from netdesign.kernels.graph import Graph, cost_row
from netdesign.kernels.jit import inner
from netdesign.kernels.rules import BACKUP, BY_NODES, NORMAL, UNSPLIT


@inner
def _store(
    graph: Graph, loads: Loads, states: StateLoads | None, search: Search, slots: Slots, slot: int
) -> tuple[int, float]:
    """Write the path just found into the slot, without booking it. Returns its hops, 0 if too many, and its spare."""
    commodity, path = slot // slots.width, slots.arcs[slot]
    hops, node, least = 0, graph.destination[commodity], np.inf
    while node != graph.origin[commodity]:
        if hops == len(path):
            return 0, 0.0
        path[hops] = arc = search.via[node]
        least = min(least, spare(loads, arc, load_met(graph, loads, states, commodity, NORMAL, arc)))
        hops, node = hops + 1, graph.tail[arc]
    for hop in range(hops // 2):
        path[hop], path[hops - 1 - hop] = path[hops - 1 - hop], path[hop]
    return hops, least


@inner
def _is_too_dear(
    graph: Graph, loads: Loads, slots: Slots, states: StateLoads | None, bias: Bias, slot: int, hops: int, amount: float
) -> bool:
    """Whether the stored path costs more than leaving this amount unserved."""
    if states is None:
        return False
    commodity = slot // slots.width
    if states.rules.penalty[commodity] == np.inf:
        return False
    unit_cost, added = graph.unit_cost[cost_row(graph, commodity)], 0.0
    for hop in range(hops):
        arc = slots.arcs[slot, hop]
        added += extra_energy(loads, loads.link[arc], load_met(graph, loads, states, commodity, NORMAL, arc) + amount)
        added += states.rules.weight[commodity] * amount * unit_cost[arc]
    return added > bias.eagerness * unserved_cost(states, commodity, amount)


@inner
def _route(
    traffic: Traffic, states: StateLoads | None, guide: Guide, bias: Bias, commodity: int, parts: int, budget: float
) -> float:
    """With several `parts`, spare capacity takes some of it before more is bought. Returns what has found no path."""
    graph, loads, slots, _ = traffic
    left, last = graph.demand[commodity], commodity * slots.width + parts - 1
    for slot in range(commodity * slots.width, last + 1):
        hops, room = 0, 0.0
        if find_path(graph, loads, states, guide, bias, Request(commodity, NORMAL, left, 0.0), budget):
            hops, room = _store(graph, loads, states, guide.search, slots, slot)
        amount = left
        if room < left * (1 - 1e-9) and slot < last:
            least = left * (REROUTE.least_part + 0.3 * np.random.random() ** 3)
            if find_path(graph, loads, states, guide, bias, Request(commodity, NORMAL, left, least), budget):
                hops, room = _store(graph, loads, states, guide.search, slots, slot)
                amount = left if room >= left * (1 - 1e-9) else room
            elif hops > 0:  # as much as the largest sizes take
                for hop in range(hops):
                    arc = slots.arcs[slot, hop]
                    amount = min(amount, graph.capacity[arc] - load_met(graph, loads, states, commodity, NORMAL, arc))
                amount = amount if least < amount < left * (1 - 1e-9) else left
        if hops == 0 or _is_too_dear(graph, loads, slots, states, bias, slot, hops, amount):
            break
        if not list_failures(loads, slots, states, slot, hops):
            break
        slots.hops[slot], slots.amount[slot] = hops, amount
        book(traffic, states, slot, 1.0)
        left -= amount
        if left <= 0:
            break
    return float(left)


@inner
def _bar(loads: Loads, slots: Slots, states: StateLoads, route: int, state: int, is_barred: bool) -> None:
    """A backup also avoids each failure that cuts its route, since it is the path for those too."""
    if state != BACKUP:
        bar_hazard(states, state, is_barred)
        return
    by_nodes = states.rules.terms[route // slots.width, BY_NODES] > 0
    for hop in range(slots.hops[route]):
        link = loads.link[slots.arcs[route, hop]]
        for hazard in states.member[states.first[link] : states.first[link + 1]]:
            if by_nodes or hazard < states.first_node:
                bar_hazard(states, hazard, is_barred)


@inner
def _add_standby(traffic: Traffic, states: StateLoads, guide: Guide, bias: Bias, commodity: int, limit: float) -> bool:
    """The route's backup, or a path for each failure that cuts it. The energy should stay below the limit."""
    graph, loads, slots, _ = traffic
    route, demand = commodity * slots.width, graph.demand[commodity]
    for slot in range(route + 1, route + (2 if states.rules.protected[commodity] else slots.width)):
        state = state_of(slots, states, slot)
        if state == NORMAL:
            break
        _bar(loads, slots, states, route, state, True)
        budget = limit - loads.sums[TOTAL_ENERGY] + REROUTE.standby_detour * bias.smoothing * demand * guide.mean_rate
        found = find_path(graph, loads, states, guide, bias, Request(commodity, state, demand, 0.0), budget)
        _bar(loads, slots, states, route, state, False)
        slots.hops[slot] = _store(graph, loads, states, guide.search, slots, slot)[0] if found else 0
        slots.amount[slot] = demand
        if slots.hops[slot] == 0:
            return False
        book(traffic, states, slot, 1.0)
    return True


@inner
def insert(
    traffic: Traffic, states: StateLoads | None, guide: Guide, bias: Bias, commodity: int, splits: bool, budget: float
) -> bool:
    """Returns whether all of it has found a path, or may stay unserved. It should add at most the `budget`."""
    graph, loads, slots, _ = traffic
    if states is None:
        return _route(traffic, states, guide, bias, commodity, slots.width if splits else 1, budget) <= 0
    demand, has_standby = graph.demand[commodity], states.rules.protected[commodity] or states.rules.survive
    worth, before = bias.eagerness * unserved_cost(states, commodity, demand), loads.sums[TOTAL_ENERGY]
    is_single = has_standby or graph.single_path or states.rules.terms[commodity, UNSPLIT] > 0
    parts = slots.width - 1 if (splits or worth < np.inf) and not is_single else 1
    left = _route(traffic, states, guide, bias, commodity, parts, min(budget, worth))
    if has_standby and left <= 0:
        is_safe = _add_standby(traffic, states, guide, bias, commodity, before + min(budget, worth))
        if not is_safe or loads.sums[TOTAL_ENERGY] > before + worth:
            book_commodity(traffic, states, commodity, -1.0)
            left = demand
    if left > 0 and worth < np.inf:
        slots.amount[(commodity + 1) * slots.width - 1] = left
        book_unserved(loads, slots, states, commodity, 1.0)
    return left <= 0 or worth < np.inf
