"""Local branching on the strong arc model over all arcs (Katayama 2012)."""

from dataclasses import dataclass, replace

import numpy as np

from netdesign.kernels.graph import Mask
from netdesign.models.arc_mip import arc_mip, is_buildable
from netdesign.models.context import Context
from netdesign.models.settings import About, setting
from netdesign.search.mip.restricted import GAP
from netdesign.search.mip.solving import one_of_many, solve_design_mip
from netdesign.solvers.protocol import Mip


@dataclass(frozen=True)
class LocalBranching:
    radius: int = setting(10, About("most arcs that a move changes", "M", "10", 1))
    search_seconds: float = setting(300.0, About("time limit of one MIP", "T", "300, 600 or 900"))


def with_distance(mip: Mip, centre: Mask, least: float, most: float) -> Mip:
    """The MIP, restricted to designs whose Hamming distance from `centre` is in this range."""
    count = int(centre.sum())
    return mip.with_rows([np.where(centre, -1.0, 1.0)], least - count, most - count)


def local_branching(context: Context, settings: LocalBranching) -> None:
    incumbent, problem = context.incumbent, context.problem
    incumbent.enter("local branching")
    if incumbent.plan is None:
        return
    if not is_buildable(problem, problem.may_open):
        incumbent.note("the arc model is too large; skipped local branching")
        return
    model = arc_mip(problem, problem.may_open)
    for _ in context.rounds(10**9):
        centre = incumbent.plan.is_open
        ball = replace(model, mip=with_distance(model.mip, centre, 1, settings.radius))
        limited = one_of_many(context, settings.search_seconds)
        if not solve_design_mip(limited, ball, cutoff=incumbent.cutoff, gap=GAP).improved:
            return
        model = replace(model, mip=with_distance(model.mip, centre, settings.radius + 1, np.inf))
