"""The first half of a move: change what a link may cost or carry, and take commodities off the network around it."""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.rerouting.flows import Slots, Traffic, book_commodity, copy_commodity, slot_of, state_of
from netdesign.heuristics.rerouting.loads import (
    CAPACITY,
    CEILING,
    COST,
    ENERGY,
    LOWER,
    NEXT_CAPACITY,
    NEXT_COST,
    PEAK,
    PREPAID,
    WORK,
    Loads,
)
from netdesign.heuristics.rerouting.parameters import REROUTE
from netdesign.heuristics.rerouting.states import StateLoads, load_met
from netdesign.kernels.acceptance import below
from netdesign.kernels.graph import Graph, Ints
from netdesign.kernels.jit import inner
from netdesign.kernels.rules import SOURCED
from netdesign.kernels.tolerances import FITS


class Journal(NamedTuple):
    """The commodities that a move has `removed`, with their old paths in `saved`."""

    removed: Ints
    saved: Slots


@inner
def _remove_users(
    traffic: Traffic, states: StateLoads | None, journal: Journal, count: int, link: int, most: int, down_to: float
) -> int:
    """Take off up to `most` users of the link's rows that are above a load. Returns the number removed in all.

    A path that is put back goes to the end of the list, so the users take turns. Some are skipped, for variety.
    """
    graph, loads, slots, users = traffic
    most = min(count + most, len(journal.removed))
    for skipping in (0.6 * np.random.random(), 0.0):
        kept = link
        while count < most and loads.links[link, PEAK] > down_to and users.after[kept] != link:
            slot, hop = slot_of(users, slots, users.after[kept])
            loads.sums[WORK] += 1
            commodity, state = slot // slots.width, state_of(slots, states, slot)
            if (
                load_met(graph, loads, states, commodity, state, slots.arcs[slot, hop]) <= down_to
                or np.random.random() < skipping
            ):
                kept = users.after[kept]
                continue
            journal.removed[count] = commodity
            count += 1
            copy_commodity(slots, journal.saved, commodity)
            while kept != link and slot_of(users, slots, kept)[0] // slots.width == commodity:
                kept = users.before[kept]
            book_commodity(traffic, states, commodity, -1.0)
    return count


@inner
def _neighbour(graph: Graph, loads: Loads, link: int, is_loaded: bool) -> int:
    """A link that shares an end with this one, at random. If it `is_loaded`, a few tries look for one with flow."""
    found = link
    for _ in range(12):
        node = graph.tail[link] if np.random.random() < 0.5 else graph.head[link]
        leaving = graph.first_out[node + 1] - graph.first_out[node]
        entering = graph.first_in[node + 1] - graph.first_in[node]
        pick = below(leaving + entering)
        if pick < leaving:
            arc = graph.out_arcs[graph.first_out[node] + pick]
        else:
            arc = graph.in_arcs[graph.first_in[node] + pick - leaving]
        found = loads.link[arc]
        if found != link and (loads.links[found, PEAK] > 0 or not is_loaded):
            break
    return found


@inner
def _loaded_link(loads: Loads) -> int:
    """A link with flow. Of two, the one that is on a ramp or fills less of its last size."""
    best, least = 0, np.inf
    for _ in range(2):
        link = below(len(loads.links))
        for _ in range(40 * len(loads.links)):  # none has flow if all demand is unserved
            if loads.links[link, PEAK] > 0:
                break
            link = below(len(loads.links))
        own = loads.links[link]
        filled = (own[PEAK] - own[LOWER]) / (own[CAPACITY] - own[LOWER]) - (own[ENERGY] != own[COST])
        if filled < least:
            best, least = link, filled
        if np.random.random() < 0.5:
            break
    return best


@inner
def _uses(slots: Slots, commodity: int, arc: int) -> bool:
    """Whether one of the commodity's paths has this arc; or, for the arc -1, whether it has any path."""
    for slot in range(commodity * slots.width, (commodity + 1) * slots.width):
        for hop in range(slots.hops[slot]):
            if arc < 0 or slots.arcs[slot, hop] == arc:
                return True
    return False


@inner
def _remove_mates(traffic: Traffic, states: StateLoads, journal: Journal, count: int) -> int:
    """A way can change only once all its paths are gone. Returns the number removed in all."""
    slots, saved, first_count = traffic.slots, journal.saved, count
    for position in range(first_count):
        commodity = journal.removed[position]
        route, arc = commodity * slots.width, -1
        if states.rules.terms[commodity, SOURCED] == 0:
            if saved.hops[route] == 0 or np.random.random() * first_count > REROUTE.changed_ways:
                continue
            arc = saved.arcs[route, below(saved.hops[route])]
        mate = states.mate[commodity]
        while mate != commodity and count < len(journal.removed):
            traffic.loads.sums[WORK] += 1
            if _uses(slots, mate, arc):
                journal.removed[count] = mate
                count += 1
                copy_commodity(slots, saved, mate)
                book_commodity(traffic, states, mate, -1.0)
            mate = states.mate[mate]
    return count


@inner
def _remove_unserved(traffic: Traffic, states: StateLoads, journal: Journal, count: int, link: int) -> int:
    """Removes unserved commodities with an end at the link, and a few others. Returns the number removed in all."""
    graph, _, slots, _ = traffic
    site, commodities = states.rules.site, len(graph.demand)
    first, chance = below(commodities), 0.3 * np.random.random() ** 4
    one, other = site[graph.tail[link]], site[graph.head[link]]
    for position in range(min(commodities, REROUTE.unserved_scan, len(journal.removed) - count)):
        commodity = first + position - commodities * (first + position >= commodities)
        if slots.amount[(commodity + 1) * slots.width - 1] > 0:
            start, end = site[graph.origin[commodity]], graph.destination[commodity]
            is_near = (start == one) | (start == other) | (end == one) | (end == other)
            if np.random.random() < (0.7 if is_near else chance):
                journal.removed[count] = commodity
                count += 1
                copy_commodity(slots, journal.saved, commodity)
                book_commodity(traffic, states, commodity, -1.0)
    return count


@inner
def remove(traffic: Traffic, states: StateLoads | None, journal: Journal) -> tuple[int, int, int]:
    """Returns the number of commodities removed, the link that has got a ceiling, and the one that is prepaid."""
    graph, loads, _, _ = traffic
    link, kind, count = _loaded_link(loads), np.random.random(), 0
    own, prepaid = loads.links[link], link
    lowers = kind < REROUTE.lowering_share and own[LOWER] >= 0
    raises = np.random.random() < 0.4 if lowers else kind < REROUTE.lowering_share + REROUTE.raising_share
    if raises:
        prepaid = _neighbour(graph, loads, link, np.random.random() < 0.4)
        if np.random.random() < 0.25:
            prepaid = _neighbour(graph, loads, prepaid, False)
        other = loads.links[prepaid]
        if other[NEXT_COST] < np.inf:
            other[PREPAID] = other[CAPACITY] if other[ENERGY] < other[COST] else other[NEXT_CAPACITY]
    nearby = int(REROUTE.most_nearby ** np.random.random())
    if lowers:
        own[CEILING] = 0.0 if np.random.random() < REROUTE.closing_share else own[LOWER] * FITS
        count = _remove_users(traffic, states, journal, count, link, len(journal.removed) // 2, own[CEILING])
    if not lowers or np.random.random() < 0.1:
        count = _remove_users(traffic, states, journal, count, link, nearby, 0.0)
    while np.random.random() < REROUTE.spreading:
        near = _neighbour(graph, loads, prepaid if np.random.random() < 0.5 else link, True)
        count = _remove_users(traffic, states, journal, count, near, nearby, 0.0)
    if states is None:
        return count, link, prepaid
    if np.random.random() < (0.8 if raises else 0.3):
        count = _remove_unserved(traffic, states, journal, count, prepaid)
    if len(states.ways) > 0 and count > 0 and np.random.random() < REROUTE.mates_share:
        count = _remove_mates(traffic, states, journal, count)
    return count, link, prepaid
