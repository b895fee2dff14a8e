"""The arc MIP on the arcs that scaling kept: the second phase of slope scaling and of the two-phase LP method."""

import math
from dataclasses import dataclass

from netdesign.kernels.graph import Mask
from netdesign.models.arc_mip import arc_mip, is_buildable
from netdesign.models.context import Context
from netdesign.models.settings import About, setting
from netdesign.models.support import Support
from netdesign.search.mip.lp_dive import dive_on_lp
from netdesign.search.mip.restricted import GAP
from netdesign.search.mip.solving import solve_design_mip
from netdesign.solvers.protocol import Status


@dataclass(frozen=True)
class SlopeFinish:
    fix_open: bool = setting(False, About("fix the arcs of the best design open, instead of leaving them free"))


@dataclass(frozen=True)
class TwoPhaseFinish:
    dives: int = setting(6, About("most dives on the MIP's LP, for first solutions; the paper has none"))


def solve_on_arcs(context: Context, kept: Mask, fixed_open: Mask | None = None, *, forcing: bool = True) -> None:
    incumbent, problem = context.incumbent, context.problem
    incumbent.enter("MIP on the kept arcs")
    if not is_buildable(problem, kept):
        incumbent.note("the arc model is too large; skipped the MIP on the kept arcs")
        return
    # The best design is a cutoff only if the model holds it; otherwise "infeasible" would have two meanings.
    best = incumbent.plan
    holds_best = best is not None and not (best.is_open & ~kept).any()
    model = arc_mip(problem, kept, fixed_open, forcing=forcing)
    outcome = solve_design_mip(context, model, gap=GAP, cutoff=incumbent.cutoff if holds_best else math.inf)
    if outcome.status is Status.INFEASIBLE and best is not None and not holds_best:
        incumbent.note("the MIP on the kept arcs was infeasible; widened to the arcs of the best design")
        solve_on_arcs(context, kept | best.is_open, forcing=forcing)
    elif outcome.status is Status.STOPPED:
        incumbent.note("the MIP on the kept arcs gave no better design in its time")


def finish_slope_scaling(context: Context, support: Support, settings: SlopeFinish) -> None:
    solve_on_arcs(context, support.ever_positive, support.positive if settings.fix_open else None, forcing=False)


def finish_two_phase(context: Context, support: Support, settings: TwoPhaseFinish) -> None:
    if settings.dives:
        dive_on_lp(context.for_share(0.7), support, settings.dives)
    solve_on_arcs(context, support.ever_positive)
