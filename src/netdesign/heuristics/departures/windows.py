"""Keeps each departure's window: from when its last rider can be there, to when one of them would be late."""

import numpy as np

from netdesign.heuristics.departures.state import (
    ARC,
    DUE,
    DURATION,
    EARLY,
    IS_QUEUED,
    IS_VEHICLE,
    LATE,
    LONGEST,
    READY,
    RIDER,
    TOUCHED,
    TRAIL,
    Freight,
    Lanes,
    Timetable,
)
from netdesign.kernels.clock import last_departure, next_departure
from netdesign.kernels.jit import inlined, inner


@inlined
def _arrival(lanes: Lanes, state: Timetable, run: int) -> float:
    return float(state.figures[run, EARLY] + lanes.terms[state.runs[run, ARC], DURATION])


@inlined
def _side(lanes: Lanes, freight: Freight, state: Timetable, run: int, side: int) -> float:
    """The EARLY or the LATE end of the window that the riders leave. A `max_time` ties a path's two ends."""
    legs, rider, arc = state.pieces.legs, state.runs[run, RIDER], state.runs[run, ARC]
    time = -np.inf if side == EARLY else np.inf
    while rider >= 0:
        piece, leg = divmod(rider, legs.shape[1])
        k, last = piece // freight.width, state.pieces.hops[piece] - 1
        longest = freight.terms[k, LONGEST] if last else np.inf
        if side == EARLY and leg:
            time = max(time, _arrival(lanes, state, legs[piece, leg - 1]))
        elif side == EARLY:
            time = max(time, freight.terms[k, READY], _arrival(lanes, state, legs[piece, last]) - longest)
        elif leg < last:
            time = min(time, state.figures[legs[piece, leg + 1], LATE])
        else:
            time = min(time, freight.terms[k, DUE], state.figures[legs[piece, 0], LATE] + longest)
        rider = state.next_rider[rider]
    if side == EARLY:
        return next_departure(lanes.schedule, arc, time) if state.runs[run, IS_VEHICLE] else time
    time -= lanes.terms[arc, DURATION]
    return last_departure(lanes.schedule, arc, time) if state.runs[run, IS_VEHICLE] else time


@inlined
def _enqueue(state: Timetable, run: int, end: int) -> int:
    if state.runs[run, IS_QUEUED] or state.runs[run, RIDER] < 0:
        return end
    state.queue[end], state.runs[run, IS_QUEUED] = run, 1
    return end + 1 if end + 1 < len(state.queue) else 0


@inner
def retime(lanes: Lanes, freight: Freight, state: Timetable, first: int) -> bool:
    """Works the windows out again, from the touched departures from the `first` on. False if one is empty.

    It also gives up where the trail is full. After a removal, that only leaves windows narrower than they could be.
    """
    legs, figures, trail, fits = state.pieces.legs, state.figures, state.trail, True
    for side in (LATE, EARLY):
        start = end = 0
        for at in range(first, state.counts[TOUCHED]):
            end = _enqueue(state, state.touched[at if side == EARLY else state.counts[TOUCHED] - 1 + first - at], end)
        while start != end:
            run, start = state.queue[start], start + 1 if start + 1 < len(state.queue) else 0
            state.runs[run, IS_QUEUED], fits = 0, fits and state.counts[TRAIL] < len(trail)
            time = _side(lanes, freight, state, run, side)
            if not fits or time == figures[run, side]:
                continue
            at = state.counts[TRAIL]
            trail[at, 0], trail[at, 1], trail[at, 2], state.counts[TRAIL] = run, side, figures[run, side], at + 1
            figures[run, side] = time
            fits, rider = figures[run, EARLY] <= figures[run, LATE], state.runs[run, RIDER]
            while rider >= 0:
                piece, leg = divmod(rider, legs.shape[1])
                hops, after = state.pieces.hops[piece], leg + 1 if side == EARLY else leg - 1
                if 0 <= after < hops or freight.terms[piece // freight.width, LONGEST] < np.inf:
                    end = _enqueue(state, legs[piece, after % hops], end)
                rider = state.next_rider[rider]
    return fits


@inlined
def restore_windows(state: Timetable, mark: int) -> None:
    for at in range(state.counts[TRAIL] - 1, mark - 1, -1):
        state.figures[int(state.trail[at, 0]), int(state.trail[at, 1])] = state.trail[at, 2]
    state.counts[TRAIL] = mark
