"""Checks the sizes that the local search proposes, and learns a row from each failure."""

from dataclasses import replace

import numpy as np

from netdesign.bounds.cut_sets.rows import Separator
from netdesign.core.context import Context
from netdesign.core.facilities import Facilities
from netdesign.core.plan import Plan, make_plan
from netdesign.core.subproblems import on_sites
from netdesign.heuristics.sizing.kernel import VIOLATED, Scale, new_choice, new_pool, satisfy
from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.ladders import describe
from netdesign.routing.overload_lp import SLIGHT_COST, MetricRow, metric_row
from netdesign.routing.path_lp import LpPoint
from netdesign.routing.router import Router

MOST_ROWS, MOST_ROUNDS = 2000, 30
OVERLOAD_FACTOR = 30.0
"""In the routing LP, overload costs so many times what capacity and a detour would."""


def _strides(facilities: Facilities) -> Floats:
    stride = np.zeros(facilities.link_count)
    order = np.lexsort((-facilities.size, -(facilities.cost / facilities.size).astype(np.float32)))
    stride[facilities.owner[order]] = facilities.size[order]
    return stride


class Sizer:
    """Sizes the links for split flow. `move_cost` and `move_size` are those of a typical move."""

    check_work = 1.0  # relative to that of one state

    def __init__(self, context: Context, start: Plan) -> None:
        problem, graph, links = context.problem, context.problem.graph, context.problem.facilities.link_count
        self._context, self._problem = context, problem
        self.move_size, self.move_cost = problem.sizes.first_size(
            np.flatnonzero((start.is_open & problem.is_link)[:links])
        )
        self._pool, self._rows = new_pool(links, MOST_ROWS), 0
        self._choice, self._pull = new_choice(_strides(problem.facilities)), 0.0
        self._separator, self._unlimited = Separator(on_sites(problem, graph.demand)), replace(problem, rules=None)
        self._free = self._unlimited.without_costs()
        self._has_flow_costs, self._checked = bool(graph.unit_cost.any()), b""

        detour = np.median(graph.unit_cost[np.isfinite(graph.unit_cost)])
        self._overload_cost = np.full(links, OVERLOAD_FACTOR * (self.move_cost / min(self.move_size, 10.0) + detour))
        slight = SLIGHT_COST * self._overload_cost[0] * context.rng.uniform(0.7, 1.3, links)[problem.facilities.link]
        routed = graph._replace(unit_cost=graph.unit_cost + slight * (not detour))
        self._router = Router(replace(context, problem=replace(problem, graph=routed)))
        self._add(metric_row(self._unlimited, np.zeros(problem.arc_count)), 1.0)
        self._pool.weight[0] = 0

    def restart(self, capacity: Floats, guide: Floats, pull: float) -> None:
        """Go on from these capacities, and with this pull towards those of the guide."""
        self._choice.capacity[:] = np.minimum(capacity, self._problem.graph.capacity[: len(capacity)])
        self._choice.guide[:], self._pull = guide, pull
        passages = np.flatnonzero(~self._problem.is_link)  # they cost nothing
        self._choice.capacity[passages] = self._choice.guide[passages] = self._problem.graph.capacity[passages]
        np.sqrt(self._pool.weight, out=self._pool.weight)

    def propose(self, cutoff: float, work: int) -> tuple[bool, int]:
        """Whether the sizes now satisfy all rows and cost less than the cutoff, and the work that it took."""
        scale = Scale(self.move_cost, self.move_size, self._pull * float(self._pool.weight[: self._rows].mean()))
        ladders, seed = self._problem.sizes.ladders, self._context.new_seed()
        done = satisfy(ladders, self._pool, self._rows, self._choice, cutoff, scale, work, seed)
        return done < work, done

    def _add(self, new: MetricRow, per_cost: float = 0.0) -> None:
        """If the pool is full, the row replaces the one that has not been violated for longest."""
        pool, row, (prices, least) = self._pool, self._rows, new
        if row == MOST_ROWS:
            row = 1 + int(pool.violated_at[1:].argmin())
        self._rows = max(self._rows, row + 1)
        scale = 1 / (self.move_cost if per_cost else self.move_size * prices.max() or 1.0)
        pool.price[:, row], pool.per_cost[row], pool.least[row] = prices * scale, per_cost * scale, least * scale
        pool.weight[row], pool.violated_at[row] = max(1.0, pool.weight[: self._rows].mean()), self._choice.moves[0]

    def _add_if_violated(self, row: MetricRow) -> bool:
        if (
            is_violated := row.prices @ self._choice.capacity - row.least
            < 2 * VIOLATED * self.move_size * row.prices.max()
        ):
            self._add(row)
        return bool(is_violated)

    def learn_cuts(self, is_up: Mask | None = None) -> bool:
        """Returns whether hill climbing has found a cut that is too small, on the links that are up."""
        is_up = np.ones(len(self._choice.capacity), bool) if is_up is None else is_up
        for row, _, _ in (rows := self._separator.thin_cuts(self._choice.capacity, is_up, self._context.new_seed())):
            self._add(row)
        return bool(rows)

    def route(self, cutoff: float) -> Plan | None:
        """The routing LP's flow, with whatever it needs beyond the sizes, if that costs less than the cutoff."""
        problem, capacity = self._problem, self._choice.capacity
        if capacity.tobytes() == self._checked:  # they have failed by too little for a row to tell
            capacity[self._context.rng.integers(len(capacity))] *= self._context.rng.random()
            return None
        self._checked = capacity.tobytes()
        for rounds_left in reversed(range(MOST_ROUNDS)):
            if (point := self._router.relax_within(capacity, self._overload_cost, rounds=1)) is None:
                return None
            peak = problem.facilities.peak(point.paths.loads(problem, point.share))
            if self._learn(point, bool((peak > capacity * (1 + 1e-7)).any()), point.converged or not rounds_left):
                flow_cost = point.paths.costs(problem) @ point.share
                if flow_cost + describe(problem.sizes.ladders, peak).cost.sum() < cutoff:
                    return make_plan(problem, point.paths, point.share)
                break
        return None

    def _learn(self, point: LpPoint, is_overloaded: bool, is_last: bool) -> bool:
        """The first duals that give a violated metric row will do, or else the last give Benders' row.

        Returns whether the LP has told all that it can.
        """
        if is_overloaded and self._add_if_violated(metric_row(self._free, point.multiplier)):
            return True
        if is_last and self._has_flow_costs and point.multiplier.any():
            self._add(metric_row(self._unlimited, point.multiplier), 1.0)
        return is_last or not (is_overloaded or self._has_flow_costs)
