"""MIP neighbourhood search (Katayama 2020, 2025)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from netdesign.kernels.graph import Mask
from netdesign.models.arc_mip import arc_mip, is_buildable
from netdesign.models.context import Context
from netdesign.models.settings import About, setting
from netdesign.models.support import Support
from netdesign.search.mip.restricted import GAP
from netdesign.search.mip.solving import one_of_many, solve_design_mip
from netdesign.solvers.protocol import Mip, Status


@dataclass(frozen=True)
class Neighbourhood:
    max_closed: int = setting(50, About("most open arcs that a move closes", "M", "50; 5 on large networks"))
    closed_shrink: float = setting(2.0, About("divides M after a MIP that found nothing", "gamma", "2", 1.001))
    limit_opened: bool = setting(False, About("add the row that limits how many arcs a move opens"))
    max_opened: int = setting(10, About("most arcs that a move opens, with limit_opened", "Q", "10"))
    opened_shrink: float = setting(1.0, About("divides Q after a MIP that found nothing", "sigma", "1", 1))
    any_change: bool = setting(False, About("require that some arc changes, instead of that some arc closes"))
    search_seconds: float = setting(
        100.0, About("time limit of one MIP", "T", "100, 500 or 1000; 750 on large networks")
    )


def with_neighbourhood(mip: Mip, centre: Mask, settings: Neighbourhood) -> Mip:
    """The MIP, restricted to the neighbours of the design that opens `centre`."""
    count = int(centre.sum())
    mip = mip.with_rows([centre], count - settings.max_closed, np.inf if settings.any_change else count - 1)
    if settings.any_change:
        mip = mip.with_rows([np.where(centre, -1.0, 1.0)], 1 - count, np.inf)
    if settings.limit_opened:
        mip = mip.with_rows([~centre], -np.inf, settings.max_opened)
    return mip


def shrunk(settings: Neighbourhood) -> Neighbourhood:
    return replace(
        settings,
        max_closed=math.floor(settings.max_closed / settings.closed_shrink),
        max_opened=math.floor(settings.max_opened / settings.opened_shrink),
    )


def neighbourhood_search(context: Context, support: Support, settings: Neighbourhood) -> None:
    incumbent = context.incumbent
    incumbent.enter("neighbourhood search")
    if incumbent.plan is None:
        return
    kept = support.positive | incumbent.plan.is_open
    if not is_buildable(context.problem, kept):
        incumbent.note("the arc model is too large; skipped the neighbourhood search")
        return
    model = arc_mip(context.problem, kept)
    for _ in context.rounds(10**9):
        if settings.max_closed == 0 or context.deadline.passed or incumbent.is_optimal:
            return
        nearby = replace(model, mip=with_neighbourhood(model.mip, incumbent.plan.is_open, settings))
        limited = one_of_many(context, settings.search_seconds)
        outcome = solve_design_mip(limited, nearby, cutoff=incumbent.cutoff, gap=GAP)
        if outcome.status is Status.INFEASIBLE:
            return
        if not outcome.improved:
            settings = shrunk(settings)
