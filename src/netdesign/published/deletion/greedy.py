"""Greedy deletion of arcs for unsplittable flow (Katayama 2016)."""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from netdesign.core.context import Context
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan
from netdesign.core.scope import Scope
from netdesign.core.settings import About, setting
from netdesign.core.support import POSITIVE, Support
from netdesign.kernels.graph import Floats, Mask
from netdesign.published.branching.cores import strong_lp
from netdesign.published.branching.kept_arcs import solve_on_arcs
from netdesign.published.deletion.routing import MipRouting, SingleRouter, TabuRouting

ATTEMPTS, EFFORT_GROWTH = 3, 4
FIRST_WIDENING, WIDENING_GROWTH = 0.15, 2.6
"""The second pass starts with this share more arcs than the first, and the share grows by that factor each time."""


@dataclass(frozen=True)
class Greedy:
    batch: int = setting(10, About("arcs added before each test for a routing", published="10", least=1))
    path_arcs: bool = setting(True, About("also keep the arcs of all paths that scaling generated"))
    passes: int = setting(
        4, About("passes while time is left, each from a wider set of arcs than the last", published="1", least=1)
    )
    deletion_share: float = setting(
        0.55, About("share of the step's time for deleting; the final MIP has the rest", most=1)
    )
    final_seconds: float = setting(math.inf, About("time limit of the final MIP"))


def lazy_deletion(
    arcs: Iterable[int],
    likely_saving: Callable[[int], float],
    saving: Callable[[int], float],
    remove: Callable[[int], None],
) -> None:
    """Minoux's order: a saving is computed again only when it reaches the head of the queue.

    The order is that of `likely_saving`, and an arc goes if its `saving` is positive.
    """
    queue = [(-value, arc) for arc in arcs if (value := likely_saving(arc)) > 0]
    heapq.heapify(queue)
    while queue:
        _, arc = heapq.heappop(queue)
        if (value := likely_saving(arc)) <= 0:
            continue
        if queue and value < -queue[0][0]:
            heapq.heappush(queue, (-value, arc))
        elif saving(arc) > 0:
            remove(arc)


class _Deletion:
    """The open arcs and their routing. An open arc costs its fixed cost, used or not."""

    def __init__(self, context: Context, router: SingleRouter, is_open: Mask, plan: Plan) -> None:
        self.is_open, self.effort = is_open, 1
        self.undecided: list[int] = []
        self._context, self._router = context, router
        self._cost = self._cost_of(plan, is_open)
        self._least_cost = router.least_cost(is_open, math.inf)
        # Routing is randomised, so the queue ends only if a saving stays as computed.
        self._trials: dict[int, float] = {}
        self._bounds: dict[int, float | None] = {}

    def _cost_of(self, plan: Plan, is_open: Mask) -> float:
        return plan.cost + float(self._context.problem.graph.fixed_cost[is_open & ~plan.is_open].sum())

    def _without(self, arc: int) -> Mask:
        fewer = self.is_open.copy()
        fewer[[arc, self._context.problem.facilities.other[arc]]] = False
        return fewer

    def likely_saving(self, arc: int) -> float:
        """Estimates by the LP where the router has one, since the savings of MIPs that were cut short are too noisy."""
        if self._context.deadline.passed:
            return 0.0
        if arc not in self._bounds:
            self._bounds[arc] = self._router.least_cost(self._without(arc), self._cost)
        if (bound := self._bounds[arc]) is None or self._least_cost is None:
            return self.saving(arc)
        # Single paths cost about as much over the LP with the arc as without. Only the bound rules a saving out.
        return max(self._least_cost - bound, 1e-6 * (self._cost - bound)) if bound < self._cost else 0.0

    def saving(self, arc: int) -> float:
        if arc not in self._trials:
            if self._context.deadline.passed:
                return 0.0
            fewer = self._without(arc)
            plan, timed_out = self._router.route(fewer, self._cost, self.effort)
            if timed_out:
                self.undecided.append(arc)
                return 0.0
            self._context.incumbent.offer(plan)
            self._trials[arc] = math.inf if plan is None else self._cost_of(plan, fewer)
        return self._cost - self._trials[arc]

    def remove(self, arc: int) -> None:
        self.is_open, self._cost = self._without(arc), self._trials[arc]
        self._trials.clear()
        self._least_cost = self._bounds.get(arc)
        self._bounds.clear()


def delete_arcs(context: Context, router: SingleRouter, is_open: Mask, plan: Plan, arcs: list[int]) -> Mask:
    """Returns the arcs that remain. An arc whose routing ran out of time is tried again later, with more."""
    deletion = _Deletion(context, router, is_open, plan)
    for _ in context.rounds(ATTEMPTS):
        lazy_deletion(arcs, deletion.likely_saving, deletion.saving, deletion.remove)
        arcs, deletion.undecided, deletion.effort = deletion.undecided, [], EFFORT_GROWTH * deletion.effort
    return deletion.is_open


def first_routable(
    context: Context, y: Floats, candidates: Mask, batch: int, router: SingleRouter
) -> tuple[Mask, Plan | None]:
    """Take the arcs at 1, and add a batch of candidates in descending `y` before each test for a routing."""
    is_open = (y >= 1 - POSITIVE) | context.problem.must_open
    waiting = np.flatnonzero(candidates & ~is_open)
    waiting = waiting[np.argsort(-y[waiting], kind="stable")]
    while True:
        added, waiting = waiting[:batch], waiting[batch:]
        is_open[added] = is_open[context.problem.facilities.other[added]] = True
        if (plan := router.route(is_open).plan) is not None or not len(waiting) or context.deadline.passed:
            return is_open, plan


def _without_routing(context: Context, kept: Mask, router: SingleRouter) -> Mask:
    """The arcs for the final MIP, where none could be deleted."""
    incumbent = context.incumbent
    incumbent.note("no routing was found on the arcs that scaling kept, so none was deleted")
    if incumbent.reserve is not None and (repaired := router.repair(kept)) is not None:
        incumbent.reserve.offer(repaired)
        incumbent.start_from_reserve("MIP on the kept arcs")
    return kept if incumbent.plan is None else kept | incumbent.plan.is_open


def _finish(
    context: Context, settings: Greedy, routing: MipRouting | TabuRouting, is_open: Mask, y: Floats, paths: Paths
) -> None:
    """A later pass: it routes over these arcs, deletes, and solves the MIP on what remains."""
    context.incumbent.enter("greedy deletion")
    deleting = context.for_share(settings.deletion_share)
    router = routing.router(deleting)
    if (plan := router.route(is_open).plan) is not None:
        context.incumbent.offer(plan)
        is_open = delete_arcs(deleting, router, is_open, plan, _removable(context, is_open, y))
        solve_on_arcs(context.for_seconds(settings.final_seconds), Scope(is_open, context.problem.must_open), paths)


def _removable(context: Context, is_open: Mask, y: Floats) -> list[int]:
    """The order does not change the result, unless the time runs out: then the likeliest arcs were tried."""
    removable = np.flatnonzero((is_open & ~context.problem.must_open)[: context.problem.facilities.link_count])
    return list(removable[np.argsort(y[removable], kind="stable")].tolist())


def greedy_deletion(context: Context, support: Support, settings: Greedy, routing: MipRouting | TabuRouting) -> None:
    incumbent, problem = context.incumbent, context.problem
    incumbent.enter("greedy deletion")
    deleting, kept = context.for_share(settings.deletion_share), support.ever_positive
    router = routing.router(deleting)
    point = strong_lp(deleting.for_share(0.3), Scope(kept, problem.must_open), support.paths)
    y, paths = (np.minimum(support.y, 1.0), support.paths) if point is None else (point.y, point.paths)
    kept = kept | (np.isin(np.arange(len(kept)), support.paths.arcs) & settings.path_arcs)
    first, plan = first_routable(deleting, y, kept, settings.batch, router)
    incumbent.offer(plan)
    if plan is None:
        is_open = _without_routing(context, kept, router)
    else:
        is_open = delete_arcs(deleting, router, first, plan, _removable(context, first, y))
    solve_on_arcs(context.for_seconds(settings.final_seconds), Scope(is_open, problem.must_open), paths)
    waiting = np.flatnonzero(kept & ~first)
    waiting = waiting[np.lexsort((-support.y[waiting], ~support.ever_positive[waiting], -y[waiting]))]
    counts = (
        math.ceil(FIRST_WIDENING * WIDENING_GROWTH**done * first.sum()) for done in range(min(settings.passes - 1, 20))
    )
    for count in sorted({min(count, len(waiting)) for count in counts} - {0}):
        if not context.deadline.passed and not incumbent.is_optimal:
            wider = first | np.isin(np.arange(len(first)), waiting[:count])
            _finish(context, settings, routing, wider | wider[problem.facilities.other], y, paths)
