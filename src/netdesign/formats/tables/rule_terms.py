"""Reads a planner's rules: the hubs' columns of `nodes`, the limits of `demands`, and the table `scenarios`."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.sheets.cells import Row
from netdesign.formats.tables.link_terms import NO, STATUSES, YES
from netdesign.formats.tables.sheet import Sheet
from netdesign.formats.text.numbers import shortened
from netdesign.problem.errors import InputError, suggestion, warn
from netdesign.problem.network import Network
from netdesign.problem.rules import DEMAND_COLUMNS, FAILURE_COLUMNS, HUB_COLUMNS, Scenario

_WORDS = {
    "hub_status": (STATUSES, "candidate, open or closed"),
    "protection": (
        dict.fromkeys(("1+1", "1 + 1", *YES), 1) | dict.fromkeys(("none", *NO), 0) | {"1+1 nodes": 2, "1 + 1 nodes": 2},
        "1+1, 1+1 nodes or none",
    ),
}


def has_deadlines(demands: Sheet) -> bool:
    return any(
        str(demands.raw(row, column)) not in ("", "inf")
        for column in ("max_time", "failure_max_time")
        for row in demands.rows
    )


def _column(sheet: Sheet, column: str, nothing: float) -> Any:
    def read(row: Row) -> float:
        value = sheet.amount(row, column, may_be_infinite=not math.isfinite(nothing), empty=nothing)
        if column.endswith("max_hops") and value < math.inf and not value.is_integer():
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


def _warn_of_weights(table: Sheet, total: float) -> None:
    """Weights may add up to anything, such as 52 weeks, but some sums and headings show that shares were meant."""
    says_share = re.search(r"%|percent|probabilit|share", table.heading("weight"), re.IGNORECASE)
    if abs(total - 100) <= 0.5 or (says_share and abs(total - 1) > 0.02):
        warn(
            f"{table.source}: the weights add up to {total:g}, so flow costs and penalties count {total:g} times. "
            "For shares that add up to 1, write 25% or 0.25"
        )


def _warn_of_day_fractions(arcs: Sheet, time: NDArray[np.float64]) -> None:
    """A spreadsheet keeps 20:00 as 0.8333, which shows once the cell is formatted as a number."""
    minutes = time * 24 * 60
    is_whole, is_short = np.abs(minutes - np.round(minutes)) < 1e-6, np.abs(time - np.round(time, 4)) < 1e-9
    in_hours = np.abs(time * 60 - np.round(time * 60)) < 1e-6
    looks_so = is_whole.all() and not is_short.all() and (time.max() < 2 or not in_hours.all())
    if looks_so and all(arcs.hours(row, "time") is None for row in arcs.rows):
        warn(
            f"{arcs.source}: times such as {time[~is_short][0]:.4f} look like a spreadsheet's fractions of a day. "
            "If max_time is in hours, format them as [h]:mm, or multiply them by 24"
        )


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
    terms |= {name: _column(demands, name, math.nan) for name in FAILURE_COLUMNS if name in demands.columns}
    for name, nothing in HUB_COLUMNS.items():
        if nodes is not None and name in nodes.columns:
            terms[name] = np.append(
                _column(nodes, name, nothing), np.full(max(network.node_count - len(nodes.rows), 0), nothing)
            )
    listed = _listed_scenarios(sheets["scenarios"]) if "scenarios" in sheets else {}
    names = demands.each(partial(_scenario, demands, listed), "") if "scenario" in demands.columns else []
    if any(sheet.faults for sheet in sheets.values()):
        return network
    if listed and not any(names):
        warn(f"{sheets['scenarios'].source}: no demand names a scenario, so each scenario has all of them")
    if listed:
        _warn_of_weights(sheets["scenarios"], sum(listed.values()))
    if has_deadlines(demands):
        _warn_of_day_fractions(sheets["arcs"], network.time)
    if len({name.casefold() for name in names}) < len(set(names)):
        warn(f"{demands.source}: some scenarios' names differ only in case, and are taken as different scenarios")
    if has_deadlines(demands) and not network.time.any():
        warn(f"{demands.source}: there is a max_time, but no arc has a time")
    if not terms and not names and not listed:
        return network
    return replace(network, **terms, scenario=tuple(names), scenarios=tuple(map(Scenario._make, listed.items())))
