"""The Lagrangian relaxation of the strong arc model: its data, its ascent, and its exact value."""

from typing import NamedTuple

import numpy as np

from netdesign.auto.bound.knapsack import DEMAND, WEIGHT, Arcs
from netdesign.auto.bound.parameters import BOUND
from netdesign.auto.bound.volume import CLOSED, FREE, OPEN, AscentSettings, Multipliers, Workspace, ascend
from netdesign.auto.shared.lanes import WIDTH, new_rows
from netdesign.kernels.graph import ROUNDING, Floats, Ints
from netdesign.models.distances import distances
from netdesign.models.problem import Problem

BARRED = 1e18


class Estimate(NamedTuple):
    value: float
    y: Floats
    reduced_cost: Floats
    step: float


class Relaxation:
    at_root: Multipliers

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        graph, nodes, count = problem.graph, problem.node_count, problem.commodity_count
        self._order = order = np.argsort(graph.demand, kind="stable")
        demand = graph.demand[order]
        commodity = new_rows(2, count)
        commodity[DEMAND, :count] = demand
        commodity[WEIGHT, :count] = np.clip(demand, 1e-2, 1e2) ** -1.0  # so that small commodities keep up
        fitting = np.searchsorted(demand, graph.capacity * ROUNDING, "right") if graph.single_path else count
        self._fitting = np.where(graph.capacity > 0, fitting, 0)
        shared_costs = len(graph.unit_cost) == 1 and bool(np.isfinite(graph.unit_cost).all())
        extra_cost, extra_cost_row = self._extra_costs(shared_costs)
        self._arcs = Arcs(
            graph.tail,
            graph.head,
            graph.unit_cost[0].copy() if shared_costs else np.zeros(problem.arc_count),
            graph.fixed_cost,
            graph.capacity,
            -(-self._fitting // WIDTH) * WIDTH,
            extra_cost_row,
            BOUND.knapsack_tolerance * (graph.fixed_cost + 1e-2 * np.median(graph.fixed_cost) + 1e-6),
            extra_cost,
            commodity,
            graph.origin[order],
            graph.destination[order],
        )
        self._root_arcs = self._arcs._replace(tolerance=self._arcs.tolerance / 10)
        rows = [new_rows(height, count) for height in (nodes, nodes, nodes, 1)]
        self._work = Workspace(
            rows[0], rows[1], rows[2], rows[3], np.zeros(problem.arc_count), np.zeros(problem.arc_count)
        )
        self.all_free: Ints = np.where(problem.must_open, OPEN, np.where(problem.may_open, FREE, CLOSED))

    def _extra_costs(self, shared_costs: bool) -> tuple[np.ndarray, Ints]:
        """Costs per commodity, and a bar on the commodities that are too large for an arc. Equal rows are shared."""
        costs, count = self.problem.graph.unit_cost, self.problem.commodity_count
        if not shared_costs:
            fitting, row = self._fitting, np.arange(self.problem.arc_count)
            values = np.minimum(costs[self._order].T, BARRED)
        else:
            fitting, row = np.unique(self._fitting, return_inverse=True)
            values, row = np.zeros((1, 1)), np.where(self._fitting < count, row, -1)
        extra_cost = new_rows(len(fitting), count)
        extra_cost[:, :count] = np.where(np.arange(count) < fitting[:, None], values, BARRED)
        return extra_cost, row

    @property
    def iteration_work(self) -> float:
        """Roughly the nanoseconds of one iteration over all arcs."""
        problem = self.problem
        return (problem.commodity_count / WIDTH + 5) * (problem.arc_count + 3 * problem.node_count)

    def first_multipliers(self) -> Multipliers:
        """Distances from each origin, with the fixed costs spread over the capacities."""
        problem, arcs = self.problem, self._arcs
        length = problem.graph.unit_cost.min(axis=0) + problem.graph.fixed_cost * problem.per_capacity
        origins, row = np.unique(arcs.origin, return_inverse=True)
        reached = distances(problem, length, origins).astype(np.float32)
        potential = new_rows(problem.node_count, len(row))
        potential[:, : len(row)] = np.minimum(reached[row].T, reached[row, arcs.destination])
        return Multipliers(potential, np.zeros(problem.node_count), np.zeros(problem.arc_count))

    @staticmethod
    def copy(multipliers: Multipliers) -> Multipliers:
        potential = new_rows(*multipliers.potential.shape)
        potential[:] = multipliers.potential
        return Multipliers(potential, multipliers.balance.copy(), multipliers.capacity.copy())

    def ascend(
        self,
        status: Ints,
        multipliers: Multipliers,
        iterations: int,
        cutoff: float,
        target: float,
        step: float,
        smoothing: float,
        *,
        at_root: bool = False,
    ) -> Estimate:
        """Improves the multipliers in place."""
        balance_weight = BOUND.balance_weight * self.problem.variant.balanced
        settings = AscentSettings(iterations, float(cutoff), float(target), step, smoothing, balance_weight)
        self._work.y[:] = 0.0
        arcs = self._root_arcs if at_root else self._arcs
        value, step = ascend(arcs, status, np.flatnonzero(status), multipliers, self._work, settings)
        return Estimate(value, self._work.y.copy(), self._work.reduced_cost.copy(), step)

    def exact(self, multipliers: Multipliers) -> tuple[float, Floats]:
        """The value in `float64` from the problem's own data, which bounds the whole problem; and the reduced costs.

        Any multipliers give a valid value, so each arc takes the better of its own and none.
        """
        problem, graph, order = self.problem, self.problem.graph, self._order
        columns = np.arange(problem.commodity_count)
        potential, demand = multipliers.potential[:, : len(order)], graph.demand[order]
        gains = np.zeros(problem.arc_count)
        for arcs in np.array_split(np.arange(problem.arc_count), 1 + problem.arc_count * len(order) // 100_000):
            costs = graph.unit_cost[:, arcs] if len(graph.unit_cost) == 1 else graph.unit_cost[order[:, None], arcs]
            price = costs.T + potential[graph.tail[arcs]] - potential[graph.head[arcs]]
            price[columns >= self._fitting[arcs, None]] = 0.0
            multiplier = multipliers.capacity[arcs]
            penalised = np.minimum(price + multiplier[:, None], 0.0) @ demand - multiplier * graph.capacity[arcs]
            gains[arcs] = np.maximum(penalised, np.minimum(price, 0.0) @ demand)
        reduced = graph.fixed_cost + gains
        if problem.variant.balanced:
            reduced += multipliers.balance[graph.tail] - multipliers.balance[graph.head]
        ends = potential[graph.destination[order], columns].astype(np.float64) - potential[graph.origin[order], columns]
        is_open = problem.must_open | (problem.may_open & (reduced < 0))
        return float(ends @ demand + reduced[is_open].sum()), reduced
