"""The commodities' paths, and for each link a list of the paths that use it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.heuristics.rerouting.loads import TOTAL_COST, TOTAL_ENERGY, WORK, Loads, update
from netdesign.heuristics.rerouting.states import (
    StateLoads,
    load_entry,
    paid_share,
    shift_load,
    take_way,
    unserved_cost,
)
from netdesign.kernels.graph import Floats, Graph, Ints, cost_row
from netdesign.kernels.jit import inlined, inner
from netdesign.kernels.rules import BACKUP, NORMAL

Entries = NDArray[np.int32]


class Slots(NamedTuple):
    """Commodity `k` owns the `width` rows from `k * width` on. Its paths come first; the rest have no hops.

    With rules, the last row's amount is unserved. A backup follows its route. Where all must survive, each later row
    is the path for its `failure`, up to the first in which that is NORMAL.
    """

    arcs: Entries
    hops: Ints
    amount: Floats
    failure: Ints
    width: int


class Users(NamedTuple):
    """Circular lists. Entry `e` heads that of link `e`; the others are the places of `Slots.arcs`, from `first` on."""

    after: Entries
    before: Entries
    first: int


class Traffic(NamedTuple):
    """The network with all paths on it: what each move reads and changes."""

    graph: Graph
    loads: Loads
    slots: Slots
    users: Users


def new_slots(commodities: int, width: int, longest: int) -> Slots:
    rows = commodities * width
    return Slots(
        np.zeros((rows, longest), np.int32), np.zeros(rows, np.int64), np.zeros(rows), np.full(rows, NORMAL), width
    )


def new_users(links: int, slots: Slots) -> Users:
    entries = np.zeros(links + slots.arcs.size, np.int32)
    entries[:links] = np.arange(links)
    return Users(entries, entries.copy(), links)


@inlined
def slot_of(users: Users, slots: Slots, entry: int) -> tuple[int, int]:
    """The row and the hop of an entry."""
    slot = int((entry - users.first) // slots.arcs.shape[1])
    return slot, entry - users.first - slot * slots.arcs.shape[1]


@inlined
def state_of(slots: Slots, states: StateLoads | None, slot: int) -> int:
    if states is None:
        return NORMAL
    position = slot % slots.width
    if position > 0 and states.rules.protected[slot // slots.width]:
        return BACKUP
    return int(slots.failure[slot])


@inlined
def _load_states(
    loads: Loads, slots: Slots, states: StateLoads, slot: int, state: int, entry: int, amount: float
) -> None:
    """A route gives its capacity back in each failure that cuts it."""
    if state >= 0:
        shift_load(loads, states, entry, state, amount)
        return
    loads.load[entry] += amount
    if states.rules.survive and not states.rules.protected[slot // slots.width]:
        while slots.failure[slot + 1] >= 0:
            slot += 1
            shift_load(loads, states, entry, slots.failure[slot], -amount)


@inner
def list_failures(loads: Loads, slots: Slots, states: StateLoads | None, route: int, hops: int) -> bool:
    """Gives each failure that cuts the route one of the rows after it. Returns whether there are enough."""
    if states is None:
        return True
    if not states.rules.survive or states.rules.protected[route // slots.width]:
        return True
    end = route + 1
    for hop in range(hops):
        link = loads.link[slots.arcs[route, hop]]
        for failure in states.member[states.first[link] : states.first[link + 1]]:
            known = route + 1
            while known < end and slots.failure[known] != failure:
                known += 1
            if known == end and failure < states.shift.shape[1]:
                if end == route + slots.width - 1:
                    return False
                slots.failure[end], end = failure, end + 1
    slots.failure[end] = NORMAL
    return True


@inner
def book(traffic: Traffic, states: StateLoads | None, slot: int, sign: float) -> None:
    """Put a slot's path on the network, at the end of each list, or with the sign -1 take it off."""
    graph, loads, slots, users = traffic
    commodity, state = slot // slots.width, state_of(slots, states, slot)
    unit_cost, amount, cost = graph.unit_cost[cost_row(graph, commodity)], sign * slots.amount[slot], 0.0
    after, before = users.after, users.before
    for hop in range(slots.hops[slot]):
        arc, entry = slots.arcs[slot, hop], users.first + slot * slots.arcs.shape[1] + hop
        head = loads.link[arc]
        if sign > 0:
            after[entry], before[entry] = head, before[head]
            after[before[head]], before[head] = entry, entry
        else:
            after[before[entry]], before[after[entry]] = after[entry], before[entry]
        if states is None:
            loads.load[graph.row[arc]] += amount
        else:
            _load_states(loads, slots, states, slot, state, load_entry(graph, states, commodity, arc), amount)
            if state == NORMAL:
                take_way(graph, states, commodity, arc, int(sign))
        offset = 0
        while after[head] == head and offset < len(loads.load):  # without its rounding errors
            loads.load[offset + head] = loads.load[offset + loads.other[head]] = 0.0
            offset += len(loads.link)
        update(loads, head)
        cost += unit_cost[arc] * amount
    _pay(loads, cost * paid_share(states, commodity, state))
    loads.sums[WORK] += 2 * slots.hops[slot]


@inlined
def _pay(loads: Loads, cost: float) -> None:
    loads.sums[TOTAL_ENERGY] += cost
    loads.sums[TOTAL_COST] += cost


@inlined
def book_unserved(loads: Loads, slots: Slots, states: StateLoads, commodity: int, sign: float) -> None:
    last = (commodity + 1) * slots.width - 1
    if slots.amount[last] > 0:
        _pay(loads, sign * unserved_cost(states, commodity, slots.amount[last]))
        slots.amount[last] *= sign > 0


@inner
def book_commodity(traffic: Traffic, states: StateLoads | None, commodity: int, sign: float) -> None:
    _, loads, slots, _ = traffic
    for slot in range(commodity * slots.width, (commodity + 1) * slots.width):
        if slots.hops[slot] > 0:
            book(traffic, states, slot, sign)
            if sign < 0:
                slots.hops[slot] = 0
        elif states is None:
            break
    if states is not None:
        book_unserved(loads, slots, states, commodity, sign)


@inner
def copy_commodity(source: Slots, target: Slots, commodity: int) -> None:
    for slot in range(commodity * source.width, (commodity + 1) * source.width):
        target.hops[slot], target.amount[slot] = source.hops[slot], source.amount[slot]
        target.failure[slot] = source.failure[slot]
        for hop in range(source.hops[slot]):
            target.arcs[slot, hop] = source.arcs[slot, hop]
