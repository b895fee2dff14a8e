"""The tables of the search on departures, and the bookkeeping of a piece of a demand that boards or leaves them."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.clock import Schedule
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inlined, inner
from netdesign.kernels.ladders import Ladders, size_for

HEAD, FROM, TO, LINK, OTHER, ROW, HOP, STOP, RIDES, OWN, COUNTED = range(11)
"""The columns of `Lanes.table`. FROM and TO are sites, and RIDES tells whether the arc has vehicles."""
NO_ROOM, UNLIMITED, LIMITED = range(3)
"""What OWN says of the capacity that needs no vehicle."""
UNBALANCED, BY_VEHICLE, BY_LINK = range(3)
"""How an arc is COUNTED in the balance."""
DURATION, FIXED, MOST_ROOM, MOST_VEHICLES, EMPTY_RUN = range(5)
"""The columns of `Lanes.terms`. An EMPTY_RUN costs `inf` where there can be none."""
ORIGIN, DESTINATION, TARGET, MOST_HOPS, GROUP, SOURCED, PIECES = range(7)
DEMAND, READY, DUE, LONGEST, PENALTY = range(5)
"""The columns of `Freight.table` and of `Freight.terms`. What must be served has a very high penalty."""
TIME_LEFT, COST_LEFT, HOPS_LEFT = range(3)
ARC, RIDER, NEXT, IS_VEHICLE, IS_QUEUED = range(5)
LOAD, ROOM, COST, COUNT, EARLY, LATE = range(6)
"""The columns of `Timetable.runs` and of `Timetable.figures`. COUNT is that of the vehicles."""
SPENT, HELD, VEHICLES, OWN_LOAD, USERS = range(5)
"""The columns of `Timetable.usage`."""
TOTAL, REPRICED, EMPTIES, BEST = range(4)
"""The `costs`: of all but the empty runs, the least that those have changed by, their last cost, and the record."""
FREE, TOUCHED, TRAIL, LACKING = range(4)
"""The `counts` of free and of touched departures, of the trail's entries, and of the demands that lack something."""
DEAREST = 1e12


class Lanes(NamedTuple):
    """The arcs that leave a node, and the user's links at each site. `ladders` are `Problem.vehicle_sizes`."""

    first_out: Ints
    out_arcs: Ints
    first_near: Ints
    near_arcs: Ints
    table: Ints
    terms: Floats
    unit_cost: Floats
    ladders: Ladders
    schedule: Schedule


class Freight(NamedTuple):
    """`left[target, node]` has the least that a path from there takes. Commodity `k` has `width` pieces."""

    table: Ints
    terms: Floats
    left: Floats
    width: int


class Pieces(NamedTuple):
    """Piece `p` is so much of its demand, and takes the departures `legs[p, : hops[p]]`."""

    amount: Floats
    hops: Ints
    legs: Ints


class Timetable(NamedTuple):
    """A departure is a row of `runs`: its arc, its first rider, and the next departure on that arc.

    A rider is a position in `pieces.legs`, and `next_rider` chains them. `ways` has the arc that a destination takes
    at a stop, and its users. `surplus` counts the vehicles that stay at a site. `trail` has earlier windows.
    """

    pieces: Pieces
    next_rider: Ints
    lacking: Floats
    runs: Ints
    figures: Floats
    first_run: Ints
    usage: Floats
    ways: Ints
    surplus: Floats
    potential: Floats
    costs: Floats
    counts: Ints
    free: Ints
    touched: Ints
    queue: Ints
    trail: Floats


@inlined
def own_ladder(lanes: Lanes, arc: int) -> int:
    return int(lanes.table[arc, LINK] + len(lanes.ladders.period) // 3)


@inlined
def _link_cost(lanes: Lanes, usage: Floats, arc: int) -> float:
    """A two-way link's vehicles run both ways, so its busier direction counts."""
    other = lanes.table[arc, OTHER]
    if usage[arc, USERS] + usage[other, USERS] == 0:
        return 0.0
    cost = lanes.terms[arc, FIXED] + max(usage[arc, SPENT], usage[other, SPENT])
    if lanes.table[arc, OWN] == LIMITED:
        load = max(usage[arc, OWN_LOAD], usage[other, OWN_LOAD])
        cost += min(size_for(lanes.ladders, own_ladder(lanes, arc), load).cost, DEAREST) if load > 1e-9 else 0.0
    return float(cost)


@inlined
def _add_load(lanes: Lanes, state: Timetable, run: int, amount: float, users: int) -> None:
    arc, figures, usage = state.runs[run, ARC], state.figures, state.usage
    before, more = _link_cost(lanes, usage, arc), 0.0
    figures[run, LOAD] = figures[run, LOAD] + amount if state.runs[run, RIDER] >= 0 else 0.0
    if state.runs[run, IS_VEHICLE]:
        size = size_for(lanes.ladders, lanes.table[arc, LINK], figures[run, LOAD])
        more, cost = size.vehicles - figures[run, COUNT], min(size.cost, DEAREST)
        usage[arc, SPENT] += cost - figures[run, COST]
        usage[arc, HELD] += size.capacity - figures[run, ROOM]
        usage[arc, VEHICLES] += more
        figures[run, ROOM], figures[run, COST], figures[run, COUNT] = size.capacity, cost, size.vehicles
    else:
        usage[lanes.table[arc, ROW], OWN_LOAD] += amount
    usage[arc, USERS] += users
    if lanes.table[arc, COUNTED] == BY_LINK:
        more = 1.0 * users * (usage[arc, USERS] == (users > 0))
    if lanes.table[arc, COUNTED] and more != 0:
        start, end = lanes.table[arc, FROM], lanes.table[arc, TO]
        state.surplus[start] -= more
        state.surplus[end] += more
        state.costs[REPRICED] += more * (state.potential[start] - state.potential[end])
    state.costs[TOTAL] += _link_cost(lanes, usage, arc) - before


@inner
def book(lanes: Lanes, freight: Freight, state: Timetable, piece: int, sign: int) -> None:
    """The piece boards its departures, or with the `sign` -1 leaves them. It keeps its legs either way."""
    k, legs, runs = piece // freight.width, state.pieces.legs, state.runs
    amount, group, row = sign * state.pieces.amount[piece], freight.table[k, GROUP], min(k, len(lanes.unit_cost) - 1)
    for leg in range(state.pieces.hops[piece]):
        run, rider = legs[piece, leg], piece * legs.shape[1] + leg
        if sign > 0:
            state.next_rider[rider], runs[run, RIDER] = runs[run, RIDER], rider
        elif runs[run, RIDER] == rider:
            runs[run, RIDER] = state.next_rider[rider]
        else:
            before = runs[run, RIDER]
            while state.next_rider[before] != rider:
                before = state.next_rider[before]
            state.next_rider[before] = state.next_rider[rider]
        _add_load(lanes, state, run, amount, sign)
        arc = runs[run, ARC]
        state.costs[TOTAL] += amount * lanes.unit_cost[row, arc]
        state.touched[state.counts[TOUCHED]] = run
        state.counts[TOUCHED] += 1
        is_last = leg == state.pieces.hops[piece] - 1 and freight.table[k, SOURCED] > 0
        for stop in (lanes.table[arc, STOP], state.ways.shape[1] - 1 if is_last else np.int64(-1)):
            if group >= 0 and stop >= 0:
                state.ways[group, stop, 0] = arc
                state.ways[group, stop, 1] += sign
    left = state.lacking[k] - amount
    left = left if left > 1e-9 * freight.terms[k, DEMAND] else 0.0
    state.costs[TOTAL] += (left - state.lacking[k]) * freight.terms[k, PENALTY]
    state.counts[LACKING] += int(left > 0) - int(state.lacking[k] > 0)
    state.lacking[k] = left


@inlined
def new_run(state: Timetable, arc: int, is_vehicle: bool, early: float) -> int:
    """Only departures with vehicles are listed on their arc, since no other is shared."""
    state.counts[FREE] -= 1
    run = state.free[state.counts[FREE]]
    state.runs[run, ARC], state.runs[run, IS_VEHICLE] = arc, is_vehicle
    state.figures[run, EARLY], state.figures[run, LATE] = early, np.inf
    if is_vehicle:
        state.runs[run, NEXT], state.first_run[arc] = state.first_run[arc], run
    return int(run)


@inner
def commit(state: Timetable) -> None:
    """Frees the departures that were left without a rider. Until then a move can be undone."""
    runs = state.runs
    for at in range(state.counts[TOUCHED]):
        run = state.touched[at]
        arc = runs[run, ARC]
        if runs[run, RIDER] >= 0 or arc < 0:
            continue
        if state.first_run[arc] == run:
            state.first_run[arc] = runs[run, NEXT]
        elif runs[run, IS_VEHICLE]:
            before = state.first_run[arc]
            while runs[before, NEXT] != run:
                before = runs[before, NEXT]
            runs[before, NEXT] = runs[run, NEXT]
        runs[run, ARC], state.free[state.counts[FREE]] = -1, run
        state.counts[FREE] += 1
    state.counts[TOUCHED] = state.counts[TRAIL] = 0
