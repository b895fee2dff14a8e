"""Sizing where all must survive a link's failure: each check also goes through the failures."""

from dataclasses import replace

import numpy as np

from netdesign.auto.shared.failure_check import FailureCheck
from netdesign.auto.sizing.sizer import Sizer
from netdesign.models.context import Context
from netdesign.models.failure_lp import Rerouting
from netdesign.models.plan import Plan
from netdesign.models.problem import Problem
from netdesign.models.subproblems import rules_of, without

ENOUGH_CUTS = 4
"""Failures with a cut that is too small, after which the sizes are chosen again."""


def is_plain_survival(problem: Problem) -> bool:
    """One scenario that must all be served, without hubs or backups."""
    if not problem.survives or problem.is_protected.any() or problem.is_optional.any() or problem.is_passage.any():
        return False
    return len(problem.scenarios) == 1 and bool((rules_of(problem).weight == 1).all())


class SurvivalSizer(Sizer):
    check_work = 10.0

    def __init__(self, context: Context, start: Plan) -> None:
        super().__init__(replace(context, problem=without(context.problem, "survive")), start)
        self._failures = FailureCheck(context)

    def learn_cuts(self, down: int = -1) -> bool:
        links, found = self._context.rng.permutation(np.flatnonzero(self._choice.capacity > 0)), 0
        for link in links.tolist():
            if (found := found + super().learn_cuts(link)) == ENOUGH_CUTS:
                break
        return found > 0

    def _learn_from(self, rerouting: Rerouting) -> None:
        if self._is_violated(rerouting.prices, rerouting.least):
            self._add(rerouting.prices, 0.0, rerouting.least)

    def route(self, cutoff: float) -> Plan | None:
        if (normal := super().route(cutoff)) is None:
            return None
        turns = self._failures.complete(normal, self._choice.capacity, cutoff, self._learn_from)
        try:
            while True:
                next(turns)
        except StopIteration as done:
            plan: Plan | None = done.value
            return plan
