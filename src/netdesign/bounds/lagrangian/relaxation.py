"""The Lagrangian relaxation of the strong arc model: its data, its ascent, and its exact value."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.exact import ExactData, exact_value
from netdesign.bounds.lagrangian.knapsack import DEMAND, WEIGHT, Arcs, new_knapsacks
from netdesign.bounds.lagrangian.momentum import refine
from netdesign.bounds.lagrangian.parameters import BOUND
from netdesign.bounds.lagrangian.row_ascent import Multipliers
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, NO_ROWS, OPEN
from netdesign.bounds.lagrangian.subgradient import Workspace
from netdesign.bounds.lagrangian.volume import AscentSettings, ascend
from netdesign.core.distances import distances
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.tolerances import ROUNDING
from netdesign.kernels.vectors import WIDTH, new_rows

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
            BOUND.skip_share * graph.fixed_cost + 1e-9,
            extra_cost,
            commodity,
            graph.origin[order],
            graph.destination[order],
            problem.variant.balanced,
            BOUND.first_bracket,
        )
        self._root_arcs = self._arcs._replace(tolerance=self._arcs.tolerance / 10)
        self._fine_arcs = self._arcs._replace(
            tolerance=self._arcs.tolerance * (BOUND.fine_tolerance / BOUND.knapsack_tolerance),
            skip_cost=BOUND.fine_skip_share * graph.fixed_cost + 1e-9,
            first_bracket=BOUND.fine_bracket,
        )
        self._exact_arcs = self._fine_arcs._replace(tolerance=self._arcs.tolerance / 100)
        exact_cost = np.zeros((1, count)) if shared_costs else np.minimum(graph.unit_cost.T, BARRED)
        exact_cost = np.broadcast_to(exact_cost, (len(exact_cost), count))[:, order]
        self._exact = ExactData(demand, np.ascontiguousarray(exact_cost), self._fitting)
        self.step = 1.0  # of `refine`; the root sets it
        trial, imbalance, direction = (new_rows(nodes, count) for _ in range(3))
        arcs = problem.arc_count
        self._work = Workspace(trial, imbalance, direction, new_knapsacks(arcs), np.zeros(arcs), np.zeros(arcs))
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
        reached = distances(problem.graph, length, origins).astype(np.float32)
        potential = new_rows(problem.node_count, len(row))
        potential[:, : len(row)] = np.minimum(reached[row].T, reached[row, arcs.destination])
        return Multipliers(potential, np.zeros(problem.node_count), np.zeros(problem.arc_count), NO_ROWS, np.zeros(0))

    @staticmethod
    def copy(multipliers: Multipliers) -> Multipliers:
        potential = new_rows(*multipliers.potential.shape)
        potential[:] = multipliers.potential
        return Multipliers(
            potential, multipliers.balance.copy(), multipliers.capacity.copy(), multipliers.rows, multipliers.row.copy()
        )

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
        settings = AscentSettings(iterations, float(cutoff), float(target), step, smoothing)
        arcs = self._root_arcs if at_root else self._arcs
        value, step = ascend(arcs, status, np.flatnonzero(status), multipliers, self._work, settings)
        return Estimate(value, self._work.y.copy(), self._work.reduced_cost.copy(), step)

    def refine(
        self, status: Ints, multipliers: Multipliers, iterations: int, cutoff: float = math.inf, step: float = 1.0
    ) -> Floats:
        """Improves nearly optimal multipliers in place, with steps of this multiple of `self.step`; returns `y`."""
        arcs, active = self._fine_arcs, np.flatnonzero(status)
        refine(arcs, status, active, multipliers, self._work, iterations, float(cutoff), float(step * self.step))
        return self._work.y.copy()

    def exact(self, multipliers: Multipliers, status: Ints | None = None) -> tuple[float, Floats]:
        """A valid bound for these fixings, or for the whole problem; and the reduced costs."""
        status = self.all_free if status is None else status
        return exact_value(self._exact_arcs, self._exact, status, multipliers, self._work.knapsacks)
