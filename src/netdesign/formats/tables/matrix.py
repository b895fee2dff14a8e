"""A demand table as an origin-destination matrix: a row an origin, and a column a destination."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress

from netdesign.formats.sheets.cells import Cell, Row, filled, plain_text, shown_text, tidy
from netdesign.formats.tables.remarks import is_total_label
from netdesign.formats.tables.schema import SCHEMAS
from netdesign.formats.tables.sheet import Origin, Sheet, make_sheet
from netdesign.problem.errors import InputError, listing, warn

_NOTHING = ("", "-", "\u2013", "\u2014", "x", "X")
_DESTINATIONS_DOWN = re.compile(r"\W*(to|destinations?)\W+(from|origins?)\W*", re.IGNORECASE)


def _is_node(cell: Cell, nodes: Collection[str]) -> bool:
    return tidy(shown_text(cell)) in nodes or plain_text(cell) in nodes


def _corner(header: Row, nodes: Collection[str]) -> int:
    """The position of the column that holds the rows' labels: left of the first node in the header."""
    first = next((position for position, cell in enumerate(header.cells) if filled([cell])), 0)
    return first - 1 if _is_node(header.cells[first], nodes) else first


def is_matrix_header(header: Row, nodes: Collection[str]) -> bool:
    """A corner that is no node, and then mostly nodes. A list of demands without its header starts with a node."""
    if not filled(header.cells) or (corner := _corner(header, nodes)) < 0:
        return False
    labels = [cell for cell in filled(header.cells[corner + 1 :]) if not is_total_label(cell)]
    spellings = {node.casefold() for node in nodes}  # a wrong case is refused later, with a better message
    known = sum(_is_node(cell, nodes) or str(cell).strip().casefold() in spellings for cell in labels)
    return known > 0 and known >= 0.7 * len(labels) - 0.1


def matrix_sheet(origin: Origin, header: Row, rows: Iterable[Row], nodes: Collection[str]) -> Sheet:
    """The matrix as a list of its demands that are not 0, row by row."""
    corner = _corner(header, nodes)
    transposed = _DESTINATIONS_DOWN.fullmatch(str(header.cells[corner])) is not None
    listed, has_totals, remarks = [], False, set()
    for number, cells in rows:
        for position, cell in enumerate(cells[corner + 1 :], corner + 1):
            labels = [cells[corner], header.cells[position] if position < len(header.cells) else ""]
            if any(is_total_label(label) and not _is_node(label, nodes) for label in labels):
                has_totals = True
            elif isinstance(cell, str) and not _is_node(labels[1], nodes) and not re.search(r"\d", cell):
                remarks.add(str(labels[1]).strip())
            elif not isinstance(cell, str) or cell.strip() not in _NOTHING:
                listed.append(Row(number, [*(labels[::-1] if transposed else labels), cell]))
    sheet = make_sheet(origin, SCHEMAS["demands"], Row(header.number, ["origin", "destination", "demand"]), listed)
    sheet.rows = [row for row in sheet.rows if not _is_zero(sheet, row)]
    down, across = ("destinations", "origins") if transposed else ("origins", "destinations")
    sheet.remark = f"a matrix whose rows are {down} and whose columns are {across}"
    if has_totals:
        warn(f"{origin.source}: the matrix's totals are left out")
    if remarks := remarks - {""}:
        warn(f"{origin.source}: text in columns that are no nodes is left out: {listing(sorted(remarks))}")
    return sheet


def _is_zero(sheet: Sheet, row: Row) -> bool:
    with suppress(InputError):  # the fault is reported with the others
        return sheet.amount(row, "demand") == 0
    return False
