"""The commodities' paths, and for each link a list of the paths that use it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.auto.rerouting.loads import TOTAL_COST, TOTAL_ENERGY, WORK, Loads, update
from netdesign.kernels.graph import Floats, Graph, Ints, cost_row
from netdesign.kernels.jit import inlined, inner

Entries = NDArray[np.int32]


class Slots(NamedTuple):
    """Commodity `k` owns the `width` rows from `k * width` on. Its paths come first; the rest have no hops."""

    arcs: Entries
    hops: Ints
    amount: Floats
    width: int


class Users(NamedTuple):
    """Circular lists. Entry `e` heads that of link `e`; the others are the places of `Slots.arcs`, from `first` on."""

    after: Entries
    before: Entries
    first: int


def new_slots(commodities: int, width: int, longest: int) -> Slots:
    rows = commodities * width
    return Slots(np.zeros((rows, longest), np.int32), np.zeros(rows, np.int64), np.zeros(rows), width)


def new_users(links: int, slots: Slots) -> Users:
    entries = np.zeros(links + slots.arcs.size, np.int32)
    entries[:links] = np.arange(links)
    return Users(entries, entries.copy(), links)


@inlined
def slot_of(users: Users, slots: Slots, entry: int) -> tuple[int, int]:
    """The row and the hop of an entry."""
    slot = int((entry - users.first) // slots.arcs.shape[1])
    return slot, entry - users.first - slot * slots.arcs.shape[1]


@inner
def book(graph: Graph, loads: Loads, slots: Slots, users: Users, slot: int, sign: float) -> None:
    """Put a slot's path on the network, at the end of each list, or with the sign -1 take it off."""
    unit_cost, amount, cost = graph.unit_cost[cost_row(graph, slot // slots.width)], sign * slots.amount[slot], 0.0
    after, before = users.after, users.before
    for hop in range(slots.hops[slot]):
        arc, entry = slots.arcs[slot, hop], users.first + slot * slots.arcs.shape[1] + hop
        head = loads.link[arc]
        if sign > 0:
            after[entry], before[entry] = head, before[head]
            after[before[head]], before[head] = entry, entry
        else:
            after[before[entry]], before[after[entry]] = after[entry], before[entry]
        loads.load[graph.row[arc]] += amount
        if after[head] == head:  # without its rounding errors
            loads.load[head] = loads.load[loads.other[head]] = 0.0
        update(graph, loads, head)
        cost += unit_cost[arc] * amount
    loads.sums[TOTAL_ENERGY] += cost
    loads.sums[TOTAL_COST] += cost
    loads.sums[WORK] += 2 * slots.hops[slot]


@inner
def book_commodity(graph: Graph, loads: Loads, slots: Slots, users: Users, commodity: int, sign: float) -> None:
    for slot in range(commodity * slots.width, (commodity + 1) * slots.width):
        if slots.hops[slot] == 0:
            break
        book(graph, loads, slots, users, slot, sign)
        if sign < 0:
            slots.hops[slot] = 0


@inner
def copy_commodity(source: Slots, target: Slots, commodity: int) -> None:
    for slot in range(commodity * source.width, (commodity + 1) * source.width):
        target.hops[slot], target.amount[slot] = source.hops[slot], source.amount[slot]
        for hop in range(source.hops[slot]):
            target.arcs[slot, hop] = source.arcs[slot, hop]
