"""Limits on hops or time that rarely bind: the search first runs without them, where that leaves a classic problem."""

from dataclasses import replace

import numpy as np

from netdesign.core.context import Context
from netdesign.core.features import LIMITS
from netdesign.core.plan import make_plan
from netdesign.core.subproblems import without
from netdesign.routing.router import Router
from netdesign.transform.presolve import presolved

NEAR, PATIENCE = 5e-4, 15
"""The search gives up once its best design has been cheaper by this share than any within the limits, so many turns."""


class LooseLimits:
    """`context` is that of the search without the limits. Each design that it finds is offered within them."""

    def __init__(self, whole: Context) -> None:
        self._whole, self._router, self._apart = whole, Router(whole), 0
        problem, none = (
            presolved(without(whole.problem, LIMITS)),
            np.full(whole.incumbent.network.commodity_count, np.inf),
        )
        network = replace(whole.incumbent.network, max_hops=none, max_time=none)
        incumbent = whole.incumbent.for_relaxation(network, problem, self._offer)
        self.context = replace(whole, problem=problem, incumbent=incumbent)

    @staticmethod
    def applies(context: Context) -> bool:
        return LIMITS in context.problem.features and presolved(without(context.problem, LIMITS)).is_classic

    def _offer(self) -> None:
        """Split flow that breaks a limit is routed again over the same arcs."""
        problem, plan = self._whole.problem, self.context.incumbent.plan
        assert plan is not None
        within = make_plan(problem, plan.paths, plan.share)
        if within is None and not problem.variant.single_path:
            within = self._router.route_sizes(problem.facilities.capacity(plan.is_open, plan.counts))
        self._whole.incumbent.offer(within)

    def binds(self) -> bool:
        """Call it once a turn."""
        is_apart = self.context.incumbent.cost < (1 - NEAR) * self._whole.incumbent.cost
        self._apart = self._apart + 1 if is_apart else 0
        return self._apart > PATIENCE
