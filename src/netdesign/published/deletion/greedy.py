"""Greedy deletion of arcs for unsplittable flow (Katayama 2016)."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from netdesign.core.context import Context
from netdesign.core.plan import Plan
from netdesign.core.scope import Scope
from netdesign.core.settings import About, setting
from netdesign.core.support import POSITIVE, Support
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.published.branching.cores import strong_lp
from netdesign.published.branching.kept_arcs import solve_on_arcs
from netdesign.published.deletion.routing import MipRouting, SingleRouter, TabuRouting

LATER_EFFORTS = 4, 16
"""After the passes, the best design's arcs are tried again with these multiples of a routing's effort."""
FIRST_WIDENING, WIDENING_GROWTH = 0.15, 2.6
"""The second pass starts with this share more arcs than the first, and the share grows by that factor each time."""


@dataclass(frozen=True)
class Greedy:
    batch: int = setting(10, About("arcs added before each test for a routing", published="10", least=1))
    path_arcs: bool = setting(True, About("also keep the arcs of all paths that scaling generated"))
    scaled_weight: float = setting(
        0.75, About("weight of scaling's last y in the order of the arcs; the LP's has the rest", published="0", most=1)
    )
    route_afresh: bool = setting(False, About("route all commodities anew for each arc, as the paper does"))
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

    def __init__(
        self, context: Context, router: SingleRouter, is_open: Mask, plan: Plan, effort: int, afresh: bool
    ) -> None:
        self.is_open, self._plan = is_open, plan
        self._context, self._router, self._effort, self._afresh = context, router, effort, afresh
        self._cost = self._cost_of(plan, is_open)
        self._least_cost = router.least_cost(is_open, math.inf)
        # Routing is randomised, so the queue ends only if a saving stays as computed.
        self._trials: dict[int, Plan | None] = {}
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
        fewer = self._without(arc)
        if arc not in self._trials:
            if self._context.deadline.passed:
                return 0.0
            near = None if self._afresh else self._plan
            self._trials[arc] = self._router.route(fewer, self._cost, self._effort, near)
            self._context.incumbent.offer(self._trials[arc])
        plan = self._trials[arc]
        return 0.0 if plan is None else self._cost - self._cost_of(plan, fewer)

    def remove(self, arc: int) -> None:
        self.is_open, self._plan = self._without(arc), self._trials[arc] or self._plan
        self._cost = self._cost_of(self._plan, self.is_open)
        self._trials.clear()
        self._least_cost = self._bounds.get(arc)
        self._bounds.clear()


def delete_arcs(
    context: Context, router: SingleRouter, is_open: Mask, plan: Plan, y: Floats, effort: int = 1, afresh: bool = False
) -> Mask:
    """Returns the arcs that remain. They are first tried in ascending `y`, in case that the time runs out."""
    context.incumbent.offer(plan)
    removable = np.flatnonzero((is_open & ~context.problem.must_open)[: context.problem.facilities.link_count])
    arcs = removable[np.argsort(y[removable], kind="stable")].tolist()
    deletion = _Deletion(context, router, is_open, plan, effort, afresh)
    lazy_deletion(arcs, deletion.likely_saving, deletion.saving, deletion.remove)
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
        if (plan := router.route(is_open)) is not None or not len(waiting) or context.deadline.passed:
            return is_open, plan


def _repair(context: Context, kept: Mask, router: SingleRouter) -> None:
    """Where no arc could be deleted, the safety net may give the final MIP a start."""
    incumbent = context.incumbent
    incumbent.note("no routing was found on the arcs that scaling kept, so none was deleted")
    if incumbent.reserve is not None and (repaired := router.repair(kept)) is not None:
        incumbent.reserve.offer(repaired)
        incumbent.start_from_reserve("MIP on the kept arcs")


def _wider_sets(first: Mask, waiting: Ints, count: int) -> Iterator[Mask]:
    """Up to so many sets, with ever more of the waiting arcs."""
    sizes = (math.ceil(FIRST_WIDENING * WIDENING_GROWTH**done * first.sum()) for done in range(min(count, 20)))
    for size in sorted({min(size, len(waiting)) for size in sizes} - {0}):
        yield first | np.isin(np.arange(len(first)), waiting[:size])


def _later_passes(context: Context, router: SingleRouter, sets: Iterable[Mask], y: Floats, settings: Greedy) -> Mask:
    """Deletes from each set, and then with more effort from the best design. Returns the arcs that remain in a set."""
    incumbent, afresh, remaining = context.incumbent, settings.route_afresh, np.zeros(len(y), bool)
    for arcs in sets:
        is_open = arcs | arcs[context.problem.facilities.other]
        if not context.deadline.passed and not incumbent.is_optimal and (plan := router.route(is_open)) is not None:
            remaining |= delete_arcs(context, router, is_open, plan, y, afresh=afresh)
    for effort in LATER_EFFORTS:
        if not context.deadline.passed and not incumbent.is_optimal and (best := incumbent.plan) is not None:
            delete_arcs(context, router, best.is_open, best, y, effort, afresh)
    return remaining


def greedy_deletion(context: Context, support: Support, settings: Greedy, routing: MipRouting | TabuRouting) -> None:
    must_open = context.problem.must_open
    context.incumbent.enter("greedy deletion")
    deleting, y, paths = context.for_share(settings.deletion_share), np.minimum(support.y, 1.0), support.paths
    router = routing.router(deleting)
    if (point := strong_lp(deleting.for_share(0.3), Scope(support.ever_positive, must_open), paths)) is not None:
        y, paths = settings.scaled_weight * y + (1 - settings.scaled_weight) * point.y, point.paths
    kept = support.kept(settings.path_arcs)
    first, plan = first_routable(deleting, y, kept, settings.batch, router)
    if plan is None:
        _repair(context, kept, router)
        remaining = kept
    else:
        remaining = delete_arcs(deleting, router, first, plan, y, afresh=settings.route_afresh)
        waiting = np.flatnonzero(kept & ~first)
        waiting = waiting[np.lexsort((-support.y[waiting], ~support.ever_positive[waiting], -y[waiting]))]
        sets = _wider_sets(first, waiting, settings.passes - 1)
        remaining = remaining | _later_passes(deleting, router, sets, y, settings)
    if (best := context.incumbent.plan) is not None:  # it may be a trial whose arc stayed, or the safety net's
        remaining = remaining | best.is_open
    solve_on_arcs(context.for_seconds(settings.final_seconds), Scope(remaining, must_open), paths)
