"""One worksheet's cells as a person sees them, whichever program saved it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from netdesign.formats.sheets.cells import Cell, Row

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
SAVE_AGAIN = "open the workbook in a spreadsheet program and save it again"


@dataclass
class Worksheet:
    """Rows count from 1 and columns from 0. `stale` has the cells whose stored results may be out of date."""

    is_hidden: bool = False
    rows: list[Row] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    stale: list[tuple[int, int]] = field(default_factory=list)

    def add_row(self, number: int, cells: list[Cell]) -> None:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            self.rows.append(Row(number, cells))


Loaders = dict[str, Callable[[], Worksheet] | None]
"""What reads each sheet of a workbook, by its title. A sheet that holds a chart has None."""
