"""Routes split flow over given capacities in an LP that may overload them, and reads a metric row from its duals."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.context import Context
from netdesign.core.problem import Problem, weighted
from netdesign.core.standby import Standby
from netdesign.core.subproblems import after_failure, by_scenario
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.routing.router import Router

SLIGHT_COST = 1e-4
"""Flow that is free costs this share of an overload, or else the LP would be degenerate and slow."""


class MetricRow(NamedTuple):
    """Every design that carries the demand has `prices @ capacity >= least`, with a capacity for each link."""

    prices: Floats
    least: float


def metric_row(problem: Problem, multiplier: Floats, is_up: Mask | bool = True) -> MetricRow:
    """The row for these prices of the capacity rows. If the problem has unit costs, they count in `least` too."""
    is_up = np.broadcast_to(is_up, problem.facilities.link_count)[problem.facilities.link]
    least = problem.least_costs(np.where(is_up, multiplier, np.inf)).sum()
    return MetricRow(problem.link_prices(multiplier * is_up), float(least))


class Rerouting(NamedTuple):
    """The paths for one failure, the most that each link then carries, and the row that the failure asks for."""

    standby: Standby
    peak: Floats
    row: MetricRow


class FailureLp:
    """Routes what one scenario must serve after a failure. The LP stays warm from one failure to the next."""

    def __init__(self, context: Context, part: Problem, numbers: Ints) -> None:
        part = after_failure(part)
        self._free, self._numbers = part.without_costs(), numbers
        self._overload_cost = part.positive_rate + 0.05 * part.positive_rate.mean()
        slight = SLIGHT_COST * self._overload_cost * context.rng.uniform(0.9, 1.1, len(part.rate))
        graph = part.graph._replace(unit_cost=weighted(0.0, part.graph.unit_cost) + slight[part.facilities.link])
        # The artificial paths' costs follow from the fixed costs, and must be above any overload's.
        graph = graph._replace(fixed_cost=np.full(part.arc_count, 10 * self._overload_cost.max() * graph.demand.max()))
        self._router = Router(replace(context, problem=replace(part, graph=graph)))

    def reroute(self, capacity: Floats, state: int) -> Rerouting | None:
        """Returns None if the time has run out, or if even the largest sizes cannot serve all."""
        problem, is_up = self._free, self._free.is_up(state)
        if (
            point := self._router.relax_within(capacity, self._overload_cost, is_up=is_up)
        ) is None or not point.serves_all:
            return None
        paths = point.paths.select(point.share > 0).renumbered(self._numbers)
        standby = Standby(paths, point.share[point.share > 0], np.full(len(paths), state))
        peak = problem.facilities.peak(point.paths.loads(problem, point.share))
        return Rerouting(standby, peak, metric_row(problem, point.multiplier, is_up))


def failure_lps(context: Context) -> list[FailureLp]:
    parts = by_scenario(context.problem, ~context.problem.is_optional)
    return [FailureLp(context, part, np.flatnonzero(own)) for own, part in parts]
