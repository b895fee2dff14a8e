"""What the user says of their own names for tables and columns: in options, or in a netdesign.toml beside the data."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from netdesign.formats.sheets.cells import Row
from netdesign.formats.tables.schema import SCHEMAS, TABLE_NAMES, TWIN_PREFIXES, Schema, folded, near_miss, position_of
from netdesign.formats.tables.sheet import Sheet
from netdesign.formats.text.decoding import ReadOptions, read_text
from netdesign.problem.errors import InputError, listing, suggestion, warn

FILE_NAME = "netdesign.toml"
SECTIONS = ("tables", "columns", "values")


@dataclass
class Naming:
    """`tables` has a sheet or a file by table. `columns` has a heading, and `values` one value for all rows, by table
    and column. `from_file` has the entries that the file gave; it may serve other data too, so they need not all fit.
    `limits` has a `max` by measure, in place of the table's.
    """

    tables: dict[str, str] = field(default_factory=dict)
    columns: dict[tuple[str, str], str] = field(default_factory=dict)
    values: dict[tuple[str, str], str] = field(default_factory=dict)
    from_file: dict[object, Path] = field(default_factory=dict)
    limits: dict[str, float | str] = field(default_factory=dict)

    def schema(self, table: str) -> Schema:
        given = tuple((column, heading) for (own, column), heading in self.columns.items() if own == table)
        return SCHEMAS[table]._replace(given=given)

    def does_not_fit(self, key: object, message: str) -> None:
        if key not in self.from_file:
            raise InputError(message)
        warn(f"{message}, so that line of {self.from_file[key]} is not used")

    def apply_to(self, table: str, sheet: Sheet | None, source: str) -> None:
        """Check that the named headings are there, and add the columns that have one value."""
        for key in (*self.columns, *self.values):
            if key[0] == table and sheet is not None and key[1] not in sheet.schema.column_names:
                known = f"{suggestion(key[1], sheet.schema.column_names)} The table limits names no such measure"
                raise InputError(f"{source}: the table {table} has no column {key[1]!r}.{known}")
        for key, heading in self.columns.items():
            if key[0] == table and (sheet is None or position_of(heading, sheet.header.cells) is None):
                headings = () if sheet is None else (str(cell) for cell in sheet.header.cells if cell != "")
                hint = "" if sheet is None else f" among {listing(headings, 20)}"
                self.does_not_fit(
                    key, f"{source}: {'.'.join(key)} is to be {heading!r}, but there is no such column{hint}"
                )
        for key, value in self.values.items():
            if key[0] == table and (sheet is None or any(sheet.raw(row, key[1]) != "" for row in sheet.rows)):
                cause = "there is no such table" if sheet is None else "it is a column already, and not empty"
                self.does_not_fit(key, f"{source}: {'.'.join(key)} is to be {value!r} in all rows, but {cause}")
            elif key[0] == table and sheet is not None:
                if key[1] in sheet.columns:  # its heading is no column that was passed over
                    cells = ["" if at == sheet.columns[key[1]] else cell for at, cell in enumerate(sheet.header.cells)]
                    sheet.header = Row(sheet.header.number, cells)
                sheet.columns[key[1]] = at = max(len(row.cells) for row in [sheet.header, *sheet.rows])
                sheet.header = _with_cell(sheet.header, at, key[1])
                sheet.rows = [_with_cell(row, at, value) for row in sheet.rows]


def _with_cell(row: Row, position: int, cell: str) -> Row:
    return Row(row.number, [*row.cells, *[""] * (position - len(row.cells)), cell])


def _table(name: str, place: str) -> str:
    if folded(name) not in TABLE_NAMES:
        raise InputError(
            f"{place}: there is no table {name!r}.{suggestion(name, SCHEMAS)} The tables are {', '.join(SCHEMAS)}"
        )
    return TABLE_NAMES[folded(name)]


def _column(key: str, place: str) -> tuple[str, str]:
    if "." not in key:
        raise InputError(f"{place}: {key!r} must be TABLE.NAME, such as arcs.unit_cost")
    table, column = key.split(".", 1)
    schema = SCHEMAS[_table(table, place)]
    for names in schema.required + schema.optional:
        if folded(column) in map(folded, names):
            return schema.name, names[0]
    if any(prefix and column.startswith(prefix) for prefix in TWIN_PREFIXES.get(schema.name, ())) and not near_miss(
        column, (name for name in schema.column_names if folded(name)[:-2] in folded(column))
    ):
        return schema.name, column
    known = f"{suggestion(column, schema.column_names)} Its columns are {', '.join(schema.column_names)}"
    raise InputError(f"{place}: the table {schema.name} has no column {column!r}.{known}")


def _entries(section: Any, place: str, prefix: str = "") -> dict[str, str]:
    if not isinstance(section, Mapping):
        raise InputError(f"{place}: it must be a list of names, each with = and its text")
    entries: dict[str, str] = {}
    for key, value in section.items():
        if isinstance(value, Mapping):
            entries |= _entries(value, place, f"{prefix}{key}.")
        elif isinstance(value, str | int | float):
            entries[f"{prefix}{key}"] = str(value)
        else:
            raise InputError(f"{place}: {prefix}{key} must be text or a number")
    return entries


def make_naming(given: Mapping[str, Any], source: str = "") -> Naming:
    """`given` has some of the SECTIONS."""
    if unknown := [name for name in given if name not in SECTIONS]:
        raise InputError(
            f"{source}unknown section {unknown[0]!r}.{suggestion(unknown[0], SECTIONS)} It can have {listing(SECTIONS)}"
        )
    places = [f"{source}{name}" for name in SECTIONS]
    tables, columns, values = (
        _entries(given.get(name) or {}, place) for name, place in zip(SECTIONS, places, strict=True)
    )
    naming = Naming(
        {_table(name, places[0]): title for name, title in tables.items()},
        {_column(key, places[1]): heading for key, heading in columns.items()},
        {_column(key, places[2]): value for key, value in values.items()},
    )
    seen: dict[tuple[str, str], str] = {}
    for (table, column), heading in naming.columns.items():
        if (other := seen.setdefault((table, heading), column)) != column:
            raise InputError(f"{places[1]}: {heading!r} cannot be both {table}.{other} and {table}.{column}")
    return naming


def naming_file(instance: Path) -> Path:
    return (instance if instance.is_dir() else instance.parent) / FILE_NAME


def with_file(naming: Naming, instance: Path) -> Naming:
    """The options come before the file."""
    if not (path := naming_file(instance)).is_file():
        return naming
    try:
        stored = make_naming(tomllib.loads(read_text(path, ReadOptions())), f"{path}: ")
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    said = {*naming.tables, *naming.columns, *naming.values}
    from_file: dict[object, Path] = {
        key: path for key in (*stored.tables, *stored.columns, *stored.values) if key not in said
    }
    columns, values = (
        {key: text for key, text in part.items() if key not in said} for part in (stored.columns, stored.values)
    )
    return Naming(
        stored.tables | naming.tables, columns | naming.columns, values | naming.values, from_file, naming.limits
    )
