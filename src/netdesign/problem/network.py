"""A network with its demands."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdesign.problem.columns import checked_column
from netdesign.problem.display import html_table
from netdesign.problem.errors import InputError
from netdesign.problem.limits import MAX_VALUE, check_count
from netdesign.problem.modules import Module, ModuleChoice, checked_module
from netdesign.problem.rules import DEMAND_COLUMNS, HUB_COLUMNS, SURVIVE, Scenario, checked_scenarios
from netdesign.problem.variant import Variant


class ArcStatus(IntEnum):
    CANDIDATE = 0
    OPEN = 1
    CLOSED = 2


class TwoWay(IntEnum):
    """With YES each direction has the link's capacity; with SHARED both draw on one."""

    NO = 0
    YES = 1
    SHARED = 2


_WORDS: dict[str, Mapping[str, int]] = {
    "two_way": TwoWay.__members__,
    "module_choice": ModuleChoice.__members__,
    "hub_status": {"": 0, **ArcStatus.__members__},
    "protection": {"": 0, "NONE": 0, "1+1": 1},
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
    `routing_units` has, by a commodity's name, the unit in which SNDlib's files count its flow, where that is not 1.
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

    def __post_init__(self) -> None:
        arcs, commodities = len(self.tail), len(self.origin)
        for kind, count in (("nodes", self.node_count), ("arcs", arcs), ("commodities", commodities)):
            check_count(kind, count, "network")
        object.__setattr__(self, "variant", Variant.named(self.variant))
        for name, words in _WORDS.items():
            if np.asarray(given := getattr(self, name)).dtype.kind in "UO":
                object.__setattr__(self, name, [words.get(str(word or "").upper(), word) for word in given])
        for name in ("status", "two_way", "module_choice", "time"):
            # A column that says nothing fits any number of arcs, also after `replace` has changed that number.
            if len(given := getattr(self, name)) == 0 or (name != "status" and not any(given)):
                object.__setattr__(self, name, np.zeros(arcs))
        for name, count in (("tail", arcs), ("head", arcs), ("origin", commodities), ("destination", commodities)):
            self._freeze(name, (count,), self.node_count - 1, whole=True)
        for name in ("status", "two_way", "module_choice"):
            self._freeze(name, (arcs,), 2, whole=True)
        self._freeze("time", (arcs,), MAX_VALUE)
        modules = [checked_module(position, module, self.module_choice) for position, module in enumerate(self.modules)]
        object.__setattr__(self, "modules", tuple(sorted(modules, key=lambda module: module.arc)))
        self._freeze("fixed_cost", (arcs,), MAX_VALUE)
        self._freeze("capacity", (arcs,), np.inf)
        self._freeze("demand", (commodities,), MAX_VALUE)
        if np.ndim(self.unit_cost) == 2:
            self._freeze("unit_cost", (arcs, commodities), np.inf)
        else:
            self._freeze("unit_cost", (arcs,), MAX_VALUE)
        self._check_rules()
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
        for columns, count in ((HUB_COLUMNS, self.node_count), (DEMAND_COLUMNS, self.commodity_count)):
            for name, nothing in columns.items():
                given = np.asarray(getattr(self, name))
                if given.dtype.kind in "fO":  # None and NaN are empty cells
                    given = np.where((given == None) | (given != given), nothing, given)  # noqa: E711
                object.__setattr__(self, name, np.full(count, nothing) if (given == nothing).all() else given)
                highest = {"hub_status": 2, "protection": 1}.get(name, max(nothing, MAX_VALUE))
                self._freeze(name, (count,), highest, whole=isinstance(nothing, int))
        if len(broken := np.flatnonzero(self.max_hops != np.floor(self.max_hops))):
            raise InputError(f"network: max_hops[{broken[0]}] is {self.max_hops[broken[0]]:g}, not a whole number")
        if self.survive not in SURVIVE:
            raise InputError(f"survive is {self.survive!r}; it must be {' or '.join(SURVIVE)}")
        names = tuple("" if name is None else str(name) for name in self.scenario)
        if any(names) and len(names) != self.commodity_count:
            raise InputError(f"network: scenario has {len(names)} entries, not {self.commodity_count}")
        object.__setattr__(self, "scenario", names if any(names) else ())
        object.__setattr__(self, "scenarios", checked_scenarios(self.scenarios, self.scenario))

    def _freeze(self, name: str, shape: tuple[int, ...], highest: float, whole: bool = False) -> None:
        object.__setattr__(self, name, checked_column(name, getattr(self, name), shape, highest, whole))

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
        """One-way arcs of one size and no rules: the problem of the literature, and of result format 1."""
        return not self.modules and not self.two_way.any() and not self.rules

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The names of the planner's rules that it uses."""
        columns = HUB_COLUMNS | DEMAND_COLUMNS
        used = [name for name, nothing in columns.items() if (getattr(self, name) != nothing).any()]
        has_scenarios = [scenario.weight for scenario in self.scenarios] not in ([], [1.0])
        return (*used, *["scenario"] * has_scenarios, *["survive"] * (self.survive != "none"))

    @cached_property
    def hubs(self) -> NDArray[np.int64]:
        """The nodes that set some term for the flow that passes through them."""
        return np.flatnonzero(np.any([getattr(self, name) != nothing for name, nothing in HUB_COLUMNS.items()], axis=0))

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

    def nodes_along(self, origin: int, arcs: tuple[int, ...]) -> list[int] | None:
        """The nodes that these arcs lead through from the origin, or None if they do not join up."""
        nodes, ends = [int(origin)], self._ends
        for arc in arcs:
            tail, head, two_way = ends[arc]
            if nodes[-1] != tail and not (two_way and nodes[-1] == head):
                return None
            nodes.append(head if nodes[-1] == tail else tail)
        return nodes

    @cached_property
    def _ends(self) -> list[tuple[int, int, int]]:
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
        return self.node_name(self.origin[commodity]), self.node_name(self.destination[commodity]), name

    def arc_label(self, arc: int) -> str:
        return label(*self.arc_key(arc), two_way=bool(self.two_way[arc]))

    def commodity_label(self, commodity: int) -> str:
        return label(*self.commodity_key(commodity))

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the numbers; the same for every file format, and whatever the nodes are called."""
        ends = np.concatenate([self.tail, self.head, self.origin, self.destination])
        _, first_seen, node = np.unique(ends, return_index=True, return_inverse=True)
        costs = self.unit_cost
        if costs.ndim == 2 and costs.size and (costs == costs[:, :1]).all():
            costs = costs[:, 0]
        digest = hashlib.sha256(f"{self.arc_count} {self.commodity_count}".encode())
        for values in (first_seen[node], self.status, self.fixed_cost, costs, self.capacity, self.demand):
            digest.update(values.astype("<f8").tobytes())
        if not self.is_classic or self.time.any():
            modules = [(*module[:4], self.module_choice[module.arc]) for module in self.modules]
            digest.update(np.concatenate([self.two_way, self.time, np.ravel(modules)]).astype("<f8").tobytes())
        if set(self.rules) - {"survive"}:
            seen = np.unique(ends)[np.argsort(first_seen)]
            columns = [getattr(self, name)[seen] for name in HUB_COLUMNS] + [getattr(self, n) for n in DEMAND_COLUMNS]
            columns += [self.commodities_in(name) * (1 + weight) for name, weight in self.routed_scenarios]
            digest.update(np.concatenate(columns).astype("<f8").tobytes())
        return digest.hexdigest()


def network_from_rows(node_count: int, arcs: ArrayLike, commodities: ArrayLike) -> Network:
    """An arc is its tail, head, fixed cost, unit cost and capacity; a commodity its origin, destination and demand."""
    names = ("tail", "head", "fixed_cost", "unit_cost", "capacity", "origin", "destination", "demand")
    columns: list[Any] = [*np.reshape(arcs, (-1, 5)).T, *np.reshape(commodities, (-1, 3)).T]
    return Network(node_count=node_count, **dict(zip(names, columns, strict=True)))


def label(start: str, end: str, name: str, two_way: bool = False) -> str:
    """How messages call an arc or a commodity."""
    ends = f"{start} {'<->' if two_way else '->'} {end}"
    return f"{name} ({ends})" if name else ends
