"""Doubts the columns that are not read, and guesses which of the user's headings are our columns."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

import numpy as np

from netdesign.formats.options import Option
from netdesign.formats.sheets.cells import Row, is_missing, shown_text
from netdesign.formats.sheets.grid import Cells, first_alike
from netdesign.formats.tables.layouts import BY_PERIOD, BY_PRODUCT
from netdesign.formats.tables.moments import needs_times
from netdesign.formats.tables.schema import (
    SCHEMAS,
    Schema,
    folded,
    is_near,
    known_headings,
    missing_columns,
    positions_in,
)
from netdesign.formats.tables.sheet import Sheet, hours_in, word_value
from netdesign.formats.text.numbers import looks_like_number
from netdesign.network.columns import NODE, Column
from netdesign.network.errors import InputError
from netdesign.network.names import spelling

_LABELS = ("name", "type", "x", "y", "longitude", "latitude", "separate")
"""Our columns that change no answer by themselves."""
_REMARK = re.compile(r"note|comment|remark|descr|total|^sum$|key|label|id$|^unit$")
_OF_ARCS = ("module_cost", "module_capacity", "fixed_cost", "unit_cost", "capacity")
SAMPLE = 50


def _is_like(heading: str, column: Column) -> bool:
    is_ours = is_near(heading, column.name) and not column.measure
    return is_ours or (column.like != "" and re.search(column.like, folded(heading)) is not None)


def guessed_options(schema: Schema, header: Row) -> list[Option]:
    """The options that would give a header the columns that it lacks."""
    present, missing = positions_in(schema, header.cells), missing_columns(schema, header.cells)
    taken = {at for own in present.values() for at in own}
    left = [text for at, cell in enumerate(header.cells) if at not in taken and (text := " ".join(str(cell).split()))]
    guesses: dict[str, str] = {}
    for name in (own for own in (*missing, *(_OF_ARCS if schema.name == "arcs" else ())) if own not in present):
        fitting = [text for text in left if is_near(text, name) and folded(name) not in folded(text)]
        if fitting := fitting or [text for text in left if _is_like(text, schema.columns[name])]:
            guesses[name] = left.pop(left.index(fitting[0]))
    missing = [name for name in missing if name not in guesses]
    guesses |= dict.fromkeys(missing, left[0] if len(left) == len(missing) == 1 else "YOUR HEADING")
    options = [("column", f"{schema.name}.{name}", text) for name, text in guesses.items()]
    if schema.name == "arcs" and "module_capacity" not in (known := present | guesses):
        free = {"fixed_cost": "0", "capacity": "inf"}
        options += [("value", f"arcs.{name}", text) for name, text in free.items() if name not in known]
    return options


def _fits(column: Column, cells: Cells, nodes: Collection[str]) -> bool:
    """Whether most of the cells could be read as this column."""
    sample = [cell for cell in cells.distinct[:SAMPLE] if not is_missing(cell)]
    if column.kind.words:
        with suppress(InputError):
            return len([word_value(column.kind, cell) for cell in sample]) > 0
        return False
    if column.kind == NODE:
        return sum(spelling(shown_text(cell)) in nodes for cell in sample) > 0.7 * len(sample)
    is_number = (
        looks_like_number(cell)
        or hours_in(cell) is not None
        or (hasattr(cell, "iso") and column.kind.dimension == "time")
        for cell in sample
    )
    return not column.kind.dimension or sum(is_number) > 0.7 * len(sample)


def _tells_rows_apart(sheet: Sheet, cells: Cells) -> bool:
    """Whether rows with the same names differ in it, and it sorts them into classes, which a serial number does not."""
    names = (name for name, own in sheet.declared.items() if not own.kind.dimension)
    keys = [sheet.cells(name).listed for name in (*names, *({"capacity"} & sheet.columns.keys()))]
    if len(cells.distinct) > max(sheet.count / 2, 2) and len(np.unique(first_alike(*keys))) > 1:
        return False
    values = cells.listed
    return bool((values != values[first_alike(*keys)]).any())


def _causes(
    sheet: Sheet, heading: str, cells: Cells, ours: Collection[str], nodes: Collection[str], is_timed: bool
) -> Iterator[tuple[str, list[str]]]:
    """Each reason to think that the column matters, with those of the table's columns that it may be."""
    schema = sheet.schema
    # A number that was read under another heading than ours has rivals, as `volume` has in `weight`.
    free = [
        own
        for name, own in schema.columns.items()
        if name not in (*_LABELS, *schema.given)
        and (is_timed or own.kind.dimension != "time" or schema.name == "demands")
        if not sheet.says(name)
        or (own.kind.dimension and not sheet.layout and folded(sheet.heading(name)) != folded(name))
    ]
    fitting = [own for own in free if _fits(own, cells, nodes)]
    like = [own.name for own in fitting if _is_like(heading, own)]
    if folded(heading) in ours and folded(heading) not in known_headings(schema):
        yield "it has one of our names", like
    if like and not (sheet.origin.is_foreign and not any(is_near(heading, name) for name in like)):
        yield "it looks like one of ours", like
    if sheet.origin.is_foreign or _REMARK.search(folded(heading)) or folded(heading) in _LABELS:
        return
    is_copy = any(np.array_equal(cells.listed, sheet.cells(end).listed) for end in schema.ends)
    has_numbers = _fits(SCHEMAS["demands"].columns["demand"], cells, nodes)
    is_keyless = not sheet.says(*schema.ends) or (schema.name == "demands" and not has_numbers)
    if is_keyless and not is_copy and (ends := [own.name for own in fitting if own.kind == NODE]):
        yield "it names nodes", ends[-1:]
    if has_numbers and not any(sheet.says(name) for name, own in schema.columns.items() if own.kind.dimension):
        yield "it holds numbers, and the table has no others", [own.name for own in fitting if own.kind.dimension][:3]
    if has_numbers and sheet.layout == BY_PRODUCT:
        yield "it holds numbers beside those of the products, and no supply has such a product", []
    if has_numbers and sheet.layout == BY_PERIOD:
        yield "it holds numbers beside those of the periods, and is not known as a period", []
    if schema.name in ("arcs", "demands", "supplies", "modules") and _tells_rows_apart(sheet, cells):
        classes = [name for name in ("product", "scenario", "period") if schema.columns.get(name) in fitting]
        yield "some rows differ only in it, and would all count at once", classes


def doubt_unread_columns(sheets: Mapping[str, Sheet]) -> None:
    schemas = (*SCHEMAS.values(), *(sheet.schema for sheet in sheets.values()))
    names = {name for schema in schemas for own in schema.columns.values() for name in (own.name, own.measure)}
    ours = set(map(folded, names - {*_LABELS, ""}))
    is_timed = needs_times(sheets["demands"])
    nodes = {spelling(shown_text(cell)) for end in ("from", "to") for cell in sheets["arcs"].cells(end).distinct}
    for table, sheet in sheets.items():
        for position, heading in sheet.unread().items():
            if not (cells := sheet.grid.column(position)).is_filled.any() or position >= len(sheet.header.cells):
                continue
            if found := next(_causes(sheet, heading, cells, ours, nodes, is_timed), None):
                cause = f"{sheet.origin.place(sheet.header.number)}: the column {heading!r} is not read, but {found[0]}"
                meant = {f"it is {name}": [("column", f"{table}.{name}", heading)] for name in found[1]}
                key = sheet.key("_".join(re.findall(r"[^\W_]+", heading.lower())) or f"number_{position + 1}")
                sheet.options.ask(key, cause, {"unused": "it does not matter"}, meant)
