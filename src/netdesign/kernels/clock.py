"""A timetable's times. They are counted in whole ticks, so that sums and comparisons are exact."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import anywhere


class Schedule(NamedTuple):
    """A vehicle on arc `a` leaves only at `times[first[a]:first[a + 1]]`, if there are any.

    They recur after `cycle[a]`, unless that is 0.
    """

    first: Ints
    times: Floats
    cycle: Floats


class Clock(NamedTuple):
    """Commodity `k` leaves at `ready[k]` or later, arrives by `due[k]`, and is under way for at most `longest[k]`.

    Each may be infinite. The times that the user has given lie from 0 to `end`, and no route that never waits takes
    more than a `stride`. For the user, the tick `t` is `zero + t / per_unit`.
    """

    ready: Floats
    due: Floats
    longest: Floats
    duration: Floats
    schedule: Schedule
    end: float
    stride: float
    zero: float
    per_unit: float


MOST_STRIDES = 255
"""Where `ready` or `due` is no limit, a plan stays within so many strides of the times that are given."""


def in_ticks(time: Floats, per_unit: float) -> Floats:
    """Rounds down, so that whatever fits in the user's units still does."""
    return np.floor(time * per_unit + 1e-3)


@anywhere
def next_departure(schedule: Schedule, arc: int, time: float) -> float:
    """The first time from this one on at which a vehicle may leave, or `inf`."""
    first, end, cycle = schedule.first[arc], schedule.first[arc + 1], schedule.cycle[arc]
    if first == end or (cycle > 0 and math.isinf(time)):
        return time
    day = time - time % cycle if cycle > 0 else 0.0
    for at in range(first, end):
        if day + schedule.times[at] >= time:
            return float(day + schedule.times[at])
    return float(day + cycle + schedule.times[first]) if cycle > 0 else math.inf


@anywhere
def last_departure(schedule: Schedule, arc: int, time: float) -> float:
    """The last time up to this one at which a vehicle may leave, or `-inf`."""
    first, end, cycle = schedule.first[arc], schedule.first[arc + 1], schedule.cycle[arc]
    if first == end or (cycle > 0 and math.isinf(time)):
        return time
    day = time - time % cycle if cycle > 0 else 0.0
    for at in range(end - 1, first - 1, -1):
        if day + schedule.times[at] <= time:
            return float(day + schedule.times[at])
    return float(day - cycle + schedule.times[end - 1]) if cycle > 0 else -math.inf
