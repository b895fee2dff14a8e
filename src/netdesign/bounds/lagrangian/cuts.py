"""Relax and cut: violated rows join the multipliers, and rows without a price leave them."""

import numpy as np

from netdesign.bounds.cut_sets.parameters import CUTS
from netdesign.bounds.cut_sets.states import StateSeparator
from netdesign.bounds.lagrangian.parameters import ROOT, SEPARATION
from netdesign.bounds.lagrangian.row_ascent import Multipliers
from netdesign.bounds.lagrangian.rows import NO_ROWS, DesignRows, join, restrict
from netdesign.bounds.lagrangian.rungs import Rungs
from netdesign.bounds.lagrangian.separation import separate
from netdesign.core.features import BACKUPS, FAILURES, MODULES, TWO_WAY
from netdesign.core.subproblems import by_scenario
from netdesign.kernels.graph import Floats, Ints


class CutFinder:
    """Finds lifted cover rows on which links are open. Real links also get the rounded rows on their sizes."""

    def __init__(self, rungs: Rungs, rng: np.random.Generator) -> None:
        problem, self._rungs, self._rng = rungs.problem, rungs, rng
        self._keys = rng.integers(2**48, size=problem.node_count + problem.arc_count + 1)
        self._first = rungs.first[problem.facilities.link]
        self._graphs = [part.graph for _, part in by_scenario(problem, ~problem.is_optional)]
        self._graphs *= problem.node_count <= SEPARATION.most_nodes
        is_rounded = (
            bool(problem.features & {MODULES, TWO_WAY, BACKUPS, FAILURES}) and problem.node_count <= CUTS.most_nodes
        )
        self._rounded = StateSeparator(problem) if is_rounded else None

    def violated(self, status: Ints, y: Floats, walks: int, most: int) -> DesignRows:
        """The deepest rows found. They hold for the designs with these fixings."""
        found, first, seed = NO_ROWS, self._first, int(self._rng.integers(2**31))
        for graph in self._graphs:
            rows, depth = separate(graph, status[first], y[first], walks, self._keys, seed)
            deepest = np.argsort(-depth, kind="stable")[: 1 + (most - 1) // len(self._graphs)]
            found = join(found, restrict(rows._replace(arc=first[rows.arc[: rows.first[-1]]]), deepest, status)[0])
        if self._rounded is not None:
            columns, is_quick = self._rungs.as_columns(y), walks < ROOT.walks
            rows = self._rungs.as_rows(*self._rounded.separate(columns, seed, 3 * most, is_quick=is_quick))
            found = join(found, restrict(rows, np.arange(len(rows.least)), status)[0])
        return found


def with_rows(multipliers: Multipliers, status: Ints, more: DesignRows = NO_ROWS) -> Multipliers:
    """The multipliers with their rows that have a price, and these rows; for designs with these fixings only."""
    rows, kept = restrict(multipliers.rows, np.flatnonzero(multipliers.row), status)
    if not len(more.least):
        return multipliers._replace(rows=rows, row=multipliers.row[kept])
    return multipliers._replace(rows=join(rows, more), row=np.append(multipliers.row[kept], np.zeros(len(more.least))))
