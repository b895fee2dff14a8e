"""Solves the strong arc model on a set of arcs, once or under changing rows: in the tree, or in growing cores."""

import math
from dataclasses import replace

from netdesign.bounds.tree.scopes import solve_scope_by_tree, split_design, tree_applies
from netdesign.core.context import Context
from netdesign.core.incumbent import PROOF_GAP
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan
from netdesign.core.scope import Scope
from netdesign.mip.arc_mip import arc_mip, is_buildable
from netdesign.mip.solving import GAP, Outcome, solve_design_mip
from netdesign.published.branching.cores import Cores, with_scope_rows
from netdesign.routing.path_lp import LpPoint, PathLp
from netdesign.solvers.protocol import Status

MOST_PAIRS = 2e7
"""With more pairs of a commodity and an arc, the cores' tables would take gigabytes."""
LP_GAP, LP_SHARE = 2e-4, 0.4
SPLIT_SHARE, PACKING_GAP = 0.35, 1e-3
NARROW_SHARE = 0.5
"""A MIP that a wider one can follow gets this share of the time left."""


def lp_on(context: Context, scope: Scope, paths: Paths) -> PathLp:
    """The LP with the true costs and capacities on the scope's arcs. It begins with the `paths` that keep to them."""
    lp, (is_open, usable) = PathLp(context, forcing=True, design_rows=True), scope.arcs(context.problem)
    lp.set_arc_bounds(is_open.astype(float), usable.astype(float))
    lp.add_paths(paths.select(paths.within(usable)))
    return lp


def strong_lp(context: Context, scope: Scope, paths: Paths, gap: float = -math.inf) -> LpPoint | None:
    return lp_on(context, scope, paths).solve(context.deadline, gap=gap)


def can_solve(context: Context, scope: Scope) -> bool:
    return tree_applies(context) or is_buildable(context.problem, scope.allowed)


class ArcMips:
    """Solves the arc model for `widest` and for narrower scopes. `paths` are a start for its LP."""

    def __init__(self, context: Context, widest: Scope, paths: Paths) -> None:
        problem, self._cores = context.problem, None
        if not tree_applies(context) and problem.commodity_count * problem.arc_count <= MOST_PAIRS:
            point = strong_lp(context.for_share(LP_SHARE), widest, paths, LP_GAP)
            self._cores = None if point is None else Cores(problem, widest, point)

    def solve(self, context: Context, scope: Scope, cutoff: float = math.inf) -> Outcome:
        """The best design of the scope below the cutoff. The incumbent is the start, if the scope holds it."""
        if tree_applies(context):
            return solve_scope_by_tree(context, scope, cutoff)
        if self._cores is None:
            model = with_scope_rows(arc_mip(context.problem, scope.allowed, scope.fixed_open), scope)
            return solve_design_mip(context, model, cutoff=cutoff, start=context.incumbent.plan, gap=GAP)
        return self._solve_in_cores(context, self._cores, scope, cutoff)

    @staticmethod
    def _solve_in_cores(context: Context, cores: Cores, scope: Scope, cutoff: float) -> Outcome:
        found, is_done = None, False
        # On single paths the solver must first find a packing at all, and more columns can make that easier.
        packs = context.problem.variant.single_path
        has_start = context.incumbent.plan is not None
        if not has_start and not packs and cores.reduction.bound < cutoff:  # a first design comes sooner on fewer arcs
            narrow = replace(scope, allowed=scope.allowed & cores.used)
            model, _ = cores.model(narrow, cutoff, next(cores.factors()), None)
            found = solve_design_mip(context.for_share(NARROW_SHARE), model, cutoff=cutoff, gap=GAP, cuts=False).plan
            cutoff = cutoff if found is None else found.cost * (1 - PROOF_GAP)
        for factor in cores.factors(small=packs and has_start):
            if is_done := cores.reduction.bound >= cutoff:
                break
            best = found or context.incumbent.plan
            model, is_whole = cores.model(scope, cutoff * (1 + GAP), factor, best)  # so that it still admits the start
            limited = context.for_share(NARROW_SHARE) if packs and not is_whole else context
            outcome = solve_design_mip(limited, model, cutoff=cutoff, start=best, gap=GAP, cuts=packs)
            if outcome.plan is not None and outcome.plan.cost < cutoff:
                found, cutoff = outcome.plan, outcome.plan.cost * (1 - PROOF_GAP)
            is_done = is_whole and outcome.is_complete
            if is_whole or context.deadline.passed or not (outcome.is_complete or packs):
                break
        if found is None:
            return Outcome(Status.INFEASIBLE if is_done else Status.STOPPED, cores.reduction.bound, None)
        return Outcome(Status.OPTIMAL if is_done else Status.FEASIBLE, cores.reduction.bound, found)


def _pack_split_design(context: Context, scope: Scope) -> Plan | None:
    """The native back end's first try on single paths: the tree chooses arcs, and a MIP routes and may add others."""
    if (split := split_design(context.for_share(SPLIT_SHARE), scope)) is None:
        return None
    around = replace(scope, fixed_open=scope.fixed_open | split.is_open)
    if (point := strong_lp(context, around, split.paths, LP_GAP)) is None:
        return None
    cores = Cores(context.problem, around, point)
    for factor in cores.factors(small=True):
        model, is_whole = cores.model(around, math.inf, factor, None)
        plan = solve_design_mip(context.for_share(NARROW_SHARE), model, gap=PACKING_GAP).plan
        if plan is not None or is_whole or context.deadline.passed:
            break
    return plan


def solve_arc_mip(context: Context, scope: Scope, paths: Paths, cutoff: float = math.inf) -> Outcome:
    """Solves one MIP that is not part of a series."""
    if (packed := _pack_split_design(context.for_share(NARROW_SHARE), scope)) is None or packed.cost >= cutoff:
        return ArcMips(context, scope, paths).solve(context, scope, cutoff)
    outcome = ArcMips(context, scope, paths).solve(context, scope, packed.cost * (1 - PROOF_GAP))
    return Outcome(Status.OPTIMAL if outcome.is_complete else Status.FEASIBLE, outcome.bound, outcome.plan or packed)
