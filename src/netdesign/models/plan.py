"""A feasible design in the solvers' terms, and its translation to and from the user's."""

from dataclasses import dataclass

import numpy as np

from netdesign.kernels.circulation import balance
from netdesign.kernels.graph import Floats, Mask
from netdesign.models.paths import Paths
from netdesign.models.problem import Problem
from netdesign.problem.design import Design, Route

NEGLIGIBLE_SHARE = 1e-9
LP_SLACK = 5e-7
"""How far, relatively, a solver's answer may miss a demand or a capacity. The verifier allows twice that."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Path `p` carries `share[p]` of its commodity's demand."""

    is_open: Mask
    paths: Paths
    share: Floats
    cost: float


def make_plan(problem: Problem, paths: Paths, share: Floats | None = None) -> Plan | None:
    """The cheapest design that carries these flows, or None if they break a rule of the variant."""
    graph = problem.graph
    share = np.ones(len(paths)) if share is None else share
    carrying = share > (0.5 if problem.variant.single_path else NEGLIGIBLE_SHARE)
    paths, share = paths.select(carrying), share[carrying]
    if problem.variant.single_path:
        share = np.ones(len(paths))
    elif not (first := paths.first_copies()).all():
        group = np.unique(paths.keys, return_inverse=True)[1]
        paths, share = paths.select(first), np.bincount(group, share).astype(np.float64)[group[first]]
    shipped = np.bincount(paths.commodity, share, problem.commodity_count)
    if (np.abs(shipped - 1) > 10 * LP_SLACK).any():
        return None
    share = share / shipped[paths.commodity]
    load = paths.loads(problem, share)
    if (load > graph.capacity * (1 + LP_SLACK)).any():
        return None
    is_open = close_design(problem, load > 0)
    if is_open is None:
        return None
    cost = float(graph.fixed_cost[is_open].sum() + paths.costs(problem) @ share)
    return Plan(is_open, paths, share, cost) if np.isfinite(cost) else None


def close_design(problem: Problem, needed: Mask, cost: Floats | None = None) -> Mask | None:
    """The cheapest set of open arcs that holds the `needed` ones and keeps the variant's rows."""
    chosen = needed | problem.must_open
    if not problem.variant.balanced:
        return chosen if cost is None else chosen | (problem.may_open & (cost < 0))
    cost = problem.graph.fixed_cost if cost is None else cost
    free = problem.may_open & ~chosen
    return chosen if balance(problem.graph, cost, free, chosen, np.zeros(problem.node_count), problem.search) else None


def to_design(problem: Problem, plan: Plan) -> Design:
    commodity = plan.paths.commodity
    flow = plan.share * problem.graph.demand[commodity] * problem.flow_unit
    routes = map(Route, problem.commodities[commodity].tolist(), map(tuple, plan.paths.to_lists()), flow.tolist())
    return Design(tuple(np.flatnonzero(plan.is_open).tolist()), tuple(sorted(routes)))


def from_design(problem: Problem, design: Design) -> tuple[Paths, Floats]:
    """The paths and shares of a design's routes, without those that are no loop-free paths of this problem."""
    graph = problem.graph
    position = {commodity: index for index, commodity in enumerate(problem.commodities.tolist())}
    tail, head = graph.tail.tolist(), graph.head.tolist()

    def is_path(route: Route) -> bool:
        commodity = position[route.commodity]
        nodes = [int(graph.origin[commodity])] + [head[arc] for arc in route.arcs]
        joined = [tail[arc] for arc in route.arcs] == nodes[:-1] and nodes[-1] == graph.destination[commodity]
        return bool(joined and len(set(nodes)) == len(nodes))

    routes = [route for route in design.routes if route.commodity in position and is_path(route)]
    paths = Paths.from_lists([position[route.commodity] for route in routes], [route.arcs for route in routes])
    flow = np.array([route.flow for route in routes]) / problem.flow_unit
    return paths, flow / graph.demand[paths.commodity]
