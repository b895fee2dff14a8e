"""Slope scaling (Crainic, Gendron and Hernu 2004).

Without forcing rows an arc's `y` is its flow over its capacity, so the working fixed cost `rho * C`
charges `rho` a unit of flow, and the path LP is the paper's multicommodity flow LP.
"""

from dataclasses import dataclass

import numpy as np

from netdesign.core.context import Context
from netdesign.core.plan import make_plan
from netdesign.core.settings import About, setting
from netdesign.core.support import Support
from netdesign.kernels.graph import Floats
from netdesign.published.scaling.loop import WORKING_RANGE, scaling_rounds
from netdesign.routing.path_lp import LpPoint, PathLp


@dataclass(frozen=True)
class SlopeScaling:
    max_rounds: int = setting(100, About("most scaling rounds; it stops sooner once the flows repeat", least=1))


def next_slopes(working: Floats, filling: Floats, true: Floats) -> Floats:
    """`rho = f / flow` on arcs with flow, as working fixed costs; `filling` is the flow over the capacity."""
    return np.where(filling > 0, true / np.maximum(filling, 1 / WORKING_RANGE), working)


def _filling(context: Context, point: LpPoint) -> Floats:
    filling = point.paths.loads(context.problem, np.where(point.share > 1e-9, point.share, 0.0))
    return (filling * context.problem.per_capacity)[context.problem.graph.row]


def scale_slopes(context: Context, settings: SlopeScaling) -> Support:
    """Offers each round's design. In the support, `y` is 1 on the arcs of the best."""

    def rule(lp: PathLp, point: LpPoint) -> None:
        lp.set_fixed_costs(next_slopes(lp.fixed_cost, _filling(context, point), context.problem.graph.fixed_cost))

    support = Support.around(context.problem, context.incumbent.plan)
    seen, least = set(), np.inf
    for latest, point in scaling_rounds(context, rule, settings.max_rounds, forcing=False):
        plan = make_plan(context.problem, point.paths, point.share)
        context.incumbent.offer(plan)
        y = support.y
        if plan is not None and plan.cost < least:
            y, least = plan.is_open.astype(float), plan.cost
        support = Support(y, latest.ever_positive | (y > 0), latest.paths)
        flows = np.round(_filling(context, point), 9).tobytes()
        if flows in seen:
            break
        seen.add(flows)
    return support
