"""A design in a planner's terms: sites, sourcing, next stops, measures, and costs by stage and by product.

Each table is empty where it does not apply. Distances are straight lines, in km or in the unit of x and y.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from netdesign.formats.results.figures import DesignFigures, Record, named_modules
from netdesign.formats.sheets.cells import Cell
from netdesign.network.design import Unserved
from netdesign.network.geography import distance
from netdesign.network.legs import is_early
from netdesign.network.measure_checks import has_unit_part
from netdesign.network.network import Network


def _lengths(network: Network) -> list[float] | None:
    if (places := network.coordinates) is None or not np.isfinite(places).all():
        return None
    return list(distance(places[network.tail], places[network.head], network.geographic).tolist())


def sites(figures: DesignFigures) -> Iterator[Record]:
    network = figures.network
    for node in (
        sorted(figures.design.open_hubs, key=lambda node: network.type_of(node))
        if network.node_type or network.hub_modules
        else ()
    ):
        record: Record = {"node": node, "name": network.node_name(node), "type": network.type_of(node)}
        record |= {"size": named_modules(figures.sizes[node]), "through": float(figures.usage.through[node])}
        record |= {"peak_through": float(figures.peak_through[node]), "capacity": float(figures.hub_capacity[node])}
        fixed = float(network.hub_cost[node]) + sum(count * kind.cost for kind, count in figures.sizes[node])
        yield record | {"fixed_cost": fixed, "handling_cost": figures.handling[node]}


def supplies(figures: DesignFigures) -> Iterator[Record]:
    network = figures.network
    for at in sorted({*figures.design.open_supplies, *np.flatnonzero(figures.usage.supplied).tolist()}):
        supply = network.supplies[at]
        record: Record = {"supply": at, "node": network.node_name(supply.node), "product": supply.product}
        record |= {"supplied": float(figures.usage.supplied[at]), "capacity": supply.capacity}
        yield record | {"fixed_cost": supply.fixed_cost, "flow_cost": figures.supply_costs[at]}


def _normal_routes(
    figures: DesignFigures, early_too: bool = False
) -> Iterator[tuple[int, str, float, list[int], tuple[int, ...], float]]:
    """Each normal route's commodity, scenario, flow, nodes, arcs and cost. One that ends in stock delivers no flow."""
    network = figures.network
    for route, record in zip(figures.design.routes, figures.routes, strict=True):
        if not route.state and route.flow > 0 and (early_too or not is_early(route)):
            nodes = network.nodes_along(network.start_of(route), route.arcs) or []
            yield (
                route.commodity,
                route.scenario,
                0.0 if is_early(route) else route.flow,
                nodes,
                route.arcs,
                float(record["flow_cost"]),
            )


def sourcing(figures: DesignFigures) -> Iterator[Record]:
    """The site from which each customer gets its demand, which is itself if it has its own supply."""
    network, served = figures.network, defaultdict[tuple[int, int, int, str], list[float]](lambda: [0.0, 0.0])
    if not (network.supplies or network.single_source.any()):
        return
    for _, scenario, flow, nodes, arcs, cost in _normal_routes(figures):
        totals = served[nodes[-1], nodes[-2:][0], arcs[-1] if arcs else -1, scenario]
        totals[:] = totals[0] + flow, totals[1] + cost
    lengths = _lengths(network)
    for (customer, site, arc, scenario), (flow, cost) in sorted(served.items()):
        record: Record = {"node": customer, "customer": network.node_name(customer)}
        record["served_from"] = network.node_name(site)
        record |= {"scenario": scenario} if len(network.scenarios) > 1 else {}
        yield record | {"flow": flow, "flow_cost": cost} | ({"distance": lengths[arc] * (arc >= 0)} if lengths else {})


def next_stops(figures: DesignFigures) -> Iterator[Record]:
    """The load plan: where each site sends the flow for each destination. Flow counts with the scenarios' weights."""
    network, sent = figures.network, defaultdict[tuple[int, int, int, int], float](float)
    for commodity, scenario, flow, nodes, arcs, _ in _normal_routes(figures) if network.one_next_stop.any() else ():
        for here, there, arc in zip(nodes, nodes[1:], arcs, strict=False):
            sent[here, nodes[-1], there, arc] += flow * figures.weight(commodity, scenario)
    for (*nodes, arc), flow in sorted(sent.items()):
        names: Record = dict(zip(("site", "destination", "next_stop"), map(network.node_name, nodes), strict=True))
        yield names | {"arc": arc, "flow": flow}


def measures(figures: DesignFigures) -> Iterator[Record]:
    """With scenarios, a measure that counts flow has a row for each, after that with the weights."""
    network = figures.network
    left = {
        name: math.fsum(own.amount for own in figures.design.unserved if _is_in(network, own, name))
        for name, _ in network.routed_scenarios
    }
    served = {name: float(network.demand[network.commodities_in(name)].sum()) - amount for name, amount in left.items()}
    for limit in network.limits:
        total, share = figures.verdict.measures[limit.measure], limit.percent
        most: Cell = limit.max if share is None else math.inf if network.scenarios else share / 100 * served[""]
        record: Record = {"measure": limit.measure}
        record |= {"scenario": ""} if network.scenarios else {}
        record |= {"total": total, "min": limit.min or "", "max": "" if most == math.inf else most}
        yield record | {"price": limit.price or "", "cost": limit.price * total}
        if network.scenarios and (share is not None or has_unit_part(network, limit.measure)):
            for name, own in figures.verdict.scenario_measures[limit.measure].items():
                most = "" if share is None else share / 100 * served.get(name, served.get("", 0.0))
                yield record | {"scenario": name, "total": own, "min": "", "max": most, "price": "", "cost": ""}


def _is_in(network: Network, unserved: Unserved, scenario: str) -> bool:
    own = unserved.scenario or "".join(network.scenario[unserved.commodity : unserved.commodity + 1])
    return not scenario or own in ("", scenario)


def stage_costs(figures: DesignFigures) -> Iterator[Record]:
    """A stage is the supply, a type of site, or the links from one type to another. The rows add up to the total."""
    network, lengths = figures.network, _lengths(figures.network)
    if not network.node_type:
        return
    stages = defaultdict[str, list[float]](lambda: [0.0] * 4)

    def count(stage: str, *amounts: float) -> None:
        stages[stage] = [total + amount for total, amount in zip(stages[stage], (*amounts, 0.0), strict=False)]

    for own in supplies(figures):
        count("supply", *(float(own[key]) for key in ("supplied", "fixed_cost", "flow_cost")))
    for own in sites(figures):
        amounts = (float(own[key]) for key in ("through", "fixed_cost", "handling_cost"))
        count(str(own["type"] or "other sites"), *amounts)
    for link in figures.described:
        start, end = (network.type_of(end[link.arc]) or "other" for end in (network.tail, network.head))
        hauled = link.load * lengths[link.arc] if lengths else 0.0
        count(f"{start} to {end}", link.load, link.fixed_cost, figures.link_costs[link.arc], hauled)
    if figures.verdict.penalty_cost:
        count("penalties", 0.0, 0.0, figures.verdict.penalty_cost)
    fixed_costs, flow_costs = figures.costs().values()
    for kind in ("opening and closing", "stock", *(kind for kind in fixed_costs if kind.startswith("price of"))):
        if any(costs := (fixed_costs.get(kind, 0.0), flow_costs.get(kind, 0.0))):
            count(kind, 0.0, *costs)
    for stage, (flow, fixed, flowing, hauled) in stages.items():
        record: Record = {"stage": stage, "flow": flow or ""}
        record |= {"fixed_cost": fixed, "flow_cost": flowing, "cost": fixed + flowing}
        yield record | ({"mean_distance": hauled / flow if hauled else ""} if lengths else {})


def product_costs(figures: DesignFigures) -> Iterator[Record]:
    """What each product's supply, handling and transport cost. Fixed costs belong to no product."""
    network, totals = figures.network, defaultdict[str, list[float]](lambda: [0.0, 0.0])
    for commodity, scenario, flow, _, _, cost in _normal_routes(figures, early_too=True) if network.product else ():
        own = totals[network.product[commodity]]
        own[:] = own[0] + flow * figures.weight(commodity, scenario), own[1] + cost
    for product, (flow, cost) in sorted(totals.items()):
        yield {"product": product, "served": flow, "flow_cost": cost, "cost_a_unit": cost / flow if flow else 0.0}


TABLES: dict[str, Callable[[DesignFigures], Iterator[Record]]] = {
    "hubs_opened": sites,
    "supplies_used": supplies,
    "sourcing": sourcing,
    "next_stops": next_stops,
    "measures": measures,
    "cost_by_stage": stage_costs,
    "cost_by_product": product_costs,
}
