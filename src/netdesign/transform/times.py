"""The times of a timetable become the problem's clock."""

import math
from dataclasses import replace

import numpy as np

from netdesign.core.problem import Problem
from netdesign.kernels.clock import Clock, Schedule, in_ticks
from netdesign.kernels.rules import TIME
from netdesign.network.network import Network
from netdesign.network.times import DAY, FixedDepartures
from netdesign.transform.rules import with_rules


def times(network: Network, problem: Problem) -> Problem:
    """A tick divides a second, and is about a billionth of the longest link's time."""
    fixed, none = network.fixed_departures, FixedDepartures((), False)
    each = [
        fixed.get(link, none) if is_link else none
        for link, is_link in zip(problem.subject.tolist(), problem.is_link, strict=True)
    ]
    given = np.concatenate([network.ready, network.due, *(own.times for own in fixed.values() if not own.is_daily)])
    zero, last = float(given[np.isfinite(given)].min()), float(given[np.isfinite(given)].max())
    duration, is_daily = problem.use[:, TIME], np.array([own.is_daily for own in each], bool)
    stride = float(np.sort(duration + DAY * is_daily)[-problem.node_count :].sum()) or 1.0
    finest = min(1e6 / (float(network.time.max(initial=0)) or 1.0), 1e9 / (last - zero + stride))
    per_unit = 3600 * 10.0 ** math.floor(math.log10(finest))
    offsets = (
        np.sort((np.array(own.times) - zero) % DAY) if own.is_daily else np.array(own.times) - zero for own in each
    )
    first, cycle = np.cumsum([0, *(len(own.times) for own in each)]), in_ticks(DAY * is_daily, per_unit)
    schedule = Schedule(first, in_ticks(np.concatenate(list(offsets)), per_unit), cycle)
    ready = np.where(np.isnan(network.ready), -np.inf, network.ready)
    limits = (in_ticks(own[problem.demands], per_unit) for own in (ready - zero, network.due - zero, network.max_time))
    end, stride = in_ticks(np.array([last - zero, stride]), per_unit).tolist()
    clock = Clock._make([*limits, in_ticks(duration, per_unit), schedule, end, stride, zero, per_unit])
    return replace(with_rules(problem), clock=clock)
