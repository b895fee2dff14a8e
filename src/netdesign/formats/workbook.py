"""An `.xlsx` workbook with one sheet a table."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

from netdesign.formats.files import read_bytes, write_bytes
from netdesign.formats.sheet import (
    HEADER_SEARCH,
    LAYOUTS,
    TABLE_NAMES,
    Cell,
    Output,
    Row,
    Sheet,
    folded,
    make_sheet,
    missing_columns,
    no_header,
)
from netdesign.formats.text import ReadOptions
from netdesign.problem import limits
from netdesign.problem.errors import InputError

MOST_ROWS = 1_048_576
MOST_COLUMNS = 256


class _Page(NamedTuple):
    """A sheet's rows, and what is wrong with each cell (by row and column) that has no usable value."""

    title: str
    rows: list[Row]
    faults: dict[tuple[int, int], str]


def read_workbook(path: Path, options: ReadOptions) -> dict[str, Sheet]:
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl skips
            pages = _pages(path, data)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"{path}: not a readable .xlsx workbook ({type(error).__name__}: {error})") from None
    return {table: _sheet(f"{path}, sheet {page.title}", table, page, options) for table, page in pages.items()}


def _pages(path: Path, data: bytes) -> dict[str, _Page]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_FILE_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {limits.MAX_FILE_BYTES // 2**20} MB")
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    pages: dict[str, _Page] = {}
    for title in values.sheetnames:
        if table := TABLE_NAMES.get(folded(title.lower().removesuffix(".csv"))):
            if table in pages:
                raise InputError(f"{path}: both the sheets {pages[table].title} and {title} could be the {table}")
            pages[table] = page = _Page(title, [], {})
            page.rows.extend(_rows(values[title], formulas[title], page.faults))
    for table in ("arcs", "demands"):
        if table not in pages:
            raise InputError(f"{path}: there is no sheet called {table}; it has {', '.join(values.sheetnames)}")
    return pages


def _rows(values: Any, formulas: Any, faults: dict[tuple[int, int], str]) -> Iterator[Row]:
    values.reset_dimensions()  # some programs state a wrong size
    formulas.reset_dimensions()
    for number, cells, sources in zip(range(1, MOST_ROWS + 1), values.iter_rows(), formulas.iter_rows(), strict=False):
        row: list[Cell] = []
        for column, (cell, source) in enumerate(zip(cells[:MOST_COLUMNS], sources, strict=False)):
            if cell.data_type == "e":
                faults[number, column] = f"the cell shows the error {cell.value}"
            elif cell.data_type == "d":
                faults[number, column] = f"the cell holds a date ({cell.value}); format it as text or as a number"
            elif cell.value is None and source.data_type == "f" and cell.data_type != "str":
                faults[number, column] = "the formula has no stored value; open the workbook and save it again"
            is_number = type(cell.value) in (int, float)
            row.append(float(cell.value) if is_number else "" if cell.value is None else str(cell.value))
        if row:
            yield Row(number, row)


def _sheet(source: str, table: str, page: _Page, options: ReadOptions) -> Sheet:
    layout = LAYOUTS[table]
    for position, header in enumerate(page.rows[:HEADER_SEARCH]):
        if not missing_columns(layout, header.cells):
            sheet = make_sheet(
                source, "row", layout, header, page.rows[position + 1 :], options.decimal, point_is_usual=False
            )
            names = {column: name for name, column in sheet.columns.items()}
            for (number, column), fault in page.faults.items():
                if number > header.number and column in names:
                    raise InputError(f"{source}, row {number}, {names[column]}: {fault}")
            return sheet
    raise no_header(source, layout, page.rows[:HEADER_SEARCH], "row")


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
    return cell
