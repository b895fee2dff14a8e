"""Checks one scenario: its normal state with the backups, and the state after each failure."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from netdesign.network.design import BACKUP, Design, Failure, Leg, failure_of
from netdesign.network.legs import is_early
from netdesign.network.network import Network
from netdesign.network.result import TOLERANCE
from netdesign.network.rules import DISJOINT_NODES, FAILURE_COLUMNS, survived
from netdesign.network.variant import Variant
from netdesign.network.verifier.routes import Walk, excesses, route_limits

ByCommodity = dict[int, list[Walk]]


def _all(walks: ByCommodity) -> Iterator[Walk]:
    return (walk for own in walks.values() for walk in own)


def _flow(walks: Iterable[Walk]) -> float:
    return sum(walk.route.flow for walk in walks)


def _paths(walks: Iterable[Walk]) -> set[tuple[object, ...]]:
    routes = (walk.route.whole if isinstance(walk.route, Leg) else walk.route for walk in walks)
    return {(route.supply, route.arcs, route.periods, route.times) for route in routes}


def _add_loads(loads: defaultdict[int, float], walks: Iterable[Walk], sign: float = 1.0) -> defaultdict[int, float]:
    for route, capacities, _, _, _ in walks:
        flow = sign * route.flow
        for capacity in capacities:
            loads[capacity] += flow
    return loads


class ScenarioCheck:
    """`walks` name this scenario or none. Without a name, one counts in each scenario that its commodity belongs to."""

    def __init__(self, network: Network, variant: Variant, design: Design, walks: list[Walk], scenario: str) -> None:
        self._network, self._design = network, design
        self._single = ((network.split == 0) | (variant is Variant.UNSPLITTABLE)).tolist()
        is_own = network.commodities_in(scenario)
        self._early: list[Walk] = []
        belongs, self._wanted = is_own.tolist(), network.demand[is_own]
        self._states: defaultdict[Failure | str, ByCommodity] = defaultdict(dict)
        for walk in walks:
            route = walk.route
            if route.flow > 0 and belongs[route.commodity] and is_early(route):
                self._early.append(walk)
            elif route.flow > 0 and belongs[route.commodity]:
                self._states[failure_of(route.state) or route.state].setdefault(route.commodity, []).append(walk)
        self._normal, self._backups = self._states.pop("", {}), self._states.pop(BACKUP, {})
        self._unserved: defaultdict[int, float] = defaultdict(float)
        for commodity, amount, named in design.unserved:
            if amount > 0 and named in ("", scenario) and belongs[commodity]:
                self._unserved[commodity] += amount
        is_met = np.isin(np.arange(len(belongs)), [*self._normal, *self._unserved])
        self._travelling = (is_own & network.travels & ((network.demand > 0) | is_met)).nonzero()[0].tolist()
        self._capacity = network.capacity.tolist()
        for arc, module, count in design.modules:
            self._capacity[arc] += count * network.kinds[arc][module].capacity if count else 0.0
        self._node_capacity = [*network.hub_capacity.tolist(), *(supply.capacity for supply in network.supplies)]
        for node, module, count in design.hub_modules:
            self._node_capacity[node] += count * network.hub_kinds[node][module].capacity if count else 0.0

    @property
    def moving(self) -> list[Walk]:
        """All flow of the normal state."""
        return [*_all(self._normal), *self._early]

    @property
    def flow_cost(self) -> float:
        return math.fsum(walk.route.flow * walk.unit_cost for walk in self.moving)

    @property
    def penalty_cost(self) -> float:
        costs = (amount * self._network.penalty[commodity] for commodity, amount in self._unserved.items())
        return math.fsum(cost for cost in costs if cost < math.inf)

    @property
    def served(self) -> float:
        return math.fsum(self._wanted) - math.fsum(self._unserved.values())

    def violations(self) -> Iterator[str]:
        yield from self._unmet_demands()
        yield from self._split_commodities(self._normal, protected_too=True)
        yield from self._broken_protection()
        loads = _add_loads(defaultdict(float), self.moving)
        yield from self._overloads(_add_loads(loads.copy(), _all(self._backups)))
        kinds, failing = survived(self._network.survive), {key for key in self._states if isinstance(key, Failure)}
        kinds += tuple({failure.kind for failure in failing})
        users: defaultdict[Failure, set[int]] = defaultdict(set)
        for walk in _all(self._normal) if kinds else ():
            for failure in self._exposure(walk, kinds):
                users[failure].add(walk.route.commodity)
        failing |= {failure for failure in users if failure.kind in survived(self._network.survive)}
        if late := self._too_long_after_failure():
            failing = self._failures_that_matter(failing)
        for failure in sorted(failing):
            for text in self._failure(failure, users[failure] | late, loads):
                yield f"while {self._failure_name(failure)}{',' * (failure.kind == 'links')} is down, {text}"

    def _too_long_after_failure(self) -> set[int]:
        """The commodities that must move after any failure, since their limits are tighter then."""
        network = self._network
        if network.survive == "none" or not FAILURE_COLUMNS.keys() & set(network.rules):
            return set()
        limits = route_limits(network, is_standby=True)
        walks = _all(self._normal) if limits else ()
        return {walk.route.commodity for walk in walks if any(excesses(network, limits, walk.route, walk.passed))}

    def _failures_that_matter(self, failing: set[Failure]) -> set[Failure]:
        """Those that cut a route of any state. For the others, the routes of any one failure will do."""
        network, kinds = self._network, survived(self._network.survive)
        walks = (walk for state in self._states.values() for walk in _all(state))
        first = {
            "links": [Failure("links", 0)],
            "hubs": [Failure("hubs", int(node)) for node in network.passable.nonzero()[0][:1]],
            "risks": [Failure("risks", risk=name) for name in network.links_at_risk],
        }
        cutting = failing | {failure for walk in walks for failure in self._exposure(walk, kinds)}
        return cutting or set([failure for kind in kinds for failure in first[kind]][:1])

    def _exposure(self, walk: Walk, kinds: tuple[str, ...]) -> list[Failure]:
        """The failures of these kinds that would cut the walk."""
        arcs, risks = walk.route.arcs, self._network.risks
        failures = [Failure("links", arc) for arc in arcs] if "links" in kinds else []
        failures += [Failure("hubs", node) for node in walk.passed] if "hubs" in kinds else []
        named = (name for arc in arcs for name in risks[arc]) if risks and "risks" in kinds else ()
        return failures + [Failure("risks", risk=name) for name in named]

    def _is_cut(self, walk: Walk, failure: Failure) -> bool:
        if failure.kind == "risks":
            return any(failure.risk in self._network.risks[arc] for arc in walk.route.arcs)
        return failure.position in (walk.route.arcs if failure.kind == "links" else walk.passed)

    def _failure_name(self, failure: Failure) -> str:
        if failure.kind == "links":
            return f"arc {failure.position}, {self._network.arc_label(failure.position)}"
        is_hub = failure.kind == "hubs"
        return f"the node {self._network.node_name(failure.position)}" if is_hub else f"the risk {failure.risk}"

    def _name(self, commodity: int) -> str:
        return f"commodity {commodity}, {self._network.commodity_label(commodity)},"

    def _unmet_demands(self) -> Iterator[str]:
        network = self._network
        for commodity, demand in zip(self._travelling, network.demand[self._travelling].tolist(), strict=True):
            shipped, unserved = _flow(self._normal.get(commodity, ())), self._unserved.get(commodity, 0.0)
            if unserved and network.penalty[commodity] == math.inf:
                yield f"{self._name(commodity)} has no penalty and must be served, but {unserved:.12g} is not"
            elif abs(shipped + unserved - demand) > TOLERANCE * demand:
                left = f" and leaves {unserved:.12g} unserved" * bool(unserved)
                yield f"{self._name(commodity)} ships {shipped:.12g}{left} but its demand is {demand:.12g}"
            elif min(shipped, unserved) > TOLERANCE * demand and (
                self._single[commodity] or network.protection[commodity]
            ):
                yield f"{self._name(commodity)} takes one path, so it must be served wholly or not at all"

    def _split_commodities(self, walks: ByCommodity, protected_too: bool) -> Iterator[str]:
        for commodity, own in walks.items():
            takes_one = self._single[commodity] or (protected_too and self._network.protection[commodity])
            if len(own) > 1 and takes_one and (count := len(_paths(own))) > 1:
                yield f"{self._name(commodity)} is split over {count} paths"

    def _broken_protection(self) -> Iterator[str]:
        for commodity in sorted({*self._network.protection.nonzero()[0].tolist(), *self._backups}):
            own, backups = self._normal.get(commodity, []), self._backups.get(commodity, [])
            if not any(walk.route.arcs or walk.passed for walk in own) and not backups:
                continue
            held, shipped = _flow(backups), _flow(own)
            if len(_paths(backups)) != 1:
                yield f"{self._name(commodity)} needs one backup, but has {len(_paths(backups))}"
            elif abs(held - shipped) > TOLERANCE * shipped:
                yield f"{self._name(commodity)} ships {shipped:.12g}, but its backup holds {held:.12g}"
            elif shared := self._shared(own, backups[0]):
                named = self._failure_name(shared[0]) + "," * (shared[0].kind == "links")
                yield f"{self._name(commodity)} has a backup that shares {named} with its route"

    def _shared(self, own: list[Walk], backup: Walk) -> list[Failure]:
        by_nodes = self._network.protection[backup.route.commodity] == DISJOINT_NODES
        exposure = self._exposure(backup, ("links", "risks", *["hubs"] * bool(by_nodes)))
        shared = (failure for failure in exposure if any(self._is_cut(walk, failure) for walk in own))
        return sorted(shared, key=lambda failure: (failure.kind != "links", failure))

    def _failure(self, failure: Failure, users: set[int], loads: defaultdict[int, float]) -> Iterator[str]:
        """A commodity without routes for this state keeps its normal ones, so only the changes need adding up."""
        rerouted = self._states.get(failure, {})
        for commodity in sorted(users - rerouted.keys()):
            yield f"{self._name(commodity)} has no other route"
        change: defaultdict[int, float] = defaultdict(float)
        for commodity, own in rerouted.items():
            normal = self._normal.get(commodity, [])
            if any(self._is_cut(walk, failure) for walk in own):
                yield f"{self._name(commodity)} still uses it"
            if abs(_flow(own) - _flow(normal)) > TOLERANCE * self._network.demand[commodity]:
                yield f"{self._name(commodity)} ships {_flow(own):.12g} of the {_flow(normal):.12g} that was served"
            _add_loads(_add_loads(change, own), normal, -1.0)
        yield from self._split_commodities(rerouted, protected_too=False)
        yield from self._overloads({row: loads[row] + more for row, more in change.items() if more > 0})

    def _overloads(self, loads: dict[int, float]) -> Iterator[str]:
        network = self._network
        for row, load in loads.items():
            if row < 0 and load > (capacity := self._node_capacity[-1 - row]) * (1 + TOLERANCE):
                if (supply := -1 - row - network.node_count) >= 0:
                    yield f"{network.supply_label(supply)} gives {load:.12g}, over its capacity {capacity:.12g}"
                else:
                    name = network.node_name(-1 - row)
                    yield f"{load:.12g} passes through the hub {name}, over its hub_capacity {capacity:.12g}"
            elif row >= 0 and load > (capacity := self._capacity[row // 2]) * (1 + TOLERANCE):
                carried, label = f"{load:.12g}{' backwards' * (row % 2)}", network.arc_label(row // 2)
                yield f"arc {row // 2}, {label}, carries {carried}, over its capacity {capacity:.12g}"
