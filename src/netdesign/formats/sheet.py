"""A table with a header, whether from a text file, a workbook or a data frame."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from netdesign.formats.numbers import NumberReader
from netdesign.problem.errors import InputError, InputWarning, suggestion

Cell = str | float
HEADER_SEARCH = 100
"""The header must be among this many first rows."""


class Layout(NamedTuple):
    """The columns of one table. Each is a tuple of the names that it may have, its own first."""

    name: str
    required: tuple[tuple[str, ...], ...]
    optional: tuple[tuple[str, ...], ...] = ()


LAYOUTS = {
    layout.name: layout
    for layout in (
        Layout(
            "arcs",
            (("from", "tail", "source"), ("to", "head", "target"), ("fixed_cost",), ("unit_cost",), ("capacity",)),
            (("name",), ("status",)),
        ),
        Layout("demands", (("origin", "from"), ("destination", "to"), ("demand",)), (("name",),)),
        Layout(
            "nodes",
            (("name", "node", "id"),),
            (("x",), ("y",), ("longitude", "lon", "lng", "long"), ("latitude", "lat")),
        ),
        Layout(
            "unit_costs",
            (("unit_cost",),),
            (("arc",), ("from",), ("to",), ("commodity", "demand"), ("origin",), ("destination",)),
        ),
    )
}
TABLE_NAMES = {
    "arcs": "arcs",
    "links": "arcs",
    "demands": "demands",
    "nodes": "nodes",
    "unitcosts": "unit_costs",
    "costs": "unit_costs",
}


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]


class Output(NamedTuple):
    """A table to write."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def folded(name: Cell) -> str:
    """A heading without case, punctuation and a unit in brackets: `Fixed Cost (EUR)` is `fixedcost`."""
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", unicodedata.normalize("NFKC", str(name)[:200])).casefold()


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u200b", "").strip()


def missing_columns(layout: Layout, header: Sequence[Cell]) -> list[str]:
    present = set(map(folded, header))
    return [names[0] for names in layout.required if present.isdisjoint(map(folded, names))]


def no_header(source: str, layout: Layout, candidates: Iterable[Row], unit: str) -> InputError:
    """The error for a table without its header; it names the row that comes nearest."""
    wanted = ", ".join(names[0] for names in layout.required)
    nearest = min(candidates, key=lambda row: len(missing_columns(layout, row.cells)), default=None)
    if nearest is None or len(missing := missing_columns(layout, nearest.cells)) == len(layout.required):
        return InputError(f"{source}: found no header with the columns {wanted}")
    hint = suggestion(missing[0], map(str, nearest.cells)).replace("Did you mean", "Is it")
    return InputError(
        f"{source}, {unit} {nearest.number}: the header lacks {', '.join(missing)}; it needs {wanted}.{hint}"
    )


@dataclass(frozen=True)
class Sheet:
    """`unit` is what messages call a row: a line of a text file, or a row of a workbook."""

    source: str
    unit: str
    columns: dict[str, int]
    rows: list[Row]
    numbers: NumberReader

    def place(self, row: Row, column: str) -> str:
        return f"{self.source}, {self.unit} {row.number}, {column}"

    def cell(self, row: Row, column: str) -> Cell:
        position = self.columns.get(column, len(row.cells))
        return row.cells[position] if position < len(row.cells) else ""

    def text(self, row: Row, column: str, *, required: bool = True) -> str:
        cell = self.cell(row, column)
        if cell == "" and required:
            raise InputError(f"{self.place(row, column)}: the cell is empty")
        return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")

    def amount(self, row: Row, column: str, *, may_be_infinite: bool = False) -> float:
        return self.numbers.amount(self.cell(row, column), self.place(row, column), may_be_infinite=may_be_infinite)


_NUMERIC_COLUMNS = ("fixed_cost", "unit_cost", "capacity", "demand", "x", "y", "longitude", "latitude")


def make_sheet(
    source: str,
    unit: str,
    layout: Layout,
    header: Row,
    rows: Iterable[Row],
    decimal: str | None,
    *,
    point_is_usual: bool,
) -> Sheet:
    columns = dict(_columns(f"{source}, {unit} {header.number}", layout, header))
    tidied = (Row(number, [tidy(cell) if isinstance(cell, str) else cell for cell in cells]) for number, cells in rows)
    kept = [row for row in tidied if not is_blank(row.cells)]
    numeric = [columns[name] for name in _NUMERIC_COLUMNS if name in columns]
    cells = (row.cells[position] for row in kept for position in numeric if position < len(row.cells))
    numbers = NumberReader((cell for cell in cells if isinstance(cell, str)), decimal, point_is_usual=point_is_usual)
    return Sheet(source, unit, columns, kept, numbers)


def is_blank(cells: Sequence[Cell]) -> bool:
    """An empty row, or a comment."""
    filled = [cell for cell in cells if not isinstance(cell, str) or cell.strip()]
    return not filled or (len(filled) == 1 and str(filled[0]).lstrip().startswith("#"))


def _columns(place: str, layout: Layout, header: Row) -> Iterator[tuple[str, int]]:
    headings = [folded(cell) for cell in header.cells]
    known = {folded(name) for names in layout.required + layout.optional for name in names}
    for names in layout.required + layout.optional:
        heading = next((folded(name) for name in names if folded(name) in headings), None)
        if heading is None:
            unknown = [str(cell) for cell in header.cells if folded(cell) not in known]
            if names[0] == "status" and (hint := suggestion(names[0], unknown)):
                message = f"{place}: there is no column status, so every arc is a candidate.{hint}"
                warnings.warn(message.replace("Did you mean", "Is it"), InputWarning, stacklevel=2)
        elif headings.count(heading) > 1:
            raise InputError(f"{place}: the column {names[0]} is there {headings.count(heading)} times")
        else:
            yield names[0], headings.index(heading)
