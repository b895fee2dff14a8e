"""Reads the modules: those in the columns of `arcs`, and the table `modules` with the hubs' sizes."""

from collections.abc import Mapping
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.sheets.grid import Ints, first_alike, rank_among
from netdesign.formats.tables.finder import find_arcs, find_nodes
from netdesign.formats.tables.schema import MODULE_COLUMNS
from netdesign.formats.tables.sheet import Sheet
from netdesign.network.columns import columns_of
from netdesign.network.modules import HubModule, Module, module_fault
from netdesign.network.size_limits import check_count

MODULES_PER_ARC = 5
"""A catalogue of modules may give so many times the limit on arcs."""
Columns = dict[str, NDArray[Any]]


def rows_of(row_type: Any, fields: Mapping[str, Any], amounts: Mapping[str, Any]) -> list[Any]:
    """Named tuples from the values of their fields. A field that is not given has its default."""
    columns = {name: np.asarray(values).tolist() for name, values in fields.items()}
    if amounts:
        columns["amounts"] = [dict(zip(amounts, own, strict=True)) for own in zip(*amounts.values(), strict=True)]
    filled = (columns[name] if name in columns else repeat(row_type._field_defaults[name]) for name in row_type._fields)
    return list(map(row_type._make, zip(*filled, strict=False)))


def _terms(sheet: Sheet, columns: tuple[str, ...], choices: Ints) -> Columns:
    """`columns` are those of the capacity, the cost and the most count."""
    kinds = (columns_of(Module)[name].kind for name in ("capacity", "cost", "max_count"))
    capacity, cost, most = (sheet.amounts(column, kind) for column, kind in zip(columns, kinds, strict=True))
    sheet.require(*columns[:2])
    causes = np.array(list(map(module_fault, capacity.tolist(), most.tolist(), choices.tolist())), object)
    is_size = (capacity == 0) | np.isinf(capacity)
    for column, rows in ((columns[0], is_size), (columns[2], ~is_size)):
        sheet.refuse((causes != "") & rows, column, causes.__getitem__)
    return {"capacity": capacity, "cost": cost, "max_count": most}


def own_modules(arcs: Sheet) -> list[Module]:
    if not arcs.says("max_modules", *{name for name in arcs.columns if name.startswith("module_")} - {"module_choice"}):
        return []
    hint = "it limits the arc's own module; for those in the table modules, use max_count there"
    is_bare = arcs.has("max_modules") & ~arcs.has(*MODULE_COLUMNS[:2])
    arcs.refuse(is_bare, "max_modules", f"there is no module_capacity; {hint}")
    capacity, cost = (arcs.cells(name).where(lambda cell: str(cell) in ("", "0", "0.0")) for name in MODULE_COLUMNS[:2])
    is_none = capacity & cost
    for name, values in arcs.measures("module_").items():
        arcs.refuse(is_none & (values > 0), name, "there is no module_capacity in this row")
    own = arcs.only(~is_none)
    fields = _terms(own, MODULE_COLUMNS, own.values("module_choice")) | {"arc": np.flatnonzero(~is_none)}
    amounts = {name.removeprefix("module_"): values for name, values in own.measures("module_").items()}
    return rows_of(Module, fields, amounts)


def _listed(row_type: Any, table: Sheet, owners: Ints, choices: Ints) -> list[Any]:
    fields = table.fields(("arc", "capacity", "cost", "max_count")) | {row_type._fields[0]: owners}
    fields |= _terms(table, ("capacity", "cost", "max_count"), choices[owners])
    return rows_of(row_type, fields, table.measures())


def _once(table: Sheet, arc: Ints) -> Ints:
    """The rows that count. One serves both directions of a two-way link, so the same one the other way does not."""
    start = table.texts("from")
    terms = (table.values(name) for name in table.columns.keys() - {"arc", "from", "to"})
    same = first_alike(arc, *terms)
    is_again = first_alike(same, rank_among(first_alike(same, start))) != np.arange(table.count)
    size = first_alike(arc, table.values("capacity"))
    is_turned = (start != start[size]) & (start != "") & (start[size] != "")
    cause = "this module of a two-way link is listed the other way too, with other terms. One serves both directions"
    table.ask("both_ways", is_turned & (same == np.arange(table.count)), cause, {"separate": "both are on offer"})
    table.note(is_again, "this module of a two-way link is listed the other way too, and counts once")
    return np.flatnonzero(~is_again)


def listed_modules(table: Sheet, arcs: Sheet) -> list[Module]:
    """A row that names no link is on offer on every link."""
    table = table.only(~table.has("node"))
    is_named, arc = table.has("arc", "from", "to"), np.full(table.count, -1)
    arc[is_named] = find_arcs(table.only(is_named), arcs)
    answers = {"every": "it is on offer on every link", "above": "it belongs to the link in the row above"}
    if table.ask("links", ~is_named & is_named.any(), "the module names no link", answers) == "above":
        arc = arc[np.maximum.accumulate(np.arange(table.count) * is_named)]
    check_count("arcs", int((arc < 0).sum()) * arcs.count // MODULES_PER_ARC, f"{table.source}, modules on every link")
    rows = _once(table, arc)
    owners = np.concatenate([arc[:0], *(np.arange(arcs.count) if own < 0 else [own] for own in arc[rows].tolist())])
    table.keep(np.repeat(rows, np.where(arc[rows] < 0, arcs.count, 1)))
    return _listed(Module, table, owners, arcs.values("module_choice"))


def hub_modules(table: Sheet, nodes: Mapping[str, int], choices: Ints) -> list[HubModule]:
    table = table.only(table.has("node"))
    for column in ("arc", "from", "to", "fleet"):
        table.refuse(table.has(column), column, "the row names a node, so it is a size of that hub")
    return _listed(HubModule, table, find_nodes(table, "node", nodes), choices)
