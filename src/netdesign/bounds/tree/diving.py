"""The primal heuristic of the branch-and-cut on its own: dives from the root, and around the best design."""

import numpy as np

from netdesign.bounds.lagrangian.dive import (
    DiveRules,
    dive,
    promising_arcs,
    rounded_design,
    route_unless_ruled_out,
    ruin,
)
from netdesign.bounds.lagrangian.relaxation import Relaxation
from netdesign.bounds.lagrangian.root import RootPoint
from netdesign.bounds.lagrangian.rows import CLOSED, OPEN
from netdesign.bounds.tree.leaves import Goal
from netdesign.core.context import Context
from netdesign.core.scope import Scope
from netdesign.kernels.graph import Ints, Mask
from netdesign.routing.router import Router


class Diver:
    """It reports only designs of the scope, whose fixings are `status`."""

    def __init__(self, context: Context, relaxation: Relaxation, scope: Scope, status: Ints, goal: Goal) -> None:
        self._context, self._relaxation, self._goal = context, relaxation, goal
        self._scope, self._status, self._router = scope, status, Router(context)
        self._tried: set[bytes] = set()

    def dive(self, root: RootPoint, around: Mask | None) -> None:
        context, relaxation, cutoff = self._context, self._relaxation, self._goal.cutoff()
        status, allowed = self._status.copy(), self._status != CLOSED
        if around is not None and around.any():
            promising = promising_arcs(root.y, np.where(allowed, root.reduced_cost, 1e30))
            status = ruin(context, relaxation.rungs, status, np.minimum(root.y, 1.0), promising, around)
        multipliers = relaxation.copy(root.multipliers)
        y = dive(context, relaxation, status, multipliers, (root.bound, cutoff), DiveRules())
        if y is None:
            return
        is_open = rounded_design(context.problem, y, allowed) | (self._status == OPEN)
        if (key := np.packbits(is_open).tobytes()) in self._tried or not self._scope.holds(is_open):
            return
        self._tried.add(key)
        target = min(1.002 * cutoff, 1.3 * root.bound)
        plan = route_unless_ruled_out(relaxation, self._router, is_open, multipliers, cutoff, target)
        if plan is None and around is None:  # the arcs cannot quite hold the demand
            plan = self._router.route_or_widen(is_open, allowed)
            plan = plan if plan is not None and self._scope.holds(plan.is_open | is_open) else None
        if plan is not None:
            self._goal.report(plan)
