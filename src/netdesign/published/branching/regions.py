"""Gives a library an arc MIP of single paths in pieces that it can finish: the commodities of one region at a time."""

from dataclasses import replace

import numpy as np

from netdesign.core.context import Context
from netdesign.core.distances import distances
from netdesign.core.incumbent import PROOF_GAP
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.core.scope import Scope
from netdesign.core.subproblems import beside
from netdesign.kernels.graph import Floats, Mask
from netdesign.mip.regions import nearness
from netdesign.mip.solving import Outcome
from netdesign.published.branching.cores import LP_GAP, Cores, strong_lp

FIRST_SIZE, LEAST_SIZE, GROWTH, SHRINKAGE = 12, 4, 1.05, 1.2
"""A region's commodities grow after a MIP that proved it holds nothing better, and shrink after one that timed out."""
SECONDS, REGION_GAP = 0.5, 1e-5
CORE_FACTOR = 4
"""A region's MIP has this many times the flow columns that carry its LP's flow."""
CLOSED_LENGTH, FAR = 3.0, 1e3
"""An open arc has a random length of at most 1, and a closed one the first number. No distance exceeds the second."""


def regions_apply(problem: Problem) -> bool:
    return problem.is_classic and problem.variant.single_path


def detours_of(context: Context, plan: Plan, arc: int) -> Floats:
    """For each arc, the length of the shortest way through it between the ends of this one, by lengths with noise."""
    graph, count = context.problem.graph, context.problem.arc_count
    length = np.where(plan.is_open, context.rng.uniform(0.3, 1.0, count), CLOSED_LENGTH)
    before = distances(graph, length, graph.tail[[arc]])[0]
    after = distances(graph, length, graph.head[[arc]], towards=True)[0]
    detour = np.minimum(before[graph.tail] + length + after[graph.head], FAR) + context.rng.uniform(0, 0.5, count)
    detour[arc] = 0.0
    return np.asarray(detour)


def nearest_commodities(context: Context, paths: Paths, distance: Floats, count: int) -> Mask:
    """So many commodities, by the least distance of an arc on their paths."""
    least = np.full(context.problem.commodity_count, np.inf)
    np.minimum.at(least, paths.commodity[paths.owner], distance[paths.arcs])
    return np.argsort(np.lexsort((context.rng.random(len(least)), least))) < count


def solve_region(
    context: Context, scope: Scope, paths: Paths, is_free: Mask, cutoff: float, gap: float = REGION_GAP
) -> Outcome:
    """A design of the scope below the cutoff, in which the commodities that are not free keep their `paths`.

    The outcome has no bound, since the MIP is only a core of the region.
    """
    problem, moves = context.problem, is_free[paths.commodity]
    held, own = paths.select(~moves), paths.select(moves).renumbered(np.cumsum(is_free) - 1)
    part = replace(context, problem=beside(problem, held))
    cutoff -= held.costs(problem).sum()
    scope = replace(scope, fixed_open=scope.fixed_open | part.problem.must_open)
    point = strong_lp(part, scope, own, LP_GAP)
    cores = Cores(part.problem, scope, point) if point and point.serves_all and point.bound < cutoff else None
    if cores is None or cores.reduction.bound >= cutoff:
        return Outcome.of(None, 0.0, not context.deadline.passed)
    model, _ = cores.model(scope, cutoff, CORE_FACTOR, own)
    solution = part.solve_mip(model.mip, cutoff=cutoff, gap=gap, light=True)
    moved = model.to_plan(solution.values) if solution.found else None
    found = moved and make_plan(problem, Paths.join([held, moved.paths.renumbered(np.flatnonzero(is_free))]))
    return Outcome.of(found, 0.0, solution.status.is_complete)


def _draw_region(context: Context, plan: Plan) -> Floats:
    """Each arc's distance from a node, or from an open arc whose unused capacity costs much."""
    problem, rng = context.problem, context.rng
    if rng.random() < 0.5:
        return nearness(problem, rng) + rng.random(problem.arc_count)
    unused = 1.1 - plan.paths.loads(problem, plan.share) * problem.per_capacity
    weight = plan.is_open * problem.graph.fixed_cost * unused + 1e-9
    return detours_of(context, plan, rng.choice(problem.arc_count, p=weight / weight.sum()))


def improve_in_regions(context: Context, scope: Scope, plan: Plan) -> Plan:
    """The plan keeps to the scope's arcs. The search ends at the deadline, or once a region would be the whole."""
    size = float(FIRST_SIZE)
    for _ in context.rounds(10**9):
        if size >= context.problem.commodity_count or context.deadline.passed:
            break
        is_free = nearest_commodities(context, plan.paths, _draw_region(context, plan), int(size))
        outcome = solve_region(context.for_seconds(SECONDS), scope, plan.paths, is_free, plan.cost * (1 - PROOF_GAP))
        if outcome.plan is not None and outcome.plan.cost < plan.cost:
            context.incumbent.offer(plan := outcome.plan)
        elif outcome.is_complete:
            size *= GROWTH
        if not outcome.is_complete:
            size = max(size / SHRINKAGE, LEAST_SIZE)
    return plan
