"""Arc cost scaling (Katayama 2025)."""

from dataclasses import dataclass

import numpy as np

from netdesign.core.context import Context
from netdesign.core.settings import About, setting
from netdesign.core.support import POSITIVE, Support
from netdesign.kernels.graph import Floats
from netdesign.published.scaling.loop import WORKING_RANGE, scale_until
from netdesign.routing.path_lp import LpPoint, PathLp


@dataclass(frozen=True)
class ArcCostRule:
    rate: float = setting(0.025, About("how fast working fixed costs follow the LP", "alpha", "0.025 to 0.3", 1e-6, 1))
    unused_growth: float = setting(1.1, About("factor on the working cost of an unused arc", "beta", "at least 1", 1))

    def next_costs(self, working: Floats, y: Floats, true: Floats) -> Floats:
        used = self.rate * working / np.maximum(y, POSITIVE) + (1 - self.rate) * working
        return np.minimum(np.where(y > POSITIVE, used, self.unused_growth * working), WORKING_RANGE * true)

    def __call__(self, lp: PathLp, point: LpPoint) -> None:
        lp.set_fixed_costs(self.next_costs(lp.fixed_cost, point.y, lp.problem.graph.fixed_cost))


@dataclass(frozen=True)
class FewPositive:
    """When a scaling stops that counts the arcs in use."""

    min_rounds: int = setting(20, About("least number of scaling rounds", least=1))
    max_rounds: int = setting(100, About("most scaling rounds", least=1))
    max_positive: int = setting(200, About("stop scaling at this many arcs with y > 0"))

    def __call__(self, rounds: int, support: Support) -> bool:
        return rounds >= self.min_rounds and int(support.positive.sum()) <= self.max_positive


def scale_arc_costs(context: Context, rule: ArcCostRule, stop: FewPositive) -> Support:
    return scale_until(context, rule, stop.max_rounds, stop)
