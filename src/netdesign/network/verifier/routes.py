"""Follows each route through the network, and checks what can be said of it alone."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.network.design import NO_SUPPLY, Design, Leg, Route
from netdesign.network.legs import passes_its_end
from netdesign.network.network import ArcStatus, Network, TwoWay
from netdesign.network.result import TOLERANCE
from netdesign.network.rules import FAILURE_COLUMNS


class Walk(NamedTuple):
    """A route with the capacities that it draws on, and the cost of a unit on it.

    Capacity `2 a` is that of arc `a`, `2 a + 1` that of its way back if it has its own, and `-1 - v` that of hub `v`.
    The supplies follow the hubs. `left` has the node that each arc leaves, and `passed` those that it passes through.
    """

    route: Route
    capacities: list[int]
    unit_cost: float
    left: list[int]
    passed: list[int]


def follow_routes(network: Network, design: Design, violations: list[str]) -> Iterator[Walk]:
    used = sorted({arc for route in design.routes for arc in route.arcs})
    columns = (network.tail, network.head, network.two_way)
    ends = dict(zip(used, zip(*(column[used].tolist() for column in columns), strict=True), strict=True))
    common_costs = dict(zip(used, network.unit_cost[used].tolist(), strict=True)) if network.unit_cost.ndim == 1 else {}
    origin = np.where(network.is_supplied, -1, network.origin).tolist()
    destination, handling = network.destination.tolist(), network.handling_cost.tolist()
    opened, hubs, separate = set(design.open_arcs), set(network.hubs.tolist()), int(TwoWay.YES)
    needs_opening = (network.hub_cost > 0) | (network.hub_status == ArcStatus.CLOSED)
    shut = set(needs_opening.nonzero()[0].tolist()) - set(design.open_hubs)
    normal, standby = route_limits(network, is_standby=False), route_limits(network, is_standby=True)
    for number, route in enumerate(design.routes):
        commodity, arcs = route.commodity, route.arcs
        costs = [common_costs[arc] if common_costs else float(network.unit_cost[arc, commodity]) for arc in arcs]
        node, capacities, left = origin[commodity], [], list[int]()
        if route.supply != NO_SUPPLY:
            node = network.supplies[route.supply].node
            violations += _broken_supply(network, design, number, route)
        ends_at = destination[commodity]
        if isinstance(route, Leg):  # its whole route is known to be a path, and may come by its destination early
            node, ends_at = route.start, -1
        passed = [node] * (route.supply != NO_SUPPLY)
        for arc in arcs:
            tail, head, two_way = ends[arc]
            if left and node is not None and node not in (origin[commodity], ends_at):
                passed.append(node)
            left.append(node)
            capacities.append(2 * arc + (node != tail and two_way == separate))
            node = head if node == tail else tail if two_way and node == head else None
        passed += [node] if passes_its_end(route) else []
        if node != ends_at and not isinstance(route, Leg):
            label = network.commodity_label(commodity)
            violations.append(f"route {number} is not a path for commodity {commodity}, {label}")
        for arc, cost in zip(arcs, costs, strict=True):
            if arc not in opened:
                violations.append(f"route {number} uses arc {arc}, {network.arc_label(arc)}, which is not open")
            if cost == math.inf:
                violations.append(f"route {number} uses arc {arc}, from which commodity {commodity} is barred")
        for hub in filter(hubs.__contains__, passed):
            capacities.append(-1 - hub)
            costs.append(handling[hub])
            if hub in shut:
                violations.append(f"route {number} passes through the hub {network.node_name(hub)}, which is not open")
        if route.supply != NO_SUPPLY:
            capacities.append(-1 - network.node_count - route.supply)
            costs.append(network.supplies[route.supply].unit_cost)
        if (limits := standby if route.state else normal) and route.flow > 0:
            label = network.commodity_label(commodity)
            violations += (f"route {number}, {label}, {text}" for text in excesses(network, limits, route, passed))
        yield Walk(route, capacities, math.fsum(costs), left, passed)


def _broken_supply(network: Network, design: Design, number: int, route: Route) -> Iterator[str]:
    supply, commodity = network.supplies[route.supply], route.commodity
    if supply.product != network.product_of(commodity):
        label = network.commodity_label(commodity)
        yield f"route {number}, {label}, starts at {network.supply_label(route.supply)}, which is another product"
    if network.origin[commodity] not in (-1, supply.node):
        label = network.commodity_label(commodity)
        yield f"route {number}, {label}, starts at {network.supply_label(route.supply)}, which is not at its origin"
    if (supply.fixed_cost or supply.status == ArcStatus.CLOSED) and route.supply not in design.open_supplies:
        yield f"route {number} starts at {network.supply_label(route.supply)}, which is not open"


def route_limits(network: Network, is_standby: bool) -> list[tuple[str, list[float]]]:
    """The name and the values of the limit on hops and of that on time; or nothing, if no demand has either."""
    limits = []
    for name, normal in FAILURE_COLUMNS.items():
        is_replaced = is_standby and not np.isnan(getattr(network, name)).all()
        limits.append((name, network.after_failure(name)) if is_replaced else (normal, getattr(network, normal)))
    return [(name, most.tolist()) for name, most in limits] if any(np.isfinite(own[1]).any() for own in limits) else []


def excesses(network: Network, limits: list[tuple[str, list[float]]], route: Route, passed: list[int]) -> Iterator[str]:
    (hop_name, most_hops), (time_name, most_time) = ((name, most[route.commodity]) for name, most in limits)
    time = math.fsum([*(network.time[arc] for arc in route.arcs), *(network.handling_time[hub] for hub in passed)])
    if len(route.arcs) > most_hops:
        yield f"has {len(route.arcs)} links, over its {hop_name} {most_hops:g}"
    if time > most_time * (1 + TOLERANCE):
        yield f"takes {time:.12g}, over its {time_name} {most_time:.12g}"
