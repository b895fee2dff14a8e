"""The rerouting step: cooling cycles from the best design."""

import math
from dataclasses import dataclass

import numpy as np

from netdesign.auto.rerouting.parameters import REROUTE
from netdesign.auto.rerouting.rerouter import Rerouter, make_guide
from netdesign.auto.shared.state import SearchState, Step, Turns, has_real_links
from netdesign.kernels.graph import Floats
from netdesign.models.paths import Paths
from netdesign.models.settings import About, setting


@dataclass(frozen=True)
class ReroutingOptions:
    rerouting: float = setting(1.0, About("with two-way links or modules: time for rerouting, as a factor", most=100))

    stages = 12  # the fewest different ramps in a cycle
    paths_per_turn = 800  # verifying so many takes a tenth of a turn, so larger designs are offered less often
    most_routed = 3000  # with more commodities, the routing LP takes longer than it is worth


def cycle(state: SearchState, paths: Paths, share: Floats, hot: float, ramp: float, work: float) -> Turns:
    context, options = state.context, state.options(ReroutingOptions)
    rerouter = Rerouter(context.problem, state.shared(make_guide), paths, share, context.rng)
    stages = max(options.stages, math.ceil(work / REROUTE.turn_work))
    cold, done, offered = min(hot, REROUTE.cold), 0.0, state.best.cost
    heat = [*np.geomspace(hot, max(cold, hot / 8), stages - 1), cold, cold]
    period = math.ceil(len(paths) / options.paths_per_turn)
    for stage, width in enumerate(np.geomspace(ramp, REROUTE.last_ramp, stages)):
        rerouter.run(heat[stage], heat[stage + 1], width, work / stages)
        if (done := done + work / stages) >= REROUTE.turn_work / 2:
            if stage % period == period - 1 and rerouter.best_cost < min(offered, state.best.cost):
                offered = rerouter.best_cost
                context.incumbent.offer(rerouter.best())
            done = 0.0
            yield None
    is_near = rerouter.best_cost < state.best.cost + 2 * rerouter.step_cost
    is_worth_an_lp = context.problem.commodity_count <= options.most_routed and context.problem.graph.unit_cost.any()
    state.report(rerouter.best(), reroute=bool(is_near and is_worth_an_lp))
    yield None


def base_work(state: SearchState) -> float:
    """Enough to move each path a few times."""
    problem = state.context.problem
    return 30.0 * (len(state.best.paths.arcs) + 100) * (problem.arc_count / problem.node_count + 4)


def long_cycles(state: SearchState) -> Turns:
    """Ever longer cycles from the best design: plain ones while they pay, then all kinds."""
    rng, work, is_plain = state.context.rng, base_work(state), True
    while True:
        before = state.best
        hot = REROUTE.hot * (REROUTE.warm / REROUTE.hot) ** (0.5 if is_plain else rng.uniform(-0.6, 0.9))
        ramp = REROUTE.last_ramp if is_plain or rng.random() < 0.3 else REROUTE.first_ramp * rng.uniform(0.2, 1.2)
        yield from cycle(state, before.paths, before.share, hot, ramp, work)
        is_plain = ramp == REROUTE.last_ramp and state.best.cost < before.cost * (1 - REROUTE.least_gain)
        work *= REROUTE.cycle_growth if work < 30 * base_work(state) else REROUTE.cycle_growth**0.3


REROUTING = Step(
    "rerouting",
    long_cycles,
    1.0,
    ReroutingOptions,
    supports=has_real_links,
    warm_up=lambda state: next(long_cycles(state)),
)
