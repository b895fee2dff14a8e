"""The ties between periods, as a relaxation by facilities sees them: rows on the sizes, and fixings that follow."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netdesign.bounds.lagrangian.rows import CLOSED, OPEN
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Ints


class SizeRows(NamedTuple):
    """Size `s` has the entries from `first[s]` on, each with a `row` and a `value`. A closed facility has none.

    A row's multiplier lies from `lower` to `upper`, and prices the row's sum beyond its `offset`.
    """

    first: Ints
    row: Ints
    value: Floats
    offset: Floats
    lower: Floats
    upper: Floats


def size_rows(problem: Problem, links: Ints, first_size: Ints, level: Ints) -> SizeRows:
    """`level` has each size's level in its ladder, or -1. A row on the modules of such a size is left out."""
    sizes, owner = first_size[-1], problem.facilities.owner
    if problem.ties is None:
        return SizeRows(np.zeros(sizes + 1, np.int64), np.zeros(0, np.int64), *np.zeros((4, 0)))
    entries, is_unknown = list[Any]([(0, 0, 0.0)]), np.zeros(problem.width)
    for facility in np.flatnonzero(problem.ties.is_tied[links]).tolist():
        link = links[facility]
        modules = problem.arc_count + np.arange(*np.searchsorted(owner, [link, link + 1]))
        for size in range(first_size[facility], first_size[facility + 1]):
            counts = problem.sizes.counts[level[size], : len(modules)] if len(modules) else ()
            entries += [(size, link, 1.0), *((size, *own) for own in zip(modules, counts, strict=True))]
            is_unknown[modules] += level[size] < 0
    matrix, offset, rise, fall = problem.ties.rows
    kept, (of_size, column, value) = np.flatnonzero(abs(matrix) @ is_unknown == 0), zip(*entries, strict=True)
    rows = (sparse.csr_array((value, (of_size, column)), (sizes, problem.width)) @ matrix[kept].T).tocsr()
    return SizeRows(
        rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data, offset[kept], -fall[kept], rise[kept]
    )


class Implications:
    """Which facilities must be open with each, and which have the same size. `mates` share their number."""

    def __init__(self, problem: Problem, links: Ints, first_size: Ints, level: Ints) -> None:
        assert problem.ties is not None
        (chains, count), self._first_size = (problem.ties.chains, len(first_size) - 1), first_size[:-1]
        facility = np.full(problem.facilities.link_count, -1)
        facility[links] = np.arange(len(links))
        before, after = (facility[own[..., 0]].ravel() for own in (chains.column[:, :-1], chains.column[:, 1:]))
        stays, is_once = (np.isinf(own[:, 1:, 0]).ravel() for own in (chains.fall, chains.rise))
        twins = facility[problem.ties.follower], facility[problem.ties.leader]

        def graph(*pairs: tuple[Ints, Ints]) -> sparse.csr_array:
            ends = np.hstack([np.array(own) for own in pairs]).astype(np.int32)
            ends = ends[:, (ends >= 0).all(axis=0)]
            return sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (count, count))

        def options(at: int) -> list[list[float]] | None:
            levels = level[first_size[at] : first_size[at + 1]]
            return None if at < 0 or (levels < 0).any() else problem.sizes.counts[levels].tolist()

        opens = graph((before[stays], after[stays]), (after[is_once], before[is_once]), twins, twins[::-1])
        self._opens = sparse.csr_array(np.isfinite(csgraph.shortest_path(opens, "D")).astype(float))
        self.mates = csgraph.connected_components(graph((before, after), twins), directed=False)[1]
        is_alike = is_once & ((chains.column[:, 1:] < 0) == (chains.column[:, :-1] < 0)).all(axis=2).ravel()
        for at in np.flatnonzero(is_alike):
            is_alike[at] = options(before[at]) is not None and options(before[at]) == options(after[at])
        self._alike = csgraph.connected_components(graph((before[is_alike], after[is_alike])), directed=False)[1]
        self.kept = facility[chains.column[np.isinf(chains.fall[:, 0, 0]) & (chains.existing[:, 0] > 0), 0, 0]]

    def applied(self, status: Ints, window: Ints) -> tuple[Ints, Ints] | None:
        """The fixings with all that follows from them, or None if they contradict each other."""
        is_open, is_closed = (status == OPEN) @ self._opens > 0, self._opens @ (status == CLOSED) > 0
        common = np.tile([[0], [2**30]], len(status))
        np.maximum.at(common[0], self._alike, window[0] - self._first_size)
        np.minimum.at(common[1], self._alike, window[1] - self._first_size)
        if (is_open & is_closed).any() or (common[0] > common[1]).any():
            return None
        window = np.ascontiguousarray(self._first_size + common[:, self._alike])
        return np.select([is_open, is_closed], [OPEN, CLOSED], status), window
