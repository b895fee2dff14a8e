"""Hands a design MIP to the solver, and what it finds to the incumbent."""

from typing import Any, NamedTuple

from netdesign.kernels.graph import Floats
from netdesign.models.context import Context
from netdesign.models.design_mip import DesignMip
from netdesign.models.plan import Plan
from netdesign.models.routing import Router
from netdesign.search.mip.by_tree import solve_mip_by_tree, tree_applies
from netdesign.solvers.protocol import Status

TIME_FOR_SOLVER = 0.97
"""The rest of a step's time is for routing the design again."""
SHORTEST_SLICE = 2.0


class Outcome(NamedTuple):
    status: Status
    bound: float
    plan: Plan | None
    improved: bool


def solve_design_mip(context: Context, model: DesignMip, *, by_solver: bool = False, **options: Any) -> Outcome:
    """Designs are offered as they come, where the back end reports them, so that a killed run keeps them.

    `by_solver` keeps the MIP from the tree of `--solver native`, as does the option `light`.
    """
    incumbent = context.incumbent
    before = incumbent.cost
    if tree_applies(context) and not by_solver and not options.get("light"):
        status, bound, found, _ = solve_mip_by_tree(context, model, **options)
        return Outcome(status, bound, found, found is not None and found.cost < before * (1 - 1e-8))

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
