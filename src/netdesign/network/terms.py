"""All that a network states, and what follows from it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from netdesign.network.columns import Column, columns_of, is_used
from netdesign.network.design import NO_SUPPLY, HubPurchase, Leg, Purchase, Route
from netdesign.network.history import Movement
from netdesign.network.measures import NODE_PREFIXES, Limit
from netdesign.network.modules import HubModule, Module, ModuleChoice
from netdesign.network.periods import Period
from netdesign.network.rates import Rate
from netdesign.network.rules import DISJOINT_NODES, FAILURE_COLUMNS, Scenario, survived
from netdesign.network.supplies import ANY_SUPPLY, Supply
from netdesign.network.tables import HUB_TERMS, ArcTable, DemandTable, NodeTable
from netdesign.network.times import FixedDepartures, parse_departures
from netdesign.network.variant import Variant

_TABLES: dict[str, Any] = {"arcs": ArcTable, "nodes": NodeTable, "demands": DemandTable, "modules": Module}
_TABLES |= {"hub_modules": HubModule, "supplies": Supply, "limits": Limit, "scenarios": Scenario}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NetworkTerms(DemandTable, NodeTable, ArcTable):
    """A `Network` without its checks and its checksum, which are built on this."""

    node_count: int
    coordinates: NDArray[np.float64] | None = None
    geographic: bool = False
    modules: tuple[Module, ...] = ()
    hub_modules: tuple[HubModule, ...] = ()
    supplies: tuple[Supply, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    limits: tuple[Limit, ...] = ()
    amounts: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    variant: Variant = Variant.SPLITTABLE
    survive: str = "none"
    routing_units: Mapping[str, float] = field(default_factory=dict)
    sized_links: tuple[int, ...] = ()
    sized_hubs: tuple[int, ...] = ()
    kept_modules: tuple[Purchase, ...] = ()
    kept_hub_modules: tuple[HubPurchase, ...] = ()
    rates: tuple[Rate, ...] = ()
    periods: tuple[Period, ...] = ()
    by_period: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    total_limits: tuple[Limit, ...] = ()
    time_zero: str = ""
    history: tuple[Movement, ...] = ()
    currency: str = ""
    unit: str = ""

    @cached_property
    def is_timed(self) -> bool:
        """Whether each module is a vehicle that leaves at a certain time."""
        return bool(np.isfinite(self.ready).any() or np.isfinite(self.due).any())

    @cached_property
    def fixed_departures(self) -> dict[int, FixedDepartures]:
        """Those of each arc that has any."""
        return {arc: parse_departures(own) for arc, own in enumerate(self.departures) if own}

    @property
    def period_networks(self) -> tuple[Self, ...]:
        """The network of each period, in which the demands of the others are 0. Without periods it is the only one."""
        return self._period_networks if self.periods else (self,)

    @cached_property
    def _period_networks(self) -> tuple[Self, ...]:
        stated = {own.name: getattr(self, own.name) for own in fields(self)}
        stated |= {"period": (), "periods": (), "by_period": {}, "total_limits": ()}
        networks = tuple(object.__new__(type(self)) for _ in self.periods)
        for at, (network, (name, _)) in enumerate(zip(networks, self.periods, strict=True)):
            demand = self.demand * np.isin(self.period_numbers, (-1, at))
            shared = {"is_supplied": self.is_supplied, "_scenario_numbers": self._scenario_numbers}
            network.__dict__.update(stated | dict(self.by_period.get(name, {})) | shared | {"demand": demand})
        return networks

    @cached_property
    def period_numbers(self) -> NDArray[np.int64]:
        """The position of each commodity's period, or -1 for all."""
        position = {name: at for at, (name, _) in enumerate(self.periods)} | {"": -1}
        return np.array([position[name] for name in self.period or [""] * self.commodity_count], np.int64)

    @cached_property
    def holds_stock(self) -> NDArray[np.bool_]:
        return np.asarray(~np.isnan(self.holding_cost) | ~np.isnan(self.storage))

    @property
    def has_stock(self) -> bool:
        """Whether anything can wait for a later period."""
        return bool(self.supplies) and any(own.holds_stock.any() for own in self.period_networks[:-1])

    def place(self, nodes: Any) -> Any:
        """Where the periods are written out, the copies of a node share their place. Otherwise it is the node."""
        return nodes

    def used_columns(self, is_wanted: Callable[[str, Column], bool]) -> Iterator[tuple[str, Column, Any]]:
        """The wanted columns that say something, each with its table and its values."""
        for table, holder in _TABLES.items():
            for own in (own for own in columns_of(holder).values() if is_wanted(table, own)):
                rows = () if is_dataclass(holder) else getattr(self, table)
                values = getattr(self, own.field) if is_dataclass(holder) else [getattr(row, own.field) for row in rows]
                if is_used(own.kind, values):
                    yield table, own, values

    @property
    def arc_count(self) -> int:
        return len(self.tail)

    @property
    def commodity_count(self) -> int:
        return len(self.origin)

    @property
    def is_classic(self) -> bool:
        """One-way arcs of one size and no rules: the problem of the literature."""
        return not self.modules and not self.two_way.any() and not self.rules

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The names of the planner's rules that it uses."""
        if self.periods:
            return tuple(dict.fromkeys(["periods", *(rule for own in self.period_networks for rule in own.rules)]))
        used = [own.name for _, own, _ in self.used_columns(lambda table, own: own.is_rule)]
        has_scenarios = [scenario.weight for scenario in self.scenarios] not in ([], [1.0])
        kinds = survived(self.survive)
        others = {
            "scenario": has_scenarios,
            "survive": "links" in kinds,
            "supplies": self.supplies,
            "hub_modules": self.hub_modules,
            "limits": self.limits,
            "rates": self.rates,
            "kept modules": self.kept_modules or self.kept_hub_modules,
            "fleet": len(self.fleets) > 1,
            "risks": self.risks and self.protection.any(),
            "protection 1+1 nodes": (self.protection == DISJOINT_NODES).any(),
            "survive hubs": "hubs" in kinds,
            "survive risks": "risks" in kinds,
        }
        if kinds or self.protection.any():
            for name, normal in FAILURE_COLUMNS.items():
                others[name] = (self.after_failure(name) != getattr(self, normal)).any()
        return (*dict.fromkeys(used), *(name for name, holds in others.items() if holds))

    def after_failure(self, column: str) -> NDArray[np.float64]:
        """The limits that hold for backups and after a failure. `column` is one of FAILURE_COLUMNS."""
        given = getattr(self, column)
        return np.asarray(np.where(np.isnan(given), getattr(self, FAILURE_COLUMNS[column]), given))

    @cached_property
    def hubs(self) -> NDArray[np.int64]:
        """The nodes that set some term for the flow that passes through them, or that a limit counts."""
        if self.periods:
            each = [own.hubs_under((*own.limits, *self.total_limits)) for own in self.period_networks]
            return np.unique(np.concatenate(each))
        return self.hubs_under(self.limits)

    def hubs_under(self, limits: Iterable[Limit]) -> NDArray[np.int64]:
        names = [limit.measure for limit in limits if limit.binds]
        measured = [self.measured(kind, name) > 0 for name in names for kind in NODE_PREFIXES]
        return np.flatnonzero(np.any([self._has_hub_terms, *measured, *map(self.counted_hubs, names)], axis=0))

    @cached_property
    def _has_hub_terms(self) -> NDArray[np.bool_]:
        has_terms = np.any([getattr(self, own.field) != own.kind.empty for own in HUB_TERMS.values()], axis=0)
        return np.asarray(has_terms)

    @cached_property
    def passable(self) -> NDArray[np.bool_]:
        """The nodes that flow can pass through: each has a supply, or a way in and a way out."""
        both, nodes = np.append(self.tail[self.two_way > 0], self.head[self.two_way > 0]), np.arange(self.node_count)
        ways = (np.isin(nodes, np.append(end, both)) for end in (self.tail, self.head))
        return np.asarray(np.logical_and(*ways) | np.isin(nodes, [supply.node for supply in self.supplies]))

    def counted_hubs(self, measure: str) -> NDArray[np.bool_]:
        """The nodes that each add 1 to the measure if they are open hubs."""
        is_named = (np.array(self.node_type or "") == measure) | (measure == "hubs")
        return np.asarray(is_named & (self.passable | self._has_hub_terms))

    def measured(self, kind: str, measure: str) -> NDArray[np.float64]:
        """The measure's column with this prefix, such as `unit_co2`. Like `unit_cost`, that one may be by commodity."""
        count = self.node_count if kind in NODE_PREFIXES else self.arc_count
        return self.amounts.get(f"{kind}_{measure}", np.zeros(count))

    def most_of(self, limit: Limit) -> float:
        """A limit as one number. That of a share is so much of all demand, with the scenarios' weights."""
        if limit.percent is None:
            return float(limit.max)
        total = sum(weight * self.demand[self.commodities_in(name)].sum() for name, weight in self.routed_scenarios)
        return float(total * limit.percent / 100)

    @cached_property
    def is_supplied(self) -> NDArray[np.bool_]:
        """The commodities whose routes start at a supply: those without an origin, and those that draw on theirs."""
        is_supplied = np.asarray(self.origin == ANY_SUPPLY)
        if offered := {supply[:2] for supply in self.supplies if supply.product and self.product}:
            is_supplied |= [key in offered for key in zip(self.origin.tolist(), self.product, strict=True)]
        return is_supplied

    @cached_property
    def travels(self) -> NDArray[np.bool_]:
        """The commodities that need a route, if they have any demand."""
        return np.asarray((self.origin != self.destination) | self.is_supplied)

    @cached_property
    def hubs_needing_a_size(self) -> frozenset[int]:
        """The hubs that buy a module if they are open. Where any amount can be bought, there is no least one."""
        is_bare = (self.hub_capacity == 0) & (self.hub_module_choice != ModuleChoice.FRACTIONAL)
        return frozenset([*(node for node in self.hub_kinds if is_bare[node]), *self.sized_hubs])

    def product_of(self, commodity: int) -> str:
        return self.product[commodity] if self.product else ""

    def type_of(self, node: int) -> str:
        return self.node_type[node] if self.node_type else ""

    def start_of(self, route: Route) -> int:
        if isinstance(route, Leg):
            return route.start
        return int(self.origin[route.commodity]) if route.supply == NO_SUPPLY else self.supplies[route.supply].node

    @cached_property
    def fleets(self) -> tuple[str, ...]:
        """The fleets of the one-way links. A link without modules is a vehicle of the one without a name."""
        names = {module.fleet for module in self.modules if not self.two_way[module.arc]}
        has_plain = (self.two_way == 0).sum() > sum(not self.two_way[arc] for arc in self.kinds)
        return tuple(sorted(names | {""} if has_plain else names))

    @cached_property
    def links_at_risk(self) -> dict[str, list[int]]:
        links: dict[str, list[int]] = {}
        for arc, names in enumerate(self.risks):
            for name in names:
                links.setdefault(name, []).append(arc)
        return links

    @property
    def routed_scenarios(self) -> tuple[Scenario, ...]:
        """The scenarios under the names that routes give them: a single one needs none."""
        if len(self.scenarios) > 1:
            return self.scenarios
        return (Scenario("", self.scenarios[0].weight if self.scenarios else 1.0),)

    def commodities_in(self, scenario: str) -> NDArray[np.bool_]:
        if not scenario or not self.scenario:
            return np.ones(self.commodity_count, bool)
        numbers, own = self._scenario_numbers
        return np.isin(own, [numbers[name] for name in ("", scenario) if name in numbers])

    @cached_property
    def _scenario_numbers(self) -> tuple[dict[str, int], NDArray[np.int64]]:
        """A number for each name in `scenario`, and that column in those numbers."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(self.scenario))}
        return numbers, np.array([numbers[name] for name in self.scenario])

    @cached_property
    def kinds(self) -> dict[int, list[Module]]:
        """The modules of each arc that has any. A result refers to one by its position in this list."""
        kinds: dict[int, list[Module]] = {}
        for module in self.modules:
            kinds.setdefault(module.arc, []).append(module)
        return kinds

    @cached_property
    def hub_kinds(self) -> dict[int, list[HubModule]]:
        """The modules of each node that has any. A result refers to one by its position in this list."""
        kinds: dict[int, list[HubModule]] = {}
        for module in self.hub_modules:
            kinds.setdefault(module.node, []).append(module)
        return kinds

    def nodes_along(self, origin: int, arcs: tuple[int, ...]) -> list[int] | None:
        """The nodes that these arcs lead through from the origin, or None if they do not join up."""
        nodes, ends = [int(origin)], self.ends
        for arc in arcs:
            tail, head, two_way = ends(arc)
            if nodes[-1] != tail and not (two_way and nodes[-1] == head):
                return None
            nodes.append(head if nodes[-1] == tail else tail)
        return nodes

    @cached_property
    def ends(self) -> Callable[[int], tuple[int, int, int]]:
        """An arc's tail, head and `two_way`, for loops in Python."""
        tail, head, two_way = self.tail, self.head, self.two_way
        return cache(lambda arc: (int(tail[arc]), int(head[arc]), int(two_way[arc])))

    def node_name(self, node: int) -> str:
        """The node's name, or its number counted from 1 as in the benchmark files."""
        return self.node_names[node] if self.node_names else str(node + 1)

    def arc_key(self, arc: int) -> tuple[str, str, str]:
        """From, to and name: what identifies an arc after the network was edited."""
        name = self.arc_names[arc] if self.arc_names else ""
        return self.node_name(self.tail[arc]), self.node_name(self.head[arc]), name

    def commodity_key(self, commodity: int) -> tuple[str, str, str]:
        name = self.commodity_names[commodity] if self.commodity_names else ""
        origin = self.origin[commodity]
        start = self.node_name(origin) if origin >= 0 else f"any supply of {self.product_of(commodity) or 'goods'}"
        return start, self.node_name(self.destination[commodity]), name

    def supply_label(self, supply: int) -> str:
        node, product = self.supplies[supply][:2]
        return f"the supply{f' of {product}' * bool(product)} at {self.node_name(node)}"

    def arc_label(self, arc: int) -> str:
        return label(*self.arc_key(arc), two_way=bool(self.two_way[arc]))

    def commodity_label(self, commodity: int) -> str:
        return label(*self.commodity_key(commodity))


def label(start: str, end: str, name: str, two_way: bool = False) -> str:
    """How messages call an arc or a commodity."""
    ends = f"{start} {'<->' if two_way else '->'} {end}"
    return f"{name} ({ends})" if name else ends
