"""Reads a planner's rules: the hubs' columns of `nodes`, the limits of `demands`, and the table `scenarios`."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netdesign.formats.cells import Row
from netdesign.formats.link_terms import STATUSES
from netdesign.formats.numbers import shortened
from netdesign.formats.sheet import Sheet
from netdesign.problem.errors import InputError, suggestion, warn
from netdesign.problem.network import Network
from netdesign.problem.rules import DEMAND_COLUMNS, HUB_COLUMNS, Scenario

_WORDS = {
    "hub_status": (STATUSES, "candidate, open or closed"),
    "protection": ({"1+1": 1, "1 + 1": 1, "none": 0, "no": 0}, "1+1 or none"),
}


def has_deadlines(demands: Sheet) -> bool:
    return any(demands.raw(row, "max_time") != "" for row in demands.rows)


def _column(sheet: Sheet, column: str, nothing: float) -> Any:
    def read(row: Row) -> float:
        value = sheet.amount(row, column, may_be_infinite=nothing == math.inf, empty=nothing)
        if column == "max_hops" and value < math.inf and not value.is_integer():
            raise InputError(f"{sheet.place(row, column)}: {value:g} is not a whole number")
        return value

    return sheet.choices(column, *_WORDS[column]) if column in _WORDS else sheet.each(read, nothing)


def _listed_scenarios(table: Sheet) -> dict[str, float]:
    weights: dict[str, float] = {}

    def read(row: Row) -> None:
        if (name := table.text(row, "name")) in weights:
            raise InputError(f"{table.place(row, 'name')}: the scenario {shortened(name)!r} is listed twice")
        weights[name] = 0.0
        weights[name] = table.amount(row, "weight")

    table.each(read, None)
    return weights


def _scenario(demands: Sheet, listed: Mapping[str, float], row: Row) -> str:
    name = demands.text(row, "scenario", required=False)
    if name and listed and name not in listed:
        cause = f"{shortened(name)!r} is not in the table scenarios.{suggestion(name, listed)}"
        raise InputError(f"{demands.place(row, 'scenario')}: {cause}")
    return name


def with_rules(network: Network, sheets: Mapping[str, Sheet]) -> Network:
    """The nodes that the table lists come first in `network`."""
    nodes, demands = sheets.get("nodes"), sheets["demands"]
    terms: dict[str, Any] = {
        name: _column(demands, name, nothing) for name, nothing in DEMAND_COLUMNS.items() if name in demands.columns
    }
    for name, nothing in HUB_COLUMNS.items():
        if nodes is not None and name in nodes.columns:
            terms[name] = np.append(
                _column(nodes, name, nothing), np.full(network.node_count - len(nodes.rows), nothing)
            )
    listed = _listed_scenarios(sheets["scenarios"]) if "scenarios" in sheets else {}
    names = demands.each(partial(_scenario, demands, listed), "") if "scenario" in demands.columns else []
    if any(sheet.faults for sheet in sheets.values()):
        return network
    if listed and not any(names):
        warn(f"{sheets['scenarios'].source}: no demand names a scenario, so each scenario has all of them")
    if len({name.casefold() for name in names}) < len(set(names)):
        warn(f"{demands.source}: some scenarios' names differ only in case, and are taken as different scenarios")
    if has_deadlines(demands) and not network.time.any():
        warn(f"{demands.source}: there is a max_time, but no arc has a time")
    if not terms and not names and not listed:
        return network
    return replace(network, **terms, scenario=tuple(names), scenarios=tuple(map(Scenario._make, listed.items())))
