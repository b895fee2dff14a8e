"""The rerouting steps: each runs cooling cycles from its own kind of start."""

import math
from dataclasses import dataclass

import numpy as np

from netdesign.auto.rerouting.parameters import REROUTE
from netdesign.auto.rerouting.rerouter import Rerouter, make_guide
from netdesign.auto.shared.state import IDLE, SearchState, Step, Turns, has_real_links
from netdesign.kernels.graph import Floats
from netdesign.models.paths import Paths
from netdesign.models.plan import from_design, to_design
from netdesign.models.routing import largest_paths
from netdesign.models.settings import About, setting


@dataclass(frozen=True)
class ReroutingOptions:
    rerouting: float = setting(1.0, About("with two-way links or modules: time for rerouting, as a factor", most=100))

    stages = 12  # the fewest different ramps in a cycle
    most_routed = 3000  # with more commodities, the routing LP takes longer than it is worth


def _cycle(state: SearchState, paths: Paths, share: Floats, hot: float, ramp: float, work: float) -> Turns:
    context, options = state.context, state.options(ReroutingOptions)
    rerouter = Rerouter(context.problem, state.shared(make_guide), paths, share, context.rng)
    stages = max(options.stages, math.ceil(work / REROUTE.turn_work))
    heat, done, offered = np.geomspace(hot, min(hot, REROUTE.cold), stages + 1), 0.0, math.inf
    for stage, width in enumerate(np.geomspace(ramp, REROUTE.last_ramp, stages)):
        rerouter.run(heat[stage], heat[stage + 1], width, work / stages)
        if (done := done + work / stages) >= REROUTE.turn_work / 2:
            # Verifying a large design takes longer than a turn, so small gains wait for the cycle's end.
            if rerouter.best_cost < min(offered, state.best.cost) * (1 - 2e-7 * len(paths)):
                offered = rerouter.best_cost
                context.incumbent.offer(rerouter.best())
            done = 0.0
            yield None
    is_near = rerouter.best_cost < state.best.cost + 2 * rerouter.step_cost
    state.report(rerouter.best(), reroute=is_near and context.problem.commodity_count <= options.most_routed)
    yield None


def _base_work(state: SearchState) -> float:
    """Enough to move each path a few times."""
    problem = state.context.problem
    return 30.0 * (len(state.best.paths.arcs) + 100) * (problem.arc_count / problem.node_count + 4)


def long_cycles(state: SearchState) -> Turns:
    """Ever longer cycles from the best design, hot enough to change most of it."""
    rng, work = state.context.rng, _base_work(state)
    yield from _cycle(state, state.best.paths, state.best.share, REROUTE.warm, REROUTE.first_ramp, work)
    while True:
        work *= REROUTE.cycle_growth
        hot = REROUTE.hot * (REROUTE.warm / REROUTE.hot) ** rng.random() ** 2
        yield from _cycle(
            state, state.best.paths, state.best.share, hot, REROUTE.first_ramp * rng.uniform(0.3, 1.5), work
        )


def packing(state: SearchState) -> Turns:
    """Turn the designs whose flow is split into designs with one path a commodity."""
    problem, rng = state.context.problem, state.context.rng
    tries: dict[float, int] = {}
    while state.split is not state.context:
        waiting = [plan for plan in state.split_pool.ranked() if plan.cost < state.best.cost * (1 - 1e-6)]
        if not waiting:
            yield IDLE
            continue
        plan = min(waiting, key=lambda plan: tries.get(plan.cost, 0) + 0.3 * waiting.index(plan))
        tries[plan.cost] = tries.get(plan.cost, 0) + 1
        paths = largest_paths(*from_design(problem, to_design(state.split.problem, plan))[:2])
        hot, ramp = REROUTE.warm * rng.uniform(0.2, 1.0), REROUTE.first_ramp * rng.uniform(0.5, 2.5)
        yield from _cycle(state, paths, np.ones(len(paths)), hot, ramp, _base_work(state) * 3 * tries[plan.cost])


REROUTING = Step(
    "rerouting",
    long_cycles,
    1.0,
    ReroutingOptions,
    supports=has_real_links,
    warm_up=lambda state: next(long_cycles(state)),
)
PACKING = Step("packing", packing, 1.0, ReroutingOptions, supports=has_real_links)
