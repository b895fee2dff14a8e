"""A network as tables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.sheets.cells import Cell, Output
from netdesign.formats.tables.schema import MODULE_COLUMNS
from netdesign.problem.measures import ARC_TWINS, NODE_TWINS
from netdesign.problem.modules import HubModule, Module, ModuleChoice
from netdesign.problem.network import ArcStatus, Network, TwoWay
from netdesign.problem.rules import DEMAND_COLUMNS, FAILURE_COLUMNS, HUB_COLUMNS, SITE_COLUMNS, SPLIT_COLUMN
from netdesign.problem.supplies import Supply


def _table(name: str, columns: dict[str, Sequence[Cell] | None]) -> Output:
    present = {heading: cells for heading, cells in columns.items() if cells is not None}
    return Output(name, list(present), list(zip(*present.values(), strict=True)))


def _unique_names(names: Sequence[str], count: int, prefix: str) -> list[str]:
    if len(set(names) - {""}) == count:
        return list(names)
    return [f"{names[position] if names else ''} {prefix}{position + 1}".strip() for position in range(count)]


def _words(kind: type[IntEnum], values: NDArray[np.int64]) -> list[str] | None:
    return [kind(value).name.lower() for value in values.tolist()] if values.any() else None


def _terms(module: Module | HubModule) -> tuple[Cell, Cell, Cell]:
    return module.capacity, module.cost, module.max_count if module.max_count < math.inf else ""


def _rule_columns(network: Network, columns: Mapping[str, float]) -> dict[str, Sequence[Cell]]:
    words = {"hub_status": [status.name.lower() for status in ArcStatus], "protection": ["", "1+1", "1+1 nodes"]}
    words |= {"single_source": ["", "yes"], "one_next_stop": ["", "yes"], "split": ["no", ""]}
    return {
        name: [
            words[name][value] if name in words else "" if value == math.inf else value
            for value in getattr(network, name).tolist()
        ]
        for name in columns
        if name in network.rules
    }


def _twin_columns(network: Network, kinds: Sequence[str]) -> dict[str, Sequence[Cell]]:
    names = (f"{kind}_{limit.measure}" for limit in network.limits for kind in kinds)
    return {name: network.amounts[name].tolist() for name in names if name in network.amounts}


def _amount_columns(owners: Sequence[Module | HubModule | Supply]) -> dict[str, Sequence[Cell]]:
    names = dict.fromkeys(name for owner in owners for name in owner.amounts)
    return {name: [owner.amounts.get(name, 0.0) for owner in owners] for name in names}


def _module_table(network: Network, arc_names: Sequence[str]) -> Output:
    links, hubs = network.modules, network.hub_modules
    kinds: list[Module | HubModule] = [*links, *hubs]
    columns: dict[str, Sequence[Cell] | None] = {
        "arc": [arc_names[module.arc] for module in links] + [""] * len(hubs) if links else None,
        "node": [""] * len(links) + [network.node_name(size.node) for size in hubs] if hubs else None,
        **dict(zip(("capacity", "cost", "max_count"), zip(*map(_terms, kinds), strict=True), strict=True)),
        "name": [kind.name for kind in kinds],
        "fleet": [module.fleet for module in links] + [""] * len(hubs) if any(own.fleet for own in links) else None,
    }
    return _table("modules", columns | _amount_columns(kinds))


def _supply_chain_tables(network: Network) -> Iterator[Output]:
    if supplies := network.supplies:
        columns: dict[str, Sequence[Cell] | None] = {
            "node": [network.node_name(supply.node) for supply in supplies],
            "product": [supply.product for supply in supplies],
            "capacity": ["" if supply.capacity == math.inf else supply.capacity for supply in supplies],
            "unit_cost": [supply.unit_cost for supply in supplies],
            "fixed_cost": [supply.fixed_cost for supply in supplies],
            "status": _words(ArcStatus, np.array([supply.status for supply in supplies])),
        }
        yield _table("supplies", columns | _amount_columns(supplies))
    if network.limits:
        rows = [
            (name, "" if most == math.inf else most, least or "", price or "")
            for name, most, least, price in network.limits
        ]
        yield Output("limits", ("measure", "max", "min", "price"), rows)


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
    module_columns: dict[str, Sequence[Cell]] = {}
    in_columns = all(len(kinds) == 1 and not kinds[0].name and not kinds[0].fleet for kinds in network.kinds.values())
    in_columns &= not network.hub_modules and not any(module.amounts for module in network.modules)
    if network.modules and in_columns:
        terms = [
            _terms(network.kinds[arc][0]) if arc in network.kinds else ("",) * 3 for arc in range(network.arc_count)
        ]
        module_columns = dict(zip(MODULE_COLUMNS, zip(*terms, strict=True), strict=True))
    elif network.modules or network.hub_modules:
        arc_names = _unique_names(arc_names, network.arc_count, "a") if network.modules else arc_names
        extra.append(_module_table(network, arc_names))
    places: dict[str, Sequence[Cell] | None] = {"name": nodes}
    if network.coordinates is not None:
        for axis, values in zip(
            ("longitude", "latitude") if network.geographic else "xy", network.coordinates.T, strict=True
        ):
            places[axis] = ["" if np.isnan(value) else value for value in values.tolist()]
    places |= {"type": network.node_type or None} | _rule_columns(network, HUB_COLUMNS | SITE_COLUMNS)
    places["module_choice"] = _words(ModuleChoice, network.hub_module_choice) if network.hub_modules else None
    places |= _twin_columns(network, NODE_TWINS)
    extra += _supply_chain_tables(network)
    if network.scenarios:
        extra.append(Output("scenarios", ("name", "weight"), list(network.scenarios)))
    arcs: dict[str, Sequence[Cell] | None] = {
        "name": arc_names or None,
        "from": [nodes[node] for node in network.tail],
        "to": [nodes[node] for node in network.head],
        "fixed_cost": network.fixed_cost.tolist(),
        "unit_cost": unit_cost.tolist(),
        "capacity": network.capacity.tolist(),
        "status": _words(ArcStatus, network.status),
        "two_way": _words(TwoWay, network.two_way),
        **module_columns,
        "module_choice": _words(ModuleChoice, network.module_choice) if network.modules else None,
        "time": network.time.tolist() if network.time.any() else None,
        "risks": [";".join(names) for names in network.risks] or None,
        **_twin_columns(network, ARC_TWINS),
    }
    demands: dict[str, Sequence[Cell] | None] = {
        "name": commodity_names or None,
        "origin": [nodes[node] if node >= 0 else "" for node in network.origin],
        "destination": [nodes[node] for node in network.destination],
        "demand": network.demand.tolist(),
        "product": network.product or None,
        **_rule_columns(network, DEMAND_COLUMNS | SPLIT_COLUMN),
        "scenario": network.scenario or None,
    }
    for name in FAILURE_COLUMNS:
        if not np.isnan(limits := getattr(network, name)).all():
            demands[name] = ["" if math.isnan(most) else most for most in limits.tolist()]
    return [_table("arcs", arcs), _table("demands", demands), _table("nodes", places), *extra]
