"""Small MIPs for ties, minimums and tariffs: a few sites are decided anew, within a window of the periods."""

import time
from dataclasses import replace

import numpy as np

from netdesign.bounds.cut_sets.parameters import NeighbourhoodOptions
from netdesign.core.features import EVERYTHING, LATE_TERMS
from netdesign.core.last_mile import last_mile
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Mask
from netdesign.mip.arc_mip import column_count
from netdesign.mip.regions import nearness
from netdesign.mip.whole import whole_mip
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Step, Turns, last_worker

MOST_COLUMNS, FIRST_SIZE = 150_000, 10.0
"""The whole model may have so many flow columns. The first MIP frees so many pairs of a site and a period."""


def _free_arcs(problem: Problem, size: float, rng: np.random.Generator) -> Mask:
    """The arcs at the chosen sites in the chosen periods."""
    graph, facilities = problem.graph, problem.facilities
    period, place = np.divmod(problem.nodes, problem.period_nodes or problem.nodes.max() + 1)
    periods = int(period[graph.destination].max()) + 1
    length = periods if rng.random() < 0.5 else int(rng.integers(1, periods + 1))
    first = int(np.clip(rng.integers(1 - length, periods), 0, periods - length))
    is_decided = problem.is_decided | problem.is_counted
    if problem.tariffs is not None:
        is_decided[facilities.link[problem.tariffs.arc]] = True
    links, score = np.flatnonzero(is_decided), np.full(place.max() + 1, np.inf)
    np.minimum.at(score, place[graph.head[links]], nearness(problem, rng)[links])
    score = np.minimum(score, np.where(np.isinf(score), np.inf, 3.0)) + rng.uniform(0, 2, len(score))
    is_chosen = np.argsort(np.argsort(score)) < max(size / length, 2)
    is_free = is_chosen[place] & (first <= period) & (period < first + length)
    return np.asarray(is_free[graph.tail] | is_free[graph.head])


def windows(state: SearchState) -> Turns:
    """Elsewhere, all that is bought stays, and flow may move on the arcs that are in use."""
    context, problem, options, size = state.context, state.context.problem, NeighbourhoodOptions, FIRST_SIZE
    model = whole_mip(problem)
    assert model.arc is not None and model.decides is not None
    while True:
        if (values := model.from_plan(plan := state.best)) is None:
            yield IDLE
            continue
        began, is_free = time.monotonic(), _free_arcs(problem, size, context.rng)
        is_spare = ~(problem.is_decided | problem.is_counted)[problem.facilities.link] & (
            context.rng.random(len(is_free)) < 0.1
        )
        is_kept = ~np.append(is_free | is_spare, True)[model.arc] & (model.decides | ~plan.is_open[model.arc])
        lower, upper = (np.where(is_kept, values, own) for own in (model.mip.lower, model.mip.upper))
        small = replace(model, mip=replace(model.mip, lower=lower, upper=upper))
        state.report(state.solve_small(small, options.most_seconds, context.incumbent.cutoff))
        size = state.steered(size, began + options.target_seconds, problem.node_count)
        yield None


def _suits(state: SearchState) -> bool:
    problem = state.context.problem
    if not problem.features & LATE_TERMS:
        return False
    mile = last_mile(problem)
    return bool(
        (column_count(problem, problem.may_open) if mile is None else np.isfinite(mile.cost).sum()) <= MOST_COLUMNS
    )


WINDOWS = Step("neighbourhoods", windows, NeighbourhoodOptions, 0.0, EVERYTHING, _suits, workers=last_worker)
