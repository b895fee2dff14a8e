"""A design's cost as the lines of a planner's account. Each has one meaning, and together they are the objective."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from netdesign.network.design import NO_SUPPLY
from netdesign.network.legs import passes_its_end
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.usage import routes_by_state, usage_of

TRANSPORT = "transport"
_ORDER = ("production", TRANSPORT, "handling", "sites", "opening", "stock", "price", "penalties")


def stage_of(network: Network, arc: int) -> str:
    """The line that holds all of a link's costs: fixed, for its modules, for its flow, and its tariff."""
    start, end = map(network.type_of, network.ends(arc)[:2])
    return f"{TRANSPORT}, {start or 'other'} to {end or 'other'}" if network.node_type else TRANSPORT


def in_order(names: Iterable[str]) -> list[str]:
    """The stages of transport keep their order, which is that of the flow."""
    return sorted(
        dict.fromkeys(names), key=lambda name: next((at for at, own in enumerate(_ORDER) if name.startswith(own)), 99)
    )


def _tidy(lines: Mapping[str, float]) -> dict[str, float]:
    return {name: float(lines[name]) for name in in_order(lines) if lines[name]}


def _flow_costs(
    network: Network, result: Result, links: defaultdict[int, float], lines: defaultdict[str, float]
) -> None:
    assert result.design is not None
    has_handling, rates = bool(network.handling_cost.any()), defaultdict(list)
    for rate in network.rates:
        rates[rate.arc].append(rate)
    for name, weight in network.scenarios or network.routed_scenarios:
        for route in (
            routes := routes_by_state(network, result.design, name if len(network.scenarios) > 1 else "")[""]
        ):
            paid = weight * route.flow
            costs = network.unit_cost if network.unit_cost.ndim == 1 else network.unit_cost[:, route.commodity]
            for arc in route.arcs if paid else ():
                links[arc] += paid * costs.item(arc)
            if route.supply != NO_SUPPLY:
                lines["production"] += paid * network.supplies[route.supply].unit_cost
            if has_handling and (nodes := network.nodes_along(network.start_of(route), route.arcs)):
                passed = (
                    nodes[: route.supply != NO_SUPPLY] + nodes[1:-1] + (nodes[-1:] if passes_its_end(route) else [])
                )
                lines["handling"] += paid * sum(map(network.handling_cost.item, passed))
        for loads in usage_of(network, routes)[:2] if rates else ():
            for arc in (arc for arc in rates if loads[arc]):
                links[arc] += weight * min(own.unit_cost * max(loads[arc], own.min_quantity) for own in rates[arc])


def design_lines(network: Network, result: Result) -> dict[str, float]:
    """For a result that has its costs, and no periods."""
    links, lines = defaultdict[int, float](float), defaultdict[str, float](float)
    _flow_costs(network, result, links, lines)
    for arc in result.open_arcs:
        links[arc] += network.fixed_cost.item(arc)
    for arc, module, count in result.modules:
        links[arc] += count * network.kinds[arc][module].cost
    for arc, cost in links.items():
        lines[stage_of(network, arc)] += cost
    lines["production"] += sum(network.supplies[at].fixed_cost for at in result.open_supplies)
    lines["sites"] += sum(map(network.hub_cost.item, result.open_hubs))
    lines["sites"] += sum(count * network.hub_kinds[node][size].cost for node, size, count in result.hub_modules)
    lines |= {"opening and closing": result.change_cost, "stock": result.holding_cost, "penalties": result.penalty_cost}
    return _tidy(
        lines | {f"price of {own.measure}": own.price * result.measures.get(own.measure, 0.0) for own in network.limits}
    )


def plan_lines(network: Network, periods: Iterable[Result]) -> dict[str, float]:
    """The sum of these periods' lines, with their weights."""
    lines = defaultdict[str, float](float)
    for own in periods:
        for name, cost in own.cost_lines.items():
            lines[name] += own.weight * cost
        for limit in network.total_limits:
            lines[f"price of {limit.measure}"] += own.weight * limit.price * own.measures.get(limit.measure, 0.0)
    return _tidy(lines)
