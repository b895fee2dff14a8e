"""Builds a network from its tables."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.formats.doubts.columns import doubt_unread_columns
from netdesign.formats.doubts.effects import doubt_idle_input
from netdesign.formats.doubts.names import settle_names
from netdesign.formats.doubts.supplies import settle_supplies
from netdesign.formats.doubts.units import doubt_units
from netdesign.formats.sheets.grid import Ints, first_alike
from netdesign.formats.tables.coordinates import coordinates_of
from netdesign.formats.tables.finder import find_nodes
from netdesign.formats.tables.history import fill_from_history, listed_history
from netdesign.formats.tables.limit_terms import listed_limits
from netdesign.formats.tables.link_terms import require_terms, settle_links
from netdesign.formats.tables.module_terms import hub_modules, listed_modules, own_modules, rows_of
from netdesign.formats.tables.moments import timetable_terms
from netdesign.formats.tables.period_rows import ALL, PeriodRows, check_same_shape, listed_periods, sheets_by_period
from netdesign.formats.tables.rates import by_commodity, listed_rates, listed_tariffs, rates_in_arcs
from netdesign.formats.tables.sheet import Sheet, refuse_faults
from netdesign.formats.text.numbers import shortened
from netdesign.network.errors import InputError, InputNote, listing, note, suggestion
from netdesign.network.measure_checks import limit_fault
from netdesign.network.network import Network, network_from_rows
from netdesign.network.period_terms import with_limits, with_periods
from netdesign.network.periods import Period
from netdesign.network.rules import Scenario
from netdesign.network.size_limits import check_count
from netdesign.network.supplies import Supply


def network_from_sheets(sheets: dict[str, Sheet]) -> Network:
    """Settles how the tables are meant, then reads all values, and then refuses the faults among them together."""
    arcs = sheets["arcs"]
    for sheet in (sheet for sheet in sheets.values() if sheet.schema.counts is not None):
        check_count(sheet.schema.counts or "", sheet.count, sheet.source)
    settle_names(sheets)
    doubt_unread_columns(sheets)
    extras: dict[str, Any] = doubt_units(sheets)
    fill_from_history(sheets)
    periods = listed_periods(sheets)
    if (each := sheets_by_period(sheets, periods)) is None:
        network, first = _network(sheets, periods), sheets
    else:
        network, first = _network_by_period(each, periods), each[0]
    if "limits" in sheets and (is_total := sheets["limits"].texts("period") == ALL).any():
        totals = listed_limits(sheets["limits"].only(is_total))
        refuse_faults(sheets["limits"])
        network = replace(network, total_limits=tuple(totals))
    network = with_limits(network, arcs.options.limits) if arcs.options.limits else network
    if (history := sheets.get("history")) is not None and history.count:
        extras["history"] = listed_history(history, {name: at for at, name in enumerate(network.node_names)})
        refuse_faults(history)
    network = replace(network, **extras) if extras else network
    doubt_idle_input(network, first)
    arcs.options.refuse_doubts()
    return network


def _network_by_period(each: list[dict[str, Sheet]], periods: list[Period]) -> Network:
    """The later periods repeat no note. They need only one demand of each kind, unless rates depend on the demands."""
    demands, first = each[0]["demands"], each[0]
    kinds = first_alike(
        *map(demands.texts, ("origin", "destination", "product")), demands.has("max_time", "failure_max_time")
    )
    has_own_rates = "unit_costs" in first or first["arcs"].says("product")
    fewer = demands.grid if has_own_rates else demands.grid.taken(np.unique(kinds))
    networks = [network := _network(first, periods)]
    with warnings.catch_warnings(action="ignore", category=InputNote):
        for sheets, (name, _) in zip(each[1:], periods[1:], strict=True):
            sheets["demands"].grid = fewer
            networks.append(own := _network(sheets, periods))
            is_same = own.node_names == network.node_names and np.array_equal(own.tail, network.tail)
            check_same_shape(sheets["arcs"], name, is_same and np.array_equal(own.head, network.head))
    return with_periods(network, networks)


def _network(sheets: Mapping[str, Sheet], periods: list[Period]) -> Network:
    arcs, demands = sheets["arcs"], sheets["demands"]
    settle_links(sheets)
    settle_supplies(sheets)
    if not arcs.count:
        raise InputError(f"{arcs.source}: there are no arcs below the header")
    if demands.layout:
        demands.keep(demands.amounts("demand") != 0)
    rates = list(rates_in_arcs(arcs, demands))
    nodes = _node_numbers(sheets.get("nodes"), arcs)
    terms = _arc_terms(sheets, nodes) | _node_terms(sheets, nodes) | _demand_terms(sheets, nodes)
    terms |= timetable_terms(sheets)
    amounts = {name: values for name, values in arcs.measures().items() if not name.startswith("module_")}
    if sites := sheets.get("nodes"):
        amounts |= {name: np.pad(own, (0, len(nodes) - len(own))) for name, own in sites.measures().items()}
        terms |= coordinates_of(sites, list(nodes))
    if "unit_costs" in sheets:
        rates += listed_rates(sheets["unit_costs"], arcs, demands)
    if "rates" in sheets:
        terms["rates"] = listed_tariffs(sheets["rates"], arcs)
    listed = listed_limits(sheets["limits"]) if "limits" in sheets else []
    refuse_faults(*sheets.values())
    if rates:
        amounts |= by_commodity(amounts | {"unit_cost": terms["unit_cost"]}, rates, demands)
        terms["unit_cost"] = amounts.pop("unit_cost")
    for measure in (own.measure for sheet in sheets.values() for own in sheet.declared.values() if own.measure):
        amounts.setdefault(f"fixed_{measure}", np.zeros(arcs.count))  # one whose columns are all empty is 0
    network = Network(node_count=len(nodes), node_names=tuple(nodes), amounts=amounts, periods=tuple(periods), **terms)
    if not listed:
        return network
    causes = np.array([limit_fault(network, limit) or "" for limit in listed], object)
    sheets["limits"].refuse(causes != "", "", causes.__getitem__)
    refuse_faults(sheets["limits"])
    return replace(network, limits=tuple(listed))


def sites_from_sheet(sheet: Sheet) -> Network:
    """The table `nodes` alone, as a network without arcs."""
    settle_names({"nodes": sheet})
    if sheet.says("period"):
        sheet = PeriodRows(sheet, sheet).in_period(sheet.texts("period")[sheet.has("period")][0])
    names = list(_node_numbers(sheet, None))
    terms: dict[str, Any] = {"node_type": sheet.texts("type")} | coordinates_of(sheet, names)
    refuse_faults(sheet)
    return replace(network_from_rows(0, [], []), node_count=len(names), node_names=tuple(names), **terms)


def _node_numbers(sites: Sheet | None, arcs: Sheet | None) -> dict[str, int]:
    """The position of each node, by its name. Those that the table `nodes` lists come first."""
    listed, ends = np.zeros(0, object), []
    if sites is not None:
        sites.require("name")
        sites.refuse_repeats("name")
        listed = sites.texts("name")
        if sites.faults:
            refuse_faults(sites)
    if arcs is not None:
        arcs.require("from", "to")
        ends = list(dict.fromkeys(np.column_stack([arcs.texts("from"), arcs.texts("to")]).ravel().tolist()))
        check_count("nodes", len({*listed, *ends}), arcs.source)
        if sites is not None and (idle := sorted({*listed} - {*ends})):
            note(f"{sites.source}: no arc touches {listing(idle)}")
    return {name: position for position, name in enumerate(dict.fromkeys([*listed, *ends]))}


def _arc_terms(sheets: Mapping[str, Sheet], nodes: Mapping[str, int]) -> dict[str, Any]:
    arcs, table = sheets["arcs"], sheets.get("modules")
    modules = own_modules(arcs) + (listed_modules(table, arcs) if table else [])
    is_plain = ~np.isin(np.arange(arcs.count), [module.arc for module in modules])
    require_terms(sheets, is_plain & (not table or not table.faults))  # a faulty row may have meant any arc
    return arcs.fields(["fixed_cost", "unit_cost", "capacity", "departures"]) | {
        "tail": find_nodes(arcs, "from", nodes),
        "head": find_nodes(arcs, "to", nodes),
        "fixed_cost": arcs.amounts("fixed_cost"),
        "unit_cost": arcs.amounts("unit_cost"),
        "capacity": np.where(is_plain | arcs.has("capacity"), arcs.amounts("capacity"), 0.0),
        "modules": modules,
    }


def _node_terms(sheets: Mapping[str, Sheet], nodes: Mapping[str, int]) -> dict[str, Any]:
    terms: dict[str, Any] = {}
    if sites := sheets.get("nodes"):
        empty = {own.field: own.kind.empty for own in sites.schema.columns.values()}
        for name, values in sites.fields().items():
            terms[name] = np.append(values, np.full(len(nodes) - sites.count, empty[name], values.dtype))
    if table := sheets.get("modules"):
        terms["hub_modules"] = hub_modules(table, nodes, terms.get("hub_module_choice", np.zeros(len(nodes), int)))
    if sites and table and "hub_capacity" in terms:
        is_sized = np.isin(np.arange(sites.count), [size.node for size in terms["hub_modules"]])
        is_unlimited = sites.has("hub_capacity") & np.isinf(terms["hub_capacity"][: sites.count])
        sites.refuse(is_sized & is_unlimited, "hub_capacity", "it is unlimited, so the hub's sizes would add nothing")
    if supplies := sheets.get("supplies"):
        supplies.require("node")
        fields = supplies.fields() | {"node": find_nodes(supplies, "node", nodes)}
        terms["supplies"] = rows_of(Supply, fields, supplies.measures())
    return terms


def _origins(demands: Sheet, supplies: Sheet | None, nodes: Mapping[str, int]) -> Ints:
    """A demand without an origin needs a supply of its product, unless it has a penalty."""
    origin, product = find_nodes(demands, "origin", nodes), demands.texts("product")
    offered = set() if supplies is None else set(supplies.texts("product"))

    def cause(row: int) -> str:
        name = product[row]
        lacks = f"no supply has {shortened(name)!r}.{suggestion(name, offered)}" if name else "no product."
        has = f"The supplies have {listing(sorted(own or 'no product' for own in offered))}"
        return f"the demand has no origin, and {lacks} {has if offered else 'There are no supplies'}"

    if not offered and "origin" in demands.columns:
        demands.require("origin")
    else:
        is_lacking = np.array([name not in offered for name in product], bool)
        demands.refuse((origin < 0) & is_lacking & ~(demands.has("penalty") & bool(offered)), "product", cause)
    return origin


def _demand_terms(sheets: Mapping[str, Sheet], nodes: Mapping[str, int]) -> dict[str, Any]:
    demands, scenarios = sheets["demands"], []
    demands.require("destination", "demand")
    if (table := sheets.get("scenarios")) and table.count:
        table.require("name", "weight")
        table.refuse_repeats("name")
        demands.refuse_unknown("scenario", set(table.texts("name")), "{} is not in the table scenarios.")
        scenarios = rows_of(Scenario, table.fields(), {})
    return demands.fields(["ready", "due"]) | {
        "origin": _origins(demands, sheets.get("supplies"), nodes),
        "destination": find_nodes(demands, "destination", nodes),
        "scenarios": scenarios,
    }
