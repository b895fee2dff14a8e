"""Routes all that must be served as split flow while a link is down, in LPs that stay warm from failure to failure."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.kernels.graph import Floats, Ints
from netdesign.models.context import Context
from netdesign.models.problem import Problem
from netdesign.models.routing import SLIGHT_COST, Router
from netdesign.models.rules import weighted
from netdesign.models.standby import Standby
from netdesign.models.subproblems import by_scenario, without


class Rerouting(NamedTuple):
    """`peak` is what each link then carries. Every design that survives has `prices @ capacity >= least`."""

    standby: Standby
    peak: Floats
    prices: Floats
    least: float


class FailureLp:
    """For one scenario. A link may carry more than its capacity, up to the most that it can have, at a cost."""

    def __init__(self, context: Context, part: Problem, numbers: Ints) -> None:
        part = without(part, "limits")
        self._free, self._numbers = part.without_costs(), numbers
        self._overload_cost = part.positive_rate + 0.05 * part.positive_rate.mean()
        slight = SLIGHT_COST * self._overload_cost * context.rng.uniform(0.9, 1.1, len(part.rate))
        graph = part.graph._replace(unit_cost=weighted(0.0, part.graph.unit_cost) + slight[part.facilities.link])
        # The artificial paths' costs follow from the fixed costs, and must be above any overload's.
        graph = graph._replace(fixed_cost=np.full(part.arc_count, 10 * self._overload_cost.max() * graph.demand.max()))
        self._router = Router(replace(context, problem=replace(part, graph=graph)))

    def reroute(self, capacity: Floats, down: int) -> Rerouting | None:
        """None if the time has run out, or if not all can be served."""
        point = self._router.relax_within(capacity, self._overload_cost, down=down)
        if point is None or not point.serves_all:
            return None
        problem, is_used = self._free, point.share > 0
        facilities = problem.facilities
        peak = facilities.peak(point.paths.loads(problem, point.share))
        multiplier = point.multiplier * (facilities.link != down)
        least = problem.least_costs(np.where(facilities.link == down, np.inf, multiplier)).sum()
        paths = point.paths.select(is_used).renumbered(self._numbers)
        standby = Standby(paths, point.share[is_used], np.full(len(paths), down))
        return Rerouting(standby, peak, problem.link_prices(multiplier), float(least))


def failure_lps(context: Context) -> list[FailureLp]:
    parts = by_scenario(context.problem, ~context.problem.is_optional)
    return [FailureLp(context, part, np.flatnonzero(own)) for own, part in parts]
