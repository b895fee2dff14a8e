"""The rerouting step: cooling cycles from the best design."""

import math
from dataclasses import dataclass, replace

import numpy as np

from netdesign.core.features import EVERYTHING, FLOW_ROWS, MINIMA, PATH_RULES, PLANNING, REAL_LINKS
from netdesign.core.paths import NO_PATHS
from netdesign.core.plan import Plan
from netdesign.core.settings import time_factor
from netdesign.core.translation import from_design, to_design
from netdesign.heuristics.rerouting.layout import fits_slots
from netdesign.heuristics.rerouting.parameters import REROUTE
from netdesign.heuristics.rerouting.rerouter import Rerouter, can_reroute, make_guide
from netdesign.routing.negotiation import largest_paths
from netdesign.search.state import RelaxedDesign, SearchState
from netdesign.search.step import IDLE, Step, Turns, is_not_classic
from netdesign.transform.rules import with_rules


@dataclass(frozen=True)
class ReroutingOptions:
    rerouting: float = time_factor("with two-way links, modules or rules: time for rerouting, as a factor")

    guided_openness = 0.25, 0.45  # a link's capacity is free in a guided start if its `y` is above a draw from these
    guided_work, guided_growth = 15.0, 1.8  # of the first guided cycle in base works, and from each to the next
    stages = 12  # the fewest different ramps in a cycle
    paths_per_turn = 800  # verifying so many takes a tenth of a turn, so larger designs are offered less often
    most_routed = 3000  # with more commodities, the routing LP takes longer than it is worth


def cycle(state: SearchState, start: Plan, hot: float, ramp: float, work: float) -> Turns:
    problem, rng = state.context.problem, state.context.rng
    rerouter = Rerouter(problem, state.shared(make_guide), start.paths, start.share, rng, start.standby)
    yield from _cool(state, rerouter, hot, ramp, work)


def _cool(state: SearchState, rerouter: Rerouter, hot: float, ramp: float, work: float) -> Turns:
    context, options, start = state.context, state.options(ReroutingOptions), state.best
    if not rerouter.is_complete:
        yield None
        return
    stages = max(options.stages, math.ceil(work / REROUTE.turn_work))
    cold, done, offered = min(hot, REROUTE.cold), 0.0, state.best.cost
    heat = [*np.geomspace(hot, max(cold, hot / 8), stages - 1), cold, cold]
    period = math.ceil((len(start.paths) + len(start.standby.paths)) / options.paths_per_turn) or 1
    for stage, width in enumerate(np.geomspace(ramp, REROUTE.last_ramp, stages)):
        rerouter.run(heat[stage], heat[stage + 1], width, work / stages)
        if (done := done + work / stages) >= REROUTE.turn_work / 2:
            if stage % period == period - 1 and rerouter.best_cost < min(offered, state.best.cost):
                offered = rerouter.best_cost
                context.incumbent.offer(rerouter.best())
            done = 0.0
            yield None
    is_near = rerouter.best_cost < state.best.cost + 2 * rerouter.move_cost
    has_flow_costs = context.problem.graph.unit_cost.any() or context.problem.is_optional.any()
    is_worth_an_lp = context.problem.commodity_count <= options.most_routed and has_flow_costs
    state.report(rerouter.best(), reroute=bool(is_near and is_worth_an_lp))
    yield None


def _start(state: SearchState) -> Plan:
    """The best design that the kernel can hold as it is."""
    problem = state.context.problem
    plans = [state.best, *(state.elite_pool.ranked() if problem.survives else ())]
    return next((plan for plan in plans if fits_slots(problem, plan)), state.best)


def base_work(state: SearchState) -> float:
    """The work that is enough to move each path a few times."""
    problem, start = state.context.problem, _start(state)
    hops = len(start.paths.arcs) + len(start.standby.paths.arcs) // 2
    return 30.0 * (hops + 100) * (problem.arc_count / problem.node_count + 4)


def long_cycles(state: SearchState) -> Turns:
    """Ever longer cycles from the best design: plain ones while they pay, then all kinds."""
    rng, work, is_plain = state.context.rng, base_work(state), True
    while True:
        before = _start(state)
        hot = REROUTE.hot * (REROUTE.warm / REROUTE.hot) ** (0.5 if is_plain else rng.uniform(-0.6, 0.9))
        ramp = REROUTE.last_ramp if is_plain or rng.random() < 0.3 else REROUTE.first_ramp * rng.uniform(0.2, 1.2)
        yield from cycle(state, before, hot, ramp, work)
        is_plain = ramp == REROUTE.last_ramp and _start(state).cost < before.cost * (1 - REROUTE.least_gain)
        work *= REROUTE.cycle_growth if work < 30 * base_work(state) else REROUTE.cycle_growth**0.3


def guided_cycles(state: SearchState) -> Turns:
    """Ever longer cycles from a new start, in which the capacity that the relaxation buys is free at first."""
    options, rng, work = state.options(ReroutingOptions), state.context.rng, base_work(state)
    problem = with_rules(state.context.problem)  # only the kernel for rules inserts commodities
    while True:
        if (relaxed := state.relaxed) is None:
            yield IDLE
            continue
        prepaid = relaxed.capacity * (relaxed.y > rng.uniform(*options.guided_openness))
        rerouter = Rerouter(problem, state.shared(make_guide), NO_PATHS, np.zeros(0), rng, prepaid=prepaid)
        hot = REROUTE.hot * 2 ** rng.uniform(-1, 1.3)
        yield from _cool(state, rerouter, hot, 0.75 * REROUTE.first_ramp, options.guided_work * work)
        work *= options.guided_growth


def single_paths(state: SearchState) -> Turns:
    """Turn the dives' designs, whose flow is split, into designs with one path a commodity."""
    rng, done = state.context.rng, set()
    while True:
        waiting = [plan for plan in state.split_pool.ranked() if plan.cost not in done and plan.cost < state.best.cost]
        if not waiting:
            yield IDLE
            continue
        done.add((plan := waiting[int(rng.exponential(2)) % len(waiting)]).cost)
        paths = largest_paths(*from_design(state.context.problem, to_design(state.split.problem, plan))[:2])
        start = replace(plan, paths=paths, share=np.ones(len(paths)))
        yield from cycle(state, start, REROUTE.warm, REROUTE.last_ramp, 4 * base_work(state))


def _warm_up_guided(state: SearchState) -> None:
    links = np.ones(state.context.problem.facilities.link_count)
    state.relaxed = RelaxedDesign(0.0, links, links)
    next(guided_cycles(state))


def _suits(state: SearchState) -> bool:
    """Where periods are tied, they are rerouted one by one."""
    ties = state.context.problem.ties
    return (
        is_not_classic(state) and can_reroute(state.context.problem) and (ties is None or not len(ties.chains.column))
    )


REROUTING = Step(
    "rerouting", long_cycles, ReroutingOptions, 0.0, EVERYTHING, _suits, lambda state: next(long_cycles(state))
)


GUIDED = Step("guided rerouting", guided_cycles, ReroutingOptions, 0.0, PLANNING, _suits, _warm_up_guided)
SINGLE_PATHS = Step(
    "single paths",
    single_paths,
    ReroutingOptions,
    features=REAL_LINKS | PATH_RULES | {FLOW_ROWS, MINIMA},
    applies=lambda state: _suits(state) and state.context.problem.variant.single_path,
)
