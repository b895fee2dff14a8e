"""The branch-and-cut on its own, for a problem that is restricted to some arcs and by rows on `y`."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.kernels.graph import Mask
from netdesign.lagrangian.relaxation import Relaxation
from netdesign.lagrangian.root import root_points
from netdesign.lagrangian.rows import CLOSED, FREE, NO_ROWS, OPEN, DesignRows
from netdesign.models.context import Context
from netdesign.models.plan import Plan
from netdesign.models.problem import Problem
from netdesign.problem.result import OPTIMALITY_GAP
from netdesign.solvers.protocol import Status
from netdesign.tree.leaves import Goal
from netdesign.tree.nodes import TreeNode
from netdesign.tree.search import Tree

PROOF_GAP = 0.9 * OPTIMALITY_GAP


class Scope(NamedTuple):
    """The designs that keep to the `allowed` arcs, open the `fixed_open` ones, and meet the rows."""

    allowed: Mask
    fixed_open: Mask
    rows: DesignRows = NO_ROWS


class TreeOutcome(NamedTuple):
    """`bound` holds for the scope only. The plan has dropped the arcs that it leaves empty, whatever the rows ask."""

    status: Status
    bound: float
    plan: Plan | None
    nodes: int


def _ceiling(problem: Problem) -> float:
    """More than any design costs."""
    graph = problem.graph
    per_unit = np.where(np.isfinite(graph.unit_cost), graph.unit_cost, 0.0).sum(axis=1)
    return 1.01 * float(graph.fixed_cost.sum() + (graph.demand * per_unit).sum()) + 1.0


def solve_by_tree(
    context: Context,
    scope: Scope,
    *,
    cutoff: float = math.inf,
    start: Plan | None = None,
    gap: float = PROOF_GAP,
    node_limit: float = math.inf,
) -> TreeOutcome:
    """The best design of the scope below the cutoff, or the `start` if none is better. Designs go to the incumbent.

    For the classic problem only. It stops at the relative `gap`, the deadline or the node limit.
    """
    problem, plans = context.problem, [] if start is None or start.cost >= cutoff else [start]
    ceiling = min(cutoff, _ceiling(problem))

    def present_cutoff() -> float:
        return plans[-1].cost * (1 - gap) if plans else ceiling

    def report(plan: Plan) -> None:
        if plan.cost < (plans[-1].cost if plans else ceiling):
            plans.append(plan)
            context.incumbent.offer(plan)

    relaxation = Relaxation(problem)
    is_open = problem.must_open | (scope.fixed_open & problem.may_open)
    status = np.where(is_open, OPEN, np.where(scope.allowed & problem.may_open, FREE, CLOSED))
    for root in root_points(relaxation, status, present_cutoff, context.rng, scope.rows):
        if context.deadline.passed or root.bound >= present_cutoff():
            break
    tree = Tree(context, relaxation, Goal(present_cutoff, report), rows=scope.rows)
    tree.nodes.add(TreeNode(max(root.bound, 0.0), status.astype(np.int8), root.multipliers))
    while tree.has_work and tree.count < node_limit and not context.deadline.passed:
        tree.advance()
    is_done = tree.bound >= present_cutoff()
    if not plans:
        return TreeOutcome(Status.INFEASIBLE if is_done else Status.STOPPED, tree.bound, None, tree.count)
    return TreeOutcome(Status.OPTIMAL if is_done else Status.FEASIBLE, tree.bound, plans[-1], tree.count)
