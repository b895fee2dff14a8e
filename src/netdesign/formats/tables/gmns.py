"""What GMNS, the General Modeling Network Specification, means by its tables beyond the names of their columns."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress

from netdesign.formats.sheets.cells import Cell, shown_text
from netdesign.formats.sheets.grid import Cells
from netdesign.formats.tables.found import NoHeaderError, Part
from netdesign.formats.tables.schema import Schema, folded, position_of
from netdesign.formats.tables.sheet import Sheet, refuse_faults
from netdesign.network.columns import TEXT, Column, Kind
from netdesign.network.errors import InputError, listing, note

_CONFIG = Schema("config", {"crs": Column(TEXT, "", "crs")}, ("crs",))


def _has_own_heading(sheet: Sheet, column: str, heading: str) -> bool:
    """Whether the column has this heading of GMNS, and not because the user has named it."""
    is_named = column in sheet.schema.given
    return column in sheet.columns and not is_named and folded(sheet.heading(column)) == folded(heading)


def is_gmns(sheets: Mapping[str, Sheet]) -> bool:
    return "arcs" in sheets and _has_own_heading(sheets["arcs"], "from", "from_node_id")


def _multiply_by_lanes(arcs: Sheet) -> None:
    if (at := position_of("lanes", arcs.header.cells)) is None or not _has_own_heading(arcs, "capacity", "capacity"):
        return
    arcs.columns["lanes"] = at
    lanes = arcs.amounts("lanes", Kind(1.0, "number"))
    each = arcs.each("capacity", lambda cell: cell and arcs.numbers.amount(cell, may_be_infinite=True), "")
    totals = (one if one == "" else count and count * one for count, one in zip(lanes, each, strict=True))
    arcs.put("capacity", Cells.of(totals))
    note(f"{arcs.source}: GMNS gives the capacity of one lane, so it is multiplied by lanes")


def _zones_to_nodes(demands: Sheet, column: str, nodes: Sheet) -> None:
    """A zone's demand belongs to its only node, or else to the centroid, which has the zone's own number."""
    members = defaultdict[str, list[str]](list)
    zones = nodes.grid.column(position_of("zone_id", nodes.header.cells)).mapped(shown_text).listed
    for zone, name in zip(zones, nodes.texts("name"), strict=True):
        members[zone].append(name)

    def node(cell: Cell) -> str:
        own = members[zone := shown_text(cell)]
        if len(own) == 1 or zone in own or not zone:
            return own[0] if zone and len(own) == 1 else zone
        cause = f"has the nodes {listing(own)}" if own else "has no node"
        advice = "give its zone_id to one node, or name nodes in the columns o_node_id and d_node_id"
        raise InputError(f"the zone {zone} {cause}; {advice}")

    if set(members) != {""}:
        demands.put(column, Cells.of(demands.each(column, node, "")))


def _plain(cell: Cell) -> Cell:
    """GMNS takes NaN for an empty cell, and its tools write the id 11 as 11.0 in a column that has one."""
    return "" if cell == "NaN" else cell[:-2] if isinstance(cell, str) and re.fullmatch(r"\d+\.0", cell) else cell


def settle(sheets: Mapping[str, Sheet], parts: Sequence[Part]) -> None:
    """Change the tables so that they mean to netdesign what they mean in GMNS."""
    for sheet in sheets.values():
        sheet.origin = sheet.origin._replace(is_foreign=True)
        sheet.grid = sheet.grid._replace(columns=[cells.mapped(_plain) for cells in sheet.grid.columns])
    arcs, nodes = sheets["arcs"], sheets.get("nodes")
    if (link_id := position_of("link_id", arcs.header.cells)) is not None and "name" not in arcs.schema.given:
        arcs.columns["name"] = link_id
    _multiply_by_lanes(arcs)
    for column, heading in (("origin", "o_zone_id"), ("destination", "d_zone_id")):
        if nodes and "demands" in sheets and _has_own_heading(sheets["demands"], column, heading):
            _zones_to_nodes(sheets["demands"], column, nodes)
    for load in (part.load for part in parts if part.stem == "config" and part.load):
        with suppress(NoHeaderError):
            is_geographic = re.search(r"\b4326\b|wgs.?84$", " ".join(load(_CONFIG).texts("crs")), re.IGNORECASE)
            if is_geographic and nodes and nodes.columns.keys() >= {"x", "y"} and not nodes.says("longitude"):
                nodes.columns |= {"longitude": nodes.columns.pop("x"), "latitude": nodes.columns.pop("y")}
    refuse_faults(*sheets.values())
