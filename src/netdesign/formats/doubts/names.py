"""Gives each thing one name in all tables, by the rule of `network/names.py`."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np

from netdesign.formats.sheets.cells import Cell, Unusable, is_missing, period_text, plain_text, shown_text
from netdesign.formats.tables.schema import folded
from netdesign.formats.tables.sheet import Sheet
from netdesign.network.errors import and_more, note
from netdesign.network.measures import BUILT_IN
from netdesign.network.names import outline, spelling

_JOINERS = "/+&,"
_NOTHING = ("-", "\u2013", "\u2014", "n/a", "N/A", "NULL")
Place = tuple[Sheet, str]
"""A table and one of its columns."""


def _settle_formatted(places: list[Place]) -> None:
    """Gives a number that is a name one text, though its cells' formats may show it in several ways."""
    cells = [cell for sheet, column in places for cell in sheet.cells(column).distinct.tolist()]
    texts, forms = {str(cell) for cell in cells if isinstance(cell, str)}, dict[float, set[str]]()
    for cell in (cell for cell in cells if not isinstance(cell, str)):
        forms.setdefault(float(cell), {plain_text(cell)}).add(shown_text(cell))

    def text(cell: Cell) -> Cell:
        if isinstance(cell, str) or shown_text(cell) in texts:
            return shown_text(cell)
        return max(forms[float(cell)], key=lambda form: (form in texts, len(form), form))

    for sheet, column in places if forms else ():
        is_renamed = (own := sheet.cells(column)).where(lambda cell: text(cell) != shown_text(cell))
        for cell in own.listed[is_renamed][:1]:
            sheet.note(is_renamed, f"the cell shows {shown_text(cell)}, and is taken as {text(cell)}, the same number")
        sheet.rewrite(column, text)


def _parts(cell: str, marks: str = "") -> list[str]:
    """The names in a list. A comma separates them only where no other mark does."""
    parts = re.split(f"[;|\n{marks}]" if marks or re.search("[;|\n]", cell) else ",", cell)
    return [name for name in map(str.strip, parts) if not is_missing(name) and name.casefold() != "no"]


def _settle_lists(sheet: Sheet, column: str) -> None:
    names = {name for cell in sheet.cells(column).distinct for name in _parts(cell)}
    shared = Counter(part for name in {*map(spelling, names)} for part in {*_parts(name, _JOINERS)})
    marks = ""
    split = {name: parts for name in sorted(names) if len(parts := _parts(name, _JOINERS)) > 1}
    if joined := [name for name, parts in split.items() if any(shared[spelling(part)] > 1 for part in parts)]:
        answers = {"several": "it is several, which fail apart", "one": "it is one name"}
        cause = f"{sheet.source}: {joined[0]!r} shares a part with another of the {column}"
        marks = _JOINERS if sheet.options.ask(sheet.key("lists"), cause, answers) == "several" else ""
    sheet.rewrite(column, lambda cell: cell if isinstance(cell, Unusable) else ";".join(_parts(cell, marks)))


def _joined_by_links(arcs: Sheet, names: Iterable[str]) -> set[str]:
    """Those of the names that a link joins to another that looks alike."""
    start, end = arcs.texts("from"), arcs.texts("to")
    outlines = {name: outline(name) for name in names}
    rows = np.flatnonzero(arcs.cells("from").where(outlines.__contains__) & (start != end))
    return {name for row in rows if outlines[start[row]] == outlines.get(end[row]) for name in (start[row], end[row])}


def _renaming(kind: str, places: list[Place], given: Iterable[str]) -> dict[str, str]:
    """The name that each other spelling stands for. Those that a table defines come first, and then the `given`."""
    defining = [(sheet, name) for sheet, name in places if sheet.schema.columns[name].defines or name == "measure"]

    def names_in(own: list[Place]) -> dict[str, str]:
        """Each name with a file that has it."""
        cells = ((cell, sheet.source) for sheet, column in own for cell in sheet.cells(column).distinct.tolist())
        usable = ((str(cell), source) for cell, source in cells if cell != "" and not isinstance(cell, Unusable))
        return {name: source for text, source in usable for name in (text.split(";") if kind == "risks" else [text])}

    defined = names_in(defining)
    sources = defined | dict.fromkeys(given, "--limit") | names_in(places)
    groups: dict[str, list[str]] = {}
    for name in sources:
        groups.setdefault(outline(name), []).append(name)
    alike = [group for group in groups.values() if len(group) > 1]
    arcs = next((sheet for sheet, _ in places if kind == "nodes" and sheet.schema.name == "arcs"), None)
    apart = set() if kind == "measures" else set(defined)
    if arcs and alike and not arcs.layout:  # a matrix joins each name to itself
        apart |= _joined_by_links(arcs, (name for group in alike for name in group))
    linked = {*names_in([(arcs, "from"), (arcs, "to")])} if arcs and alike else {*sources}
    options, same, close = places[0][0].options, {}, {}
    for group in alike:
        kept = [name for name in group if name in apart] or group[:1]
        for name in (name for name in group if name not in kept):
            if len(spelt := [own for own in kept if spelling(own) == spelling(name)]) == 1:
                same[name] = spelt[0]
            elif len(kept) == 1 and not linked >= {name, kept[0]}:  # apart, one of the two would have no link
                same[name] = kept[0]
            else:
                close[name] = (spelt or kept)[0]
                kept.append(name)

    def told(renamed: dict[str, str], verb: str) -> str:
        name, first = next(iter(renamed.items()))
        return f"{sources[name]}: among the {kind}, {first!r} and {name!r} {verb}{and_more(len(renamed))}"

    if same:
        note(told(same, "are taken as one"))
    answers = {"same": "they are one", "apart": "they are two"}
    if close and options.ask(f"twins.{kind}", told(close, "look alike"), answers) == "same":
        return {name: groups[outline(name)][0] if first in close else first for name, first in (same | close).items()}
    return same


def settle_names(sheets: Mapping[str, Sheet]) -> None:
    by_kind: dict[str, list[Place]] = {}
    for sheet in sheets.values():
        for name, own in sheet.schema.columns.items():
            if own.kind.names and sheet.says(name):
                by_kind.setdefault(own.kind.names, []).append((sheet, name))
    for kind, places in by_kind.items():
        for sheet, column in places if kind == "periods" else ():
            sheet.rewrite(column, period_text)
        _settle_formatted(places)
        for sheet, column in places:
            if sheet.schema.columns[column].kind.is_list:
                _settle_lists(sheet, column)
            elif kind in ("products", "scenarios", "fleets", "periods"):
                sheet.rewrite(column, lambda cell: "" if cell in _NOTHING else cell)
        if all(sheet.schema.columns[column].defines for sheet, column in places):
            continue
        renaming = _renaming(kind, places, places[0][0].options.limits if kind == "measures" else ())
        if kind == "measures" and "limits" in sheets:
            built_in, names = {folded(name): name for name in BUILT_IN}, sheets["limits"].texts("measure")
            renaming |= {name: built_in[folded(name)] for name in names if folded(name) in built_in}
        for sheet, column in places if renaming else ():
            sheet.rewrite(column, partial(_renamed, renaming, sheet.schema.columns[column].kind.is_list))


def _renamed(renaming: Mapping[str, str], is_list: bool, cell: str) -> str:
    if is_list and not isinstance(cell, Unusable):
        return ";".join(renaming.get(name, name) for name in cell.split(";"))
    return renaming.get(str(cell), cell)
