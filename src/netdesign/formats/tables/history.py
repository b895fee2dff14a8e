"""Reads the table `history`, which also stands in for the demands and the supplies where those are not given."""

from collections.abc import Mapping, MutableMapping, Sequence

import numpy as np

from netdesign.formats.sheets.cells import Cell, Row
from netdesign.formats.sheets.grid import first_alike, grid_of
from netdesign.formats.tables.finder import find_nodes
from netdesign.formats.tables.module_terms import rows_of
from netdesign.formats.tables.schema import SCHEMAS, extended
from netdesign.formats.tables.sheet import Sheet, make_sheet, refuse_faults
from netdesign.network.errors import listing, note
from netdesign.network.history import Movement

_KEYS = ("from", "to", "product", "period", "arc")


def _totals(history: Sheet, rows: np.ndarray, *columns: str) -> dict[tuple[str, ...], tuple[int, float]]:
    """The first row's number, and the quantity, for each combination of these columns."""
    totals: dict[tuple[str, ...], tuple[int, float]] = {}
    keys = zip(*(history.texts(column)[rows] for column in columns), strict=True)
    for key, number, quantity in zip(
        keys, history.grid.numbers[rows].tolist(), history.amounts("quantity")[rows].tolist(), strict=True
    ):
        first, total = totals.get(key, (number, 0.0))
        totals[key] = first, total + quantity
    return totals


def derived_sheet(
    history: Sheet, table: str, header: Sequence[str], rows: Sequence[tuple[int, Sequence[Cell]]]
) -> Sheet:
    """Messages about its rows name those of the history."""
    schema, origin = extended(SCHEMAS[table], (), True), history.origin._replace(is_foreign=True)
    sheet = make_sheet(origin, schema, Row(history.header.number, header), grid_of(rows))
    sheet.options = history.options
    return sheet


def fill_from_history(sheets: MutableMapping[str, Sheet]) -> None:
    """A node that sends none of a product demands what it received. One that receives none supplies it."""
    if (history := sheets.get("history")) is None or not history.count or sheets["demands"].count:
        return
    history.require("from", "to", "quantity")
    moved = (history.amounts("quantity") > 0) & (history.texts("from") != history.texts("to"))
    sent, received = _totals(history, moved, "from", "product"), _totals(history, moved, "to", "product", "period")
    refuse_faults(history)
    rows: list[tuple[int, Sequence[Cell]]]
    rows = [(number, (*key, total)) for key, (number, total) in received.items() if key[:2] not in sent]
    sheets["demands"] = derived_sheet(history, "demands", ("destination", "product", "period", "demand"), rows)
    note(f"{history.source}: there are no demands, so each node that sent none of a product demands what it received")
    if "supplies" not in sheets or not sheets["supplies"].count:
        receivers = {key[:2] for key in received}
        sources = [(number, key) for key, (number, _) in sent.items() if key not in receivers]
        sheets["supplies"] = derived_sheet(history, "supplies", ("node", "product"), sources)
        names = listing(dict.fromkeys(key[0] for _, key in sources))
        note(f"{history.source}: there are no supplies, so {names} can give any amount of what they sent, for free")


def listed_history(history: Sheet, nodes: Mapping[str, int]) -> list[Movement]:
    """Rows for the same lane, product and period add up."""
    history.require("from", "to", "quantity")
    first, group = np.unique(first_alike(*map(history.texts, _KEYS)), return_inverse=True)
    fields = {name: find_nodes(history, column, nodes)[first] for name, column in (("start", "from"), ("end", "to"))}
    fields |= {name: np.bincount(group, history.amounts(name)) for name in ("quantity", "cost")}
    fields |= {
        name: history.texts(column)[first]
        for name, column in (("product", "product"), ("period", "period"), ("link", "arc"))
    }
    return rows_of(Movement, fields, {})
