"""The parts that may hold a table, how its header is found, and an account of all that is not used."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from netdesign.formats.sheets.cells import Row, filled
from netdesign.formats.sheets.grid import grid_of
from netdesign.formats.tables.layouts import layout_of, sheet_of
from netdesign.formats.tables.remarks import is_comment
from netdesign.formats.tables.schema import Schema, missing_columns, positions_in
from netdesign.formats.tables.sheet import Origin, Sheet
from netdesign.formats.text.numbers import shortened
from netdesign.network.errors import InputError, listing, note, suggestion

MOST_NAMED = 12
HEADER_SEARCH = 100
"""The header must be among this many first rows."""


class Part(NamedTuple):
    """A file or a sheet. `load` reads it as a table; it is None if no table can be in it."""

    title: str
    stem: str
    load: Callable[[Schema], Sheet] | None


class NoHeaderError(InputError):
    """A table without its header. The message names the one of its first `rows` that comes nearest."""

    def __init__(self, origin: Origin, schema: Schema, rows: Sequence[Row]) -> None:
        def lack(row: Row) -> tuple[int, bool]:
            return len(missing_columns(schema, row.cells)), len(filled(row.cells)) < 2

        wanted, self.rows = ", ".join(missing_columns(schema, [])), rows
        self.header = min(rows, key=lack, default=Row(1, []))
        if len(missing := missing_columns(schema, self.header.cells)) >= len(missing_columns(schema, [])):
            super().__init__(f"{origin.source}: found no header with the columns {wanted}.")
        else:
            hint = suggestion(missing[0], (" ".join(str(cell).split()) for cell in self.header.cells), "Is it")
            place = origin.place(self.header.number)
            super().__init__(f"{place}: the header lacks {', '.join(missing)}; it needs {wanted}.{hint}")


@dataclass
class Tables:
    """The sheets by table, each one's title, and the titles of the files or sheets (the `kind`) that were not used."""

    kind: str
    sheets: dict[str, Sheet] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)

    def not_used(self, most: int) -> list[str]:
        def some(kind: str, names: list[str]) -> str:
            return f"the {kind}{'s' if len(names) > 1 else ''} {listing(map(shortened, names), most)}"

        columns = {title: [*self.sheets[table].unread().values()] for table, title in self.titles.items()}
        parts = [some(self.kind, self.unused)] if self.unused else []
        return parts + [f"{some('column', names)} of {title}" for title, names in columns.items() if names]

    def note_unused(self, source: str) -> None:
        if parts := self.not_used(MOST_NAMED):
            note(f"{source}: not used: {'; '.join(parts)}")

    def describe(self) -> Iterable[str]:
        """Tells which files or sheets were read as which tables, and with which columns."""
        for table, sheet in self.sheets.items():
            unit, number = sheet.origin.unit, sheet.header.number
            title = self.titles.get(table, "the history")
            yield f"{table}: {sheet.count} from {title}, below the header in {unit} {number}"
            headings = {name: sheet.heading(name) for name in sorted(sheet.columns, key=sheet.columns.__getitem__)}
            read = (column if heading == column else f"{heading!r} as {column}" for column, heading in headings.items())
            yield f"  {sheet.layout and sheet.layout + ': '}{', '.join(read)}"
        yield from (f"not used: {part}" for part in self.not_used(10**6))


def choose_header(origin: Origin, schema: Schema, candidates: Sequence[Row]) -> int:
    """The position of the first candidate that is the table's header. One in a comment counts if no other does."""
    fitting = [position for position, row in enumerate(candidates) if not missing_columns(schema, row.cells)]
    if not (fitting := fitting or [position for position, row in enumerate(candidates) if layout_of(schema, row)]):
        raise NoHeaderError(origin, schema, candidates)

    def doubt(position: int) -> tuple[bool, bool]:
        """A title can hold the words `from` and `to` too."""
        is_bare = schema.name == "arcs" and len(positions_in(schema, candidates[position].cells)) == 2
        return is_bare, is_comment(candidates[position])

    return min(fitting, key=doubt)


def listed_part(origin: Origin, table: str, header: Row, rows: Sequence[Row]) -> Part:
    """A table that a reader of another format has put together."""

    def load(schema: Schema) -> Sheet:
        choose_header(origin, schema, [header])
        return sheet_of(origin, schema, header, grid_of(rows))

    return Part(table, table, load)
