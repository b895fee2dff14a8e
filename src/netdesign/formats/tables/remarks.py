"""Rows that people add to a table and that are no data: comments and totals."""

import math
import re
from collections.abc import Collection

import numpy as np

from netdesign.formats.sheets.cells import Cell, Row, filled, shown_text, starts_comment
from netdesign.formats.sheets.grid import Grid
from netdesign.formats.tables.sheet import Origin, Sheet
from netdesign.formats.text.numbers import looks_like_number
from netdesign.network.names import spelling

_TOTAL = r"(grand |sub-?|sous-)?(totals?|totale|totaal|sum|suma|somme|summe|gesamt|gesamtergebnis|total général)"
_ONLY_TOTAL, _WITH_TOTAL = re.compile(rf"{_TOTAL}:?", re.IGNORECASE), re.compile(rf"\b{_TOTAL}\b", re.IGNORECASE)


def is_total_label(cell: object) -> bool:
    return _ONLY_TOTAL.fullmatch(str(cell).strip()) is not None


def _has_hash(cell: Cell) -> bool:
    return type(cell) is str and cell.lstrip().startswith("#")


def is_comment(row: Row, first_column: int = 0) -> bool:
    """It starts with `#` and a space, in the table's first column or left of it; or `#` starts its only cell."""
    start, cells = filled(row.cells[: first_column + 1]), filled(row.cells)
    return (bool(start) and starts_comment(start[0])) or (len(cells) == 1 and _has_hash(cells[0]))


def without_comments(origin: Origin, header: Row, grid: Grid) -> Grid:
    first_column = next((position for position, cell in enumerate(header.cells) if filled([cell])), 0)
    is_kept, like_data = np.ones(len(grid.numbers), bool), []
    has_hash = np.any([~is_kept, *(own.where(_has_hash) for own in grid.columns if own.contains("#"))], axis=0)
    for index in np.flatnonzero(has_hash):
        if is_comment(row := grid.row(int(index)), first_column):
            is_kept[index] = False
            if len(cells := filled(row.cells)) > 2 and any(map(looks_like_number, cells[1:])):
                like_data.append(row.number)
    if len(is_kept) and filled(grid.row(len(is_kept) - 1).cells) == ["```"]:  # the end of a table copied from Markdown
        is_kept[-1] = False
    origin.note(like_data, "looks like data, but starts with '# ', so it is a comment and is left out")
    return grid.taken(is_kept)


def settle_hashes(sheet: Sheet) -> None:
    """A name such as `#12` is data if each row starts so. Among others, it may be meant to switch its row off."""
    first = next((cells for cells in sheet.grid.columns if cells.is_filled.any()), None)
    if first is None or not first.contains("#") or not (marked := first.where(_has_hash)).any() or marked.all():
        return
    answers = {"names": "that is a name, and the row counts", "comments": "the # switches the row off"}
    if sheet.ask("hashes", marked, f"the row starts with {first.listed[marked][0]!r}", answers) == "comments":
        sheet.keep(~marked)


def _adds_up(sheet: Sheet) -> bool:
    """Whether the last row has the sum of some column."""
    trial = Sheet(sheet.origin, sheet.schema, sheet.header, sheet.grid, sheet.columns)
    amounts = (name for name, own in sheet.declared.items() if own.kind.dimension)
    columns = (np.nan_to_num(trial.amounts(name), posinf=0.0) for name in amounts)
    return any(own[-1] > 0 and math.isclose(own[:-1].sum(), own[-1], rel_tol=1e-6) for own in columns)


def drop_totals(sheet: Sheet, used: Collection[str]) -> None:
    """A total lacks a name and has a label, or is last and adds up a column. Or its name is a label such as `Total` or
    `Paris Total`, and not among the spellings that other tables have `used`. Two such ends make an arc a total.
    """

    def is_label(cell: Cell) -> bool:
        if not _WITH_TOTAL.search(name := shown_text(cell)) or spelling(name) in used:
            return False
        return is_total_label(name) or (sheet.schema.name != "nodes" and spelling(_WITH_TOTAL.sub("", name)) in used)

    names = [name for name, own in sheet.declared.items() if own.kind.names]
    keys = [name for name in names if name in sheet.schema.required] or names
    if not keys or sheet.schema.name == "limits":
        return
    if sheet.schema.name == "arcs":
        is_total = np.all([sheet.cells(name).where(is_label) for name in keys], axis=0)
    else:
        labels = {*sheet.schema.ends, *keys, "product"} - {"arc", "fleet"}
        is_total = np.any([sheet.cells(name).where(is_label) for name in labels], axis=0)
    is_nameless = ~sheet.has(*keys)
    is_lacking = np.any([~sheet.has(key) for key in keys], 0) if keys[0] in sheet.schema.required else is_nameless
    if is_lacking.any():
        for cells in sheet.grid.taken(is_lacking).columns:
            is_total[is_lacking] |= cells.where(lambda cell: _WITH_TOTAL.search(str(cell)))
        is_total[-1] |= is_nameless[-1] and not is_nameless.all() and _adds_up(sheet)
    sheet.note(is_total, "taken as a total, and left out")
    sheet.keep(~is_total)
