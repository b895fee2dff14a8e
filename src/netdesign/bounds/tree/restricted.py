"""The branch-and-cut on its own, for a problem that is restricted to some arcs and by rows on `y`."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.relaxation import relaxation_of
from netdesign.bounds.lagrangian.rows import rows_between
from netdesign.bounds.lagrangian.scoped import ceiling, scope_root_points, status_of
from netdesign.bounds.tree.diving import Diver
from netdesign.bounds.tree.leaves import Goal
from netdesign.bounds.tree.nodes import TreeNode
from netdesign.bounds.tree.parameters import TREE
from netdesign.bounds.tree.search import Tree
from netdesign.core.context import Context
from netdesign.core.incumbent import PROOF_GAP
from netdesign.core.plan import Plan
from netdesign.core.scope import Scope
from netdesign.kernels.graph import Mask
from netdesign.solvers.protocol import Status


class TreeOutcome(NamedTuple):
    """`bound` holds for the scope only. The plan has dropped the arcs that it leaves empty, whatever the rows ask."""

    status: Status
    bound: float
    plan: Plan | None
    nodes: int


class _Best:
    """The best design of the scope so far, and the cutoff that follows from it."""

    def __init__(self, context: Context, ceiling: float, gap: float, near: Mask | None) -> None:
        self.plan: Plan | None = None
        self.is_open, self.dives_in_vain = near, 0
        self._incumbent, self._cost, self._gap = context.incumbent, ceiling, gap

    def cutoff(self) -> float:
        return self._cost * (1 if self.plan is None else 1 - self._gap)

    def report(self, plan: Plan) -> None:
        if plan.cost < self._cost:
            self.plan, self._cost, self.is_open, self.dives_in_vain = plan, plan.cost, plan.is_open, 0
            self._incumbent.offer(plan)


def solve_by_tree(
    context: Context,
    scope: Scope,
    *,
    cutoff: float = math.inf,
    near: Mask | None = None,
    gap: float = PROOF_GAP,
    node_limit: float = math.inf,
    dives: bool = True,
    gives_up: Callable[[float, float], bool] = lambda cost, bound: False,
) -> TreeOutcome:
    """The best design of the scope below the cutoff. Designs go to the incumbent. The dives begin `near` a design.

    For the classic problem only. It stops at the relative `gap`, the deadline or the node limit, or once it `gives_up`.
    """
    problem, relaxation = context.problem, relaxation_of(context.problem)
    best = _Best(context, min(cutoff, ceiling(problem)), gap, near)
    goal, rows = Goal(best.cutoff, best.report), rows_between(*scope.as_matrix())
    is_open, usable = scope.arcs(problem)
    status = status_of(problem, scope)
    diver = Diver(context, relaxation, Scope(usable, is_open, scope.rows), status, goal)
    root_dives = TREE.root_dives * dives
    for root in scope_root_points(relaxation, scope, best.cutoff, context.rng):
        if context.deadline.passed or root.bound >= best.cutoff():
            break
        if root.is_ripe and root_dives:
            root_dives -= 1
            diver.dive(root, None)
    tree = Tree(context, relaxation, goal, rows=rows)
    tree.nodes.add(TreeNode(max(root.bound, 0.0), status.astype(np.int8), root.multipliers))
    next_dive = 0.0 if dives else math.inf
    while tree.has_work and tree.count < node_limit and not context.deadline.passed:
        if gives_up(best.cutoff(), tree.bound):
            break
        if tree.count < next_dive:
            tree.advance()
        else:
            best.dives_in_vain += 1
            next_dive += best.dives_in_vain / TREE.dive_patience
            diver.dive(root, best.is_open)
    is_done = tree.bound >= best.cutoff()
    if best.plan is None:
        return TreeOutcome(Status.INFEASIBLE if is_done else Status.STOPPED, tree.bound, None, tree.count)
    return TreeOutcome(Status.OPTIMAL if is_done else Status.FEASIBLE, tree.bound, best.plan, tree.count)
