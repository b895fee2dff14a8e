"""The network as the solvers see it: without names, idle nodes or idle commodities, and in scaled units."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.kernels.dijkstra import Search, new_search, new_table
from netdesign.kernels.graph import ROUNDING, Floats, Graph, Ints, Mask, adjacency
from netdesign.kernels.pricing import cheapest_paths
from netdesign.models.facilities import Facilities, make_facilities
from netdesign.models.sizes import Sizes, make_sizes
from netdesign.models.tolerance import effective_capacity
from netdesign.problem.network import ArcStatus, Network, TwoWay
from netdesign.problem.variant import Variant

TYPICAL_OBJECTIVE = 1e5
"""Costs are scaled towards this total, far from the solvers' absolute tolerances and from their infinity."""
DEAREST = 1e14
"""A cost that prices an arc out is cut to this. Bounds stay valid, and the verifier adds up the true costs."""


class Members(NamedTuple):
    """The network's demand `number[i]`, of `amount[i]`, is part of `commodity[i]`; a `flipped` one is reversed."""

    number: Ints
    amount: Floats
    commodity: Ints
    flipped: Mask


@dataclass(frozen=True)
class Problem:
    """Three things are kept apart: the arcs of `graph`, their capacity rows, and the `facilities` that provide those.

    In the classic problem the three coincide. The two arcs of a two-way link open together, and each bears half of its
    fixed cost. `nodes` gives the nodes' positions in the network, and `members` the demands of each commodity.
    A cost of 1 here is `cost_unit` for the user, and a flow of 1 is `flow_unit`.
    """

    variant: Variant
    graph: Graph
    must_open: Mask
    may_open: Mask
    nodes: Ints
    members: Members
    facilities: Facilities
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
        return len(self.graph.demand)

    @property
    def is_classic(self) -> bool:
        return self.arc_count == self.facilities.link_count and not self.facilities.module_count

    @cached_property
    def link_cost(self) -> Floats:
        """The fixed cost of each whole link."""
        return np.bincount(self.facilities.link, self.graph.fixed_cost).astype(np.float64)

    @cached_property
    def sizes(self) -> Sizes:
        return make_sizes(self.facilities, self.link_cost, self.must_open, self.may_open, self.graph.demand.sum())

    @cached_property
    def rate(self) -> Floats:
        """For each link, the least that a unit of its modules' capacity costs, with its share of the fixed cost."""
        links, facilities = self.facilities.link_count, self.facilities
        fixed = np.where(self.must_open[:links], 0.0, self.link_cost)
        largest = np.maximum(self.graph.capacity[:links], 1e-100)
        return np.asarray((facilities.unit_price + fixed / largest) * (largest > 1e-100))

    @cached_property
    def positive_rate(self) -> Floats:
        """As a length for path searches, under which even free links are not taken without need."""
        return self.rate + 1e-6 * (float(self.rate.mean()) or 1.0)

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
        """Rows that must equal 0, on the arcs' `y` and then the modules' counts: the balance, and two-way links."""
        facilities, arcs = self.facilities, self.arc_count
        width = arcs + facilities.module_count
        paired = np.flatnonzero(facilities.two_way)
        parts = [_incidence(paired, facilities.other[paired], np.arange(len(paired)), (width, len(paired))).T]
        if self.variant.balanced:
            one_way = np.flatnonzero(~facilities.two_way & ~facilities.is_modular)
            modules = np.flatnonzero(~facilities.two_way[facilities.owner])
            link, column = np.append(one_way, facilities.owner[modules]), np.append(one_way, arcs + modules)
            parts.insert(0, _incidence(self.graph.tail[link], self.graph.head[link], column, (self.node_count, width)))
        return sparse.vstack(parts, format="csr")

    def flow_cost(self, commodity: Ints, arc: Ints) -> Floats:
        """The cost of each commodity's whole demand on the arc beside it."""
        costs = self.graph.unit_cost
        return np.asarray(costs[np.minimum(commodity, len(costs) - 1), arc] * self.graph.demand[commodity])

    def without_costs(self) -> "Problem":
        """Only the question whether the demand fits."""
        barred = np.where(np.isinf(self.graph.unit_cost), np.inf, 0.0)
        graph = self.graph._replace(unit_cost=barred, fixed_cost=np.zeros(self.arc_count))
        return replace(self, graph=graph, facilities=replace(self.facilities, cost=0.0 * self.facilities.cost))

    def with_split_flow(self) -> "Problem":
        """The relaxation of single paths. The classic one keeps its commodities, and their bars from small arcs."""
        problem = replace(self, variant=Variant.SPLITTABLE)
        return problem if self.is_classic else _merged(replace(problem, graph=self.graph._replace(single_path=False)))


def prepare(network: Network, variant: Variant, dearest: float = DEAREST) -> Problem:
    commodities = np.flatnonzero((network.demand > 0) & (network.origin != network.destination))
    demand, links, total = network.demand[commodities], network.arc_count, network.demand[commodities].sum()
    ends = [network.tail, network.head, network.origin[commodities], network.destination[commodities]]
    nodes, renumbered = np.unique(np.concatenate(ends), return_inverse=True)
    tail, head, origin, destination = np.split(renumbered, np.cumsum([links, links, len(commodities)]))

    must_open = network.status == ArcStatus.OPEN
    may_open = (network.status != ArcStatus.CLOSED) & (tail != head)
    # No arc needs more than the total demand; a huge capacity would let y = 1e-7 carry flow.
    base = effective_capacity(network.capacity, demand, [origin, destination], variant.single_path)
    facilities = make_facilities(network, np.where(may_open, np.minimum(base, total), 0.0), total, variant.balanced)
    link, is_forward = facilities.link, np.arange(len(facilities.link)) < links
    tail, head = np.where(is_forward, tail[link], head[link]), np.where(is_forward, head[link], tail[link])
    largest = effective_capacity(facilities.largest, demand, [origin, destination], variant.single_path)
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
    cost_unit = _power_of_two(
        _objective_estimate(graph, facilities.scaled(flow_unit, facilities.cost)) / TYPICAL_OBJECTIVE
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
    return _merged(problem) if network.modules and not variant.single_path else problem


def _merged(problem: Problem) -> Problem:
    """Split flow between the same nodes is one commodity. Where no link has a direction, so is that both ways."""
    graph, nodes = problem.graph, problem.node_count
    if len(graph.unit_cost) > 1 or not problem.commodity_count:
        return problem
    flipped = np.zeros(problem.commodity_count, bool)
    other = problem.facilities.other
    if ((graph.row == graph.row[other]) & (other != np.arange(len(other))))[graph.capacity > 0].all():
        # Few origins make the models small: the node with the most demands comes first.
        rank = np.argsort(
            np.argsort(-np.bincount(np.append(graph.origin, graph.destination), minlength=nodes), kind="stable")
        )
        flipped = rank[graph.origin] > rank[graph.destination]
    origin, destination = np.where(flipped, [graph.destination, graph.origin], [graph.origin, graph.destination])
    pairs, commodity = np.unique(origin * nodes + destination, return_inverse=True)
    graph = graph._replace(
        origin=pairs // nodes, destination=pairs % nodes, demand=np.bincount(commodity, graph.demand).astype(float)
    )
    return replace(problem, graph=graph, members=problem.members._replace(commodity=commodity, flipped=flipped))


def _incidence(plus: Ints, minus: Ints, column: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """Each of these columns has a 1 in its row of `plus`, and a -1 in that of `minus`."""
    matrix = sparse.csr_array(
        (np.repeat([1.0, -1.0], len(column)), (np.append(plus, minus), np.tile(column, 2))), shape
    )
    matrix.eliminate_zeros()
    return matrix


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
