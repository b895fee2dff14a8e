"""Sizing where all must survive failures: each check also goes through the failures."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np
from scipy import sparse

from netdesign.core.context import Context
from netdesign.core.features import FAILURES
from netdesign.core.plan import Plan
from netdesign.core.subproblems import without
from netdesign.heuristics.sizing.sizer import Sizer
from netdesign.kernels.graph import Mask
from netdesign.routing.failure_check import FailureCheck
from netdesign.routing.overload_lp import MetricRow

ENOUGH_CUTS = 4
"""The sizes are chosen again once so many failures have shown a cut that is too small."""
MOST_KNOWN_CUTS, MOST_KNOWN_ROWS = 3000, 20


class SurvivalSizer(Sizer):
    check_work = 10.0

    def __init__(self, context: Context, start: Plan) -> None:
        super().__init__(replace(context, problem=without(context.problem, FAILURES)), start)
        self._failures, self._whole = FailureCheck(context), context.problem
        states, links = context.problem.states, context.problem.facilities.link_count
        self._down = sparse.csr_array(
            (np.ones(len(states.link)), (states.failure, states.link)), (len(states.failures), links)
        )
        self._cuts, self._needs = np.zeros((0, links)), np.zeros(0)

    def _weakest_rows(self) -> bool:
        """Adds the row of each known cut under the failure of a link or a risk that leaves it the least."""
        if not len(self._cuts):
            return False
        held = self._cuts * self._choice.capacity
        lost = (self._down @ held.T).T
        lacking = self._needs - held.sum(axis=1) + lost.max(axis=1)
        worst = np.argsort(-lacking, kind="stable")[:MOST_KNOWN_ROWS]
        rows = (
            MetricRow(self._cuts[cut] * self._whole.is_up(int(lost[cut].argmax())), self._needs[cut]) for cut in worst
        )
        return sum(self._add_if_violated(row) for row in rows if row.prices.any()) > 0

    def learn_cuts(self, is_up: Mask | None = None) -> bool:
        """Hill climbing is slow, so the cuts that any failure has shown are first tried on all others."""
        if self._weakest_rows():
            return True
        failures, found = self._whole.states.failures_of(np.flatnonzero(self._choice.capacity > 0)), 0
        for failure in self._context.rng.permutation(failures).tolist():
            separator, is_up = self._separator.after(self._problem, self._whole.is_up(failure))
            rows = separator.thin_cuts(self._choice.capacity, is_up, self._context.new_seed())
            for row, inside, mode in rows:
                self._add(row)
                whole = self._separator.across(inside, mode, np.ones(len(is_up), bool))
                self._cuts, self._needs = np.vstack([self._cuts, whole.prices]), np.append(self._needs, whole.least)
            if (found := found + bool(rows)) == ENOUGH_CUTS:
                break
        self._cuts, self._needs = self._cuts[-MOST_KNOWN_CUTS:], self._needs[-MOST_KNOWN_CUTS:]
        return found > 0

    def complete(self, normal: Plan, cutoff: float) -> Generator[None, None, Plan | None]:
        return self._failures.complete(normal, self._choice.capacity, cutoff, self._add_if_violated)
