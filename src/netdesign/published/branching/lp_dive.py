"""Part of the safety net: a start for an arc MIP, by dives on its LP in path form."""

import math

import numpy as np

from netdesign.core.context import Context
from netdesign.core.scope import Scope
from netdesign.core.support import POSITIVE, Support
from netdesign.published.branching.cores import lp_on
from netdesign.published.branching.restricted import Restriction, branch_on_paths, restricted_scope
from netdesign.published.scaling.loop import SCALED_LP_GAP
from netdesign.routing.path_lp import PathLp

OPENED_PER_ROUND = 0.05
"""Each round fixes this share of the fractional arcs open: those nearest to 1, after some noise."""
NOISE = 0.1
LAST_FRACTIONAL = 20
"""The dive hands over to branching at this many fractional arcs."""


def dive_on_lp(context: Context, support: Support, dives: int) -> None:
    """Dive within the arcs that were ever positive, with the true costs."""
    problem, incumbent = context.problem, context.incumbent
    incumbent.enter("LP dive")
    lp = lp_on(context, Scope(support.ever_positive, problem.must_open), support.paths)
    for dive in context.rounds(dives):
        if context.deadline.passed or incumbent.is_optimal:
            return
        lp.set_arc_bounds(problem.must_open.astype(float), lp.upper)
        support = _dive(context.for_share(0.8), lp, support, NOISE if dive else 0.0)
        branch_on_paths(
            context.for_share(0.5), restricted_scope(support, Restriction()), support.paths, incumbent.cutoff
        )


def _dive(context: Context, lp: PathLp, support: Support, noise: float) -> Support:
    preference = context.rng.normal(0, noise, len(support.y))
    while (point := lp.solve(context.deadline, gap=SCALED_LP_GAP)) is not None:
        support = Support(point.y, support.ever_positive, lp.paths)
        fractional = np.flatnonzero((point.y > POSITIVE) & (point.y < 1 - POSITIVE))
        if len(fractional) <= LAST_FRACTIONAL or context.deadline.passed:
            break
        lower = lp.lower.copy()
        order = np.argsort(-(point.y + preference)[fractional], kind="stable")
        lower[fractional[order[: math.ceil(OPENED_PER_ROUND * len(fractional))]]] = 1.0
        lp.set_arc_bounds(lower, lp.upper)
    return support
