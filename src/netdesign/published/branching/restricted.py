"""Restricted branch-and-bound: the path MIP with the true costs and capacities, on what scaling generated."""

import math
from dataclasses import dataclass, replace

from netdesign.bounds.tree.scopes import solve_scope_by_tree, tree_applies
from netdesign.core.context import Context
from netdesign.core.paths import Paths
from netdesign.core.scope import Scope
from netdesign.core.settings import About, setting
from netdesign.core.support import Support
from netdesign.mip.path_mip import path_mip
from netdesign.mip.solving import GAP, Outcome, solve_design_mip
from netdesign.published.branching.arc_mips import can_solve, solve_arc_mip
from netdesign.published.branching.cores import NARROW_SHARE, cores_fit
from netdesign.published.branching.largest_first import route_largest_first
from netdesign.published.branching.regions import regions_apply
from netdesign.solvers.protocol import Status, has_own_tree


@dataclass(frozen=True)
class Restriction:
    epsilon: float = setting(0.001, About("arcs with y up to this are closed", "eps", "0.001 or 0.01", most=0.5))
    fix_open: bool = setting(False, About("fix the arcs with y of 1 - eps or more open"))
    branching_seconds: float = setting(math.inf, About("time limit of one restricted branch-and-bound"))


def restricted_scope(support: Support, settings: Restriction) -> Scope:
    return Scope(support.y > settings.epsilon, (support.y >= 1 - settings.epsilon) & settings.fix_open)


def branch_on_paths(context: Context, scope: Scope, paths: Paths, cutoff: float = math.inf) -> Outcome:
    """Any arc may open empty, for the balance."""
    problem, best = context.problem, context.incumbent.plan
    if tree_applies(context):
        wider = replace(scope, allowed=scope.allowed | problem.variant.balanced)
        return solve_scope_by_tree(context, wider, cutoff, carrying=scope.allowed | problem.must_open)
    model = path_mip(
        problem, paths if best is None else Paths.join([paths, best.paths]), scope.fixed_open, scope.allowed
    )
    return solve_design_mip(context, model, cutoff=cutoff, start=best, gap=GAP, cuts=problem.variant.single_path)


def _in_regions(context: Context, scope: Scope, support: Support) -> Outcome:
    """The arc MIP from a design that routes the largest demands first, over the arcs that scaling likes best."""
    for arcs in (support.positive, support.ever_positive, context.problem.may_open):
        usable = arcs | context.problem.must_open
        paths = support.paths.select(support.paths.within(usable))
        if (plan := route_largest_first(context.for_share(NARROW_SHARE), usable, paths)) is not None:
            context.incumbent.offer(plan)
            wider = Scope(scope.allowed | usable, context.problem.must_open)
            outcome = solve_arc_mip(context, wider, support.paths)
            return Outcome.of(outcome.plan or plan, outcome.bound, outcome.is_complete)
    return Outcome.of(None, 0.0, False)


def restricted_branch_and_bound(context: Context, support: Support, settings: Restriction) -> None:
    """Solve the restricted MIP, and widen it for as long as it is infeasible, or no single paths are found for it."""
    incumbent, problem, scope = context.incumbent, context.problem, restricted_scope(support, settings)
    incumbent.enter("restricted branch-and-bound")
    context = context.for_seconds(settings.branching_seconds)
    share = NARROW_SHARE if problem.variant.single_path else 1.0
    by_regions = regions_apply(problem) and cores_fit(problem) and not has_own_tree(context.backend)

    def on_paths(scope: Scope) -> Outcome:
        outcome = branch_on_paths(context.for_share(share), scope, support.paths)
        if share < 1 and outcome.status is Status.FEASIBLE and context.iterations is None:
            # From that design, for the rest of the time.
            (solve_arc_mip if by_regions else branch_on_paths)(context, scope, support.paths)
        return outcome

    def needs_widening(outcome: Outcome) -> bool:
        return outcome.status is Status.INFEASIBLE or (share < 1 and outcome.status is Status.STOPPED)

    if needs_widening(outcome := on_paths(scope)):
        incumbent.note("the restricted MIP had no design; widened to every arc that was ever positive")
        scope = replace(scope, allowed=support.ever_positive)
        if not by_regions or outcome.status is Status.INFEASIBLE:  # else a larger path MIP would find none either
            outcome = on_paths(scope)
        if by_regions and outcome.status is Status.STOPPED:
            outcome = _in_regions(context, scope, support)
    whole = Scope(problem.may_open, problem.must_open)
    if needs_widening(outcome) and can_solve(context, whole):
        incumbent.note("the restricted MIP had no design; widened to all arcs and paths")
        if (
            not by_regions
            or outcome.status is Status.STOPPED
            or not (outcome := _in_regions(context, whole, support)).plan
        ):
            outcome = solve_arc_mip(context, whole, support.paths)
    if outcome.status is Status.STOPPED:
        incumbent.note("the restricted MIP gave no design in its time")
