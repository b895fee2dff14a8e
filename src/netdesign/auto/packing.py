"""Packing: one path a commodity within given sizes, by negotiated congestion. Where that fails, a link grows."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from netdesign.auto.rerouting import base_work, cycle
from netdesign.auto.shared.state import SearchState, Step, Turns, has_real_links
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats
from netdesign.kernels.ladders import describe
from netdesign.kernels.negotiation import Congestion, negotiate
from netdesign.models.paths import Paths
from netdesign.models.plan import Plan, make_plan
from netdesign.models.problem import Problem
from netdesign.models.routing import largest_paths
from netdesign.models.settings import About, setting
from netdesign.models.translation import from_design, to_design
from netdesign.rerouting.parameters import REROUTE


@dataclass(frozen=True)
class PackingOptions:
    packing: float = setting(
        1.0, About("with two-way links, modules or --survive: time for packing single paths, as a factor", most=100)
    )

    fewest_rounds, most_rounds = 30, 400  # before a link grows
    turn_work = 2e7  # in commodities times arcs
    allowance = 2.0  # it gives up so many of the largest steps above the best cost, for rerouting may save as much
    most_commodities = 5000


def pack(state: SearchState, paths: Paths, capacity: Floats, held: int) -> Generator[None, None, Plan | None]:
    """From these paths and capacities. The link `held` may not grow."""
    problem, rng, options = state.context.problem, state.context.rng, state.options(PackingOptions)
    facilities, count, ladders = problem.facilities, problem.commodity_count, problem.sizes.ladders
    rate = problem.positive_rate
    graph = problem.graph._replace(unit_cost=problem.graph.unit_cost + rate[facilities.link], single_path=False)
    table, nothing = new_table(graph), np.zeros(problem.arc_count)
    paths.write_to(table, paths.commodity)
    congestion = Congestion(paths.loads(problem, np.ones(count)), nothing, nothing.copy())
    penalty, forced = rate.mean() * 10 ** rng.uniform(-1, 0.3), int(count * rng.uniform(0.02, 0.3)) + 1
    rounds, work = int(options.fewest_rounds * (options.most_rounds / options.fewest_rounds) ** rng.random()), 0.0
    limit = state.best.cost - paths.costs(problem).sum()
    while True:
        sizes = describe(ladders, capacity)
        step = np.where(np.isfinite(sizes.next_cost), sizes.next_cost - sizes.cost, np.inf)
        if sizes.cost.sum() >= limit + options.allowance * np.median(np.minimum(step, limit)) * (held < 0):
            return None
        limited = graph._replace(capacity=sizes.capacity[facilities.link])
        for _ in range(rounds):
            overloaded = negotiate(limited, congestion, rng.permutation(count), forced, penalty, problem.search, table)
            if overloaded <= 0:
                return make_plan(problem, Paths.from_table(table)) if overloaded == 0 else None
            if (work := work + (count + 100) * problem.arc_count * 0.5) > options.turn_work:
                work = 0.0
                yield None
        need = facilities.peak(congestion.history) / np.sqrt(step + 1e-9) * (np.arange(len(step)) != held)
        if not need.any():
            return None
        capacity = np.where(np.arange(len(step)) == need.argmax(), sizes.next_capacity, sizes.capacity)
        congestion.history[:] *= 0.3


def _lowered(problem: Problem, plan: Plan, rng: np.random.Generator) -> tuple[Floats, int]:
    """The plan's capacities with one link a size smaller: the likelier, the less flow that displaces for its saving."""
    peak = problem.facilities.peak(plan.paths.loads(problem, plan.share))
    sizes = describe(problem.sizes.ladders, peak)
    worth = (sizes.cost - sizes.lower_cost) / (peak - sizes.lower + 1e-9) * (sizes.lower >= 0)
    link = int(np.argmax(np.sqrt(np.maximum(worth, 0)) * rng.exponential(size=len(peak))))
    return np.where(np.arange(len(peak)) == link, max(sizes.lower[link], 0.0), sizes.capacity), link


def packing(state: SearchState) -> Turns:
    """Into the sizes of a cheaper design of split flow, or into those of a good design less one size."""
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


def _suits(problem: Problem) -> bool:
    is_small = problem.commodity_count <= PackingOptions.most_commodities
    return problem.variant.single_path and is_small and bool(problem.facilities.is_whole.all())


PACKING = Step(
    "packing",
    packing,
    2.0,
    PackingOptions,
    delay=0.3,
    supports=has_real_links,
    applies=_suits,
    warm_up=lambda state: _lowered(state.context.problem, state.best, state.context.rng),
)
