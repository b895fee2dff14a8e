"""The arc MIP on the arcs that scaling kept: the second phase of slope scaling and of the two-phase LP method."""

import math
from dataclasses import dataclass, replace

from netdesign.core.context import Context
from netdesign.core.paths import Paths
from netdesign.core.scope import Scope
from netdesign.core.settings import About, setting
from netdesign.core.support import Support
from netdesign.published.branching.arc_mips import can_solve, solve_arc_mip
from netdesign.published.branching.lp_dive import dive_on_lp
from netdesign.solvers.protocol import Status


@dataclass(frozen=True)
class SlopeFinish:
    fix_open: bool = setting(False, About("fix the arcs of the best design open, instead of leaving them free"))


@dataclass(frozen=True)
class TwoPhaseFinish:
    dives: int = setting(
        0, About("most dives on the MIP's LP, which give it a start; the paper has none", is_addition=True)
    )


def solve_on_arcs(context: Context, kept: Scope, paths: Paths) -> None:
    """The model is the strong one, also where a paper has the weak one, whose optimum is the same."""
    incumbent, problem = context.incumbent, context.problem
    incumbent.enter("MIP on the kept arcs")
    if not can_solve(context, kept):
        incumbent.note("the arc model is too large; skipped the MIP on the kept arcs")
        return
    # The best design is a cutoff only if the model holds it; otherwise "infeasible" would have two meanings.
    best = incumbent.plan
    cutoff = incumbent.cutoff if best is not None and not (best.is_open & ~kept.allowed).any() else math.inf
    outcome = solve_arc_mip(context, kept, paths, cutoff)
    if outcome.status is Status.INFEASIBLE and cutoff == math.inf and (problem.may_open & ~kept.allowed).any():
        incumbent.note("the MIP on the kept arcs was infeasible; widened to all arcs")
        solve_on_arcs(context, replace(kept, allowed=problem.may_open), paths)
    elif not outcome.is_complete and outcome.plan is None:
        incumbent.note("the MIP on the kept arcs gave no better design in its time")


def finish_slope_scaling(context: Context, support: Support, settings: SlopeFinish) -> None:
    solve_on_arcs(context, Scope(support.ever_positive, support.positive & settings.fix_open), support.paths)


def finish_two_phase(context: Context, support: Support, settings: TwoPhaseFinish) -> None:
    if settings.dives and (net := context.for_safety_net()) is not None:
        dive_on_lp(net.for_share(0.7), support, settings.dives)
        context.incumbent.start_from_reserve("MIP on the kept arcs")
    solve_on_arcs(context, Scope(support.ever_positive, context.problem.must_open), support.paths)
