"""A table whose header has been found: which column is which, and the values of its rows."""

import re
import shlex
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.sheets.cells import Cell, Duration, Row, Unusable, filled, shown_text, tidy
from netdesign.formats.tables.schema import (
    COORDINATES,
    NUMERIC_COLUMNS,
    NUMERIC_RULES,
    RULE_TABLES,
    TIMES,
    TWIN_PREFIXES,
    Schema,
    folded,
    folded_header,
    missing_columns,
    near_miss,
)
from netdesign.formats.text.numbers import NumberReader, clock_hours, shortened
from netdesign.problem.errors import MOST_FAULTS, InputError, and_more, refuse, suggestion, warn
from netdesign.problem.measures import RESERVED

Value = TypeVar("Value")
HEADER_SEARCH = 100
"""The header must be among this many first rows."""


class Origin(NamedTuple):
    """Where a table comes from. `unit` is what messages call a row: a line of a text file, or a row of a workbook."""

    source: str
    unit: str
    decimal: str | None
    point_is_usual: bool

    def place(self, number: int) -> str:
        return f"{self.source}, {self.unit} {number}"

    def warn(self, numbers: Collection[int], cause: str) -> None:
        """One warning for all these rows, if there are any."""
        if numbers:
            warn(f"{self.place(min(numbers))}{and_more(len(numbers))}: {cause}")


class NoHeaderError(InputError):
    """A table without its header. The message names the row that comes nearest."""

    def __init__(self, origin: Origin, schema: Schema, candidates: Iterable[Row]) -> None:
        wanted = ", ".join(names[0] for names in schema.required)
        nearest = min(
            candidates,
            key=lambda row: (len(missing_columns(schema, row.cells)), len(filled(row.cells)) < 2),
            default=None,
        )
        self.header = nearest
        if nearest is None or len(missing := missing_columns(schema, nearest.cells)) == len(schema.required):
            super().__init__(f"{origin.source}: found no header with the columns {wanted}")
            return
        hint = suggestion(missing[0], (" ".join(str(cell).split()) for cell in nearest.cells)).replace(
            "Did you mean", "Is it"
        )
        super().__init__(
            f"{origin.place(nearest.number)}: the header lacks {', '.join(missing)}; it needs {wanted}.{hint}"
        )


@dataclass
class Sheet:
    """`broken` has the message for each row, by its number, that cannot be read at all. `remark` is for `info`."""

    origin: Origin
    schema: Schema
    header: Row
    columns: dict[str, int]
    rows: list[Row]
    numbers: NumberReader
    remark: str = ""
    broken: dict[int, str] = field(default_factory=dict)
    faults: list[tuple[int, str]] = field(default_factory=list)

    @property
    def source(self) -> str:
        return self.origin.source

    def place(self, row: Row, column: str) -> str:
        return f"{self.origin.place(row.number)}, {column}"

    def heading(self, column: str) -> str:
        return str(self.header.cells[self.columns[column]])

    def raw(self, row: Row, column: str) -> Cell:
        position = self.columns.get(column, len(row.cells))
        return row.cells[position] if position < len(row.cells) else ""

    def cell(self, row: Row, column: str) -> Cell:
        if row.number in self.broken:
            raise InputError(self.broken[row.number])
        if isinstance(cell := self.raw(row, column), Unusable):
            raise InputError(f"{self.place(row, column)}: {cell}")
        return cell

    def text(self, row: Row, column: str, *, required: bool = True) -> str:
        cell = self.cell(row, column)
        if cell == "" and required:
            raise InputError(f"{self.place(row, column)}: the cell is empty")
        return str(shown_text(cell))

    def amount(self, row: Row, column: str, *, may_be_infinite: bool = False, empty: float | None = None) -> float:
        if column in TIMES and row.number not in self.broken and (hours := self.hours(row, column)) is not None:
            return self.numbers.amount(hours, self.place(row, column))
        cell = self.cell(row, column)
        if cell == "" and empty is not None:
            return empty
        if column == "weight" and isinstance(cell, str) and cell.endswith("%") and len(cell) > 1:
            return self.numbers.amount(cell[:-1].strip(), self.place(row, column)) / 100
        return self.numbers.amount(cell, self.place(row, column), may_be_infinite=may_be_infinite)

    def hours(self, row: Row, column: str) -> float | None:
        """The hours of a cell that shows a time such as 5:30, and None for any other cell."""
        cell = self.raw(row, column)
        return cell.hours if isinstance(cell, Duration) else clock_hours(cell) if isinstance(cell, str) else None

    def each(self, read: Callable[[Row], Value], fallback: Value) -> list[Value]:
        """A value for each row. Where `read` fails, the fault is kept for `refuse_faults`, and `fallback` stands in."""
        values, failures = [], 0
        for row in self.rows:
            try:
                values.append(read(row) if failures <= MOST_FAULTS else fallback)
            except InputError as error:
                self.faults.append((row.number, str(error)))
                values.append(fallback)
                failures += 1
        return values

    def amounts(self, column: str, **options: Any) -> NDArray[np.float64]:
        return np.array(self.each(lambda row: self.amount(row, column, **options), 0.0))

    def choices(self, column: str, meanings: dict[str, int], offered: str) -> list[int]:
        """The meaning of the word in each row, or 0 for an empty cell. `offered` lists the words for a message."""

        def read(row: Row) -> int:
            word = self.text(row, column, required=False).casefold()
            word = re.sub(r"^([01])[.,]0+$", r"\1", word)  # pandas writes a column with empty cells as decimals
            if word and word not in meanings:
                raise InputError(f"{self.place(row, column)}: {shortened(word)!r} is not {offered}")
            return meanings.get(word, 0)

        return self.each(read, 0) if column in self.columns else [0] * len(self.rows)

    def unused_columns(self) -> list[str]:
        """The headings that were not read, and the positions of columns that hold something under no heading."""
        used, headings = set(self.columns.values()), self.header.cells
        named = {
            position: text
            for position, cell in enumerate(headings)
            if (text := " ".join(tidy(shown_text(cell)).split()))
        }
        others = set(range(max((len(row.cells) for row in self.rows), default=0))) - used - named.keys()
        unnamed = [at for at in sorted(others) if any(filled(row.cells[at : at + 1]) for row in self.rows)]
        return [shortened(text) for at, text in named.items() if at not in used] + [
            f"number {at + 1}" for at in unnamed
        ]


def refuse_faults(sheets: Iterable[Sheet]) -> None:
    refuse([message for sheet in sheets for _, message in sorted(sheet.faults, key=lambda fault: fault[0])])


def make_sheet(origin: Origin, schema: Schema, header: Row, rows: Iterable[Row]) -> Sheet:
    columns = dict(find_columns(origin, schema, header))
    _warn_of_headings(origin.place(header.number), schema, header, columns)
    tidied = (Row(number, [tidy(cell) if type(cell) is str else cell for cell in cells]) for number, cells in rows)
    kept = [row for row in tidied if filled(row.cells)]

    def texts(*names: str) -> Iterator[str]:
        positions = [columns[name] for name in names if name in columns]
        cells = (row.cells[position] for row in kept for position in positions if position < len(row.cells))
        return (cell.removesuffix("%") for cell in cells if isinstance(cell, str))

    amounts, places = texts(*NUMERIC_COLUMNS, *NUMERIC_RULES, *schema.twins), texts(*COORDINATES)
    numbers = NumberReader(amounts, origin.decimal, point_is_usual=origin.point_is_usual, coordinates=places)
    return Sheet(origin, schema, header, columns, kept, numbers)


def find_columns(origin: Origin, schema: Schema, header: Row) -> Iterator[tuple[str, int]]:
    headings, twice = folded_header(schema, header.cells), []
    for names in schema.required + schema.optional:
        if (heading := next((folded(name) for name in names if folded(name) in headings), None)) is not None:
            yield names[0], headings.index(heading)
            if (count := headings.count(heading)) > 1:
                twice.append(f"{origin.place(header.number)}: the column {names[0]} is there {count} times")
    refuse(twice)


def _measure_in(schema: Schema, heading: Cell) -> str:
    """The measure that a heading such as unit_co2 would belong to."""
    prefixes = (prefix for prefix in TWIN_PREFIXES.get(schema.name, ()) if prefix and str(heading).startswith(prefix))
    measure = next((shortened(str(heading).removeprefix(prefix)) for prefix in prefixes), "")
    return measure * (measure not in RESERVED)


def _warn_of_headings(place: str, schema: Schema, header: Row, columns: dict[str, int]) -> None:
    absent: Sequence[str] = [names[0] for names in schema.optional if names[0] not in (*columns, "directed")]
    absent = [name for name in absent if name not in schema.twins or len(name) > 4]
    for position, cell in enumerate(header.cells):
        if position in columns.values():
            continue
        heading = shortened(" ".join(str(cell).split()))
        if table := next((table for name, table in RULE_TABLES.items() if folded(name) == folded(cell)), None):
            warn(f"{place}: the column {heading!r} is a rule only in the table {table}, so the design ignores it here")
        elif (measure := _measure_in(schema, cell)) and not near_miss(cell, absent):
            warn(f"{place}: the column {heading!r} is not used. If it is a measure, name {measure} in the table limits")
        elif meant := near_miss(cell, absent):
            option = shlex.quote(f"{schema.name}.{meant}={' '.join(str(cell).split())}")
            mend = f"Then rename it, or add --column {option}"
            if meant == "two_way" and "oneway" in folded(cell):
                mend = "Then rename it to directed, which is the opposite of two_way"
            warn(f"{place}: the column {heading!r} is not used. Did you mean {meant!r}? {mend}")
