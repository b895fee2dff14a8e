"""Writes tables as an `.xlsx` workbook."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from netdesign.formats.sheets.cells import Cell, Output
from netdesign.formats.sheets.worksheet import MOST_ROWS
from netdesign.formats.text.files import write_bytes
from netdesign.network.errors import InputError

IDENTIFIERS = ("arc", "commodity", "node", "module", "position")
HEADING_FONT, HEADING_FILL = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="2F5475")
LONGEST_TEXT = 32_767
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
NARROWEST, WIDEST, MEASURED_ROWS = 11, 100, 200


def _number_format(heading: str, cells: list[Cell]) -> str:
    numbers = [cell for cell in cells if not isinstance(cell, str) and math.isfinite(cell)]
    if heading == "utilisation" or heading in IDENTIFIERS:
        return "0" if heading in IDENTIFIERS else "0%"
    if max(map(abs, numbers), default=0) < 0.1:
        return "General"
    return "#,##0" if all(float(number).is_integer() for number in numbers) else "#,##0.00"


def _heading(sheet: Any, text: str, note: str | None) -> Any:
    cell = _cell(sheet, text)
    cell.font, cell.fill = HEADING_FONT, HEADING_FILL
    cell.comment = note and Comment(note, "netdesign", height=110, width=340)
    return cell


def _write_sheet(sheet: Any, table: Output, rounded: bool, notes: Mapping[str, str]) -> None:
    sheet.freeze_panes, formats = "A2", []
    for position, heading in enumerate(table.header):
        cells = [row[position] for row in table.rows]
        longest = max(len(cell) for cell in [heading, *cells[:MEASURED_ROWS]] if isinstance(cell, str))
        sheet.column_dimensions[get_column_letter(position + 1)].width = min(max(longest + 4, NARROWEST), WIDEST)
        formats.append(_number_format(heading, cells) if rounded else "General")
    sheet.append([_heading(sheet, text, notes.get(f"{table.name}.{text}")) for text in table.header])
    for row in table.rows:
        written = [_cell(sheet, value) for value in row]
        for cell, number_format in zip(written, formats, strict=True) if rounded else ():
            if cell is not None and cell.data_type == "n":
                cell.number_format = number_format
        sheet.append(written)


def write_workbook(
    tables: Sequence[Output], path: Path, rounded: bool = False, notes: Mapping[str, str] | None = None
) -> None:
    """With `rounded`, numbers show two decimals at most, and keep all. `notes` are for headings, by `TABLE.COLUMN`."""
    for table in tables:
        if len(table.rows) >= MOST_ROWS:
            raise InputError(f"{path}: {table.name} has more rows than a sheet can hold; write a folder of CSV files")
        for number, row in enumerate([table.header, *table.rows], start=1):
            if any(isinstance(cell, str) and len(_escaped(cell)) > LONGEST_TEXT for cell in row):
                raise InputError(
                    f"{path}: row {number} of {table.name} has a text of more than the {LONGEST_TEXT:,} characters "
                    "that a cell can hold; shorten it, or write a folder of CSV files"
                )
    workbook = openpyxl.Workbook(write_only=True)
    for table in tables:
        _write_sheet(workbook.create_sheet(table.name), table, rounded, notes or {})
    data = io.BytesIO()
    workbook.save(data)
    write_bytes(path, data.getvalue())


def _escaped(text: str) -> str:
    """Escapes, as Excel does, what XML cannot hold and an underscore that would look like the start of an escape."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _cell(sheet: Any, value: Cell) -> Any:
    if value == "":
        return None
    is_number = not isinstance(value, str) and math.isfinite(value)
    # Given a float, openpyxl would write only 16 of the 17 digits that it can need.
    text = repr(float(value)).removesuffix(".0") if is_number else _escaped(str(value))
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "n" if is_number else "s"  # text stays text, also if it starts with "="
    if text.startswith("#"):
        cell.quotePrefix = True  # so that it does not start a comment
    return cell
