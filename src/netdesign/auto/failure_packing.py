"""Single paths that survive failures: packs each state of a cheaper design of split flow into that design's sizes."""

from collections.abc import Generator

import numpy as np

from netdesign.auto.packing import PackingOptions
from netdesign.auto.shared.state import IDLE, SearchState, Step, Turns
from netdesign.auto.sizing.survival import is_plain_survival
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats
from netdesign.kernels.ladders import describe
from netdesign.kernels.negotiation import Congestion, negotiate
from netdesign.models.context import Context
from netdesign.models.paths import Paths
from netdesign.models.plan import Plan, make_plan
from netdesign.models.routing import largest_paths
from netdesign.models.rules import weighted
from netdesign.models.standby import Standby, joined, links_of

ROUNDS, FORCED_SHARE = 40, 0.05


def _pack_state(context: Context, paths: Paths, capacity: Floats) -> Paths:
    """Negotiated congestion from these paths; of its rounds, the one with the fewest overloaded links."""
    problem, count, nothing = context.problem, context.problem.commodity_count, np.zeros(context.problem.arc_count)
    link, rate = problem.facilities.link, problem.positive_rate
    graph = problem.graph._replace(
        unit_cost=weighted(0.0, problem.graph.unit_cost) + rate[link], capacity=capacity[link], single_path=False
    )
    table, fewest = new_table(graph), np.inf
    paths.write_to(table, paths.commodity)
    congestion = Congestion(paths.loads(problem, np.ones(count)), nothing, nothing.copy())
    for done in range(ROUNDS):
        forced = int(FORCED_SHARE * count) * (done > 1)
        overloaded = negotiate(
            graph, congestion, context.rng.permutation(count), forced, rate.mean(), problem.search, table
        )
        if 0 <= overloaded < fewest:
            paths, fewest = Paths.from_table(table), overloaded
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
    for link in context.rng.permutation(np.unique(links_of(problem, normal)[1])).tolist():
        sizes, own = describe(problem.sizes.ladders, capacity), split.standby.select(split.standby.role == link)
        if sizes.cost.sum() + flow_cost >= state.best.cost:
            return None
        start = largest_paths(Paths.join([own.paths, normal]), np.append(own.share, 0 * ones))
        packed = _pack_state(context, start, sizes.capacity * (np.arange(len(capacity)) != link))
        capacity = np.maximum(sizes.capacity, facilities.peak(packed.loads(problem, ones)))
        standby.append(Standby(packed, ones, np.full(len(ones), link)))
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


FAILURE_PACKING = Step(
    "packing",
    failure_packing,
    4.0,
    PackingOptions,
    supports=lambda problem: problem.variant.single_path and is_plain_survival(problem),
)
