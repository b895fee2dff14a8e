"""Finds the arc or the commodity that a row of another table means."""

from netdesign.formats.sheets.cells import Row
from netdesign.formats.tables.sheet import Sheet
from netdesign.formats.text.numbers import shortened
from netdesign.problem.errors import InputError
from netdesign.problem.network import Network


class Finder:
    """Finds a row by its name, its ends, or both. The ends of a `two_way` link may be in either order."""

    def __init__(
        self, sheet: Sheet, keys: list[tuple[str, str, str]], columns: tuple[str, str, str], two_way: list[int]
    ) -> None:
        self._sheet, self._columns = sheet, columns
        if columns[2] not in sheet.columns and not (columns[0] in sheet.columns and columns[1] in sheet.columns):
            raise InputError(f"{sheet.source}: needs the column {columns[2]}, or both {columns[0]} and {columns[1]}")
        self._matches: dict[tuple[str, ...], list[int]] = {}
        for position, (start, end, name) in enumerate(keys):
            for key in {(start, end, name), (start, end, ""), ("", "", name)} - {("", "", "")}:
                self._matches.setdefault(key, []).append(position)
        turned: dict[tuple[str, ...], list[int]] = {}
        for position in two_way:
            start, end, name = keys[position]
            for key in {(end, start, name), (end, start, "")}:
                turned.setdefault(key, []).append(position)
        self._matches = turned | self._matches

    def __call__(self, row: Row) -> int:
        key = tuple(self._sheet.text(row, column, required=False) for column in self._columns)
        matches, kind = self._matches.get(key, []), self._columns[2]
        if len(matches) != 1:
            cause = f"no {kind} is" if not matches else f"give each a name, since {len(matches)} are"
            raise InputError(f"{self._sheet.place(row, kind)}: {cause} {shortened(' '.join(filter(None, key)))!r}")
        return matches[0]


def arc_finder(sheet: Sheet, network: Network) -> Finder:
    keys = [network.arc_key(arc) for arc in range(network.arc_count)]
    return Finder(sheet, keys, ("from", "to", "arc"), network.two_way.nonzero()[0].tolist())


def commodity_finder(sheet: Sheet, network: Network) -> Finder:
    keys = [network.commodity_key(commodity) for commodity in range(network.commodity_count)]
    for commodity in (network.origin < 0).nonzero()[0].tolist():
        keys[commodity] = "", keys[commodity][1], keys[commodity][2]
    return Finder(sheet, keys, ("origin", "destination", "commodity"), [])
