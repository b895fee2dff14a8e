"""Hands a design MIP to the solver, and what it finds to the incumbent."""

import math
from typing import Any, NamedTuple

from netdesign.core.context import Context
from netdesign.core.plan import Plan
from netdesign.kernels.graph import Floats
from netdesign.mip.design_mip import DesignMip
from netdesign.routing.router import Router
from netdesign.solvers.protocol import Status

GAP = 1e-4
"""The relative gap at which the papers' solvers stop."""
TIME_FOR_SOLVER = 0.97
"""The rest of a step's time is for routing the design again."""
SHORTEST_SLICE = 2.0
SAVING = 1e-8


class Outcome(NamedTuple):
    """`plan` is what the MIP found itself: neither its start, nor anything above its cutoff."""

    status: Status
    bound: float
    plan: Plan | None

    @property
    def is_complete(self) -> bool:
        return self.status.is_complete

    @classmethod
    def of(cls, plan: Plan | None, bound: float, is_complete: bool) -> "Outcome":
        """The outcome of several MIPs that stand for one."""
        if plan is None:
            return cls(Status.INFEASIBLE if is_complete else Status.STOPPED, bound, None)
        return cls(Status.OPTIMAL if is_complete else Status.FEASIBLE, bound, plan)


def solve_design_mip(
    context: Context, model: DesignMip, *, cutoff: float = math.inf, start: Plan | None = None, **options: Any
) -> Outcome:
    """Designs are offered as they come, where the back end reports them, so that a killed run keeps them.

    A `start` that the model admits takes the place of the cutoff, so that the solver's heuristics can work from it.
    """
    incumbent, to_beat = context.incumbent, math.inf
    if start is not None and (values := model.from_plan(start)) is not None and model.mip.admits(values):
        options["start"], cutoff, to_beat = values, math.inf, float(model.mip.cost @ values) * (1 - SAVING)

    def offer(values: Floats) -> Plan | None:
        plan = model.to_plan(values) if model.mip.cost @ values < to_beat else None
        incumbent.offer(plan)
        return plan

    solution = context.for_share(TIME_FOR_SOLVER).solve_mip(model.mip, cutoff=cutoff, on_solution=offer, **options)
    # A solver can overshoot its limit, and this short LP should still be done.
    plan = Router(context.with_at_least(1.0)).improve(offer(solution.values) if solution.found else None)
    incumbent.offer(plan)
    return Outcome(solution.status, solution.bound, plan)


def one_of_many(context: Context, seconds: float, stretch: float = 1.0) -> Context:
    """The context of one MIP in a series: the papers' `T`, shortened to `stretch` quarters of the time left."""
    return context.for_seconds(min(seconds, stretch * max(context.deadline.left / 4, SHORTEST_SLICE)))
