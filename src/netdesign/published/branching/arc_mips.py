"""Solves the strong arc model on a set of arcs, once or under changing rows: in the tree, or by a library."""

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
from netdesign.published.branching.cores import (
    LP_GAP,
    NARROW_SHARE,
    Cores,
    cores_fit,
    solve_in_cores,
    strong_lp,
    with_scope_rows,
)
from netdesign.published.branching.guided_mips import GuidedMips, guide_applies
from netdesign.published.branching.regions import improve_in_regions, regions_apply

LP_SHARE = 0.4
SPLIT_SHARE, PACKING_GAP = 0.35, 1e-3
TRIAL_SHARE, LOOSE_TREE = 0.15, 0.08
"""A tree whose design is so far above its bound after this share of the time prunes nothing. Guided cores go on."""


def can_solve(context: Context, scope: Scope) -> bool:
    return tree_applies(context) or is_buildable(context.problem, scope.allowed)


class ArcMips:
    """Solves the arc model for `widest` and for narrower scopes. `paths` are a start for its LP.

    A model that `is_loose` goes to a library even where there is the tree.
    """

    def __init__(self, context: Context, widest: Scope, paths: Paths, is_loose: bool = False) -> None:
        problem, self._cores = context.problem, None
        is_guided = guide_applies(context) and (is_loose or not tree_applies(context))
        self._guided = GuidedMips(paths) if is_guided else None
        if cores_fit(problem) and not is_guided and not tree_applies(context):
            point = strong_lp(context.for_share(LP_SHARE), widest, paths, LP_GAP)
            self._cores = None if point is None else Cores(problem, widest, point)

    def solve(self, context: Context, scope: Scope, cutoff: float = math.inf) -> Outcome:
        """The best design of the scope below the cutoff. The search begins near the incumbent."""
        if self._guided is not None:
            return self._guided.solve(context, scope, cutoff)
        if tree_applies(context):
            return solve_scope_by_tree(context, scope, cutoff)
        if context.deadline.passed:
            return Outcome.of(None, 0.0, False)
        if self._cores is None:
            model = with_scope_rows(arc_mip(context.problem, scope.allowed, scope.fixed_open), scope)
            return solve_design_mip(context, model, cutoff=cutoff, start=context.incumbent.plan, gap=GAP)
        return solve_in_cores(context, self._cores, scope, cutoff)


def _pack_split_design(context: Context, scope: Scope) -> Plan | None:
    """The native back end's first try on single paths: the tree chooses arcs, and a MIP routes and may add others."""
    if (split := split_design(context.for_share(SPLIT_SHARE), scope)) is None:
        return None
    around = replace(scope, fixed_open=scope.fixed_open | split.is_open)
    if (point := strong_lp(context, around, split.paths, LP_GAP)) is None:
        return None
    cores = Cores(context.problem, around, point)
    for factor in cores.factors(small=True):
        model, is_whole = cores.model(around, math.inf, factor)
        plan = solve_design_mip(context.for_share(NARROW_SHARE), model, gap=PACKING_GAP).plan
        if plan is not None or is_whole or context.deadline.passed:
            break
    return plan


def _by_tree_unless_loose(context: Context, scope: Scope, paths: Paths, cutoff: float) -> Outcome:
    trial = context.for_share(TRIAL_SHARE).deadline
    first = solve_scope_by_tree(
        context, scope, cutoff, gives_up=lambda cost, bound: cost > (1 + LOOSE_TREE) * bound and trial.passed
    )
    if first.is_complete or context.deadline.passed or context.iterations is not None:
        return first
    cutoff = cutoff if first.plan is None else first.plan.cost * (1 - PROOF_GAP)
    outcome = ArcMips(context, scope, paths, is_loose=True).solve(context, scope, cutoff)
    return Outcome.of(outcome.plan or first.plan, max(first.bound, outcome.bound), outcome.is_complete)


def solve_arc_mip(context: Context, scope: Scope, paths: Paths, cutoff: float = math.inf) -> Outcome:
    """Solves one MIP that is not part of a series. Its scope has no rows."""
    if tree_applies(context) and guide_applies(context):
        return _by_tree_unless_loose(context, scope, paths, cutoff)
    found = _pack_split_design(context.for_share(NARROW_SHARE), scope)
    best = context.incumbent.plan
    starts = [plan for plan in (found, best) if plan is not None and scope.holds(plan.is_open | scope.fixed_open)]
    if starts and regions_apply(context.problem):
        improved = improve_in_regions(context, scope, min(starts, key=lambda plan: plan.cost))
        found = found if improved is best else improved
    if found is None or found.cost >= cutoff:
        return ArcMips(context, scope, paths).solve(context, scope, cutoff)
    outcome = ArcMips(context, scope, paths).solve(context, scope, found.cost * (1 - PROOF_GAP))
    return Outcome.of(outcome.plan or found, outcome.bound, outcome.is_complete)
