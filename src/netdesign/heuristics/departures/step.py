"""The search on departures as a step of `auto`, and as the way to a first timetable."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from netdesign.core.context import Context
from netdesign.core.features import TIMETABLES
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.core.settings import time_factor
from netdesign.heuristics.departures.dispatcher import Dispatcher, freight_of, lanes_of
from netdesign.kernels.acceptance import in_turns
from netdesign.search.state import SearchState
from netdesign.search.step import Step, Turns
from netdesign.transform.measures import with_prices

HOT, WARM, COLD = 0.2, 0.08, 0.015
"""Temperatures, as shares of what a departure costs."""
FIRST_WORK, GROWTH, MOST_WORK, TURN_WORK = 5e3, 1.7, 1e6, 2e6
"""The first cooling's work for each commodity, its factor to the next, and the most; and the work of a turn."""
QUENCH = 0.12
"""After a cooling, this share of its work goes into one that ends near a local optimum."""
REPORTS = 8
"""Within a cooling, a better plan is reported at most once in so many turns."""
FIRST_PRICE, PRICE_RISE, PRICE_FALL = 0.05, 1.8, 0.8
"""A limit that is broken first gets this share of the cost as its price. Each cooling raises or lowers that."""


@dataclass(frozen=True)
class DepartureOptions:
    departures: float = time_factor("for a timetable: time for the search on departures, as a factor")


class _Planner:
    """The search knows no limits on measures, so those that its plans break get prices."""

    def __init__(self, context: Context) -> None:
        self._context, problem = context, context.problem
        self._price = np.zeros(0 if problem.measures is None else len(problem.measures.upper))
        self._priced, self._tables = problem, (lanes_of(problem), freight_of(problem))
        vehicles = problem.facilities.cost[problem.has_vehicles[problem.facilities.owner]]
        costs = (
            vehicles
            if vehicles.any()
            else np.append(problem.link_cost, problem.graph.unit_cost.min(axis=0).clip(max=1e9))
        )
        self.unit = float(np.median(costs[costs > 0])) if costs.any() else 1.0

    def dispatcher(self, plan: Plan | None) -> Dispatcher:
        return Dispatcher(self._priced, *self._tables, plan, self._context.rng)

    def plan(self, dispatcher: Dispatcher) -> Plan | None:
        routes = dispatcher.best_routes()
        return routes and make_plan(self._context.problem, *routes)

    @property
    def has_prices(self) -> bool:
        return bool(self._price.any())

    def reprice(self, dispatcher: Dispatcher) -> Plan | None:
        """Returns the dispatcher's plan if there were no limits."""
        problem, routes = self._context.problem, dispatcher.best_routes() if len(self._price) else None
        if (measures := problem.measures) is None or routes is None:
            return None
        if (plan := make_plan(_without_limits(problem), *routes)) is None:
            return None
        use = measures.bought @ np.append(plan.is_open, plan.counts) + plan.paths.measured(problem, plan.share)
        raised = np.maximum(PRICE_RISE * self._price, FIRST_PRICE * plan.cost)
        self._price = np.where(use > measures.upper, raised, PRICE_FALL * self._price)
        self._priced = with_prices(
            problem, self._price @ measures.bought, np.tensordot(self._price, measures.flowing, 1)
        )
        self._tables = lanes_of(self._priced), freight_of(self._priced)
        return plan


def _without_limits(problem: Problem) -> Problem:
    return replace(problem, measures=None, side_rows=None)


def first_timetables(context: Context, rounds: int) -> Iterator[Plan | None]:
    """Inserts all demands, and then anneals ever longer until they fit."""
    planner, plan = _Planner(context), None
    for number in range(rounds):
        yield planner.plan(dispatcher := planner.dispatcher(plan))
        work = FIRST_WORK * context.problem.commodity_count * (1 + number)
        for turn in in_turns(HOT * planner.unit, COLD * planner.unit, work, TURN_WORK):
            if context.deadline.passed:
                return
            dispatcher.run(*turn)
            yield planner.plan(dispatcher)
        plan = planner.reprice(dispatcher)


def departures(state: SearchState) -> Turns:
    """Ever longer coolings. Each starts from the best plan, and every other is hot enough to forget it."""
    context, planner, work = state.context, _Planner(state.context), FIRST_WORK
    for number in range(2**62):
        dispatcher, hot = planner.dispatcher(state.best), HOT if number % 2 == 0 else WARM
        reported, whole = dispatcher.best_cost, work * context.problem.commodity_count
        turns = list(in_turns(hot * planner.unit, COLD * planner.unit, whole, TURN_WORK))
        turns += in_turns(COLD * planner.unit, 0.1 * COLD * planner.unit, QUENCH * whole, TURN_WORK)
        for done, turn in enumerate(turns, 1):
            dispatcher.run(*turn)
            if dispatcher.best_cost < reported and (done % REPORTS == 0 or done == len(turns)):
                reported = dispatcher.best_cost
                state.report(planner.plan(dispatcher))
            yield None
        planner.reprice(dispatcher)
        work = min(work * GROWTH ** (0.3 if planner.has_prices else 1.0), MOST_WORK)


def _warm_up(state: SearchState) -> None:
    _Planner(state.context).dispatcher(state.best).run(1.0, 1.0, 1)


DEPARTURES = Step("departures", departures, DepartureOptions, features=TIMETABLES, warm_up=_warm_up)
