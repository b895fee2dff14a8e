"""Chooses the demands that a move takes out: those that ride near one departure, in place and time."""

import numpy as np

from netdesign.heuristics.departures.state import (
    ARC,
    DUE,
    DURATION,
    EARLY,
    FROM,
    LACKING,
    LATE,
    NEXT,
    READY,
    RIDER,
    TARGET,
    TO,
    Freight,
    Lanes,
    Timetable,
)
from netdesign.kernels.acceptance import below
from netdesign.kernels.dijkstra import Search, pop, push
from netdesign.kernels.graph import Ints
from netdesign.kernels.jit import inlined, inner

MOST_TAKEN = 24
BY_ENDS, BY_DESTINATION, BY_VEHICLE, LACKING_FIRST = 0.3, 0.1, 0.5, 0.3
"""The shares of moves around a demand's ends, of those that favour its destination, that empty whole vehicles, and
that start at a demand which lacks something."""


@inlined
def _take(taken: Ints, count: int, k: int) -> int:
    for at in range(count):
        if taken[at] == k:
            return count
    taken[count] = k
    return count + 1


@inner
def choose(lanes: Lanes, freight: Freight, state: Timetable, sites: Ints, heap: Search, taken: Ints) -> int:
    """Fills `taken`, and returns how many it has. `sites` has each commodity's origin and destination."""
    k, runs, figures, per_commodity = (
        below(len(sites)),
        state.runs,
        state.figures,
        freight.width * state.pieces.legs.shape[1],
    )
    seeks_lacking = state.counts[LACKING] > 0 and np.random.random() < LACKING_FIRST
    while seeks_lacking and state.lacking[k] == 0:
        k = (k + 1) % len(sites)
    piece, wanted = k * freight.width, min(2 + int((MOST_TAKEN - 1) * np.random.random() ** 2), len(sites))
    one, other, early, late = sites[k, 0], sites[k, 1], freight.terms[k, READY], freight.terms[k, DUE]
    if state.pieces.hops[piece] and np.random.random() > BY_ENDS:
        run = state.pieces.legs[piece, below(state.pieces.hops[piece])]
        one, other = lanes.table[runs[run, ARC], FROM], lanes.table[runs[run, ARC], TO]
        early, late = figures[run, EARLY], figures[run, LATE] + lanes.terms[runs[run, ARC], DURATION]
    size, is_by_vehicle, is_by_end = 0, np.random.random() < BY_VEHICLE, np.random.random() < BY_DESTINATION
    for site in (one, other):
        for position in range(lanes.first_near[site], lanes.first_near[site + 1]):
            arc = lanes.near_arcs[position]
            start, end, run = lanes.table[arc, FROM], lanes.table[arc, TO], state.first_run[arc]
            nearness = 0.15 + (start == one) + (end == other) + 0.5 * ((start == other) + (end == one))
            while run >= 0:
                meets = figures[run, EARLY] <= late and figures[run, LATE] + lanes.terms[arc, DURATION] >= early
                score, luck, rider = nearness * (1.0 if meets else 0.4), np.random.random(), runs[run, RIDER]
                while rider >= 0 and size < len(heap.heap_key):
                    own, luck = rider // per_commodity, luck if is_by_vehicle else np.random.random()
                    is_alike = is_by_end and freight.table[own, TARGET] == freight.table[k, TARGET]
                    size, rider = push(heap, size, -score * luck - is_alike, own), state.next_rider[rider]
                run = runs[run, NEXT]
    count = _take(taken, 0, k)
    for _ in range(3 if state.counts[LACKING] > 1 else 0):
        own = below(len(sites))
        if state.lacking[own] > 0 and count < wanted:
            count = _take(taken, count, own)
    while count < wanted and size > 0:
        count = _take(taken, count, heap.heap_node[0])
        size = pop(heap, size)
    for _ in range(wanted - count):  # few vehicles are near
        count = _take(taken, count, below(len(sites)))
    return count
