"""The decisions of the relaxation and the tree. Rung `i` of a link says that the link has at least its size `i`.

A link of one size has one rung. Each design counts as the least size with its capacity, which costs no more.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN, DesignRows, rows_between
from netdesign.core.features import SIDE_ROWS
from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.tolerances import DEMAND_KEPT, FITS

EXACT_SIZES, GROWTH, MOST_RUNGS = 14, 1.25, 40
"""Above so many exact sizes, a rung stands for all sizes up to this multiple of the last, at their least cost."""


@dataclass(frozen=True)
class Rungs:
    """Link `e` has the rungs from `first[e]` on. Each has the `capacity` and the whole `cost` of its size.

    `counts` has a row for each rung with its modules. Unless the rung `is_exact`, those are the most of each kind.
    """

    problem: Problem
    first: Ints
    capacity: Floats
    cost: Floats
    counts: sparse.csr_array
    is_exact: Mask

    @cached_property
    def link(self) -> Ints:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    @cached_property
    def _below(self) -> sparse.csr_array:
        """It turns what holds for each whole size into what each rung adds to the one below."""
        later = np.flatnonzero(self.link[1:] == self.link[:-1])
        shape = len(self.link), len(self.link)
        return (sparse.eye_array(shape[0]) - sparse.csr_array((np.ones(len(later)), (later + 1, later)), shape)).tocsr()

    @cached_property
    def added_cost(self) -> Floats:
        return np.asarray(self._below @ self.cost)

    @cached_property
    def columns(self) -> sparse.csr_array:
        """A row for each rung, with the design columns of its size."""
        facilities, arcs = self.problem.facilities, np.arange(self.problem.arc_count)
        is_open = sparse.csr_array((np.ones(len(arcs)), (facilities.link, arcs)))[self.link]
        return sparse.hstack([is_open, self.counts], format="csr")

    @cached_property
    def has_exact_side_rows(self) -> bool:
        """Whether no side row counts a link with modules, whose purchase its size does not settle."""
        problem, is_modular = self.problem, self.problem.facilities.is_modular[self.link]
        return problem.side_rows is None or not (abs(problem.side_rows.matrix) @ self.columns[is_modular].T).nnz

    def all_free(self) -> Ints:
        """A first size that costs nothing is open, unless a side row counts it."""
        problem, is_first = self.problem, np.isin(np.arange(len(self.link)), self.first)
        is_free = (self.cost == 0) & (not problem.variant.balanced and SIDE_ROWS not in problem.features)
        is_open = is_first & (problem.must_open[self.link] | is_free)
        return np.where(problem.may_open[self.link], np.where(is_open, OPEN, FREE), CLOSED)

    def required(self) -> DesignRows:
        """The rows that keep each link's rungs in order, and the side rows."""
        order = -self._below[np.flatnonzero(np.diff(self._below.indptr) > 1)]
        matrix, lower, upper = order, np.zeros(order.shape[0]), np.full(order.shape[0], np.inf)
        if (side := self.problem.side_rows) is not None and self.has_exact_side_rows:
            matrix = sparse.vstack([order, side.matrix @ self.columns.T], format="csr")
            lower, upper = np.append(lower, side.lower), np.append(upper, side.upper)
        return rows_between(matrix, lower, upper)

    def as_columns(self, y: Floats) -> Floats:
        return np.asarray((self._below.T @ y) @ self.columns)

    def as_rows(self, matrix: sparse.csr_array, least: Floats) -> DesignRows:
        """Rows on the design columns that have no negative coefficient, so that no link counts for more than all."""
        whole = (matrix @ self.columns.T).tocsr()
        whole.data = np.minimum(whole.data, np.repeat(least, np.diff(whole.indptr)))
        added = (whole @ self._below.T).tocsr()
        added.eliminate_zeros()
        return rows_between(added, least, np.full(len(least), np.inf))

    def count(self, is_open: Mask) -> Ints:
        """The number of each link's rungs up to its last open one."""
        position = np.arange(len(self.link)) - self.first[self.link] + 1
        return np.asarray(np.maximum.reduceat(position * is_open, self.first[:-1]))

    def in_order(self, status: Ints) -> Ints:
        """Opens each rung below an open one, and then closes each rung above a closed one."""
        if len(status) == len(self.first) - 1:
            return status
        position = np.arange(len(status)) - self.first[self.link]
        is_open = position < self.count(status == OPEN)[self.link]
        most = np.minimum.reduceat(np.where((status == CLOSED) & ~is_open, position, MOST_RUNGS), self.first[:-1])
        return np.where(is_open, OPEN, np.where(position < most[self.link], FREE, CLOSED))

    def capacities(self, is_open: Mask) -> Floats:
        return np.asarray(np.maximum.reduceat(self.capacity * is_open, self.first[:-1]))

    def mean_capacities(self, y: Floats) -> Floats:
        return np.asarray(np.add.reduceat(y * (self._below @ self.capacity), self.first[:-1]))

    def of(self, plan: Plan) -> Mask:
        """The rungs that a design has."""
        below = self.capacity - self._below @ self.capacity
        below[self.first[:-1]] = -1.0
        capacity = self.problem.facilities.capacity(plan.is_open, plan.counts)[self.link]
        return np.asarray(plan.is_open[self.link] & (capacity > below * FITS))


def _sizes(problem: Problem, link: int, modules: slice) -> list[tuple[float, float, Floats, bool]]:
    """The capacity, the cost, the modules and the exactness of each of a link's rungs."""
    facilities, (ladders, counts, _, is_exact) = problem.facilities, problem.sizes
    size, most = facilities.size[modules], facilities.most[modules]
    base, fixed = facilities.base[link], problem.link_cost[link]
    levels = range(ladders.first[link] + (not problem.must_open[link]), ladders.first[link + 1])
    exact = [
        (ladders.capacity[at], ladders.cost[at], counts[at, : len(size)], True) for at in levels[: EXACT_SIZES + 1]
    ]
    exact = exact if is_exact[link] and exact else [(base, fixed, 0 * size, True)]
    sizes, cost, largest = exact[:EXACT_SIZES], exact[-1][1], problem.graph.capacity[link]
    while len(size) and (capacity := sizes[-1][0]) < largest * DEMAND_KEPT:
        cost = max(cost, fixed + facilities.unit_price[link] * (capacity - base))
        capacity = (
            min(max(GROWTH * capacity, capacity + size.min()), largest) if len(sizes) < MOST_RUNGS - 1 else largest
        )
        sizes.append((capacity, cost, np.minimum(most, np.ceil(capacity / size)), False))
    return sizes


def make_rungs(problem: Problem) -> Rungs:
    facilities, links = problem.facilities, problem.facilities.link_count
    if not facilities.module_count:
        single = np.arange(links + 1), facilities.base, problem.link_cost, sparse.csr_array((links, 0))
        return Rungs(problem, *single, np.ones(links, bool))
    starts = np.searchsorted(facilities.owner, np.arange(links + 1))
    each = [_sizes(problem, link, slice(starts[link], starts[link + 1])) for link in range(links)]
    capacity, cost, counts, is_exact = zip(*(size for sizes in each for size in sizes), strict=True)
    first, kinds = np.cumsum([0, *map(len, each)]), np.cumsum([0, *map(len, counts)])
    module = np.arange(kinds[-1]) + np.repeat(np.repeat(starts[:-1], np.diff(first)) - kinds[:-1], np.diff(kinds))
    matrix = sparse.csr_array((np.concatenate(counts), module, kinds), (first[-1], facilities.module_count))
    return Rungs(problem, first, np.array(capacity), np.array(cost), matrix, np.array(is_exact))
