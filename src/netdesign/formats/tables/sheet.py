"""A table whose header has been found: which column is which, and their values as the declarations read them."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.options import ReadOptions
from netdesign.formats.sheets.cells import Cell, Duration, Row, Unusable, shown_text, tidy
from netdesign.formats.sheets.grid import Cells, Grid, Ints, Mask, Objects, first_alike
from netdesign.formats.tables.schema import Schema, folded, positions_in
from netdesign.formats.text.numbers import AmbiguousError, NumberReader, clock_hours, shortened
from netdesign.network.columns import Column, Kind
from netdesign.network.errors import MOST_FAULTS, InputError, and_more, note, refuse, suggestion
from netdesign.network.names import spelling
from netdesign.network.size_limits import MAX_VALUE

_YES = "yes y true t 1 1,0 x ✓ ✔ ja j wahr oui vrai si sí sì sim verdadero verdadeiro vero waar sant tak prawda"
_NO = "no n false f 0 0,0 - nein falsch non faux falso não nee onwaar falskt nie"
"""What people and their spreadsheets, in several languages, write for yes and no."""


def is_no(cell: Cell) -> bool:
    return spelling(shown_text(cell)) in _NO.split()


def word_value(kind: Kind, cell: Cell) -> int:
    meanings = {"": kind.empty} | {spelling(word): value for value, word in enumerate(kind.words)}
    if kind.words[0] in ("no", "none"):
        meanings |= dict.fromkeys(_NO.split(), 0) | dict.fromkeys(_YES.split(), 1)
    if (word := spelling(shown_text(cell))) not in meanings:
        words = kind.words[::-1] if kind.words == ("no", "yes") else kind.words
        raise InputError(f"{shortened(shown_text(cell))!r} is not {', '.join(words[:-1])} or {words[-1]}")
    return int(meanings[word])


def says_percent(heading: str) -> bool:
    return re.search(r"%|percent|\bpct\b", heading, re.IGNORECASE) is not None


def hours_in(cell: Cell) -> float | None:
    """The hours of a cell that shows a time such as 5:30, and None for any other cell."""
    return cell.hours if isinstance(cell, Duration) else clock_hours(cell) if isinstance(cell, str) else None


class Origin(NamedTuple):
    """Where a table comes from. `unit` is what messages call a row: a line of a text file, or a row of a workbook.

    A table that `is_foreign` follows another field's standard, whose other columns are no sign of a misreading.
    """

    source: str
    unit: str
    decimal: str | None
    point_is_usual: bool
    delimiter: str = ""
    is_foreign: bool = False

    def place(self, number: int) -> str:
        return f"{self.source}, {self.unit} {number}"

    def places(self, numbers: Collection[Any]) -> str:
        return self.place(min(numbers)) + and_more(len(set(numbers)))

    def note(self, numbers: Collection[Any], cause: str) -> None:
        """One note for all these rows, if there are any."""
        if len(numbers):
            note(f"{self.places(numbers)}: {cause}")


@dataclass
class Sheet:
    """`columns` has each column's position. `layout` tells of one that is not a plain list. `hidden` has row numbers.

    A cell that cannot be read adds to `faults`, and counts as empty until `refuse_faults`.
    `periods` are those of a table with a column for each.
    """

    origin: Origin
    schema: Schema
    header: Row
    grid: Grid
    columns: dict[str, int]
    layout: str = ""
    options: ReadOptions = field(default_factory=ReadOptions)
    faults: list[tuple[int, int, str]] = field(default_factory=list)
    hidden: Collection[int] = ()
    periods: Sequence[str] = ()

    @property
    def source(self) -> str:
        return self.origin.source

    @property
    def count(self) -> int:
        return len(self.grid.numbers)

    @property
    def declared(self) -> dict[str, Column]:
        """The declarations of the columns that the table has."""
        return {name: own for name, own in self.schema.columns.items() if name in self.columns}

    def key(self, column: str) -> str:
        return f"{self.schema.name}.{column}"

    def heading(self, column: str) -> str:
        return " ".join(str(self.header.cells[self.columns[column]]).split())

    def places(self, rows: Mask) -> str:
        return self.origin.places(self.grid.numbers[rows])

    def note(self, rows: Mask, cause: str) -> None:
        self.origin.note(self.grid.numbers[rows], cause)

    def cells(self, column: str) -> Cells:
        return self.grid.column(self.columns.get(column))

    def has(self, *columns: str) -> Mask:
        """The rows that have something in any of these columns."""
        return np.asarray(np.any([np.zeros(self.count, bool), *(self.cells(own).is_filled for own in columns)], axis=0))

    def says(self, *columns: str) -> bool:
        return any((self.cells(column).distinct != "").any() for column in columns)

    def put(self, column: str, cells: Cells) -> None:
        """Replaces the column's cells, or adds it."""
        if column not in self.columns:
            self.columns[column] = at = max(len(self.header.cells), len(self.grid.columns))
            self.header = Row(self.header.number, [*self.header.cells, *[""] * (at - len(self.header.cells)), column])
        columns = list(map(self.grid.column, range(max(len(self.grid.columns), self.columns[column] + 1))))
        columns[self.columns[column]] = cells
        self.grid = self.grid._replace(columns=columns)

    def rewrite(self, column: str, change: Callable[[Any], Any]) -> None:
        self.put(column, self.cells(column).mapped(change))

    def keep(self, rows: Mask | Ints) -> None:
        self.grid = self.grid.taken(rows)

    def only(self, rows: Mask) -> "Sheet":
        """A view of these rows, which adds to the same faults."""
        view = replace(self, grid=self.grid.taken(rows))
        view.__dict__["numbers"] = self.numbers
        return view

    def refuse(self, rows: Mask, column: str, cause: str | Callable[[int], str]) -> None:
        """`cause` may depend on the row's index."""
        for index in np.flatnonzero(rows)[: MOST_FAULTS + 1].tolist():
            number, text = int(self.grid.numbers[index]), cause if isinstance(cause, str) else cause(index)
            place = self.origin.place(number) + (f", {column}" if column else "")
            self.faults.append((number, self.columns.get(column, 0), f"{place}: {text}"))

    def ask(self, doubt: str, rows: Mask, cause: str, answers: Mapping[str, str]) -> str:
        """The user's answer to a doubt about these rows. It is empty if there is none, or if there are no rows."""
        return self.options.ask(self.key(doubt), f"{self.places(rows)}: {cause}", answers) if rows.any() else ""

    def ask_factor(self, column: str, cause: str, factors: Mapping[str, str]) -> None:
        if (key := self.key(column)) not in self.options.factors:
            meant = {meaning: [("factor", key, factor)] for meaning, factor in factors.items()}
            self.options.ask(key, f"{self.source}: {cause}", {}, meant)

    def require(self, *columns: str, rows: Mask | bool = True) -> None:
        for column in columns:
            self.refuse(rows & ~self.has(column), column, "the cell is empty")

    def refuse_repeats(self, column: str, spelt: Callable[[str], str] = str) -> None:
        names, numbers = self.texts(column), self.grid.numbers
        first, already = first_alike(np.array([*map(spelt, names)], object)), f"is already in {self.origin.unit}"
        is_again = first != np.arange(self.count)
        self.refuse(is_again, column, lambda row: f"{shortened(names[row])!r} {already} {numbers[first[row]]}")

    def refuse_unknown(self, column: str, known: Collection[str], cause: str) -> None:
        """`cause` has `{}` where the name belongs."""
        names = self.texts(column)
        wrong = np.array([name != "" and name not in known for name in names], bool)
        self.refuse(wrong, column, lambda at: cause.format(repr(shortened(names[at]))) + suggestion(names[at], known))

    @cached_property
    def numbers(self) -> NumberReader:
        if mark := self.options.readings.get(folded(self.key("decimal"))):
            self.options.ask(self.key("decimal"), self.source, {"point": "", "comma": ""})
            return NumberReader([], mark, point_is_usual=False)
        dimensions = [(self.cells(name), own.kind.dimension) for name, own in self.declared.items()]
        texts = (text for cells, own in dimensions if own not in ("", "place") for text in cells.distinct.tolist())
        # Coordinates are often pasted from elsewhere. They settle nothing, but their commas raise a doubt.
        has_commas = any(cells.contains(r"\d,\d") for cells, own in dimensions if own == "place")
        return NumberReader(texts, self.origin.decimal, point_is_usual=self.origin.point_is_usual and not has_commas)

    def each(self, column: str, read: Callable[[Cell], Any], fallback: Any, known: Any = None) -> NDArray[Any]:
        """The value of each row's cell. `known` has the distinct cells' numbers, and NaN for those to read."""
        cells, failures = self.cells(column), 0
        values = np.empty(len(cells.distinct), object) if known is None else known
        for code in range(len(values)) if known is None else np.flatnonzero(np.isnan(known)):
            try:
                if isinstance(cell := cells.distinct[code], Unusable) and (known is None or hours_in(cell) is None):
                    raise InputError(cell)
                values[code] = read(cell) if failures <= MOST_FAULTS else fallback
            except InputError as error:
                values[code], failures = fallback, failures + 1
                if not isinstance(error, AmbiguousError):
                    self.refuse(cells.codes == code, column, str(error))
                elif failures == 1:
                    place = f"{self.origin.place(self.grid.numbers[cells.codes == code][0])}, {column}"
                    marks = {mark: f"this table's decimal mark is the {mark}" for mark in ("point", "comma")}
                    self.options.ask(self.key("decimal"), f"{place}: {error}", marks)
        return values[cells.codes]

    def texts(self, column: str) -> Objects:
        return self.each(column, lambda cell: str(shown_text(cell)), "")

    def amounts(self, column: str, kind: Kind | None = None) -> NDArray[np.float64]:
        """A column of numbers, with the user's factor on it."""
        kind = kind or self.schema.columns[column].kind

        def read(cell: Cell) -> float:
            if cell == "" or (kind.empty == 0 and cell == "-"):
                return float(kind.empty)
            if kind.counts_yes and isinstance(cell, str) and spelling(cell) in (*_YES.split(), *_NO.split()):
                return float(not is_no(cell))
            if (hours := hours_in(cell)) is not None and kind.dimension == "time":
                return self.numbers.amount(hours)
            if isinstance(cell, Duration):
                raise InputError(cell)
            if column == "weight" and isinstance(cell, str) and cell.endswith("%") and len(cell) > 1:
                return self.numbers.amount(cell[:-1].strip()) / 100
            return self.numbers.amount(cell, may_be_infinite=not math.isfinite(kind.empty))

        known = self.numbers.plain(self.cells(column).distinct.tolist())
        values = self.each(column, read, kind.empty, np.where((known >= 0) & (known <= MAX_VALUE), known, np.nan))
        if self.key(column) in self.options.factors:
            values[np.isfinite(values)] *= self.options.factors[self.key(column)]
        if kind.is_whole:
            self.refuse(values > np.floor(values), column, lambda row: f"{values[row]:g} is not a whole number")
        return values

    def values(self, column: str) -> NDArray[Any]:
        """A column's numbers, its words as numbers, or its texts."""
        if (kind := self.schema.columns[column].kind).words:
            return self.each(column, lambda cell: word_value(kind, cell), kind.empty).astype(np.int64)
        return self.amounts(column) if kind.dimension else self.texts(column)

    def fields(self, skipped: Collection[str] = ()) -> dict[str, NDArray[Any]]:
        """The values of the declared columns that the table has, by their fields, but for those that name nodes."""
        declared = (own for name, own in self.declared.items() if name not in skipped)
        return {own.field: self.values(own.name) for own in declared if own.field and own.kind.names != "nodes"}

    def measures(self, prefix: str = "") -> dict[str, NDArray[np.float64]]:
        """The values of the measures' columns, by their names."""
        names = (name for name, own in self.declared.items() if own.measure and name.startswith(prefix))
        return {name: self.amounts(name) for name in names}

    def unread(self) -> dict[int, str]:
        """The heading of each column that is not read, by its position. One without is called by its number."""
        others = sorted(set(range(max(len(self.header.cells), len(self.grid.columns)))) - {*self.columns.values()})
        headings = {at: " ".join(tidy(shown_text(cell)).split()) for at, cell in enumerate(self.header.cells)}
        is_there = (at for at in others if headings.get(at) or self.grid.column(at).is_filled.any())
        return {at: headings.get(at) or f"number {at + 1}" for at in is_there}


def refuse_faults(*sheets: Sheet) -> None:
    """The doubts come first, since a wrong reading makes faults."""
    sheets[0].options.refuse_doubts()
    refuse([fault[2] for sheet in sheets for fault in sorted(sheet.faults)])


def make_sheet(origin: Origin, schema: Schema, header: Row, grid: Grid) -> Sheet:
    found, place = positions_in(schema, header.cells), origin.place(header.number)
    refuse([f"{place}: the column {name} is there {len(at)} times" for name, at in found.items() if len(at) > 1])
    return Sheet(origin, schema, header, grid, {column: at[0] for column, at in found.items()})
