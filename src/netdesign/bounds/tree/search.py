"""The tree search itself."""

import math

import numpy as np

from netdesign.bounds.lagrangian.relaxation import Relaxation
from netdesign.bounds.lagrangian.rows import FREE, NO_ROWS, OPEN, DesignRows, fix_by_reduced_cost, propagate, violations
from netdesign.bounds.tree.bounding import Bounded, Bounder
from netdesign.bounds.tree.branching import Brancher
from netdesign.bounds.tree.leaves import Goal, Leaves
from netdesign.bounds.tree.nodes import OpenNodes, TreeNode
from netdesign.bounds.tree.parameters import TREE
from netdesign.core.context import Context


class Tree:
    """Every design below the cutoff that keeps `rows` and lies under a node ever added, lies under an open node.

    The exception is a leaf that could not be settled, whose bound then holds `bound` down for good.
    """

    def __init__(
        self,
        context: Context,
        relaxation: Relaxation,
        goal: Goal,
        *,
        rows: DesignRows = NO_ROWS,
        megabytes: float = TREE.megabytes,
    ) -> None:
        self.nodes, self.count = OpenNodes(megabytes * 2**20), 0
        self._context, self.goal, self._cutoff = context, goal, goal.cutoff()
        self.relaxation = relaxation
        self._bounder = Bounder(relaxation, context.rng, rows)
        self.brancher = Brancher(self._bounder, relaxation.rungs.added_cost)
        self._leaves = Leaves(context, goal, relaxation.rungs)
        self._unsettled, self._next_plunge, self._plunging = math.inf, 0, False

    @property
    def bound(self) -> float:
        return min(self.nodes.bound, self._unsettled, self.goal.cutoff())

    @property
    def has_work(self) -> bool:
        return self.nodes.bound < min(self._unsettled, self.goal.cutoff())

    def advance(self) -> None:
        """Work on one node."""
        if (cutoff := self.goal.cutoff()) < self._cutoff:
            self._cutoff = cutoff
            self.nodes.drop_from(cutoff)
        if not self.nodes or (node := self.nodes.pop()).bound >= cutoff:
            return
        self.count += 1
        children = [child for child in self._expand(node, cutoff) if child.bound < self.goal.cutoff()]
        if self._plunging and not children:
            self._plunging, self._next_plunge = False, self.count + TREE.plunge_every
        self._plunging |= self.count > self._next_plunge
        for child in children:
            self.nodes.add(child, is_next=self._plunging and child is children[-1] and not child.effort)

    def _expand(self, node: TreeNode, cutoff: float) -> list[TreeNode]:
        if node.effort:
            return self._settle(node)
        bounded = self._bounder.bound(node, cutoff)
        if node.branch is not None:
            self.brancher.learn(node.branch, cutoff if bounded is None else bounded.value, cutoff)
        if bounded is None:
            return []
        if not (bounded.status == FREE).any():
            return self._settle(TreeNode(bounded.bound, bounded.status.astype(np.int8), bounded.multipliers))
        self._try_rounding(bounded)
        cutoff = self.goal.cutoff()
        return self.brancher.children(bounded, cutoff) if bounded.bound < cutoff else []

    def _try_rounding(self, node: Bounded) -> None:
        if np.abs(node.y - 0.5).min() < 0.5 - TREE.nearly_whole:
            return
        is_open = node.y > 0.5
        if (
            not self._leaves.is_known(is_open)
            and not (violations(self._bounder.required, is_open.astype(float)) > 0).any()
        ):
            self._leaves.route(is_open, node.multipliers.capacity)

    def _settle(self, leaf: TreeNode) -> list[TreeNode]:
        """A leaf comes back if more time may settle it."""
        bound = max(leaf.bound, self._leaves.settle(leaf.status == OPEN, leaf.multipliers.capacity, leaf.effort))
        if bound >= self.goal.cutoff():
            return []
        if self._leaves.need_mips and leaf.effort + 1 < TREE.leaf_attempts:
            return [leaf._replace(bound=bound, effort=leaf.effort + 1)]
        self._unsettled = min(self._unsettled, bound)
        return []


def warm_up(context: Context) -> None:
    """Call the kernels that only the tree has."""
    status = np.full(context.problem.arc_count, FREE)
    propagate(NO_ROWS, status)
    violations(NO_ROWS, status * 1.0)
    fix_by_reduced_cost(status, status * 1.0, 1.0)
