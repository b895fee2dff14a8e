"""The sizing step: propose sizes below the best cost, and check them by cuts and then by the routing LP."""

from dataclasses import dataclass

import numpy as np

from netdesign.core.features import FAILURES, HUBS, LIMITS, REAL_LINKS
from netdesign.core.settings import time_factor
from netdesign.heuristics.sizing.sizer import Sizer
from netdesign.heuristics.sizing.survival import SurvivalSizer
from netdesign.search.state import SearchState
from netdesign.search.step import Step, Turns


@dataclass(frozen=True)
class SizingOptions:
    sizing: float = time_factor("with two-way links, modules or --survive: time for the search on sizes, as a factor")

    most_links, most_commodities = 400, 3000
    many_failures = 200  # a large share paid on germany50, and found nothing on 100 towns with 400 failures
    turn_work = 300_000_000  # in entries of the pool, about a tenth of a second
    cut_work, route_work = 2000, 40_000  # what a check counts as, for each square of nodes and for each commodity
    most_of_gap = 0.55  # it aims at most so far from the best cost to the bound
    patience = 10  # turns without a gain, after which it starts again from a good design


def _suits(state: SearchState) -> bool:
    """It needs whole sizes that balance themselves, hubs that are only there to fail, and a quick LP."""
    problem, facilities, options = state.context.problem, state.context.problem.facilities, SizingOptions()
    if problem.is_classic or (LIMITS in problem.features and not problem.survives):
        return False
    passages = np.flatnonzero(~problem.is_link)
    has_terms = problem.rate[passages].any() or (problem.graph.capacity[passages] < problem.most_load).any()
    if len(passages) and (has_terms or not problem.survives):
        return False
    is_small = (
        facilities.link_count - len(passages) <= options.most_links
        and problem.commodity_count <= options.most_commodities
    )
    return bool(
        is_small and facilities.is_whole.all() and (not problem.is_vehicle.any() or not problem.variant.balanced)
    )


def _restart(state: SearchState, sizer: Sizer, is_first: bool) -> None:
    """Restarts the search from the best design, with a guide between that and the LP."""
    rng, best = state.context.rng, state.best_split
    own = state.split.problem.facilities.capacity(best.is_open, best.counts)
    lp = own if state.lp_capacity is None else state.lp_capacity
    share = 1.0 if is_first else min(rng.uniform(0.0, 1.6), 1.0)
    pull = 2.0 if is_first else 0.0 if rng.random() < 0.2 else float(np.exp(rng.uniform(-2, 2)))
    sizer.restart(np.maximum(lp - sizer.move_size / 2, 0) if is_first else own, share * lp + (1 - share) * own, pull)


def sizing(state: SearchState) -> Turns:
    """It aims `ambition` typical moves below the best cost: more after each success, and less after each failure."""
    options, problem = state.options(SizingOptions), state.split.problem
    sizer = (SurvivalSizer if problem.survives else Sizer)(state.split, state.best_split)
    ambition, waited, has_lp = 1.0, options.patience, False
    while True:
        is_first = not has_lp and state.lp_capacity is not None
        if is_first or (waited := waited + 1) >= options.patience:
            _restart(state, sizer, is_first)
            waited, has_lp = 0, has_lp or is_first
            ambition = 1e3 if is_first else ambition
        work = options.turn_work
        while work > 0 and not state.context.deadline.passed:
            best = state.best_split.cost
            ambition = min(ambition, options.most_of_gap * (best - state.context.incumbent.bound) / sizer.move_cost)
            cutoff = best - max(1e-6 * best, max(ambition, 1e-4) * sizer.move_cost)
            is_proposed, done = sizer.propose(cutoff, options.turn_work // 4)
            work -= done + int(sizer.check_work * options.cut_work * problem.node_count**2)
            if not is_proposed:
                ambition *= 0.3
            elif not sizer.learn_cuts():
                work -= int(sizer.check_work * options.route_work * (problem.commodity_count + 100))
                plan = sizer.route(most := best + 0.2 * sizer.move_cost)
                if plan is not None and isinstance(sizer, SurvivalSizer):
                    plan = yield from sizer.complete(plan, most)
                if plan is not None:
                    state.report_split(plan)
                ambition *= 0.93
                if plan is not None and plan.cost < best:
                    ambition, waited = max(2.5 * ambition, 0.2), 0
        yield None


def _warm_up(state: SearchState) -> None:
    Sizer(state.split, state.best_split).propose(0.0, 1)


def _is_slow(state: SearchState) -> bool:
    problem = state.context.problem
    return problem.survives and len(problem.states.failures) <= SizingOptions.many_failures


SIZING = Step(
    "sizing", sizing, SizingOptions, 0.2, REAL_LINKS | {FAILURES, HUBS, LIMITS}, _suits, _warm_up, is_slow=_is_slow
)
