"""The strong arc model, handed whole to the solver. Its bound holds for the whole problem."""

import math
from typing import Any

from netdesign.models.arc_mip import arc_mip, is_buildable
from netdesign.models.context import Context
from netdesign.models.incumbent import InfeasibleError
from netdesign.search.shortfall import explain_by_mip
from netdesign.search.solving import solve_design_mip
from netdesign.solvers.protocol import Status


def solve_whole(context: Context, cutoff: float = math.inf, step: str = "whole MIP", **options: Any) -> None:
    incumbent, problem = context.incumbent, context.problem
    incumbent.enter(step)
    if not is_buildable(problem, problem.may_open):
        incumbent.note("the arc model is too large; skipped the whole MIP")
        return
    outcome = solve_design_mip(context, arc_mip(problem, problem.may_open), cutoff=cutoff, **options)
    if outcome.status is not Status.INFEASIBLE:
        incumbent.raise_bound(min(outcome.bound, cutoff))
    elif math.isfinite(cutoff):
        incumbent.raise_bound(cutoff)
    elif incumbent.plan is None:
        raise InfeasibleError(explain_by_mip(context))
