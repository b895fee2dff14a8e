"""Reads the periods, and gives each the rows that hold in it: a row with a period overrides one without."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from netdesign.formats.sheets.grid import Cells, Ints, Mask, Objects, first_alike
from netdesign.formats.tables.link_terms import is_no_lane
from netdesign.formats.tables.sheet import Sheet, refuse_faults
from netdesign.network.columns import NUMBER
from netdesign.network.errors import InputError, listing
from netdesign.network.names import spelling
from netdesign.network.periods import Period, orders_of
from netdesign.network.size_limits import check_count

ALL = "all"
KEYS = {
    "arcs": ("from", "to", "name", "product"),
    "nodes": ("name",),
    "supplies": ("node", "product"),
    "modules": ("arc", "from", "to", "node", "name"),
    "limits": ("measure",),
}
"""Rows that agree in these are the same thing."""
_ABSENT = {"arcs": ("status", "closed"), "supplies": ("status", "closed"), "modules": ("max_count", "0")}


def _is_out_of_order(demands: Sheet, names: list[str]) -> bool:
    """Whether one demand's rows contradict the order, and the numbers in the names do too."""
    natural = sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name))
    position = np.array([names.index(name) if name else -1 for name in demands.cells("period").distinct])
    position = position[demands.cells("period").codes]
    group = first_alike(*map(demands.texts, ("origin", "destination", "product", "scenario", "name")))
    order = np.flatnonzero(position >= 0)[np.argsort(group[position >= 0], kind="stable")]
    return natural != names and bool(((np.diff(position[order]) < 0) & (np.diff(group[order]) == 0)).any())


def _periods_of_demands(demands: Sheet) -> list[str]:
    spelt = {spelling(name): name for name in demands.texts("period")}
    named = [*(spelt.get(spelling(name), name) for name in demands.periods), *demands.texts("period")]
    check_count("periods", len(set(named) - {""}), demands.source)
    names, *others = orders_of(dict.fromkeys(named))
    advice = "For any other order, list them in a table periods"
    if others:
        cause = f"{demands.source}: periods such as {names[-1]} are dates that can be read in two ways. {advice}"
        answers = {"day": "the day comes first", "month": "the month comes first"}
        return others[0] if demands.options.ask("periods.dates", cause, answers) == "month" else names
    is_as_listed = names == list(dict.fromkeys(filter(None, named))) and not demands.periods
    if is_as_listed and len(names) > 1 and _is_out_of_order(demands, names):
        cause = (
            f"{demands.source}: the periods first appear as {listing(names)}, but not all rows keep to that. {advice}"
        )
        demands.options.ask("periods.order", cause, {"listed": "they run in that order"})
    return names


def listed_periods(sheets: Mapping[str, Sheet]) -> list[Period]:
    if (table := sheets.get("periods")) is not None and table.count:
        table.require("name")
        table.refuse_repeats("name")
        periods = list(map(Period, table.texts("name"), table.amounts("weight", NUMBER._replace(empty=1.0)).tolist()))
        cause = "{} is not in the table periods."
    else:
        periods = list(map(Period, _periods_of_demands(sheets["demands"])))
        cause = "no demand has the period {}. To add it, list all in a table periods."
    for name in (name for name in ("demands", *KEYS) if name in sheets and sheets[name].says("period")):
        if name == "limits":
            sheets[name].rewrite("period", lambda cell: ALL * bool(periods) if spelling(cell) == ALL else cell)
        sheets[name].refuse_unknown("period", {own.name for own in periods} | {ALL * (name == "limits")}, cause)
    refuse_faults(*sheets.values())
    return periods


def _two_way_ends(arcs: Sheet) -> set[tuple[str, str]]:
    is_both = (arcs.values("two_way") > 0) | (~arcs.has("two_way") & (arcs.values("directed") == 0))
    ends: dict[frozenset[str], tuple[str, str]] = {}
    for pair in zip(arcs.texts("from")[is_both], arcs.texts("to")[is_both], strict=True):
        ends.setdefault(frozenset(pair), pair)
    return set(ends.values())


class PeriodRows:
    """A table in which some rows have a period. `_things` has one for each thing: that without a period, if any."""

    def __init__(self, sheet: Sheet, arcs: Sheet) -> None:
        self._sheet, self._period, self._name = sheet, sheet.texts("period"), sheet.schema.name
        is_general, rows = self._period == "", np.arange(sheet.count)
        group = self._groups(_two_way_ends(arcs) if "from" in KEYS[self._name] else set())
        self._refuse_twins(group, is_general)
        first = rows.copy()
        first[group[is_general]] = rows[is_general]
        self._owner = np.where(is_general, rows, first[group])
        self._things = np.unique(self._owner)
        self._lasting = {
            name: self._lasting_rows(name)
            for name, own in sheet.declared.items()
            if name not in (*KEYS[self._name], "period")
            and (own.is_lasting or own.kind.dimension == "place" or name in ("directed", "separate"))
        }

    def _groups(self, two_way: set[tuple[str, str]]) -> Ints:
        sheet, keys = self._sheet, list(map(self._sheet.texts, KEYS[self._name]))
        if two_way:
            at = KEYS[self._name].index("from")
            start, end = keys[at : at + 2]
            is_turned = np.array([pair in two_way for pair in zip(end, start, strict=True)]) & (self._period != "")
            keys[at : at + 2] = np.where(is_turned, end, start), np.where(is_turned, start, end)
        group = first_alike(*keys)
        if self._name == "modules":  # sizes without names go by their capacity
            is_twin = np.isin(group, group[first_alike(group, self._period) != np.arange(sheet.count)])
            group = first_alike(group, np.where(is_twin, sheet.amounts("capacity"), 0.0))
        return group

    def _refuse_twins(self, group: Ints, is_general: Mask) -> None:
        sheet, first = self._sheet, first_alike(group, self._period)
        is_again, numbers, unit = first != np.arange(sheet.count), sheet.grid.numbers, sheet.origin.unit
        sheet.refuse(
            is_again & ~is_general,
            "period",
            lambda row: f"{unit} {numbers[first[row]]} is the same thing in this period",
        )
        cause = "several rows without a period are alike, so it is not clear which this one overrides"
        sheet.refuse(~is_general & np.isin(group, group[is_again & is_general]), "period", cause)
        is_alone = ~np.isin(group, group[is_general])
        if self._name == "modules":
            is_everywhere, names = ~sheet.has("arc", "from", "to", "node"), sheet.texts("name")
            is_clash = is_alone & ~is_everywhere & ~sheet.has("node") & np.isin(names, names[is_everywhere])
            sheet.refuse(
                is_clash, "period", "the module is on offer on every link; to override it on one, list it for each"
            )
        if self._name == "arcs" and sheet.says("product"):
            lane = first_alike(*map(sheet.texts, ("from", "to", "name")))
            is_clash = is_alone & sheet.has("product") & np.isin(lane, lane[~sheet.has("product")])
            sheet.refuse(
                is_clash,
                "period",
                "the lane has a rate for all products, so give this product a row without a period too",
            )

    def _lasting_rows(self, column: str) -> Ints:
        """For each thing, the row that says most of a column that cannot differ by period."""
        sheet, rows = self._sheet, np.arange(self._sheet.count)
        is_said, source = sheet.has(column), rows.copy()
        source[self._owner[is_said][::-1]] = rows[is_said][::-1]
        values = sheet.texts(column) if sheet.schema.columns[column].kind.dimension == "place" else sheet.values(column)
        sheet.refuse(
            is_said & (values != values[source[self._owner]]), column, "it cannot differ from one period to another"
        )
        return np.asarray(source[self._things])

    def in_period(self, period: str) -> Sheet:
        sheet, things, name = self._sheet, self._things, self._name
        own = np.full(sheet.count, -1)
        own[self._owner[self._period == period]] = np.flatnonzero(self._period == period)
        own, is_general = own[things], self._period[things] == ""
        is_absent = (own < 0) & ~is_general
        result = replace(sheet, grid=sheet.grid.taken(things), columns=dict(sheet.columns))
        result.__dict__["numbers"] = sheet.numbers
        for column in sheet.declared.keys() - {*KEYS[name], "period"}:
            cells = sheet.cells(column)
            is_overridden = (own >= 0) & (cells.is_filled[own] | ~is_general)
            if (name, column) == ("arcs", "unit_cost"):
                is_closed = is_overridden & (cells.is_filled & cells.where(is_no_lane) & ~sheet.has("product"))[own]
                is_absent, is_overridden = is_absent | is_closed, is_overridden & ~is_closed
            result.put(column, cells.taken(self._lasting.get(column, np.where(is_overridden, own, things))))
        self._mark_absent(result, is_absent)
        result.grid = result.grid._replace(numbers=sheet.grid.numbers[np.where(own < 0, things, own)])
        result.put("period", Cells.same("", result.count))
        return result

    def _mark_absent(self, sheet: Sheet, is_absent: Mask) -> None:
        def write(column: str, text: str, rows: Mask) -> None:
            if rows.any():
                cells: Objects = np.where(rows, text, sheet.cells(column).listed)
                sheet.put(column, Cells.of(cells))

        if self._name not in _ABSENT:
            for column in sheet.declared.keys() - {*KEYS[self._name], *self._lasting}:
                write(column, "", is_absent)
        elif self._name == "arcs":
            write("unit_cost", "0", is_absent & sheet.has("unit_cost") & sheet.cells("unit_cost").where(is_no_lane))
            write("unit_cost", "inf", is_absent & sheet.has("product"))
            write(*_ABSENT["arcs"], is_absent & ~sheet.has("product"))
        else:
            write(*_ABSENT[self._name], is_absent)


def sheets_by_period(sheets: Mapping[str, Sheet], periods: list[Period]) -> list[dict[str, Sheet]] | None:
    """The tables of each period, or None if they are the same in all."""
    if not (varying := [name for name in KEYS if name in sheets and sheets[name].says("period")]):
        return None
    arcs, each = sheets["arcs"], []
    lanes = len(set(zip(arcs.texts("from"), arcs.texts("to"), strict=True)))
    check_count("arcs", lanes * len(periods), f"{arcs.source}, over its {len(periods)} periods")
    tables = {name: PeriodRows(sheets[name], arcs) for name in varying}
    refuse_faults(*sheets.values())
    for period, _ in periods:
        copies = {name: replace(sheet, columns=dict(sheet.columns)) for name, sheet in sheets.items()}
        each.append(copies | {name: table.in_period(period) for name, table in tables.items()})
    return each


def check_same_shape(sheet: Sheet, period: str, is_same: bool) -> None:
    if not is_same:
        cause = "rows with a period must override all products and both directions of a link alike, but in their rates"
        raise InputError(f"{sheet.source}: in {period}, the rows make other links than in the first period; {cause}")
