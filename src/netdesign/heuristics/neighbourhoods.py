"""Small MIPs around a good design: some links are free, the rest keep what they have, and all flow may move."""

import time
from dataclasses import replace

import numpy as np

from netdesign.bounds.cut_sets.parameters import NeighbourhoodOptions
from netdesign.bounds.cut_sets.root import CutModel
from netdesign.core.features import COUPLING_RULES, PATH_RULES, REAL_LINKS
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Mask
from netdesign.kernels.pricing import cheapest_paths
from netdesign.mip.arc_mip import arc_mip, can_sum_by_origin, column_count
from netdesign.mip.path_mip import path_mip
from netdesign.mip.regions import arcs_around, choose_links, nearness, with_counts_kept
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Step, Turns, is_not_classic, last_worker


def solve_around(state: SearchState, model: CutModel, plan: Plan, free: Mask, seconds: float) -> Plan | None:
    """A cheaper design of split flow that differs from the plan only on the free links."""
    problem = model.problem
    whole = arc_mip(problem, *arcs_around(problem, plan, free), by_origin=can_sum_by_origin(problem))
    small = replace(whole, mip=with_counts_kept(problem, model.strengthened(whole).mip, plan, free))
    return state.solve_small(small, seconds, plan.cost * (1 - 1e-6))


def solve_paths(state: SearchState, model: CutModel, count: int, seconds: float) -> Plan | None:
    """A cheaper design of single paths, in which so many commodities of a region may move, and any size change."""
    problem, best, rng = state.context.problem, state.best, state.context.rng
    graph, paths, link = problem.graph, best.paths, problem.facilities.link
    distance = np.full(problem.commodity_count, np.inf)
    np.minimum.at(distance, paths.commodity[paths.owner], nearness(problem, rng)[link[paths.arcs]])
    is_free = np.argsort(np.argsort(distance + rng.uniform(0, 3, len(distance)))) < count
    others, table = [plan.paths for plan in state.elite_pool.ranked()[:20]], new_table(graph)
    for _ in range(NeighbourhoodOptions.guesses):
        length = (problem.positive_rate * rng.exponential(size=len(problem.rate)))[link] * np.where(best.is_open, 1, 3)
        cheapest_paths(graph, length, problem.search, table)
        others.append(Paths.from_table(table))
    choices = Paths.join([paths, *(some.select(is_free[some.commodity]) for some in others)])
    small = model.strengthened(path_mip(problem, choices, problem.must_open, problem.may_open))
    return state.solve_small(small, seconds, state.context.incumbent.cutoff)


def neighbourhoods(state: SearchState) -> Turns:
    model = state.shared(CutModel)
    context, options, problem = state.context, state.options(NeighbourhoodOptions), model.problem
    facilities, rng, count = problem.facilities, context.rng, float(options.free_links)
    while not model.is_ready:
        yield IDLE
    if problem.is_limited.sum() * state.best.is_open.sum() > options.most_columns / 2:
        return  # the layers need not even be built
    while column_count(problem, state.best.is_open, can_sum_by_origin(problem)) <= options.most_columns:
        if state.split is not context:
            began = time.monotonic()
            state.report(solve_paths(state, model, int(count), options.most_seconds))
            count = state.steered(count, began + options.target_seconds, context.problem.commodity_count)
            yield None
            continue
        plan = state.best_split if rng.random() < 0.7 or not len(state.split_pool) else state.split_pool.pick(rng, 3)
        other = state.elite_pool.pick(rng, 5)
        guide = facilities.capacity(other.is_open, other.counts)
        if state.lp_capacity is not None and (other is plan or rng.random() < 0.5):
            guide = state.lp_capacity
        began = time.monotonic()
        free = choose_links(problem, plan, guide, int(count), rng)
        found = solve_around(state, model, plan, free, options.most_seconds)
        count = state.steered(count, began + options.target_seconds, facilities.link_count)
        if found is not None:
            state.report_split(found)
        yield None


def _suits(state: SearchState) -> bool:
    """The MIP over paths knows no rules."""
    problem = state.context.problem
    return is_not_classic(state) and not (problem.variant.single_path and problem.rules is not None)


_FEATURES = REAL_LINKS | PATH_RULES | COUPLING_RULES
NEIGHBOURHOODS = Step(
    "neighbourhoods", neighbourhoods, NeighbourhoodOptions, 0.0, _FEATURES, _suits, workers=last_worker
)
