"""One worksheet's cells as a person sees them, with what openpyxl's fast reader leaves out: merged and hidden cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from openpyxl.utils.cell import range_boundaries

from netdesign.formats.cells import Cell, Formatted, Literal, Row, Unusable

MOST_ROWS = 1_048_576
_TAG = re.compile(rb"<(?:\w+:)?(row|col|mergeCell)\s([^<>]*)>")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)["']""")
_SAVE_AGAIN = "open the workbook in a spreadsheet program and save it again"


@dataclass
class Worksheet:
    """Rows count from 1 and columns from 0. `stale` has the cells whose stored results may be out of date."""

    rows: list[Row] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    stale: list[tuple[int, int]] = field(default_factory=list)


def read_worksheet(values: Any, formulas: Any, xml: bytes, uncalculated: bool) -> Worksheet:
    """`values` and `formulas` are openpyxl's two views of the sheet. An `uncalculated` workbook says that it is."""
    sheet = Worksheet()
    sheet.rows.extend(_rows(values, formulas, uncalculated, sheet.stale))
    number = 0
    for tag in _TAG.finditer(xml):
        given = {name.decode(): value.decode() for name, value in _ATTRIBUTE.findall(tag[2])}
        hidden = given.get("hidden") in ("1", "true")
        if tag[1] == b"row":
            number = int(given.get("r", number + 1))
            sheet.hidden_rows.update([number] * hidden)
        elif tag[1] == b"mergeCell":
            left, top, right, bottom = range_boundaries(given["ref"])
            sheet.merged.append((range(top, bottom + 1), range(left - 1, right)))
        elif hidden:
            sheet.hidden_columns.append(range(int(given["min"]) - 1, int(given["max"])))
    return sheet


def _rows(values: Any, formulas: Any, uncalculated: bool, stale: list[tuple[int, int]]) -> Iterator[Row]:
    values.reset_dimensions()  # some programs state a wrong size
    formulas.reset_dimensions()
    for number, cells, sources in zip(range(1, MOST_ROWS + 1), values.iter_rows(), formulas.iter_rows(), strict=False):
        row = [_cell(cell, source.data_type == "f", uncalculated) for cell, source in zip(cells, sources, strict=False)]
        if uncalculated:
            stale += [(number, at) for at, source in enumerate(sources) if source.data_type == "f" and cells[at].value]
        while row and row[-1] == "":
            row.pop()
        if row:
            yield Row(number, row)


def _cell(cell: Any, is_formula: bool, uncalculated: bool) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Unusable(f"the cell shows the error {value}")
    if cell.data_type == "d":
        return Unusable(f"the cell holds a date ({value}); format it as text or as a number")
    if is_formula and value is None and cell.data_type != "str":
        return Unusable(f"the formula has no stored value; {_SAVE_AGAIN}")
    if is_formula and uncalculated and value in (0, None):  # programs that cannot calculate store 0
        return Unusable(
            f"the formula was never calculated: the workbook is marked to be calculated on opening; {_SAVE_AGAIN}"
        )
    if value is None:
        return ""
    if type(value) is not float and not (
        type(value) is int and abs(value) < 2**53
    ):  # a long identifier keeps its digits
        return Literal(value) if str(value).startswith("#") and cell.style_array.quotePrefix else str(value)
    if cell.number_format in (None, "General"):
        return float(value)
    number = Formatted(value)
    number.number_format = cell.number_format
    return number
