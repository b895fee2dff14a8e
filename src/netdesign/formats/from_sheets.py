"""Builds a network from its tables."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from netdesign.formats.numbers import shortened
from netdesign.formats.sheet import Row, Sheet
from netdesign.problem.errors import InputError, InputWarning, suggestion
from netdesign.problem.limits import check_cost_table, check_count
from netdesign.problem.network import ArcStatus, Network

_STATUSES = {status.name.lower(): status for status in ArcStatus}


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def network_from_sheets(sheets: Mapping[str, Sheet]) -> Network:
    arcs, demands = sheets["arcs"], sheets["demands"]
    for sheet, kind in ((arcs, "arcs"), (demands, "commodities")):
        check_count(kind, len(sheet.rows), sheet.source)
    if not arcs.rows:
        raise InputError(f"{arcs.source}: there are no arcs below the header")
    listed = _listed_nodes(sheets.get("nodes"))
    nodes = {name: position for position, name in enumerate(listed)}
    ends = np.array(
        [[nodes.setdefault(arcs.text(row, end), len(nodes)) for end in ("from", "to")] for row in arcs.rows]
    )
    check_count("nodes", len(nodes), arcs.source)
    _warn_of_twins(arcs.source, nodes)
    pairs = [[_known_node(demands, row, end, nodes) for end in ("origin", "destination")] for row in demands.rows]
    origin, destination = np.array(pairs, np.int64).reshape(-1, 2).T
    network = Network(
        node_count=len(nodes),
        tail=ends[:, 0],
        head=ends[:, 1],
        fixed_cost=np.array([arcs.amount(row, "fixed_cost") for row in arcs.rows]),
        unit_cost=np.array([arcs.amount(row, "unit_cost") for row in arcs.rows]),
        capacity=np.array(_capacities(arcs)),
        status=np.array([_status(arcs, row) for row in arcs.rows]),
        origin=origin,
        destination=destination,
        demand=np.array([demands.amount(row, "demand") for row in demands.rows]),
        node_names=tuple(nodes),
        arc_names=_names(arcs),
        commodity_names=_names(demands),
    )
    if "nodes" in sheets:
        network = _with_coordinates(network, sheets["nodes"], listed)
    return _with_unit_costs(network, sheets["unit_costs"]) if "unit_costs" in sheets else network


def _names(sheet: Sheet) -> tuple[str, ...]:
    names = tuple(sheet.text(row, "name", required=False) for row in sheet.rows)
    return names if any(names) else ()


def _known_node(sheet: Sheet, row: Row, column: str, nodes: dict[str, int]) -> int:
    name = sheet.text(row, column)
    if name not in nodes:
        raise InputError(f"{sheet.place(row, column)}: no arc touches {shortened(name)!r}.{suggestion(name, nodes)}")
    return nodes[name]


def _warn_of_twins(source: str, nodes: dict[str, int]) -> None:
    seen: dict[str, str] = {}
    for name in nodes:
        if name.startswith("#") and name[1:].strip() in nodes:
            _warn(f"{source}: {name!r} is taken as a node of its own; to switch a row off, set its status to closed")
        if (twin := seen.setdefault(" ".join(name.casefold().split()), name)) != name:
            _warn(f"{source}: {twin!r} and {name!r} differ only in case or spacing, and are taken as two nodes")


def _capacities(arcs: Sheet) -> list[float]:
    empty = [row for row in arcs.rows if arcs.cell(row, "capacity") == ""]
    if empty:
        more = f" (and {len(empty) - 1} more)" if len(empty) > 1 else ""
        _warn(f"{arcs.place(empty[0], 'capacity')}{more}: empty, so taken as unlimited; write inf to say so")
    return [
        math.inf if arcs.cell(row, "capacity") == "" else arcs.amount(row, "capacity", may_be_infinite=True)
        for row in arcs.rows
    ]


def _status(arcs: Sheet, row: Row) -> ArcStatus:
    word = arcs.text(row, "status", required=False).casefold() or "candidate"
    if word not in _STATUSES:
        raise InputError(f"{arcs.place(row, 'status')}: {shortened(word)!r} is not candidate, open or closed")
    return _STATUSES[word]


def _listed_nodes(sheet: Sheet | None) -> dict[str, Row]:
    listed: dict[str, Row] = {}
    if sheet is not None:
        for row in sheet.rows:
            if (first := listed.setdefault(sheet.text(row, "name"), row)) is not row:
                raise InputError(f"{sheet.place(row, 'name')}: this node is already in {sheet.unit} {first.number}")
    return listed


def _with_coordinates(network: Network, sheet: Sheet, listed: dict[str, Row]) -> Network:
    geographic = "longitude" in sheet.columns or "latitude" in sheet.columns
    axes = {"longitude": 360.0, "latitude": 90.0} if geographic else {"x": 1e30, "y": 1e30}
    if not any(axis in sheet.columns for axis in axes):
        return network
    if not all(axis in sheet.columns for axis in axes):
        raise InputError(f"{sheet.source}: coordinates need both the columns {' and '.join(axes)}")
    coordinates = np.full((network.node_count, 2), np.nan)
    for node, row in enumerate(listed.values()):
        if any(sheet.cell(row, axis) != "" for axis in axes):
            for column, (axis, most) in enumerate(axes.items()):
                coordinates[node, column] = value = sheet.numbers.signed(sheet.cell(row, axis), sheet.place(row, axis))
                if not abs(value) <= most:
                    raise InputError(f"{sheet.place(row, axis)}: {value:g} is not between -{most:g} and {most:g}")
    if len(unplaced := np.flatnonzero(np.isnan(coordinates[:, 0]))):
        more = f" and {len(unplaced) - 1} more" if len(unplaced) > 1 else ""
        _warn(f"{sheet.source}: no coordinates for {network.node_name(unplaced[0])}{more}; drawn near their neighbours")
    return replace(network, coordinates=coordinates, geographic=geographic)


class _Finder:
    """Finds the arc or the commodity that a row of unit costs means, by its name, its ends, or both."""

    def __init__(self, sheet: Sheet, keys: list[tuple[str, str, str]], columns: tuple[str, str, str]) -> None:
        self._sheet, self._columns = sheet, columns
        if columns[2] not in sheet.columns and not (columns[0] in sheet.columns and columns[1] in sheet.columns):
            raise InputError(f"{sheet.source}: needs the column {columns[2]}, or both {columns[0]} and {columns[1]}")
        self._matches: dict[tuple[str, ...], list[int]] = {}
        for position, (start, end, name) in enumerate(keys):
            for key in {(start, end, name), (start, end, ""), ("", "", name)} - {("", "", "")}:
                self._matches.setdefault(key, []).append(position)

    def __call__(self, row: Row) -> int:
        key = tuple(self._sheet.text(row, column, required=False) for column in self._columns)
        matches, kind = self._matches.get(key, []), self._columns[2]
        if len(matches) != 1:
            cause = f"no {kind} is" if not matches else f"give each a name, since {len(matches)} are"
            raise InputError(f"{self._sheet.place(row, kind)}: {cause} {shortened(' '.join(filter(None, key)))!r}")
        return matches[0]


def _with_unit_costs(network: Network, sheet: Sheet) -> Network:
    arcs, commodities = network.arc_count, network.commodity_count
    check_cost_table(arcs, commodities, sheet.source)
    find_arc = _Finder(sheet, [network.arc_key(arc) for arc in range(arcs)], ("from", "to", "arc"))
    keys = [network.commodity_key(commodity) for commodity in range(commodities)]
    find_commodity = _Finder(sheet, keys, ("origin", "destination", "commodity"))
    unit_cost = np.repeat(network.unit_cost[:, None], commodities, axis=1)
    given: dict[tuple[int, int], Row] = {}
    for row in sheet.rows:
        pair = find_arc(row), find_commodity(row)
        if (first := given.setdefault(pair, row)) is not row:
            raise InputError(f"{sheet.place(row, 'unit_cost')}: this cost is already in {sheet.unit} {first.number}")
        unit_cost[pair] = sheet.amount(row, "unit_cost", may_be_infinite=True)
    return replace(network, unit_cost=unit_cost) if given else network
