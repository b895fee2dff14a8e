"""Proposes new sites where others already stand."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from netdesign.formats.sheets.grid import Cells
from netdesign.formats.tables.sheet import Sheet
from netdesign.network.errors import InputError, suggestion
from netdesign.network.names import spelling

_PLACE = ("longitude", "latitude", "x", "y")


def _received(sheets: Mapping[str, Sheet]) -> Counter[str]:
    has_demands = "demands" in sheets and sheets["demands"].count
    table, end, amount = ("demands", "destination", "demand") if has_demands else ("history", "to", "quantity")
    if table not in sheets:
        raise InputError("--candidates: largest needs the table demands or history")
    received = Counter[str]()
    for name, own in zip(sheets[table].texts(end), sheets[table].amounts(amount).tolist(), strict=True):
        received[spelling(name)] += own
    return received


def add_candidates(sheets: Mapping[str, Sheet], beside: str, kind: str, terms: Mapping[str, str]) -> None:
    """Adds a site of this kind beside each of another type, with these cells; or beside the `largest` of them."""
    sites, terms = sheets["nodes"], dict(terms)
    names, largest = sites.texts("name"), terms.pop("largest", "")
    rows = np.flatnonzero(
        sites.cells("type").where(lambda cell: spelling(str(cell)) == spelling(beside)) & ~sites.has("period")
    )
    if not len(rows):
        raise InputError(
            f"--candidates: no site has the type {beside!r}.{suggestion(beside, set(sites.texts('type')))}"
        )
    for column in (column for column in terms if column not in sites.schema.columns):
        raise InputError(f"--candidates: nodes has no column {column!r}.{suggestion(column, sites.schema.columns)}")
    if largest and not (largest.isascii() and largest.isdigit() and int(largest)):
        raise InputError(f"--candidates: largest is {largest!r}; it must be a whole number from 1 up")
    if largest:
        received = _received(sheets)
        amounts = np.array([received[spelling(name)] for name in names[rows]])
        rows = np.sort(rows[np.argsort(-amounts, kind="stable")[: int(largest)]])
    known = set(map(spelling, names))
    rows = np.array([row for row in rows.tolist() if spelling(f"{kind} {names[row]}") not in known], np.intp)
    cells = {column: sites.cells(column).listed for column in {*sites.columns, *terms}}
    new = {"name": [f"{kind} {name}" for name in names[rows]], "type": [kind] * len(rows)}
    new |= {column: cells[column][rows].tolist() for column in _PLACE if column in cells}
    sites.keep(np.append(np.arange(sites.count), rows))
    for column, old in cells.items():
        sites.put(column, Cells.of([*old, *new.get(column, [terms.get(column, "")] * len(rows))]))
