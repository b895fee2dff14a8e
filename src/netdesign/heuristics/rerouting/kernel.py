"""The annealing loop: remove commodities, put them back, and keep the result or undo it."""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.rerouting.flows import Slots, Traffic, book_commodity, copy_commodity
from netdesign.heuristics.rerouting.insertion import insert
from netdesign.heuristics.rerouting.loads import (
    CEILING,
    OVERLOADED,
    PEAK,
    PREPAID,
    TOTAL_COST,
    TOTAL_ENERGY,
    WORK,
    Loads,
    update,
)
from netdesign.heuristics.rerouting.parameters import REROUTE
from netdesign.heuristics.rerouting.path_search import Bias, Guide
from netdesign.heuristics.rerouting.removal import Journal, remove
from netdesign.heuristics.rerouting.states import StateLoads, unserved_cost
from netdesign.kernels.acceptance import Cooling, below, temperature_after, threshold
from netdesign.kernels.graph import Floats, Graph, Ints, Mask
from netdesign.kernels.jit import inner, kernel


class Record(NamedTuple):
    """The cheapest routes met, and their `cost[0]`. The first `waiting[0]` of `changed` have moved since."""

    slots: Slots
    cost: Floats
    changed: Ints
    is_changed: Mask
    waiting: Ints


@inner
def _order(graph: Graph, removed: Ints, keys: Floats, count: int) -> None:
    """Sorts the removed commodities with larger demands first, more or less strictly."""
    blur = 4.0 * np.random.random() ** 2
    for position in range(count):
        commodity = removed[position]
        key, hole = graph.demand[commodity] * np.exp(blur * np.random.random()), position
        while hole > 0 and keys[hole - 1] < key:
            keys[hole], removed[hole] = keys[hole - 1], removed[hole - 1]
            hole -= 1
        keys[hole], removed[hole] = key, commodity


@inner
def _least_flow_cost(graph: Graph, states: StateLoads | None, guide: Guide, commodity: int) -> float:
    target = min(graph.destination[commodity], len(guide.unit_distance) - 1)
    cost = float(graph.demand[commodity] * guide.unit_distance[target, graph.origin[commodity]])
    if states is None:
        return cost
    unserved = unserved_cost(states, commodity, graph.demand[commodity])
    return min(float(cost * states.rules.weight[commodity]), unserved) if cost < np.inf else unserved


@inner
def _eagerness(states: StateLoads | None) -> float:
    if states is None:
        return 1.0
    return 1.0 if np.random.random() < 0.6 else float(REROUTE.most_eagerness ** (1.3 * np.random.random() - 0.3))


@inner
def _reinsert(traffic: Traffic, states: StateLoads | None, guide: Guide, removed: Ints, limit: float) -> bool:
    """Returns whether the energy ends below the limit. It gives up as soon as that is out of reach."""
    graph, loads, slots, _ = traffic
    shift = below(len(guide.noise) - len(loads.links))
    bias = Bias(0.01 + np.random.random() ** 1.5, shift, REROUTE.noise * np.random.random() ** 2, _eagerness(states))
    all_split, to_come = np.random.random() < REROUTE.splitting_share, 0.0
    for commodity in removed:
        to_come += _least_flow_cost(graph, states, guide, commodity)
    for commodity in removed:
        to_come -= _least_flow_cost(graph, states, guide, commodity)
        budget = limit + 4 * loads.imbalance_cost - loads.sums[TOTAL_ENERGY] - to_come
        splits = slots.width > 1 and (all_split or graph.demand[commodity] > loads.widest)
        if not insert(traffic, states, guide, bias, commodity, splits, budget):
            return False
    return bool(loads.sums[TOTAL_ENERGY] <= limit)


@inner
def _note(loads: Loads, slots: Slots, record: Record, moved: Ints) -> None:
    for commodity in moved:
        if not record.is_changed[commodity]:
            record.is_changed[commodity], record.changed[record.waiting[0]] = True, commodity
            record.waiting[0] += 1
    if loads.sums[OVERLOADED] == 0 and loads.sums[TOTAL_COST] < record.cost[0] * (1 - 1e-9):
        for commodity in record.changed[: record.waiting[0]]:
            copy_commodity(slots, record.slots, commodity)
            record.is_changed[commodity] = False
        record.cost[0], record.waiting[0] = loads.sums[TOTAL_COST], 0


@kernel
def refresh(loads: Loads) -> None:
    """Call this when the ramp has changed."""
    for link in range(len(loads.links)):
        update(loads, link)


@kernel
def load_all(traffic: Traffic, states: StateLoads | None, order: Ints) -> None:
    for commodity in order:
        book_commodity(traffic, states, commodity, 1.0)


@kernel
def insert_all(traffic: Traffic, states: StateLoads, guide: Guide, order: Ints, seed: int) -> bool:
    """Returns whether each has found its paths. A route can block all backups, so each new try has more noise."""
    np.random.seed(seed)
    for commodity in order:
        for attempt in range(REROUTE.attempts + 1):
            if attempt == REROUTE.attempts:
                return False
            noise = 2.0 ** (attempt % 20) - 1
            bias = Bias(
                0.5 + attempt, below(len(guide.noise) - len(traffic.loads.links)), noise, REROUTE.most_eagerness / 4
            )
            if insert(traffic, states, guide, bias, commodity, attempt % 2 == 1, np.inf):
                break
            book_commodity(traffic, states, commodity, -1.0)
    return True


@kernel
def reroute(
    traffic: Traffic, states: StateLoads | None, guide: Guide, journal: Journal, record: Record, cooling: Cooling
) -> None:
    graph, loads, slots, _ = traffic
    np.random.seed(cooling.seed)
    keys = np.zeros(len(journal.removed))
    refresh(loads)
    loads.sums[WORK] = 0
    while loads.sums[WORK] < cooling.work:
        temperature = temperature_after(cooling, int(loads.sums[WORK]))
        limit = threshold(loads.sums[TOTAL_ENERGY], temperature, np.random.exponential())
        count, lowered, prepaid = remove(traffic, states, journal)
        removed = journal.removed[:count]
        _order(graph, removed, keys, count)
        is_emptied = loads.links[lowered, PEAK] <= loads.links[lowered, CEILING]
        if is_emptied and _reinsert(traffic, states, guide, removed, limit):
            _note(loads, slots, record, removed)
        else:
            for commodity in removed:
                book_commodity(traffic, states, commodity, -1.0)
            for commodity in removed:
                copy_commodity(journal.saved, slots, commodity)
                book_commodity(traffic, states, commodity, 1.0)
        loads.links[lowered, CEILING] = np.inf if graph.capacity[lowered] > 0 else 0.0
        loads.links[prepaid, PREPAID] = 0.0
        loads.sums[WORK] += 20
