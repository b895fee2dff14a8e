"""Hands a design MIP to the solver, and what it finds to the incumbent."""

from typing import Any, NamedTuple

from netdesign.kernels.graph import Floats
from netdesign.models.context import Context
from netdesign.models.design_mip import DesignMip
from netdesign.models.plan import Plan
from netdesign.models.routing import Router
from netdesign.solvers.protocol import Status

TIME_FOR_SOLVER = 0.97
"""The rest of a step's time is for routing the design again."""
SHORTEST_SLICE = 2.0


class Outcome(NamedTuple):
    status: Status
    bound: float
    plan: Plan | None
    improved: bool


def solve_design_mip(context: Context, model: DesignMip, **options: Any) -> Outcome:
    """Designs are offered as they come, where the back end reports them, so that a killed run keeps them."""
    incumbent = context.incumbent
    before = incumbent.cost

    def offer(values: Floats) -> None:
        incumbent.offer(model.to_plan(values))

    solution = context.for_share(TIME_FOR_SOLVER).solve_mip(model.mip, on_solution=offer, **options)
    plan = model.to_plan(solution.values) if solution.found else None
    incumbent.offer(plan)
    # A solver can overshoot its limit, and this short LP should still be done.
    plan = Router(context.with_at_least(1.0)).improve(plan)
    incumbent.offer(plan)
    improved = plan is not None and plan.cost < before * (1 - 1e-8)
    return Outcome(solution.status, solution.bound, plan, improved)


def one_of_many(context: Context, seconds: float) -> Context:
    """The context of one MIP in a series: the papers' `T`, shortened to a quarter of the time left."""
    return context.for_seconds(min(seconds, max(context.deadline.left / 4, SHORTEST_SLICE)))
