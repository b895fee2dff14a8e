"""Relax and cut: violated rows join the multipliers, and rows without a price leave them."""

import numpy as np

from netdesign.bounds.lagrangian.parameters import SEPARATION
from netdesign.bounds.lagrangian.row_ascent import Multipliers
from netdesign.bounds.lagrangian.rows import NO_ROWS, DesignRows, join, restrict
from netdesign.bounds.lagrangian.separation import separate
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Ints


class CutFinder:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        self._keys = rng.integers(2**48, size=problem.node_count + problem.arc_count + 1)

    def violated(self, status: Ints, y: Floats, walks: int, most: int) -> DesignRows:
        """The deepest rows found. They hold for the designs with these fixings."""
        if self._problem.node_count > SEPARATION.most_nodes:
            return NO_ROWS
        rows, depth = separate(self._problem.graph, status, y, walks, self._keys, int(self._rng.integers(2**31)))
        return restrict(rows, np.argsort(-depth, kind="stable")[:most], status)[0]


def with_rows(multipliers: Multipliers, status: Ints, more: DesignRows = NO_ROWS) -> Multipliers:
    """The multipliers with their rows that have a price, and these rows; for designs with these fixings only."""
    rows, kept = restrict(multipliers.rows, np.flatnonzero(multipliers.row), status)
    if not len(more.least):
        return multipliers._replace(rows=rows, row=multipliers.row[kept])
    return multipliers._replace(rows=join(rows, more), row=np.append(multipliers.row[kept], np.zeros(len(more.least))))
