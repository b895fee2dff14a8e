"""The state of one worker's search, which its steps share."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

from scipy import sparse

from netdesign.core.context import Context
from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Mask
from netdesign.mip.design_mip import DesignMip
from netdesign.routing.router import Router
from netdesign.search.elite_pool import ElitePool
from netdesign.transform.demands import with_split_flow

Part = TypeVar("Part")
NEAR_ROOT = 5e-4


@dataclass(frozen=True)
class Root:
    """The relaxation with no arc fixed. `bound` and `reduced_cost` are exact."""

    bound: float
    y: Floats
    reduced_cost: Floats
    promising: Mask
    is_final: bool = True


class RelaxedDesign(NamedTuple):
    """What every worker learns of the root: its bound, and how open each link is and its mean capacity there."""

    bound: float
    y: Floats
    capacity: Floats


class LpDesign(NamedTuple):
    """What every worker learns of the LP with cut-set rows. The `rows` come last, when no more are found."""

    bound: float
    capacity: Floats  # of each link
    rows: tuple[sparse.csr_array, Floats] | None = None


class SearchState:
    """Dives and flips split flow. For single paths that is a relaxed problem, `split`, with a pool of its own."""

    def __init__(self, context: Context, options: Iterable[object] = ()) -> None:
        problem = context.problem
        self.context = self.split = context
        self.elite_pool = self.split_pool = ElitePool()
        if problem.variant.single_path:
            self.split = replace(context, problem=with_split_flow(problem))
            self.split_pool = ElitePool()
        self.root: Root | None = None
        self.relaxed: RelaxedDesign | None = None
        self.lp: LpDesign | None = None
        self.lp_capacity: Floats | None = None  # of each link, in that LP or in the decomposition's
        self.tree_may_prove = False  # while it does, the solver is not asked for a proof
        self.tree_reports: list[Any] = []
        self.gained = False  # whether this turn has found a better design of split flow
        self._parts: dict[Any, Any] = {type(group): group for group in options}
        self.report(context.incumbent.plan)

    def options(self, kind: type[Part]) -> Part:
        return cast(Part, self._parts.get(kind) or kind())

    def shared(self, make: Callable[[Problem], Part]) -> Part:
        """What `make` builds for the problem, built once for all steps."""
        if make not in self._parts:
            self._parts[make] = make(self.context.problem)
        return cast(Part, self._parts[make])

    @cached_property
    def router(self) -> Router:
        return Router(self.split, self.best.paths)

    @property
    def best(self) -> Plan:
        assert self.context.incumbent.plan is not None
        return self.context.incumbent.plan

    @property
    def relaxed_bound(self) -> float:
        return 0.0 if self.relaxed is None else self.relaxed.bound

    @property
    def is_near_root(self) -> bool:
        """Whether the gap is as small as the ascent's own error. An exact LP may close what branching cannot."""
        return self.root is not None and self.root.bound > (1 - NEAR_ROOT) * self.best.cost

    @property
    def best_split(self) -> Plan:
        """The best design whose flow may split."""
        return min([self.best, *self.split_pool.ranked()[:1]], key=lambda plan: plan.cost)

    @property
    def split_cutoff(self) -> float:
        """The most that a design of split flow may cost to be worth finding."""
        return self.context.incumbent.cutoff * (self.best_split.cost / self.context.incumbent.cost)

    @property
    def promising(self) -> Mask:
        usable = self.context.problem.graph.capacity > 0
        return usable if self.root is None else usable & (self.root.promising | self.best.is_open)

    def changeable(self, is_open: Mask) -> Mask:
        """The arcs that a move may open or close in this design."""
        return (self.promising | is_open) & ~self.context.problem.must_open

    def steered(self, size: float, due: float, most: int) -> float:
        """The size of the next small MIP: larger if the last one has ended before the time at which it was `due`."""
        if self.context.iterations is None:
            size *= 1.15 if time.monotonic() < due else 0.85
        return min(max(size, 5.0), most)

    def solve_small(self, model: DesignMip, seconds: float, cutoff: float) -> Plan | None:
        """A design below the cutoff from a small MIP around the best ones, if it finds one in time."""
        solution = self.context.for_seconds(seconds).solve_mip(model.mip, cutoff=cutoff, gap=1e-5, light=True)
        return model.to_plan(solution.values) if solution.found else None

    def report(self, plan: Plan | None, *, reroute: bool = False) -> None:
        """Offer a design to the incumbent, the pool and, if it is among the best, the other workers."""
        if plan is not None:
            self.context.incumbent.offer(plan)
            if self.elite_pool.add(plan) and self.context.workers > 1:
                self.context.incumbent.share(plan)
            if reroute and self.split is self.context:
                self.report(self.router.improve(plan))

    def report_split(self, plan: Plan) -> None:
        if self.split is self.context:
            self.report(plan)
        else:
            self.gained |= self.split_pool.add(plan) and self.split_pool.rank(plan) == 0

    def take_lp(self, lp: LpDesign) -> None:
        self.lp, self.lp_capacity = lp, lp.capacity

    def collect(self) -> None:
        """Take in the other workers' designs, their reports on the tree, their bounds and their LP."""
        incumbent = self.context.incumbent
        for item in incumbent.received():
            if isinstance(item, Plan):
                incumbent.offer(item)
                self.elite_pool.add(item)
            elif isinstance(item, RelaxedDesign):
                self.relaxed = item if item.bound > self.relaxed_bound else self.relaxed
            elif isinstance(item, LpDesign):
                self.take_lp(item)
            else:
                self.tree_reports.append(item)
