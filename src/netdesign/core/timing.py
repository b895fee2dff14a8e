"""Finds the times for paths that share departures, or the reasons why there are none."""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.paths import Paths
from netdesign.kernels.clock import MOST_STRIDES, Clock, next_departure
from netdesign.kernels.graph import Ints

ALONE = -1
"""The departure of a path that needs no vehicle on an arc."""


class Conflicts(NamedTuple):
    """The chains of delays that end in a late arrival: when a path can enter an arc, and when it may start."""

    arcs: set[tuple[int, float]]
    starts: set[tuple[int, float]]


class _Delay(NamedTuple):
    arc: int  # -1 if a commodity starts later, to keep its max_time
    commodity: int
    time: float
    cause: "_Delay | None"


def _add_chain(conflicts: Conflicts, delay: _Delay | None) -> None:
    while delay is not None:
        if math.isfinite(delay.time) and delay.arc < 0:
            conflicts.starts.add((delay.commodity, delay.time))
        elif math.isfinite(delay.time):
            conflicts.arcs.add((delay.arc, delay.time))
        delay = delay.cause


def _earliest(clock: Clock, paths: Paths, departure: Ints, floor: float) -> Paths | Conflicts:
    """Delays each departure until its last rider is there. Nothing starts before the floor."""
    is_fixed = ((departure != ALONE) & (np.diff(clock.schedule.first)[paths.arcs] > 0)).tolist()
    group = np.unique(np.where(departure == ALONE, -1 - np.arange(len(departure)), departure), return_inverse=True)[1]
    groups, arcs, duration = group.tolist(), paths.arcs.tolist(), clock.duration[paths.arcs].tolist()
    riders: list[list[int]] = [[] for _ in range(group.max(initial=-1) + 1)]
    for own, path in zip(groups, paths.owner.tolist(), strict=True):
        riders[own].append(path)
    commodity, first = paths.commodity.tolist(), np.append(0, np.cumsum(paths.hops)).tolist()
    start, longest = np.maximum(clock.ready, floor)[paths.commodity].tolist(), clock.longest[paths.commodity].tolist()
    due = np.minimum(clock.due, clock.end + MOST_STRIDES * clock.stride)[paths.commodity].tolist()
    leaves, late_start = [_Delay(0, 0, -math.inf, None)] * len(riders), dict[int, _Delay]()
    queue, is_queued = deque(range(len(paths))), [True] * len(paths)
    conflicts, is_late, patience = Conflicts(set(), set()), False, 100 * len(paths) + 2000
    while queue:
        path, patience = queue.popleft(), patience - 1
        time, cause, delayed = start[path], late_start.get(path), list[int]()
        for at in range(first[path], first[path + 1]):
            time = next_departure(clock.schedule, arcs[at], time) if is_fixed[at] else time
            if time > leaves[groups[at]].time:
                leaves[groups[at]] = _Delay(arcs[at], commodity[path], time, cause)
                delayed += riders[groups[at]]
            cause = leaves[groups[at]]
            time = cause.time + duration[at]
        if time > due[path] or patience < 0:  # the path stays marked as queued, so it delays no other again
            _add_chain(conflicts, cause)
            is_late = True
            continue
        for other in (other for other in delayed if not is_queued[other]):
            is_queued[other] = True
            queue.append(other)
        is_queued[path] = time - leaves[groups[first[path]]].time > longest[path]
        if is_queued[path]:
            start[path] = time - longest[path]
            late_start[path] = _Delay(-1, commodity[path], start[path], cause)
            queue.append(path)
    return conflicts if is_late else replace(paths, times=np.array([own.time for own in leaves])[group])


def timed(clock: Clock, paths: Paths, departure: Ints) -> Paths | Conflicts:
    """The paths with their earliest times. `departure` numbers, for each of their arcs, the one that they share there.

    What may leave at any time starts with the plan, or a few strides before it where that is too late.
    """
    strides = (0, 0.25, 1, 4, 16, MOST_STRIDES) if np.isinf(clock.ready[paths.commodity]).any() else (0,)
    for early in strides:
        if isinstance(found := _earliest(clock, paths, departure, -math.ceil(early * clock.stride)), Paths):
            break
    return found
