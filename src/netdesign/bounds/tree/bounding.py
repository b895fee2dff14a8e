"""The work at one node: ascend, fix arcs by their reduced costs, and add violated rows for its children."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.cuts import CutFinder, with_rows
from netdesign.bounds.lagrangian.relaxation import Relaxation
from netdesign.bounds.lagrangian.row_ascent import Multipliers
from netdesign.bounds.lagrangian.rows import (
    FREE,
    NO_ROWS,
    OPEN,
    SHRUNK,
    DesignRows,
    fix_by_reduced_cost,
    join,
    propagate,
    restrict,
    violations,
)
from netdesign.bounds.tree.nodes import TreeNode
from netdesign.bounds.tree.parameters import TREE
from netdesign.kernels.graph import Floats, Ints


class Bounded(NamedTuple):
    """A node after its work. `value` and `reduced_cost` are exact; `bound` may be the parent's, if that is higher."""

    bound: float
    value: float
    reduced_cost: Floats
    y: Floats
    status: Ints
    multipliers: Multipliers

    def bound_with(self, arc: int, side: int) -> float:
        rise = self.reduced_cost[arc] if side == OPEN else -self.reduced_cost[arc]
        return max(self.bound, self.value + SHRUNK * float(rise))


class Bounder:
    """`rows` are those that the caller asks for. They are enforced here, as are the balance rows."""

    def __init__(self, relaxation: Relaxation, rng: np.random.Generator, rows: DesignRows) -> None:
        self._relaxation, self._asked = relaxation, rows
        self.required = join(rows, relaxation.rungs.required())
        self._count = self._tunings = 0
        self._finder = CutFinder(relaxation.rungs, rng)

    def _tune_step(self, status: Ints, multipliers: Multipliers) -> None:
        """Try a longer and a shorter step on this node, and move towards the better, by less each time."""
        relaxation, values = self._relaxation, []
        for factor in (1 / TREE.step_trial, TREE.step_trial):
            trial = relaxation.copy(multipliers)
            relaxation.refine(status, trial, TREE.iterations, step=factor)
            values.append(relaxation.exact(trial, status)[0])
        self._tunings += 1
        relaxation.step *= (1 + max(TREE.least_step_change, 1 / self._tunings)) ** np.sign(values[1] - values[0])

    def _refine(self, status: Ints, multipliers: Multipliers, cutoff: float, step: float) -> Floats:
        return self._relaxation.refine(status, multipliers, TREE.iterations, cutoff * (1 + TREE.stop_margin), step)

    def _can_be_met(self, status: Ints, multipliers: Multipliers) -> bool:
        """The required rows come last, so that they have seen every fixing."""
        return (not len(multipliers.row) or propagate(multipliers.rows, status)) and (
            not len(self.required.least) or propagate(self.required, status)
        )

    def _violated_rows(self, status: Ints, y: Floats) -> DesignRows:
        rows = NO_ROWS
        if self._count % TREE.cut_every == 0:
            rows = self._finder.violated(status, y, TREE.walks, TREE.most_cuts)
        if len(self._asked.least):
            wanted = np.flatnonzero(violations(self._asked, y) > TREE.least_violation)
            rows = join(rows, restrict(self._asked, wanted, status)[0])
        return rows

    def bound(self, node: TreeNode, cutoff: float) -> Bounded | None:
        """Works on the node. Returns None if none of its designs costs less than the cutoff."""
        status, multipliers = node.status.astype(np.int64), self._relaxation.copy(node.multipliers)
        if not self._can_be_met(status, multipliers):
            return None
        self._count += 1
        if node.branch is not None and (self._tunings < TREE.first_tunings or self._count % TREE.tune_every == 0):
            self._tune_step(status, multipliers)
        y = self._refine(status, multipliers, cutoff, TREE.step if node.branch else TREE.step_after_probe)
        value, reduced_cost = self._relaxation.exact(multipliers, status)
        if value >= cutoff:
            return None
        fix_by_reduced_cost(status, reduced_cost, cutoff - value)
        if not self._can_be_met(status, multipliers):
            return None
        y = np.where(status == FREE, y, status)
        multipliers = with_rows(multipliers, status, self._violated_rows(status, y))
        return Bounded(max(node.bound, value), value, reduced_cost, y, status, multipliers)

    def probe(self, child: TreeNode, cutoff: float) -> tuple[TreeNode, float]:
        """The child after an ascent, and its value."""
        status, multipliers = child.status.astype(np.int64), self._relaxation.copy(child.multipliers)
        if not self._can_be_met(status, multipliers):
            return child._replace(bound=math.inf), math.inf
        self._refine(status, multipliers, cutoff, TREE.step)
        value = self._relaxation.exact(multipliers, status)[0]
        return TreeNode(max(child.bound, value), status.astype(np.int8), multipliers), value
