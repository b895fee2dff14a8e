"""Rerouting under limits on measures. The kernel knows no side rows, so each limit gets a price that is steered."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netdesign.core.context import Context
from netdesign.core.features import EVERYTHING, FLOW_ROWS, MINIMA, SIDE_ROWS
from netdesign.core.paths import NO_PATHS
from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.core.side_rows import SideRows
from netdesign.core.standby import NO_STANDBY
from netdesign.heuristics.rerouting.parameters import REROUTE
from netdesign.heuristics.rerouting.rerouter import Rerouter, can_reroute, make_guide
from netdesign.heuristics.rerouting.step import ReroutingOptions
from netdesign.search.state import SearchState
from netdesign.search.step import Step, Turns
from netdesign.transform import rules
from netdesign.transform.measures import with_prices

FIRST_PRICE, FIRST_FACTOR, LEAST_FACTOR = 0.02, 4.0, 1.1
"""A broken limit first costs this share of the design. Its price moves by a factor that shrinks at each turn-round."""
FIRST_ROUNDS, WORK_A_COMMODITY, STAGES = 25, 3e3, 6


def _unlimited(problem: Problem) -> Problem:
    rows = problem.side_rows
    if rows is not None:  # the balance stays
        kept = np.flatnonzero((rows.lower == 0) & (rows.upper == 0))
        rows = SideRows(rows.matrix[kept], rows.lower[kept], rows.upper[kept])
    features = problem.features - {SIDE_ROWS, FLOW_ROWS, MINIMA}
    return rules.with_rules(replace(problem, features=features, side_rows=rows, measures=None))


def priced_designs(context: Context, start: Plan | None, growth: float) -> Iterator[Plan | None]:
    """Each round anneals at the prices, and ends with its design if that keeps the limits."""
    problem, measures, free = context.problem, context.problem.measures, _unlimited(context.problem)
    assert measures is not None
    price, factor, was_over = np.zeros(len(measures.upper)), np.full(len(measures.upper), FIRST_FACTOR), None
    work = WORK_A_COMMODITY * (problem.commodity_count + 100)
    while True:
        priced = with_prices(free, price @ measures.bought, np.tensordot(price, measures.flowing, 1))
        paths, share, standby = (
            (start.paths, start.share, start.standby) if start else (NO_PATHS, np.zeros(0), NO_STANDBY)
        )
        rerouter = Rerouter(priced, make_guide(priced), paths, share, context.rng, standby)
        heat = np.geomspace(REROUTE.hot, REROUTE.cold, STAGES + 1)
        for stage, ramp in enumerate(
            np.geomspace(REROUTE.first_ramp, REROUTE.last_ramp, STAGES * rerouter.is_complete)
        ):
            rerouter.run(heat[stage], heat[stage + 1], ramp, work / STAGES)
            yield None
        yield rerouter.best(problem) if rerouter.is_complete else None
        if rerouter.is_complete and (found := rerouter.best()) is not None:
            start, flow = found, found.paths.measured(problem, found.share)
            is_over = measures.bought @ np.append(found.is_open, found.counts) + flow > measures.upper
            factor = np.where(is_over == (is_over if was_over is None else was_over), factor**1.2, np.sqrt(factor))
            factor, was_over = factor.clip(LEAST_FACTOR, FIRST_FACTOR), is_over
            least = FIRST_PRICE * context.incumbent.cost if context.incumbent.plan else FIRST_PRICE * found.cost
            price = np.where(is_over, np.where(price > 0, price * factor, least), price / factor).clip(max=1e10)
        work = min(work * growth, STAGES * REROUTE.turn_work)


def first_within_limits(context: Context) -> Plan | None:
    if not can_reroute(context.problem):
        return None
    for _, plan in zip(range(FIRST_ROUNDS * (STAGES + 1)), priced_designs(context, None, 1.05), strict=False):
        if plan is not None or context.deadline.passed:
            return plan
    return None


def priced_rerouting(state: SearchState) -> Turns:
    for plan in priced_designs(state.context, state.best, 1.15):
        state.report(plan)
        yield None


def _suits(state: SearchState) -> bool:
    return state.context.problem.measures is not None and can_reroute(state.context.problem)


PRICED = Step("priced rerouting", priced_rerouting, ReroutingOptions, 0.0, EVERYTHING, _suits)
