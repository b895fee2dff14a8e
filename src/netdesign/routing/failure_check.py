"""Checks a design's capacities against each failure, and grows them where one needs it."""

from collections.abc import Callable, Generator

import numpy as np

from netdesign.core.context import Context
from netdesign.core.plan import Plan, make_plan
from netdesign.core.standby import failures_cutting, joined
from netdesign.kernels.graph import Floats
from netdesign.kernels.ladders import describe
from netdesign.kernels.tolerances import FITS
from netdesign.routing.overload_lp import MetricRow, Rerouting, failure_lps

ENOUGH_ROWS = 6
"""A check of a design that is too dear to repair ends once it has found so many overloads."""


class FailureCheck:
    """Checks a design of split flow. The failures that have lately overloaded a design are tried first."""

    def __init__(self, context: Context) -> None:
        self._problem, self.lps = context.problem, failure_lps(context)
        self._known: dict[tuple[int, int], Rerouting] = {}
        self._failed_at, self._overloads = np.zeros(len(context.problem.states.failures)), 0

    def reroute(self, scenario: int, failure: int, capacity: Floats) -> Rerouting | None:
        """The last routing for this failure will do if it still fits."""
        known = self._known.get((scenario, failure))
        if known is None or (known.peak > capacity * FITS).any():
            if (known := self.lps[scenario].reroute(capacity, failure)) is None:
                return None
            self._known[scenario, failure] = known
        return known

    def complete(
        self,
        normal: Plan,
        capacity: Floats,
        cutoff: float,
        learn: Callable[[MetricRow], object],
        bought: Floats | None = None,
    ) -> Generator[None, None, Plan | None]:
        """The design with these normal routes. `learn` hears of each overload."""
        problem, standby, before = self._problem, [], self._overloads
        capacity = np.maximum(capacity, problem.facilities.capacity(normal.is_open, normal.counts))
        most, failures = cutoff - normal.paths.costs(problem) @ normal.share, failures_cutting(problem, normal.paths)
        for count, failure in enumerate(failures[np.argsort(-self._failed_at[failures], kind="stable")].tolist(), 1):
            for scenario in range(len(self.lps)):
                if (rerouting := self.reroute(scenario, failure, capacity)) is None:
                    return None
                standby.append(rerouting.standby)
                if (rerouting.peak > capacity * FITS).any():
                    learn(rerouting.row)
                    self._failed_at[failure] = self._overloads = self._overloads + 1
                    sizes = describe(problem.sizes.ladders, np.maximum(capacity, rerouting.peak))
                    capacity = sizes.capacity
                    if sizes.cost.sum() > most and self._overloads >= before + ENOUGH_ROWS:
                        return None
            if count % 10 == 0:
                yield None
        return make_plan(problem, normal.paths, normal.share, bought, joined(standby))
