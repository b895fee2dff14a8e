"""Benders' decomposition for free rerouting: MIPs choose the design, and learn a metric row from each failure."""

import math
import time
from collections.abc import Generator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from netdesign.bounds.cut_sets.parameters import CUTS, FailureOptions, NeighbourhoodOptions
from netdesign.bounds.cut_sets.root import CutModel
from netdesign.bounds.cut_sets.rows import Rows
from netdesign.bounds.cut_sets.states import StateSeparator
from netdesign.core.features import FAILURES, HUBS, LIMITS, REAL_LINKS, SCENARIOS, SUPPLIES
from netdesign.core.plan import Plan, make_plan
from netdesign.core.purchases import capacity_matrix, design_columns
from netdesign.core.standby import joined
from netdesign.core.subproblems import without
from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.rules import NORMAL
from netdesign.kernels.tolerances import DEMAND_KEPT
from netdesign.mip.arc_mip import arc_mip, can_sum_by_origin
from netdesign.mip.design_mip import DesignMip
from netdesign.mip.regions import arcs_around, choose_links, with_counts_kept
from netdesign.routing.failure_check import FailureCheck
from netdesign.routing.overload_lp import MetricRow
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Step, Turns, last_worker
from netdesign.solvers.protocol import Solution, Status

BENDERS_FEATURES = REAL_LINKS | {HUBS, SUPPLIES, LIMITS, SCENARIOS, FAILURES}
"""With optional demand or backups, what must survive would depend on the routing."""


def _suits(state: SearchState) -> bool:
    problem = state.context.problem
    is_small = problem.facilities.link_count <= FailureOptions.most_links
    return problem.survives and is_small and problem.commodity_count <= FailureOptions.most_commodities


class Benders:
    """Solves for split flow. The master has the normal state's flow only if that has costs or limits."""

    def __init__(self, state: SearchState, model: CutModel) -> None:
        self._state, self._model, self._problem = state, model, model.problem
        problem, context = model.problem, replace(state.context, problem=model.problem)
        self._normal, self._failures = without(problem, FAILURES), FailureCheck(context)
        self._separator = StateSeparator(problem)
        self._has_flow = bool(problem.graph.unit_cost.any() or problem.is_limited.any())
        self._capacity_of = capacity_matrix(problem)[: problem.facilities.link_count]

    def _master(self, allowed: Mask, fixed_open: Mask) -> DesignMip:
        if self._has_flow:
            return arc_mip(self._normal, allowed, fixed_open, forcing=False, by_origin=can_sum_by_origin(self._normal))
        mip = design_columns(self._problem, fixed_open, allowed).with_rows(*self._problem.design_rows)
        return DesignMip(mip, self._route_normally, lambda plan: None)

    def _route_normally(self, values: Floats) -> Plan | None:
        found = [lp.reroute(self._capacity_of @ values, NORMAL) for lp in self._failures.lps]
        paths, share, _ = joined(rerouting.standby for rerouting in found if rerouting is not None)
        return make_plan(self._normal, paths, share, values)

    def _learn(self, metric: MetricRow, columns: Floats) -> None:
        row, least = metric.prices @ self._capacity_of, metric.least * DEMAND_KEPT
        if row @ columns < least * DEMAND_KEPT and row.any():
            scale = np.median(row[row > 0])
            row[row < 1e-9 * scale] = 0.0
            new = Rows(sparse.csr_array(row[None, :] / scale), np.array([least / scale]))
            self._model.rows = self._model.rows.joined(new)

    def _check(self, master: DesignMip, values: Floats) -> Generator[None, None, None]:
        """Learn rows that these values violate. Links grow where a failure needs it, while that beats the best."""
        state, model, columns = self._state, self._model, values[: self._problem.width]
        if (model.rows.matrix @ columns < model.rows.least - 1e-4).any():
            return
        cuts = self._separator.separate(columns, state.context.new_seed(), FailureOptions.rows)
        model.rows = model.rows.joined(cuts)
        if len(cuts.least) or (normal := master.to_plan(values)) is None:
            return
        learn, capacity = partial(self._learn, columns=columns), self._capacity_of @ columns
        if plan := (yield from self._failures.complete(normal, capacity, state.best_split.cost, learn, columns)):
            state.report_split(plan)

    def raise_lp(self) -> Turns:
        """Metric rows for the master's LP, which give the bound and the guide of the neighbourhoods."""
        state, problem, model, options = self._state, self._problem, self._model, FailureOptions
        master, bounds = self._master(problem.may_open, problem.must_open), [-math.inf] * 2
        for _ in range(options.lp_rounds):
            mip = model.strengthened(master).mip
            solution = state.context.solve_mip(replace(mip, integer=mip.integer & False))
            if solution.status is not Status.OPTIMAL:
                return
            columns, best, rows = solution.values[: problem.width], state.best_split, len(model.rows.least)
            state.context.incumbent.raise_bound(solution.objective * (1 - 1e-8))
            state.lp_capacity = self._capacity_of @ columns
            bounds.append(solution.objective)
            if model.bound < bounds[-1] < bounds[-3] * (1 + options.lp_stalled):
                break
            capacity = problem.facilities.capacity(best.is_open, best.counts)
            capacity = state.lp_capacity + options.towards_best * (capacity - state.lp_capacity)
            for failure in state.context.rng.permutation(
                problem.states.failures_of(np.flatnonzero(capacity > 0))
            ).tolist():
                for scenario in range(len(self._failures.lps)):
                    if (rerouting := self._failures.reroute(scenario, failure, capacity)) is not None:
                        self._learn(rerouting.row, columns)
                if len(model.rows.least) >= rows + 3 * options.rows:
                    break
            yield None
            if len(model.rows.least) == rows:
                break
        model.rows = model.rows.select(model.rows.matrix @ columns - model.rows.least < CUTS.slack_kept)

    def solve(self, seconds: float, around: tuple[Plan, Mask] | None = None) -> Generator[None, None, Solution]:
        """Solves one MIP, on all links or on those that are free around a plan."""
        state, problem, found = self._state, self._problem, list[Floats]()
        if around is None:
            master = self._master(problem.may_open, problem.must_open)
        else:
            master = self._master(*arcs_around(problem, *around))
            master = replace(master, mip=with_counts_kept(problem, master.mip, *around))
        cutoff = state.split_cutoff
        mip, limited = self._model.strengthened(master).mip, state.context.for_seconds(seconds)
        solution = limited.solve_mip(mip, cutoff=cutoff, light=around is not None, on_solution=found.append)
        if around is None:
            state.context.incumbent.raise_bound(solution.bound_under(cutoff))
        for values in [solution.values, *found[-2::-1]][: FailureOptions.checked * solution.found]:
            if mip.cost @ values < min(cutoff, state.best_split.cost * (1 - 1e-7)):
                yield from self._check(master, np.where(mip.integer, np.round(values), values.clip(min=0)))
        return solution


def benders(state: SearchState) -> Turns:
    """The whole master for as long as it is solved in time; then neighbourhoods, for longer each time."""
    model = state.shared(CutModel)
    while not model.is_ready:
        yield IDLE
    context, problem, options = state.context, model.problem, state.options(FailureOptions)
    parts, seconds, count, rng = Benders(state, model), options.seconds, float(options.free_links), context.rng
    yield from parts.raise_lp()
    for setbacks in range(1, 10**9):
        while True:
            before = len(model.rows.least), state.best_split.cost
            is_solved = (yield from parts.solve(seconds)).status.is_complete
            yield None
            if is_solved and before == (len(model.rows.least), state.best_split.cost):
                return
            if not is_solved:
                break
        seconds *= options.growth
        for _ in range(math.ceil(6 * options.growth**setbacks)):
            plan = state.best_split
            own = problem.facilities.capacity(plan.is_open, plan.counts)
            free = choose_links(problem, plan, own if state.lp_capacity is None else state.lp_capacity, int(count), rng)
            for attempt in range(10):
                began, before = time.monotonic(), (len(model.rows.least), plan.cost)
                solution = yield from parts.solve(NeighbourhoodOptions.target_seconds, (plan, free))
                yield None
                if attempt == 0 and not solution.found:
                    count = state.steered(count, began + 0.5 * NeighbourhoodOptions.target_seconds, len(free))
                if before[0] == len(model.rows.least) or state.best_split is not plan:
                    break


BENDERS = Step(
    "failures", benders, FailureOptions, features=BENDERS_FEATURES, applies=_suits, workers=last_worker, bounds=True
)
