"""The network as the solvers see it: without names, idle nodes or idle commodities, and in scaled units."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.kernels.dijkstra import PathTable, Search, new_search, new_table
from netdesign.kernels.graph import ROUNDING, Floats, Graph, Ints, Mask
from netdesign.kernels.limited_pricing import price_within_limits
from netdesign.kernels.pricing import Prices, plain_prices, price
from netdesign.kernels.rules import Labels, Rules, new_labels
from netdesign.models.facilities import Facilities
from netdesign.models.layers import Layers, layered_graphs
from netdesign.models.rules import weighted
from netdesign.models.sizes import Sizes, make_sizes
from netdesign.problem.variant import Variant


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
    A cost of 1 here is `cost_unit` for the user, and a flow of 1 is `flow_unit`. `rules` is None if the network uses
    none. `scenarios` has the name that routes give each.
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
    rules: Rules | None = None
    scenarios: tuple[str, ...] = ("",)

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
        return self.arc_count == self.facilities.link_count and not self.facilities.module_count and self.rules is None

    @property
    def survives(self) -> bool:
        return self.rules is not None and self.rules.survive

    @cached_property
    def site(self) -> Ints:
        """For each node, itself or its hub's entry."""
        return np.arange(self.node_count) if self.rules is None else self.rules.site

    @cached_property
    def is_passage(self) -> Mask:
        """For each arc."""
        return self.facilities.link >= (self.arc_count if self.rules is None else self.rules.first_passage)

    @cached_property
    def has_row(self) -> Mask:
        """For each arc. The way back of a link with shared capacity has no capacity row of its own."""
        return np.asarray(self.graph.row == np.arange(self.arc_count))

    def link_prices(self, multiplier: Floats) -> Floats:
        """What a unit of each link's capacity is worth, at these prices of the capacity rows."""
        return np.bincount(self.facilities.link, multiplier * self.has_row).astype(np.float64)

    @cached_property
    def is_optional(self) -> Mask:
        return np.zeros(self.commodity_count, bool) if self.rules is None else np.isfinite(self.rules.penalty)

    @cached_property
    def is_protected(self) -> Mask:
        return np.zeros(self.commodity_count, bool) if self.rules is None else self.rules.protected

    @cached_property
    def takes_one_path(self) -> Mask:
        return self.is_protected | self.variant.single_path

    @cached_property
    def unserved_cost(self) -> Floats:
        """Of each commodity's whole demand; `inf` if it must be served."""
        if self.rules is None:
            return np.full(self.commodity_count, np.inf)
        return weighted(self.rules.weight * self.graph.demand, self.rules.penalty)

    @cached_property
    def most_load(self) -> float:
        """No capacity is ever asked for more."""
        return most_load(self.graph.demand, self.is_protected, None if self.rules is None else self.rules.scenario)

    @cached_property
    def layers(self) -> dict[int, Layers]:
        return {} if self.rules is None else layered_graphs(self.graph, self.rules)

    @cached_property
    def link_cost(self) -> Floats:
        """The fixed cost of each whole link."""
        return np.bincount(self.facilities.link, self.graph.fixed_cost).astype(np.float64)

    @cached_property
    def sizes(self) -> Sizes:
        return make_sizes(self.facilities, self.link_cost, self.must_open, self.may_open, self.most_load)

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
    def _labels(self) -> Labels:
        assert self.rules is not None
        return new_labels(self.graph, self.rules)

    def price(self, prices: Prices, table: PathTable) -> Floats:
        """Each commodity's cheapest path within its limits; returns the costs, without the scenarios' weights."""
        cost = np.zeros(self.commodity_count)
        price(self.graph, prices, self.search, table, cost)
        if self.rules is not None:
            price_within_limits(self.graph, self.rules, prices, self._labels, self.search, table, cost)
        return cost

    def least_costs(self, multiplier: Floats) -> Floats:
        return self.price(plain_prices(self.graph, multiplier), new_table(self.graph))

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
            ends = self.site[self.graph.tail[link]], self.site[self.graph.head[link]]
            parts.insert(0, _incidence(*ends, column, (self.node_count, width)))
        return sparse.vstack(parts, format="csr")

    def flow_cost(self, commodity: Ints, arc: Ints) -> Floats:
        """The cost of each commodity's whole demand on the arc beside it."""
        costs = self.graph.unit_cost
        cost = np.asarray(costs[np.minimum(commodity, len(costs) - 1), arc] * self.graph.demand[commodity])
        return cost if self.rules is None else weighted(self.rules.weight[commodity], cost)

    def without_costs(self) -> "Problem":
        """Only the question whether the demand fits."""
        barred = np.where(np.isinf(self.graph.unit_cost), np.inf, 0.0)
        graph = self.graph._replace(unit_cost=barred, fixed_cost=np.zeros(self.arc_count))
        rules = self.rules and self.rules._replace(penalty=weighted(0.0, self.rules.penalty))
        facilities = replace(self.facilities, cost=0.0 * self.facilities.cost)
        return replace(self, graph=graph, facilities=facilities, rules=rules)

    def with_split_flow(self) -> "Problem":
        """The relaxation of single paths. The classic one keeps its commodities, and their bars from small arcs."""
        problem = replace(self, variant=Variant.SPLITTABLE)
        return problem if self.is_classic else merged(replace(problem, graph=self.graph._replace(single_path=False)))


def most_load(demand: Floats, protected: Mask, scenario: Ints | None) -> float:
    held = demand * (1 + protected)
    return float(
        held.sum() if scenario is None else max((held[scenario == one].sum() for one in set(scenario)), default=0)
    )


def merged(problem: Problem) -> Problem:
    """Split flow between the same nodes is one commodity. Where no link has a direction, so is that both ways."""
    graph, nodes = problem.graph, problem.node_count
    if len(graph.unit_cost) > 1 or not problem.commodity_count or problem.rules is not None:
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
