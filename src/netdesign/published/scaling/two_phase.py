"""The first phase of the two-phase LP method (Yaghini, Rezaei and Karimi 2024)."""

from dataclasses import dataclass

import numpy as np

from netdesign.core.context import Context
from netdesign.core.settings import About, setting
from netdesign.core.support import POSITIVE, Support
from netdesign.kernels.graph import Floats
from netdesign.published.scaling.loop import WORKING_RANGE, scale_until
from netdesign.routing.path_lp import LpPoint, PathLp


@dataclass(frozen=True)
class LpCostScaling:
    max_rounds: int = setting(100, About("most scaling rounds; it stops sooner once no arc is fractional", least=1))
    max_growth: float = setting(
        2.0, About("stop once the arcs ever positive are this many times the first LP's", least=1)
    )


def next_costs(working: Floats, y: Floats, true: Floats) -> Floats:
    return np.minimum(working / np.where(y > POSITIVE, y, 1.0), WORKING_RANGE * true)


def scale_lp_costs(context: Context, settings: LpCostScaling) -> Support:
    """The LP seldom settles: each fractional arc gets dearer for good, so it moves on to arcs that it has not used."""
    kept: list[int] = []

    def is_done(rounds: int, support: Support) -> bool:
        kept.append(int(support.ever_positive.sum()))
        return support.fractional(POSITIVE) == 0 or kept[-1] >= settings.max_growth * kept[0]

    def rule(lp: PathLp, point: LpPoint) -> None:
        lp.set_fixed_costs(next_costs(lp.fixed_cost, point.y, lp.problem.graph.fixed_cost))

    return scale_until(context, rule, settings.max_rounds, is_done)
