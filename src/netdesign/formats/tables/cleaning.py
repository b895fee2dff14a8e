"""Applies the user's options to the tables that were found, and leaves out the rows that are no data."""

from collections.abc import Collection, Mapping

import numpy as np

from netdesign.formats.options import ReadOptions
from netdesign.formats.sheets.cells import shown_text
from netdesign.formats.sheets.grid import Cells
from netdesign.formats.tables.remarks import drop_totals, settle_hashes
from netdesign.formats.tables.schema import ARC_AMOUNTS, SCHEMAS, position_of
from netdesign.formats.tables.sheet import Sheet
from netdesign.network.errors import InputError, listing, suggestion
from netdesign.network.names import spelling


def apply_options(source: str, sheets: Mapping[str, Sheet], options: ReadOptions, failed: Collection[str]) -> None:
    """Checks that the named headings are there, and adds the columns that have one value."""
    for key in options.columns | options.values | options.factors:
        table, _, column = key.partition(".")
        sheet = sheets.get(table)
        if table in failed:
            continue
        if column not in (known := (sheet.schema if sheet else SCHEMAS[table]).columns):
            hint = f"{suggestion(column, known)} Its columns are {', '.join(known)}, and those of the limits' measures"
            options.does_not_fit(key, f"{source}: the table {table} has no column {column!r}.{hint}")
        elif key in options.factors and not known[column].kind.dimension:
            raise InputError(f"{source}: a factor cannot be put on {key}, which holds no numbers")
        elif key in options.columns and (not sheet or position_of(options.columns[key], sheet.header.cells) is None):
            hint = f" among {listing((str(cell) for cell in sheet.header.cells if cell != ''), 20)}" if sheet else ""
            cause = f"{key} is to be {options.columns[key]!r}, but there is no such column{hint}"
            options.does_not_fit(key, f"{source}: {cause}")
        elif key in options.values and sheet and not sheet.says(column):
            sheet.put(column, Cells.same(options.values[key], sheet.count))
        elif key in options.values:
            cause = "it is a column already, and not empty" if sheet else "there is no such table"
            options.does_not_fit(key, f"{source}: {key} is to be {options.values[key]!r} in all rows, but {cause}")


def _mark_misaligned(sheet: Sheet) -> None:
    """In a line with too many or too few cells, the values may have slipped into the wrong columns."""
    widths, width, delimiter = sheet.grid.widths, len(sheet.header.cells), sheet.origin.delimiter
    is_ragged = np.full(sheet.count, delimiter == "," and widths.min() < widths.max())
    is_long = (widths > width) & np.any([is_ragged, *(own.is_filled for own in sheet.grid.columns[width:])], axis=0)
    advice = f"a name or number that holds {delimiter!r} must be in quotes"
    sheet.refuse(is_long, "", lambda row: f"{widths[row]} cells, but the header has {width}; {advice}")
    # Beside modules, an empty cell is usual.
    if sheet.schema.name == "arcs" and "module_capacity" not in sheet.columns and sheet.says("fixed_cost", "capacity"):
        for column in sheet.columns.keys() & ARC_AMOUNTS:
            sheet.refuse(widths <= sheet.columns[column], column, "the line ends before this column")


def clean(sheets: Mapping[str, Sheet], options: ReadOptions) -> None:
    def spellings(table: str, *columns: str) -> set[str]:
        cells = (cell for column in columns if table in sheets for cell in sheets[table].cells(column).distinct)
        return {spelling(shown_text(cell)) for cell in cells}

    for table, sheet in sheets.items():
        sheet.options = options
        is_hidden = np.isin(sheet.grid.numbers, list(sheet.hidden))
        answers = {"count": "it counts like any other", "skip": "only the rows that are shown count"}
        if sheet.ask("hidden", is_hidden, "the row is hidden or filtered out", answers) == "skip":
            sheet.keep(~is_hidden)
        if not sheet.origin.is_foreign:
            settle_hashes(sheet)
        used = spellings("demands", "scenario") if table == "scenarios" else spellings("arcs", "from", "to")
        used |= spellings("demands", "period") if table == "periods" else set()
        used |= spellings("supplies", "product") if table != "supplies" else set()
        drop_totals(sheet, () if table == "arcs" else used)
        if sheet.origin.delimiter and sheet.count and not sheet.layout:
            _mark_misaligned(sheet)
