"""Rerouting where periods are tied: one period at a time, in which each size costs what it adds to the whole plan."""

from collections.abc import Generator

import numpy as np

from netdesign.core.features import EVERYTHING
from netdesign.core.paths import Paths
from netdesign.core.phasing import NEVER, phasing_of
from netdesign.core.plan import make_plan
from netdesign.core.problem import STOCK, Problem
from netdesign.core.sizes import Sizes
from netdesign.core.standby import Standby, joined, peak_loads
from netdesign.core.subproblems import only
from netdesign.heuristics.rerouting.parameters import REROUTE
from netdesign.heuristics.rerouting.rerouter import Rerouter, can_reroute, make_guide
from netdesign.heuristics.rerouting.step import ReroutingOptions, base_work
from netdesign.kernels.graph import Floats, Mask
from netdesign.search.state import SearchState
from netdesign.search.step import Step, Turns

Routes = tuple[Paths, Floats, Standby]
STAGES, FIRST_WORK, GROWTH = 10, 4.0, 1.35
"""A period's cooling has so many stages. A sweep first takes so many base works, and each later one more."""
AFRESH = 3
"""Every so many sweeps, one decides the periods afresh: each as if those that come after it in the sweep were empty."""


def _level_states(problem: Problem, period: int) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Each level of the ladders of the chains' links in this period, with its chain and its state."""
    phasing, ladders = phasing_of(problem), problem.sizes.ladders
    link, is_offered = phasing.link[:, period], phasing.chains.column[:, period, 1:] >= 0
    chain = np.repeat(np.arange(len(link)), np.diff(ladders.first)[link])
    above = np.arange(len(chain)) - np.searchsorted(chain, chain)
    level, counts = ladders.first[link[chain]] + above, np.pad(problem.sizes.counts, ((0, 0), (0, 1)))
    modules = counts[level[:, None], np.where(is_offered, is_offered.cumsum(axis=1) - 1, -1)[chain]]
    return level, chain, np.column_stack([(above > 0) | problem.must_open[link[chain]], modules])


def sizes_in_period(problem: Problem, load: Floats, period: int) -> Sizes:
    """The ladders if the other periods need these loads. What those have bought for them costs nothing more."""
    phasing, ladders, facilities = phasing_of(problem), problem.sizes.ladders, problem.facilities
    others, cost = facilities.peak(load), ladders.cost.copy()
    others[phasing.link[:, period]] = 0.0
    counts = problem.sizes.buy(facilities, others)
    assert counts is not None
    needed = phasing.states(np.append((others > 0)[facilities.link] | problem.must_open, counts))
    least, owner = (
        phasing.cheapest(needed, others, problem.may_open),
        np.repeat(np.arange(len(others)), np.diff(ladders.first)),
    )
    held = np.full(len(others), -1.0)
    held[phasing.link] = (least * phasing.capacity).sum(axis=2)
    cost[ladders.capacity <= held[owner]] = 0.0
    (level, chain, state), periods = _level_states(problem, period), np.arange(least.shape[1])
    is_larger = (state[:, None] * phasing.capacity[chain]).sum(axis=2) > held[phasing.link][chain]
    windows = periods == period, periods >= period, periods <= period, periods >= 0
    courses = (np.where((is_larger & own)[..., None], state[:, None], least[chain]) for own in windows)
    added = (
        np.min([phasing.cost_of(chain, own) for own in courses], axis=0)
        - phasing.cost_of(np.arange(len(least)), least)[chain]
    )
    cost[level] = np.where(added < NEVER / 2, added.clip(min=0), 10 * added[added < NEVER / 2].max(initial=1.0))
    for at in level[::-1][np.append(False, np.diff(chain[::-1]) == 0)].tolist():  # a larger size also holds less
        cost[at] = min(cost[at], cost[at + 1])
    return problem.sizes._replace(ladders=ladders._replace(cost=cost))


def _due(problem: Problem) -> np.ndarray:
    return np.asarray(problem.nodes[problem.graph.destination] // (problem.period_nodes or problem.nodes.max() + 1))


def _of(routes: Routes, chosen: Mask, number: np.ndarray) -> Routes:
    """The routes of the chosen commodities, which get these numbers."""
    paths, share, standby = routes
    kept, standby = chosen[paths.commodity], standby.select(chosen[standby.paths.commodity])
    return paths.select(kept).renumbered(number), share[kept], standby._replace(paths=standby.paths.renumbered(number))


def _anneal_period(
    state: SearchState, routes: Routes, period: int, counted: Mask, hot: float, work: float
) -> Generator[None, None, Routes]:
    """The other periods keep their routes, unless there is stock. Only the `counted` commodities count there."""
    problem, every = state.context.problem, np.arange(len(counted))
    if not (is_free := (_due(problem) == period) | (problem.kind == STOCK).any()).any():
        return routes
    part = only(problem, is_free)
    part.__dict__["sizes"] = sizes_in_period(problem, peak_loads(problem, *_of(routes, counted, every)), period)
    paths, share, standby = _of(routes, is_free, is_free.cumsum() - 1)
    rerouter = Rerouter(part, state.shared(make_guide), paths, share, state.context.rng, standby)
    heat = [*np.geomspace(hot, max(REROUTE.cold, hot / 8), STAGES - 1), REROUTE.cold, REROUTE.cold]
    first_ramp = REROUTE.last_ramp if hot < REROUTE.warm else REROUTE.first_ramp * state.context.rng.uniform(0.2, 1.0)
    for stage, ramp in enumerate(np.geomspace(first_ramp, REROUTE.last_ramp, STAGES * rerouter.is_complete)):
        rerouter.run(heat[stage], heat[stage + 1], ramp, work / STAGES)
        if work > REROUTE.turn_work:
            yield None
    if not rerouter.is_complete or rerouter.best_cost == np.inf:
        return routes
    kept, found = _of(routes, ~is_free, every), _of(rerouter.best_routes(), is_free[is_free], every[is_free])
    return Paths.join([kept[0], found[0]]), np.append(kept[1], found[1]), joined([kept[2], found[2]])


def period_sweeps(state: SearchState) -> Turns:
    """A sweep goes through the periods, mostly from the last. After one that was afresh, a cool one follows."""
    problem, rng, work = state.context.problem, state.context.rng, FIRST_WORK * base_work(state)
    periods, plan, due = phasing_of(problem).link.shape[1], state.best, _due(problem)
    for sweep in range(2**62):
        is_afresh, is_forward = sweep % AFRESH == 0 and periods > 1, sweep > 1 and rng.random() < 0.3
        plan = plan if sweep % AFRESH == 1 else state.best
        routes, counted = (plan.paths, plan.share, plan.standby), np.full(len(due), not is_afresh)
        hot = REROUTE.hot * (REROUTE.warm / REROUTE.hot) ** rng.uniform(*((-0.3, 0.3) if is_afresh else (0.0, 1.1)))
        for done, period in enumerate(range(periods) if is_forward else range(periods - 1, -1, -1)):
            own = work / periods * (periods / 2 if is_afresh and not done else 1.0)
            routes, counted = (
                (yield from _anneal_period(state, routes, period, counted | (due == period), hot, own)),
                counted | (due == period),
            )
            if counted.all() and (found := make_plan(problem, routes[0], routes[1], standby=routes[2])) is not None:
                state.report(plan := found)
            yield None
        work *= GROWTH if work < 100 * base_work(state) else GROWTH**0.3


def _suits(state: SearchState) -> bool:
    ties = state.context.problem.ties
    return ties is not None and len(ties.chains.column) > 0 and can_reroute(state.context.problem)


PERIOD_SWEEPS = Step("rerouting", period_sweeps, ReroutingOptions, 0.0, EVERYTHING, _suits)
