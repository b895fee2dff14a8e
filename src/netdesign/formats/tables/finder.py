"""Finds the node, the arc or the commodity that a row of another table means."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from netdesign.formats.sheets.cells import Cell, shown_text
from netdesign.formats.sheets.grid import Ints
from netdesign.formats.tables.sheet import Sheet
from netdesign.formats.text.numbers import shortened
from netdesign.network.errors import InputError, suggestion

Key = tuple[str, str, str]


def find_nodes(sheet: Sheet, column: str, nodes: Mapping[str, int]) -> Ints:
    """An empty cell is -1."""

    def find(cell: Cell) -> int:
        if (name := str(shown_text(cell))) and name not in nodes and "" not in nodes:  # an end that could not be read
            raise InputError(f"no arc touches {shortened(name)!r}.{suggestion(name, nodes)}")
        return nodes.get(name, 0) if name else -1

    return sheet.each(column, find, 0).astype(np.intp)


def find_rows(sheet: Sheet, columns: Key, keys: Sequence[Key], two_way: Iterable[int] = ()) -> Ints:
    """Each row's position among the `keys`, by its ends, its name, or both. `two_way` ends may be in either order."""
    matches: dict[Key, list[int]] = {}
    turned: dict[Key, list[int]] = {}
    for position, (start, end, name) in enumerate(keys):
        for key in {(start, end, name), (start, end, ""), ("", "", name)} - {("", "", "")}:
            matches.setdefault(key, []).append(position)
    for position in two_way:
        start, end, name = keys[position]
        for key in {(end, start, name), (end, start, "")}:
            turned.setdefault(key, []).append(position)
    given = list(zip(*map(sheet.texts, columns), strict=True))
    found = [matches.get(key) or turned.get(key, []) for key in given]

    def cause(row: int) -> str:
        lack = f"give each a name, since {len(found[row])} are" if found[row] else f"no {columns[2]} is"
        return f"{lack} {shortened(' '.join(filter(None, given[row])))!r}"

    sheet.refuse(np.array([len(own) != 1 for own in found]), columns[2], cause)
    return np.array([own[0] if own else 0 for own in found], np.intp)


def find_arcs(sheet: Sheet, arcs: Sheet) -> Ints:
    if not sheet.count:
        return np.zeros(0, np.intp)
    keys = list(zip(*map(arcs.texts, ("from", "to", "name")), strict=True))
    return find_rows(sheet, ("from", "to", "arc"), keys, np.flatnonzero(arcs.values("two_way")).tolist())
