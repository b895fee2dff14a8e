"""Reads GraphML: nodes and edges in XML, whose attributes are declared as keys."""

from pathlib import Path

from netdesign.formats.graphs.graph_files import GraphEdge, GraphNode
from netdesign.formats.sheets.cells import Cell
from netdesign.formats.text.xml_tree import Element, is_xml, parse_xml, text_of
from netdesign.network.errors import InputError


def is_graphml(text: str) -> bool:
    return is_xml(text) and "<graphml" in text[:10_000]


def _drawn(data: Element) -> dict[str, Cell]:
    """What the editor yEd keeps inside its graphics: a node's label and place, whose y points down, and the arrows."""
    values: dict[str, Cell] = {}
    for inner in data.iter("NodeLabel", "Geometry", "Arrows"):
        if inner.tag == "NodeLabel":
            values.setdefault("label", text_of(inner))
        elif inner.tag == "Geometry":
            values |= {"x": inner.get("x", ""), "y": f"-{inner.get('y', '')}".removeprefix("--")}
        elif "none" not in (inner.get("source", "none"), inner.get("target", "none")):
            values["two_way"] = "yes"
    return values


def parse_graphml(path: Path, encoding: str | None) -> tuple[list[GraphNode], list[GraphEdge]]:
    """The nodes and edges of nested graphs count like any other."""
    root = parse_xml(path, "graphml", encoding)
    keys = {key.get("id"): key for key in root.findall("key")}
    names = {id: key.get("attr.name", str(id)) for id, key in keys.items()}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for id, key in keys.items():
        for tag in (tag for tag in defaults if key.get("for", "all") in (tag, "all")):
            if (default := key.find("default")) is not None:
                defaults[tag][names[id]] = text_of(default)
    nodes, edges = [], []

    def required(element: Element, name: str) -> str:
        if name not in element.attrib:
            raise InputError(f"{path}, line {element.sourceline}: the {element.tag} has no {name}")
        return str(element.attrib[name])

    def attributes(element: Element) -> dict[str, Cell]:
        values = dict[str, Cell](defaults[element.tag])
        for data in element.findall("data"):
            if (id := required(data, "key")) not in keys:
                raise InputError(f"{path}, line {data.sourceline}: no key with the id {id!r} is declared")
            values = _drawn(data) | values if len(data) else values | {names[id]: text_of(data)}
        return values

    def read(graph: Element) -> None:
        usual = graph.get("edgedefault", "directed") == "directed"
        for element in graph:
            if element.tag == "hyperedge":
                cause = "a hyperedge is no link; replace it by a node with edges"
                raise InputError(f"{path}, line {element.sourceline}: {cause}")
            if element.tag == "node":
                nodes.append(GraphNode(element.sourceline, required(element, "id"), attributes(element)))
            elif element.tag == "edge":
                is_directed = element.get("directed", str(usual)).lower() in ("true", "1")
                ends = required(element, "source"), required(element, "target")
                edges.append(GraphEdge(element.sourceline, *ends, is_directed, attributes(element)))
            for inner in element.findall("graph"):
                read(inner)

    if len(graphs := root.findall("graph")) != 1:
        raise InputError(f"{path}: a GraphML file needs one graph, and this has {len(graphs)}")
    read(graphs[0])
    return nodes, edges
