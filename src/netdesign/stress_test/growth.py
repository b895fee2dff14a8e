"""The factor by which one scenario's demand can grow, as split flow within its limits."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.context import Context
from netdesign.core.features import BACKUPS, FAILURES
from netdesign.core.paths import Paths
from netdesign.core.subproblems import serving_most, without
from netdesign.kernels.graph import Floats, Ints
from netdesign.routing.overload_lp import metric_row
from netdesign.routing.path_lp import PathLp

MOST_ROUNDS = 50


class Growth(NamedTuple):
    """No routing allows more than `most`, since the `full` facilities do not. With `is_reached`, split flow does."""

    most: float
    is_reached: bool
    full: Ints


def largest_growth(context: Context, capacity: Floats, paths: Paths) -> Growth:
    """Shrink the facilities' true `capacity` instead. Each LP that leaves demand unserved gives a tighter bound."""
    if context.deadline.passed:
        return Growth(np.inf, False, np.zeros(0, np.int64))
    problem = serving_most(without(context.problem, BACKUPS, FAILURES), 1.0)
    problem = replace(problem, graph=problem.graph._replace(single_path=False))
    lp, capacity = PathLp(context, problem, forcing=False, design_rows=False), capacity[problem.facilities.link]
    lp.add_paths(paths)
    lp.set_arc_bounds(*[problem.may_open.astype(float)] * 2)
    is_finite = np.isfinite(capacity)
    finite, shrink, full = np.where(is_finite, capacity, 0.0), 0.0, np.zeros(0, np.int64)
    for _ in range(MOST_ROUNDS):
        lp.set_capacity_shares(np.where(is_finite, np.minimum(shrink * finite * problem.per_capacity, 2.0), 2.0))
        if (point := lp.solve(context.deadline, insist=False)) is None or not point.converged:
            break
        prices, least = metric_row(problem, point.multiplier * is_finite)
        if point.objective <= 1e-7 * problem.most_load or not (worth := float(prices @ finite[: len(prices)])):
            return Growth(1 / shrink if shrink else np.inf, True, full)
        shrink, full = max(shrink, least / worth), np.flatnonzero(prices * finite[: len(prices)] > 1e-7 * worth)
    return Growth(1 / shrink if shrink else np.inf, False, full)
