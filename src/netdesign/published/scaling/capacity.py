"""Capacity scaling (Katayama, Chen and Kubo 2009)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from netdesign.core.context import Context
from netdesign.core.settings import About, setting
from netdesign.core.support import Support
from netdesign.kernels.graph import Floats
from netdesign.published.scaling.loop import WORKING_RANGE, scale_until
from netdesign.routing.path_lp import LpPoint, PathLp


@dataclass(frozen=True)
class CapacityRule:
    rate: float = setting(0.1, About("how fast working capacities follow the LP", "lambda", "0.05 to 0.5", 1e-6, 1))
    update: str = setting("design", About("what working capacities follow: y, or flow", choices=("design", "flow")))

    def next_shares(self, share: Floats, y: Floats, filling: Floats) -> Floats:
        """The working capacities, as shares of the true ones. `filling` is the flow over the true capacity."""
        if self.update == "design":
            share = share * (1 - self.rate * (1 - y))
        else:
            share = self.rate * filling + (1 - self.rate) * share
        return np.clip(share, 1 / WORKING_RANGE, 1.0)

    def __call__(self, lp: PathLp, point: LpPoint) -> None:
        facilities = lp.problem.facilities
        filling = facilities.peak(point.paths.loads(lp.problem, point.share))[facilities.link] * lp.problem.per_capacity
        share = self.next_shares(lp.capacity_share, point.y, filling)
        lp.set_capacity_shares(share)
        lp.set_arc_bounds(lp.lower, np.where(lp.upper > 0, 1 / share, 0.0))


@dataclass(frozen=True)
class FewFractional:
    """When capacity scaling stops."""

    min_rounds: int = setting(2, About("least number of scaling rounds", least=1))
    max_rounds: int = setting(100, About("most scaling rounds", least=1))
    max_fractional: int = setting(10, About("stop scaling at this many fractional arcs", published="10; 20 on r18.8"))
    fractional_tolerance: float = setting(0.001, About("y this near to 0 or 1 is not fractional", most=0.5))
    affordable_size: int = setting(0, About("also stop once fractional arcs times commodities is at most this"))

    def is_met(self, rounds: int, support: Support, commodities: int) -> bool:
        most = max(self.max_fractional, self.affordable_size // commodities)
        return rounds >= self.min_rounds and support.fractional(self.fractional_tolerance) <= most


def scale_capacities(context: Context, rule: CapacityRule, stop: FewFractional) -> Support:
    return scale_until(
        context, rule, stop.max_rounds, partial(stop.is_met, commodities=context.problem.commodity_count)
    )
