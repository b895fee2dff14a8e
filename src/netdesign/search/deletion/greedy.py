"""Greedy deletion of arcs for unsplittable flow (Katayama 2016)."""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from netdesign.kernels.graph import Floats, Mask
from netdesign.models.context import Context
from netdesign.models.path_lp import PathLp
from netdesign.models.plan import Plan
from netdesign.models.routing import complete_design
from netdesign.models.settings import About, setting
from netdesign.models.support import POSITIVE, Support
from netdesign.search.deletion.routing import MipRouting, SingleRouter, TabuRouting
from netdesign.search.mip.kept_arcs import solve_on_arcs


@dataclass(frozen=True)
class Greedy:
    batch: int = setting(10, About("arcs added before each test for a routing", published="10", least=1))
    deletion_share: float = setting(
        0.7, About("share of the step's time for deleting; the final MIP has the rest", most=1)
    )
    final_seconds: float = setting(math.inf, About("time limit of the final MIP"))


def lazy_deletion(arcs: Iterable[int], saving: Callable[[int], float], remove: Callable[[int], None]) -> None:
    """Minoux's order: a saving is computed again only when it reaches the head of the queue."""
    queue = [(-value, arc) for arc in arcs if (value := saving(arc)) > 0]
    heapq.heapify(queue)
    while queue:
        _, arc = heapq.heappop(queue)
        value = saving(arc)
        if value <= 0:
            continue
        if not queue or value >= -queue[0][0]:
            remove(arc)
        else:
            heapq.heappush(queue, (-value, arc))


class _Deletion:
    """The open arcs and their routing. An open arc costs its fixed cost, used or not."""

    def __init__(self, context: Context, route: SingleRouter, is_open: Mask, plan: Plan) -> None:
        self.is_open = is_open
        self._context, self._route = context, route
        self._cost = self._cost_of(plan, is_open)
        self._trials: dict[int, float] = {}

    def _cost_of(self, plan: Plan, is_open: Mask) -> float:
        return plan.cost + float(self._context.problem.graph.fixed_cost[is_open & ~plan.is_open].sum())

    def saving(self, arc: int) -> float:
        if arc not in self._trials:  # routing is randomised, so the queue ends only if a saving stays as computed
            fewer = self.is_open.copy()
            fewer[[arc, self._context.problem.facilities.other[arc]]] = False
            plan = None if self._context.deadline.passed else self._route(fewer, self._cost)
            self._context.incumbent.offer(plan)
            self._trials[arc] = math.inf if plan is None else self._cost_of(plan, fewer)
        return self._cost - self._trials[arc]

    def remove(self, arc: int) -> None:
        self.is_open[[arc, self._context.problem.facilities.other[arc]]] = False
        self._cost = self._trials[arc]
        self._trials.clear()


def _true_lp(context: Context, support: Support) -> Floats:
    """`y` of the LP with the true capacities, on the arcs that were ever positive."""
    lp = PathLp(context, forcing=True, design_rows=True)
    lp.set_arc_bounds(lp.lower, support.ever_positive.astype(float))
    lp.add_paths(support.paths.select(support.paths.within(support.ever_positive)))
    point = lp.solve(context.deadline)
    return np.minimum(support.y, 1.0) if point is None else point.y


def first_routable(
    context: Context, y: Floats, candidates: Mask, batch: int, route: SingleRouter
) -> tuple[Mask, Plan | None]:
    """Take the arcs at 1, and add candidates in descending `y` until they can be routed."""
    is_open = (y >= 1 - POSITIVE) | context.problem.must_open
    waiting = np.flatnonzero(candidates & ~is_open)
    waiting = waiting[np.argsort(-y[waiting], kind="stable")]
    while (plan := route(is_open, math.inf)) is None and len(waiting) and not context.deadline.passed:
        is_open[waiting[:batch]] = is_open[context.problem.facilities.other[waiting[:batch]]] = True
        waiting = waiting[batch:]
    return is_open, plan


def greedy_deletion(context: Context, support: Support, settings: Greedy, routing: MipRouting | TabuRouting) -> None:
    incumbent, problem = context.incumbent, context.problem
    incumbent.enter("greedy deletion")
    deleting = context.for_share(settings.deletion_share)
    route = routing.router(deleting)
    y = _true_lp(deleting.for_share(0.3), support)
    is_open, plan = first_routable(deleting, y, support.ever_positive, settings.batch, route)
    if plan is None:
        incumbent.note("no routing was found on the arcs that scaling kept; widened to the arcs of a feasible design")
        plan = complete_design(context, is_open, support.paths) or incumbent.plan
        if plan is None:
            return
        is_open |= plan.is_open
    incumbent.offer(plan)
    deletion = _Deletion(deleting, route, is_open, plan)
    removable = np.flatnonzero((is_open & ~problem.must_open)[: problem.facilities.link_count])
    # The order does not change the result, unless the time runs out: then the likeliest arcs were tried.
    lazy_deletion(removable[np.argsort(y[removable], kind="stable")].tolist(), deletion.saving, deletion.remove)
    solve_on_arcs(context.for_seconds(settings.final_seconds), deletion.is_open)
