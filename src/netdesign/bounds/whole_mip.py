"""The strong arc model, handed whole to the solver. Its bound holds for the whole problem."""

import math
from typing import Any

from netdesign.bounds.slots.discovery import discover
from netdesign.bounds.tree.scopes import solve_scope_by_tree, tree_applies
from netdesign.core.context import Context
from netdesign.core.incumbent import PROOF_GAP, Incumbent, InfeasibleError
from netdesign.core.plan import Plan
from netdesign.core.scope import Scope
from netdesign.infeasibility.rule_witness import explain_infeasible
from netdesign.mip.solving import solve_design_mip
from netdesign.mip.state_mip import relaxed_limits
from netdesign.mip.whole import has_whole_mip, whole_mip
from netdesign.solvers.protocol import Status

GAP_SHARE = 0.999
"""The solver stops a little inside the gap that was asked for, whether it divides by the bound or by the cost."""


def gap_of(incumbent: Incumbent) -> dict[str, Any]:
    """The option that stops a solver at the gap that the user has asked for."""
    return {"gap": GAP_SHARE * incumbent.gap / (1 + incumbent.gap)} if incumbent.gap else {}


def solve_whole(context: Context, cutoff: float = math.inf, step: str = "whole MIP", **options: Any) -> Plan | None:
    incumbent, problem, options = context.incumbent, context.problem, options | gap_of(context.incumbent)
    allowed, fixed_open = problem.may_open, problem.must_open
    incumbent.enter(step)
    if problem.clock is not None:
        discover(context)
        return incumbent.plan
    by_tree = tree_applies(context) and not options.get("light")  # a light MIP is a part of auto, which has its tree
    if not by_tree and not has_whole_mip(problem):
        incumbent.note("the arc model is too large; skipped the whole MIP")
        return None
    if not options.get("light") and (relaxed := relaxed_limits(problem)):
        incumbent.note(
            f"the limits of {relaxed} demands are too wide for the model; designs that break them were dropped"
        )
    if by_tree:
        outcome = solve_scope_by_tree(context, Scope(allowed, fixed_open), cutoff, options.get("gap", PROOF_GAP))
    else:
        start = incumbent.plan if cutoff == math.inf else None
        outcome = solve_design_mip(context, whole_mip(problem), cutoff=cutoff, start=start, **options)
    if outcome.status is Status.INFEASIBLE and cutoff == math.inf and incumbent.plan is None:
        raise InfeasibleError(explain_infeasible(context))
    if outcome.status is not Status.INFEASIBLE or cutoff < math.inf:
        incumbent.raise_bound(min(outcome.bound, cutoff))
    return outcome.plan
