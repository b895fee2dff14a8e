"""Packing: one path a commodity within given sizes, by negotiated congestion. Where that fails, a link grows."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from netdesign.core.context import Context
from netdesign.core.features import FAILURES, HUBS, LIMITS, REAL_LINKS
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem, weighted
from netdesign.core.settings import time_factor
from netdesign.core.standby import Standby, failures_cutting, joined
from netdesign.core.translation import from_design, to_design
from netdesign.heuristics.rerouting.parameters import REROUTE
from netdesign.heuristics.rerouting.step import base_work, cycle
from netdesign.kernels.graph import Floats
from netdesign.kernels.ladders import describe
from netdesign.routing.negotiation import Negotiation, largest_paths
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Step, Turns, is_not_classic


@dataclass(frozen=True)
class PackingOptions:
    packing: float = time_factor("with two-way links, modules or --survive: time for packing single paths, as a factor")

    fewest_rounds, most_rounds = 30, 400  # before a link grows
    turn_work = 2e7  # in commodities times arcs
    allowance = 2.0  # it gives up so many of the typical jumps above the best cost, for rerouting may save as much
    most_commodities = 5000
    failure_rounds, forced_share = 40, 0.05  # for one failure; each round also moves this share of the commodities


def pack(state: SearchState, paths: Paths, capacity: Floats, held: int) -> Generator[None, None, Plan | None]:
    """Packs single paths, starting from these paths and capacities. The link `held` may not grow."""
    problem, rng, options = state.context.problem, state.context.rng, state.options(PackingOptions)
    facilities, count, ladders = problem.facilities, problem.commodity_count, problem.sizes.ladders
    rate = problem.positive_rate
    graph = problem.graph._replace(unit_cost=problem.graph.unit_cost + rate[facilities.link], single_path=False)
    negotiation = Negotiation(state.context, graph, paths)
    penalty, forced = rate.mean() * 10 ** rng.uniform(-1, 0.3), int(count * rng.uniform(0.02, 0.3)) + 1
    rounds, work = int(options.fewest_rounds * (options.most_rounds / options.fewest_rounds) ** rng.random()), 0.0
    limit = state.best.cost - paths.costs(problem).sum()
    while True:
        sizes = describe(ladders, capacity)
        growth = np.where(np.isfinite(sizes.next_cost), sizes.next_cost - sizes.cost, np.inf)
        if sizes.cost.sum() >= limit + options.allowance * np.median(np.minimum(growth, limit)) * (held < 0):
            return None
        negotiation.graph = graph._replace(capacity=sizes.capacity[facilities.link])
        for _ in range(rounds):
            if (overloaded := negotiation.round(forced, penalty)) <= 0:
                return make_plan(problem, negotiation.paths) if overloaded == 0 else None
            if (work := work + (count + 100) * problem.arc_count * 0.5) > options.turn_work:
                work = 0.0
                yield None
        need = (
            facilities.peak(negotiation.congestion.history) / np.sqrt(growth + 1e-9) * (np.arange(len(growth)) != held)
        )
        if not need.any():
            return None
        capacity = np.where(np.arange(len(growth)) == need.argmax(), sizes.next_capacity, sizes.capacity)
        negotiation.congestion.history[:] *= 0.3


def _lowered(problem: Problem, plan: Plan, rng: np.random.Generator) -> tuple[Floats, int]:
    """The plan's capacities with one link a size smaller: the likelier, the less flow that displaces for its saving."""
    peak = problem.facilities.peak(plan.paths.loads(problem, plan.share))
    sizes = describe(problem.sizes.ladders, peak)
    worth = (sizes.cost - sizes.lower_cost) / (peak - sizes.lower + 1e-9) * (sizes.lower >= 0)
    link = int(np.argmax(np.sqrt(np.maximum(worth, 0)) * rng.exponential(size=len(peak))))
    return np.where(np.arange(len(peak)) == link, max(sizes.lower[link], 0.0), sizes.capacity), link


def packing(state: SearchState) -> Turns:
    """Packs into the sizes of a cheaper design of split flow, or into those of a good design less one size."""
    problem, rng = state.context.problem, state.context.rng
    while True:
        cheaper = [plan for plan in state.split_pool.ranked() if plan.cost < state.best.cost * (1 - 1e-6)]
        if cheaper and rng.random() < 0.5:
            plan = cheaper[int(rng.exponential(2)) % len(cheaper)]
            paths = largest_paths(*from_design(problem, to_design(state.split.problem, plan))[:2])
            found = yield from pack(state, paths, problem.facilities.capacity(plan.is_open, plan.counts), -1)
        else:
            plan = state.elite_pool.pick(rng, 0.7)
            found = yield from pack(state, plan.paths, *_lowered(problem, plan, rng))
        state.report(found)
        yield None
        if found is not None:
            yield from cycle(state, found, 2 * REROUTE.cold, REROUTE.last_ramp, base_work(state))


def _suits(state: SearchState) -> bool:
    problem = state.context.problem
    is_small = problem.commodity_count <= PackingOptions.most_commodities
    return (
        is_not_classic(state) and problem.variant.single_path and is_small and bool(problem.facilities.is_whole.all())
    )


def _warm_up(state: SearchState) -> None:
    _lowered(state.context.problem, state.best, state.context.rng)


def _pack_state(context: Context, paths: Paths, capacity: Floats) -> Paths:
    """Negotiates from these paths, and returns those of the round with the fewest overloaded links."""
    problem, link, rate = context.problem, context.problem.facilities.link, context.problem.positive_rate
    length = weighted(0.0, problem.graph.unit_cost) + rate[link]
    graph = problem.graph._replace(unit_cost=length, capacity=capacity[link], single_path=False)
    negotiation, fewest = Negotiation(context, graph, paths), np.inf
    for done in range(PackingOptions.failure_rounds):
        overloaded = negotiation.round(int(PackingOptions.forced_share * len(paths)) * (done > 1), rate.mean())
        if 0 <= overloaded < fewest:
            paths, fewest = negotiation.paths, overloaded
        if overloaded <= 0:
            break
    return paths


def pack_failures(state: SearchState, split: Plan) -> Generator[None, None, Plan | None]:
    """The normal state keeps each commodity's largest path. A link grows where a failure cannot be packed."""
    context, problem = state.context, state.context.problem
    facilities, ones = problem.facilities, np.ones(problem.commodity_count)
    normal, standby = largest_paths(split.paths, split.share), []
    capacity = np.maximum(
        facilities.capacity(split.is_open, split.counts), facilities.peak(normal.loads(problem, ones))
    )
    flow_cost = normal.costs(problem).sum()
    for failure in context.rng.permutation(failures_cutting(problem, normal)).tolist():
        sizes, own = describe(problem.sizes.ladders, capacity), split.standby.select(split.standby.state == failure)
        if sizes.cost.sum() + flow_cost >= state.best.cost:
            return None
        start = largest_paths(Paths.join([own.paths, normal]), np.append(own.share, 0 * ones))
        packed = _pack_state(context, start, sizes.capacity * problem.is_up(failure))
        capacity = np.maximum(sizes.capacity, facilities.peak(packed.loads(problem, ones)))
        standby.append(Standby(packed, ones, np.full(len(ones), failure)))
        if len(standby) % 10 == 0:
            yield None
    return make_plan(problem, normal, standby=joined(standby))


def failure_packing(state: SearchState) -> Turns:
    while True:
        if cheaper := [plan for plan in state.split_pool.ranked() if plan.cost < state.best.cost * (1 - 1e-6)]:
            state.report(
                (yield from pack_failures(state, cheaper[int(state.context.rng.exponential(1)) % len(cheaper)]))
            )
        yield None if cheaper else IDLE


def _must_survive(state: SearchState) -> bool:
    """The negotiation knows no limits on hops or time."""
    problem = state.context.problem
    return problem.variant.single_path and problem.survives and not problem.has_standby_limits.any()


PACKING = Step("packing", packing, PackingOptions, 0.3, REAL_LINKS, _suits, _warm_up)
FAILURE_PACKING = Step(
    "packing", failure_packing, PackingOptions, 0.0, REAL_LINKS | {FAILURES, HUBS, LIMITS}, _must_survive
)
