"""A network from another field's format that lacks costs or demands, and the tables in which to fill them in."""

import shlex
from collections.abc import Sequence
from contextlib import suppress

from netdesign.formats.sheets.cells import Cell, Output
from netdesign.formats.tables.found import Tables
from netdesign.formats.tables.schema import ARC_AMOUNTS, DEMAND_COLUMNS, folded, known_headings
from netdesign.formats.tables.sheet import Sheet, refuse_faults
from netdesign.network.errors import InputError


class IncompleteError(InputError):
    """The network lacks costs or demands. `tables` has what was read."""

    def __init__(self, source: str, faults: Sequence[str], tables: Tables) -> None:
        advice = "To fill in what is missing, write a workbook with the first line."
        advice += " Or name a column's source, or one value for all rows, as in the second:"
        command = f"  netdesign convert {shlex.quote(source)} network.xlsx"
        options = "  --column arcs.unit_cost=length --value arcs.fixed_cost=0"
        super().__init__("\n".join([*faults, advice, command, options]))
        self.tables = tables


def _table(sheet: Sheet, blank: Sequence[str]) -> Output:
    """The columns that were read get our names. The others are kept after them, to work the blanks out from."""

    def as_number(cell: Cell) -> Cell:
        is_name = isinstance(cell, str) and cell[:1] == "0" and cell[1:2].isdigit()
        with suppress(InputError):
            return cell if is_name else sheet.numbers.signed(cell)
        return cell

    known, others = known_headings(sheet.schema), sheet.unread()
    texts = {name for name, own in sheet.declared.items() if not own.kind.dimension}
    columns = [sheet.cells(name) if name in texts else sheet.cells(name).mapped(as_number) for name in sheet.columns]
    columns += [*(sheet.grid.column(None) for _ in blank), *(sheet.grid.column(at).mapped(as_number) for at in others)]
    kept = [f"original {heading}" if folded(heading) in known else heading for heading in others.values()]
    rows = list(zip(*(cells.listed for cells in columns), strict=True))
    return Output(sheet.schema.name, [*sheet.columns, *blank, *kept], rows)


def tables_to_fill_in(tables: Tables) -> tuple[list[Output], list[str]]:
    """All that was read, with empty columns for what is missing; and the names of what is missing."""
    refuse_faults(*tables.sheets.values())
    blank = [column for column in ARC_AMOUNTS if column not in tables.sheets["arcs"].columns]
    outputs = [_table(sheet, blank if name == "arcs" else ()) for name, sheet in tables.sheets.items()]
    missing = [f"arcs.{column}" for column in blank]
    if "demands" not in tables.sheets:
        return [*outputs, Output("demands", DEMAND_COLUMNS, [])], [*missing, "the table demands"]
    return outputs, missing
