"""A folder with one delimited text file, or one workbook, for each table."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from itertools import islice
from pathlib import Path

from netdesign.formats.options import FILE_NAME, ReadOptions
from netdesign.formats.sheets.cells import Cell, Literal, Output, Row, starts_comment
from netdesign.formats.sheets.grid import grid_of
from netdesign.formats.sheets.headings import with_one_heading
from netdesign.formats.sheets.workbook import WORKBOOKS, read_only_table
from netdesign.formats.tables.found import HEADER_SEARCH, Part, choose_header
from netdesign.formats.tables.layouts import sheet_of
from netdesign.formats.tables.remarks import without_comments
from netdesign.formats.tables.schema import TABLE_NAMES, Schema, folded
from netdesign.formats.tables.sheet import Origin, Sheet
from netdesign.formats.text.decoding import read_text
from netdesign.formats.text.files import atomic, make_folder, plain_suffix
from netdesign.formats.text.numbers import write_number
from netdesign.network import size_limits
from netdesign.network.errors import InputError

SUFFIXES = (".csv", ".tsv", ".txt")
_DELIMITERS = ",;\t|"
# A spreadsheet runs a cell that starts like this as a formula, and we may take `#` for a comment, unless an
# apostrophe comes first.
_NEEDS_APOSTROPHE = re.compile(r"'*([=+\-@\t\r]|#)")


def _entries(folder: Path) -> list[Path]:
    try:
        return [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~"))]
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def _stem(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).stem


def _hold_tables(paths: list[Path]) -> list[Path]:
    """A workbook counts unless a text file has its name, as when the one was saved from the other."""
    texts = {_stem(path) for path in paths if plain_suffix(path) in SUFFIXES}
    return [path for path in paths if plain_suffix(path) in (SUFFIXES if _stem(path) in texts else WORKBOOKS)]


def table_files(folder: Path) -> list[Path]:
    """The files that have a table's name."""
    return [path for path in _hold_tables(_entries(folder)) if folded(_stem(path)) in TABLE_NAMES]


def folder_parts(folder: Path, options: ReadOptions) -> list[Part]:
    paths = [path for path in _entries(folder) if path.name != FILE_NAME]
    readable = set(_hold_tables(paths))
    return [file_part(path, options) if path in readable else Part(path.name, _stem(path), None) for path in paths]


def file_part(path: Path, options: ReadOptions) -> Part:
    read = _read_csv if plain_suffix(path) in SUFFIXES else read_only_table
    return Part(path.name, _stem(path), partial(read, path, options))


def _first_rows(path: Path, lines: list[str], schema: Schema, delimiter: str) -> list[Row]:
    rows = []
    for start in range(min(len(lines), HEADER_SEARCH)):
        with suppress(InputError, StopIteration):
            row = Row(*next(_rows(path, lines, start, delimiter)))
            if len(row.cells) > 1 or start == 0 or len(schema.required) == 1:
                rows.append(row)
    return with_one_heading(schema, rows)


def _read_csv(path: Path, options: ReadOptions, schema: Schema) -> Sheet:
    lines = read_text(path, options.encoding).split("\n")
    found = [(row, mark) for mark in _DELIMITERS for row in _first_rows(path, lines, schema, mark)]
    found.sort(key=lambda item: (item[0].number, -lines[item[0].number - 1].count(item[1])))
    origin = Origin(str(path), "line", options.decimal, False)
    header, delimiter = found[choose_header(origin, schema, [row for row, _ in found])]
    _check_size(path, schema, lines, header.number, delimiter)
    origin = origin._replace(point_is_usual=delimiter == ",", delimiter=delimiter)
    grid = without_comments(origin, header, grid_of(islice(_rows(path, lines, header.number - 1, delimiter), 1, None)))
    columns = [cells.mapped(_unmarked) if cells.contains("'") else cells for cells in grid.columns]
    header = header._replace(cells=[*map(_unmarked, header.cells)])
    return sheet_of(origin, schema, header, grid._replace(columns=columns))


def _check_size(path: Path, schema: Schema, lines: list[str], start: int, delimiter: str) -> None:
    """Count the rows before reading them, which takes far longer."""
    if schema.counts is not None and len(lines) - start > size_limits.MAX_COUNT[schema.counts]:
        count = sum(1 for line in islice(lines, start, None) if line.strip(delimiter) and line[0] != "#")
        size_limits.check_count(schema.counts, count, str(path))


def _rows(path: Path, lines: list[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # Spaces after a closing quote are stray spaces like any other.
    after_quote = re.compile(rf'(?<=[^"{re.escape(delimiter)} ]") +(?={re.escape(delimiter)}|$)')
    number = start + 1

    def source() -> Iterator[str]:
        for index, line in enumerate(islice(lines, start, None), start + 1):
            if '"' in line:  # a quote in a comment need not be closed
                line = line.replace('"', "") if index == number and starts_comment(line) else after_quote.sub("", line)
            yield line + "\n"

    reader = csv.reader(source(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield number, cells
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {number}: a quote is not closed or is misplaced ({error})") from None


def _unmarked(cell: Cell) -> Cell:
    is_marked = isinstance(cell, str) and cell[:1] == "'" and _NEEDS_APOSTROPHE.match(cell)
    return Literal(str(cell)[1:].strip()) if is_marked else cell


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """Text that a spreadsheet will not run as a formula."""

    def show(cell: Cell) -> str:
        if isinstance(cell, str):
            return "'" + cell if _NEEDS_APOSTROPHE.match(cell) else cell
        return write_number(cell)

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([map(show, row) for row in [header, *rows]])
    return text.getvalue()


def write_folder(tables: Sequence[Output], folder: Path) -> None:
    make_folder(folder)
    write_files({folder / f"{table.name}.csv": table for table in tables})


def write_files(tables: dict[Path, Output]) -> None:
    """No file is replaced until all are written. Excel needs the byte-order mark to see UTF-8."""
    with ExitStack() as drafts:
        for path, table in tables.items():
            text = as_csv(table.header, table.rows)
            draft = drafts.enter_context(atomic(path))
            draft.write(text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace"))
            draft.flush()
