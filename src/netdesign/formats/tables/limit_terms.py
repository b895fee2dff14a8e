"""Reads the table `limits`, and the twins of the cost columns that count its measures."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from netdesign.formats.sheets.cells import Formatted, Row
from netdesign.formats.tables.schema import folded
from netdesign.formats.tables.sheet import Sheet
from netdesign.formats.text.numbers import shortened
from netdesign.problem.errors import InputError
from netdesign.problem.measure_checks import limit_fault
from netdesign.problem.measures import RESERVED, Limit, checked_limit, with_maxima
from netdesign.problem.network import Network


def _most(table: Sheet, row: Row) -> float | str:
    cell = table.cell(row, "max")
    if isinstance(cell, Formatted) and "%" in cell.number_format:
        return f"{100 * table.amount(row, 'max'):.15g}%"
    if isinstance(cell, str) and cell.endswith("%") and len(cell) > 1:
        return f"{table.numbers.amount(cell[:-1].strip(), table.place(row, 'max')):.15g}%"
    return table.amount(row, "max", may_be_infinite=True, empty=math.inf)


def listed_limits(table: Sheet | None) -> dict[int, Limit]:
    """The limits by the numbers of their rows."""
    limits: dict[int, Limit] = {}

    def read(table: Sheet, row: Row) -> None:
        name, place = table.text(row, "measure"), table.place(row, "measure")
        for number in (number for number, known in limits.items() if folded(known.measure) == folded(name)):
            raise InputError(f"{place}: {shortened(name)!r} is already in {table.origin.unit} {number}")
        if folded(name) in RESERVED:
            budget = " A budget is the measure fixed_cost" * (folded(name) == "cost")
            raise InputError(f"{place}: {name!r} cannot be a measure, since its columns mean something else.{budget}")
        given = name, _most(table, row), table.amount(row, "min", empty=0.0), table.amount(row, "price", empty=0.0)
        try:
            limits[row.number] = checked_limit(given)
        except InputError as error:
            raise InputError(f"{table.origin.place(row.number)}: {error}") from None

    if table is not None:
        table.each(lambda row: read(table, row), None)
    return limits


def _twins(sheet: Sheet | None) -> dict[str, np.ndarray]:
    names = [] if sheet is None else [name for name in sheet.schema.twins if name in sheet.columns]
    return {name: sheet.amounts(name, empty=0.0) for name in names if sheet and not name.startswith("module_")}


def with_limits(
    network: Network, sheets: Mapping[str, Sheet], listed: Mapping[int, Limit], maxima: Mapping[str, float | str]
) -> Network:
    """`maxima` take the place of the table's. A measure whose columns are all empty is 0, and so is no fault."""
    if not (limits := with_maxima(tuple(listed.values()), maxima)):
        return network
    amounts, by_supply = _twins(sheets["arcs"]), _twins(sheets.get("supplies"))
    amounts |= {
        name: np.pad(own, (0, network.node_count - len(own))) for name, own in _twins(sheets.get("nodes")).items()
    }
    for limit in limits:
        twins = {f"{kind}{limit.measure}" for kind in ("", "module_", "unit_", "fixed_")}
        if any(twins.intersection(sheet.schema.twins, sheet.columns) for sheet in sheets.values()):
            amounts.setdefault(f"fixed_{limit.measure}", np.zeros(network.arc_count))
    supplies = tuple(
        supply._replace(amounts={name: column[at] for name, column in by_supply.items()})
        for at, supply in enumerate(network.supplies)
    )
    network = replace(network, supplies=supplies, amounts=amounts)
    rows = {limit.measure: number for number, limit in listed.items()}
    for limit in limits:
        if (cause := limit_fault(network, limit)) and limit.measure in rows:
            sheets["limits"].faults.append(
                (rows[limit.measure], f"{sheets['limits'].origin.place(rows[limit.measure])}: {cause}")
            )
    return network if any(sheet.faults for sheet in sheets.values()) else replace(network, limits=limits)
