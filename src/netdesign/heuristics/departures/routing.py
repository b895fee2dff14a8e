"""The cheapest way for an amount through the departures that are there, and through new ones."""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.departures.state import (
    BY_VEHICLE,
    COST,
    COST_LEFT,
    COUNT,
    COUNTED,
    DESTINATION,
    DUE,
    DURATION,
    EARLY,
    FIXED,
    FROM,
    GROUP,
    HEAD,
    HELD,
    HOP,
    HOPS_LEFT,
    LATE,
    LIMITED,
    LINK,
    LOAD,
    LONGEST,
    MOST_HOPS,
    MOST_ROOM,
    MOST_VEHICLES,
    NEXT,
    ORIGIN,
    OTHER,
    OWN,
    OWN_LOAD,
    PENALTY,
    READY,
    RIDER,
    RIDES,
    ROOM,
    ROW,
    SOURCED,
    SPENT,
    STOP,
    TARGET,
    TIME_LEFT,
    TO,
    USERS,
    VEHICLES,
    Freight,
    Lanes,
    Timetable,
    own_ladder,
)
from netdesign.kernels.clock import next_departure
from netdesign.kernels.dijkstra import Search, pop, push
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inlined, inner
from netdesign.kernels.ladders import size_for
from netdesign.kernels.tolerances import FITS

NODE, PARENT, VIA, RUN, HOPS, LEGS, SETTLED = range(7)
"""The columns of `RouteLabels.chain`. SETTLED is the label that was settled at the same node before."""
NEW_VEHICLE, NO_VEHICLE = -1, -2
"""A label's RUN, if it is no departure that exists."""
TIME, PAID, TRAVELLED, START = range(4)
"""The columns of `RouteLabels.value`. START is the latest time at which the path could have begun."""
NOISE = 0.2


class RouteLabels(NamedTuple):
    """`heap.via` has the last label that was settled at each node. `work` counts the arcs that were looked at."""

    chain: Ints
    value: Floats
    heap: Search
    work: Ints


class Outlook(NamedTuple):
    """New vehicles count with the share `hope` of their cost, since others may yet share them.

    `trust` is the weight of the sites' prices for a vehicle. Unless it `may_board`, a path shares no departure.
    """

    hope: float
    trust: float
    may_board: bool


@inlined
def _is_dominated(labels: RouteLabels, node: int, time: float, hops: int) -> bool:
    label = labels.heap.via[node]
    while label >= 0 and (labels.value[label, TIME] > time or labels.chain[label, HOPS] > hops):
        label = labels.chain[label, SETTLED]
    return bool(label >= 0)


@inlined
def _takes_other_way(lanes: Lanes, freight: Freight, ways: Ints, k: int, arc: int) -> bool:
    group, stop, last = freight.table[k, GROUP], lanes.table[arc, STOP], ways.shape[1] - 1
    if stop >= 0 and ways[group, stop, 1] > 0 and ways[group, stop, 0] != arc:
        return True
    is_last = freight.table[k, SOURCED] > 0 and lanes.table[arc, HEAD] == freight.table[k, DESTINATION]
    return bool(is_last and ways[group, last, 1] > 0 and ways[group, last, 0] != arc)


@inlined
def _added_cost(lanes: Lanes, state: Timetable, arc: int, run: int, amount: float, trust: float) -> float:
    """What the amount adds to the link's vehicles or sizes; `inf` if it does not fit."""
    usage, figures, other = state.usage, state.figures, lanes.table[arc, OTHER]
    if run == NO_VEHICLE:
        if lanes.table[arc, OWN] != LIMITED:
            return 0.0
        load, ladder = usage[lanes.table[arc, ROW], OWN_LOAD], own_ladder(lanes, arc)
        return float(size_for(lanes.ladders, ladder, load + amount).cost - size_for(lanes.ladders, ladder, load).cost)
    load = room = cost = count = 0.0
    if run >= 0:
        load, room, cost, count = figures[run, LOAD], figures[run, ROOM], figures[run, COST], figures[run, COUNT]
        if load + amount <= room * FITS:
            return 0.0
    size = size_for(lanes.ladders, lanes.table[arc, LINK], load + amount)
    if usage[arc, HELD] + size.capacity - room > lanes.terms[arc, MOST_ROOM]:
        return np.inf
    if usage[arc, VEHICLES] + size.vehicles - count > lanes.terms[arc, MOST_VEHICLES]:
        return np.inf
    more = size.cost - cost
    more -= 0.95 * min(more, max(usage[other, SPENT] - usage[arc, SPENT], 0.0))
    if lanes.table[arc, COUNTED] == BY_VEHICLE:
        gradient = state.potential[lanes.table[arc, FROM]] - state.potential[lanes.table[arc, TO]]
        more = max(more + trust * gradient * (size.vehicles - count), 0.05 * more)
    return float(more)


@inner
def find_route(
    lanes: Lanes, freight: Freight, state: Timetable, labels: RouteLabels, k: int, amount: float, outlook: Outlook
) -> int:
    """A* on labels of cost and time. Returns the last label, or -1 if no way is cheaper than the penalty."""
    chain, value, heap, table, figures = labels.chain, labels.value, labels.heap, lanes.table, state.figures
    target, goal, most_hops = freight.table[k, TARGET], freight.table[k, DESTINATION], freight.table[k, MOST_HOPS]
    due, longest, limit = freight.terms[k, DUE], freight.terms[k, LONGEST], amount * freight.terms[k, PENALTY]
    row, left, is_bound = min(k, len(lanes.unit_cost) - 1), freight.left, freight.table[k, GROUP] >= 0
    for node in range(len(heap.via)):
        heap.via[node] = -1
    chain[0, NODE], chain[0, HOPS], chain[0, LEGS] = freight.table[k, ORIGIN], 0, 0
    value[0, TIME], value[0, PAID], value[0, TRAVELLED], value[0, START] = freight.terms[k, READY], 0.0, 0.0, np.inf
    size, count = push(heap, 0, 0.0, 0), 1
    while size > 0:
        label = heap.heap_node[0]
        size, node, time = pop(heap, size), chain[label, NODE], value[label, TIME]
        if node == goal:
            return int(label)
        if _is_dominated(labels, node, time, chain[label, HOPS]) or chain[label, LEGS] == state.pieces.legs.shape[1]:
            continue
        chain[label, SETTLED], heap.via[node] = heap.via[node], label
        labels.work[0] += lanes.first_out[node + 1] - lanes.first_out[node] + 5
        for position in range(lanes.first_out[node], lanes.first_out[node + 1]):
            arc = lanes.out_arcs[position]
            head, duration = table[arc, HEAD], lanes.terms[arc, DURATION]
            onward, hops = (
                duration + left[target, head, TIME_LEFT],
                chain[label, HOPS] + table[arc, HOP] * (most_hops >= 0),
            )
            if time + onward > due or 0 <= most_hops < hops + left[target, head, HOPS_LEFT]:
                continue
            paid, ahead = (
                value[label, PAID] + amount * lanes.unit_cost[row, arc],
                amount * left[target, head, COST_LEFT],
            )
            if lanes.terms[arc, FIXED] and state.usage[arc, USERS] + state.usage[table[arc, OTHER], USERS] == 0:
                paid += lanes.terms[arc, FIXED] * outlook.hope**2
            if paid + ahead >= limit or value[label, TRAVELLED] + onward > longest:
                continue
            if _is_dominated(labels, head, time + duration, hops):
                continue
            if is_bound and _takes_other_way(lanes, freight, state.ways, k, arc):
                continue
            run = state.first_run[arc] if outlook.may_board else NEW_VEHICLE
            while run >= NO_VEHICLE and count < len(value):
                leaves, latest, may_go = time, np.inf, table[arc, RIDES if run == NEW_VEHICLE else OWN] > 0
                if run >= 0:
                    leaves, latest, may_go = (
                        max(time, figures[run, EARLY]),
                        figures[run, LATE],
                        state.runs[run, RIDER] >= 0,
                    )
                if run != NO_VEHICLE and may_go:
                    leaves = next_departure(lanes.schedule, arc, leaves)
                start = min(value[label, START], latest - value[label, TRAVELLED])
                if may_go and leaves <= latest and leaves + onward <= min(due, start + longest):
                    price = _added_cost(lanes, state, arc, run, amount, outlook.trust)
                    price = paid + (price * outlook.hope * (1 + NOISE * (np.random.random() - 0.5)) if price else 0.0)
                    if price + ahead < limit:
                        chain[count, NODE], chain[count, PARENT], chain[count, VIA] = head, label, arc
                        chain[count, RUN], chain[count, HOPS], chain[count, LEGS] = run, hops, chain[label, LEGS] + 1
                        value[count, TIME], value[count, PAID], value[count, START] = leaves + duration, price, start
                        value[count, TRAVELLED] = value[label, TRAVELLED] + duration
                        size, count = push(heap, size, price + ahead, count), count + 1
                        limit = price if head == goal else limit
                run = state.runs[run, NEXT] if run >= 0 else run - 1
    return -1


@inlined
def room_along(lanes: Lanes, state: Timetable, labels: RouteLabels, label: int, amount: float) -> float:
    """The most that this way holds with the vehicles and the sizes that the amount needs."""
    most = np.inf
    while label > 0:
        arc, run = labels.chain[label, VIA], labels.chain[label, RUN]
        ladder, load = lanes.table[arc, LINK], state.figures[run, LOAD] if run >= 0 else 0.0
        if run == NO_VEHICLE:
            ladder, load = own_ladder(lanes, arc), state.usage[lanes.table[arc, ROW], OWN_LOAD]
        if run != NO_VEHICLE or lanes.table[arc, OWN] == LIMITED:
            most = min(most, size_for(lanes.ladders, ladder, load + amount).capacity - load)
        label = labels.chain[label, PARENT]
    return most
