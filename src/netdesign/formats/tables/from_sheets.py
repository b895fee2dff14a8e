"""Builds a network from its tables."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from netdesign.formats.advice.names import settle_formatted_names, warn_of_hashes, warn_of_twins
from netdesign.formats.advice.units import warn_of_units
from netdesign.formats.sheets.cells import Row
from netdesign.formats.tables.coordinates import warn_of_plane_units, with_coordinates
from netdesign.formats.tables.finder import arc_finder, commodity_finder
from netdesign.formats.tables.limit_terms import listed_limits, with_limits
from netdesign.formats.tables.link_terms import with_link_terms
from netdesign.formats.tables.remarks import drop_named_totals
from netdesign.formats.tables.rule_terms import has_deadlines, with_rules
from netdesign.formats.tables.sheet import Sheet, refuse_faults
from netdesign.formats.tables.supply_terms import known_node, read_origins, read_supplies, site_terms, words_of
from netdesign.formats.text.numbers import shortened
from netdesign.problem.errors import InputError, listing, suggestion, warn
from netdesign.problem.limits import check_cost_table, check_count
from netdesign.problem.network import Network, network_from_rows


def network_from_sheets(sheets: Mapping[str, Sheet], maxima: Mapping[str, float | str] | None = None) -> Network:
    """Reads all values first, and then refuses the faults among them together. `maxima` change the limits."""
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
    origin = read_origins(demands, sheets.get("supplies"), nodes)
    destination = demands.each(partial(known_node, demands, "destination", nodes), 0)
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
        arc_names=words_of(arcs, "name"),
        commodity_names=words_of(demands, "name"),
        supplies=read_supplies(sheets.get("supplies"), nodes),
    )
    network = with_link_terms(network, arcs, sheets.get("modules"), has_deadlines(demands))
    network, terms = with_rules(network, sheets), site_terms(network, sheets)
    limits = listed_limits(sheets.get("limits"))
    if not any(sheet.faults for sheet in sheets.values()):
        network = with_limits(replace(network, **terms), sheets, limits, maxima or {})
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
    sites = replace(sites, node_type=words_of(sheet, "type")) if len(nodes) == len(sheet.rows) else sites
    refuse_faults([sheet])
    warn_of_twins(sheet.source, nodes)
    if sites.coordinates is not None and not sites.geographic and np.isfinite(sites.coordinates).all() and nodes:
        warn_of_plane_units(sheet, sites.coordinates)
    return sites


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
    by_product = {row.number for row in sheet.rows if sheet.raw(row, "product") != ""}
    find_arc, products = arc_finder(sheet, network), np.array(network.product, str)
    needs_commodities = len(by_product) < len(sheet.rows) or "product" not in sheet.columns
    find_commodity = commodity_finder(sheet, network) if needs_commodities else None
    unit_cost = np.repeat(network.unit_cost[:, None], commodities, axis=1)
    given: dict[tuple[int, int | str], Row] = {}
    sheet.rows.sort(key=lambda row: row.number not in by_product)  # a commodity's own cost comes before its product's

    def product_of(row: Row) -> str:
        if (product := sheet.text(row, "product")) not in network.product:
            cause = f"no demand is for {shortened(product)!r}.{suggestion(product, set(network.product))}"
            raise InputError(f"{sheet.place(row, 'product')}: {cause}")
        if others := [column for column in ("commodity", "origin", "destination") if sheet.cell(row, column) != ""]:
            raise InputError(f"{sheet.place(row, others[0])}: the row names a product, so it cannot name a demand too")
        return product

    def enter(row: Row) -> None:
        arc = find_arc(row)
        owner = product_of(row) if find_commodity is None or row.number in by_product else find_commodity(row)
        if (first := given.setdefault((arc, owner), row)) is not row:
            raise InputError(
                f"{sheet.place(row, 'unit_cost')}: this cost is already in {sheet.origin.unit} {first.number}"
            )
        cost = sheet.amount(row, "unit_cost", may_be_infinite=True)
        unit_cost[arc, products == owner if isinstance(owner, str) else owner] = cost

    sheet.each(enter, None)
    refuse_faults([sheet])
    return replace(network, unit_cost=unit_cost) if given else network
