"""How much of a design's capacity its routes take, for tables and pages."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.network.design import BACKUP, NO_SUPPLY, Design, Leg, Route
from netdesign.network.legs import passes_its_end
from netdesign.network.network import Network, TwoWay

Floats = NDArray[np.float64]


class Usage(NamedTuple):
    """Each link's flow from its tail and from its head, the flow that passes through each node, and each supply's."""

    forward: Floats
    back: Floats
    through: Floats
    supplied: Floats

    def fullest(self, network: Network) -> Floats:
        """What each link's capacity must hold."""
        return np.where(network.two_way == TwoWay.YES, np.maximum(self.forward, self.back), self.forward + self.back)


def capacities(network: Network, design: Design) -> Floats:
    """Each link's capacity in the design; 0 if it is not open."""
    capacity = np.where(np.isin(np.arange(network.arc_count), design.open_arcs), network.capacity, 0.0)
    for arc, module, count in design.modules:
        capacity[arc] += count * network.kinds[arc][module].capacity if count else 0.0
    return capacity


def hub_capacities(network: Network, design: Design) -> Floats:
    """What may pass through each node, if it is open."""
    capacity = network.hub_capacity.copy()
    for node, module, count in design.hub_modules:
        capacity[node] += count * network.hub_kinds[node][module].capacity if count else 0.0
    return capacity


def routes_by_state(network: Network, design: Design, scenario: str) -> defaultdict[str, list[Route]]:
    belongs, states = network.commodities_in(scenario).tolist(), defaultdict[str, list[Route]](list)
    for route in design.routes:
        if belongs[route.commodity] and (not scenario or route.scenario in ("", scenario)):
            states[route.state].append(route)
    return states


def usage_of(network: Network, routes: list[Route]) -> Usage:
    ends, origin = network.ends, network.origin.tolist() if len(routes) > 100 else network.origin
    sums: list[defaultdict[int, float]] = [defaultdict(float) for _ in Usage._fields]
    forward, back, through, supplied = sums
    for route in routes:
        commodity, arcs, flow = route[:3]
        node = start = origin[commodity]
        if isinstance(route, Leg):
            node = start = route.start
            through[route.end] += flow * passes_its_end(route)
        if route.supply != NO_SUPPLY:
            node = start = network.supplies[route.supply].node
            through[node] += flow
            supplied[route.supply] += flow
        for arc in arcs:
            tail, head, _ = ends(arc)
            through[node] += flow * (node != start)
            (forward if node == tail else back)[arc] += flow
            node = head if node == tail else tail
    counts = network.arc_count, network.arc_count, network.node_count, len(network.supplies)
    columns = (
        np.bincount(np.array([*own], int), [*own.values()], count) for own, count in zip(sums, counts, strict=True)
    )
    return Usage(*(column.astype(float) for column in columns))


def normal_usage(network: Network, design: Design) -> Usage:
    """The flow of the normal state, in each link's and each node's busiest scenario."""
    each = [usage_of(network, routes_by_state(network, design, name)[""]) for name, _ in network.routed_scenarios]
    forward, back, through, supplied = map(np.array, zip(*each, strict=True))
    busiest, arcs = np.argmax([own.fullest(network) for own in each], axis=0), np.arange(network.arc_count)
    return Usage(forward[busiest, arcs], back[busiest, arcs], through.max(axis=0), supplied.max(axis=0))


def state_usages(network: Network, design: Design) -> Iterator[tuple[str, str, Usage]]:
    """The scenario, the state and the usage of the normal state with its backups, and of each failure."""
    for name, _ in network.routed_scenarios:
        states = routes_by_state(network, design, name)
        normal, by_commodity = usage_of(network, states[""]), defaultdict(list)
        for route in states.pop(""):
            by_commodity[route.commodity].append(route)
        for state, routes in ({BACKUP: list[Route]()} | states).items():
            moved = {route.commodity for route in routes if state != BACKUP}
            gone = usage_of(network, [route for commodity in moved for route in by_commodity[commodity]])
            usage = Usage(*(a + b - c for a, b, c in zip(normal, usage_of(network, routes), gone, strict=True)))
            yield name, state * bool(routes), usage


def peak_loads(network: Network, design: Design) -> tuple[Floats, Floats]:
    """The most that each link's capacity and each node must hold: in any scenario, with backups or after a failure."""
    links, nodes = np.zeros(network.arc_count), np.zeros(network.node_count)
    for _, _, usage in state_usages(network, design):
        links, nodes = np.maximum(links, usage.fullest(network)), np.maximum(nodes, usage.through)
    return links, nodes


def peak_supplies(network: Network, design: Design) -> Floats:
    """The most that each supply must give, in the same way."""
    each = [usage.supplied for _, _, usage in state_usages(network, design)] if network.supplies else [np.zeros(0)]
    return np.asarray(np.max(each, axis=0))
