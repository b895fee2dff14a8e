"""A folder with one delimited text file a table."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from netdesign.formats.files import atomic, make_folder, plain_suffix
from netdesign.formats.numbers import write_number
from netdesign.formats.sheet import (
    HEADER_SEARCH,
    LAYOUTS,
    TABLE_NAMES,
    Cell,
    Layout,
    Output,
    Row,
    Sheet,
    folded,
    is_blank,
    make_sheet,
    missing_columns,
    no_header,
)
from netdesign.formats.text import ReadOptions, read_text
from netdesign.problem.errors import InputError

SUFFIXES = (".csv", ".tsv", ".txt")
_DELIMITERS = ",;\t|"
# A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def table_files(folder: Path) -> dict[str, Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    files: dict[str, Path] = {}
    for path in paths:
        table = TABLE_NAMES.get(folded(Path(path.name.lower().removesuffix(".gz")).stem))
        if table and plain_suffix(path) in SUFFIXES and not path.name.startswith((".", "~")):
            if table in files:
                raise InputError(f"{folder}: both {files[table].name} and {path.name} could be the {table}; remove one")
            files[table] = path
    return files


def read_folder(folder: Path, options: ReadOptions) -> dict[str, Sheet]:
    files = table_files(folder)
    for table in ("arcs", "demands"):
        if table not in files:
            raise InputError(f"{folder}: there is no {table}.csv; a network's folder has arcs.csv and demands.csv")
    return {table: _read_csv(path, LAYOUTS[table], options) for table, path in files.items()}


def _read_csv(path: Path, layout: Layout, options: ReadOptions) -> Sheet:
    lines = read_text(path, options).split("\n")
    candidates = []
    for start in range(min(len(lines), HEADER_SEARCH)):
        for delimiter in sorted(_DELIMITERS, key=lambda mark: -lines[start].count(mark)):
            rows = _rows(path, lines, start, delimiter)
            try:
                header = next(rows)
            except (InputError, StopIteration):
                continue
            if len(header.cells) > 1 or start == 0 or layout.name == "nodes":
                candidates.append(header)
                if not missing_columns(layout, header.cells):
                    body = _aligned(path, header, [row for row in rows if not is_blank(row.cells)], delimiter)
                    sheet = make_sheet(
                        str(path), "line", layout, header, body, options.decimal, point_is_usual=delimiter == ","
                    )
                    _check_complete(sheet, layout)
                    return sheet
    raise no_header(str(path), layout, candidates, "line")


def _rows(path: Path, lines: list[str], start: int, delimiter: str) -> Iterator[Row]:
    # Spaces after a closing quote are stray spaces like any other.
    after_quote = re.compile(rf'(?<=[^"{re.escape(delimiter)} ]") +(?={re.escape(delimiter)}|$)')
    source = (after_quote.sub("", lines[index]) + "\n" for index in range(start, len(lines)))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = start + 1
    try:
        for cells in reader:
            yield Row(number, [cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in cells])
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {number}: a quote is not closed or is misplaced ({error})") from None


def _aligned(path: Path, header: Row, rows: list[Row], delimiter: str) -> list[Row]:
    """Refuse a row with too many cells: its values may have slipped into the wrong columns."""
    width = len(header.cells)
    ragged = delimiter == "," and len({len(row.cells) for row in rows}) > 1
    for row in rows:
        if len(row.cells) > width and (ragged or any(str(cell).strip() for cell in row.cells[width:])):
            raise InputError(
                f"{path}, line {row.number}: {len(row.cells)} cells, but the header has {width}; "
                f"a name or number that holds {delimiter!r} must be in quotes"
            )
    return rows


def _check_complete(sheet: Sheet, layout: Layout) -> None:
    for row in sheet.rows:
        for column, *_ in layout.required:
            if sheet.columns[column] >= len(row.cells):
                raise InputError(f"{sheet.place(row, column)}: the line ends before this column")


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """Text that a spreadsheet will not run as a formula."""

    def show(cell: Cell) -> str:
        if isinstance(cell, str):
            return "'" + cell if _FORMULA.match(cell) else cell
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
