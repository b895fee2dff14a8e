"""Reads GraphML: nodes and edges in XML, whose attributes are declared as keys."""

from collections.abc import Iterator
from pathlib import Path

from netdesign.formats.graphs.graph_files import GraphEdge, GraphNode
from netdesign.formats.sheets.cells import Cell
from netdesign.formats.text.decoding import ReadOptions
from netdesign.formats.text.xml_tree import Element, is_xml, parse_xml
from netdesign.problem.errors import InputError


def is_graphml(text: str) -> bool:
    return is_xml(text) and "<graphml" in text[:10_000]


def _descendants(element: Element) -> Iterator[Element]:
    for child in element.children:
        yield child
        yield from _descendants(child)


def _drawn(data: Element) -> dict[str, Cell]:
    """The label and the place that the editor yEd keeps inside a node's graphics."""
    values: dict[str, Cell] = {}
    for inner in _descendants(data):
        if inner.tag == "NodeLabel":
            values.setdefault("label", inner.text.strip())
        elif inner.tag == "Geometry":
            values |= {axis: inner.attributes.get(axis, "") for axis in "xy"}
    return values


def parse_graphml(path: Path, options: ReadOptions) -> tuple[list[GraphNode], list[GraphEdge]]:
    """The nodes and edges of nested graphs count like any other."""
    root = parse_xml(path, "graphml", options)
    keys = {key.attributes.get("id"): key for key in root.all("key")}
    names = {id: key.attributes.get("attr.name", str(id)) for id, key in keys.items()}
    defaults = {
        tag: {
            names[id]: default.text.strip()
            for id, key in keys.items()
            for default in key.all("default")
            if key.attributes.get("for", "all") in (tag, "all")
        }
        for tag in ("node", "edge")
    }
    nodes, edges = [], []

    def required(element: Element, name: str) -> str:
        if name not in element.attributes:
            raise InputError(f"{path}, line {element.line}: the {element.tag} has no {name}")
        return element.attributes[name]

    def attributes(element: Element) -> dict[str, Cell]:
        values = dict[str, Cell](defaults[element.tag])
        for data in element.all("data"):
            if (id := required(data, "key")) not in keys:
                raise InputError(f"{path}, line {data.line}: no key with the id {id!r} is declared")
            values = _drawn(data) | values if data.children else values | {names[id]: data.text.strip()}
        return values

    def read(graph: Element) -> None:
        usual = graph.attributes.get("edgedefault", "directed") == "directed"
        for element in graph.children:
            if element.tag == "hyperedge":
                raise InputError(
                    f"{path}, line {element.line}: a hyperedge is no link; replace it by a node with edges"
                )
            if element.tag == "node":
                nodes.append(GraphNode(element.line, required(element, "id"), attributes(element)))
            elif element.tag == "edge":
                is_directed = element.attributes.get("directed", str(usual)).lower() in ("true", "1")
                ends = required(element, "source"), required(element, "target")
                edges.append(GraphEdge(element.line, *ends, is_directed, attributes(element)))
            for inner in element.all("graph"):
                read(inner)

    if len(graphs := root.all("graph")) != 1:
        raise InputError(f"{path}: a GraphML file needs one graph, and this has {len(graphs)}")
    read(graphs[0])
    return nodes, edges
