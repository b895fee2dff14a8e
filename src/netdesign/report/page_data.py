"""What the page's script needs, as compact lists. Positions are those of the network."""

import math
from typing import Any

import numpy as np

from netdesign.formats.results.figures import DesignFigures, named_modules
from netdesign.problem.design import BACKUP, failure_of
from netdesign.problem.network import Network
from netdesign.problem.rules import survive_text, survived
from netdesign.problem.stress import Stress
from netdesign.problem.usage import capacities
from netdesign.report.drawing import HEIGHT, WIDTH, Drawing, bends
from netdesign.report.words import loss_words

MOST_FAILURE_HOPS = 250_000
"""With more, the routes for failures are left out, to keep the page small."""
_STATES = {"": -1, BACKUP: -2}


def _numbers(values: Any) -> list[float | None]:
    """Seven digits, and None for no limit."""
    rounded = (float(f"{value:.7g}") for value in np.asarray(values, float).tolist())
    return [None if math.isinf(value) else int(value) if value.is_integer() else value for value in rounded]


def state_number(network: Network, state: str) -> int:
    """The failures are numbered as the links, then the nodes, and then the risks."""
    if (failure := failure_of(state)) is None:
        return _STATES[state]
    if failure.kind == "risks":
        return network.arc_count + network.node_count + list(network.links_at_risk).index(failure.risk)
    return failure.position + network.arc_count * (failure.kind == "hubs")


def network_data(network: Network, drawing: Drawing) -> dict[str, Any]:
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
        },
        "scenarios": [scenario.name for scenario in network.scenarios] if len(network.scenarios) > 1 else [],
        "risks": list(network.links_at_risk.items()),
        "survives": [],
        "open": [],
        "routes": [],
        "unserved": [],
        "hubs": [],
        "changes": {},
        "losses": {},
    }


def design_data(figures: DesignFigures, stress: Stress | None) -> dict[str, Any]:
    """A route is its commodity, flow, cost, state, scenario, arcs and any supply's node. The scenario -1 is all."""
    network, design = figures.network, figures.design
    position = {
        scenario.name: number for number, scenario in enumerate(network.scenarios) if len(network.scenarios) > 1
    }

    def scenario(commodity: int, name: str) -> int:
        return position.get(name or "".join(network.scenario[commodity : commodity + 1]), -1)

    has_failures = sum(len(route.arcs) for route in design.routes if route.state not in _STATES) <= MOST_FAILURE_HOPS
    flows = _numbers([route.flow for route in design.routes])
    costs = _numbers([route["flow_cost"] for route in figures.routes])
    numbers = {state: state_number(network, state) for state in {route.state for route in design.routes}}
    routes = [
        [
            route.commodity,
            flow,
            cost,
            numbers[route.state],
            scenario(route.commodity, route.scenario),
            route.arcs,
            *[network.start_of(route)] * (route.supply >= 0),
        ]
        for route, flow, cost in zip(design.routes, flows, costs, strict=True)
        if has_failures or route.state in _STATES
    ]
    links, capacity = figures.described, _numbers(capacities(network, design))
    return {
        "open": [
            [link.arc, capacity[link.arc], *_numbers([link.fixed_cost]), named_modules(figures.bought[link.arc])]
            for link in links
        ],
        "routes": routes,
        "unserved": [
            [commodity, *_numbers([amount]), scenario(commodity, name)] for commodity, amount, name in design.unserved
        ],
        "hubs": [[node, *_numbers([figures.hub_capacity[node]])] for node in design.open_hubs],
        "losses": {f"{loss.kind}:{loss.position}": loss_words(loss) for loss in stress.losses} if stress else {},
        "survives": survived(survive_text(network.survive, figures.result.survive)) * has_failures,
    }
