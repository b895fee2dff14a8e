"""Reads a workbook with one sheet a table."""

import io
import warnings
import zipfile
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from netdesign.formats.options import ReadOptions
from netdesign.formats.sheets.cells import Row, filled
from netdesign.formats.sheets.grid import grid_of
from netdesign.formats.sheets.headings import with_one_heading
from netdesign.formats.sheets.worksheet import Loaders, Worksheet
from netdesign.formats.tables.found import HEADER_SEARCH, NoHeaderError, Part, choose_header
from netdesign.formats.tables.layouts import sheet_of
from netdesign.formats.tables.remarks import without_comments
from netdesign.formats.tables.schema import TABLE_NAMES, Schema, folded, missing_columns, positions_in
from netdesign.formats.tables.sheet import Origin, Sheet
from netdesign.formats.text.files import plain_suffix, read_bytes
from netdesign.network import size_limits
from netdesign.network.errors import InputError, listing, note

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


@contextmanager
def _parsing(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that the libraries skip
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries let through whatever their zip and XML parsers raise
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{path}: not a readable {plain_suffix(path)} workbook ({cause})") from None


def _loaders(path: Path, data: bytes) -> Loaders:
    """The content decides on the library, since programs save one format under another's suffix."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        from netdesign.formats.sheets.xls import xls_loaders

        return xls_loaders(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > size_limits.MAX_FILE_BYTES:
        raise InputError(f"{path}: unpacks to more than the limit of {size_limits.MAX_FILE_BYTES // 2**20} MB")
    if "content.xml" in archive.namelist():
        from netdesign.formats.sheets.ods import ods_loaders

        return ods_loaders(data)
    from netdesign.formats.sheets.xlsx import xlsx_loaders

    return xlsx_loaders(archive)


def workbook_parts(path: Path, options: ReadOptions) -> list[Part]:
    data = read_bytes(path)
    with _parsing(path):
        loaders = _loaders(path, data)

    def load(title: str, read: Callable[[], Worksheet], schema: Schema) -> Sheet:
        with _parsing(path):
            worksheet = read()
        sheet = _sheet(Origin(f"{path}, sheet {title}", "row", options.decimal, False), schema, worksheet)
        if worksheet.is_hidden:
            note(f"{sheet.source}: the sheet is hidden, but counts")
        return sheet

    return [
        Part(title, title.lower().removesuffix(".csv"), read and partial(load, title, read))
        for title, read in loaders.items()
    ]


def read_only_table(path: Path, options: ReadOptions, schema: Schema) -> Sheet:
    """A workbook that stands for one table has it in the sheet of that name, or else in the only one that fits."""
    parts, found, errors = workbook_parts(path, options), dict[str, Sheet](), []
    for title, _, load in [part for part in parts if TABLE_NAMES.get(folded(part.stem)) == schema.name] or parts:
        try:
            found |= {title: load(schema)} if load else {}
        except NoHeaderError as error:
            errors.append(error)
    if len(found) != 1:
        cause = f"{path}: name the sheet that holds the table {schema.name}; {listing(found) or 'none'} could"
        raise errors[0] if errors and not found else InputError(cause)
    if others := [part.title for part in parts if part.title not in found]:
        note(f"{path}: not used: the sheets {listing(others)}")
    return found.popitem()[1]


def _sheet(origin: Origin, schema: Schema, worksheet: Worksheet) -> Sheet:
    candidates = with_one_heading(schema, worksheet.rows[:HEADER_SEARCH])
    header = candidates[choose_header(origin, schema, candidates)]
    used = {at[0] for at in positions_in(schema, header.cells).values()}
    used = set(range(len(header.cells))) if missing_columns(schema, header.cells) else used
    rows = _unmerged(origin, [row for row in worksheet.rows if row.number > header.number], worksheet.merged, used)
    sheet = sheet_of(origin, schema, header, without_comments(origin, header, grid_of(rows)))

    sheet.hidden, counted = worksheet.hidden_rows, set(sheet.grid.numbers.tolist())
    if unseen := [str(header.cells[at]) for at in sorted(used) if any(at in span for span in worksheet.hidden_columns)]:
        note(f"{origin.source}: hidden columns count like any other: {listing(unseen)}")
    stale = {number for number, column in worksheet.stale if number in counted and column in used}
    origin.note(stale, "the workbook is marked to be calculated on opening, so a formula's stored value may be stale")
    return sheet


def _unmerged(origin: Origin, rows: list[Row], merged: list[tuple[range, range]], used: set[int]) -> list[Row]:
    """Give a merged cell's value to each cell that it covers, in the rows that have a value of their own.

    A row that is nothing but one merged text across the table is a heading, and is left out.
    """
    if not merged:
        return rows
    numbers, cells = [row.number for row in rows], [list(row.cells) for row in rows]
    has_own = [any(filled(row[at : at + 1]) for at in used) for row in cells]
    shared, headings, continued = [], set(), set()
    for down, across in merged:
        first, covered = bisect_left(numbers, down.start), sorted(at for at in used if at in across)
        is_there = covered and numbers[first : first + 1] == [down.start]
        if not is_there or not (value := filled(cells[first][across.start :][:1])):
            continue
        if len(covered) > 1 and isinstance(value[0], str) and len(filled(cells[first])) == 1:
            headings.add(down.start)
            continue
        below = range(first + 1, bisect_left(numbers, down.stop))
        reached = [first, *(index for index in below if has_own[index])]
        continued |= {numbers[index] for index in below if not has_own[index]}
        for index in reached:
            cells[index] += [""] * (covered[-1] + 1 - len(cells[index]))
            for at in covered:
                cells[index][at] = value[0]
        shared += [down.start] * (len(reached) * len(covered) > 1)
    origin.note(shared, "a merged cell's value counts in full in each cell that it covers")
    origin.note(headings, "text merged across the table is taken as a heading, and left out")
    left_out = headings | continued
    return [Row(number, row) for number, row in zip(numbers, cells, strict=True) if number not in left_out]
