"""Reads the table `limits`."""

import math

import numpy as np

from netdesign.formats.sheets.cells import Cell, Formatted
from netdesign.formats.tables.module_terms import rows_of
from netdesign.formats.tables.schema import folded
from netdesign.formats.tables.sheet import Sheet, says_percent
from netdesign.network.errors import InputError
from netdesign.network.measures import RESERVED, Limit, checked_limit


def listed_limits(table: Sheet) -> list[Limit]:
    factor = table.options.factors.get("limits.max", 1.0)

    def most(cell: Cell) -> float | str:
        if isinstance(cell, Formatted) and "%" in cell.number_format:
            return f"{100 * factor * table.numbers.amount(cell):.15g}%"
        if cell != "" and (str(cell).endswith("%") or says_percent(table.heading("max"))):
            share = table.numbers.amount(cell.removesuffix("%").strip() if isinstance(cell, str) else cell)
            return f"{factor * share:.15g}%"
        value = math.inf if cell == "" else table.numbers.amount(cell, may_be_infinite=True)
        return value * factor if value < math.inf else value

    table.require("measure")
    table.refuse_repeats("measure", folded)
    names = table.texts("measure")
    advice = "cannot be a measure, since its columns mean something else. A budget is the measure fixed_cost"
    table.refuse(np.isin([*map(folded, names)], RESERVED), "measure", lambda row: f"{names[row]!r} {advice}")
    limits = rows_of(Limit, table.fields(["max"]) | {"max": table.each("max", most, math.inf)}, {})
    for row, limit in enumerate(limits):
        try:
            checked_limit(limit)
        except InputError as error:
            table.refuse(np.arange(table.count) == row, "", str(error))
    return limits
