"""The branch-and-cut on its own, for a problem that is restricted to some arcs and by rows on `y`."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.relaxation import relaxation_of
from netdesign.bounds.lagrangian.root import root_points
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN, rows_between
from netdesign.bounds.tree.diving import Diver
from netdesign.bounds.tree.leaves import Goal
from netdesign.bounds.tree.nodes import TreeNode
from netdesign.bounds.tree.parameters import TREE
from netdesign.bounds.tree.search import Tree
from netdesign.core.context import Context
from netdesign.core.incumbent import PROOF_GAP
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.core.scope import Scope
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Mask
from netdesign.kernels.pricing import cheapest_paths
from netdesign.solvers.protocol import Status


class TreeOutcome(NamedTuple):
    """`bound` holds for the scope only. The plan has dropped the arcs that it leaves empty, whatever the rows ask."""

    status: Status
    bound: float
    plan: Plan | None
    nodes: int


def _ceiling(problem: Problem) -> float:
    """A cost that is above that of every design."""
    graph = problem.graph
    per_unit = np.where(np.isfinite(graph.unit_cost), graph.unit_cost, 0.0).sum(axis=1)
    return 1.01 * float(graph.fixed_cost.sum() + (graph.demand * per_unit).sum()) + 1.0


def _guess(problem: Problem, allowed: Mask) -> float:
    """What the cheapest paths cost if fixed costs are spread over capacities, with their arcs' whole fixed costs."""
    graph, table = problem.graph, new_table(problem.graph)
    spread = np.where(allowed, graph.fixed_cost * problem.per_capacity, np.inf)
    cost = cheapest_paths(graph, spread, problem.search, table).sum()
    return float(cost + graph.fixed_cost[np.unique(Paths.from_table(table).arcs)].sum())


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
) -> TreeOutcome:
    """The best design of the scope below the cutoff. Designs go to the incumbent. The dives begin `near` a design.

    For the classic problem only. It stops at the relative `gap`, the deadline or the node limit.
    """
    problem, relaxation = context.problem, relaxation_of(context.problem)
    best = _Best(context, min(cutoff, _ceiling(problem)), gap, near)
    goal, rows = Goal(best.cutoff, best.report), rows_between(*scope.as_matrix())
    is_open, usable = scope.arcs(problem)
    status = np.where(is_open, OPEN, np.where(usable, FREE, CLOSED))
    diver = Diver(context, relaxation, Scope(usable, is_open, scope.rows), status, goal)
    root_dives = TREE.root_dives * dives
    for root in root_points(relaxation, status, best.cutoff, context.rng, rows, _guess(problem, status != CLOSED)):
        if context.deadline.passed or root.bound >= best.cutoff():
            break
        if root.is_ripe and root_dives:
            root_dives -= 1
            diver.dive(root, None)
    tree = Tree(context, relaxation, goal, rows=rows)
    tree.nodes.add(TreeNode(max(root.bound, 0.0), status.astype(np.int8), root.multipliers))
    next_dive = 0.0 if dives else math.inf
    while tree.has_work and tree.count < node_limit and not context.deadline.passed:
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
