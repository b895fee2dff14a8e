"""Scales flows and costs by powers of two, into the range in which the solvers' absolute tolerances are fine."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.core.problem import Problem
from netdesign.kernels.dijkstra import new_search, new_table
from netdesign.kernels.graph import Floats, Graph
from netdesign.kernels.pricing import cheapest_paths
from netdesign.network.design import Design, Route

TYPICAL_OBJECTIVE = 1e5
"""Costs are scaled towards this total, far from the solvers' absolute tolerances and from their infinity."""
DEAREST = 1e14
"""A cost that prices an arc out is cut to this. Bounds stay valid, and the verifier adds up the true costs."""


class FlowUnit(NamedTuple):
    unit: float

    def back(self, design: Design) -> Design:
        routes = (Route(*own[:2], own.flow * self.unit, own.state, times=own.times) for own in design.routes)
        unserved = (own._replace(amount=own.amount * self.unit) for own in design.unserved)
        return replace(design, routes=tuple(routes), unserved=tuple(unserved))

    def forward(self, design: Design) -> Design:
        return FlowUnit(1 / self.unit).back(design)


def scaled(problem: Problem, objective: float | None, dearest: float) -> Problem:
    """`objective` is the order of the optimum, if a run has shown it."""
    graph, facilities, rules, measures = problem.graph, problem.facilities, problem.rules, problem.measures
    flow_unit = _power_of_two(graph.demand.mean()) if problem.commodity_count else 1.0
    unit_cost, capacity = np.ascontiguousarray(graph.unit_cost * flow_unit), graph.capacity / flow_unit
    graph = graph._replace(unit_cost=unit_cost, fixed_cost=graph.fixed_cost.copy(), capacity=capacity)
    graph = graph._replace(demand=graph.demand / flow_unit)
    facilities = replace(facilities, base=facilities.base / flow_unit, size=facilities.size / flow_unit)
    cost_unit = _power_of_two((objective or _objective_estimate(graph, facilities)) / TYPICAL_OBJECTIVE)

    def in_units(cost: Floats) -> Floats:
        return np.where(np.isinf(cost), np.inf, np.minimum(cost / cost_unit, dearest))

    if (tariffs := problem.tariffs) is not None:
        unit_cost, paid = (in_units(own * flow_unit) for own in (tariffs.unit_cost, tariffs.paid))
        tariffs = tariffs._replace(least=tariffs.least / flow_unit, unit_cost=unit_cost, paid=paid)
    return problem.transformed(
        FlowUnit(flow_unit),
        graph=graph._replace(unit_cost=in_units(graph.unit_cost), fixed_cost=in_units(graph.fixed_cost)),
        facilities=replace(facilities, cost=in_units(facilities.cost)),
        rules=rules and rules._replace(penalty=in_units(rules.penalty * flow_unit)),
        measures=measures
        and measures._replace(flowing=measures.flowing * flow_unit, unserved=measures.unserved * flow_unit),
        ties=problem.ties and problem.ties.with_costs_times(1 / cost_unit),
        floor=None if problem.floor is None else problem.floor / flow_unit,
        tariffs=tariffs,
        cost_unit=cost_unit,
        flow_unit=flow_unit,
    )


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
