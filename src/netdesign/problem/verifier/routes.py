"""Follows each route through the network, and checks what can be said of it alone."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from netdesign.problem.design import Design, Route
from netdesign.problem.network import ArcStatus, Network, TwoWay
from netdesign.problem.result import TOLERANCE


class Walk(NamedTuple):
    """A route with the capacities that it draws on, and the cost of a unit on it.

    Capacity `2 a` is that of arc `a`, `2 a + 1` that of its way back if it has its own, and `-1 - v` that of hub `v`.
    """

    route: Route
    capacities: list[int]
    unit_cost: float


def follow_routes(network: Network, design: Design, violations: list[str]) -> Iterator[Walk]:
    tail, head, two_way = network.tail.tolist(), network.head.tolist(), network.two_way.tolist()
    origin, destination = network.origin.tolist(), network.destination.tolist()
    opened, hubs, separate = set(design.open_arcs), set(network.hubs.tolist()), int(TwoWay.YES)
    needs_opening = {node for node in hubs if network.hub_cost[node] or network.hub_status[node] == ArcStatus.CLOSED}
    shut = needs_opening - set(design.open_hubs)
    common_costs = network.unit_cost.tolist() if network.unit_cost.ndim == 1 else None
    has_limits = "max_hops" in network.rules or "max_time" in network.rules
    for number, route in enumerate(design.routes):
        commodity, arcs, _ = route
        node, capacities, passed = origin[commodity], [], []
        for arc in arcs:
            if node in hubs and node not in (origin[commodity], destination[commodity]):
                passed.append(node)
            capacities.append(2 * arc + (node != tail[arc] and two_way[arc] == separate))
            node = head[arc] if node == tail[arc] else tail[arc] if two_way[arc] and node == head[arc] else None
        if node != destination[commodity]:
            label = network.commodity_label(commodity)
            violations.append(f"route {number} is not a path for commodity {commodity}, {label}")
        costs = [common_costs[arc] if common_costs else float(network.unit_cost[arc, commodity]) for arc in arcs]
        for arc, cost in zip(arcs, costs, strict=True):
            if arc not in opened:
                violations.append(f"route {number} uses arc {arc}, {network.arc_label(arc)}, which is not open")
            if cost == math.inf:
                violations.append(f"route {number} uses arc {arc}, from which commodity {commodity} is barred")
        for hub in passed:
            capacities.append(-1 - hub)
            costs.append(float(network.handling_cost[hub]))
            if hub in shut:
                violations.append(f"route {number} passes through the hub {network.node_name(hub)}, which is not open")
        if has_limits and not route.state and route.flow > 0:
            violations += _broken_limits(network, number, route, passed)
        yield Walk(route, capacities, math.fsum(costs))


def _broken_limits(network: Network, number: int, route: Route, passed: list[int]) -> Iterator[str]:
    hops, most_hops, most_time = len(route.arcs), network.max_hops[route.commodity], network.max_time[route.commodity]
    time = math.fsum([*(network.time[arc] for arc in route.arcs), *(network.handling_time[hub] for hub in passed)])
    label = network.commodity_label(route.commodity)
    if hops > most_hops:
        yield f"route {number}, {label}, has {hops} links, over its max_hops {most_hops:g}"
    if time > most_time * (1 + TOLERANCE):
        yield f"route {number}, {label}, takes {time:.12g}, over its max_time {most_time:.12g}"
