"""What the steps of one worker share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netdesign.kernels.auto.pieces import Guide
from netdesign.kernels.auto.volume import Multipliers
from netdesign.kernels.graph import Floats, Mask
from netdesign.models.context import Context
from netdesign.models.plan import Plan
from netdesign.models.routing import Router
from netdesign.problem.variant import Variant
from netdesign.search.auto.annealer import make_guide
from netdesign.search.auto.pool import Pool
from netdesign.search.auto.relaxation import Relaxation


class Pause(NamedTuple):
    """A turn without work, which is charged as if it had taken this long."""

    seconds: float


IDLE = Pause(0.05)
Turns = Iterator[Pause | None]
"""A step. It yields after each short turn of work, or a pause if it has nothing to do yet; it ends when it is done."""

SHARED_RANKS = 30
PROMISING_QUANTILE = 0.3


@dataclass(frozen=True)
class Root:
    """The relaxation with no arc fixed. `bound` and `reduced_cost` are exact."""

    bound: float
    y: Floats
    reduced_cost: Floats
    multipliers: Multipliers

    @cached_property
    def promising(self) -> Mask:
        """The arcs that the relaxation uses, and those that come nearest."""
        unused = self.reduced_cost[self.y < 0.01]
        return (self.y > 0.003) | (self.reduced_cost <= (np.quantile(unused, PROMISING_QUANTILE) if len(unused) else 0))


class Board:
    """Dives and routing LPs split flow. For single paths that is a relaxed problem, `split`, with its own pool."""

    def __init__(self, context: Context) -> None:
        problem = context.problem
        self.context = self.split = context
        self.pool = self.split_pool = Pool()
        if problem.variant.single_path:
            self.split, self.split_pool = replace(context, problem=replace(problem, variant=Variant.SPLITTABLE)), Pool()
        self.root: Root | None = None
        self.report(context.incumbent.plan)

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self.context.problem)

    @cached_property
    def router(self) -> Router:
        return Router(self.split, self.best.paths)

    @cached_property
    def guide(self) -> Guide:
        return make_guide(self.context.problem)

    @property
    def best(self) -> Plan:
        assert self.context.incumbent.plan is not None
        return self.context.incumbent.plan

    @property
    def split_leader(self) -> Plan:
        """The best design whose flow may split."""
        return min([self.best, *self.split_pool.ranked()[:1]], key=lambda plan: plan.cost)

    @property
    def promising(self) -> Mask:
        usable = self.context.problem.graph.capacity > 0
        return usable if self.root is None else usable & (self.root.promising | self.best.is_open)

    def changeable(self, is_open: Mask) -> Mask:
        """The arcs worth flipping in this design."""
        return (self.promising | is_open) & ~self.context.problem.must_open

    def report(self, plan: Plan | None) -> None:
        """Offer a design to the incumbent and the pool and, if it is among the best, to the other workers."""
        if plan is not None:
            incumbent = self.context.incumbent
            incumbent.offer(plan)
            rank = self.pool.add(plan)
            if self.context.workers > 1 and rank is not None and rank < SHARED_RANKS:
                incumbent.share(plan)

    def report_split(self, plan: Plan) -> None:
        if self.split is self.context:
            self.report(plan)
        else:
            self.split_pool.add(plan)

    def report_rerouted(self, plan: Plan | None) -> None:
        """Report the plan and, where flow may split, the best routing over its arcs."""
        self.report(plan)
        if plan is not None and self.split is self.context:
            self.router.add_paths(plan.paths)
            self.report(self.router.route(plan.is_open))

    def collect(self) -> None:
        """Take in the other workers' designs."""
        incumbent = self.context.incumbent
        while incumbent.inbox:
            plan = incumbent.inbox.pop(0)
            incumbent.offer(plan)
            self.pool.add(plan)
