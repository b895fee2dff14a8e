"""A first solution for an arc MIP, by a dive on its LP in path form.

A commercial solver finds one at the root of the arc model. The free ones often do not get past that root.
"""

import math

import numpy as np

from netdesign.models.context import Context
from netdesign.models.path_lp import PathLp
from netdesign.models.support import POSITIVE, Support
from netdesign.scaling.loop import SCALED_LP_GAP, round_up
from netdesign.search.restricted import Restriction, restricted_branch_and_bound

CLOSED_PER_ROUND = 0.1
"""Each round closes this share of the fractional arcs: those nearest to 0."""
LAST_FRACTIONAL, AFFORDABLE_SIZE = 30, 4000
"""The dive hands over to branching at this many fractional arcs, or at this product of them and the commodities."""


def dive_on_lp(context: Context, support: Support) -> None:
    """Dive within the arcs that were ever positive, with the true costs."""
    problem = context.problem
    context.incumbent.enter("LP dive")
    lp = PathLp(context, forcing=True, design_rows=True)
    lp.set_arc_bounds(lp.lower, support.ever_positive.astype(float))
    lp.add_paths(support.paths.select(support.paths.within(support.ever_positive)))
    deadline = context.for_share(0.6).deadline
    while (point := lp.solve(deadline, gap=SCALED_LP_GAP, insist=False)) is not None and point.serves_all:
        support = Support(point.y, support.ever_positive, lp.paths)
        fractional = np.flatnonzero((point.y > POSITIVE) & (point.y < 1 - POSITIVE))
        if len(fractional) <= max(LAST_FRACTIONAL, AFFORDABLE_SIZE // problem.commodity_count) or deadline.passed:
            break
        upper = lp.upper.copy()
        upper[fractional[np.argsort(point.y[fractional])[: math.ceil(CLOSED_PER_ROUND * len(fractional))]]] = 0.0
        lp.set_arc_bounds(lp.lower, upper)
    round_up(context, support)
    restricted_branch_and_bound(context, support, Restriction())
