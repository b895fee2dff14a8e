"""Reads the rates that depend on the demand, in the tables `arcs` and `unit_costs`, and the tariffs in `rates`."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.sheets.grid import Cells, Ints, Objects, first_alike, rank_among
from netdesign.formats.tables.finder import find_arcs, find_rows
from netdesign.formats.tables.link_terms import alike_in_terms, is_no_lane, rate_columns
from netdesign.formats.tables.sheet import Sheet
from netdesign.formats.text.numbers import shortened
from netdesign.network.columns import RATE
from netdesign.network.errors import suggestion
from netdesign.network.rates import Rate
from netdesign.network.size_limits import check_cost_table

Floats = NDArray[np.float64]


class DemandRates(NamedTuple):
    """Row `i` holds on `arc[i]` for the demands of `product[i]`, or else for the one `commodity[i]`.

    `values` has them by column, and NaN where the arc's own holds. The `closed` arcs take no other demands.
    """

    arc: Ints
    product: Objects
    commodity: Ints
    values: dict[str, Floats]
    closed: Ints


def _values(sheet: Sheet) -> dict[str, Floats]:
    return {name: sheet.amounts(name, RATE._replace(empty=math.nan)) for name in rate_columns(sheet)}


def rates_in_arcs(arcs: Sheet, demands: Sheet) -> Iterator[DemandRates]:
    """Leaves one row for each lane: that for all products, if it has one."""
    if not arcs.says("product"):
        return
    product, wanted = arcs.texts("product"), set(demands.texts("product"))
    if (is_idle := np.array([name not in wanted and name != "" for name in product])).any():
        cause = f"no demand is for {shortened(name := product[is_idle][0])!r}.{suggestion(name, wanted)}".rstrip(".")
        arcs.ask("products", is_idle, cause, {"unused": "those rates are not needed"})
    is_barred = arcs.cells("unit_cost").where(is_no_lane) & (product != "") & arcs.says("unit_cost")
    if is_barred.any():
        arcs.put("unit_cost", Cells.of(np.where(is_barred, "0", arcs.cells("unit_cost").listed)))
    same = alike_in_terms(arcs, "product", *rate_columns(arcs))
    first, arc = np.unique(first_alike(same, rank_among(first_alike(same, product))), return_inverse=True)
    is_own, values = product != "", _values(arcs)
    values["unit_cost"] = np.where(is_barred, np.inf, np.nan_to_num(values["unit_cost"], posinf=np.inf))
    values |= {name: np.nan_to_num(own) for name, own in values.items() if name != "unit_cost"}
    first[arc[~is_own]] = np.flatnonzero(~is_own)
    arcs.keep(first)
    own = {name: column[is_own] for name, column in values.items()}
    closed = np.flatnonzero(is_own[first])
    yield DemandRates(arc[is_own], product[is_own], np.zeros(is_own.sum(), np.intp), own, closed)


def listed_rates(sheet: Sheet, arcs: Sheet, demands: Sheet) -> Iterator[DemandRates]:
    arc, product = find_arcs(sheet, arcs), sheet.texts("product")
    sheet.refuse_unknown("product", set(demands.texts("product")), "no demand is for {}.")
    for name in ("commodity", "origin", "destination"):
        sheet.refuse((product != "") & sheet.has(name), name, "the row names a product, so it cannot name a demand too")
    commodity, values = np.zeros(sheet.count, np.intp), _values(sheet)
    keys = list(zip(*map(demands.texts, ("origin", "destination", "name")), strict=True))
    commodity[product == ""] = find_rows(sheet.only(product == ""), ("origin", "destination", "commodity"), keys)
    sheet.require("unit_cost", rows=~sheet.has(*values))
    if not sheet.faults:
        first = first_alike(arc, product, commodity)
        differs = np.any([(own != own[first]) & ~np.isnan(own) for own in values.values()], axis=0)
        already = f"this cost is already in {sheet.origin.unit}"
        sheet.refuse(differs, "unit_cost", lambda row: f"{already} {sheet.grid.numbers[first[row]]}")
    if sheet.count:
        yield DemandRates(arc, product, commodity, values, arc[:0])


def listed_tariffs(sheet: Sheet, arcs: Sheet) -> list[Rate]:
    """A two-way link has one tariff, which its rows may state for each direction."""
    sheet.require("min_quantity", "unit_cost")
    arc, start = find_arcs(sheet, arcs), sheet.texts("from")
    rates = list(map(Rate, arc.tolist(), sheet.amounts("min_quantity").tolist(), sheet.amounts("unit_cost").tolist()))
    ways: defaultdict[int, defaultdict[str, set[Rate]]] = defaultdict(lambda: defaultdict(set))
    for rate, end in zip(rates, start, strict=True):
        ways[rate.arc][end].add(rate)
    differs = [link for link, own in ways.items() if len({frozenset(own[end]) for end in own if end}) > 1]
    cause = "a two-way link has one tariff, but its directions differ here; make it two one-way links"
    sheet.refuse(np.isin(arc, differs) & (start != start[first_alike(arc)]), "", cause)
    return list(dict.fromkeys(rates))


def by_commodity(columns: Mapping[str, Floats], rates: list[DemandRates], demands: Sheet) -> dict[str, Floats]:
    """`unit_cost`, and the columns like it that the rates change, with the shape (arcs, commodities)."""
    arcs, products = len(columns["unit_cost"]), demands.texts("product")
    check_cost_table(arcs, demands.count, demands.source)
    names = {name for own in rates for name, values in own.values.items() if not np.isnan(values).all()} | {"unit_cost"}
    tables = {name: np.repeat(columns.get(name, np.zeros(arcs))[:, None], demands.count, axis=1) for name in names}
    for own in rates:
        tables["unit_cost"][own.closed] = np.inf
        for name in names & own.values.keys():
            is_given = ~np.isnan(values := own.values[name])
            for product in sorted(set(own.product), reverse=True):  # a demand's own rate comes after its product's
                rows = np.flatnonzero(is_given & (own.product == product))
                owners = np.flatnonzero(products == product) if product else own.commodity[rows, None]
                tables[name][own.arc[rows, None], owners] = values[rows, None]
    return tables
