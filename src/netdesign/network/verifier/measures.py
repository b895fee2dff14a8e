"""Adds up each measure, and checks it against its limits."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from netdesign.network.design import NO_SUPPLY, Design
from netdesign.network.measures import Limit
from netdesign.network.network import Network
from netdesign.network.result import TOLERANCE
from netdesign.network.verifier.purchase import purchase_cost
from netdesign.network.verifier.routes import Walk


class Total(NamedTuple):
    """A measure's part from what is opened and bought, and its part from the flow: weighted, and by scenario."""

    bought: float
    flowing: float
    flowing_in: dict[str, float]


def _bought(network: Network, design: Design, walks: list[Walk], name: str) -> float:
    """A hub or a supply that costs nothing is open as soon as a route of any state uses it."""
    hubs = {*design.open_hubs, *(node for walk in walks if walk.route.flow > 0 for node in walk.passed)}
    supplies = {*design.open_supplies, *(walk.route.supply for walk in walks if walk.route.flow > 0)} - {NO_SUPPLY}
    on_hubs, on_links = network.measured("hub", name) + network.counted_hubs(name), network.measured("fixed", name)
    parts = [*(on_hubs[node] for node in hubs), *(on_links[arc] + (name == "links") for arc in design.open_arcs)]
    parts += [network.supplies[supply].amounts.get(f"fixed_{name}", 0.0) for supply in supplies]
    parts += [count * network.kinds[arc][kind].amounts.get(name, 0.0) for arc, kind, count in design.modules]
    parts += [count * network.hub_kinds[node][kind].amounts.get(name, 0.0) for node, kind, count in design.hub_modules]
    return math.fsum([*parts, purchase_cost(network, design) if name == "fixed_cost" else 0.0])


def _flowing(network: Network, walks: list[Walk], name: str, scenario: str) -> float:
    on_links, on_hubs = network.measured("unit", name), network.measured("handling", name)
    on_supplies = [*(supply.amounts.get(f"unit_{name}", 0.0) for supply in network.supplies), 0.0]
    if not (on_links.any() or on_hubs.any() or any(on_supplies)):
        return 0.0
    on_links = np.broadcast_to(on_links.reshape(network.arc_count, -1), (network.arc_count, network.commodity_count))
    belongs, parts = network.commodities_in(scenario).tolist(), []
    for walk in walks:
        route = walk.route
        if not route.state and belongs[route.commodity] and route.scenario in ("", scenario):
            each = sum(on_links[arc, route.commodity] for arc in route.arcs) + sum(
                on_hubs[node] for node in walk.passed
            )
            parts.append(route.flow * (each + on_supplies[route.supply]))
    return math.fsum(parts)


def measure_totals(network: Network, design: Design, walks: list[Walk], change_cost: float = 0.0) -> dict[str, Total]:
    scenarios, totals = network.scenarios or network.routed_scenarios, {}
    for name in (limit.measure for limit in network.limits):
        flowing = {scenario: _flowing(network, walks, name, scenario) for scenario, _ in scenarios}
        weighted = math.fsum(weight * flowing[scenario] for scenario, weight in scenarios)
        bought = _bought(network, design, walks, name) + (change_cost if name == "fixed_cost" else 0.0)
        totals[name] = Total(bought, weighted, flowing)
    return totals


def limit_violations(
    network: Network, limits: Iterable[Limit], totals: Mapping[str, Total], served: Mapping[str, float]
) -> Iterator[str]:
    """`served` has the demand that is served in each scenario."""
    for limit in limits:
        bought, flowing, flowing_in = totals[limit.measure]
        if (total := bought + flowing) < limit.min * (1 - TOLERANCE):
            yield f"the measure {limit.measure} is {total:.12g}, under its min {limit.min:.12g}"
        if limit.percent is None:
            if total > float(limit.max) * (1 + TOLERANCE):
                yield f"the measure {limit.measure} is {total:.12g}, over its max {limit.max:.12g}"
            continue
        for scenario, amount in served.items():
            share, wanted = limit.percent / 100, network.demand[network.commodities_in(scenario)].sum()
            if (total := bought + flowing_in[scenario]) > share * (amount + TOLERANCE * wanted):
                most = f"{limit.max} of the {amount:.12g} that is served"
                where = f"in the scenario {scenario}, " if scenario else ""
                yield f"{where}the measure {limit.measure} is {total:.12g}, over its max of {most}"
