"""Guesses which of the user's headings are our columns, and writes the lines that would say so. It applies nothing."""

import json
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence

from netdesign.formats.sheets.cells import Row
from netdesign.formats.tables.naming import FILE_NAME, Naming
from netdesign.formats.tables.schema import Schema, folded, folded_header, near_miss
from netdesign.formats.tables.sheet import Sheet

_VEHICLE = r"(truck|lorry|vehicle|trip|trailer|wagon|train|container|ship|vessel|flight|module|wavelength|card)"
_MONEY = r"(cost|price|rate|fee|tariff)"
_PATTERNS = {
    "arcs": {
        "from": r"from|start|origin|departure",
        "to": r"^to|end|destination|arrival",
        "module_cost": rf"{_MONEY}.*{_VEHICLE}|{_VEHICLE}.*{_MONEY}",
        "module_capacity": rf"per{_VEHICLE}|{_VEHICLE}(capacity|size|load)",
        "fixed_cost": r"fixed|setup|opening|lease",
        "unit_cost": rf"{_MONEY}per|variable",
        "capacity": r"capacity|^max|limit",
    },
    "demands": {
        "origin": r"from|start|origin|shipper|sender",
        "destination": r"^to(?!n|t)|end|destination|receiver|customer",
        "demand": r"pallet|ton|volume|quantity|amount|unit|load|flow|traffic|teu|kg|parcel|per(day|week|month|year)",
    },
    "nodes": {"name": r"name|place|depot|plant|station|code"},
}
_UNKNOWN = "YOUR HEADING"


def _guesses(schema: Schema, header: Row, needed: Sequence[str]) -> Iterator[tuple[str, str]]:
    known = {folded(name): names[0] for names in schema.required + schema.optional for name in names}
    headings = folded_header(schema, header.cells)
    present = {known[heading] for heading in headings if heading in known}
    left = [
        " ".join(str(cell).split())
        for cell, heading in zip(header.cells, headings, strict=True)
        if heading and heading not in known
    ]
    for column, pattern in _PATTERNS.get(schema.name, {}).items():
        fitting = [text for text in left if near_miss(text, [column]) and folded(column) not in folded(text)]
        fitting = fitting or [text for text in left if re.search(pattern, folded(text))]
        if column not in present and fitting:
            left.remove(fitting[0])
            present |= {column, *(("fixed_cost", "capacity") if column == "module_capacity" else ())}
            yield column, fitting[0]
    missing = [column for column in needed if column not in present]
    yield from ((column, left[0] if len(left) == len(missing) == 1 else _UNKNOWN) for column in missing)


def _is_listed_once(arcs: Sheet) -> bool:
    pairs = {(arcs.raw(row, "from"), arcs.raw(row, "to")) for row in arcs.rows}
    is_unsaid = arcs.columns.keys().isdisjoint(("two_way", "directed"))
    return is_unsaid and len(pairs) > 2 and not any(pair[::-1] in pairs for pair in pairs)


def lines_to_paste(naming: Naming, headers: Mapping[str, Row], arcs: Sheet | None, titles: Mapping[str, str]) -> str:
    """The lines that would name these headers' columns, and the tables that the parts with these titles may be."""
    sections: dict[str, dict[str, str]] = {"table": dict(titles), "column": {}, "value": {}}
    for table, header in headers.items():
        schema = naming.schema(table)
        needed = [names[0] for names in schema.required] + ["fixed_cost", "capacity"] * (table == "arcs")
        sections["column"] |= {f"{table}.{column}": text for column, text in _guesses(schema, header, needed)}
    if not any(sections.values()):
        return ""
    if arcs is not None and _is_listed_once(arcs):
        sections["value"]["arcs.two_way"] = "yes"
    options = " ".join(
        f"--{kind} {shlex.quote(f'{key}={text}')}" for kind, own in sections.items() for key, text in own.items()
    )
    lines = [
        f"If these guesses are right, add the options to the command, or the lines to {FILE_NAME} beside the data:",
        f"  {options}",
    ]
    for kind, own in sections.items():
        lines += [f"  [{kind}s]"] * bool(own) + [
            f"  {key} = {json.dumps(text, ensure_ascii=False)}" for key, text in own.items()
        ]
    lines += ["No link is listed in both directions, hence two_way. Leave that out if they are one-way."] * bool(
        sections["value"]
    )
    return "\n".join(["", *lines])
