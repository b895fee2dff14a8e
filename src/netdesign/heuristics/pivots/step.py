"""The pivots as a step of `auto`, and as the polish of another step's design."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netdesign.core import features
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.core.settings import time_factor
from netdesign.heuristics.pivots.kernel import TINY, Basis, Costs, anneal
from netdesign.kernels.acceptance import Cooling, in_turns
from netdesign.kernels.graph import Floats, Ints
from netdesign.mip.flow_paths import split_by_destination
from netdesign.search.state import SearchState
from netdesign.search.step import Haste, Step, Turns

FEATURES = frozenset({features.MODULES, features.HUBS, features.SUPPLIES, features.SIDE_ROWS, features.FLOW_ROWS})


@dataclass(frozen=True)
class PivotOptions:
    pivots: float = time_factor("for the flow from one origin: time for annealing by pivots, as a factor")

    likely_arcs = 14  # for each node
    turn_work, work_an_arc, growth = 1e7, 2000, 1.6  # arcs looked at in a turn and in the first cycle; its factor
    cycle = 0.28, 0.1  # the temperatures, in median costs of the arcs that are bought
    polish = 0.12, 0.02
    repeats, last_haste = 4, 0.1
    pool_margin = 0.02  # a flow this near the best is reported too, for the pool


def _likely(problem: Problem) -> Ints:
    """The arcs by how much dearer they are than the cheapest at their ends.

    Supplies come last: where they are tight, one that enters the tree only blocks the cycles through it.
    """
    graph = problem.graph
    usable = np.flatnonzero((graph.capacity > 0) & np.isfinite(graph.unit_cost[0]) & (graph.tail != graph.head))
    rate = graph.unit_cost[0] + problem.facilities.unit_price
    typical = (graph.fixed_cost + rate * graph.demand.mean() / 2)[usable]
    excess = 2 * typical
    for end in (graph.tail[usable], graph.head[usable]):
        np.minimum.at(least := np.full(problem.node_count, np.inf), end, typical)
        excess -= least[end]
    order = np.lexsort((np.random.default_rng(0).random(len(usable)), excess))
    is_supply = ((graph.tail == graph.origin[0]) & (graph.fixed_cost == 0))[usable[order]]
    return np.append(
        usable[order][~is_supply][: PivotOptions.likely_arcs * problem.node_count], usable[order][is_supply]
    )


def _costs(problem: Problem) -> Costs:
    graph, measures, arcs = problem.graph, problem.measures, problem.arc_count
    opening, flowing = np.zeros((2, 0, arcs))
    if measures is not None:
        opening, flowing = measures.bought[:, :arcs].toarray() * ~problem.must_open, measures.flowing.max(axis=1)
    ladders, likely = problem.sizes.ladders, _likely(problem)
    return Costs(graph.tail, graph.head, problem.facilities.is_modular, ladders, likely, opening, flowing)


def _basis(problem: Problem, costs: Costs, plan: Plan) -> Basis:
    """A spanning tree with the arcs that are neither empty nor full, and then the others with flow, and likely ones."""
    graph, nodes, flow = problem.graph, problem.node_count, plan.paths.loads(problem, plan.share)
    used = np.flatnonzero(flow > TINY)
    is_full = (flow[used] >= graph.capacity[used] - TINY) & (graph.fixed_cost[used] == 0)
    arcs = np.concatenate([used[~is_full], used[is_full], costs.likely])
    low, high = (own(graph.tail[arcs], graph.head[arcs]).astype(np.int32) for own in (np.minimum, np.maximum))
    first = np.unique(low.astype(np.int64) * nodes + high, return_index=True)[1]
    tree = csgraph.minimum_spanning_tree(sparse.csr_array((first + 1.0, (low[first], high[first])), (nodes, nodes)))
    parent = csgraph.breadth_first_order(tree, graph.origin[0], False)[1].clip(min=-1).astype(np.int64)
    chosen, link = arcs[tree.data.astype(np.int64) - 1], np.full(nodes, -1)
    for end, other in ((graph.tail, graph.head), (graph.head, graph.tail)):
        own = chosen[parent[end[chosen]] == other[chosen]]
        link[end[own]] = own
    room = np.zeros(0)
    if (measures := problem.measures) is not None:
        bought = measures.bought @ np.append(plan.is_open, plan.counts)
        room = (measures.upper - bought - plan.paths.measured(problem, plan.share)).clip(min=0) + 1e-9
    table = np.column_stack([graph.unit_cost[0], graph.fixed_cost * ~problem.must_open, graph.capacity, flow])
    changed = np.zeros(len(flow) + 1, np.int64), np.zeros(len(flow), bool)
    return Basis(table, parent, link, room, np.full(2, plan.cost), flow, *changed)


def _plan(problem: Problem, flow: Floats) -> Plan | None:
    demand, arcs = problem.graph.demand, np.flatnonzero(flow > TINY)
    source, part = np.zeros(len(demand), np.int64), demand / demand.sum()
    return make_plan(problem, *split_by_destination(problem, source, part, 0 * arcs, arcs, flow[arcs] / demand.sum()))


def _cooling(state: SearchState, plan: Plan, temperatures: tuple[float, float], work: float) -> Iterator[float]:
    """Heats the plan, cools it in turns, and ends with a descent. Each turn gives the least cost since the heating."""
    context, problem, costs = state.context, state.context.problem, state.shared(_costs)
    paid = problem.link_cost * plan.is_open + problem.facilities.by_link @ (problem.facilities.cost * plan.counts)
    typical, basis = float(np.median(paid[paid > 0])) if paid.any() else 1.0, _basis(problem, costs, plan)
    (hot, cold), short = (typical * own for own in temperatures), min(work / 8, PivotOptions.turn_work)
    anneal(costs, basis, Cooling(hot, hot, int(short), context.new_seed()))
    basis.cost[1] = np.inf if basis.cost[1] == plan.cost else basis.cost[1]
    turns = [*in_turns(hot, cold, work, PivotOptions.turn_work), (cold, cold / 30, 2 * short)]
    for number, (first, last, own) in enumerate(turns, 1):
        anneal(costs, basis, Cooling(first, last, int(own), context.new_seed()))
        margin = PivotOptions.pool_margin if number == len(turns) else -1e-9
        if basis.cost[1] < state.best.cost * (1 + margin):
            state.report(_plan(problem, basis.best))
        yield float(basis.cost[1])


def _first_work(state: SearchState) -> float:
    return float(PivotOptions.work_an_arc * len(state.shared(_costs).likely))


def polish(state: SearchState, plan: Plan | None) -> Turns:
    """Reports the plan, and what a short cooling makes of it."""
    state.report(plan)
    if plan is not None and PIVOTS.factor(state):
        yield from (None for _ in _cooling(state, plan, PivotOptions.polish, _first_work(state)))


def pivots(state: SearchState) -> Turns:
    """Ever longer cycles. Once several have ended at the best cost, that is likely the optimum."""
    options, work, ends = PivotOptions, _first_work(state), list[float]()
    yield from polish(state, state.best)
    while True:
        is_done = sum(end <= state.best.cost * (1 + 1e-9) for end in ends) >= options.repeats
        ends.append(np.inf)
        for cost in _cooling(state, state.best, options.cycle, work := work * options.growth):
            ends[-1] = cost
            yield Haste(options.last_haste) if is_done else None


def _suits(state: SearchState) -> bool:
    graph = state.context.problem.graph
    return len(graph.unit_cost) == 1 and bool((graph.origin == graph.origin[0]).all())


def _warm_up(state: SearchState) -> None:
    problem = state.context.problem
    anneal(costs := _costs(problem), _basis(problem, costs, state.best), Cooling(1.0, 1.0, 1, 0))


def _is_slow(state: SearchState) -> bool:
    """Where links or supplies can be full, the relaxations guide badly, and only long coolings gain."""
    return bool(state.context.problem.can_be_full.any())


PIVOTS = Step("pivots", pivots, PivotOptions, 0.0, FEATURES, _suits, _warm_up, is_slow=_is_slow)
