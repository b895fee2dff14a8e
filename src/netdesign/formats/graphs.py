"""Networks from networkx graphs, and networks and designs back to them."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import networkx as nx
import pandas as pd

from netdesign.formats.frames import from_frames
from netdesign.formats.to_sheets import network_tables, verified
from netdesign.problem.errors import InputError
from netdesign.problem.network import Network
from netdesign.problem.result import Result

Demands: TypeAlias = pd.DataFrame | Mapping[tuple[Any, Any], float] | Iterable[tuple[Any, Any, float]]
_AXES = ("x", "y", "longitude", "latitude")


def from_networkx(graph: Any, demands: Demands | None = None) -> Network:
    """Edges have the attributes `fixed_cost`, `unit_cost` and `capacity`, and may have `name` and `status`.

    An undirected edge is an arc each way. Nodes may have `x` and `y`, `longitude` and `latitude`, or `pos`.
    `demands` is a frame, {(origin, destination): demand}, or triples; the default is `graph.graph["demands"]`.
    """
    if not isinstance(graph, nx.Graph):
        raise InputError(f"graph must be a networkx graph, not a {type(graph).__name__}")
    edges = list(graph.to_directed().edges(data=True))
    if all("arc" in data for *_, data in edges):  # from `to_networkx`: keep the arcs' positions
        edges.sort(key=lambda edge: edge[2]["arc"])
    columns = ["from", "to", "fixed_cost", "unit_cost", "capacity", "name", "status"]
    arcs = pd.DataFrame(
        [[start, end, *map(data.get, columns[2:])] for start, end, data in edges], None, columns, object
    )
    nodes = [
        {"name": node}
        | dict(zip("xy", data.get("pos", ()), strict=False))
        | {axis: data[axis] for axis in _AXES if axis in data}
        for node, data in graph.nodes(data=True)
    ]
    demands = graph.graph.get("demands") if demands is None else demands
    return from_frames(arcs, _demand_frame(demands), pd.DataFrame(nodes, dtype=object), graph.graph.get("unit_costs"))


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
    """A MultiDiGraph whose edge keys are the arcs' positions. With a result: the open arcs, each with its `load`."""
    tables = {table.name: table for table in network_tables(network)}
    records = {
        name: [dict(zip(table.header, row, strict=True)) for row in table.rows] for name, table in tables.items()
    }
    graph: Any = nx.MultiDiGraph()
    for name in tables.keys() - {"arcs", "nodes"}:
        graph.graph[name] = pd.DataFrame(records[name], columns=list(tables[name].header))
    for node in records["nodes"]:
        graph.add_node(node.pop("name"), **{axis: value for axis, value in node.items() if value != ""})
    extras: dict[int, dict[str, float]] = {arc: {} for arc in range(network.arc_count)}
    if result is not None:
        graph.graph["objective"] = verified(network, result).objective
        assert result.design is not None
        extras = {arc: {"load": load} for arc, load in result.design.loads().items()}
    for arc, extra in extras.items():
        data = records["arcs"][arc]
        graph.add_edge(data.pop("from"), data.pop("to"), key=arc, arc=arc, **data, **extra)
    return graph
