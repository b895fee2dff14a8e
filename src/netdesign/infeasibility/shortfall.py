"""The least extra capacity that would make an infeasible network feasible."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from netdesign.core.context import Context
from netdesign.core.pairs import usable_pairs
from netdesign.core.problem import Problem
from netdesign.infeasibility.names import facility_label
from netdesign.kernels.graph import Floats
from netdesign.mip.arc_mip import arc_mip
from netdesign.network.errors import listing
from netdesign.routing.path_lp import PathLp
from netdesign.solvers.protocol import Status
from netdesign.transform.periods import unrolled

PROVED = "the solver proved that no design exists"
LONGEST_SECONDS = 10.0
WEIGHT = 1e3
"""The cost of a unit of extra capacity, well above the solvers' absolute tolerances."""


def _unlimited(problem: Problem) -> Problem:
    free = problem.without_costs()
    usable = problem.may_open & (
        (problem.site[problem.graph.tail] != problem.site[problem.graph.head]) | ~problem.is_link
    )
    capacity = usable * problem.graph.demand.sum()
    facilities = replace(free.facilities, base=capacity[: free.facilities.link_count])
    return replace(free, graph=free.graph._replace(capacity=capacity), facilities=facilities)


def _tell(context: Context, extra: Floats, quality: str) -> str:
    extra = context.problem.facilities.peak(extra) * context.problem.flow_unit
    if not extra.any():
        return PROVED + ": the vehicles that the demands need cannot be balanced" * context.problem.variant.balanced
    arcs = [arc for arc in np.argsort(-extra, kind="stable").tolist() if extra[arc] > 1e-7 * extra.max()]
    network = unrolled(context.incumbent.network)
    labels = (
        facility_label(network, context.problem, arc).replace("the hub ", "the hub_capacity of ", 1) for arc in arcs
    )
    places = zip(extra[arcs], np.where(context.problem.is_link[arcs], "on", "in"), labels, strict=True)
    where = listing(f"{amount:.6g} {word} {label}" for amount, word, label in places)
    return f"{PROVED}. {quality} is {extra.sum():.6g}: {where}"


def explain_by_lp(context: Context) -> str:
    """Explains a network that cannot even carry split flow. An arc's `y` above its true capacity is the extra."""
    problem, unlimited = context.problem, _unlimited(context.problem)
    total = problem.graph.demand.sum()
    lp = PathLp(context, unlimited, forcing=False, design_rows=False)
    lp.set_fixed_costs(np.full(problem.arc_count, WEIGHT * total))
    lp.set_arc_bounds(problem.graph.capacity / total, lp.upper)
    point = lp.solve(context.for_share(0.8).deadline)
    if point is None or not point.converged or not point.serves_all:
        return PROVED
    extra = np.maximum(point.y * total - problem.graph.capacity, 0.0)
    plain = not (problem.variant.single_path or problem.variant.balanced)
    return _tell(context, extra, "The least extra capacity that would do" + ("" if plain else " for splittable flow"))


def explain_by_mip(context: Context) -> str:
    """Explains a network that can carry split flow, but not on single paths or with the balance."""
    problem, unlimited = context.problem, _unlimited(context.problem)
    arcs = problem.arc_count
    base = arc_mip(unlimited, problem.may_open, by_origin=False).mip
    commodity, arc = usable_pairs(unlimited, problem.may_open)
    place = problem.graph.row[arc], len(base.cost) - len(arc) + np.arange(len(arc))
    loads = sparse.csr_array((problem.graph.demand[commodity], place), (arcs, len(base.cost)))
    mip = base.with_columns(np.full(arcs, WEIGHT), np.inf, False)
    mip = mip.with_rows(sparse.hstack([loads, -sparse.eye_array(arcs)]), -np.inf, problem.graph.capacity)
    solution = context.for_share(0.5).for_seconds(LONGEST_SECONDS).solve_mip(mip)
    if solution.status is Status.INFEASIBLE:
        return f"{PROVED}. No extra capacity would help: the arcs that the demands need cannot all be balanced"
    if not solution.found:
        return PROVED
    least = solution.status is Status.OPTIMAL
    quality = "The least extra capacity that would do" if least else "The least extra capacity found that would do"
    return _tell(context, solution.values[-arcs:], quality)
