"""Local branching on the strong arc model over all arcs (Katayama 2012)."""

from dataclasses import dataclass

import numpy as np

from netdesign.core.context import Context
from netdesign.core.scope import Scope
from netdesign.core.settings import About, setting
from netdesign.core.support import Support
from netdesign.mip.solving import one_of_many
from netdesign.published.branching.arc_mips import ArcMips, can_solve


@dataclass(frozen=True)
class LocalBranching:
    radius: int = setting(10, About("most arcs that a move changes", "M", "10", 1))
    search_seconds: float = setting(300.0, About("time limit of one MIP", "T", "300, 600 or 900"))


def local_branching(context: Context, support: Support, settings: LocalBranching) -> None:
    """The paper stops at a MIP that finds nothing in `T`. One that our overall limit cut shorter is tried again.

    For the same reason, a ball is excluded only once it has been searched to the end, or for all of `T`.
    """
    incumbent, problem = context.incumbent, context.problem
    incumbent.enter("local branching")
    incumbent.start_from_reserve("local branching")
    if incumbent.plan is None:
        return
    unsearched = Scope(problem.may_open, problem.must_open)
    if not can_solve(context, unsearched):
        incumbent.note("the arc model is too large; skipped local branching")
        return
    mips, stretch = ArcMips(context, unsearched, support.paths), 1
    for _ in context.rounds(10**9):
        if context.deadline.passed or incumbent.is_optimal:
            return
        centre, limited = incumbent.plan.is_open, one_of_many(context, settings.search_seconds, stretch)
        was_cut_short = context.iterations is None and limited.deadline.left < 0.95 * settings.search_seconds
        # The cutoff excludes the centre itself, which can then be the MIP's start.
        outcome = mips.solve(limited, unsearched.with_distance(centre, 0, settings.radius), incumbent.cutoff)
        is_searched = outcome.is_complete or not was_cut_short
        if is_searched and outcome.plan is None:
            return
        if is_searched:
            unsearched = unsearched.with_distance(centre, settings.radius + 1, np.inf)
        stretch = 2 * stretch if outcome.plan is None else 1
