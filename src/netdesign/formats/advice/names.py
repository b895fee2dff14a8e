"""Node names that are probably one node written in two ways. Names are text, so these get a warning."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal

from netdesign.formats.sheets.cells import Cell, Formatted, Row, plain_text, shown_text
from netdesign.formats.tables.sheet import Sheet
from netdesign.problem.errors import and_more, suggestion, warn

_NUMBER = re.compile(r"[+-]?\d{1,40}([.,]\d{0,40})?", re.ASCII)


def _without(name: str, *categories: str) -> str:
    letters = unicodedata.normalize("NFKD", name)
    return "".join(letter for letter in letters if unicodedata.category(letter) not in categories)


def _spelling(name: str) -> str | Decimal:
    """What is left of a name without its case, spacing, accents, stray marks and, in a number, idle zeros."""
    words = " ".join((name if name.isascii() else _without(name, "Cf", "Mn")).casefold().split())
    return Decimal(words.replace(",", ".")) if _NUMBER.fullmatch(words) else words.strip(".,;:*_\"'")


def _difference(first: str, second: str) -> str:
    if first.casefold().split() == second.casefold().split():
        return "differ only in case or spacing"
    if isinstance(_spelling(first), Decimal):
        return "are the same number but not the same text"
    return "differ only in an invisible mark" if _without(first, "Cf") == _without(second, "Cf") else "look alike"


def warn_of_twins(source: str, nodes: Collection[str]) -> None:
    seen: dict[str | Decimal, str] = {}
    twins: dict[str, list[tuple[str, str]]] = {}
    for name in nodes:
        if (twin := seen.setdefault(_spelling(name), name)) != name:
            twins.setdefault(_difference(twin, name), []).append((twin, name))
    for difference, pairs in twins.items():
        shown = "; ".join(f"{twin!r} and {name!r}" for twin, name in pairs[:3]) + and_more(len(pairs) - 2)
        warn(f"{source}: {shown} {difference}, and are taken as two nodes")


def warn_of_hashes(sheet: Sheet) -> None:
    """A name such as `#12` is data, though it may have been meant to switch its row off."""
    starts = ((row, next((cell for cell in row.cells if cell != ""), "")) for row in sheet.rows)
    if marked := [(row, cell) for row, cell in starts if type(cell) is str and cell.startswith("#")]:
        place = sheet.origin.place(marked[0][0].number) + and_more(len(marked))
        warn(
            f"{place}: {marked[0][1]!r} is taken as a name, so the row counts; to switch a row off, start it with '# '"
        )


def nearest_node(name: str, nodes: Collection[str]) -> str:
    """A ' Did you mean ...?' for a name that is no node, or nothing."""
    spelling = _spelling(name)
    twin = next((node for node in nodes if _spelling(node) == spelling), None)
    return suggestion(name, nodes) if twin is None else f" Did you mean {twin!r}?"


def settle_formatted_names(sheets: Collection[Sheet]) -> None:
    """Give a number that names a node one text, though its cells' formats may show it in several ways."""

    def positions(sheet: Sheet) -> list[int]:
        return [sheet.columns[end] for end in sheet.schema.ends if end in sheet.columns]

    def cells() -> Iterable[Cell]:
        return (
            row.cells[at] for sheet in sheets for at in positions(sheet) for row in sheet.rows if at < len(row.cells)
        )

    if not any(isinstance(cell, Formatted) for cell in cells()):
        return
    texts = {cell for cell in cells() if isinstance(cell, str)}
    forms: dict[float, set[str]] = {}
    for cell in cells():
        if not isinstance(cell, str):
            forms.setdefault(cell, {plain_text(cell)}).add(shown_text(cell))
    for sheet in sheets:
        renamed = []
        for index, row in enumerate(sheet.rows):
            settled = list(row.cells)
            for at in positions(sheet):
                if at < len(settled) and not isinstance(cell := settled[at], str) and shown_text(cell) not in texts:
                    settled[at] = name = max(forms[cell], key=lambda form: (form in texts, len(form), form))
                    renamed += [(row.number, shown_text(cell), name)] * (name != shown_text(cell))
            sheet.rows[index] = Row(row.number, settled)
        if renamed:
            number, shown, name = renamed[0]
            place = sheet.origin.place(number) + and_more(len(renamed))
            warn(f"{place}: the cell shows {shown}, and is taken as the node {name}, which is the same number")
