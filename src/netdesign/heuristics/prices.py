"""The steps of `auto` on the relaxation by prices: its root and its tree, and dives."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from netdesign.bounds.facilities.ascent import LEAST_STEP
from netdesign.bounds.facilities.relaxation import DualPoint, Effort
from netdesign.bounds.facilities.step import bound_by_mip, branch_on_facilities
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.bounds.prices.relaxation import FEATURES, MOST_DETOURS, PriceRelaxation, streams_of
from netdesign.core.context import Context
from netdesign.core.features import HUBS, MINIMA, PATH_RULES, REAL_LINKS, SUPPLIES
from netdesign.core.last_mile import last_mile
from netdesign.core.pairs import user_counts
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.core.settings import time_factor
from netdesign.heuristics.pivots.step import polish
from netdesign.kernels.graph import Ints, Mask
from netdesign.mip.arc_mip import pair_mip
from netdesign.routing.router import Router
from netdesign.search.state import SearchState
from netdesign.search.step import Step, Turns, all_but_first, by_tightness, first_worker

EXACT_FEATURES = REAL_LINKS | {HUBS, SUPPLIES, MINIMA}
"""With these, a core's MIP states all rules."""
TURN_WORK = 1.5e7
"""A turn looks at about so many pairs of a commodity and an arc."""
IN_A_DIVE = Effort(60, 6, 0.1, 0.2)
UNCLEAR, DEAR, NOISE = 0.1, 0.3, 0.2
"""A dive opens facilities whose `y` is this far from whole and that cost this share of the dearest, with noise."""
BATCH, BATCH_COST = 0.35, 0.02
"""In one round it opens at most this share of them, for at most this share of the best design's cost."""
CHEAP, FIRST_DIVE = 0.1, 8
"""It makes a design whenever the dearest has fallen to this share. The tree first dives after so many nodes."""
MOST_DENSE_PAIRS = 2e7
SMALL_CORE, LARGE_CORE = 1500, 40_000
"""A core is small, or can be solved at all, with so many pairs beyond one path for each commodity."""


@dataclass(frozen=True)
class PriceOptions:
    prices: float = time_factor("where few links can be full: time for the relaxation by prices, as a factor")


def suits(problem: Problem) -> bool:
    """Knapsacks are better where many links can be full or most pairs are usable, and on a plain last mile."""
    if not problem.features <= FEATURES or not (problem.is_decided | problem.is_counted).any():
        return False
    if problem.can_be_full.mean() > 0.25 or len(streams_of(problem)[0]) * problem.arc_count > MOST_DETOURS:
        return False
    if (mile := last_mile(problem)) is not None:
        return mile.hides_facilities
    pairs = problem.arc_count * problem.commodity_count
    return bool(pairs > MOST_DENSE_PAIRS or user_counts(problem).sum() < pairs / 2)


class PriceSearch:
    """The relaxation and its root, which the first design and the steps share."""

    def __init__(self, problem: Problem) -> None:
        self.relaxation = PriceRelaxation(problem)
        self.root = self.relaxation.first_point()
        self._course = self.relaxation.start(self.root, 0.1)

    @property
    def is_ripe(self) -> bool:
        return self._course.step < 10 * LEAST_STEP

    def raise_root(self, context: Context) -> None:
        effort = Effort(min(max(int(TURN_WORK / (1 + self.relaxation.held_pairs)), 8), 100), 10, 0.0, 0.2)
        done, cutoff = self._course.done, context.incumbent.cost
        self.root, self._course = self.relaxation.go_on(self.root, self._course, cutoff, effort)
        self._course = self._course._replace(step=0.0) if self._course.done == done else self._course
        context.incumbent.raise_bound(self.root.bound if self.root.bound < 1e15 else 0.0)

    def arcs_of(self, facilities: Mask) -> Mask:
        problem = self.relaxation.problem
        return np.isin(problem.facilities.link, self.relaxation.links[facilities])

    def design(self, context: Context, point: DualPoint) -> Plan | None:
        """Opens the likely facilities, within a limit on their count. A path may open others at their cost."""
        relaxation, problem, count = self.relaxation, self.relaxation.problem, self.relaxation.count
        likely = np.select([point.status == OPEN, point.status == CLOSED], [2.0, -1.0], point.y)
        is_open, is_closed, counted = likely > context.rng.uniform(0.1, 0.6), likely < 0, np.flatnonzero(count.counted)
        others = counted[np.argsort(-likely[counted], kind="stable")[int(count.most) :]]
        is_open[others], is_closed[others] = False, True
        paths = relaxation.paths(point, is_open, is_closed, context.rng.permutation(problem.commodity_count))
        is_open = np.isin(relaxation.links, problem.facilities.link[paths.arcs])
        paths = relaxation.paths(point, is_open, ~is_open, np.arange(problem.commodity_count))
        if (plan := make_plan(problem, paths)) is not None or relaxation.never_splits:
            return plan
        if not problem.features <= REAL_LINKS | PATH_RULES | {MINIMA} or problem.variant.single_path:
            return None
        is_up = ~self.arcs_of(~is_open & (relaxation.all_free == FREE))[: problem.facilities.link_count]
        router = Router(context.for_seconds(1.0), paths)
        if problem.rules is not None or problem.facilities.module_count:
            return router.route_sizes(problem.graph.capacity[: len(is_up)] * is_up)
        return router.route_or_widen(is_up[problem.facilities.link], ~self.arcs_of(is_closed))

    def core(self, point: DualPoint, cutoff: float, most: int) -> tuple[Ints, Ints] | None:
        """The pairs that a design below the cutoff may use, unless they are more than so many beyond one path each."""
        problem = self.relaxation.problem
        if not problem.features <= EXACT_FEATURES:
            return None
        if (pairs := self.relaxation.core(point, cutoff, self.relaxation.held_pairs + 3 * most)) is None:
            return None
        ends = np.unique(pairs[0] * problem.node_count + problem.graph.head[pairs[1]])
        return pairs if len(pairs[0]) - len(ends) <= most else None


def pricer_of(problem: Problem) -> PriceSearch:
    if "pricer" not in problem.__dict__:
        problem.__dict__["pricer"] = PriceSearch(problem)
    pricer: PriceSearch = problem.__dict__["pricer"]
    return pricer


def first_by_prices(context: Context) -> Plan | None:
    """Raises the root until its likely facilities give a design."""
    pricer = pricer_of(context.problem)
    while not pricer.is_ripe and not context.deadline.passed:
        pricer.raise_root(context)
        if (plan := pricer.design(context, pricer.root)) is not None:
            return plan
    return None


def _root(state: SearchState) -> Turns:
    pricer = pricer_of(state.context.problem)
    while not pricer.is_ripe:
        pricer.raise_root(state.context)
        if state.context.rng.random() < 0.3:
            state.report(pricer.design(state.context, pricer.root))
        yield None
    yield from polish(state, pricer.design(state.context, pricer.root))


def _settle(state: SearchState, point: DualPoint, seconds: float, most: int = LARGE_CORE) -> float | None:
    """The bound of the MIP on the point's core; None if that is too large."""
    context, pricer, cutoff = state.context, pricer_of(state.context.problem), state.context.incumbent.proof_cutoff
    point = pricer.relaxation.fixed(point, cutoff)[0]
    if (pairs := pricer.core(point, cutoff, most)) is None:
        return None
    if len(np.unique(pairs[0])) < context.problem.commodity_count:
        return cutoff
    allowed, is_open = ~pricer.arcs_of(point.status == CLOSED), pricer.arcs_of(point.status == OPEN)
    is_free = ~pricer.arcs_of(pricer.relaxation.all_free == FREE) & context.problem.may_open
    model = pair_mip(context.problem, *pairs, allowed & context.problem.may_open, is_open | is_free)
    return bound_by_mip(state, model, point, seconds)


def _dive(state: SearchState, point: DualPoint, chosen: Ints) -> Turns:
    """Opens the chosen facilities, and then round by round the dearest of the unclear ones."""
    context, pricer, incumbent = state.context, pricer_of(state.context.problem), state.context.incumbent
    cost = pricer.relaxation.least_cost
    polished_at = cost[state.best.is_open[pricer.relaxation.links]].max(initial=0)
    while True:
        status = point.status.copy()
        status[chosen] = OPEN
        if len(chosen):
            point = pricer.relaxation.raised(point._replace(status=status), incumbent.cost, IN_A_DIVE)
        yield None
        if point.bound >= incumbent.cutoff or _settle(state, point, 1.0, SMALL_CORE):
            return
        unclear = np.flatnonzero((status == FREE) & (np.abs(point.y - 0.5) < 0.5 - UNCLEAR))
        if (dearest := cost[unclear].max(initial=0)) < CHEAP * polished_at or not len(unclear):
            yield from polish(state, pricer.design(context, point))
            polished_at = dearest
        if not len(unclear):
            return
        unclear = unclear[cost[unclear] >= DEAR * dearest]
        unclear = unclear[np.argsort(-point.y[unclear] - NOISE * context.rng.random(len(unclear)))]
        affordable = np.searchsorted(np.cumsum(cost[unclear]), BATCH_COST * incumbent.cost) if dearest else 0
        chosen = unclear[: max(min(int(affordable), int(BATCH * len(unclear))), 1)]


def price_tree(state: SearchState) -> Turns:
    """The tree takes the node with the least bound. Every few nodes, a dive starts from the last one."""
    context, pricer, nodes = state.context, pricer_of(state.context.problem), list[DualPoint]()
    yield from _root(state)

    def look_at(leaf: DualPoint) -> None:
        state.report(pricer.design(context, leaf))

    def is_small(point: DualPoint) -> bool:
        nodes.append(point)
        return pricer.core(point, context.incumbent.proof_cutoff, SMALL_CORE) is not None

    a_turn = math.ceil(TURN_WORK / 200 / (1000 + pricer.relaxation.held_pairs))
    settle, due = partial(_settle, state), FIRST_DIVE
    for _ in branch_on_facilities(state, pricer.relaxation, pricer.root, a_turn, look_at, settle, is_small):
        yield None
        if len(nodes) >= due:
            clearest = min(nodes, key=lambda node: np.minimum(node.y, 1 - node.y) @ pricer.relaxation.least_cost)
            nodes, due = [], min(due + 2, 5 * FIRST_DIVE)
            yield from _dive(state, clearest, np.zeros(0, np.int64))


def price_dives(state: SearchState) -> Turns:
    """Each dive keeps a random share of the best design's dear facilities."""
    pricer, rng, kept_share = pricer_of(state.context.problem), state.context.rng, 0.0
    yield from _root(state)
    root, cost = pricer.root, pricer.relaxation.least_cost
    while True:
        is_best = state.best.is_open[pricer.relaxation.links] & (root.status == FREE)
        is_dear = is_best & (cost >= DEAR * cost[is_best].max(initial=0))
        yield from _dive(state, root, np.flatnonzero(is_dear & (rng.random(len(cost)) < kept_share * (0.5 + root.y))))
        kept_share = rng.uniform(0.0, 0.8)


def _guided(run: Callable[[SearchState], Turns], state: SearchState) -> Turns:
    for _ in run(state):
        yield by_tightness(state.best.cost, pricer_of(state.context.problem).root.bound)


def _applies(state: SearchState) -> bool:
    return suits(state.context.problem)


def _warm_up(state: SearchState) -> None:
    pricer = pricer_of(state.context.problem)
    pricer.raise_root(state.context)
    pricer.design(state.context, pricer.root)
    pricer.relaxation.core(pricer.root, 1.0, 1)


_TREE = Step("price tree", partial(_guided, price_tree), PriceOptions, 0.0, FEATURES, _applies, bounds=True)
PRICE_STEPS = (
    replace(_TREE, warm_up=_warm_up, workers=first_worker),
    replace(_TREE, name="price dives", run=partial(_guided, price_dives), workers=all_but_first),
)
