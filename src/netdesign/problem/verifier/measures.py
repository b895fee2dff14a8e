"""Adds up each measure, and checks it against its limits."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from netdesign.problem.design import NO_SUPPLY, Design
from netdesign.problem.network import Network
from netdesign.problem.result import TOLERANCE
from netdesign.problem.verifier.purchase import purchase_cost
from netdesign.problem.verifier.routes import Walk


class Total(NamedTuple):
    """A measure's part from what is opened and bought, and its part from the flow."""

    bought: float
    flowing: float


def _bought(network: Network, design: Design, walks: list[Walk], name: str) -> float:
    """A hub or a supply that costs nothing is open as soon as a route of any state uses it."""
    hubs = {*design.open_hubs, *(node for walk in walks if walk.route.flow > 0 for node in walk.passed)}
    supplies = {*design.open_supplies, *(walk.route.supply for walk in walks if walk.route.flow > 0)} - {NO_SUPPLY}
    on_hubs, on_links = network.twin("hub", name) + network.counted_hubs(name), network.twin("fixed", name)
    parts = [*(on_hubs[node] for node in hubs), *(on_links[arc] + (name == "links") for arc in design.open_arcs)]
    parts += [network.supplies[supply].amounts.get(f"fixed_{name}", 0.0) for supply in supplies]
    parts += [count * network.kinds[arc][kind].amounts.get(name, 0.0) for arc, kind, count in design.modules]
    parts += [count * network.hub_kinds[node][kind].amounts.get(name, 0.0) for node, kind, count in design.hub_modules]
    return math.fsum([*parts, purchase_cost(network, design) if name == "fixed_cost" else 0.0])


def _flowing(network: Network, walks: list[Walk], name: str) -> float:
    on_links, on_hubs = network.twin("unit", name), network.twin("handling", name)
    on_supplies = [*(supply.amounts.get(f"unit_{name}", 0.0) for supply in network.supplies), 0.0]
    if not (on_links.any() or on_hubs.any() or any(on_supplies)):
        return 0.0
    parts = []
    for scenario, weight in network.scenarios or network.routed_scenarios:
        belongs = network.commodities_in(scenario).tolist()
        for walk in walks:
            route = walk.route
            if not route.state and belongs[route.commodity] and route.scenario in ("", scenario):
                each = sum(on_links[arc] for arc in route.arcs) + sum(on_hubs[node] for node in walk.passed)
                parts.append(weight * route.flow * (each + on_supplies[route.supply]))
    return math.fsum(parts)


def measure_totals(network: Network, design: Design, walks: list[Walk]) -> dict[str, Total]:
    names = (limit.measure for limit in network.limits)
    return {name: Total(_bought(network, design, walks, name), _flowing(network, walks, name)) for name in names}


def limit_violations(network: Network, totals: Mapping[str, Total]) -> Iterator[str]:
    for limit in network.limits:
        total, most = sum(totals[limit.measure]), network.most_of(limit)
        if total > most * (1 + TOLERANCE):
            yield f"the measure {limit.measure} is {total:.12g}, over its max {most:.12g}"
        if total < limit.min * (1 - TOLERANCE):
            yield f"the measure {limit.measure} is {total:.12g}, under its min {limit.min:.12g}"
