"""Follows each route through the network, and checks what can be said of it alone."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from netdesign.problem.design import NO_SUPPLY, Design, Route
from netdesign.problem.network import ArcStatus, Network, TwoWay
from netdesign.problem.result import TOLERANCE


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
    origin, destination, handling = (
        network.origin.tolist(),
        network.destination.tolist(),
        network.handling_cost.tolist(),
    )
    opened, hubs, separate = set(design.open_arcs), set(network.hubs.tolist()), int(TwoWay.YES)
    needs_opening = (network.hub_cost > 0) | (network.hub_status == ArcStatus.CLOSED)
    shut = set(needs_opening.nonzero()[0].tolist()) - set(design.open_hubs)
    has_limits = "max_hops" in network.rules or "max_time" in network.rules
    for number, route in enumerate(design.routes):
        commodity, arcs, _ = route
        costs = [common_costs[arc] if common_costs else float(network.unit_cost[arc, commodity]) for arc in arcs]
        node, capacities, left = origin[commodity], [], list[int]()
        if route.supply != NO_SUPPLY:
            node = network.supplies[route.supply].node
            violations += _broken_supply(network, design, number, route)
        passed = [node] * (route.supply != NO_SUPPLY)
        for arc in arcs:
            tail, head, two_way = ends[arc]
            if left and node is not None and node not in (origin[commodity], destination[commodity]):
                passed.append(node)
            left.append(node)
            capacities.append(2 * arc + (node != tail and two_way == separate))
            node = head if node == tail else tail if two_way and node == head else None
        if node != destination[commodity]:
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
        if has_limits and not route.state and route.flow > 0:
            violations += _broken_limits(network, number, route, passed)
        yield Walk(route, capacities, math.fsum(costs), left, passed)


def _broken_supply(network: Network, design: Design, number: int, route: Route) -> Iterator[str]:
    supply, commodity = network.supplies[route.supply], route.commodity
    if supply.product != network.product_of(commodity):
        label = network.commodity_label(commodity)
        yield f"route {number}, {label}, starts at {network.supply_label(route.supply)}, which is another product"
    if (supply.fixed_cost or supply.status == ArcStatus.CLOSED) and route.supply not in design.open_supplies:
        yield f"route {number} starts at {network.supply_label(route.supply)}, which is not open"


def _broken_limits(network: Network, number: int, route: Route, passed: list[int]) -> Iterator[str]:
    hops, most_hops, most_time = len(route.arcs), network.max_hops[route.commodity], network.max_time[route.commodity]
    time = math.fsum([*(network.time[arc] for arc in route.arcs), *(network.handling_time[hub] for hub in passed)])
    label = network.commodity_label(route.commodity)
    if hops > most_hops:
        yield f"route {number}, {label}, has {hops} links, over its max_hops {most_hops:g}"
    if time > most_time * (1 + TOLERANCE):
        yield f"route {number}, {label}, takes {time:.12g}, over its max_time {most_time:.12g}"
