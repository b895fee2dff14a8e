"""A chain of designs that each come from the last by ruin and dive, and are accepted as in annealing."""

import itertools
import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.dive import DiveRules, dive, rounded_design, route_unless_ruled_out, ruin
from netdesign.bounds.lagrangian.relaxation import relaxation_of
from netdesign.bounds.lagrangian.row_ascent import Multipliers
from netdesign.bounds.lagrangian.step import has_relaxation
from netdesign.core.features import FLOW_ROWS, MINIMA, PATH_RULES, REAL_LINKS
from netdesign.core.plan import Plan
from netdesign.core.settings import About, setting, time_factor
from netdesign.heuristics.flips.parameters import FLIP
from netdesign.heuristics.flips.step import FLIPS
from netdesign.heuristics.flips.walk import PricedDesign
from netdesign.heuristics.flips.walker import Walker
from netdesign.kernels import acceptance
from netdesign.kernels.graph import Ints, Mask
from netdesign.search.state import Root, SearchState
from netdesign.search.step import IDLE, TIGHT_GAP, Haste, Step, Turns, by_tightness


@dataclass(frozen=True)
class DiveOptions:
    dives: float = time_factor("time for dives and plunges, as a factor; 0 switches them off")
    dive_iterations: int = setting(50, About("volume iterations between two rounds of fixing", least=1))
    dive_fixing: float = setting(0.25, About("share of the fractional arcs fixed in a round", least=0.001, most=1))
    dive_noise: float = setting(0.1, About("noise on y when choosing the arcs to fix"))
    dive_temperature: float = setting(0.002, About("a design dearer by this share is accepted one time in three"))

    routing_margin = 0.001  # a design this little above the threshold is still routed, for the pool
    polish_temperature, polish_work, most_polish_work = 0.12, 1e4, 3e8  # the work is per pair of open arcs
    pool_margin = 0.004  # a polished design is routed if it is this near the best
    overload = 10.0  # times its rate, for each unit that a dive from the root has left a link short of
    restart_after = 150  # dives without a better design, after which the chain goes back to one of the pool
    most_iteration_work = 2e6  # above it, one dive would take many seconds
    quick_work, quick_dives = 3e4, 5  # below that work an iteration, so many dives make one turn

    fresh_after = 2  # turns between two fresh chains
    fresh_patience, fresh_gain = 2, 0.001  # one ends after so many dives an open arc that gained less than this share
    fresh_haste, fresh_trust = 20.0, 2  # if all chains have found a best design; so many more count as having done so

    @property
    def rules(self) -> DiveRules:
        return DiveRules(self.dive_iterations, self.dive_fixing, self.dive_noise)


class _DiveResult(NamedTuple):
    cost: float
    is_open: Mask


class _DiveChain:
    """With a `walker`, a short cooling of flips polishes each dive's design."""

    def __init__(self, state: SearchState, walker: Walker | None = None) -> None:
        self._state, self._options, self._relaxation = state, state.options(DiveOptions), state.shared(relaxation_of)
        self._walker = walker
        self._known_costs: dict[bytes, float] = {}
        self._found: dict[bytes, _DiveResult] = {}
        self.current = self._result(state.best)
        self._multipliers: Multipliers | None = None
        self._best_cost, self._stalled = math.inf, 0

    def _result(self, plan: Plan) -> _DiveResult:
        return _DiveResult(plan.cost, self._relaxation.rungs.of(plan))

    def _dive(self, root: Root, status: Ints, multipliers: Multipliers, cutoff: float) -> Mask | None:
        context = self._state.context
        y = dive(context, self._relaxation, status, multipliers, (root.bound, cutoff), self._options.rules)
        return None if y is None else rounded_design(self._state.split.problem, y)

    def _report(self, plan: Plan | None) -> _DiveResult | None:
        if plan is None:
            return None
        self._state.report_split(plan)
        return self._result(plan)

    def _polish(self, walker: Walker, design: PricedDesign, threshold: float, cutoff: float) -> _DiveResult | None:
        state, options = self._state, self._options
        work = min(options.polish_work * design.is_open.sum() ** 2, options.most_polish_work)
        walker.anneal(design, state.changeable(design.is_open), options.polish_temperature, FLIP.frozen, work)
        if (cost := walker.evaluate(design, threshold)) >= threshold:
            return None
        if cost >= state.best_split.cost * (1 + options.pool_margin):
            return _DiveResult(cost, design.is_open)
        return self._report(state.split_pool.find(design.is_open) or walker.route(design, cutoff))

    def _evaluate(self, is_open: Mask, multipliers: Multipliers, threshold: float) -> _DiveResult | None:
        """Finds the design that a dive leads to. One known not to lead below the threshold is not tried again."""
        key, cutoff = np.packbits(is_open).tobytes(), threshold * (1 + self._options.routing_margin)
        if self._known_costs.get(key, -math.inf) >= threshold:
            return None
        if key in self._known_costs and (plan := self._state.split_pool.find(is_open)) is not None:
            return _DiveResult(plan.cost, is_open)
        if key in self._found:
            return self._found[key]
        if self._walker is None:
            relaxation, own = self._relaxation, self._relaxation.copy(multipliers)
            outcome = self._report(
                route_unless_ruled_out(relaxation, self._state.router, is_open, own, cutoff, 1.002 * cutoff)
            )
        else:
            outcome = self._polish(
                self._walker, PricedDesign(is_open, multipliers.capacity * is_open), threshold, cutoff
            )
        if len(self._known_costs) >= 100_000:  # to bound the memory
            self._known_costs.clear()
            self._found.clear()
        if outcome is not None and not self._relaxation.problem.is_classic:  # the pool cannot find those by their rungs
            self._found[key] = outcome
        self._known_costs[key] = threshold if outcome is None else outcome.cost
        return outcome

    def dive_from_root(self, root: Root) -> _DiveResult | None:
        state, relaxation = self._state, self._relaxation
        is_open = self._dive(
            root, relaxation.all_free.copy(), relaxation.copy(relaxation.at_root), 1.5 * state.best.cost
        )
        if is_open is None:
            return None
        if relaxation.problem.is_classic:
            return self._report(state.router.route_or_widen(is_open, state.promising))
        overload_cost = self._options.overload * relaxation.problem.positive_rate
        return self._report(state.router.route_sizes(relaxation.rungs.capacities(is_open), overload_cost))

    def follow_best(self) -> None:
        """Go on from a better design of any step, and after a long stall from one of the pool."""
        state, rng, best = self._state, self._state.context.rng, self._state.best_split
        self._stalled += 1
        if best.cost < self._best_cost * (1 - 1e-9):
            self.current, self._best_cost, self._stalled = self._result(best), best.cost, 0
        elif self._stalled % self._options.restart_after == 0 and len(state.split_pool):
            plan = state.split_pool.pick(rng, 10)
            self.current = self._result(plan)

    def advance(self, root: Root) -> None:
        state, rng = self._state, self._state.context.rng
        warm = self._multipliers if self._multipliers is not None and rng.random() < 0.5 else self._relaxation.at_root
        multipliers, cost = self._relaxation.copy(warm), self.current.cost
        threshold = acceptance.threshold(cost, cost * self._options.dive_temperature, rng.exponential())
        rungs, all_free = self._relaxation.rungs, self._relaxation.all_free
        status = ruin(state.context, rungs, all_free, root.y, root.promising, self.current.is_open)
        is_open = self._dive(root, status, multipliers, threshold)
        outcome = None if is_open is None else self._evaluate(is_open, multipliers, threshold)
        if outcome is not None and outcome.cost < threshold:
            self.current, self._multipliers = outcome, multipliers


def _wants_fresh_chain(state: SearchState) -> bool:
    """Under the balance, annealing and flips seldom trade one trunk of dear arcs for another.

    The best design then holds the dives to the trunk that was found first. Where the gap is narrow, that costs
    less than the time that fresh chains would take from the tree.
    """
    problem, incumbent = state.context.problem, state.context.incumbent
    is_wide = state.root is not None and state.root.is_final and incumbent.bound < (1 - TIGHT_GAP) * incumbent.cost
    return problem.variant.balanced and problem.is_classic and is_wide


def _fresh_chain(state: SearchState, root: Root, haste: float) -> Generator[Haste, None, bool]:
    """From a dive of the root until it stalls, following no other step. Returns whether it found a best design."""
    chain, options = _DiveChain(state), DiveOptions
    state.context.incumbent.enter("fresh dives")
    start = chain.dive_from_root(root)
    yield Haste(haste)
    if start is None:
        return False
    chain.current, least, stalled, has_led = start, start.cost, 0, False
    while stalled < options.fresh_patience * chain.current.is_open.sum() and _wants_fresh_chain(state):
        state.context.incumbent.enter("fresh dives")
        to_beat = state.best.cost
        for _ in range(options.quick_dives):
            chain.advance(root)
            stalled += 1
            if chain.current.cost < least * (1 - options.fresh_gain):
                least, stalled = chain.current.cost, 0
        has_led |= state.best.cost < to_beat
        yield Haste(haste)
    return has_led


def dives(state: SearchState) -> Turns:
    options = state.options(DiveOptions)
    if (work := state.shared(relaxation_of).iteration_work) > options.most_iteration_work:
        return
    while state.root is None:
        yield IDLE
    chain = _DiveChain(state, Walker(state.split, state.best) if FLIPS.factor(state) else None)
    for _ in range(2):
        chain.dive_from_root(state.root)
        yield None
    is_quick, leaders, chains = work < options.quick_work, options.fresh_trust, options.fresh_trust
    for turn in itertools.count(1):
        for _ in range(options.quick_dives if is_quick else 1):
            chain.follow_best()
            chain.advance(state.root)
        yield by_tightness(state.best_split.cost, state.root.bound)
        if is_quick and turn % options.fresh_after == 0 and _wants_fresh_chain(state):
            leaders += yield from _fresh_chain(state, state.root, options.fresh_haste * leaders / chains)
            chains += 1


_FEATURES = REAL_LINKS | PATH_RULES | {FLOW_ROWS, MINIMA}
DIVES = Step("dives", dives, DiveOptions, 0.0, _FEATURES, has_relaxation, bounds=True)
