"""A network, or a design on it, as tables."""

from collections.abc import Sequence

import numpy as np

from netdesign.formats.cells import Cell, Output
from netdesign.problem.errors import InputError
from netdesign.problem.network import ArcStatus, Network
from netdesign.problem.result import Result
from netdesign.problem.verifier import Verdict, verify


def _table(name: str, columns: dict[str, Sequence[Cell] | None]) -> Output:
    present = {heading: cells for heading, cells in columns.items() if cells is not None}
    return Output(name, list(present), list(zip(*present.values(), strict=True)))


def _unique_names(names: Sequence[str], count: int, prefix: str) -> list[str]:
    if len(set(names) - {""}) == count:
        return list(names)
    return [f"{names[position] if names else ''} {prefix}{position + 1}".strip() for position in range(count)]


def network_tables(network: Network) -> list[Output]:
    nodes = [network.node_name(node) for node in range(network.node_count)]
    arc_names, commodity_names = list(network.arc_names), list(network.commodity_names)
    unit_cost, extra = network.unit_cost, []
    if unit_cost.ndim == 2:
        arc_names = _unique_names(arc_names, network.arc_count, "a")
        commodity_names = _unique_names(commodity_names, network.commodity_count, "k")
        unit_cost = np.nan_to_num(unit_cost.min(axis=1, initial=np.inf), posinf=0.0)
        others = np.argwhere(network.unit_cost != unit_cost[:, None]).tolist()
        rows = [(arc_names[arc], commodity_names[owner], network.unit_cost[arc, owner]) for arc, owner in others]
        extra.append(Output("unit_costs", ("arc", "commodity", "unit_cost"), rows))
    places: dict[str, Sequence[Cell] | None] = {"name": nodes}
    if network.coordinates is not None:
        for axis, values in zip(
            ("longitude", "latitude") if network.geographic else "xy", network.coordinates.T, strict=True
        ):
            places[axis] = ["" if np.isnan(value) else value for value in values.tolist()]
    arcs: dict[str, Sequence[Cell] | None] = {
        "name": arc_names or None,
        "from": [nodes[node] for node in network.tail],
        "to": [nodes[node] for node in network.head],
        "fixed_cost": network.fixed_cost.tolist(),
        "unit_cost": unit_cost.tolist(),
        "capacity": network.capacity.tolist(),
        "status": [ArcStatus(status).name.lower() for status in network.status] if network.status.any() else None,
    }
    demands: dict[str, Sequence[Cell] | None] = {
        "name": commodity_names or None,
        "origin": [nodes[node] for node in network.origin],
        "destination": [nodes[node] for node in network.destination],
        "demand": network.demand.tolist(),
    }
    return [_table("arcs", arcs), _table("demands", demands), _table("nodes", places), *extra]


def verified(network: Network, result: Result) -> Verdict:
    """No table or page shows a design that does not pass the verifier."""
    verdict = verify(network, result)
    if not verdict.ok:
        raise InputError(f"the result is not a design of this network: {verdict.violations[0]}")
    return verdict


def design_tables(network: Network, result: Result) -> list[Output]:
    """The tables `summary`, `open_links` and `routes`."""
    verdict = verified(network, result)
    assert result.design is not None
    costs = np.broadcast_to(network.unit_cost.T, (network.commodity_count, network.arc_count))
    flow_cost = dict.fromkeys(result.open_arcs, 0.0)
    routes: list[Sequence[Cell]] = []
    for commodity, arcs, flow in result.routes:
        for arc in arcs:
            flow_cost[arc] += flow * costs[commodity, arc]
        origin, destination, name = network.commodity_key(commodity)
        path = " > ".join([origin, *(network.node_name(network.head[arc]) for arc in arcs)])
        cost = flow * float(costs[commodity, list(arcs)].sum())
        demand = float(network.demand[commodity])
        routes.append((commodity, name, origin, destination, demand, flow, cost, path, " ".join(map(str, arcs))))
    links: list[Sequence[Cell]] = []
    for arc, load in sorted(result.design.loads().items()):
        start, end, name = network.arc_key(arc)
        capacity, fixed_cost = float(network.capacity[arc]), float(network.fixed_cost[arc])
        used = load / capacity if capacity else 0.0
        links.append((arc, name, start, end, load, capacity, used, fixed_cost, float(flow_cost[arc])))
    summary: list[Sequence[Cell]] = [
        ("variant", str(result.variant)),
        ("method", result.method),
        ("status", result.status),
        ("total_cost", verdict.objective),
        ("fixed_cost", verdict.fixed_cost),
        ("flow_cost", verdict.flow_cost),
        ("lower_bound", "" if result.lower_bound is None else result.lower_bound),
    ]
    link_header = ("arc", "name", "from", "to", "load", "capacity", "utilisation", "fixed_cost", "flow_cost")
    route_header = ("commodity", "name", "origin", "destination", "demand", "flow", "flow_cost", "path", "arcs")
    return [
        Output("summary", ("item", "value"), summary),
        Output("open_links", link_header, links),
        Output("routes", route_header, routes),
    ]
