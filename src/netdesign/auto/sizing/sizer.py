"""Checks the sizes that the local search proposes, and learns a row from each failure."""

from dataclasses import replace

import numpy as np

from netdesign.auto.cut_sets.rows import cut_weights, demand_matrix
from netdesign.auto.cut_sets.separation import Found, Point, climb
from netdesign.auto.sizing.kernel import VIOLATED, Scale, new_choice, new_pool, satisfy
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats
from netdesign.kernels.ladders import describe
from netdesign.kernels.pricing import cheapest_paths
from netdesign.models.context import Context
from netdesign.models.facilities import Facilities
from netdesign.models.path_lp import LpPoint
from netdesign.models.plan import Plan, make_plan
from netdesign.models.routing import SLIGHT_COST, Router

MOST_ROWS, MOST_ROUNDS = 2000, 30
OVERLOAD_FACTOR = 30.0
"""In the routing LP, overload costs so many times what capacity and a detour would."""


def _strides(facilities: Facilities) -> Floats:
    stride = np.zeros(facilities.link_count)
    order = np.lexsort((-facilities.size, -(facilities.cost / facilities.size).astype(np.float32)))
    stride[facilities.owner[order]] = facilities.size[order]
    return stride


class Sizer:
    """For split flow. `step_cost` and `step_size` are those of a typical move."""

    check_work = 1.0  # relative to that of one state

    def __init__(self, context: Context, start: Plan) -> None:
        problem, graph, links = context.problem, context.problem.graph, context.problem.facilities.link_count
        self._context, self._problem = context, problem
        self.step_size, self.step_cost = problem.sizes.first_step(np.flatnonzero(start.is_open[:links]))
        self._pool, self._rows = new_pool(links, MOST_ROWS), 0
        self._choice, self._pull = new_choice(_strides(problem.facilities)), 0.0
        self._demand, (self._weight, self._modes) = demand_matrix(problem), cut_weights(problem)
        self._table = new_table(graph)
        self._has_flow_costs, self._checked = bool(graph.unit_cost.any()), b""

        detour = np.median(graph.unit_cost[np.isfinite(graph.unit_cost)])
        self._overload_cost = np.full(links, OVERLOAD_FACTOR * (self.step_cost / min(self.step_size, 10.0) + detour))
        slight = SLIGHT_COST * self._overload_cost[0] * context.rng.uniform(0.7, 1.3, links)[problem.facilities.link]
        routed = graph._replace(unit_cost=graph.unit_cost + slight * (not detour))
        self._router = Router(replace(context, problem=replace(problem, graph=routed)))
        self._add(np.zeros(links), 1.0, self._distance(np.zeros(problem.arc_count), with_costs=True))
        self._pool.weight[0] = 0

    def restart(self, capacity: Floats, guide: Floats, pull: float) -> None:
        """Go on from these capacities, and with this pull towards those of the guide."""
        self._choice.capacity[:] = np.minimum(capacity, self._problem.graph.capacity[: len(capacity)])
        self._choice.guide[:], self._pull = guide, pull
        np.sqrt(self._pool.weight, out=self._pool.weight)

    def propose(self, cutoff: float, work: int) -> tuple[bool, int]:
        """Whether the sizes now satisfy all rows and cost less than the cutoff, and the work that it took."""
        scale = Scale(self.step_cost, self.step_size, self._pull * float(self._pool.weight[: self._rows].mean()))
        done = satisfy(
            self._problem.sizes.ladders,
            self._pool,
            self._rows,
            self._choice,
            cutoff,
            scale,
            work,
            self._context.new_seed(),
        )
        return done < work, done

    def _add(self, prices: Floats, per_cost: float, least: float) -> None:
        """In place of the row that has not been violated for longest, if the pool is full."""
        pool, row = self._pool, self._rows
        if row == MOST_ROWS:
            row = 1 + int(pool.violated_at[1:].argmin())
        self._rows = max(self._rows, row + 1)
        scale = 1 / (self.step_cost if per_cost else self.step_size * prices.max() or 1.0)
        pool.price[:, row], pool.per_cost[row], pool.least[row] = prices * scale, per_cost * scale, least * scale
        pool.weight[row], pool.violated_at[row] = max(1.0, pool.weight[: self._rows].mean()), self._choice.moves[0]

    def _is_violated(self, prices: Floats, least: float) -> bool:
        return bool(prices @ self._choice.capacity - least < 2 * VIOLATED * self.step_size * prices.max())

    def _distance(self, multiplier: Floats, with_costs: bool) -> float:
        """What all demand pays on its shortest paths."""
        graph = self._problem.graph
        graph = graph if with_costs else graph._replace(unit_cost=np.where(np.isinf(graph.unit_cost), np.inf, 0.0))
        return float(cheapest_paths(graph, multiplier, self._problem.search, self._table).sum())

    def learn_cuts(self, down: int = -1) -> bool:
        """Returns whether hill climbing has found a cut that is too small, without the link that is `down`."""
        problem, is_up, nodes = self._problem, np.arange(len(self._choice.capacity)) != down, self._problem.node_count
        capacity = self._choice.capacity * is_up
        amount = np.column_stack([capacity, 0 * capacity, capacity > 0])
        point = Point(
            self._demand,
            problem.facilities.link,
            self._weight,
            self._modes,
            np.zeros(0),
            np.array([2 * self._demand.sum()]),
            amount,
        )
        found = Found(np.zeros((nodes, nodes), np.int64), np.zeros(nodes), np.zeros(nodes, np.int64), np.zeros(nodes))
        climb(problem.graph, point, found, 0, self._context.new_seed())
        tail, head, learnt = problem.graph.tail[: len(capacity)], problem.graph.head[: len(capacity)], set()
        for start in np.flatnonzero(found.violation > 0):
            inside, mode = found.label[start] > 0, found.mode[start]
            prices = np.where(inside[tail], *self._weight[mode]) * (inside[tail] != inside[head]) * is_up
            if prices.tobytes() not in learnt:
                learnt.add(prices.tobytes())
                leaving, entering = inside @ self._demand @ ~inside, ~inside @ self._demand @ inside
                self._add(prices, 0.0, (leaving, entering, leaving + entering)[mode])
        return bool(learnt)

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
        prices = self._problem.link_prices(point.multiplier)
        if is_overloaded and self._is_violated(prices, least := self._distance(point.multiplier, with_costs=False)):
            self._add(prices, 0.0, least)
            return True
        if is_last and self._has_flow_costs and prices.any():
            self._add(prices, 1.0, self._distance(point.multiplier, with_costs=True))
        return is_last or not (is_overloaded or self._has_flow_costs)
