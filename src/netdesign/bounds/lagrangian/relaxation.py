"""The Lagrangian relaxation of flow conservation: its ascent and its exact value, on the data of either kernel."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.exact import ExactData, exact_link_value, exact_value
from netdesign.bounds.lagrangian.knapsack import DEMAND, WEIGHT, Arcs, new_knapsacks
from netdesign.bounds.lagrangian.link_data import BARRED, columns_of, make_links, new_bench, weights_of
from netdesign.bounds.lagrangian.link_knapsacks import END, SLOTS, START, Bench
from netdesign.bounds.lagrangian.momentum import refine
from netdesign.bounds.lagrangian.parameters import BOUND
from netdesign.bounds.lagrangian.row_ascent import Multipliers
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, NO_ROWS, OPEN
from netdesign.bounds.lagrangian.rungs import Rungs, make_rungs
from netdesign.bounds.lagrangian.subgradient import Data, Workspace
from netdesign.bounds.lagrangian.volume import AscentSettings, ascend
from netdesign.core.distances import distances
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.tolerances import ROUNDING
from netdesign.kernels.vectors import WIDTH, Rows, new_rows


class Estimate(NamedTuple):
    value: float
    y: Floats
    reduced_cost: Floats
    step: float


class Relaxation(ABC):
    """Its decisions are `rungs`, and so are the entries of each status, `y` and reduced cost.

    `iteration_work` is roughly the nanoseconds of one iteration. `step` is that of `refine`, which the root sets.
    """

    at_root: Multipliers
    iteration_work: float

    def __init__(self, rungs: Rungs, data: Data, rows: int, bench: Bench, knapsacks: int) -> None:
        self.problem, self.rungs, self.all_free, self.step = rungs.problem, rungs, rungs.all_free(), 1.0
        self._data, self._root_data = data, data._replace(tolerance=data.tolerance / 10)
        self._fine_data = data._replace(
            tolerance=data.tolerance * (BOUND.fine_tolerance / BOUND.knapsack_tolerance),
            skip_cost=(data.skip_cost - 1e-9) * (BOUND.fine_skip_share / BOUND.skip_share) + 1e-9,
            first_bracket=BOUND.fine_bracket,
        )
        trial, imbalance, direction = (new_rows(rows, data.commodity.shape[1]) for _ in range(3))
        y, reduced_cost = np.zeros((2, len(rungs.link)))
        self._work = Workspace(trial, imbalance, direction, new_knapsacks(knapsacks), bench, y, reduced_cost)

    @abstractmethod
    def first_multipliers(self) -> Multipliers:
        """Distances from each origin, with the costs of the links spread over their capacities."""

    @abstractmethod
    def exact(self, multipliers: Multipliers, status: Ints | None = None) -> tuple[float, Floats]:
        """A valid bound for these fixings, or for the whole problem; and the reduced costs."""

    def _potentials(self, length: Floats) -> Rows:
        data, potential = self._data, new_rows(*self._work.trial.shape)
        origins, row = np.unique(data.origin, return_inverse=True)
        reached = distances(self.problem.graph, length, origins).astype(np.float32)
        farthest = np.nan_to_num(reached[row, data.destination], posinf=0.0)
        potential[: self.problem.node_count, : len(row)] = np.minimum(reached[row].T, farthest)
        return potential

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
        arcs = self._root_data if at_root else self._data
        value, step = ascend(arcs, status, np.flatnonzero(status), multipliers, self._work, settings)
        return Estimate(value, self._work.y.copy(), self._work.reduced_cost.copy(), step)

    def refine(
        self, status: Ints, multipliers: Multipliers, iterations: int, cutoff: float = math.inf, step: float = 1.0
    ) -> Floats:
        """Improves nearly optimal multipliers in place, with steps of this multiple of `self.step`; returns `y`."""
        arcs, active = self._fine_data, np.flatnonzero(status)
        refine(arcs, status, active, multipliers, self._work, iterations, float(cutoff), float(step * self.step))
        return self._work.y.copy()


class ArcRelaxation(Relaxation):
    """The relaxation of the classic problem, where each arc has one size and one knapsack, and is its own rung."""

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
        arcs = Arcs(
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
        super().__init__(make_rungs(problem), arcs, nodes, new_bench(None), problem.arc_count)
        self.all_free = np.where(problem.must_open, OPEN, np.where(problem.may_open, FREE, CLOSED))
        self.iteration_work = (count / WIDTH + 5) * (problem.arc_count + 3 * nodes)
        self._exact_arcs = arcs._replace(tolerance=arcs.tolerance / 100, first_bracket=BOUND.fine_bracket)
        exact_cost = np.zeros((1, count)) if shared_costs else np.minimum(graph.unit_cost.T, BARRED)
        exact_cost = np.broadcast_to(exact_cost, (len(exact_cost), count))[:, order]
        self._exact = ExactData(demand, np.ascontiguousarray(exact_cost), self._fitting)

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

    def first_multipliers(self) -> Multipliers:
        problem, graph = self.problem, self.problem.graph
        potential = self._potentials(graph.unit_cost.min(axis=0) + graph.fixed_cost * problem.per_capacity)
        return Multipliers(potential, np.zeros(problem.node_count), np.zeros(problem.arc_count), NO_ROWS, np.zeros(0))

    def exact(self, multipliers: Multipliers, status: Ints | None = None) -> tuple[float, Floats]:
        status = self.all_free if status is None else status
        return exact_value(self._exact_arcs, self._exact, status, multipliers, self._work.knapsacks)


class LinkRelaxation(Relaxation):
    """The relaxation for any links and rules. It leaves out the failures, which come in by rows alone."""

    def __init__(self, problem: Problem) -> None:
        rungs, self._column = make_rungs(problem), columns_of(problem)
        bench = new_bench(links := make_links(rungs, self._column))
        super().__init__(rungs, links, problem.node_count + links.resources, bench, 2 * len(bench.plain))
        self._links = links._replace(tolerance=links.tolerance / 100, first_bracket=BOUND.fine_bracket)
        vectors = (links.runs[:, END] - links.runs[:, START]).sum() / WIDTH
        self.iteration_work = (
            2 * vectors + 3 * self._work.trial.size / WIDTH + 20 * len(links.runs) + 3 * len(rungs.link)
        )

    def first_multipliers(self) -> Multipliers:
        problem, graph = self.problem, self.problem.graph
        rows = np.bincount(problem.facilities.link, problem.has_row)
        potential = self._potentials(graph.unit_cost.min(axis=0) + (problem.rate / rows)[problem.facilities.link])
        potential *= weights_of(problem)[self._column]
        capacity = np.zeros(SLOTS * self._links.first_sack[-1])
        return Multipliers(potential, np.zeros(problem.node_count), capacity, NO_ROWS, np.zeros(0))

    def exact(self, multipliers: Multipliers, status: Ints | None = None) -> tuple[float, Floats]:
        status = self.all_free if status is None else status
        return exact_link_value(self._links, status, multipliers, self._work.knapsacks, self._work.bench)


def relaxation_of(problem: Problem) -> Relaxation:
    return ArcRelaxation(problem) if problem.is_classic else LinkRelaxation(problem)
