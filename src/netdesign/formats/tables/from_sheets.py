"""Builds a network from its tables."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from netdesign.formats.advice.names import nearest_node, settle_formatted_names, warn_of_hashes, warn_of_twins
from netdesign.formats.advice.units import warn_of_units
from netdesign.formats.sheets.cells import Row
from netdesign.formats.tables.coordinates import warn_of_plane_units, with_coordinates
from netdesign.formats.tables.finder import arc_finder, commodity_finder
from netdesign.formats.tables.link_terms import with_link_terms
from netdesign.formats.tables.remarks import drop_named_totals
from netdesign.formats.tables.rule_terms import has_deadlines, with_rules
from netdesign.formats.tables.sheet import Sheet, refuse_faults
from netdesign.formats.text.numbers import shortened
from netdesign.problem.errors import InputError, listing, warn
from netdesign.problem.limits import check_cost_table, check_count
from netdesign.problem.network import Network, network_from_rows


def network_from_sheets(sheets: Mapping[str, Sheet]) -> Network:
    """Reads all values first, and then refuses the faults among them together."""
    arcs, demands = sheets["arcs"], sheets["demands"]
    for sheet in sheets.values():
        if sheet.schema.counts is not None:
            check_count(sheet.schema.counts, len(sheet.rows), sheet.source)
        warn_of_hashes(sheet)
    if not arcs.rows:
        raise InputError(f"{arcs.source}: there are no arcs below the header")
    settle_formatted_names(sheets.values())
    for table, users, columns in (("nodes", arcs, ("from", "to")), ("scenarios", demands, ("scenario",))):
        if table in sheets:
            drop_named_totals(sheets[table], {str(users.raw(row, column)) for row in users.rows for column in columns})
    warn_of_units(sheets)
    nodes = _listed_nodes(sheets.get("nodes"))
    names = zip(*(arcs.each(partial(arcs.text, column=end), "") for end in ("from", "to")), strict=True)
    tail, head = np.array([[nodes.setdefault(name, len(nodes)) for name in pair] for pair in names]).T
    check_count("nodes", len(nodes), arcs.source)
    warn_of_twins(arcs.source, nodes)
    if len(idle := np.setdiff1d(np.arange(len(nodes)), [tail, head])):
        warn(f"{sheets['nodes'].source}: no arc touches {listing(np.array(list(nodes))[idle].tolist())}")
    origin, destination = (demands.each(partial(_known_node, demands, end, nodes), 0) for end in demands.schema.ends)
    network = Network(
        node_count=len(nodes),
        tail=tail,
        head=head,
        fixed_cost=np.zeros(len(tail)),
        unit_cost=np.zeros(len(tail)),
        capacity=np.zeros(len(tail)),
        origin=np.array(origin),
        destination=np.array(destination),
        demand=demands.amounts("demand"),
        node_names=tuple(nodes),
        arc_names=_names(arcs),
        commodity_names=_names(demands),
    )
    network = with_link_terms(network, arcs, sheets.get("modules"), has_deadlines(demands))
    network = with_rules(network, sheets)
    if "nodes" in sheets:
        network = with_coordinates(network, sheets["nodes"])
    refuse_faults(sheets.values())
    if "unit_costs" in sheets:
        network = _with_unit_costs(network, sheets["unit_costs"])
    return network


def sites_from_sheet(sheet: Sheet) -> Network:
    """The table `nodes` alone, as a network without arcs."""
    drop_named_totals(sheet, ())
    nodes, nothing = _listed_nodes(sheet), network_from_rows(0, [], [])
    sites = with_coordinates(replace(nothing, node_count=len(nodes), node_names=tuple(nodes)), sheet)
    refuse_faults([sheet])
    warn_of_twins(sheet.source, nodes)
    if sites.coordinates is not None and not sites.geographic and np.isfinite(sites.coordinates).all() and nodes:
        warn_of_plane_units(sheet, sites.coordinates)
    return sites


def _names(sheet: Sheet) -> tuple[str, ...]:
    names = sheet.each(partial(sheet.text, column="name", required=False), "") if "name" in sheet.columns else []
    return tuple(names) if any(names) else ()


def _known_node(sheet: Sheet, column: str, nodes: dict[str, int], row: Row) -> int:
    name = sheet.text(row, column)
    if name not in nodes and "" not in nodes:  # "" stands for an arc's end that could not be read, and may be this one
        raise InputError(f"{sheet.place(row, column)}: no arc touches {shortened(name)!r}.{nearest_node(name, nodes)}")
    return nodes.get(name, 0)


def _listed_nodes(sheet: Sheet | None) -> dict[str, int]:
    """The position of each node, by its name."""
    listed: dict[str, Row] = {}

    def add(sheet: Sheet, row: Row) -> None:
        if (first := listed.setdefault(sheet.text(row, "name"), row)) is not row:
            raise InputError(f"{sheet.place(row, 'name')}: this node is already in {sheet.origin.unit} {first.number}")

    if sheet is not None:
        sheet.each(partial(add, sheet), None)
    return {name: position for position, name in enumerate(listed)}


def _with_unit_costs(network: Network, sheet: Sheet) -> Network:
    arcs, commodities = network.arc_count, network.commodity_count
    check_cost_table(arcs, commodities, sheet.source)
    find_arc, find_commodity = arc_finder(sheet, network), commodity_finder(sheet, network)
    unit_cost = np.repeat(network.unit_cost[:, None], commodities, axis=1)
    given: dict[tuple[int, int], Row] = {}

    def enter(row: Row) -> None:
        pair = find_arc(row), find_commodity(row)
        if (first := given.setdefault(pair, row)) is not row:
            raise InputError(
                f"{sheet.place(row, 'unit_cost')}: this cost is already in {sheet.origin.unit} {first.number}"
            )
        unit_cost[pair] = sheet.amount(row, "unit_cost", may_be_infinite=True)

    sheet.each(enter, None)
    refuse_faults([sheet])
    return replace(network, unit_cost=unit_cost) if given else network
