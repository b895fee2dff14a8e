"""The annealing steps: each runs cooling cycles from its own kind of start."""

import math
from dataclasses import dataclass

import numpy as np

from netdesign.core.plan import Plan
from netdesign.core.settings import time_factor
from netdesign.heuristics.annealing.annealer import Annealer, make_estimates
from netdesign.heuristics.annealing.parameters import ANNEAL
from netdesign.kernels.acceptance import in_turns
from netdesign.routing.negotiation import largest_paths
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Step, Turns


@dataclass(frozen=True)
class AnnealingOptions:
    annealing: float = time_factor("time for annealing, as a factor; 0 switches it off")


def _cycle(state: SearchState, annealer: Annealer, hot: float, cold: float, work: float, design_share: float) -> Turns:
    context = state.context
    best: Plan | None = None
    cold *= annealer.route_scale
    for turn, part in enumerate(in_turns(hot, cold, work, ANNEAL.turn_work)):
        if turn:
            yield None
        if (found := annealer.run(*part, design_share, context.new_seed())) is not None:
            context.incumbent.offer(best := found)
    for _ in range(5):  # short extensions at higher penalties, while an overload is left
        if not annealer.tighten():
            break
        best = annealer.run(cold, cold, min(work / 8, ANNEAL.turn_work / 2), design_share, context.new_seed()) or best
    if best is not None and best.cost <= ANNEAL.routing_margin * state.best.cost:
        state.report(best, reroute=True)
    yield None


def _from(state: SearchState, plan: Plan) -> Annealer:
    return Annealer(state.context.problem, state.shared(make_estimates), plan.paths, plan.share, state.promising)


def _base_work(state: SearchState) -> float:
    """The work that is enough for a few moves on each open arc."""
    problem = state.context.problem
    return 100.0 * len(state.best.paths.arcs) * (problem.arc_count / problem.node_count + problem.node_count / 10)


def long_cycles(state: SearchState) -> Turns:
    """Ever longer cycles from the best design, hot enough to change most of it."""
    rng, work = state.context.rng, _base_work(state)
    yield from _cycle(state, _from(state, state.best), ANNEAL.cool, ANNEAL.cold, work, 0.7)
    while True:
        work *= ANNEAL.cycle_growth
        hot = ANNEAL.hot * (ANNEAL.warm / ANNEAL.hot) ** rng.random() ** 2
        yield from _cycle(state, _from(state, state.best), hot, ANNEAL.cool / 2, work, rng.uniform(0.5, 0.9))


def short_cycles(state: SearchState) -> Turns:
    """Short cycles that keep most of one of the best designs."""
    rng = state.context.rng
    while True:
        hot = math.exp(rng.uniform(math.log(ANNEAL.cool / 2), math.log(ANNEAL.warm)))
        work = _base_work(state) * 4.0 * rng.uniform(0.4, 1.6)
        yield from _cycle(state, _from(state, state.elite_pool.pick(rng, 3)), hot, ANNEAL.cold, work, 0.4)


def single_paths(state: SearchState) -> Turns:
    """Turn the dives' designs, whose flow is split, into designs with one path a commodity."""
    rng, done = state.context.rng, set()
    while state.split is not state.context:
        waiting = [plan for plan in state.split_pool.ranked() if plan.cost not in done and plan.cost < state.best.cost]
        if not waiting:
            yield IDLE
            continue
        # Where the commodities are many and small, single paths cost hardly more, so only the best is worth the time.
        plan = waiting[int(rng.exponential(5)) % len(waiting) if len(waiting[0].paths) < 2000 else 0]
        done.add(plan.cost)
        paths = largest_paths(plan.paths, plan.share)
        annealer = Annealer(
            state.context.problem, state.shared(make_estimates), paths, np.ones(len(paths)), state.promising
        )
        work, damping = min(5.0 * _base_work(state), 2 * ANNEAL.turn_work), annealer.route_scale**2
        yield from _cycle(state, annealer, ANNEAL.cool * damping, ANNEAL.cold * damping, work, 0.2 * damping)


ANNEALING = Step("annealing", long_cycles, AnnealingOptions, warm_up=lambda state: next(long_cycles(state)))
REHEATING = Step("reheating", short_cycles, AnnealingOptions, delay=0.5)
SINGLE_PATHS = Step("single paths", single_paths, AnnealingOptions)
