"""Lays a problem out for the relaxation by prices, and draws bounds, designs and cores from it."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from netdesign.bounds.facilities.ascent import LEAST_STEP, Aim, Course, ascend
from netdesign.bounds.facilities.relaxation import DualPoint, Effort, FacilityRelaxation
from netdesign.bounds.lagrangian.rows import FREE, OPEN
from netdesign.bounds.prices.kernel import (
    FAR,
    PRICE,
    FacilityTerms,
    HeldPairs,
    PricedGraph,
    PriceScratch,
    PriceTerms,
    Small,
    insert,
    near_pairs,
    true_value,
)
from netdesign.core import features
from netdesign.core.distances import adjacency_matrix, distances
from netdesign.core.paths import Paths
from netdesign.core.problem import Problem
from netdesign.kernels.dijkstra import new_search
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.transform.units import TYPICAL_OBJECTIVE

FEATURES = features.PLANNING - {features.BALANCE, features.SCENARIOS, features.BACKUPS, features.FAILURES}
MOST_DETOURS, MOST_HELD = 2e7, 2e7
"""The most streams times arcs, and the most room for the commodities' arcs."""
FIRST_WIDTH, SHORTEST_ROUND, LONGEST_ROUND = 16, 8, 40
"""A commodity first has room for so many arcs. The whole graph is searched again after so many iterations."""
MOST_STEP, RISE = 0.1, 0.1
"""A step is at most this share of the way to its aim, which is up to that share of the cutoff above the bound."""


class _PathRows(NamedTuple):
    arcs: Small
    hops: Ints


def streams_of(problem: Problem) -> tuple[Ints, Ints]:
    """One commodity of each stream, and each commodity's stream."""
    graph = problem.graph
    row = np.unique(graph.unit_cost, axis=0, return_inverse=True)[1].ravel() if len(graph.unit_cost) > 1 else 0
    return np.unique(graph.origin * problem.commodity_count + row, True, True)[1:]


def _detours(problem: Problem, leaders: Ints) -> tuple[Floats, Floats]:
    """Each stream's distance to each node, and its detour on each arc."""
    graph = problem.graph
    costs = graph.unit_cost[np.minimum(leaders, len(graph.unit_cost) - 1)]
    if len(graph.unit_cost) == 1:
        far = distances(graph, costs[0], graph.origin[leaders])
    else:
        far = np.vstack([distances(graph, own, graph.origin[[k]]) for own, k in zip(costs, leaders, strict=True)])
    with np.errstate(invalid="ignore"):
        detour = (costs + far[:, graph.tail] - far[:, graph.head]).clip(min=0)
    return far, np.where(np.isfinite(detour) & (graph.capacity > 0), detour, np.inf)


def _ranks(problem: Problem, far: Floats) -> Ints:
    """The nodes' places in an order in which, outside cycles, all arcs lead forward."""
    matrix = adjacency_matrix(problem.graph, problem.graph.capacity > 0)
    part = csgraph.connected_components(matrix, connection="strong")[1]  # SciPy numbers them from the last
    return np.argsort(np.lexsort((far.min(axis=0), -part)))


class PriceRelaxation(FacilityRelaxation):
    at_node, plunges = Effort(150, 8, 0.1, 0.2), False

    def __init__(self, problem: Problem) -> None:
        graph, link, count = problem.graph, problem.facilities.link, problem.commodity_count
        is_decided = problem.is_decided & (graph.capacity[: len(problem.is_decided)] > 0) | problem.is_counted
        can_be_full = problem.can_be_full
        links = np.flatnonzero(is_decided | can_be_full)
        super().__init__(problem, links, is_decided[links])
        size, (leaders, stream) = len(links), streams_of(problem)
        facility = np.full(len(is_decided), size)
        facility[links] = np.arange(size)
        self._none = len(self.limit) + 2 * size + 2
        row = 2 * facility[link] + (graph.row != link)
        has_price = np.append(self.all_free == FREE, False)[facility[link]]
        columns = graph.tail, graph.head, row, np.where(has_price, -1, self._none), np.arange(problem.arc_count)
        far, detour = _detours(problem, leaders)
        entering = np.array([np.lexsort((own, graph.head)) for own in detour], np.int32)
        use = self.flowing[: np.flatnonzero(self.flowing.any(axis=1)).max(initial=-1) + 1]
        table = np.column_stack(columns).astype(np.int32)
        arcs = PricedGraph(table, detour, entering, graph.first_in, use, _ranks(problem, far))
        base = np.minimum(graph.demand * far[stream, graph.destination], problem.unserved_cost)
        ends: tuple[Ints, Ints, Floats, Ints] = graph.origin, graph.destination, graph.demand, stream
        unserved = (problem.unserved_cost - base).clip(max=FAR)
        held = np.zeros((count, 0, 5), np.int32), np.zeros((count, 0)), np.zeros(count, np.int64), np.zeros(count, bool)
        owner = np.full(self._none + 1, size, np.int32)
        pairs = HeldPairs(*held, *ends, unserved, owner, np.array([len(owner)]), np.zeros(1, bool))
        sizes = self.first_size, np.append(self.capacity, 0.0), self.size_cost
        offers = FacilityTerms(*sizes, self.opening, self.limit, self.count, float(base.sum()))
        nodes, search = problem.node_count, new_search(graph)
        search.distance[:] = np.inf
        by_node: tuple[Floats, Ints] = np.zeros(nodes), np.zeros(nodes, np.int64)
        by_facility: tuple[Floats, Floats, Floats] = np.zeros(size + 1), np.zeros(size + 1), np.zeros(size + 1)
        by_arc: tuple[Floats, Floats, Floats] = np.zeros(2 * size + 2), np.zeros(2 * size + 2), np.zeros(len(link))
        reached, window = np.zeros(nodes + 1, np.int64), np.zeros((2, size), np.int64)
        work = PriceScratch(*by_arc, *by_node, search, reached, *by_facility, window)
        self._terms, self.can_be_full = PriceTerms(arcs, pairs, offers, work), can_be_full[links]
        self._scale = self._first_scales()
        self._make_room()

    def _first_scales(self) -> Floats:
        """How fast each multiplier but the prices moves."""
        demand, most = self.problem.graph.demand, self.problem.most_load
        by_opening = (self.opening**2).sum(axis=1) / demand.sum()
        sensitivity = np.maximum(by_opening, self.flowing.max(axis=1, initial=0) / demand.mean()).clip(min=1e-12)
        by_row = np.repeat(self.can_be_full / np.minimum(self.largest, most).clip(min=1e-9), 2)
        return np.concatenate([1 / sensitivity, by_row, np.zeros(3)])

    def _make_room(self) -> bool:
        pairs = self._terms.pairs
        count, width = pairs.cost.shape
        more, pairs.is_cramped[0] = max(width // 2, FIRST_WIDTH), False
        if width and count * (width + more) > MOST_HELD:
            return False
        table, cost = np.pad(pairs.table, ((0, 0), (0, more), (0, 0))), np.pad(pairs.cost, ((0, 0), (0, more)))
        pairs = pairs._replace(table=table, cost=cost, owner=np.pad(pairs.owner, (0, count * more)))
        self._terms = self._terms._replace(pairs=pairs)
        return True

    def _roomy(self, price: Floats) -> Floats:
        return np.append(price, np.zeros(len(self._terms.pairs.owner) - len(price)))

    def _true_value(self, point: DualPoint, price: Floats) -> float:
        self._terms.work.window[:] = point.window
        value = true_value(self._terms, point.status, self._roomy(price))
        while self._terms.pairs.is_cramped[0] and self._make_room():
            true_value(self._terms, point.status, self._roomy(price))
        return value

    def _grown(self, course: Course) -> Course:
        """The course with the prices that were added since. Each moves in proportion to its commodity's demand."""
        pairs = self._terms.pairs
        if (used := pairs.used[0]) > len(self._scale):
            k, at = np.nonzero(pairs.table[:, :, PRICE] >= len(self._scale))
            self._scale = np.pad(self._scale, (0, used - len(self._scale)))
            self._scale[pairs.table[k, at, PRICE]] = pairs.demand[k]
        price, direction = (np.append(own, np.zeros(used - len(own))) for own in course[:2])
        return course._replace(price=price, direction=direction, scale=self._scale)

    @property
    def held_pairs(self) -> int:
        return int(self._terms.pairs.held.sum())

    def first_point(self) -> DualPoint:
        return self.point_at(np.zeros(self._none + 1))

    def start(self, point: DualPoint, step: float) -> Course:
        """An open facility has earned its cost in any case, so its prices fall away."""
        is_open = np.append(point.status == OPEN, False)[self._terms.pairs.owner[: len(point.price)]]
        price = np.where(is_open, 0.0, point.price)
        self._true_value(point, price)
        return Course(price, 0 * price, self._scale, np.zeros((3, len(point.y) + 1)), 0, step)

    def go_on(self, point: DualPoint, course: Course, cutoff: float, effort: Effort) -> tuple[DualPoint, Course]:
        """Rounds of the ascent, each followed by a search of the whole graph."""
        goal, end, bound = float(cutoff - self.kept_cost), course.done + effort.iterations, -np.inf
        is_cold = np.array_equal(point.status, self.all_free)
        rise = (RISE * (TYPICAL_OBJECTIVE if goal == np.inf else abs(goal)), 0.03) if is_cold else (0.0, 0.005)
        self._terms.work.window[:] = point.window
        while course.done < end and bound < goal and course.step >= LEAST_STEP:
            length = min(SHORTEST_ROUND + course.done // (40 if is_cold else 2), LONGEST_ROUND, end - course.done)
            aim, course = Aim(goal, *rise, length, effort.patience, effort.smoothing), self._grown(course)
            _, step, failed = ascend(self._terms, point.status, course, aim)
            course = course._replace(step=min(step, MOST_STEP), failed=failed, done=course.done + length)
            bound = max(bound, self._true_value(point, course.price))
        return self.reached(point, course._replace(y=course.y[:, :-1].copy()), bound), course

    def raised(self, point: DualPoint, cutoff: float, effort: Effort) -> DualPoint:
        return self.go_on(point, self.start(point, effort.step), cutoff, effort)[0]

    def probe(self, point: DualPoint) -> Floats:
        bound = self._true_value(point, point.price) + self.kept_cost
        value = self._terms.work.value[:-1] * (point.status == FREE)
        return np.asarray(bound + np.maximum([-value, value], 0.0))

    def paths(self, point: DualPoint, is_open: Mask, is_closed: Mask, order: Ints) -> Paths:
        """Shortest paths under the multipliers for each unit. The first to use another facility pays for it."""
        work, rows, price = self._terms.work, len(self.limit), point.price[: self._none]
        entry = np.select([is_closed, is_open], [FAR, 0.0], self.least_cost)
        while True:
            work.entry[:-2], work.toll[:] = np.repeat(entry, 2), price[rows:]
            table = _PathRows(np.zeros(self._terms.pairs.cost.shape, np.int32), np.zeros(len(order), np.int64))
            insert(self._terms, self._roomy(price), order, table.hops, table.arcs)
            if not (self._terms.pairs.is_cramped[0] and self._make_room()):
                return Paths.from_table(table)

    def core(self, point: DualPoint, cutoff: float, most: int) -> tuple[Ints, Ints] | None:
        """The commodity and the arc of each pair that a design below the cutoff may use; None if those are too many."""
        slack = cutoff - self._true_value(point, point.price) - self.kept_cost
        found = np.zeros((most + self.problem.arc_count, 2), np.int64)
        count = near_pairs(self._terms, self._roomy(point.price), slack if self.never_splits else FAR / 2, found)
        return (found[:count, 0], found[:count, 1]) if 0 <= count <= most else None

    @property
    def never_splits(self) -> bool:
        """Whether some optimum has one path for each commodity."""
        return bool(self.problem.never_splits.all() or not (self.can_be_full.any() or self.flowing.any()))
