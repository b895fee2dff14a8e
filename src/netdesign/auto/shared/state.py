"""The state of one worker's search, and what a step is."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

from netdesign.auto.shared.elite_pool import ElitePool
from netdesign.kernels.graph import Floats, Mask
from netdesign.lagrangian.dive import promising_arcs
from netdesign.models.context import Context
from netdesign.models.plan import Plan
from netdesign.models.problem import Problem
from netdesign.models.routing import Router
from netdesign.tree.sharing import TreeReport

Part = TypeVar("Part")


class Pause(NamedTuple):
    """A turn without work, which is charged as if it had taken this long."""

    seconds: float


class Haste(NamedTuple):
    """A turn of work, which is charged as if the step's weight were this many times as large."""

    factor: float


IDLE = Pause(0.05)
Turns = Iterator[Pause | Haste | None]
"""A running step. It yields after each short turn of work, or a pause if it must wait; it ends when it is done."""


class Weights(NamedTuple):
    """A step's share of the time on each kind of network; `steps.network_kind` tells them apart."""

    split: float
    single: float
    sparse: float
    map: float
    sparse_balanced: float


def has_real_links(problem: Problem) -> bool:
    """Two-way links or modules, and no rules."""
    return not problem.is_classic and problem.rules is None


def is_not_classic(problem: Problem) -> bool:
    return not problem.is_classic


@dataclass(frozen=True)
class Step:
    """`options` is a dataclass of what `--set` may change; its first field is the factor on the step's time.

    `supports` tells the links and rules that it can honour, and `applies` whether it suits the problem's size.
    `delay` is in weighted seconds. `warm_up` calls the step's kernels on a toy problem.
    """

    name: str
    run: Callable[["SearchState"], Turns]
    weights: Weights | float | Callable[["SearchState"], float]
    options: type | None = None
    delay: float = 0.0
    supports: Callable[[Problem], bool] = lambda problem: problem.is_classic
    applies: Callable[[Problem], bool] = lambda problem: True
    warm_up: Callable[["SearchState"], object] | None = None

    def factor(self, state: "SearchState") -> float:
        problem = state.context.problem
        return float(self.supports(problem) and self.applies(problem)) * (
            astuple(state.options(self.options))[0] if self.options else 1.0
        )


@dataclass(frozen=True)
class Root:
    """The relaxation with no arc fixed. `bound` and `reduced_cost` are exact."""

    bound: float
    y: Floats
    reduced_cost: Floats
    is_final: bool = True

    @cached_property
    def promising(self) -> Mask:
        return promising_arcs(self.y, self.reduced_cost)

    def fix_by_reduced_cost(self, problem: Problem, cutoff: float) -> tuple[Mask, Mask]:
        """The arcs that a design below the cutoff may open, and those that it must."""
        gap = cutoff - self.bound
        return problem.may_open & (self.reduced_cost <= gap), problem.may_open & (-self.reduced_cost > gap)


class SearchState:
    """Dives and flips split flow. For single paths that is a relaxed problem, `split`, with a pool of its own."""

    def __init__(self, context: Context, options: Iterable[object] = ()) -> None:
        problem = context.problem
        self.context = self.split = context
        self.elite_pool = self.split_pool = ElitePool()
        if problem.variant.single_path:
            self.split = replace(context, problem=problem.with_split_flow())
            self.split_pool = ElitePool()
        self.root: Root | None = None
        self.lp_capacity: Floats | None = None  # of each link, in the LP with cut-set rows
        self.tree_may_prove = False  # while it does, the solver is not asked for a proof
        self.tree_reports: list[TreeReport] = []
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
            self.split_pool.add(plan)

    def collect(self) -> None:
        """Take in the other workers' designs, their reports on the tree, and their `lp_capacity`."""
        incumbent = self.context.incumbent
        for item in incumbent.received():
            if isinstance(item, Plan):
                incumbent.offer(item)
                self.elite_pool.add(item)
            elif isinstance(item, TreeReport):
                self.tree_reports.append(item)
            else:
                self.lp_capacity = item
