"""What the page's script needs, as compact lists. Positions are those of the network."""

import math
from typing import Any

import numpy as np

from netdesign.formats.results.figures import DesignFigures, named_modules
from netdesign.network.design import BACKUP, Leg, Route, failure_of
from netdesign.network.legs import is_early, passes_its_end
from netdesign.network.links import describe_sites
from netdesign.network.network import Network
from netdesign.network.rules import survive_text, survived
from netdesign.network.stress import Stress
from netdesign.network.times import time_text
from netdesign.network.usage import capacities
from netdesign.report.drawing import HEIGHT, WIDTH, Drawing, bends
from netdesign.report.words import loss_words

MOST_FAILURE_HOPS = 250_000
"""With more, the routes for failures are left out, to keep the page small."""
_STATES = {"": -1, BACKUP: -2}


def _numbers(values: Any, digits: int = 7) -> list[float | None]:
    """None stands for no limit."""
    rounded = (float(f"{value:.{digits}g}") for value in np.asarray(values, float).tolist())
    return [None if math.isinf(value) else int(value) if value.is_integer() else value for value in rounded]


def state_number(network: Network, state: str) -> int:
    """The failures are numbered as the links, then the nodes, and then the risks."""
    if (failure := failure_of(state)) is None:
        return _STATES[state]
    if failure.kind == "risks":
        return network.arc_count + network.node_count + list(network.links_at_risk).index(failure.risk)
    return failure.position + network.arc_count * (failure.kind == "hubs")


def _positions(network: Network) -> dict[str, int]:
    return {own.name: number for number, own in enumerate(network.scenarios) if len(network.scenarios) > 1}


def network_data(network: Network, drawing: Drawing, arc_count: int) -> dict[str, Any]:
    """On a comparison, the network has links after its own `arc_count`, which are only drawn."""
    position, tariffs = _positions(network), dict[int, list[Any]]()
    for rate in network.rates:
        tariffs.setdefault(rate.arc, []).append(rate[1:])
    names = [network.node_name(node) for node in range(network.node_count)]
    return {
        "frame": {"width": WIDTH, "height": HEIGHT, "degrees": drawing.degrees, "equator": drawing.equator},
        "nodes": {
            "name": names,
            "x": drawing.points[:, 0].round(2).tolist(),
            "y": drawing.points[:, 1].round(2).tolist(),
        },
        "links": {
            "tail": network.tail.tolist(),
            "head": network.head.tolist(),
            "twoWay": network.two_way.tolist(),
            "bend": bends(network),
            "name": network.arc_names,
        },
        "demands": {
            "origin": network.origin.tolist(),
            "destination": network.destination.tolist(),
            "amount": _numbers(network.demand),
            "name": network.commodity_names,
            "product": network.product,
            "scenario": [position.get(name, -1) for name in network.scenario],
            "period": network.period_numbers.tolist() if network.period else [],
        },
        "scenarios": [scenario.name for scenario in network.scenarios] if len(network.scenarios) > 1 else [],
        "weights": _numbers([scenario.weight for scenario in network.scenarios]),
        "firstNode": arc_count,
        "risks": list(network.links_at_risk.items()),
        "periods": [name for name, _ in network.periods],
        "tariffs": tariffs,
        "currency": network.currency,
        "unit": network.unit,
        "designs": [
            {name: [] for name in ("survives", "open", "routes", "times", "unserved", "hubs", "supplies")}
            | {name: {} for name in ("changes", "losses", "handling", "peaks")}
        ],
    }


def _unit_costs(network: Network, route: Route) -> list[float]:
    """What a unit pays on each of the route's links."""
    costs = network.unit_cost if network.unit_cost.ndim == 1 else network.unit_cost[:, route.commodity]
    return list(map(costs.item, route.arcs))


def _times(network: Network, route: Route) -> list[str]:
    """When it leaves each node, and when it arrives at the last."""
    arrival = [route.times[-1] + network.time.item(route.arcs[-1])] if route.arcs else []
    return [time_text(network.time_zero, time) for time in (*route.times, *arrival)]


def _peaks(figures: DesignFigures) -> dict[str, list[Any]]:
    """For each link and hub, the most that it holds, and the scenario and the state of that."""
    network, position, peaks = figures.network, _positions(figures.network), {}
    for kind, loads, states in (
        ("link", figures.peak, figures.link_peak_states),
        ("hub", figures.peak_through, figures.hub_peak_states),
    ):
        for at in np.flatnonzero(loads).tolist() if network.rules or figures.result.survive != "none" else ():
            scenario, state = states[at]
            peaks[f"{kind}:{at}"] = [*_numbers([loads[at]]), position.get(scenario, 0), state_number(network, state)]
    return peaks


def design_data(figures: DesignFigures, stress: Stress | None) -> dict[str, Any]:
    """A route is its commodity, flow, state, scenario, arcs, its supply or -1, and its own unit costs if it has any.

    A leg also has its start, whether it passes through its end, and whether it stays there.
    The scenario -1 is all. No cost holds a weight.
    """
    network, design, position = figures.network, figures.design, _positions(figures.network)

    def scenario(commodity: int, name: str) -> int:
        return position.get(name or "".join(network.scenario[commodity : commodity + 1]), -1)

    has_failures = sum(len(route.arcs) for route in design.routes if route.state not in _STATES) <= MOST_FAILURE_HOPS
    flows = _numbers([route.flow for route in design.routes], 10)
    numbers = {state: state_number(network, state) for state in {route.state for route in design.routes}}
    routes = []
    for route, flow in zip(design.routes, flows, strict=True):
        if has_failures or route.state in _STATES:
            state = numbers[route.state], scenario(route.commodity, route.scenario)
            costs: list[Any] = [_unit_costs(network, route)] if network.unit_cost.ndim == 2 and not route.state else []
            if isinstance(route, Leg):
                costs = [*(costs or [None]), [route.start, passes_its_end(route), is_early(route)]]
            routes.append([route.commodity, flow, *state, route.arcs, route.supply, *costs])
    capacity = _numbers(capacities(network, design))
    unit_cost = network.unit_cost if network.unit_cost.ndim == 1 else np.zeros(network.arc_count)
    hub_cost = {site.node: site.fixed_cost for site in describe_sites(network, design, figures.usage)}
    return {
        "open": [
            [own.arc, capacity[own.arc], own.fixed_cost, unit_cost[own.arc], named_modules(figures.bought[own.arc])]
            for own in figures.described
        ],
        "routes": routes,
        "times": [_times(network, route) for route in design.routes] if network.is_timed else [],
        "unserved": [
            [commodity, *_numbers([amount, amount and network.penalty[commodity]], 10), scenario(commodity, name)]
            for commodity, amount, name in design.unserved
        ],
        "hubs": [
            [node, *_numbers([figures.hub_capacity[node]]), cost, named_modules(figures.sizes[node])]
            for node, cost in hub_cost.items()
        ],
        "handling": {node: network.handling_cost[node] for node in np.flatnonzero(network.handling_cost).tolist()},
        "supplies": [
            [own.node, own.product, own.unit_cost, own.fixed_cost if at in design.open_supplies else 0]
            for at, own in enumerate(network.supplies)
        ],
        "peaks": _peaks(figures),
        "changes": {},
        "losses": {f"{loss.kind}:{loss.position}": loss_words(loss) for loss in stress.losses} if stress else {},
        "survives": survived(survive_text(network.survive, figures.result.survive)) * has_failures,
    }
