"""Turns a network into the problem that the solvers see."""

import math
from dataclasses import replace

import numpy as np

from netdesign.kernels.dijkstra import new_search, new_table
from netdesign.kernels.graph import Floats, Graph, adjacency
from netdesign.kernels.pricing import cheapest_paths
from netdesign.models.facilities import Facilities, make_facilities
from netdesign.models.problem import Members, Problem, merged, most_load
from netdesign.models.rules import make_rules, routed_demands, split_hubs, with_passages
from netdesign.models.tolerance import effective_capacity
from netdesign.problem.network import ArcStatus, Network, TwoWay
from netdesign.problem.variant import Variant

TYPICAL_OBJECTIVE = 1e5
"""Costs are scaled towards this total, far from the solvers' absolute tolerances and from their infinity."""
DEAREST = 1e14
"""A cost that prices an arc out is cut to this. Bounds stay valid, and the verifier adds up the true costs."""


def prepare(network: Network, variant: Variant, objective: float | None = None, *, as_given: bool = False) -> Problem:
    """`objective` is the order of the optimum, if a run has shown it. `as_given` cuts no cost and batches no module."""
    dearest = np.inf if as_given else DEAREST
    first_passage, network = network.arc_count, with_passages(network)
    commodities, scenario = routed_demands(network)
    demand, links, protection = network.demand[commodities], network.arc_count, network.protection[commodities]
    total = most_load(demand, protection > 0, scenario)
    ends = [network.tail, network.head, network.origin[commodities], network.destination[commodities]]
    nodes, renumbered = np.unique(np.concatenate(ends), return_inverse=True)
    tail, head, origin, destination = np.split(renumbered, np.cumsum([links, links, len(commodities)]))

    must_open = network.status == ArcStatus.OPEN
    may_open = (network.status != ArcStatus.CLOSED) & ((tail != head) | (np.arange(links) >= first_passage))
    held = np.repeat(demand, 1 + protection)  # with the backups
    ends = [np.repeat(end, 1 + protection) for end in (origin, destination)]
    # No arc needs more than the total demand; a huge capacity would let y = 1e-7 carry flow.
    base = effective_capacity(network.capacity, held, ends, variant.single_path)
    facilities = make_facilities(
        network, np.where(may_open, np.minimum(base, total), 0.0), total, variant.balanced, not as_given
    )
    link, is_forward = facilities.link, np.arange(len(facilities.link)) < links
    tail, head = np.where(is_forward, tail[link], head[link]), np.where(is_forward, head[link], tail[link])
    largest = effective_capacity(facilities.largest, held, ends, variant.single_path)
    largest = np.minimum(np.where(facilities.is_modular, largest, facilities.base), total)
    unit_cost = network.unit_cost[None, :] if network.unit_cost.ndim == 1 else network.unit_cost.T[commodities]
    flow_unit = _power_of_two(demand.mean()) if len(demand) else 1.0
    graph = Graph(
        *adjacency(len(nodes), tail),
        *adjacency(len(nodes), head),
        tail,
        head,
        np.ascontiguousarray(unit_cost[:, link] * flow_unit),
        (network.fixed_cost / (1 + facilities.two_way))[link],
        largest[link] / flow_unit,
        origin,
        destination,
        demand / flow_unit,
        variant.single_path,
        np.where(network.two_way[link] == TwoWay.SHARED, link, np.arange(len(link))),
    )
    if first_passage < links:
        nodes = np.append(nodes, network.hubs)
        graph = split_hubs(graph, np.arange(first_passage, links))
    cost_unit = _power_of_two(
        (objective or _objective_estimate(graph, facilities.scaled(flow_unit, facilities.cost))) / TYPICAL_OBJECTIVE
    )
    unit_cost, fixed_cost, module_cost = (
        _scaled(cost, cost_unit, dearest) for cost in (graph.unit_cost, graph.fixed_cost, facilities.cost)
    )
    graph, facilities = (
        graph._replace(unit_cost=unit_cost, fixed_cost=fixed_cost),
        facilities.scaled(flow_unit, module_cost),
    )
    members = Members(commodities, graph.demand, np.arange(len(commodities)), np.zeros(len(commodities), bool))
    problem = Problem(
        variant, graph, must_open[link], (may_open | must_open)[link], nodes, members, facilities, cost_unit, flow_unit
    )
    if network.rules:
        rules = make_rules(network, graph, link, _scaled(network.penalty * flow_unit, cost_unit, dearest))
        return replace(problem, rules=rules, scenarios=tuple(name for name, _ in network.routed_scenarios))
    return merged(problem) if network.modules and not variant.single_path else problem


def _scaled(cost: Floats, unit: float, dearest: float) -> Floats:
    return np.where(np.isinf(cost), np.inf, np.minimum(cost / unit, dearest))


def _power_of_two(value: float) -> float:
    """Scaling by a power of two loses no digits."""
    return 2.0 ** round(math.log2(max(value, 1e-200)))


def _objective_estimate(graph: Graph, facilities: Facilities) -> float:
    """The order of the optimum: all commodities on their cheapest paths, with fixed costs spread over capacity.

    Unlike a mean of the costs, this ignores arcs that are priced out.
    """
    rate = graph.fixed_cost / np.maximum(graph.capacity, 1e-100) + facilities.unit_price[facilities.link]
    cost = cheapest_paths(graph, rate, new_search(graph), new_table(graph))
    costs = np.concatenate([graph.fixed_cost, graph.unit_cost.ravel(), facilities.cost])
    positive = costs[(costs > 0) & np.isfinite(costs)]
    typical = float(np.median(positive)) if len(positive) else 1.0
    estimate = float(cost[np.isfinite(cost)].sum())
    return max(estimate, 1e-5 * typical) if estimate > 0 else typical
