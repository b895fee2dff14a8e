"""A network as tables."""

import math
from collections.abc import Mapping, Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.sheets.cells import Cell, Output
from netdesign.formats.tables.schema import MODULE_COLUMNS
from netdesign.problem.modules import Module, ModuleChoice
from netdesign.problem.network import ArcStatus, Network, TwoWay
from netdesign.problem.rules import DEMAND_COLUMNS, HUB_COLUMNS


def _table(name: str, columns: dict[str, Sequence[Cell] | None]) -> Output:
    present = {heading: cells for heading, cells in columns.items() if cells is not None}
    return Output(name, list(present), list(zip(*present.values(), strict=True)))


def _unique_names(names: Sequence[str], count: int, prefix: str) -> list[str]:
    if len(set(names) - {""}) == count:
        return list(names)
    return [f"{names[position] if names else ''} {prefix}{position + 1}".strip() for position in range(count)]


def _words(kind: type[IntEnum], values: NDArray[np.int64]) -> list[str] | None:
    return [kind(value).name.lower() for value in values.tolist()] if values.any() else None


def _terms(module: Module) -> tuple[Cell, Cell, Cell]:
    return module.capacity, module.cost, module.max_count if module.max_count < math.inf else ""


def _rule_columns(network: Network, columns: Mapping[str, float]) -> dict[str, Sequence[Cell]]:
    words = {"hub_status": [status.name.lower() for status in ArcStatus], "protection": ["", "1+1"]}
    return {
        name: [
            words[name][value] if name in words else "" if value == math.inf else value
            for value in getattr(network, name).tolist()
        ]
        for name in columns
        if name in network.rules
    }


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
    in_columns = all(len(kinds) == 1 and not kinds[0].name for kinds in network.kinds.values())
    if network.modules and in_columns:
        terms = [
            _terms(network.kinds[arc][0]) if arc in network.kinds else ("",) * 3 for arc in range(network.arc_count)
        ]
        module_columns = dict(zip(MODULE_COLUMNS, zip(*terms, strict=True), strict=True))
    elif network.modules:
        arc_names = _unique_names(arc_names, network.arc_count, "a")
        listed = [(arc_names[module.arc], *_terms(module), module.name) for module in network.modules]
        extra.append(Output("modules", ("arc", "capacity", "cost", "max_count", "name"), listed))
    places: dict[str, Sequence[Cell] | None] = {"name": nodes}
    if network.coordinates is not None:
        for axis, values in zip(
            ("longitude", "latitude") if network.geographic else "xy", network.coordinates.T, strict=True
        ):
            places[axis] = ["" if np.isnan(value) else value for value in values.tolist()]
    places |= _rule_columns(network, HUB_COLUMNS)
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
    }
    demands: dict[str, Sequence[Cell] | None] = {
        "name": commodity_names or None,
        "origin": [nodes[node] for node in network.origin],
        "destination": [nodes[node] for node in network.destination],
        "demand": network.demand.tolist(),
        **_rule_columns(network, DEMAND_COLUMNS),
        "scenario": network.scenario or None,
    }
    return [_table("arcs", arcs), _table("demands", demands), _table("nodes", places), *extra]
