"""What the user says of their files, in options or in a netdesign.toml beside them, and the doubts that are left."""

import json
import math
import shlex
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from netdesign.formats.tables.schema import SCHEMAS, TABLE_NAMES, folded, known_headings
from netdesign.formats.text.decoding import read_text
from netdesign.formats.text.numbers import DECIMAL_MARKS
from netdesign.network.errors import InputError, listing, note, refuse, suggestion

FILE_NAME = "netdesign.toml"
SECTIONS = ("tables", "columns", "values", "factors", "readings")
Option = tuple[str, str, str]
"""Such as ("column", "arcs.capacity", "Most tonnes")."""


def lines_to_paste(options: Sequence[Option]) -> list[str]:
    words = (f"--{kind} {shlex.quote(f'{key}={text}')}" for kind, key, text in options)
    lines = [f"  {' '.join(words)}"]
    for kind in dict.fromkeys(kind for kind, _, _ in options):
        lines += [f"    [{kind}s]"]
        for key, text in (own[1:] for own in options if own[0] == kind):
            is_bare = key.isascii() and all(part.isidentifier() for part in key.split("."))
            lines.append(f"    {key if is_bare else json.dumps(key)} = {json.dumps(text, ensure_ascii=False)}")
    return lines


@dataclass
class ReadOptions:
    """`tables` has a sheet or a file by table. By `TABLE.COLUMN`, `columns` has a heading, `values` one value for all
    rows, and `factors` a number to multiply by. `readings` has the answers to doubts, and `limits` a `max` by measure.

    `from_file` has the entries that the file gave; it may serve other data too, so they need not all fit.
    """

    encoding: str | None = None
    decimal: str | None = None
    tables: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)
    factors: dict[str, float] = field(default_factory=dict)
    readings: dict[str, str] = field(default_factory=dict)
    limits: dict[str, float | str] = field(default_factory=dict)
    from_file: dict[str, Path] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)

    def does_not_fit(self, key: str, message: str) -> None:
        if key not in self.from_file:
            raise InputError(message)
        note(f"{message}, so that line of {self.from_file[key]} is not used")

    def ask(
        self, key: str, cause: str, answers: Mapping[str, str], others: Mapping[str, Sequence[Option]] | None = None
    ) -> str:
        """The user's answer to a doubt. Without one it is empty, and the doubt is kept for `refuse_doubts`.

        `answers` has each one's meaning. `others` has the options for further readings, by their meanings.
        """
        if (answer := self.readings.get(folded(key))) is not None:
            if answer not in answers:
                known = listing(answers) or "none"
                raise InputError(f"{cause}. The reading of {key} cannot be {answer!r}, only {known}")
            return answer
        lines = [f"{cause}. Add the option that fits, or its lines to {FILE_NAME} beside the data."]
        own = {meaning: [("reading", key, answer)] for answer, meaning in answers.items()}
        for meaning, options in {**(others or {}), **own}.items():
            lines += [f"If {meaning}:", *lines_to_paste(options)]
        self.doubts.setdefault(key, "\n".join(lines))
        return ""

    def refuse_doubts(self) -> None:
        refuse(list(self.doubts.values()))


def _table(name: str, place: str) -> str:
    if folded(name) not in TABLE_NAMES:
        known = f"{suggestion(name, SCHEMAS)} The tables are {', '.join(SCHEMAS)}"
        raise InputError(f"{place}: there is no table {name!r}.{known}")
    return TABLE_NAMES[folded(name)]


def _column(key: str, place: str) -> str:
    """A measure's column is checked when the measures are known. A name that only one table has needs no table."""
    if "." not in key and len(fitting := [name for name, own in SCHEMAS.items() if key in own.columns]) == 1:
        return f"{fitting[0]}.{key}"
    if "." not in key:
        raise InputError(f"{place}: {key!r} must be TABLE.NAME, such as arcs.unit_cost")
    table, column = key.split(".", 1)
    schema = SCHEMAS[_table(table, place)]
    return f"{schema.name}.{known_headings(schema).get(folded(column), column)}"


def _factor(key: str, text: str, place: str) -> float:
    try:
        if 0 <= (factor := float(text)) < math.inf:
            return factor
    except ValueError:
        pass
    raise InputError(f"{place}: the factor {text!r} on {key} is not a number from 0 up, such as 0.001")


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


def make_options(
    sections: Mapping[str, Any], encoding: str | None = None, decimal: str | None = None, source: str = ""
) -> ReadOptions:
    """`sections` has some of the SECTIONS."""
    if decimal is not None and decimal not in DECIMAL_MARKS:
        raise InputError(f"the decimal mark is {decimal!r}; it must be point or comma")
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, cp1252, cp1250 or cp1251") from None
    for name in sections.keys() - SECTIONS:
        hint = f"{suggestion(name, SECTIONS)} It can have {listing(SECTIONS)}"
        raise InputError(f"{source}unknown section {name!r}.{hint}")
    given = {name: _entries(sections.get(name) or {}, source + name).items() for name in SECTIONS}
    options = ReadOptions(
        encoding,
        decimal,
        {_table(name, f"{source}tables"): title for name, title in given["tables"]},
        {_column(key, f"{source}columns"): heading for key, heading in given["columns"]},
        {_column(key, f"{source}values"): value for key, value in given["values"]},
        {_column(key, f"{source}factors"): _factor(key, text, f"{source}factors") for key, text in given["factors"]},
        {folded(key): answer for key, answer in given["readings"]},
    )
    seen: dict[tuple[str, str], str] = {}
    for key, heading in options.columns.items():
        if (other := seen.setdefault((key.partition(".")[0], heading), key)) != key:
            raise InputError(f"{source}columns: {heading!r} cannot be both {other} and {key}")
    return options


def options_file(instance: Path) -> Path:
    return (instance if instance.is_dir() else instance.parent) / FILE_NAME


def with_file(options: ReadOptions, instance: Path) -> ReadOptions:
    """The options come before the file."""
    if not (path := options_file(instance)).is_file():
        return options
    try:
        stored = make_options(tomllib.loads(read_text(path)), source=f"{path}: ")
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    for key in {*options.columns, *options.values}:
        stored.columns.pop(key, None)
        stored.values.pop(key, None)
    from_file = {key: path for name in SECTIONS for key in getattr(stored, name) if key not in getattr(options, name)}
    joined = {name: getattr(stored, name) | getattr(options, name) for name in SECTIONS}
    return replace(options, **joined, from_file=from_file)
