"""The network as the solvers see it: without names, idle nodes or idle commodities, and in scaled units."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from netdesign.kernels.dijkstra import Search, new_search, new_table
from netdesign.kernels.graph import ROUNDING, Floats, Graph, Ints, Mask, adjacency
from netdesign.kernels.pricing import Prices, price
from netdesign.models.tolerance import effective_capacity
from netdesign.problem.network import ArcStatus, Network
from netdesign.problem.variant import Variant

TYPICAL_OBJECTIVE = 1e5
"""Costs are scaled towards this total, far from the solvers' absolute tolerances and from their infinity."""
DEAREST = 1e14
"""A cost that prices an arc out is cut to this. Bounds stay valid, and the verifier adds up the true costs."""


@dataclass(frozen=True)
class Problem:
    """Arcs keep their positions. `nodes` and `commodities` give the positions of those in the network.

    A cost of 1 here is `cost_unit` for the user, and a flow of 1 is `flow_unit`.
    """

    variant: Variant
    graph: Graph
    must_open: Mask
    may_open: Mask
    nodes: Ints
    commodities: Ints
    cost_unit: float
    flow_unit: float

    @property
    def node_count(self) -> int:
        return len(self.nodes)

    @property
    def arc_count(self) -> int:
        return len(self.must_open)

    @property
    def commodity_count(self) -> int:
        return len(self.commodities)

    @cached_property
    def search(self) -> Search:
        return new_search(self.graph)

    @cached_property
    def per_capacity(self) -> Floats:
        """One over each capacity, and 0 for an arc without any."""
        capacity = self.graph.capacity
        return np.asarray(np.divide(1.0, capacity, out=np.zeros(self.arc_count), where=capacity > 0))

    @cached_property
    def design_rows(self) -> sparse.csr_array:
        """The variant's rows on the arcs' `y`; each must equal 0."""
        if not self.variant.balanced:
            return sparse.csr_array((0, self.arc_count))
        ends = np.concatenate([self.graph.tail, self.graph.head]), np.tile(np.arange(self.arc_count), 2)
        rows = sparse.csr_array((np.repeat([1.0, -1.0], self.arc_count), ends), (self.node_count, self.arc_count))
        rows.eliminate_zeros()
        return rows

    def flow_cost(self, commodity: Ints, arc: Ints) -> Floats:
        """The cost of each commodity's whole demand on the arc beside it."""
        costs = self.graph.unit_cost
        return np.asarray(costs[np.minimum(commodity, len(costs) - 1), arc] * self.graph.demand[commodity])

    def without_costs(self) -> "Problem":
        """Only the question whether the demand fits."""
        barred = np.where(np.isinf(self.graph.unit_cost), np.inf, 0.0)
        return replace(self, graph=self.graph._replace(unit_cost=barred, fixed_cost=np.zeros(self.arc_count)))


def prepare(network: Network, variant: Variant, dearest: float = DEAREST) -> Problem:
    commodities = np.flatnonzero((network.demand > 0) & (network.origin != network.destination))
    demand = network.demand[commodities]
    arcs = network.arc_count
    ends = [network.tail, network.head, network.origin[commodities], network.destination[commodities]]
    nodes, renumbered = np.unique(np.concatenate(ends), return_inverse=True)
    tail, head, origin, destination = np.split(renumbered, np.cumsum([arcs, arcs, len(commodities)]))

    must_open = network.status == ArcStatus.OPEN
    may_open = (network.status != ArcStatus.CLOSED) & (tail != head)
    # No arc needs more than the total demand; a huge capacity would let y = 1e-7 carry flow.
    capacity = effective_capacity(network.capacity, demand, [origin, destination], variant.single_path)
    capacity = np.where(may_open, np.minimum(capacity, demand.sum()), 0.0)
    unit_cost = network.unit_cost[None, :] if network.unit_cost.ndim == 1 else network.unit_cost.T[commodities]
    flow_unit = _power_of_two(demand.mean()) if len(demand) else 1.0
    graph = Graph(
        *adjacency(len(nodes), tail),
        *adjacency(len(nodes), head),
        tail,
        head,
        np.ascontiguousarray(unit_cost * flow_unit),
        network.fixed_cost.copy(),
        capacity / flow_unit,
        origin,
        destination,
        demand / flow_unit,
        variant.single_path,
    )
    cost_unit = _power_of_two(_objective_estimate(graph) / TYPICAL_OBJECTIVE)
    graph = graph._replace(
        unit_cost=_scaled(graph.unit_cost, cost_unit, dearest), fixed_cost=_scaled(graph.fixed_cost, cost_unit, dearest)
    )
    return Problem(variant, graph, must_open, may_open | must_open, nodes, commodities, cost_unit, flow_unit)


def usable_pairs(problem: Problem, allowed: Mask) -> tuple[Ints, Ints]:
    """The pairs of a commodity and an allowed arc that a path without loops could join, by commodity."""
    graph, commodities, arcs = problem.graph, np.arange(problem.commodity_count), np.flatnonzero(allowed)
    commodity, arc = commodities[:, None], arcs[None, :]
    usable = (graph.head[arc] != graph.origin[commodity]) & (graph.tail[arc] != graph.destination[commodity])
    usable &= (graph.capacity[arc] > 0) & np.isfinite(problem.flow_cost(commodity, arc))
    if graph.single_path:
        usable &= graph.demand[commodity] <= graph.capacity[arc] * ROUNDING
    rows, columns = np.nonzero(usable)
    return commodities[rows], arcs[columns]


def plain_prices(multiplier: Floats, commodity_count: int) -> Prices:
    """Capacity multipliers alone, without forcing rows or limits."""
    no_rows = np.zeros(commodity_count + 1, np.int64)
    return Prices(multiplier, no_rows, np.zeros(0, np.int64), np.zeros(0), np.full(commodity_count, np.inf))


def _scaled(cost: Floats, unit: float, dearest: float) -> Floats:
    return np.where(np.isinf(cost), np.inf, np.minimum(cost / unit, dearest))


def _power_of_two(value: float) -> float:
    """Scaling by a power of two loses no digits."""
    return 2.0 ** round(math.log2(max(value, 1e-200)))


def _objective_estimate(graph: Graph) -> float:
    """The order of the optimum: all commodities on their cheapest paths, with fixed costs spread over capacity.

    Unlike a mean of the costs, this ignores arcs that are priced out.
    """
    cost = np.zeros(len(graph.demand))
    prices = plain_prices(graph.fixed_cost / np.maximum(graph.capacity, 1e-100), len(cost))
    price(graph, prices, new_search(graph), new_table(graph), cost)
    costs = np.concatenate([graph.fixed_cost, graph.unit_cost.ravel()])
    positive = costs[(costs > 0) & np.isfinite(costs)]
    typical = float(np.median(positive)) if len(positive) else 1.0
    estimate = float(cost[np.isfinite(cost)].sum())
    return max(estimate, 1e-5 * typical) if estimate > 0 else typical
