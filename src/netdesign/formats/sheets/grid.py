"""A table's cells by column. Each distinct cell is kept once, so that it is also read only once."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count, islice, zip_longest
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.sheets.cells import Cell, Row, tidy

Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]
Objects = NDArray[Any]
CHUNK_ROWS = 500


def objects(values: Iterable[Any]) -> Objects:
    return np.fromiter(values, object)


class Cells(NamedTuple):
    """The cell of row `i` is `distinct[codes[i]]`."""

    distinct: Objects
    codes: Ints

    @staticmethod
    def of(cells: Iterable[Any]) -> "Cells":
        known = defaultdict[Any, int](count().__next__)
        codes = np.fromiter(map(known.__getitem__, cells), np.intp)
        return Cells(objects(known), codes)

    @staticmethod
    def same(cell: Cell, rows: int) -> "Cells":
        return Cells(objects([cell][:rows]), np.broadcast_to(np.intp(0), rows))

    @property
    def listed(self) -> Objects:
        return self.distinct[self.codes]

    @property
    def is_filled(self) -> Mask:
        return np.asarray((self.distinct != "")[self.codes])

    def mapped(self, change: Callable[[Any], Any]) -> "Cells":
        return Cells(objects(map(change, self.distinct)), self.codes)

    def where(self, test: Callable[[Any], object]) -> Mask:
        return np.fromiter(map(bool, map(test, self.distinct)), bool)[self.codes]

    def taken(self, rows: Ints | Mask) -> "Cells":
        """Those of these rows, without the cells that only other rows have."""
        is_kept = np.bincount(codes := self.codes[rows], minlength=len(self.distinct)) > 0
        return Cells(self.distinct[is_kept], (np.cumsum(is_kept) - 1)[codes])

    def contains(self, pattern: str) -> bool:
        """Whether some text does. This is far quicker than a look at each cell."""
        return re.search(pattern, "~".join([cell for cell in self.distinct.tolist() if type(cell) is str])) is not None


class Grid(NamedTuple):
    """`numbers` has each row's number in its file, and `widths` how many cells it had there."""

    numbers: Ints
    widths: Ints
    columns: list[Cells]

    def column(self, position: int | None) -> Cells:
        is_there = position is not None and position < len(self.columns)
        return self.columns[position or 0] if is_there else Cells.same("", len(self.numbers))

    def row(self, index: int) -> Row:
        return Row(int(self.numbers[index]), [own.distinct[own.codes[index]] for own in self.columns])

    def taken(self, rows: Ints | Mask) -> "Grid":
        if rows.dtype == bool and rows.all():
            return self
        numbers = self.numbers[rows]
        empty = Cells.same("", len(numbers))
        columns = [own.taken(rows) if (own.distinct != "").any() else empty for own in self.columns]
        return Grid(numbers, self.widths[rows], columns)


def grid_of(rows: Iterable[tuple[int, Sequence[Cell]]]) -> Grid:
    """The rows that are not empty, with tidy cells. Only a few rows are held at a time."""
    rows, numbers, widths = iter(rows), list[int](), list[int]()
    known: list[dict[Cell, int]] = []
    chunks: list[list[tuple[int, Ints]]] = []
    while chunk := list(islice(rows, CHUNK_ROWS)):
        own, lists = zip(*chunk, strict=True)
        for position, cells in enumerate(zip_longest(*lists, fillvalue="")):
            if position == len(known):
                known.append(defaultdict(count(1).__next__, {"": 0}))
                chunks.append([])
            chunks[position].append((len(numbers), np.fromiter(map(known[position].__getitem__, cells), np.int32)))
        numbers += own
        widths += map(len, lists)
    columns, is_filled = [], np.zeros(len(numbers), bool)
    for distinct, parts in zip(known, chunks, strict=True):
        column = Cells.same("", len(numbers))
        if len(distinct) > 1:
            column = Cells(objects(distinct), np.zeros(len(numbers), np.intp))
            for start, codes in parts:
                column.codes[start : start + len(codes)] = codes
            if column.contains("[^!-~]"):
                column = column.mapped(lambda cell: tidy(cell) if type(cell) is str else cell)
            column = column.taken(np.arange(len(numbers)))
            is_filled |= column.is_filled
        columns.append(column)
    return Grid(np.array(numbers, np.intp), np.array(widths, np.intp), columns).taken(is_filled)


def first_alike(*columns: NDArray[Any]) -> Ints:
    """For each row, the first one that agrees with it in all these columns."""
    seen: dict[object, int] = {}
    return np.fromiter(map(seen.setdefault, zip(*(own.tolist() for own in columns), strict=True), count()), np.intp)


def rank_among(first: Ints) -> Ints:
    """For each row, how many earlier ones have the same entry."""
    order, rank = np.argsort(first, kind="stable"), np.empty_like(first)
    rank[order] = np.arange(len(first)) - np.searchsorted(first[order], first[order])
    return rank
