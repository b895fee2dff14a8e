"""Builds the rounded rows, on the design columns. Each is worked out from the problem, whatever the search claimed."""

import copy
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netdesign.bounds.cut_sets.parameters import CUTS
from netdesign.bounds.cut_sets.separation import BOTH, IN, OPEN, OUT, Found, Point, climb, contract, rounded, rounding
from netdesign.core.problem import PASSAGE, Problem
from netdesign.core.purchases import design_columns
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.tolerances import DEMAND_KEPT
from netdesign.routing.overload_lp import MetricRow


class Rows(NamedTuple):
    """`matrix @ columns >= least`."""

    matrix: sparse.csr_array
    least: Floats

    def select(self, chosen: Mask) -> "Rows":
        return Rows(self.matrix[np.flatnonzero(chosen)], self.least[chosen])

    def joined(self, other: "Rows") -> "Rows":
        return Rows(sparse.vstack([self.matrix, other.matrix], format="csr"), np.append(self.least, other.least))


def _cut_weights(problem: Problem) -> tuple[Floats, Ints]:
    """`Point.weight`, and the modes that can give the strongest row."""
    facilities, graph, links = problem.facilities, problem.graph, problem.facilities.link_count
    two_way, one = facilities.two_way, np.ones(links)
    shared = two_way & (graph.row[facilities.other[:links]] == np.arange(links))
    weight = np.array([[one, two_way], [two_way, one], [one + (two_way & ~shared)] * 2], float)
    shared = shared[graph.capacity[:links] > 0]
    return weight, np.array([BOTH] if shared.all() else [OUT, IN, BOTH] if shared.any() else [OUT, IN])


def _new_found(starts: int, nodes: int) -> Found:
    return Found(np.zeros((starts, nodes), np.int64), np.zeros(starts), np.zeros(starts, np.int64), np.zeros(starts))


def _terminals(demand: Floats) -> Mask:
    """The largest group of nodes that the demands join."""
    group = csgraph.connected_components(sparse.csr_array(demand), directed=False)[1]
    return np.asarray(group == np.bincount(group).argmax())


class Separator:
    """`own` has the links that its demands can use, where those are of one period."""

    def __init__(self, problem: Problem, own: Mask | bool = True) -> None:
        facilities, links = problem.facilities, problem.facilities.link_count
        self._own = np.ones(links, bool) & own
        self._problem, self._demand = problem, np.zeros((problem.node_count, problem.node_count))
        np.add.at(self._demand, (problem.graph.origin, problem.graph.destination), problem.graph.demand)
        self._weight, self._modes = _cut_weights(problem)
        self._tail, self._head = problem.graph.tail[:links], problem.graph.head[:links]
        is_open = design_columns(problem, problem.must_open, problem.may_open).lower[:links] > 0
        self._kept, self._base = facilities.base * is_open, facilities.base * ~is_open
        self._is_terminal = _terminals(self._demand)

    def after(self, problem: Problem, is_up: Mask) -> tuple["Separator", Mask]:
        """The separator and the links for this state of the problem. A failed hub's own demand is left out."""
        if not len(down := np.flatnonzero(~is_up & (problem.kind[: len(is_up)] == PASSAGE))):
            return self, is_up
        node, other = problem.site[problem.graph.head[down[0]]], copy.copy(self)
        other._demand = self._demand.copy()
        other._demand[node] = other._demand[:, node] = 0.0
        other._is_terminal = _terminals(other._demand)
        return other, (self._tail != node) & (self._head != node)

    def _origins(self, is_up: Mask, seed: int) -> Ints:
        """The nodes that cuts grow from. Only a cut through a link that is down can show anything new."""
        if is_up.all():
            return (
                np.arange(self._problem.node_count)
                if self._own.all()
                else np.union1d(self._tail[self._own], self._head[self._own])
            )
        return np.random.default_rng(seed).permutation(np.union1d(self._tail[~is_up], self._head[~is_up]))

    def _point(self, columns: Floats, is_up: Mask) -> Point:
        facilities, links = self._problem.facilities, self._problem.facilities.link_count
        y, counts = columns[:links], columns[self._problem.arc_count :]
        link, size = np.append(np.arange(links), facilities.owner), np.append(self._base, facilities.size)
        value = np.append(y, counts * facilities.is_whole)
        used = (value > 1e-7) & (size > 0)
        sizes, column = np.unique(size[used], return_inverse=True)
        amount = np.zeros((links, len(sizes) + 3))
        np.add.at(amount, (link[used], column), value[used])
        continuous = facilities.by_link @ (counts * facilities.size * ~facilities.is_whole)
        is_used = np.where((facilities.base > 0) | (continuous > 0), 1.0, facilities.by_link @ counts)
        amount[:, -3:] = np.column_stack([continuous, self._kept, np.minimum(y, is_used)])
        common = sizes[np.argsort(-np.minimum(amount[:, :-3], 1).sum(axis=0), kind="stable")[: CUTS.divisors]]
        divisors = np.append(common, 2 * self._demand.sum())
        amount[~is_up] = 0.0
        return Point(self._demand, facilities.link, self._weight, self._modes, sizes, divisors, amount)

    def thin_cuts(self, capacity: Floats, is_up: Mask, seed: int) -> list[tuple[MetricRow, Mask, int]]:
        """The cuts that hill climbing finds too small for these capacities, each with its nodes and its mode."""
        if not self._demand.any():
            return []
        problem, capacity, divisors = self._problem, capacity * is_up, np.array([2 * self._demand.sum()])
        origins, nodes = self._origins(is_up, seed), problem.node_count
        amount = np.column_stack([capacity, 0 * capacity, capacity > 0])
        found = _new_found(nodes if is_up.all() else min(nodes, CUTS.starts_at_failure), nodes)
        point = Point(self._demand, problem.facilities.link, self._weight, self._modes, np.zeros(0), divisors, amount)
        climb(problem.graph, point, found, origins, 0, seed)
        rows: dict[bytes, tuple[MetricRow, Mask, int]] = {}
        for start in np.flatnonzero(found.violation > 0):
            row = self.across(*(cut := (found.label[start] > 0, int(found.mode[start]))), is_up)
            rows.setdefault(row.prices.tobytes(), (row, *cut))
        return list(rows.values())

    def across(self, inside: Mask, mode: int, is_up: Mask) -> MetricRow:
        leaving, entering = self._demand[inside][:, ~inside].sum(), self._demand[~inside][:, inside].sum()
        weight = np.where(inside[self._tail], *self._weight[mode]) * (inside[self._tail] != inside[self._head]) * is_up
        return MetricRow(weight, (leaving, entering, leaving + entering)[mode])

    def separate(self, columns: Floats, seed: int, is_up: Mask | None = None) -> Rows:
        """The most violated rows that were found. With `is_up`, a shorter search for rows on those links alone."""
        if not self._demand.any():
            return Rows(sparse.csr_array((0, len(columns))), np.zeros(0))
        starts, orders, most = CUTS.effort if is_up is None else CUTS.failure_effort
        is_up = np.ones(len(self._kept), bool) if is_up is None else is_up
        origins, nodes, starts = (
            self._origins(is_up, seed),
            self._problem.node_count,
            starts + CUTS.starts_at_failure * (not is_up.all()),
        )
        graph, point = self._problem.graph, self._point(columns, is_up := is_up & self._own)
        cuts, partitions = _new_found(len(origins) + starts, nodes), _new_found(orders, nodes)
        climb(graph, point, cuts, origins, len(origins), seed)
        if self._problem.facilities.is_whole.all():
            contract(graph, point, self._is_terminal, partitions, seed)
        rows: dict[bytes, tuple[float, Floats, float]] = {}
        marked = self._origins(self._own | True, seed)[:30]
        for found, build in ((cuts, self._cut_row), (partitions, self._partition_row)):
            _, distinct = np.unique(
                found.violation.round(9) + found.label[:, marked] @ np.sqrt(np.arange(2.0, 2 + len(marked))),
                return_index=True,
            )
            for start in distinct[found.violation[distinct] > CUTS.least_violation]:
                row, least = build(found.label[start], found.mode[start], found.divisor[start], columns, is_up)
                if (violation := least - row @ columns) > CUTS.least_violation and row.any():
                    rows[row.tobytes()] = violation / np.sqrt(np.count_nonzero(row)), row, least
        best = sorted(rows.values(), key=lambda entry: -entry[0])[:most]
        matrix = np.reshape([entry[1] for entry in best], (len(best), len(columns)))
        return Rows(sparse.csr_array(matrix), np.array([entry[2] for entry in best]))

    def _cut_row(self, label: Ints, mode: int, divisor: float, columns: Floats, is_up: Mask) -> tuple[Floats, float]:
        facilities, (weight, demand) = self._problem.facilities, self.across(label > 0, mode, is_up)
        if (demand := demand * DEMAND_KEPT - float(weight @ self._kept)) <= 0:
            return 0 * columns, 0.0
        units, rest = rounding(demand, divisor)
        base, size = weight * self._base, weight[facilities.owner] * facilities.size
        modules = np.where(facilities.is_whole, np.minimum(rounded(size, divisor, rest), units), size / rest)
        return self._row(np.minimum(rounded(base, divisor, rest), units), modules, units, columns), units

    def _partition_row(
        self, label: Ints, mode: int, divisor: float, columns: Floats, is_up: Mask
    ) -> tuple[Floats, float]:
        facilities, nodes = self._problem.facilities, len(label)
        tail, head = label[self._tail], label[self._head]
        is_cut = (tail != head) & is_up
        if mode == OPEN:
            units, has_base = len(np.unique(label[self._is_terminal])) - 1.0, facilities.base > 0
            return self._row(
                1.0 * (is_cut & has_base), 1.0 * (is_cut & ~has_base)[facilities.owner], 1.0, columns
            ), units
        between = self._demand * (label[:, None] != label)
        leaving, entering = (np.bincount(label, between.sum(axis=axis), nodes) for axis in (1, 0))
        need = (leaving + entering if mode == BOTH else np.maximum(leaving, entering)) * DEMAND_KEPT
        need -= np.bincount(np.append(tail, head), np.tile(self._kept * is_cut, 2), nodes)
        units = float(np.ceil(np.ceil(np.maximum(need, 0) / divisor).sum() / 2))
        base, modules = (np.minimum(np.ceil(size / divisor), units) for size in (self._base, facilities.size))
        return self._row(base * is_cut, modules * is_cut[facilities.owner], units, columns), units

    def _row(self, base: Floats, modules: Floats, enough: float, columns: Floats) -> Floats:
        """No link counts for more than `enough`, so that much for its being open may stand for all its terms."""
        facilities, arcs = self._problem.facilities, self._problem.arc_count
        y = columns[: len(base)]
        by_y = enough * y < base * y + facilities.by_link @ (modules * columns[arcs:]) - 1e-9
        return np.concatenate(
            [np.where(by_y, enough, base), np.zeros(arcs - len(base)), modules * ~by_y[facilities.owner]]
        )
