"""Finds a network's tables among a folder's files or a workbook's sheets, and accounts for all that is not used."""

import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from netdesign.formats.cells import Row, plain_text, shown_text
from netdesign.formats.matrix import is_matrix_header, matrix_sheet
from netdesign.formats.remarks import drop_totals, is_comment, without_comments
from netdesign.formats.schema import REQUIRED_TABLES, SCHEMAS, TABLE_NAMES, Schema, folded, missing_columns, near_miss
from netdesign.formats.sheet import NoHeaderError, Origin, Sheet, make_sheet
from netdesign.problem.errors import InputError, InputNote, listing, warn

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
        """What was read as what."""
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
        return known.isdisjoint(map(folded, candidates[position].cells)), is_comment(candidates[position])

    return min(fitting, key=doubt, default=None)


def sheet_below(origin: Origin, schema: Schema, header: Row, rows: Iterable[Row], nodes: Collection[str]) -> Sheet:
    """The table under a header that `choose_header` chose, without its comments and totals."""
    rows = without_comments(origin, header, rows)
    if missing_columns(schema, header.cells):
        return matrix_sheet(origin, header, rows, nodes)
    sheet = make_sheet(origin, schema, header, rows)
    drop_totals(sheet)
    return sheet


def node_names(sheets: Iterable[Sheet]) -> set[str]:
    cells = [sheet.raw(row, end) for sheet in sheets for end in sheet.schema.ends for row in sheet.rows]
    return {text(cell) for cell in cells for text in (shown_text, plain_text)} - {""}


def gather(source: str, kind: str, parts: Sequence[Part]) -> Tables:
    tables = Tables(kind=kind)
    for schema in SCHEMAS.values():
        nodes = node_names(tables.sheets.values()) if schema.name == "demands" else set()
        if found := _find(source, schema, parts, nodes):
            tables.titles[schema.name], tables.sheets[schema.name] = found
        elif schema.name in REQUIRED_TABLES:
            near = [part.title for part in parts if near_miss(part.stem, (schema.name, *schema.aliases))]
            wanted = f"{schema.name}.csv" if kind == "file" else f"sheet called {schema.name}"
            hint = f" Is it {near[0]}?" if near else ""
            has = listing((part.title for part in parts), MOST_NAMED) or "nothing"
            raise InputError(f"{source}: there is no {wanted}; it has {has}.{hint}")
    absent = [name for name in SCHEMAS if name not in tables.sheets]
    for part in parts:
        if part.title not in tables.titles.values():
            tables.unused.append(part.title)
            if meant := near_miss(part.stem, absent):
                advice = f"name it {meant}.csv, and save it as text" if kind == "file" else f"name it {meant}"
                warn(f"{source}: the {kind} {part.title} is not used. Did you mean the table {meant}? Then {advice}")
    return tables


def _find(source: str, schema: Schema, parts: Sequence[Part], nodes: Collection[str]) -> tuple[str, Sheet] | None:
    """A part called Scenarios, or by another name of a table, such as Costs, may hold something else altogether."""
    found = []
    errors: list[InputError] = []
    for part in parts:
        if part.load is None or TABLE_NAMES.get(folded(part.stem)) != schema.name:
            continue
        is_alias = folded(part.stem) != folded(schema.name) or schema.name == "scenarios"
        try:
            sheet = part.load(schema, nodes)
        except NoHeaderError as error:
            if not is_alias:
                raise
            errors.append(error)
            continue
        if is_alias and not _is_keyed(sheet):
            errors.append(InputError(f"{sheet.source}: no columns say for which arc and demand each cost is"))
        else:
            found.append((part.title, sheet))
    if len(found) > 1:
        raise InputError(f"{source}: both {found[0][0]} and {found[1][0]} could be the {schema.name}; remove one")
    if errors and not found:
        if schema.name in REQUIRED_TABLES:
            raise errors[0]
        warn(f"{errors[0]}. So it is not taken as the table {schema.name}")
    return found[0] if found else None


def _is_keyed(sheet: Sheet) -> bool:
    keys = (("arc", "from"), ("commodity", "origin"))
    return sheet.schema.name != "unit_costs" or all(sheet.columns.keys() & key for key in keys)
