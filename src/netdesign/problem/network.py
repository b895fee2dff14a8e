"""A network with its demands."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdesign.problem.checksum import checksum_of
from netdesign.problem.columns import checked_column, checked_gaps, checked_words
from netdesign.problem.design import NO_SUPPLY, Route
from netdesign.problem.display import html_table
from netdesign.problem.errors import InputError
from netdesign.problem.limits import MAX_VALUE, check_count
from netdesign.problem.measure_checks import check_measures, checked_twins
from netdesign.problem.measures import NODE_TWINS, Limit, checked_limits
from netdesign.problem.modules import HubModule, Module, ModuleChoice, checked_hub_modules, checked_modules
from netdesign.problem.rules import (
    DEMAND_COLUMNS,
    DISJOINT_NODES,
    FAILURE_COLUMNS,
    HUB_COLUMNS,
    SITE_COLUMNS,
    SPLIT_COLUMN,
    Scenario,
    checked_risks,
    checked_scenarios,
    survive_text,
    survived,
)
from netdesign.problem.status import ArcStatus as ArcStatus
from netdesign.problem.supplies import ANY_SUPPLY, Supply, checked_supply
from netdesign.problem.variant import Variant


class TwoWay(IntEnum):
    """With YES each direction has the link's capacity; with SHARED both draw on one."""

    NO = 0
    YES = 1
    SHARED = 2


_WORDS: dict[str, Mapping[str, int]] = {
    "two_way": TwoWay.__members__,
    "module_choice": ModuleChoice.__members__,
    "hub_status": {"": 0, **ArcStatus.__members__},
    "protection": {"": 0, "NONE": 0, "1+1": 1, "1+1 NODES": 2},
    "hub_module_choice": {"": 0, **ModuleChoice.__members__},
    "single_source": {"": 0, "NO": 0, "YES": 1},
    "one_next_stop": {"": 0, "NO": 0, "YES": 1},
    "split": {"": 1, "NO": 0, "YES": 1},
}
_HIGHEST = {
    "hub_status": 2,
    "protection": 2,
    "hub_module_choice": 2,
    "single_source": 1,
    "one_next_stop": 1,
    "split": 1,
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network:
    """Arcs and commodities, each identified by its position from 0. An arc is directed unless it is `two_way`.

    `unit_cost` has one entry per arc, or the shape (arcs, commodities); there `inf` bars the
    commodity from the arc. An `inf` capacity is unlimited. Names and coordinates are optional;
    with `geographic`, the coordinates are longitude and latitude. An open arc has its `capacity` plus that of the
    `modules` bought on it. `variant` and `survive` are what `solve` takes if it is given none.

    The hubs' columns have an entry for each node, and those from `max_hops` to `scenario` for each commodity. An `inf`
    is no limit, or a demand that must be served. An empty name in `scenario` stands for all `scenarios`.
    `failure_max_hops` and `failure_max_time` are NaN where the normal limit holds.
    `routing_units` has, by a commodity's name, the unit in which SNDlib's files count its flow, where that is not 1.

    A commodity whose `origin` is -1 is served from the `supplies` of its `product`. One with an origin draws on that
    node's supplies of its product, if it has any. A node with `hub_modules` has no other capacity, unless its
    `hub_capacity` is finite. `amounts` has the twins of the arcs' and the hubs' costs by their names, such as
    `unit_co2`, for the measures that `limits` names. `risks` has each arc's, by name.
    The `sized_links` and the `sized_hubs` must have a module if they are open, as when an earlier design is extended.
    """

    node_count: int
    tail: NDArray[np.int64]
    head: NDArray[np.int64]
    fixed_cost: NDArray[np.float64]
    unit_cost: NDArray[np.float64]
    capacity: NDArray[np.float64]
    origin: NDArray[np.int64]
    destination: NDArray[np.int64]
    demand: NDArray[np.float64]
    status: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    node_names: tuple[str, ...] = ()
    arc_names: tuple[str, ...] = ()
    commodity_names: tuple[str, ...] = ()
    coordinates: NDArray[np.float64] | None = None
    geographic: bool = False
    two_way: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    modules: tuple[Module, ...] = ()
    module_choice: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    time: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    variant: Variant = Variant.SPLITTABLE
    hub_cost: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    hub_capacity: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    handling_cost: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    handling_time: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    hub_status: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    max_hops: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    max_time: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    penalty: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    protection: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    scenario: tuple[str, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    survive: str = "none"
    routing_units: Mapping[str, float] = field(default_factory=dict)
    product: tuple[str, ...] = ()
    split: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    supplies: tuple[Supply, ...] = ()
    node_type: tuple[str, ...] = ()
    hub_modules: tuple[HubModule, ...] = ()
    hub_module_choice: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    single_source: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    one_next_stop: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    limits: tuple[Limit, ...] = ()
    amounts: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    risks: tuple[tuple[str, ...], ...] = ()
    failure_max_hops: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    failure_max_time: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    sized_links: tuple[int, ...] = ()
    sized_hubs: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        arcs, commodities = len(self.tail), len(self.origin)
        for kind, count in (("nodes", self.node_count), ("arcs", arcs), ("commodities", commodities)):
            check_count(kind, count, "network")
        object.__setattr__(self, "variant", Variant.named(self.variant))
        for name, words in _WORDS.items():
            if np.asarray(given := getattr(self, name)).dtype.kind in "UO":
                object.__setattr__(self, name, [words.get(_word(word), word) for word in given])
        for name in ("status", "two_way", "module_choice", "time"):
            # A column that says nothing fits any number of arcs, also after `replace` has changed that number.
            if len(given := getattr(self, name)) == 0 or (name != "status" and not any(given)):
                object.__setattr__(self, name, np.zeros(arcs))
        for name, count in (("tail", arcs), ("head", arcs), ("origin", commodities), ("destination", commodities)):
            lowest = ANY_SUPPLY if name == "origin" and self.supplies else 0
            self._freeze(name, (count,), self.node_count - 1, whole=True, lowest=lowest)
        for name in ("status", "two_way", "module_choice"):
            self._freeze(name, (arcs,), 2, whole=True)
        self._freeze("time", (arcs,), MAX_VALUE)
        object.__setattr__(self, "modules", checked_modules(self.modules, self.module_choice))
        self._freeze("fixed_cost", (arcs,), MAX_VALUE)
        self._freeze("capacity", (arcs,), np.inf)
        self._freeze("demand", (commodities,), MAX_VALUE)
        if np.ndim(self.unit_cost) == 2:
            self._freeze("unit_cost", (arcs, commodities), np.inf)
        else:
            self._freeze("unit_cost", (arcs,), MAX_VALUE)
        self._check_rules()
        self._check_supply_chain()
        for name, count in (("node_names", self.node_count), ("arc_names", arcs), ("commodity_names", commodities)):
            names = tuple(map(str, getattr(self, name)))
            if len(names) not in (0, count):
                raise InputError(f"network: {name} has {len(names)} entries, not {count}")
            object.__setattr__(self, name, names)
        if len(set(self.node_names)) < len(self.node_names):
            raise InputError("network: two nodes have the same name")
        if self.coordinates is not None:
            object.__setattr__(self, "coordinates", np.array(self.coordinates, dtype=np.float64))
            if self.coordinates.shape != (self.node_count, 2):
                raise InputError(f"network: coordinates must have the shape ({self.node_count}, 2)")

    def _check_rules(self) -> None:
        by_node, by_demand = HUB_COLUMNS | SITE_COLUMNS, DEMAND_COLUMNS | SPLIT_COLUMN
        for columns, count in ((by_node, self.node_count), (by_demand, self.commodity_count)):
            for name, nothing in columns.items():
                given = np.asarray(getattr(self, name))
                if given.dtype.kind in "fO":  # None and NaN are empty cells
                    given = np.where((given == None) | (given != given), nothing, given)  # noqa: E711
                object.__setattr__(self, name, np.full(count, nothing) if (given == nothing).all() else given)
                highest = _HIGHEST.get(name, max(nothing, MAX_VALUE))
                self._freeze(name, (count,), highest, whole=isinstance(nothing, int))
        for name in FAILURE_COLUMNS:
            object.__setattr__(self, name, checked_gaps(name, getattr(self, name), self.commodity_count))
        for name in ("max_hops", "failure_max_hops"):
            if len(broken := np.flatnonzero((hops := getattr(self, name)) > np.floor(hops))):
                raise InputError(f"network: {name}[{broken[0]}] is {hops[broken[0]]:g}, not a whole number")
        object.__setattr__(self, "survive", survive_text(self.survive))
        object.__setattr__(self, "scenario", checked_words("scenario", self.scenario, self.commodity_count))
        object.__setattr__(self, "scenarios", checked_scenarios(self.scenarios, self.scenario))

    def _check_supply_chain(self) -> None:
        nodes, sizes = self.node_count, checked_hub_modules(self.hub_modules, self.hub_module_choice)
        has_no_base = np.isin(np.arange(nodes), [size.node for size in sizes]) & np.isinf(self.hub_capacity)
        checked = {
            "product": checked_words("product", self.product, self.commodity_count),
            "node_type": checked_words("node_type", self.node_type, nodes),
            "supplies": tuple(checked_supply(at, supply, nodes) for at, supply in enumerate(self.supplies)),
            "hub_modules": sizes,
            "hub_capacity": np.where(has_no_base, 0.0, self.hub_capacity),
            "limits": checked_limits(self.limits),
            "amounts": checked_twins(self.amounts, self.arc_count, nodes),
            "risks": checked_risks(self.risks, self.arc_count),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        self.hub_capacity.setflags(write=False)
        check_measures(self)
        if "risks" in survived(self.survive) and not self.risks:
            raise InputError("survive names risks, but no link has any: the table arcs needs a column risks")

    def _freeze(self, name: str, shape: tuple[int, ...], highest: float, whole: bool = False, lowest: int = 0) -> None:
        object.__setattr__(self, name, checked_column(name, getattr(self, name), shape, highest, whole, lowest))

    def __getstate__(self) -> dict[str, Any]:
        """Only the fields are pickled: another thread may be filling the cached properties."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __repr__(self) -> str:
        return f"Network({self.node_count} nodes, {self.arc_count} arcs, {self.commodity_count} commodities)"

    def _repr_html_(self) -> str:
        facts: dict[str, object] = {
            "nodes": self.node_count,
            "links": self.arc_count,
            "two-way": int((self.two_way > 0).sum()) or None,
        }
        facts |= {
            "with modules": len(self.kinds) or None,
            "demands": self.commodity_count,
            "total demand": float(self.demand.sum()),
        }
        facts |= {"rules": ", ".join(self.rules), "scenarios": ", ".join(name for name, _ in self.scenarios)}
        return html_table("Network", facts)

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
        columns = HUB_COLUMNS | DEMAND_COLUMNS
        used = [name for name, nothing in columns.items() if (getattr(self, name) != nothing).any()]
        has_scenarios = [scenario.weight for scenario in self.scenarios] not in ([], [1.0])
        kinds = survived(self.survive)
        others = {
            "scenario": has_scenarios,
            "survive": "links" in kinds,
            "supplies": self.supplies,
            "hub_modules": self.hub_modules,
            "single_source": self.single_source.any(),
            "one_next_stop": self.one_next_stop.any(),
            "split": not self.split.all(),
            "limits": self.limits,
            "fleet": len(self.fleets) > 1,
            "risks": self.risks and self.protection.any(),
            "protection 1+1 nodes": (self.protection == DISJOINT_NODES).any(),
            "survive hubs": "hubs" in kinds,
            "survive risks": "risks" in kinds,
        }
        if kinds or self.protection.any():
            for name, normal in FAILURE_COLUMNS.items():
                others[name] = (self.after_failure(name) != getattr(self, normal)).any()
        return (*used, *(name for name, is_used in others.items() if is_used))

    def after_failure(self, column: str) -> NDArray[np.float64]:
        """The limits that hold for backups and after a failure. `column` is one of FAILURE_COLUMNS."""
        given = getattr(self, column)
        return np.asarray(np.where(np.isnan(given), getattr(self, FAILURE_COLUMNS[column]), given))

    @cached_property
    def hubs(self) -> NDArray[np.int64]:
        """The nodes that set some term for the flow that passes through them, or that a limit counts."""
        names = [limit.measure for limit in self.limits if limit.binds]
        twins = [self.twin(kind, name) > 0 for name in names for kind in NODE_TWINS]
        return np.flatnonzero(np.any([self._has_hub_terms, *twins, *map(self.counted_hubs, names)], axis=0))

    @cached_property
    def _has_hub_terms(self) -> NDArray[np.bool_]:
        return np.asarray(np.any([getattr(self, name) != nothing for name, nothing in HUB_COLUMNS.items()], axis=0))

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

    def twin(self, kind: str, measure: str) -> NDArray[np.float64]:
        """The measure's twin of `unit_cost`, `fixed_cost`, `hub_cost` or `handling_cost`."""
        return self.amounts.get(
            f"{kind}_{measure}", np.zeros(self.node_count if kind in NODE_TWINS else self.arc_count)
        )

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

    def start_of(self, route: Route) -> int:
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
            tail, head, two_way = ends[arc]
            if nodes[-1] != tail and not (two_way and nodes[-1] == head):
                return None
            nodes.append(head if nodes[-1] == tail else tail)
        return nodes

    @cached_property
    def ends(self) -> list[tuple[int, int, int]]:
        """Each arc's tail, head and `two_way`, for loops in Python."""
        return list(zip(self.tail.tolist(), self.head.tolist(), self.two_way.tolist(), strict=True))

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

    @cached_property
    def checksum(self) -> str:
        return checksum_of(self)


def _word(given: object) -> str:
    return "" if given is None or given != given else str(given).upper()


def network_from_rows(node_count: int, arcs: ArrayLike, commodities: ArrayLike) -> Network:
    """An arc is its tail, head, fixed cost, unit cost and capacity; a commodity its origin, destination and demand."""
    names = ("tail", "head", "fixed_cost", "unit_cost", "capacity", "origin", "destination", "demand")
    columns: list[Any] = [*np.reshape(arcs, (-1, 5)).T, *np.reshape(commodities, (-1, 3)).T]
    return Network(node_count=node_count, **dict(zip(names, columns, strict=True)))


def label(start: str, end: str, name: str, two_way: bool = False) -> str:
    """How messages call an arc or a commodity."""
    ends = f"{start} {'<->' if two_way else '->'} {end}"
    return f"{name} ({ends})" if name else ends
