"""Reads what each arc costs and holds: the columns of the table `arcs`, and the table `modules`."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.sheets.cells import Row
from netdesign.formats.tables.finder import arc_finder
from netdesign.formats.tables.schema import MODULE_COLUMNS
from netdesign.formats.tables.sheet import Sheet
from netdesign.problem.errors import InputError, and_more, suggestion, warn
from netdesign.problem.limits import check_count
from netdesign.problem.modules import Module, ModuleChoice, module_fault
from netdesign.problem.network import ArcStatus, Network, TwoWay

LISTED = ("capacity", "cost", "max_count")
MODULES_PER_ARC = 5
"""A catalogue of modules may give so many times the limit on arcs."""
STATUSES: dict[str, int] = {status.name.lower(): status for status in ArcStatus}
CHOICES: dict[str, int] = {choice.name.lower(): choice for choice in ModuleChoice}
YES: tuple[str, ...] = (
    "yes",
    "y",
    "true",
    "t",
    "1",
    "x",
    "\u2713",
    "\u2714",
    "ja",
    "j",
    "wahr",
    "oui",
    "vrai",
    "si",
    "sí",
    "sì",
    "sim",
)
YES += ("verdadero", "verdadeiro", "vero", "waar", "sant", "tak", "prawda")
NO: tuple[str, ...] = ("no", "n", "false", "f", "0", "-")
NO += ("nein", "falsch", "non", "faux", "falso", "não", "nee", "onwaar", "falskt", "nie")
"""What people and their spreadsheets, in several languages, write for yes and no."""
_DIRECTIONS: dict[str, int] = dict.fromkeys(NO, TwoWay.NO) | dict.fromkeys(YES, TwoWay.YES) | {"shared": TwoWay.SHARED}
_DIRECTED: dict[str, int] = dict.fromkeys(NO, TwoWay.YES) | dict.fromkeys(YES, TwoWay.NO)


def _two_way(arcs: Sheet) -> list[int]:
    if "two_way" not in arcs.columns:
        return arcs.choices("directed", _DIRECTED, "yes or no")
    arcs.columns.pop("directed", None)
    return arcs.choices("two_way", _DIRECTIONS, "no, yes or shared")


def _warn_of_links_listed_twice(network: Network, arcs: Sheet) -> None:
    first: dict[tuple[int, int], int] = {}
    twice = []
    for arc in np.flatnonzero((network.two_way > 0) & (network.tail != network.head)).tolist():
        first.setdefault(ends := (int(network.tail[arc]), int(network.head[arc])), arc)
        twice += [(first[ends[::-1]], arc)] if ends[::-1] in first else []
    if twice and not arcs.faults:
        arcs.origin.warn(
            [arcs.rows[arc].number for _, arc in twice],
            f"{network.arc_label(twice[0][0])} is two-way in {arcs.origin.unit} {arcs.rows[twice[0][0]].number} and "
            "listed again the other way, so it counts as two links, which double the capacity and back each other up. "
            "For one link, delete one row; for two, list both in the same direction",
        )


def with_link_terms(network: Network, arcs: Sheet, table: Sheet | None, needs_times: bool) -> Network:
    """`network` has the arcs' ends and names."""
    status = np.array(arcs.choices("status", STATUSES, "candidate, open or closed"))
    two_way, choice = _two_way(arcs), arcs.choices("module_choice", CHOICES, "any, one or fractional")
    network = replace(network, status=status, two_way=np.array(two_way), module_choice=np.array(choice))
    _warn_of_links_listed_twice(network, arcs)
    table = table and replace(table, rows=[row for row in table.rows if table.raw(row, "node") == ""])
    modules = _own_modules(network, arcs) + (_listed_modules(network, table) if table else [])
    modular = {arcs.rows[module.arc].number for module in modules}
    if arcs.faults or (table is not None and table.faults):  # any arc may be one that a faulty row meant
        modular = {row.number for row in arcs.rows}
    _check_columns(arcs, needs_sizes=len(modular) < len(arcs.rows))
    if not modular and network.module_choice.any():
        warn(f"{arcs.source}: there is a module_choice, but no arc has modules")
    fixed_cost = arcs.each(
        lambda row: arcs.amount(row, "fixed_cost", empty=0.0 if row.number in modular else None), 0.0
    )
    risks: Any = arcs.each(partial(arcs.text, column="risks", required=False), "") if "risks" in arcs.columns else ()
    return replace(
        network,
        fixed_cost=np.array(fixed_cost),
        unit_cost=arcs.amounts("unit_cost", empty=None if "unit_cost" in arcs.columns else 0.0),
        capacity=_capacities(arcs, modular),
        modules=tuple(modules),
        risks=risks,
        time=arcs.amounts("time") if needs_times and "time" in arcs.columns else _times(arcs),
    )


def lacking_sizes(arcs: Sheet, missing: list[str]) -> str:
    hint = suggestion(missing[0], arcs.unused_columns()).replace("Did you mean", "Is it")
    place = arcs.origin.place(arcs.header.number)
    return f"{place}: the header lacks {', '.join(missing)}, which an arc without modules needs.{hint}"


def _check_columns(arcs: Sheet, needs_sizes: bool) -> None:
    place = arcs.origin.place(arcs.header.number)
    if needs_sizes and (missing := [column for column in ("fixed_cost", "capacity") if column not in arcs.columns]):
        raise InputError(lacking_sizes(arcs, missing))
    if "unit_cost" not in arcs.columns:
        warn(f"{place}: there is no column unit_cost, so all unit costs are 0")


def _capacities(arcs: Sheet, modular: Collection[int]) -> NDArray[np.float64]:
    plain = (row for row in arcs.rows if row.number not in modular and row.number not in arcs.broken)
    if empty := [row for row in plain if arcs.raw(row, "capacity") == ""]:
        place = arcs.place(empty[0], "capacity") + and_more(len(empty))
        warn(f"{place}: empty, so taken as unlimited; write inf to say so")

    def read(row: Row) -> float:
        return arcs.amount(row, "capacity", may_be_infinite=True, empty=0.0 if row.number in modular else math.inf)

    return np.array(arcs.each(read, 0.0))


def _times(arcs: Sheet) -> NDArray[np.float64]:
    """Where no max_time reads them, a column of that name that holds something else need not stop the run."""
    try:
        return np.array([arcs.amount(row, "time", empty=0.0) for row in arcs.rows if "time" in arcs.columns])
    except InputError as error:
        if not arcs.broken:
            warn(f"{error}, so the column is left out")
        del arcs.columns["time"]
        return np.zeros(0)


def read_module(owner: int, choice: int, sheet: Sheet, row: Row, columns: tuple[str, str, str] = LISTED) -> Module:
    capacity, cost = sheet.amount(row, columns[0], may_be_infinite=True), sheet.amount(row, columns[1])
    module = Module(owner, capacity, cost, sheet.amount(row, columns[2], may_be_infinite=True, empty=math.inf))
    if cause := module_fault(module, ModuleChoice(choice)):
        raise InputError(f"{sheet.place(row, columns[0 if capacity in (0, math.inf) else 2])}: {cause}")
    prefix = columns[1].removesuffix("cost")
    twins = [twin for twin in sheet.schema.twins if twin in sheet.columns and twin.startswith(prefix)]
    amounts = {twin.removeprefix(prefix): sheet.amount(row, twin, empty=0.0) for twin in twins}
    return module._replace(amounts=amounts) if any(amounts.values()) else module


def _own_modules(network: Network, arcs: Sheet) -> list[Module]:
    if not arcs.columns.keys() & MODULE_COLUMNS:
        return []
    position = {row.number: arc for arc, row in enumerate(arcs.rows)}

    def read(row: Row) -> Module | None:
        capacity, cost, most = (arcs.cell(row, column) for column in MODULE_COLUMNS)
        if capacity == cost == "" and most != "":
            hint = "it limits the arc's own module; for those in the table modules, use max_count there"
            raise InputError(f"{arcs.place(row, 'max_modules')}: there is no module_capacity; {hint}")
        if all(cell in ("", "0", 0) for cell in (capacity, cost)):
            for twin in (twin for twin in arcs.schema.twins if twin.startswith("module_")):
                if arcs.amount(row, twin, empty=0.0):
                    raise InputError(f"{arcs.place(row, twin)}: there is no module_capacity in this row")
            return None
        return read_module(arc := position[row.number], network.module_choice[arc], arcs, row, MODULE_COLUMNS)

    return list(filter(None, arcs.each(read, None)))


def _listed_modules(network: Network, table: Sheet) -> list[Module]:
    """A row that names no link is on offer on every link."""
    general = {row.number for row in table.rows if all(table.raw(row, key) == "" for key in ("arc", "from", "to"))}
    check_count("arcs", len(general) * network.arc_count // MODULES_PER_ARC, f"{table.source}, modules on every link")
    find_arc = arc_finder(table, network) if len(general) < len(table.rows) else None
    if find_arc is not None:
        table.origin.warn(general, "the module names no link, so it is on offer on every link; else fill in its link")
    starts: dict[tuple[int, float, float], str] = {}
    turned = []

    def read(row: Row) -> list[Module]:
        words = {column: table.text(row, column, required=False) for column in ("name", "fleet")}
        arcs = range(network.arc_count) if find_arc is None or row.number in general else [find_arc(row)]
        modules = [read_module(arc, network.module_choice[arc], table, row)._replace(**words) for arc in arcs]
        if (start := table.text(row, "from", required=False)) and starts.setdefault(modules[0][:3], start) != start:
            turned.append(row.number)
        return modules

    modules = [module for own in table.each(read, list[Module]()) for module in own]
    table.origin.warn(
        turned,
        "this module of a two-way link is also listed the other way, so it is on offer twice and its max_count "
        "doubles. One row serves both directions; delete the other",
    )
    return modules
