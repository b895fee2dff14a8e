"""Where the optimum is a whole multiple of some cost, a bound can be rounded up to one."""

import math

import numpy as np

from netdesign.core.features import CLASSIC, HUBS, MINIMA, SUPPLIES
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats

SLACK = 1e-3
"""A value within this many units above a multiple counts as that multiple, for the rounding in it."""
MOST_UNITS = 1e9


def _divisor(values: Floats) -> int | None:
    """The greatest common divisor, if all are whole numbers."""
    values = np.unique(values[np.isfinite(values)])
    if (values != np.floor(values)).any() or values.max(initial=0) > 2**53:
        return None
    return int(np.gcd.reduce(values.astype(np.int64)))


def cost_granularity(problem: Problem) -> float:
    """A cost of which the optimum is a whole multiple, or 0.

    Whole data are not enough: split flow can meet a capacity at any fraction. Each commodity must keep to one
    path, by the variant or since no capacity can bind, or else flow must be free.
    """
    graph = problem.graph
    if not problem.features <= CLASSIC | {HUBS, SUPPLIES, MINIMA}:
        return 0.0
    fixed = _divisor(graph.fixed_cost * problem.cost_unit)
    per_unit = _divisor(graph.unit_cost * (problem.cost_unit / problem.flow_unit))
    demand = 1 if per_unit == 0 else _divisor(graph.demand * problem.flow_unit)
    never_full = not problem.can_be_full.any()
    if fixed is None or per_unit is None or demand is None or not (graph.single_path or never_full or per_unit == 0):
        return 0.0
    return math.gcd(fixed, per_unit * demand) / problem.cost_unit


def round_up(value: float, granularity: float) -> float:
    if not granularity or not abs(value) < MOST_UNITS * granularity:
        return value
    return max(value, math.ceil(value / granularity - SLACK) * granularity)


def just_below(cost: float, granularity: float) -> float:
    """The least value that `round_up` takes to this cost or above, with some to spare."""
    if not granularity or not cost < MOST_UNITS * granularity:
        return cost
    return min(cost, (math.ceil(cost / granularity - SLACK) - 1 + 2 * SLACK) * granularity)
