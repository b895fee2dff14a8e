"""A network as tables."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.formats.sheets.cells import Cell, Output
from netdesign.formats.tables.moments import on_the_clock
from netdesign.formats.tables.period_rows import ALL, KEYS
from netdesign.formats.tables.schema import MODULE_COLUMNS, SCHEMAS
from netdesign.network.columns import LINK, NODE, Column, columns_of, is_used
from netdesign.network.errors import InputError
from netdesign.network.measures import ARC_PREFIXES, NODE_PREFIXES
from netdesign.network.network import Network
from netdesign.network.tables import DemandTable
from netdesign.network.times import CLOCK, DAY, FixedDepartures, clock_text, time_text

Columns = dict[str, Sequence[Cell]]


def _table(name: str, columns: Columns) -> Output:
    return Output(name, list(columns), list(zip(*columns.values(), strict=True)))


def _unique_names(names: Sequence[str], count: int, prefix: str) -> list[str]:
    if len(set(names) - {""}) == count:
        return list(names)
    return [f"{names[position] if names else ''} {prefix}{position + 1}".strip() for position in range(count)]


def _cells(column: Column, values: Any, nodes: Sequence[str]) -> list[Cell]:
    kind, values = column.kind, values.tolist() if isinstance(values, np.ndarray) else values
    if kind == NODE and not column.defines:
        return [nodes[node] if node >= 0 else "" for node in values]
    if kind.is_list:  # the last ; keeps a comma in a name from separating it
        return [";".join(names) + (";" if len(names) == 1 and "," in names[0] else "") for names in values]
    if kind.words:
        return ["" if value == kind.empty and column.is_rule else kind.words[value] for value in values]
    if kind.is_text or column.is_required or math.isfinite(kind.empty):
        return list(values)
    return ["" if value == kind.empty or value != value else value for value in values]


def _declared(table: str, network: Network, nodes: Sequence[str], **given: Any) -> Columns:
    """The table's columns that are required or say something. The `given` values take the place of the network's."""
    columns = (
        (own, given.get(own.field, getattr(network, own.field))) for own in SCHEMAS[table].columns.values() if own.field
    )
    return {
        own.name: _cells(own, values, nodes) for own, values in columns if own.is_required or is_used(own.kind, values)
    }


def _listed(table: str, rows: Sequence[Any], nodes: Sequence[str], arc_names: Sequence[str] = ()) -> Output:
    """A row leaves the columns empty that it has no field for."""
    columns: Columns = {}
    for own in (own for own in SCHEMAS[table].columns.values() if any(hasattr(row, own.field) for row in rows)):
        values = [getattr(row, own.field, -1 if own.kind in (NODE, LINK) else own.kind.empty) for row in rows]
        if own.is_rule and not is_used(own.kind, values):
            continue
        columns[own.name] = (
            [arc_names[arc] if arc >= 0 else "" for arc in values] if own.kind == LINK else _cells(own, values, nodes)
        )
    for name in dict.fromkeys(name for row in rows for name in getattr(row, "amounts", ())):
        columns[name] = [row.amounts.get(name, 0.0) for row in rows]
    return _table(table, columns)


def _measured(network: Network, prefixes: Sequence[str]) -> dict[str, Any]:
    names = (f"{prefix}_{limit.measure}" for limit in network.limits for prefix in prefixes)
    return {name: network.amounts[name] for name in names if name in network.amounts}


def _module_columns(network: Network) -> Columns:
    """The modules as columns of `arcs`, if those can hold them."""
    if network.hub_modules or len(network.kinds) < len(network.modules) or any(any(own[4:]) for own in network.modules):
        return {}
    terms = {
        own.arc: (own.capacity, own.cost, own.max_count if own.max_count < math.inf else "") for own in network.modules
    }
    rows = [terms.get(arc, ("", "", "")) for arc in range(network.arc_count)]
    return dict(zip(MODULE_COLUMNS, zip(*rows, strict=True), strict=True)) if terms else {}


def _is_turned(network: Network) -> Iterator[bool]:
    """For each arc, whether it is a two-way link, and an earlier one joins its ends the other way."""
    starts: dict[frozenset[int], int] = {}
    return (
        bool(two_way) and starts.setdefault(frozenset((tail, head)), tail) != tail
        for tail, head, two_way in map(network.ends, range(network.arc_count))
    )


def _write_times(network: Network, arcs: Columns, demands: Columns) -> None:
    """Clock times are written as such only if they would be read back the same, and else as dates."""
    zero, fixed = network.time_zero, network.fixed_departures
    if not network.is_timed or not (zero or any(own.is_daily for own in fixed.values())):
        return
    due = np.where(np.isinf(network.due), np.nan, network.due)
    is_daily = zero == CLOCK and all(own.is_daily for own in fixed.values())
    is_daily = is_daily and np.allclose(
        on_the_clock(network.ready % DAY, due % DAY), (network.ready, due), equal_nan=True
    )

    def text(time: float) -> str:
        return (
            ""
            if math.isnan(time)
            else clock_text(time)
            if is_daily
            else time_text(zero if zero not in ("", CLOCK) else "2001-01-01", time)
        )

    demands |= {
        name: list(map(text, own.tolist())) for name, own in (("ready", network.ready), ("due", due)) if name in demands
    }
    if fixed:
        each = (fixed.get(arc, FixedDepartures((), True)) for arc in range(network.arc_count))
        arcs["departures"] = ["; ".join(map(clock_text if own.is_daily else text, own.times)) for own in each]


def _tables(network: Network, varies: bool) -> list[Output]:
    """Where the terms vary by period, each module gets a row of its own."""
    nodes, in_arcs = list(map(network.node_name, range(network.node_count))), {} if varies else _module_columns(network)
    arc_names: Sequence[str] = network.arc_names
    commodity_names: Sequence[str] = network.commodity_names
    rates, extra = {"unit_cost": network.unit_cost} | _measured(network, ARC_PREFIXES), []
    has_twins = varies and len(set(map(network.arc_key, range(network.arc_count)))) < network.arc_count
    if network.unit_cost.ndim == 2 or (network.modules and not in_arcs) or network.rates or has_twins:
        arc_names = _unique_names(arc_names, network.arc_count, "a")
    if tables := {name: values for name, values in rates.items() if values.ndim == 2}:
        commodity_names = _unique_names(commodity_names, network.commodity_count, "k")
        rates |= {name: np.nan_to_num(own.min(axis=1, initial=np.inf), posinf=0.0) for name, own in tables.items()}
        others = np.argwhere(np.any([own != rates[name][:, None] for name, own in tables.items()], axis=0)).tolist()
        rows = [(arc_names[arc], commodity_names[at], *(own[arc, at] for own in tables.values())) for arc, at in others]
        extra.append(Output("unit_costs", ("arc", "commodity", *tables), rows))
    arcs = _declared("arcs", network, nodes, arc_names=arc_names, unit_cost=rates.pop("unit_cost")) | in_arcs
    arcs |= {name: values.tolist() for name, values in rates.items()}
    if network.supplies:  # or the reader might take the lanes for half a table of distances
        arcs.setdefault("two_way", ["no"] * network.arc_count)
    if network.two_way.any() and any(is_turned := list(_is_turned(network))):
        arcs["separate"] = ["yes" if own else "" for own in is_turned]
    sites = _declared("nodes", network, nodes, node_names=nodes)
    if network.coordinates is not None:
        for axis, values in zip(
            ("longitude", "latitude") if network.geographic else "xy", network.coordinates.T, strict=True
        ):
            sites[axis] = ["" if math.isnan(value) else value for value in values.tolist()]
    sites |= {name: values.tolist() for name, values in _measured(network, NODE_PREFIXES).items()}
    for columns, modules in ((arcs, network.modules), (sites, network.hub_modules)):
        if not modules:
            columns.pop("module_choice", None)
    listed = {"modules": () if in_arcs else (*network.modules, *network.hub_modules), "supplies": network.supplies}
    listed |= {
        "limits": network.limits,
        "scenarios": network.scenarios,
        "periods": network.periods,
        "rates": network.rates,
        "history": network.history,
    }
    extra += [_listed(name, own, nodes, arc_names) for name, own in listed.items() if own]
    demands = _declared("demands", network, nodes, commodity_names=commodity_names)
    _write_times(network, arcs, demands)
    return [_table("arcs", arcs), _table("demands", demands), _table("nodes", sites or {"name": []}), *extra]


def _merged(name: str, each: Mapping[str, Output | None]) -> Output:
    """One table from those of all periods. A cell that varies is empty in the row without a period."""
    header = list(dict.fromkeys(column for table in each.values() if table for column in table.header))
    records = [[dict(zip(table.header, row, strict=True)) for row in table.rows] for table in each.values() if table]
    general, dated = list[list[Cell]](), list[list[Cell]]()
    for versions in zip(*records, strict=True):
        varying = [column for column in header if len({own.get(column, "") for own in versions}) > 1]
        general.append([*("" if column in varying else versions[0].get(column, "") for column in header), ""])
        for period, own in zip(each, versions, strict=True) if varying else ():
            dated.append(
                [*(own.get(column, "") if column in (*varying, *KEYS[name]) else "" for column in header), period]
            )
    keys = [header.index(column) for column in KEYS[name] if column in header]
    counts = Counter(tuple(row[at] for at in keys) for row in general)
    if any(counts[tuple(row[at] for at in keys)] > 1 for row in dated):
        raise InputError(f"the table {name} cannot tell apart two rows with the same names that differ by period")
    return Output(name, [*header, "period"], general + dated)


def network_tables(network: Network) -> list[Output]:
    tables = {table.name: table for table in _tables(network, bool(network.by_period))}
    lean: dict[str, Any] = (
        {} if network.unit_cost.ndim == 2 else {own.field: () for own in columns_of(DemandTable).values()}
    )
    lean["history"] = ()
    each = [
        {table.name: table for table in _tables(replace(own, **lean), True)}
        for own in network.period_networks
        if network.by_period
    ]
    if any(own.get("unit_costs") != each[0].get("unit_costs") for own in each):
        raise InputError("the table unit_costs cannot hold rates by demand or by product that differ by period")
    for name in (name for name in KEYS if any(own.get(name) != each[0].get(name) for own in each)):
        tables[name] = _merged(
            name, {period.name: own.get(name) for period, own in zip(network.periods, each, strict=True)}
        )
    for name in (name for name in KEYS if each and name in each[0] and "period" not in tables[name].header):
        tables[name] = each[0][name]
    if network.total_limits:
        own, totals = tables["limits"], _listed("limits", network.total_limits, ())
        rows = [(*row, "")[: len(totals.header) + 1] for row in own.rows] + [(*row, ALL) for row in totals.rows]
        tables["limits"] = Output("limits", [*totals.header, "period"], rows)
    return list(tables.values())
