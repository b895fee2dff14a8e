"""Tables that are spread across their columns: a matrix of lanes or of demands, or demands by product or by period."""

import re

import numpy as np

from netdesign.formats.sheets.cells import (
    Cell,
    Row,
    Unusable,
    filled,
    is_missing,
    period_text,
    plain_text,
    shown_text,
    tidy,
)
from netdesign.formats.sheets.grid import Cells, Grid, Ints, objects
from netdesign.formats.tables.remarks import is_total_label
from netdesign.formats.tables.schema import Schema, folded, missing_columns, positions_in
from netdesign.formats.tables.sheet import Origin, Sheet, make_sheet
from netdesign.network.errors import listing, note
from netdesign.network.names import spelling

MATRIX, BY_PRODUCT, BY_PERIOD = "a matrix", "a column for each product", "a column for each period"
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_PART = rf"(\d{{1,4}}|{_MONTH}|(q|quarter|h|w|wk|cw|week|m|month|p|t|period|y|fy|year|day)[ _]?\d{{1,4}})"
_PERIOD = re.compile(rf"{_PART}([-/. ]+{_PART}){{0,2}}", re.IGNORECASE)
_ENDS_DOWN = re.compile(r"\W*(to|destinations?)\W+(from|origins?)\b.*", re.IGNORECASE)


def _is_node(cell: Cell, schema: Schema) -> bool:
    return any(spelling(tidy(text)) in schema.nodes for text in (shown_text(cell), plain_text(cell)))


def _corner(schema: Schema, header: Row) -> int:
    """The position of the column that holds the rows' labels: left of the first node or product in the header."""
    first = next(position for position, cell in enumerate(header.cells) if filled([cell]))
    is_label = _is_node(header.cells[first], schema) or folded(header.cells[first]) in schema.products
    return first - 1 if is_label else first


def _period_columns(schema: Schema, header: Row) -> dict[int, str]:
    """The headings that are in the table periods, or without that table look like a period, by their positions."""
    texts = (
        re.sub(r"(?i)^(demand|volume|quantity)[ _]|\s*[(\[].*", "", tidy(str(period_text(cell))))
        for cell in header.cells
    )
    return {
        at: text
        for at, text in enumerate(texts)
        if (spelling(text) in schema.periods if schema.periods else _PERIOD.fullmatch(text))
    }


def _is_by_period(schema: Schema, header: Row) -> bool:
    """Numbers that are nodes too head a matrix, unless another heading says what the rows are."""
    periods, missing = _period_columns(schema, header), missing_columns(schema, header.cells)
    if (
        "demand" not in missing
        or "origin" in missing
        or len(periods) < (1 if schema.periods else 2)
        or not min(periods)
    ):
        return False
    if not schema.periods and "destination" in missing and _is_node(header.cells[0], schema):
        return False
    named = positions_in(schema, header.cells).keys()
    is_named = len(named) > 1 or ("destination" in named and len(schema.periods) > 0)
    return is_named or (
        not all(_is_node(header.cells[at], schema) for at in periods)
        and ("destination" in named or not any(_is_node(header.cells[at], schema) for at in periods))
    )


def layout_of(schema: Schema, header: Row) -> str:
    """A matrix has a corner that is no node, and then mostly nodes. A list without its header starts with a node."""
    if schema.name not in ("arcs", "demands") or not filled(header.cells):
        return ""
    if schema.name == "demands" and _is_by_period(schema, header):
        return BY_PERIOD
    corner, missing = _corner(schema, header), missing_columns(schema, header.cells)
    labels = [cell for cell in filled(header.cells[corner + 1 :]) if not is_total_label(cell)]
    if schema.name == "demands" and any(folded(cell) in schema.products for cell in labels):
        return BY_PRODUCT if "demand" in missing and (corner >= 0 or "destination" not in missing) else ""
    known = sum(_is_node(cell, schema) for cell in labels)
    least = (0.5 if schema.name == "arcs" else 0.7) * min(len(labels), len(schema.nodes))
    return MATRIX if corner >= 0 and known and known >= least - 0.1 else ""


def _melted(header: Row, grid: Grid, positions: list[int]) -> tuple[Ints, Cells, Cells]:
    """Row by row, each cell in these columns that holds something: its row, its heading and itself."""
    parts = [grid.column(at) for at in positions]
    is_given = [cells.where(lambda cell: not is_missing(cell) and cell not in ("x", "X")) for cells in parts]
    rows, across = np.nonzero(np.reshape(is_given, (len(parts), len(grid.numbers))).T)
    starts = np.cumsum([0, *(len(cells.distinct) for cells in parts)])
    codes = np.reshape([cells.codes for cells in parts], (len(parts), len(grid.numbers)))[across, rows].astype(int)
    values = Cells(np.concatenate([objects([]), *(cells.distinct for cells in parts)]), starts[across] + codes)
    labels = (header.cells[at] if at < len(header.cells) else "" for at in positions)
    headings = objects(tidy(cell) if type(cell) is str else cell for cell in labels)
    return rows, Cells(headings, across).taken(every := np.arange(len(rows))), values.taken(every)


def _matrix(origin: Origin, schema: Schema, header: Row, grid: Grid) -> Sheet:
    def is_total(label: Cell) -> bool:
        return is_total_label(label) and not _is_node(label, schema)

    corner, positions, left_out = _corner(schema, header), [], []
    labels = [*header.cells, *[""] * len(grid.columns)]
    for at in range(corner + 1, len(grid.columns)):
        has_numbers = any(not isinstance(cell, str) or re.search(r"\d", cell) for cell in grid.column(at).distinct)
        if _is_node(labels[at], schema) or (has_numbers and not is_total(labels[at])):
            positions.append(at)
        elif filled([labels[at]]):
            left_out.append(str(labels[at]).strip())
    if left_out:
        note(f"{origin.source}: totals, and text in columns that are no nodes, are left out: {listing(left_out)}")
    origin.note(grid.numbers[totals := grid.column(corner).where(is_total)], "taken as a total, and left out")
    rows, across, values = _melted(header, grid := grid.taken(~totals), positions)
    down = grid.column(corner).taken(rows)
    names = ["from", "to", "unit_cost"] if schema.name == "arcs" else ["origin", "destination", "demand"]
    are_products = all(folded(cell) in schema.products and not _is_node(cell, schema) for cell in down.distinct)
    if _ENDS_DOWN.fullmatch(title := str(header.cells[corner])):
        names[:2] = names[1::-1]
    elif schema.name == "demands" and are_products:
        names[0] = "product"
    listed = Grid(grid.numbers[rows], np.full(len(rows), 3), [down, across, values])
    columns = {name: position for position, name in enumerate(names)}
    header = Row(header.number, ["rows", "columns", title or "cells"])
    return Sheet(origin._replace(delimiter=""), schema, header, listed, columns, MATRIX)


def _spread(origin: Origin, schema: Schema, header: Row, grid: Grid, column: str, labels: dict[int, str]) -> Sheet:
    """The demands, whose headings in these positions are the `labels` of the column."""
    rows, headings, values = _melted(header, grid, list(labels))
    others = Row(header.number, ["" if at in labels else cell for at, cell in enumerate(header.cells)])
    columns = [grid.column(None if at in labels else at).taken(rows) for at in range(len(grid.columns))]
    sheet = make_sheet(origin, schema, others, Grid(grid.numbers[rows], grid.widths[rows], columns))
    sheet.columns.setdefault("destination", _corner(schema, header))
    label = {tidy(str(header.cells[at])): text for at, text in labels.items()}
    sheet.put(column, headings.mapped(lambda heading: label[tidy(str(heading))]))
    sheet.put("demand", values)
    units = headings.mapped(lambda own: "" if isinstance(own, Unusable) else "".join(re.findall(r"[(\[].*", str(own))))
    if column == "product" or any(units.distinct):
        sheet.put("unit", units)
    sheet.layout, sheet.periods = (BY_PRODUCT, ()) if column == "product" else (BY_PERIOD, list(labels.values()))
    return sheet


def sheet_of(origin: Origin, schema: Schema, header: Row, grid: Grid) -> Sheet:
    """The table under a header of any layout, as a list."""
    if not missing_columns(schema, header.cells):
        return make_sheet(origin, schema, header, grid)
    if (layout := layout_of(schema, header)) == MATRIX:
        return _matrix(origin, schema, header, grid)
    if layout == BY_PERIOD:
        return _spread(origin, schema, header, grid, "period", _period_columns(schema, header))
    products = {
        at: schema.products[folded(cell)] for at, cell in enumerate(header.cells) if folded(cell) in schema.products
    }
    return _spread(origin, schema, header, grid, "product", products)
