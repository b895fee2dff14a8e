"""A folder with one delimited text file a table."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from itertools import islice, product
from pathlib import Path

from netdesign.formats.sheets.cells import Cell, Literal, Output, Row, filled, starts_comment
from netdesign.formats.sheets.headings import with_one_heading
from netdesign.formats.tables.found import Part, choose_header, sheet_below
from netdesign.formats.tables.naming import FILE_NAME
from netdesign.formats.tables.schema import ARC_AMOUNTS, TABLE_NAMES, Schema, folded
from netdesign.formats.tables.sheet import HEADER_SEARCH, NoHeaderError, Origin, Sheet
from netdesign.formats.text.decoding import ReadOptions, read_text
from netdesign.formats.text.files import atomic, make_folder, plain_suffix
from netdesign.formats.text.numbers import write_number
from netdesign.problem import limits
from netdesign.problem.errors import InputError

SUFFIXES = (".csv", ".tsv", ".txt")
_DELIMITERS = ",;\t|"
# A spreadsheet runs a cell that starts like this as a formula, and we take `# ` for a comment, unless an
# apostrophe comes first.
_NEEDS_APOSTROPHE = re.compile(r"'*([=+\-@\t\r]|#(\s|$))")


def _entries(folder: Path) -> list[Path]:
    try:
        return [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~"))]
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def _stem(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).stem


def table_files(folder: Path) -> list[Path]:
    """The files that have a table's name."""
    return [path for path in _entries(folder) if folded(_stem(path)) in TABLE_NAMES and plain_suffix(path) in SUFFIXES]


def folder_parts(folder: Path, options: ReadOptions) -> list[Part]:
    return [file_part(path, options) for path in _entries(folder) if path.name != FILE_NAME]


def file_part(path: Path, options: ReadOptions) -> Part:
    return Part(path.name, _stem(path), partial(_read_csv, path, options) if plain_suffix(path) in SUFFIXES else None)


def _read_csv(path: Path, options: ReadOptions, schema: Schema, nodes: Collection[str]) -> Sheet:
    lines = read_text(path, options).split("\n")
    by_delimiter: dict[str, list[Row]] = {delimiter: [] for delimiter in _DELIMITERS}
    for start, delimiter in product(range(min(len(lines), HEADER_SEARCH)), _DELIMITERS):
        with suppress(InputError, StopIteration):
            row = next(_rows(path, lines, start, delimiter))
            by_delimiter[delimiter] += [row] * (len(row.cells) > 1 or start == 0 or schema.name == "nodes")
    found = [(row, mark) for mark, rows in by_delimiter.items() for row in with_one_heading(schema, rows, nodes)]
    found.sort(key=lambda item: (item[0].number, -lines[item[0].number - 1].count(item[1])))
    candidates, delimiters = [row for row, _ in found], [mark for _, mark in found]
    if (chosen := choose_header(schema, candidates, nodes)) is None:
        raise NoHeaderError(Origin(str(path), "line", None, False), schema, candidates)
    header, delimiter = candidates[chosen], delimiters[chosen]
    _check_size(path, schema, lines, header.number, delimiter)
    origin = Origin(str(path), "line", options.decimal, point_is_usual=delimiter == ",")
    rows = [row for row in islice(_rows(path, lines, header.number - 1, delimiter), 1, None) if filled(row.cells)]
    sheet = sheet_below(origin, schema, header, rows, nodes)
    _mark_misaligned(sheet, header, rows, delimiter)
    return sheet


def _check_size(path: Path, schema: Schema, lines: list[str], start: int, delimiter: str) -> None:
    """Count the rows before reading them, which takes twenty times as long."""
    if schema.counts is not None and len(lines) - start > limits.MAX_COUNT[schema.counts]:
        rows = csv.reader(islice(lines, start, None), delimiter=delimiter)
        try:
            count = sum(1 for cells in rows if any(cells) and not cells[0].startswith("#"))
        except csv.Error:  # reading them says where
            return
        limits.check_count(schema.counts, count, str(path))


def _rows(path: Path, lines: list[str], start: int, delimiter: str) -> Iterator[Row]:
    # Spaces after a closing quote are stray spaces like any other.
    after_quote = re.compile(rf'(?<=[^"{re.escape(delimiter)} ]") +(?={re.escape(delimiter)}|$)')
    number = start + 1

    def source() -> Iterator[str]:
        for index in range(start, len(lines)):
            line = lines[index]
            if '"' in line:  # a quote in a comment need not be closed
                line = (
                    line.replace('"', "") if index + 1 == number and starts_comment(line) else after_quote.sub("", line)
                )
            yield line + "\n"

    reader = csv.reader(source(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield Row(number, [_unmarked(cell) if cell[:1] == "'" else cell for cell in cells])
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {number}: a quote is not closed or is misplaced ({error})") from None


def _unmarked(cell: str) -> str:
    return Literal(cell[1:].strip()) if _NEEDS_APOSTROPHE.match(cell) else cell


def _mark_misaligned(sheet: Sheet, header: Row, rows: list[Row], delimiter: str) -> None:
    """In a row with too many or too few cells, the values may have slipped into the wrong columns."""
    read = {row.number for row in sheet.rows}
    rows, width = [row for row in rows if row.number in read], len(header.cells)
    ragged = delimiter == "," and len({len(row.cells) for row in rows}) > 1
    needed = [] if sheet.remark else [names[0] for names in sheet.schema.required]
    if "module_capacity" not in sheet.columns:  # beside modules, an empty cell is usual
        needed += [column for column in ARC_AMOUNTS if column in sheet.columns]
    for row in rows:
        if len(row.cells) > width and (ragged or filled(row.cells[width:])):
            sheet.broken[row.number] = (
                f"{sheet.origin.place(row.number)}: {len(row.cells)} cells, but the header has {width}; "
                f"a name or number that holds {delimiter!r} must be in quotes"
            )
        elif len(row.cells) < width and (
            lost := [column for column in needed if sheet.columns[column] >= len(row.cells)]
        ):
            sheet.broken[row.number] = f"{sheet.place(row, lost[0])}: the line ends before this column"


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
            draft.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", errors="replace")
