"""Writes tables as an `.xlsx` workbook."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

from netdesign.formats.cells import Cell, Output
from netdesign.formats.files import write_bytes
from netdesign.formats.worksheet import MOST_ROWS
from netdesign.problem.errors import InputError


def write_workbook(tables: Sequence[Output], path: Path) -> None:
    for table in tables:
        if len(table.rows) >= MOST_ROWS:
            raise InputError(f"{path}: {table.name} has more rows than a sheet can hold; write a folder of CSV files")
    workbook = openpyxl.Workbook(write_only=True)
    for table in tables:
        sheet = workbook.create_sheet(table.name)
        sheet.freeze_panes = "A2"
        for letter in "ABCDEFGHIJ":
            sheet.column_dimensions[letter].width = 16
        for row in [table.header, *table.rows]:
            sheet.append([_cell(sheet, value) for value in row])
    data = io.BytesIO()
    workbook.save(data)
    write_bytes(path, data.getvalue())


def _cell(sheet: Any, value: Cell) -> Any:
    if value == "":
        return None
    is_number = not isinstance(value, str) and math.isfinite(value)
    # Given a float, openpyxl would write only 16 of the 17 digits that it can need.
    text = repr(float(value)).removesuffix(".0") if is_number else ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value))
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "n" if is_number else "s"  # text stays text, also if it starts with "="
    if text.startswith("#"):
        cell.quotePrefix = True  # so that it does not start a comment
    return cell
