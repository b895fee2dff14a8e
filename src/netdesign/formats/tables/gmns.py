"""What GMNS, the General Modeling Network Specification, means by its tables beyond the names of their columns."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping

from netdesign.formats.sheets.cells import Cell, Row, shown_text
from netdesign.formats.tables.schema import Schema, folded, position_of
from netdesign.formats.tables.sheet import Sheet
from netdesign.problem.errors import InputError, InputNote, listing


def _has_own_heading(sheet: Sheet, column: str, heading: str) -> bool:
    """Whether the column has this heading of GMNS, and not because the user has named it."""
    is_named = column in dict(sheet.schema.given)
    return column in sheet.columns and not is_named and folded(sheet.heading(column)) == folded(heading)


def is_gmns(sheets: Mapping[str, Sheet]) -> bool:
    return "arcs" in sheets and _has_own_heading(sheets["arcs"], "from", "from_node_id")


def keyed_by_id(schema: Schema) -> Schema:
    """Links refer to a node's `node_id`. Its `name` is only a label, which may repeat or be empty."""
    if schema.name != "nodes" or "name" in dict(schema.given):
        return schema
    return schema._replace(given=(*schema.given, ("name", "node_id")))


def _at(row: Row, position: int) -> Cell:
    return row.cells[position] if position < len(row.cells) else ""


def _rewrite(sheet: Sheet, column: str, value: Callable[[Row], Cell]) -> None:
    cells: list[Cell] = sheet.each(value, "0")
    at = sheet.columns[column]
    sheet.rows = [
        Row(row.number, [*(_at(row, before) for before in range(at)), cell, *row.cells[at + 1 :]])
        for row, cell in zip(sheet.rows, cells, strict=True)
    ]


def _multiply_by_lanes(arcs: Sheet) -> None:
    if (lanes := position_of("lanes", arcs.header.cells)) is None or not _has_own_heading(arcs, "capacity", "capacity"):
        return
    arcs.columns["lanes"] = lanes

    def capacity(row: Row) -> Cell:
        if arcs.cell(row, "capacity") == "":
            return ""
        count = arcs.amount(row, "lanes", empty=1.0)
        return count and count * arcs.amount(row, "capacity", may_be_infinite=True)

    _rewrite(arcs, "capacity", capacity)
    warnings.warn(
        f"{arcs.source}: GMNS gives the capacity of one lane, so it is multiplied by lanes", InputNote, stacklevel=2
    )


def _zones_to_nodes(demands: Sheet, column: str, nodes: Sheet) -> None:
    """A zone's demand belongs to its only node, or else to the centroid, which has the zone's own number."""
    if (position := position_of("zone_id", nodes.header.cells)) is None:
        return
    members = defaultdict[str, list[str]](list)
    for row in nodes.rows:
        members[shown_text(_at(row, position))].append(shown_text(nodes.raw(row, "name")))

    def node(row: Row) -> Cell:
        own = members[zone := demands.text(row, column)]
        if len(own) == 1 or zone in own:
            return own[0] if len(own) == 1 else zone
        cause = f"has the nodes {listing(own)}" if own else "has no node"
        raise InputError(
            f"{demands.place(row, column)}: the zone {zone} {cause}; give its zone_id to one node, or name nodes in "
            "the columns o_node_id and d_node_id"
        )

    if set(members) != {""}:
        _rewrite(demands, column, node)


def _plain(cell: Cell) -> Cell:
    """GMNS takes NaN for an empty cell, and its tools write the id 11 as 11.0 in a column that has one."""
    return "" if cell == "NaN" else cell[:-2] if isinstance(cell, str) and re.fullmatch(r"\d+\.0", cell) else cell


def settle(sheets: Mapping[str, Sheet]) -> None:
    """Change the tables so that they mean to netdesign what they mean in GMNS."""
    for sheet in sheets.values():
        sheet.rows = [Row(number, list(map(_plain, cells))) for number, cells in sheet.rows]
    arcs = sheets["arcs"]
    if (link_id := position_of("link_id", arcs.header.cells)) is not None and "name" not in dict(arcs.schema.given):
        arcs.columns["name"] = link_id
    _multiply_by_lanes(arcs)
    for column, heading in (("origin", "o_zone_id"), ("destination", "d_zone_id")):
        if {"demands", "nodes"} <= sheets.keys() and _has_own_heading(sheets["demands"], column, heading):
            _zones_to_nodes(sheets["demands"], column, sheets["nodes"])
