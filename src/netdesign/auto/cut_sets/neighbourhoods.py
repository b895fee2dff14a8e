"""Small MIPs around a good design: some links are free, the rest keep what they have, and all flow may move."""

import time
from dataclasses import replace

import numpy as np

from netdesign.auto.cut_sets.parameters import NeighbourhoodOptions
from netdesign.auto.cut_sets.root import CutModel
from netdesign.auto.shared.state import IDLE, SearchState, Turns
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.pricing import cheapest_paths
from netdesign.models.arc_mip import arc_mip, can_sum_by_origin, column_count
from netdesign.models.distances import distances
from netdesign.models.path_mip import path_mip
from netdesign.models.paths import Paths
from netdesign.models.plan import Plan
from netdesign.models.problem import Problem
from netdesign.solvers.protocol import Mip


def _nearness(problem: Problem, rng: np.random.Generator) -> Floats:
    """For each link, its distance from a random node, by lengths with much noise."""
    graph, links = problem.graph, problem.facilities.link_count
    length = rng.uniform(0.3, 1.0, links)[problem.facilities.link]
    centre = rng.integers(problem.node_count, size=1)
    away = np.minimum(distances(graph, length, centre), distances(graph, length, centre, towards=True))[0]
    return np.asarray(np.minimum(away[graph.tail[:links]] + away[graph.head[:links]], 1e3))


def choose_links(problem: Problem, plan: Plan, guide: Floats, count: int, rng: np.random.Generator) -> Mask:
    """The links of a region, and by preference those where the plan's capacity differs from the `guide`."""
    own, near = problem.facilities.capacity(plan.is_open, plan.counts), _nearness(problem, rng)
    differs = np.abs(own - guide) > 0.2 * np.minimum(own, guide) + 1e-6
    score = near + rng.choice([0.0, 1.0, 3.0]) * ~differs + rng.uniform(0, 1.5) * (np.maximum(own, guide) == 0)
    score[problem.graph.capacity[: len(own)] == 0] = np.inf
    return np.asarray(np.argsort(np.argsort(score, kind="stable")) < count)


def arcs_around(problem: Problem, plan: Plan, free: Mask) -> tuple[Mask, Mask]:
    """The arcs that are allowed, and those that are fixed open, if only the free links may differ from the plan."""
    is_free = free[problem.facilities.link]
    return is_free | plan.is_open, plan.is_open & ~is_free


def with_counts_kept(problem: Problem, mip: Mip, plan: Plan, free: Mask) -> Mip:
    lower, upper = mip.lower.copy(), mip.upper.copy()
    kept = np.flatnonzero(~free[problem.facilities.owner] & problem.facilities.is_whole)
    lower[problem.arc_count + kept] = upper[problem.arc_count + kept] = plan.counts[kept]
    return replace(mip, lower=lower, upper=upper)


def solve_around(state: SearchState, model: CutModel, plan: Plan, free: Mask, seconds: float) -> Plan | None:
    """A cheaper design of split flow that differs from the plan only on the free links."""
    problem = model.problem
    small = model.strengthened(
        arc_mip(problem, *arcs_around(problem, plan, free), by_origin=can_sum_by_origin(problem))
    )
    mip = with_counts_kept(problem, small.mip, plan, free)
    solution = state.context.for_seconds(seconds).solve_mip(mip, cutoff=plan.cost * (1 - 1e-6), gap=1e-5, light=True)
    return small.to_plan(solution.values) if solution.found else None


def solve_paths(state: SearchState, model: CutModel, count: int, seconds: float) -> Plan | None:
    """A cheaper design of single paths, in which so many commodities of a region may move, and any size change."""
    problem, best, rng = state.context.problem, state.best, state.context.rng
    graph, paths, link = problem.graph, best.paths, problem.facilities.link
    distance = np.full(problem.commodity_count, np.inf)
    np.minimum.at(distance, paths.commodity[paths.owner], _nearness(problem, rng)[link[paths.arcs]])
    is_free = np.argsort(np.argsort(distance + rng.uniform(0, 3, len(distance)))) < count
    others, table = [plan.paths for plan in state.elite_pool.ranked()[:20]], new_table(graph)
    for _ in range(NeighbourhoodOptions.guesses):
        length = (problem.positive_rate * rng.exponential(size=len(problem.rate)))[link] * np.where(best.is_open, 1, 3)
        cheapest_paths(graph, length, problem.search, table)
        others.append(Paths.from_table(table))
    choices = Paths.join([paths, *(some.select(is_free[some.commodity]) for some in others)])
    small = model.strengthened(path_mip(problem, choices, problem.must_open, problem.may_open))
    solution = state.context.for_seconds(seconds).solve_mip(
        small.mip, cutoff=state.context.incumbent.cutoff, gap=1e-5, light=True
    )
    return small.to_plan(solution.values) if solution.found else None


def steered(state: SearchState, count: float, began: float, most: int) -> float:
    """The size of the next MIP: larger after a quick one."""
    if state.context.iterations is None:
        count *= 1.15 if time.monotonic() - began < NeighbourhoodOptions.target_seconds else 0.85
    return min(max(count, 5.0), most)


def neighbourhoods(state: SearchState, model: CutModel) -> Turns:
    context, options, problem = state.context, state.options(NeighbourhoodOptions), model.problem
    facilities, rng, count = problem.facilities, context.rng, float(options.free_links)
    while column_count(problem, state.best.is_open, can_sum_by_origin(problem)) <= options.most_columns:
        if not model.is_ready:
            yield IDLE
            continue
        if state.split is not context:
            began = time.monotonic()
            state.report(solve_paths(state, model, int(count), options.most_seconds))
            count = steered(state, count, began, context.problem.commodity_count)
            yield None
            continue
        plan = state.best_split if rng.random() < 0.7 or not len(state.split_pool) else state.split_pool.pick(rng, 3)
        other = state.elite_pool.pick(rng, 5)
        guide = facilities.capacity(other.is_open, other.counts)
        if state.lp_capacity is not None and (other is plan or rng.random() < 0.5):
            guide = state.lp_capacity
        began = time.monotonic()
        found = solve_around(
            state, model, plan, choose_links(problem, plan, guide, int(count), rng), options.most_seconds
        )
        count = steered(state, count, began, facilities.link_count)
        if found is not None:
            state.report_split(found)
        yield None
