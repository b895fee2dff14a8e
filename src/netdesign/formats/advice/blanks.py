"""A network from another field's format that lacks costs or demands, and the tables in which to fill them in."""

import shlex
from collections.abc import Sequence
from contextlib import suppress

from netdesign.formats.sheets.cells import Cell, Output, Row
from netdesign.formats.tables.found import Tables
from netdesign.formats.tables.schema import (
    ARC_AMOUNTS,
    COORDINATES,
    NUMERIC_COLUMNS,
    NUMERIC_RULES,
    folded,
    known_headings,
)
from netdesign.formats.tables.sheet import Sheet
from netdesign.problem.errors import InputError, refuse

_DEMAND_HEADER = ("origin", "destination", "demand")


class IncompleteError(InputError):
    """The network lacks costs or demands. `tables` has what was read."""

    def __init__(self, source: str, faults: Sequence[str], tables: Tables) -> None:
        advice = (
            "To fill in what is missing, write a workbook with the first line. Or name a column's source, or one value "
            "for all rows, as in the second:"
        )
        lines = [
            f"  netdesign convert {shlex.quote(source)} network.xlsx",
            "  --column arcs.unit_cost=length --value arcs.fixed_cost=0",
        ]
        super().__init__("\n".join([*faults, advice, *lines]))
        self.tables = tables


def _table(sheet: Sheet, blank: Sequence[str]) -> Output:
    """The columns that were read get our names. The others are kept after them, to work the blanks out from."""
    known, used = known_headings(sheet.schema), set(sheet.columns.values())
    others = {at: str(cell) for at, cell in enumerate(sheet.header.cells) if at not in used and cell != ""}

    def cell(row: Row, position: int, is_number: bool) -> Cell:
        value = row.cells[position] if position < len(row.cells) else ""
        with suppress(InputError):
            if is_number and isinstance(value, str) and not (value[:1] == "0" and value[1:2].isdigit()):
                return sheet.numbers.signed(value, "")
        return value

    refuse([*sheet.broken.values(), *(message for _, message in sheet.faults)])
    numeric = (*NUMERIC_COLUMNS, *NUMERIC_RULES, *COORDINATES, "lanes")
    rows = [
        [
            *(cell(row, at, column in numeric) for column, at in sheet.columns.items()),
            *[""] * len(blank),
            *(cell(row, at, True) for at in others),
        ]
        for row in sheet.rows
    ]
    kept = [f"original {heading}" if folded(heading) in known else heading for heading in others.values()]
    return Output(sheet.schema.name, [*sheet.columns, *blank, *kept], rows)


def tables_to_fill_in(tables: Tables) -> tuple[list[Output], list[str]]:
    """All that was read, with empty columns for what is missing; and the names of what is missing."""
    blank = [column for column in ARC_AMOUNTS if column not in tables.sheets["arcs"].columns]
    outputs = [_table(sheet, blank if name == "arcs" else ()) for name, sheet in tables.sheets.items()]
    missing = [f"arcs.{column}" for column in blank]
    if "demands" not in tables.sheets:
        return [*outputs, Output("demands", _DEMAND_HEADER, [])], [*missing, "the table demands"]
    return outputs, missing
