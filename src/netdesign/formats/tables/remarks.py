"""Rows that people add to a table and that are no data: comments and totals."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress

from netdesign.formats.sheets.cells import Row, filled, starts_comment
from netdesign.formats.tables.schema import NUMERIC_COLUMNS, NUMERIC_RULES
from netdesign.formats.tables.sheet import Origin, Sheet
from netdesign.problem.errors import InputError

_TOTAL = r"(grand |sub-?|sous-)?(totals?|totale|totaal|sum|suma|somme|summe|gesamt|gesamtergebnis|total général)"
_ONLY_TOTAL, _WITH_TOTAL = re.compile(rf"{_TOTAL}:?", re.IGNORECASE), re.compile(rf"\b{_TOTAL}\b", re.IGNORECASE)
_NUMBER = re.compile(r"\W*\d[\d\W]*")


def is_total_label(cell: object) -> bool:
    return _ONLY_TOTAL.fullmatch(str(cell).strip()) is not None


def is_comment(row: Row, first_column: int = 0) -> bool:
    """It starts with `#` and a space, in the table's first column or left of it; or `#` starts its only cell."""
    start, cells = filled(row.cells[: first_column + 1]), filled(row.cells)
    if start and starts_comment(start[0]):
        return True
    return len(cells) == 1 and type(cells[0]) is str and cells[0].lstrip().startswith("#")


def without_comments(origin: Origin, header: Row, rows: Iterable[Row]) -> list[Row]:
    first_column = next((position for position, cell in enumerate(header.cells) if filled([cell])), 0)
    kept, like_data = [], []
    for row in rows:
        if not is_comment(row, first_column):
            kept.append(row)
        elif len(cells := filled(row.cells)) > 2 and any(_NUMBER.fullmatch(str(cell)) for cell in cells[1:]):
            like_data.append(row.number)
    origin.warn(like_data, "looks like data, but starts with '# ', so it is a comment and is left out")
    return kept


def drop_totals(sheet: Sheet) -> None:
    """A total has a label such as `Total` and lacks an end; or it is last, has no ends, and adds up a column."""
    ends = [end for end in sheet.schema.ends if end in sheet.columns]
    if len(ends) < 2:
        return

    def is_total(row: Row) -> bool:
        names = [sheet.raw(row, end) for end in ends]
        if sheet.schema.name == "modules" and sheet.raw(row, "node") != "":
            return False
        if len(filled(names)) > 1 or (len(sheet.schema.required) == 2 and sheet.raw(row, "destination") != ""):
            return all(map(is_total_label, filled(names)))
        if any(_WITH_TOTAL.search(str(cell)) for cell in row.cells):
            return True
        return row is sheet.rows[-1] and not filled(names) and _adds_up(sheet)

    _drop(sheet, is_total)


def _drop(sheet: Sheet, is_total: Callable[[Row], bool]) -> None:
    totals = {row.number for row in sheet.rows if is_total(row)}
    sheet.origin.warn(totals, "taken as a total, and left out")
    sheet.rows = [row for row in sheet.rows if row.number not in totals]


def _adds_up(sheet: Sheet) -> bool:
    for column in sheet.columns.keys() & {*NUMERIC_COLUMNS, *NUMERIC_RULES}:
        with suppress(InputError):
            *values, last = (sheet.amount(row, column, empty=0.0) for row in sheet.rows)
            if last > 0 and math.isclose(sum(values), last, rel_tol=1e-6):
                return True
    return False


def drop_named_totals(sheet: Sheet, used: Collection[str]) -> None:
    """In `nodes` and `scenarios`, a row called `Total` is a total, unless another table `used` that name."""

    def is_total(row: Row) -> bool:
        if (name := sheet.raw(row, "name")) != "":
            return is_total_label(name) and name not in used
        return any(map(is_total_label, row.cells)) or (row is sheet.rows[-1] and _adds_up(sheet))

    _drop(sheet, is_total)
