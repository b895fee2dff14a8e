"""The arc model as a MIP. A flow column is the share of a commodity, or of all from one origin, on an arc."""

from dataclasses import replace

import numpy as np

from netdesign.core.pairs import usable_pairs, user_counts
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.tolerances import NEGLIGIBLE_SHARE
from netdesign.mip.design_mip import DesignMip, Flows, Shipments, link_flows_to_arcs, with_conservation, with_flows
from netdesign.mip.flow_paths import split_by_destination, split_into_paths
from netdesign.mip.state_flows import count_columns
from netdesign.mip.state_mip import StateModel

MAX_FLOW_COLUMNS = 5_000_000
"""Beyond this a model needs many gigabytes, and no free solver would get past its root."""


def sums_by_origin(problem: Problem) -> bool:
    """With modules the forcing rows add little, so split flow is summed by origin, which makes a far smaller model."""
    return bool(problem.facilities.module_count) and can_sum_by_origin(problem)


def can_sum_by_origin(problem: Problem) -> bool:
    return not problem.graph.single_path and len(problem.graph.unit_cost) == 1


def flow_sources(problem: Problem, by_origin: bool) -> tuple[Problem, Ints]:
    """The problem whose commodities are the model's flows, and the flow that each commodity is part of."""
    graph = problem.graph
    if not by_origin:
        return problem, np.arange(problem.commodity_count)
    origins, source = np.unique(graph.origin, return_inverse=True)
    summed = graph._replace(
        origin=origins, destination=np.full(len(origins), -1), demand=np.bincount(source, graph.demand).astype(float)
    )
    return replace(problem, graph=summed), source


def column_count(problem: Problem, allowed: Mask, by_origin: bool | None = None) -> int:
    by_origin = sums_by_origin(problem) if by_origin is None else by_origin
    if problem.rules is not None:
        return count_columns(problem, allowed, by_origin)
    return int(
        len(np.unique(problem.graph.origin)) * allowed.sum() if by_origin else user_counts(problem)[allowed].sum()
    )


def is_buildable(problem: Problem, allowed: Mask) -> bool:
    return column_count(problem, allowed) <= MAX_FLOW_COLUMNS


def arc_mip(
    problem: Problem,
    allowed: Mask,
    fixed_open: Mask | None = None,
    *,
    forcing: bool | Mask = True,
    columns: Mask | None = None,
    by_origin: bool | None = None,
) -> DesignMip:
    """The model of all commodities on the `allowed` arcs; strong with `forcing`, weak without.

    `forcing` and `columns` may choose among the rows and the flow columns, by commodity and arc. With rules,
    `forcing` may only choose by arc.
    """
    fixed_open = problem.must_open if fixed_open is None else fixed_open | problem.must_open
    by_origin = sums_by_origin(problem) if by_origin is None else by_origin
    if problem.rules is not None:
        return StateModel(problem, allowed, fixed_open, forcing, by_origin).design_mip
    commodity, arc = usable_pairs(flow_sources(problem, by_origin)[0], allowed | fixed_open)
    if columns is not None:
        commodity, arc = (part[columns[commodity, arc]] for part in (commodity, arc))
    return pair_mip(problem, commodity, arc, allowed, fixed_open, forcing, by_origin)


def pair_mip(
    problem: Problem,
    commodity: Ints,
    arc: Ints,
    allowed: Mask,
    fixed_open: Mask,
    forcing: bool | Mask = True,
    by_origin: bool = False,
) -> DesignMip:
    """The model with a flow column for each of these pairs. It knows no rules beyond hubs, supplies and side rows."""
    sources, source = flow_sources(problem, by_origin)
    graph, nodes, count = problem.graph, problem.node_count, len(arc)
    flows = Flows(sources.flow_cost(commodity, arc), np.arange(count), commodity, arc)
    mip = link_flows_to_arcs(sources, flows, fixed_open, allowed, forcing=forcing)
    first = len(mip.cost) - count

    part = graph.demand / sources.graph.demand[source]
    tail, head = commodity * nodes + graph.tail[arc], commodity * nodes + graph.head[arc]
    supplies = Shipments(source, source * nodes + graph.origin, source * nodes + graph.destination, part)
    mip = with_conservation(mip, Shipments(first + np.arange(count), tail, head, np.ones(count)), supplies)

    def to_plan(values: Floats) -> Plan | None:
        share = values[first : first + count]
        carrying = share > (0.5 if graph.single_path else 0.0 if by_origin else NEGLIGIBLE_SHARE)
        if forcing is True and not by_origin:
            carrying &= values[arc] > 0.5
        used = commodity[carrying], arc[carrying], share[carrying]
        paths = split_by_destination(problem, source, part, *used) if by_origin else split_into_paths(problem, *used)
        return make_plan(problem, *paths, values[:first])

    def from_plan(plan: Plan) -> Floats | None:
        owner = plan.paths.commodity[plan.paths.owner]
        keys, shares = source[owner] * problem.arc_count + plan.paths.arcs, plan.share[plan.paths.owner] * part[owner]
        return with_flows(mip, plan, commodity * problem.arc_count + arc, keys, shares)

    return DesignMip(mip, to_plan, from_plan)
