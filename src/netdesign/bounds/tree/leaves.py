"""Routes a design whose arcs are all decided, and bounds what any routing over them can cost."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.rungs import Rungs
from netdesign.bounds.tree.parameters import TREE
from netdesign.core.context import Context
from netdesign.core.features import BACKUPS, FAILURES
from netdesign.core.plan import Plan, make_plan
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.pricing import cheapest_paths
from netdesign.mip.arc_mip import arc_mip, is_buildable
from netdesign.routing.detour_lp import route_by_detours
from netdesign.routing.router import Router
from netdesign.transform.demands import with_split_flow

MOST_REMEMBERED = 100_000
ROUNDING_MARGIN = 1e-11


class Goal(NamedTuple):
    """Only designs below `cutoff()` count. It may fall at any time, and `report` of a design should lower it.

    Where commodities take single paths, `report_split` hears of designs of split flow.
    """

    cutoff: Callable[[], float]
    report: Callable[[Plan], object]
    report_split: Callable[[Plan], object] = lambda plan: None


class Leaves:
    """Split flow in the classic problem is settled by an LP. All other leaves `need_mips`."""

    def __init__(self, context: Context, goal: Goal, rungs: Rungs) -> None:
        problem, self._rungs = context.problem, rungs
        self._context, self._goal, self._single_path = context, goal, problem.variant.single_path
        self._split = replace(context, problem=with_split_flow(problem))
        self.need_mips, self._router = self._single_path or not problem.is_classic, Router(self._split)
        self._table = new_table(problem.graph)
        self._bounds: dict[bytes, float] = {}

    def _report(self, plan: Plan | None) -> None:
        if plan is not None:
            (self._goal.report_split if self._single_path else self._goal.report)(plan)

    def _value(self, is_open: Mask, multiplier: Floats) -> float:
        """The Lagrangian value with the capacities relaxed. It does not rest on any solver's claim."""
        problem = self._split.problem
        graph = problem.graph
        cost = cheapest_paths(graph, np.where(is_open, multiplier, np.inf), problem.search, self._table)
        paid, refund = cost.sum() + graph.fixed_cost[is_open].sum(), multiplier[is_open] @ graph.capacity[is_open]
        return float(paid * (1 - ROUNDING_MARGIN) - refund)

    def is_known(self, is_open: Mask) -> bool:
        return np.packbits(is_open).tobytes() in self._bounds

    def route(self, is_open: Mask, multiplier: Floats) -> float:
        """Route split flow, starting from these capacity multipliers; returns a bound."""
        key = np.packbits(is_open).tobytes()
        if key not in self._bounds:
            if len(self._bounds) >= MOST_REMEMBERED:
                self._bounds.clear()
            if not (problem := self._context.problem).is_classic:
                if not problem.features & {BACKUPS, FAILURES}:
                    self._report(self._router.route_sizes(self._rungs.capacities(is_open)))
                return self._bounds.setdefault(key, -math.inf)
            multiplier = np.nan_to_num(multiplier, posinf=0.0).clip(min=0.0)
            self._report(route_by_detours(self._split, is_open, multiplier, self._goal.cutoff() * (1 + 1e-9)))
            self._bounds[key] = self._value(is_open, multiplier)
        return self._bounds[key]

    def settle(self, is_open: Mask, multiplier: Floats, effort: int) -> float:
        """A bound for the designs that open just these arcs. It is below the cutoff only if they are not settled."""
        bound = self.route(is_open, multiplier)
        if not self._context.problem.is_classic:
            return self._solve(is_open, 4**effort)
        # With `optional` arcs the LP makes unserved demand ever dearer, so a slight lack of capacity shows too.
        if bound < self._goal.cutoff() and (point := Router(self._split).relax(is_open, is_open)) is not None:
            self._report(make_plan(self._split.problem, point.paths, point.share) if point.serves_all else None)
            bound = max(bound, self._value(is_open, point.multiplier))
        if bound < self._goal.cutoff() and self._single_path:
            bound = max(bound, self._solve(is_open, 4**effort))
        return bound

    def _solve(self, is_open: Mask, effort: int) -> float:
        """The bound of a MIP in which each link has its size, with the modules of that size where those are known."""
        context, cutoff, rungs = self._context.for_seconds(TREE.leaf_seconds * effort), self._goal.cutoff(), self._rungs
        problem, count = context.problem, rungs.count(is_open)
        arcs, top = (count > 0)[problem.facilities.link], (rungs.first[:-1] + count - 1)[count > 0]
        if not is_buildable(problem, arcs):
            return -math.inf
        model = arc_mip(problem, arcs, arcs)
        top = top[rungs.is_exact[top] & rungs.has_exact_side_rows]
        kept = problem.arc_count + np.flatnonzero(np.isin(problem.facilities.owner, rungs.link[top]))
        model.mip.lower[kept] = model.mip.upper[kept] = rungs.columns[top].sum(axis=0)[kept]
        nodes = None if context.iterations is None else TREE.leaf_nodes * effort
        solution = context.solve_mip(model.mip, cutoff=cutoff, node_limit=nodes, light=True)
        if solution.found and (plan := model.to_plan(solution.values)) is not None:
            self._goal.report(plan)
        return solution.bound_under(cutoff)
