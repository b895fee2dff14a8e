"""MIP neighbourhood search (Katayama 2020, 2025)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from netdesign.bounds.tree.scopes import tree_applies
from netdesign.core.context import Context
from netdesign.core.paths import Paths
from netdesign.core.scope import Scope
from netdesign.core.settings import About, setting
from netdesign.core.support import Support
from netdesign.kernels.graph import Mask
from netdesign.mip.solving import one_of_many
from netdesign.published.branching.arc_mips import ArcMips, can_solve
from netdesign.published.branching.guided_mips import guide_applies
from netdesign.solvers.protocol import Status

LOOSE_GAP = 0.15
"""With the design this far above the bound, guided cores find better designs than the tree."""


@dataclass(frozen=True)
class Neighbourhood:
    max_closed: int = setting(50, About("most open arcs that a move closes", "M", "50; 5 on large networks"))
    closed_shrink: float = setting(2.0, About("divides M after a MIP that found nothing", "gamma", "2", 1.001))
    limit_opened: bool = setting(False, About("add the row that limits how many arcs a move opens"))
    max_opened: int = setting(10, About("most arcs that a move opens, with limit_opened", "Q", "10"))
    opened_shrink: float = setting(1.0, About("divides Q after a MIP that found nothing", "sigma", "1", 1))
    any_change: bool = setting(True, About("let a move only open arcs; the paper requires that some arc closes"))
    widen: bool = setting(
        True, About("once the last LP's arcs hold nothing better, search all that were ever positive")
    )
    path_arcs: bool = setting(False, About("also search the arcs of all paths that scaling generated"))
    search_seconds: float = setting(
        100.0, About("time limit of one MIP", "T", "100, 500 or 1000; 750 on large networks")
    )


def around(scope: Scope, centre: Mask, settings: Neighbourhood) -> Scope:
    """The neighbours of the design that opens `centre`. With `any_change`, only the cutoff excludes the centre."""
    count = int(centre.sum())
    scope = scope.with_row(centre, count - settings.max_closed, np.inf if settings.any_change else count - 1)
    return scope.with_row(~centre, -np.inf, settings.max_opened) if settings.limit_opened else scope


def shrunk(settings: Neighbourhood) -> Neighbourhood:
    closed, opened = settings.max_closed / settings.closed_shrink, settings.max_opened / settings.opened_shrink
    return replace(settings, max_closed=math.floor(closed), max_opened=math.floor(opened))


def _is_loose(context: Context) -> bool:
    return context.incumbent.cost > (1 + LOOSE_GAP) * context.incumbent.bound


def _search(context: Context, kept: Scope, paths: Paths, settings: Neighbourhood) -> bool:
    """Returns whether it ended with the proof that the neighbourhood has no better design."""
    incumbent, mips = context.incumbent, ArcMips(context, kept, paths, is_loose=_is_loose(context))
    for _ in context.rounds(10**9):
        if incumbent.plan is None or settings.max_closed == 0 or context.deadline.passed or incumbent.is_optimal:
            break
        nearby = around(kept, incumbent.plan.is_open, settings)
        outcome = mips.solve(one_of_many(context, settings.search_seconds), nearby, incumbent.cutoff)
        if outcome.status is Status.INFEASIBLE:
            return True
        if outcome.plan is None:
            settings = shrunk(settings)
    return False


def neighbourhood_search(context: Context, support: Support, settings: Neighbourhood) -> None:
    incumbent = context.incumbent
    incumbent.enter("neighbourhood search")
    incumbent.start_from_reserve("neighbourhood search")
    sets, widest = [support.positive], support.kept(settings.path_arcs)
    if (settings.widen or settings.path_arcs) and (widest & ~support.positive).any():
        # With the relaxation to lead the search, more arcs cost it little time.
        is_led = tree_applies(context) or guide_applies(context)
        sets = [widest] if is_led else [*sets, widest]
    for arcs in sets:
        if incumbent.plan is None:
            return
        kept = Scope(arcs | incumbent.plan.is_open, context.problem.must_open)
        if not can_solve(context, kept):
            incumbent.note("the arc model is too large; skipped the neighbourhood search")
            return
        if not _search(context, kept, Paths.join([support.paths, incumbent.plan.paths]), settings):
            return
