"""The primal heuristic of the branch-and-cut on its own: dives from the root, and around the best design."""

import numpy as np

from netdesign.kernels.graph import Ints, Mask
from netdesign.lagrangian.dive import DiveRules, dive, promising_arcs, rounded_design, ruin
from netdesign.lagrangian.relaxation import Relaxation
from netdesign.lagrangian.root import RootPoint
from netdesign.lagrangian.rows import CLOSED, OPEN
from netdesign.models.context import Context
from netdesign.models.routing import Router
from netdesign.models.scope import Scope
from netdesign.tree.leaves import Goal
from netdesign.tree.parameters import TREE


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
            status = ruin(context, status, np.minimum(root.y, 1.0), promising, around)
        multipliers = relaxation.copy(root.multipliers)
        y = dive(context, relaxation, status, multipliers, (root.bound, cutoff), DiveRules())
        if y is None:
            return
        is_open = rounded_design(context.problem, y, allowed) | (self._status == OPEN)
        if (key := np.packbits(is_open).tobytes()) in self._tried or not self._scope.holds(is_open):
            return
        self._tried.add(key)
        # With every arc fixed, the relaxation either rules the design out or gives the router its multipliers.
        fixed, target = np.where(is_open, OPEN, CLOSED), min(1.002 * cutoff, 1.3 * root.bound)
        plan = None
        if relaxation.ascend(fixed, multipliers, TREE.routing_iterations, cutoff, target, 0.05, 0.07).value < cutoff:
            plan = self._router.route(is_open, cutoff=cutoff, multipliers=multipliers.capacity)
        if plan is None and around is None:  # the arcs cannot quite hold the demand
            plan = self._router.route_or_widen(is_open, allowed)
            plan = plan if plan is not None and self._scope.holds(plan.is_open | is_open) else None
        if plan is not None:
            self._goal.report(plan)
