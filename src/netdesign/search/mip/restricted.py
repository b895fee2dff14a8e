"""Restricted branch-and-bound: the path MIP with the true costs and capacities, on what scaling generated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from netdesign.models.context import Context
from netdesign.models.design_mip import DesignMip
from netdesign.models.path_mip import path_mip
from netdesign.models.paths import Paths
from netdesign.models.routing import complete_design
from netdesign.models.settings import About, setting
from netdesign.models.support import Support
from netdesign.search.mip.solving import solve_design_mip
from netdesign.solvers.protocol import Status

GAP = 1e-4
"""The relative gap at which the papers' solvers stop."""


@dataclass(frozen=True)
class Restriction:
    epsilon: float = setting(0.001, About("arcs with y up to this are closed", "eps", "0.001 or 0.01", most=0.5))
    fix_open: bool = setting(False, About("fix the arcs with y of 1 - eps or more open"))
    branching_seconds: float = setting(math.inf, About("time limit of one restricted branch-and-bound"))


def restricted_mip(context: Context, support: Support, settings: Restriction) -> DesignMip:
    fixed_open = (support.y >= 1 - settings.epsilon) & settings.fix_open
    return path_mip(context.problem, support.paths, fixed_open, support.y > settings.epsilon)


def _wider_mips(context: Context, support: Support, settings: Restriction) -> Iterator[tuple[str, DesignMip]]:
    problem = context.problem
    fixed_open = (support.y >= 1 - settings.epsilon) & settings.fix_open
    yield "every arc that was ever positive", path_mip(problem, support.paths, fixed_open, support.ever_positive)
    plans = [complete_design(context, support.positive, support.paths), context.incumbent.plan]
    paths = Paths.join([support.paths, *(plan.paths for plan in plans if plan is not None)])
    yield "all arcs and the paths of a feasible design", path_mip(problem, paths, problem.must_open, problem.may_open)


def restricted_branch_and_bound(context: Context, support: Support, settings: Restriction) -> None:
    """Solve the restricted MIP, and widen it for as long as it is infeasible."""
    incumbent = context.incumbent
    incumbent.enter("restricted branch-and-bound")
    context = context.for_seconds(settings.branching_seconds)
    outcome = solve_design_mip(context, restricted_mip(context, support, settings), gap=GAP)
    wider = _wider_mips(context, support, settings)
    while outcome.status is Status.INFEASIBLE and (step := next(wider, None)):
        incumbent.note(f"the restricted MIP was infeasible; widened to {step[0]}")
        outcome = solve_design_mip(context, step[1], gap=GAP)
    if outcome.plan is None:
        incumbent.note("the restricted MIP gave no design in its time; went on from the best design so far")
