"""Networks from networkx graphs, and networks and designs back to them."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import networkx as nx
import pandas as pd

from netdesign.formats.frames import as_cell, from_frames
from netdesign.formats.sheets.cells import is_missing
from netdesign.formats.tables.schema import SCHEMAS, folded
from netdesign.formats.tables.sheet import is_no
from netdesign.formats.tables.to_sheets import network_tables
from netdesign.network.errors import InputError
from netdesign.network.links import arc_keys, describe_links
from netdesign.network.network import Network, TwoWay
from netdesign.network.result import Result
from netdesign.network.verifier import verified

_RESULT_ATTRIBUTES = ("load", "load_forward", "load_back", "bought")
Demands: TypeAlias = pd.DataFrame | Mapping[tuple[Any, Any], float] | Iterable[tuple[Any, Any, float]]


def from_networkx(graph: Any, demands: Demands | None = None, **sections: Any) -> Network:
    """Edges have the columns of the table `arcs` as attributes. `graph.graph` may hold the other tables.

    Its frames `arcs` and `nodes` hold further rows, such as those with a period.

    An undirected edge is an arc each way, unless its `two_way` says that it is one link for both.
    Nodes may have `x` and `y`, `longitude` and `latitude`, or `pos`, and the other columns of the table `nodes`.
    `demands` is a frame, {(origin, destination): demand}, or triples; the default is `graph.graph["demands"]`.
    `columns`, `values`, `factors` and `readings` are as for `read`.
    """
    if not isinstance(graph, nx.Graph):
        raise InputError(f"graph must be a networkx graph, not a {type(graph).__name__}")
    # To networkx (1, 0) and (1.0, 0.0) are one node, though they print differently.
    same = {node: node for node in graph}
    edges = _edges(graph)
    own = ("arc", *_RESULT_ATTRIBUTES) if all("arc" in data for *_, data in edges) else ()
    if own:  # from `to_networkx`: keep the arcs' positions
        edges.sort(key=lambda edge: edge[2]["arc"])
    ends = [{"from": same[start], "to": same[end]} for start, end, _ in edges]
    terms = [{key: value for key, value in data.items() if key not in own} for *_, data in edges]
    arcs = _frame(ends, terms, "from", "to", "capacity")
    nodes = _frame([{"name": node} for node in graph], [*map(_with_position, graph.nodes.values())], "name")
    demand_frame = _demand_frame(graph.graph.get("demands") if demands is None else demands)
    tables = ("unit_costs", "modules", "scenarios", "supplies", "limits", "periods", "rates")
    arcs, nodes = (
        _with_rows(frame, _renamed(graph.graph.get(name), name, same))
        for name, frame in (("arcs", arcs), ("nodes", nodes))
    )
    others = {table: _renamed(graph.graph.get(table), table, same) for table in tables}
    return from_frames(arcs, _renamed(demand_frame, "demands", same), nodes, **others, **sections)


def _with_rows(frame: pd.DataFrame, more: Any) -> pd.DataFrame:
    return pd.concat([frame, more.astype(object)], ignore_index=True) if isinstance(more, pd.DataFrame) else frame


def _edges(graph: Any) -> list[tuple[Any, Any, dict[Any, Any]]]:
    edges, seen = [], set()
    keys = {"keys": True} if graph.is_multigraph() else {}
    for start, end, *key, data in graph.to_directed().edges(data=True, **keys):
        two_way = next((as_cell(value) for name, value in data.items() if folded(name) == "twoway"), "")
        if graph.is_directed() or is_missing(two_way) or is_no(two_way) or (end, start, *key) not in seen:
            edges.append((start, end, data))
            seen.add((start, end, *key))
    return edges


def _with_position(data: Mapping[Any, Any]) -> dict[Any, Any]:
    """A node's attributes, with `pos` as `x` and `y` unless it has those."""
    key = next((key for key in data if folded(key) == "pos"), None)
    if key is None or any(folded(other) in ("x", "y") for other in data):
        return dict(data)
    return {other: value for other, value in data.items() if other != key} | dict(zip("xy", data[key], strict=False))


def _frame(identities: list[dict[str, Any]], attributes: list[dict[Any, Any]], *required: str) -> pd.DataFrame:
    """A row for each edge or node. Attributes that differ only in how they are spelt share a column."""
    headings: dict[str, str] = {}
    rows = []
    for identity, data in zip(identities, attributes, strict=True):
        row = dict(identity)
        for key, value in data.items():
            name = f"attribute {key}" if folded(key) in identity else str(key)
            heading = headings.setdefault(folded(name), name)
            if heading in row and row[heading] != value:
                raise InputError(f"graph: {' -> '.join(map(str, identity.values()))} has two values for {heading}")
            row[heading] = value
        rows.append(row)
    columns = [name for name in required if folded(name) not in headings] + list(headings.values())
    return pd.DataFrame([[row.get(name) for name in columns] for row in rows], columns=columns, dtype=object)


def _renamed(frame: Any, table: str, same: Mapping[Any, Any]) -> Any:
    """The frame with the graph's own object for each node that it names."""
    if not isinstance(frame, pd.DataFrame):
        return frame
    schema, frame = SCHEMAS[table], frame.copy()
    ends = {heading for end in schema.ends for heading in schema.headings(end)}
    for position, (heading, column) in enumerate(frame.items()):
        if folded(heading) in ends:
            nodes = [same.get(node, node) if isinstance(node, Hashable) else node for node in column.array]
            frame.isetitem(position, pd.Series(nodes, frame.index, object))
    return frame


def _demand_frame(demands: Demands | None) -> pd.DataFrame:
    if isinstance(demands, pd.DataFrame):
        return demands
    try:
        listed: Any = [(*ends, amount) for ends, amount in demands.items()] if isinstance(demands, Mapping) else demands
        rows = [(origin, destination, amount) for origin, destination, amount in listed]
    except (TypeError, ValueError):
        raise InputError("demands must be a frame, {(origin, destination): demand}, or such triples") from None
    return pd.DataFrame(rows, columns=["origin", "destination", "demand"], dtype=object)


def to_networkx(network: Network, result: Result | None = None) -> Any:
    """A MultiDiGraph whose edge keys are the arcs' positions. With a result: the open arcs, each with its `load`.

    A two-way arc is one edge. Its `load` is what its capacity must hold, and `load_forward` and `load_back` are its
    two directions. `bought` lists its modules' capacities and counts.
    """
    tables = {table.name: table for table in network_tables(network)}
    records = {name: [dict(zip(own.header, row, strict=True)) for row in own.rows] for name, own in tables.items()}
    graph: Any = nx.MultiDiGraph()
    for name, rows in records.items():
        if name in ("arcs", "nodes"):
            records[name], rows = ([row for row in rows if bool(row.get("period")) == kind] for kind in (False, True))
        if rows or name not in ("arcs", "nodes"):
            graph.graph[name] = pd.DataFrame(rows, columns=list(tables[name].header))
    for node in records["nodes"]:
        graph.add_node(node.pop("name"), **{axis: value for axis, value in node.items() if value != ""})
    extras: dict[int, dict[str, Any]] = {arc: {} for arc in range(network.arc_count)}
    if result is not None and result.periods:
        raise InputError("a graph cannot hold a plan with periods; to_frames gives its tables")
    if result is not None:
        graph.graph["objective"] = verified(network, result).objective
        assert result.design is not None
        extras = {}
        for hub in result.open_hubs:
            graph.nodes[network.node_name(hub)]["open_hub"] = True
        for link in describe_links(network, arc_keys(network), result.design):
            ways = link.load - link.load_back, link.load_back
            load = max(ways) if network.two_way[link.arc] == TwoWay.YES else link.load
            values = (load,) if network.is_classic else (load, *ways, link.modules)
            extras[link.arc] = dict(zip(_RESULT_ATTRIBUTES, values, strict=False))
    for arc, extra in extras.items():
        data = records["arcs"][arc]
        graph.add_edge(data.pop("from"), data.pop("to"), key=arc, arc=arc, **data, **extra)
    return graph
