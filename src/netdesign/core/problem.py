"""The network as the solvers see it: without names, idle nodes or idle commodities, and in scaled units."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.core.features import CLASSIC, FAILURES, TARIFFS, Features
from netdesign.core.layers import MOST_EDGES, Layers, layered_graphs, loop_free_graphs, on_cycles
from netdesign.core.measures import Measures
from netdesign.core.side_rows import SideRows, no_rows, zero_sums
from netdesign.core.sizes import Sizes, make_sizes, make_vehicle_sizes
from netdesign.core.states import Hazards, States
from netdesign.core.tariffs import Tariffs
from netdesign.core.ties import Ties
from netdesign.kernels.clock import Clock
from netdesign.kernels.dijkstra import PathTable, Search, new_search, new_table
from netdesign.kernels.graph import Floats, Graph, Ints, Mask
from netdesign.kernels.limited_pricing import price_within_limits
from netdesign.kernels.pricing import Prices, plain_prices, price
from netdesign.kernels.rules import GROUP, UNSPLIT, Labels, Rules, new_labels
from netdesign.kernels.tolerances import ROUNDING
from netdesign.network.design import Design
from netdesign.network.variant import Variant

LINK, PASSAGE, SUPPLY, CONNECTOR, STOCK = range(5)
"""The kinds of arc: a direction of one of the user's links, the way through a hub, a supply, a free way, or stock.

A free way lies within a hub, or leads from a product to some of its supplies.
"""


class WayBack(Protocol):
    """How a transformation translates a design: `back` to the terms before it, and `forward` to those after it."""

    def back(self, design: Design) -> Design: ...

    def forward(self, design: Design) -> Design: ...


@dataclass(frozen=True)
class Problem:
    """Three things are kept apart: the arcs of `graph`, their capacity rows, and the `facilities` that provide those.

    In the classic problem the three coincide. Each arc has a `kind`, stands for the link, the node or the supply
    `subject` of the network, and takes `use` of a route's hops and time. The products follow the network's nodes.
    `nodes` gives each node's position in the network, and `site` the node itself or its hub's entry. `demands` gives
    each commodity's position there. A cost of 1 here is `cost_unit` for the user, and a flow of 1 is `flow_unit`.
    Each arc that is open carries at least its `floor` in each scenario. One period has `period_nodes` nodes.
    `rules` is None if the network uses none, and only a timetable has a `clock`.
    `ways_back` are those of the transformations that made the problem.
    """

    variant: Variant
    features: Features
    graph: Graph
    must_open: Mask
    may_open: Mask
    kind: Ints
    subject: Ints
    use: Floats
    nodes: Ints
    site: Ints
    demands: Ints
    facilities: Facilities
    cost_unit: float = 1.0
    flow_unit: float = 1.0
    rules: Rules | None = None
    states: States = States()  # noqa: RUF009 (it is immutable)
    hazards: Hazards = Hazards()  # noqa: RUF009
    side_rows: SideRows | None = None
    measures: Measures | None = None
    ties: Ties | None = None
    floor: Floats | None = None
    tariffs: Tariffs | None = None
    period_nodes: int = 0
    clock: Clock | None = None
    ways_back: tuple[WayBack, ...] = ()

    def transformed(self, way_back: WayBack, **changes: Any) -> "Problem":
        return replace(self, ways_back=(*self.ways_back, way_back), **changes)

    def with_side_rows(self, rows: SideRows) -> "Problem":
        return replace(self, side_rows=rows if self.side_rows is None else self.side_rows.joined(rows))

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
    def width(self) -> int:
        """The number of design columns: each arc's `y`, and then each module's count."""
        return self.arc_count + self.facilities.module_count

    @property
    def is_classic(self) -> bool:
        return self.features <= CLASSIC and self.rules is None

    @property
    def survives(self) -> bool:
        return FAILURES in self.features

    @cached_property
    def is_link(self) -> Mask:
        """For each arc, whether it belongs to one of the user's links. Only those count as shared by a backup."""
        return np.asarray(self.kind == LINK)

    @cached_property
    def is_vehicle(self) -> Mask:
        """For each link, whether it or its modules count in the balance."""
        return np.asarray(self.is_link[: self.facilities.link_count] & ~self.facilities.two_way)

    def is_up(self, state: int) -> Mask:
        """For each link, whether it can carry flow in this state."""
        return ~self.states.is_down(state, np.arange(self.facilities.link_count))

    @cached_property
    def has_row(self) -> Mask:
        """For each arc, whether it has a capacity row. The way back of a link with shared capacity has none."""
        return np.asarray(self.graph.row == np.arange(self.arc_count))

    def link_prices(self, multiplier: Floats) -> Floats:
        """What a unit of each link's capacity is worth, at these prices of the capacity rows."""
        return np.bincount(self.facilities.link, multiplier * self.has_row).astype(np.float64)

    @cached_property
    def is_optional(self) -> Mask:
        return np.zeros(self.commodity_count, bool) if self.rules is None else np.isfinite(self.rules.penalty)

    @cached_property
    def is_limited(self) -> Mask:
        return np.zeros(self.commodity_count, bool) if self.rules is None else self.rules.target >= 0

    @cached_property
    def has_standby_limits(self) -> Mask:
        """For each commodity, whether it has a backup or routes after a failure, and a limit on those."""
        if self.rules is None:
            return np.zeros(self.commodity_count, bool)
        return np.asarray((self.rules.standby_target >= 0) & (self.rules.protected | self.survives))

    @cached_property
    def is_protected(self) -> Mask:
        return np.zeros(self.commodity_count, bool) if self.rules is None else self.rules.protected

    @cached_property
    def takes_one_path(self) -> Mask:
        return self.is_protected | self.never_splits

    @cached_property
    def never_splits(self) -> Mask:
        """For each commodity, whether it takes one path in every state."""
        is_unsplit = np.zeros(self.commodity_count, bool) if self.rules is None else self.rules.terms[:, UNSPLIT] > 0
        return is_unsplit | self.variant.single_path

    @cached_property
    def has_chosen_way(self) -> Mask:
        """For each commodity, whether single sourcing or a load plan binds it."""
        return np.zeros(self.commodity_count, bool) if self.rules is None else self.rules.terms[:, GROUP] >= 0

    @cached_property
    def unserved_cost(self) -> Floats:
        """The cost of leaving each commodity's whole demand unserved; `inf` if it must be served."""
        if self.rules is None:
            return np.full(self.commodity_count, np.inf)
        return weighted(self.rules.weight * self.graph.demand, self.rules.penalty)

    @cached_property
    def most_load(self) -> float:
        """The total demand with its backups, in the largest scenario. No capacity is ever asked for more."""
        held, scenario = self.graph.demand * (1 + self.is_protected), self.scenario
        return float(max((held[scenario == one].sum() for one in np.unique(scenario)), default=0))

    @cached_property
    def scenario(self) -> Ints:
        """The number of each commodity's scenario."""
        return np.zeros(self.commodity_count, np.int64) if self.rules is None else self.rules.scenario

    @cached_property
    def layers(self) -> dict[int, Layers]:
        if self.rules is not None and self.may_loop:
            return loop_free_graphs(self.graph, self.rules) or layered_graphs(self.graph, self.rules)
        return {} if self.rules is None else layered_graphs(self.graph, self.rules)

    @cached_property
    def may_loop(self) -> bool:
        """Whether flow could reach a floor by going round in a circle."""
        return self.floor is not None and bool(on_cycles(self.graph, self.site).any())

    @cached_property
    def failure_layers(self) -> dict[int, Layers]:
        """The layers under the limits after a failure. A model has them once for each failure, so they are smaller."""
        if (rules := self.rules) is None or not self.survives:
            return {}
        rules = rules._replace(target=rules.standby_target, most=rules.standby_most, protected=rules.protected & False)
        return layered_graphs(self.graph, rules, 4 * MOST_EDGES // max(len(self.states.failures), 4))

    @cached_property
    def link_cost(self) -> Floats:
        """The fixed cost of each whole link."""
        return np.bincount(self.facilities.link, self.graph.fixed_cost).astype(np.float64)

    @cached_property
    def is_counted(self) -> Mask:
        """For each link, whether it may be open and that counts in a side row, a tie or a floor."""
        counted = np.zeros(self.width, bool) if self.ties is None else self.ties.is_tied.copy()
        if self.floor is not None:
            counted[: self.arc_count] |= self.floor > 0
        if self.side_rows is not None:
            counted[self.side_rows.matrix.indices] = True
        return np.asarray((counted[: self.arc_count] & self.may_open)[: self.facilities.link_count])

    @cached_property
    def is_decided(self) -> Mask:
        """For each link, whether it has a cost that a design can save."""
        return np.asarray((self.link_cost != 0) & ~self.must_open[: len(self.link_cost)] | self.facilities.is_modular)

    @cached_property
    def can_be_full(self) -> Mask:
        """For each link, whether more demand than it holds at first could use it: all that is wanted beyond it."""
        graph, facilities = self.graph, self.facilities
        is_last = np.bincount(graph.tail, graph.capacity > 0, self.node_count)[graph.head] == 0
        wanted = np.bincount(graph.destination, graph.demand * (1 + self.is_protected), self.node_count)[graph.head]
        is_short = facilities.base[facilities.link] * ROUNDING < np.where(is_last, wanted, self.most_load)
        return np.asarray(np.bincount(facilities.link, is_short & (graph.capacity > 0)) > 0)

    @cached_property
    def sizes(self) -> Sizes:
        terms = self.link_cost, self.must_open, self.may_open, self.most_load, self.is_vehicle
        return make_sizes(
            self.facilities, *terms, np.zeros(self.width, bool) if self.ties is None else self.ties.is_tied
        )

    @cached_property
    def has_vehicles(self) -> Mask:
        """For each arc of a timetable, whether its modules are vehicles. A hub's are sizes."""
        return np.asarray(self.is_link & self.facilities.is_modular[self.facilities.link])

    @cached_property
    def vehicle_sizes(self) -> Sizes:
        links = self.facilities.link_count
        fixed_cost = np.where(self.must_open[:links], 0.0, self.link_cost)
        return make_vehicle_sizes(self.facilities, self.has_vehicles[:links], fixed_cost, self.most_load)

    @cached_property
    def rate(self) -> Floats:
        """For each link, the least that a unit of its modules' capacity costs, with its share of the fixed cost."""
        links, facilities = self.facilities.link_count, self.facilities
        fixed = np.where(self.must_open[:links], 0.0, self.link_cost)
        largest = np.maximum(self.graph.capacity[:links], 1e-100)
        return np.asarray((facilities.unit_price + fixed / largest) * (largest > 1e-100))

    @cached_property
    def positive_rate(self) -> Floats:
        """The rate as a length for path searches, under which even a free link is not taken without need."""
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
    def design_rows(self) -> SideRows:
        """The side rows, and then those that open both arcs of a two-way link together."""
        paired = np.flatnonzero(self.facilities.two_way)
        row = np.arange(len(paired))
        pairs = zero_sums((row, paired), (row, self.facilities.other[paired]), (len(paired), self.width))
        return (self.side_rows or no_rows(self.width)).joined(pairs)

    def flow_cost(self, commodity: Ints, arc: Ints) -> Floats:
        """The cost of each commodity's whole demand on the arc beside it."""
        costs = self.graph.unit_cost
        cost = np.asarray(costs[np.minimum(commodity, len(costs) - 1), arc] * self.graph.demand[commodity])
        return cost if self.rules is None else weighted(self.rules.weight[commodity], cost)

    def without_costs(self) -> "Problem":
        """The same problem with all costs at 0, which leaves only the question whether the demand fits."""
        barred = np.where(np.isinf(self.graph.unit_cost), np.inf, 0.0)
        graph = self.graph._replace(unit_cost=barred, fixed_cost=np.zeros(self.arc_count))
        rules = self.rules and self.rules._replace(penalty=weighted(0.0, self.rules.penalty))
        facilities = replace(self.facilities, cost=0.0 * self.facilities.cost)
        ties, features = self.ties and self.ties.with_costs_times(0.0), self.features - {TARIFFS}
        return replace(
            self, graph=graph, facilities=facilities, rules=rules, ties=ties, tariffs=None, features=features
        )


def weighted(weight: Floats | float, cost: Floats) -> Floats:
    """The product of the two. An infinite cost is a bar, so it stays infinite whatever its weight."""
    return np.where(np.isinf(cost), np.inf, weight * np.where(np.isinf(cost), 0.0, cost))
