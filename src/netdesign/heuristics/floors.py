"""Designs under minimum flows: route as if there were none, close some of the links that fall short, and go on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netdesign.core.context import Context
from netdesign.core.features import EVERYTHING, FLOORS
from netdesign.core.paths import NO_PATHS
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.heuristics.rerouting.rerouter import can_reroute
from netdesign.heuristics.rerouting.step import ReroutingOptions
from netdesign.heuristics.start.with_rules import insert_and_anneal
from netdesign.kernels.graph import Mask
from netdesign.search.state import SearchState
from netdesign.search.step import Step, Turns

TURNS = 6


def _free_of_floors(problem: Problem, is_closed: Mask) -> Problem:
    graph = problem.graph._replace(capacity=problem.graph.capacity * ~is_closed)
    terms = {"graph": graph, "may_open": problem.may_open & ~is_closed, "features": problem.features - {FLOORS}}
    return replace(problem, floor=None, **terms)  # type: ignore[arg-type]


def above_floors(context: Context) -> Iterator[Plan | None]:
    """Each round closes the emptier of the links that fall short. Once none does, or nothing fits, some open again."""
    problem, link, rng = context.problem, context.problem.facilities.link, context.rng
    assert problem.floor is not None
    is_closed, paths, share = np.zeros(problem.arc_count, bool), NO_PATHS, np.zeros(0)
    while not context.deadline.passed:
        found = insert_and_anneal(replace(context, problem=_free_of_floors(problem, is_closed)), TURNS, paths, share)
        short, plan = np.zeros(0, np.int64), None
        if found is not None:
            paths, share, carried = found.paths, found.share, found.paths.carried(problem, found.share).min(axis=0)
            short = np.flatnonzero(found.is_open & ~problem.must_open & (carried < problem.floor))
            short = short[np.argsort(carried[short] / problem.floor[short] + rng.uniform(0, 0.3, len(short)))]
            plan = make_plan(problem, paths, share, standby=found.standby)
        is_closed = is_closed | np.isin(link, link[short[: 1 + len(short) // 2]])
        if not len(short):
            is_closed &= (rng.random(problem.arc_count) < 0.7)[link]
        yield plan


def _floors(state: SearchState) -> Turns:
    for plan in above_floors(state.context):
        state.report(plan)
        yield None


def _suits(state: SearchState) -> bool:
    return state.context.problem.floor is not None and can_reroute(state.context.problem)


CLOSING = Step("closing", _floors, ReroutingOptions, 0.0, EVERYTHING, _suits)
