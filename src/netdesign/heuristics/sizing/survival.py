"""Sizing where all must survive a link's failure: each check also goes through the failures."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from netdesign.core.context import Context
from netdesign.core.features import FAILURES
from netdesign.core.plan import Plan
from netdesign.core.subproblems import without
from netdesign.heuristics.sizing.sizer import Sizer
from netdesign.kernels.graph import Mask
from netdesign.routing.failure_check import FailureCheck

ENOUGH_CUTS = 4
"""The sizes are chosen again once so many failures have shown a cut that is too small."""


class SurvivalSizer(Sizer):
    check_work = 10.0

    def __init__(self, context: Context, start: Plan) -> None:
        super().__init__(replace(context, problem=without(context.problem, FAILURES)), start)
        self._failures, self._whole = FailureCheck(context), context.problem

    def learn_cuts(self, is_up: Mask | None = None) -> bool:
        failures, found = self._whole.states.failures_of(np.flatnonzero(self._choice.capacity > 0)), 0
        for failure in self._context.rng.permutation(failures).tolist():
            if (found := found + super().learn_cuts(self._whole.is_up(failure))) == ENOUGH_CUTS:
                break
        return found > 0

    def complete(self, normal: Plan, cutoff: float) -> Generator[None, None, Plan | None]:
        return self._failures.complete(normal, self._choice.capacity, cutoff, self._add_if_violated)
