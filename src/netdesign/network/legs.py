"""Cuts the routes that wait as stock into what each period has of them."""

from collections.abc import Iterator
from dataclasses import replace

from netdesign.network.design import NO_SUPPLY, Design, Leg, Route
from netdesign.network.network import Network


def legs_of(network: Network, route: Route, due: int) -> Iterator[Leg]:
    """One for each period from the route's first to that in which it is `due`. Its arcs must join up."""
    (first, *periods), done = route.periods, 0
    nodes = network.nodes_along(network.supplies[route.supply].node, route.arcs)
    assert nodes is not None
    for period in range(first, due + 1):
        end, supply = done + periods.count(period), route.supply if period == first else NO_SUPPLY
        leg = Leg(route.commodity, route.arcs[done:end], route.flow, route.state, route.scenario, supply)
        leg.whole, leg.start, leg.end = route, nodes[done], nodes[end]
        leg.is_delivered, leg.goes_on, done = period == due, end < len(periods), end
        yield leg


def in_legs(network: Network, plan: Design) -> list[Design]:
    """Each period's design, with all that moves or waits in it as its routes."""
    routes: list[list[Route]] = [[] for _ in plan.periods]
    for due, design in enumerate(plan.periods):
        for route in design.routes:
            for period, leg in enumerate(legs_of(network, route, due), route.periods[0]) if route.periods else ():
                routes[period].append(leg)
            if not route.periods:
                routes[due].append(route)
    return [replace(design, routes=tuple(own)) for design, own in zip(plan.periods, routes, strict=True)] or [plan]


def is_early(route: Route) -> bool:
    """Whether it ends in stock."""
    return isinstance(route, Leg) and not route.is_delivered


def passes_its_end(route: Route) -> bool:
    """Stock on its way passes through the hub in the period of its arrival."""
    return isinstance(route, Leg) and route.goes_on and bool(route.arcs)
