"""Which rows of the table `arcs` are links, and what each link costs and holds."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from netdesign.formats.options import ReadOptions
from netdesign.formats.sheets.cells import Cell, is_missing
from netdesign.formats.sheets.grid import Cells, Ints, Mask, first_alike, rank_among
from netdesign.formats.tables.layouts import MATRIX
from netdesign.formats.tables.moments import needs_times
from netdesign.formats.tables.sheet import Sheet
from netdesign.network.errors import InputError, note, suggestion

_NO_TERMS = ("from", "to", "name", "product", "two_way", "directed", "separate", "time", "lanes")


def _is_free(arcs: Sheet) -> bool:
    """Lanes that have only a unit cost are free to open, and unlimited."""
    return arcs.says("unit_cost") and not arcs.says("fixed_cost", "capacity")


def fill_unneeded_terms(sheets: Mapping[str, Sheet]) -> None:
    """What has an opening cost or a tariff needs no other cost, and such a link no capacity."""
    for table, column in (("arcs", "fixed_cost"), ("modules", "cost")):
        if (sheet := sheets.get(table)) is not None and sheet.says("opening_cost"):
            is_bare = sheet.has("opening_cost") & ~sheet.has(column, "period") | (column not in sheet.columns)
            sheet.put(column, Cells.of(np.where(is_bare, "0", sheet.cells(column).listed)))
    arcs, has_rates = sheets.get("arcs"), "rates" in sheets and sheets["rates"].count > 0
    if arcs is not None and (arcs.says("opening_cost") or has_rates) and not has_link_modules(sheets):
        for column, text in (("fixed_cost", "0"), ("capacity", "inf"), *[("unit_cost", "0")] * has_rates):
            if not arcs.says(column):
                arcs.put(column, Cells.same(text, arcs.count))


def lacking_sizes(arcs: Sheet, may_be_free: bool) -> str:
    """What to say if the header lacks a column that an arc without modules needs."""
    missing = [column for column in ("fixed_cost", "capacity") if column not in arcs.columns]
    if not missing or (may_be_free and _is_free(arcs)):
        return ""
    place, hint = arcs.origin.place(arcs.header.number), suggestion(missing[0], arcs.unread().values(), "Is it")
    return f"{place}: the header lacks {', '.join(missing)}, which an arc without modules needs.{hint}"


def is_no_lane(cell: Cell) -> bool:
    if type(cell) is str and cell[:1].isdigit():
        return False
    return is_missing(cell) or str(cell).casefold() in ("inf", "infinity", "∞", "x")


def rate_columns(arcs: Sheet) -> list[str]:
    """`unit_cost`, and the measures' columns like it."""
    return ["unit_cost", *(name for name in arcs.columns if name.startswith("unit_") and name != "unit_cost")]


def alike_in_terms(arcs: Sheet, *skipped: str) -> Ints:
    """For each row, the first that has the same values in all columns but these."""
    return first_alike(np.zeros(arcs.count), *map(arcs.values, arcs.declared.keys() - {*skipped}))


def _settle_matrix(arcs: Sheet, sheets: Mapping[str, Sheet]) -> None:
    starts = {*sheets["demands"].texts("origin"), *(sheets["supplies"].texts("node") if "supplies" in sheets else ())}
    if starts.isdisjoint(arcs.texts("from")) and not starts.isdisjoint(arcs.texts("to")):
        arcs.columns |= {"from": arcs.columns["to"], "to": arcs.columns["from"]}
        note(f"{arcs.source}: the supplies and origins are among the matrix's columns, so its lanes run from those")
    title = f"{arcs.source.rpartition('/')[2]} {arcs.heading('unit_cost')}"
    if re.search(r"distance|\b(km|miles?)\b", title, re.IGNORECASE):
        readings = {"a unit costs RATE for each unit of distance": "RATE", "the cells are unit costs": "1"}
        arcs.ask_factor("unit_cost", "the matrix holds distances, and lanes need costs", readings)
    is_zero, is_loop = arcs.amounts("unit_cost") == 0, arcs.texts("from") == arcs.texts("to")
    if (is_zero & ~is_loop).sum() > min(len(arcs.cells(end).distinct) for end in ("from", "to")):
        answers = {"none": "0 stands for no lane", "free": "those lanes cost nothing"}
        is_loop |= arcs.ask("zeros", is_zero & ~is_loop, "the cost is 0", answers) == "none"
    arcs.keep(~(is_zero & is_loop))


def _settle_both_ways(arcs: Sheet) -> None:
    """A two-way link that is listed again the other way is still one link."""
    rows = np.flatnonzero((arcs.values("two_way") > 0) & (arcs.values("separate") == 0))
    start, end = (arcs.texts(column)[rows] for column in ("from", "to"))
    is_back = np.asarray(start > end, bool)
    pair = first_alike(np.where(is_back, end, start), np.where(is_back, start, end))
    is_turned = is_back != is_back[pair]
    if not is_turned.any():
        return
    same = first_alike(pair, alike_in_terms(arcs, "from", "to", "directed")[rows])
    twice = first_alike(same, rank_among(first_alike(same, is_back))) != np.arange(len(rows))
    is_again, differs = np.zeros((2, arcs.count), bool)
    is_again[rows[twice]] = True
    differs[rows[np.isin(pair, pair[is_turned & ~twice])]] = True
    cause = "a two-way link is listed in both directions, with different terms"
    answers = {"one_way": "each row is one direction", "separate": "each row is a two-way link of its own"}
    if arcs.ask("both_ways", differs, cause, answers) == "one_way":
        arcs.put("two_way", Cells.of(np.where(differs, "no", arcs.cells("two_way").listed)))
    arcs.note(is_again & ~differs, "this two-way link is listed the other way too, and counts once")
    arcs.keep(~is_again | differs)


def settle_links(sheets: Mapping[str, Sheet]) -> None:
    """Leaves the table `arcs` with the rows that are links, and with its directions in `two_way`."""
    arcs = sheets["arcs"]
    if arcs.says("directed"):
        implied = np.where(arcs.values("directed"), "no", "yes").astype(object)
        arcs.put("two_way", Cells.of(np.where(arcs.has("two_way"), arcs.cells("two_way").listed, implied)))
    if arcs.says("unit_cost") and "arcs.unit_cost" not in arcs.options.values and not has_link_modules(sheets):
        others = arcs.columns.keys() - {*_NO_TERMS, *rate_columns(arcs)}
        terms = (name for name in others if arcs.key(name) not in arcs.options.values)
        if (is_none := arcs.cells("unit_cost").where(is_no_lane)).any():
            is_none &= np.all([~arcs.has("product"), *(arcs.cells(name).where(is_missing) for name in terms)], axis=0)
            arcs.note(is_none, "it has no cost, so it is no lane")
            arcs.keep(~is_none)
    if arcs.layout == MATRIX:
        _settle_matrix(arcs, sheets)
    if not needs_times(sheets["demands"]) and "time" in arcs.columns:
        trial = replace(arcs, faults=[], options=ReadOptions())
        trial.amounts("time")
        if trial.faults or trial.options.doubts:  # nothing needs the times, so a column of that name may hold anything
            del arcs.columns["time"]
    if arcs.says("two_way"):
        _settle_both_ways(arcs)


def has_link_modules(sheets: Mapping[str, Sheet]) -> bool:
    return sheets["arcs"].says("module_capacity") or ("modules" in sheets and not sheets["modules"].has("node").all())


def require_terms(sheets: Mapping[str, Sheet], is_plain: Mask) -> None:
    """Checks that each arc has what it needs. One that `is_plain` has no modules."""
    arcs, may_be_free = sheets["arcs"], not has_link_modules(sheets)
    if is_plain.any() and (lack := lacking_sizes(arcs, may_be_free)):
        raise InputError(lack)
    if not (may_be_free and _is_free(arcs)):
        arcs.require("fixed_cost", rows=is_plain)
        arcs.note(is_plain & ~arcs.has("capacity"), "the capacity is empty, so it is unlimited")
    if "unit_cost" in arcs.columns:
        arcs.require("unit_cost")
    else:
        note(f"{arcs.origin.place(arcs.header.number)}: there is no column unit_cost, so all unit costs are 0")
    if arcs.says("time") and needs_times(sheets["demands"]):
        arcs.require("time")
