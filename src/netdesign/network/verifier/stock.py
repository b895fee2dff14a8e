"""Checks the routes that wait as stock, and what waits at each site."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

from netdesign.network.design import NO_SUPPLY, Design, Leg, Route
from netdesign.network.legs import legs_of, passes_its_end
from netdesign.network.network import Network
from netdesign.network.result import TOLERANCE
from netdesign.network.verifier.routes import Walk


def malformed_waits(network: Network, design: Design, due: int) -> Iterator[str]:
    """`design` is that of the period `due`, and is well formed otherwise."""
    for number, route in enumerate(design.routes):
        if not route.periods:
            continue
        if route.supply == NO_SUPPLY or route.state or not network.periods:
            yield f"route {number} waits, but only what comes from a supply can, in the normal state of a plan"
        elif len(route.periods) != 1 + len(route.arcs) or route.periods[0] < 0:
            yield f"route {number} must have a period for its start and for each arc"
        elif [*route.periods, due] != sorted([*route.periods, due]):
            yield f"route {number} goes back in time, or arrives late"
        elif (network.nodes_along(network.start_of(route), route.arcs) or [-1])[-1] != network.destination[
            route.commodity
        ]:
            yield f"route {number} is not a path for {network.commodity_label(route.commodity)}"


def too_long(network: Network, route: Route, due: int) -> Iterator[str]:
    """Hops and time add up over the periods. Waiting takes none."""
    most_hops, most_time, times = network.max_hops[route.commodity], network.max_time[route.commodity], []
    for period, leg in enumerate(legs_of(network, route, due), route.periods[0]) if most_time < math.inf else ():
        terms, nodes = network.period_networks[period], network.nodes_along(leg.start, leg.arcs) or []
        passed = nodes[:1] * (leg.supply != NO_SUPPLY) + nodes[1:-1] + nodes[-1:] * passes_its_end(leg)
        times += [*terms.time[list(leg.arcs)], *terms.handling_time[passed]]
    if len(route.arcs) > most_hops or math.fsum(times) > most_time * (1 + TOLERANCE):
        yield f"a route of {network.commodity_label(route.commodity)} that waits is over its max_hops or max_time"


def stock_of(walks: list[Walk]) -> dict[int, float]:
    """What stays at each node until the next period."""
    stock = defaultdict[int, float](float)
    for route in (walk.route for walk in walks):
        if isinstance(route, Leg) and not route.is_delivered:
            stock[route.end] += route.flow
    return stock


def holding_cost(network: Network, stock: dict[int, float]) -> float:
    costs = (amount * network.holding_cost[node] for node, amount in stock.items())
    return math.fsum(cost for cost in costs if cost < math.inf)


def storage_violations(network: Network, stock: dict[int, float]) -> Iterator[str]:
    for node, amount in sorted(stock.items()):
        if not network.holds_stock[node] or network.holding_cost[node] == math.inf:
            yield f"{amount:.12g} waits at {network.node_name(node)}, which holds no stock"
        elif amount > network.storage[node] * (1 + TOLERANCE):
            yield f"{amount:.12g} waits at {network.node_name(node)}, over its storage {network.storage[node]:.12g}"


def shut_stores(network: Network, design: Design, hubs: Collection[int]) -> Iterator[str]:
    """Stock on its way needs the hub open until it leaves."""
    legs = (own for own in design.routes if isinstance(own, Leg) and own.flow > 0 and own.supply == NO_SUPPLY)
    for node in sorted({leg.start for leg in legs if leg.arcs or leg.goes_on}.intersection(hubs) - {*design.open_hubs}):
        yield f"stock on its way is at the hub {network.node_name(node)}, which is not open"
