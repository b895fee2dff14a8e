"""A network's tables as they were found, with an account of all that is not used."""

import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from netdesign.formats.sheets.cells import Row, plain_text, shown_text
from netdesign.formats.tables.matrix import is_matrix_header, matrix_sheet
from netdesign.formats.tables.remarks import drop_totals, is_comment, without_comments
from netdesign.formats.tables.schema import Schema, extended, folded, folded_header, missing_columns
from netdesign.formats.tables.sheet import NoHeaderError, Origin, Sheet, make_sheet
from netdesign.problem.errors import InputNote, listing

MOST_NAMED = 12


class Part(NamedTuple):
    """A file or a sheet. `load` reads it as a table, given the nodes so far; it is None if no table can be in it."""

    title: str
    stem: str
    load: Callable[[Schema, Collection[str]], Sheet] | None


@dataclass
class Tables:
    """The sheets by table, each one's title, and the titles of the files or sheets (the `kind`) that were not used."""

    sheets: dict[str, Sheet] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    kind: str = "table"
    unused: list[str] = field(default_factory=list)

    def extended(self, schema: Schema, measures: Iterable[str] = ()) -> Schema:
        """The schema as the tables that were read before it make it."""
        limits = self.sheets.get("limits")
        named = [] if limits is None else [str(shown_text(limits.raw(row, "measure"))) for row in limits.rows]
        return extended(schema, filter(None, [*named, *measures]), "supplies" in self.sheets)

    def not_used(self, most: int) -> list[str]:
        def some(kind: str, names: list[str]) -> str:
            return f"the {kind}{'s' * (len(names) > 1)} {listing(names, most)}"

        columns = {self.titles.get(table, table): sheet.unused_columns() for table, sheet in self.sheets.items()}
        parts = [some(self.kind, self.unused)] if self.unused else []
        return parts + [f"{some('column', names)} of {title}" for title, names in columns.items() if names]

    def note_unused(self, source: str) -> None:
        if parts := self.not_used(MOST_NAMED):
            warnings.warn(f"{source}: not used: {'; '.join(parts)}", InputNote, stacklevel=3)

    def describe(self) -> Iterable[str]:
        """Tells which files or sheets were read as which tables, and with which columns."""
        for table, sheet in self.sheets.items():
            unit, number = sheet.origin.unit, sheet.header.number
            yield f"{table}: {len(sheet.rows)} from {self.titles[table]}, below the header in {unit} {number}"
            headings = {column: sheet.heading(column).strip() for column in sheet.columns}
            read = (column if heading == column else f"{heading!r} as {column}" for column, heading in headings.items())
            yield f"  {sheet.remark or ', '.join(read)}"
        yield from (f"not used: {part}" for part in self.not_used(10**6))


def choose_header(schema: Schema, candidates: Sequence[Row], nodes: Collection[str]) -> int | None:
    """The position of the first candidate that is the table's header. One in a comment counts if no other does."""
    fitting = [position for position, row in enumerate(candidates) if not missing_columns(schema, row.cells)]
    if not fitting and schema.name == "demands":
        fitting = [position for position, row in enumerate(candidates) if is_matrix_header(row, nodes)]
    known = {folded(name) for names in schema.optional for name in names} if schema.name == "arcs" else set()

    def doubt(position: int) -> tuple[bool, bool]:
        """A title can hold the words `from` and `to` too."""
        return known.isdisjoint(folded_header(schema, candidates[position].cells)), is_comment(candidates[position])

    return min(fitting, key=doubt, default=None)


def sheet_below(origin: Origin, schema: Schema, header: Row, rows: Iterable[Row], nodes: Collection[str]) -> Sheet:
    """The table under a header that `choose_header` chose, without its comments and totals."""
    rows = without_comments(origin, header, rows)
    if missing_columns(schema, header.cells):
        return matrix_sheet(origin, header, rows, nodes)
    sheet = make_sheet(origin, schema, header, rows)
    drop_totals(sheet)
    return sheet


def listed_part(origin: Origin, table: str, header: Row, rows: Sequence[Row]) -> Part:
    """A table that a reader of another format has put together."""

    def load(schema: Schema, nodes: Collection[str]) -> Sheet:
        if missing_columns(schema, header.cells):
            raise NoHeaderError(origin, schema, [header])
        return make_sheet(origin, schema, header, rows)

    return Part(table, table, load)


def node_names(sheets: Iterable[Sheet]) -> set[str]:
    cells = [sheet.raw(row, end) for sheet in sheets for end in sheet.schema.ends for row in sheet.rows]
    return {text(cell) for cell in cells for text in (shown_text, plain_text)} - {""}
