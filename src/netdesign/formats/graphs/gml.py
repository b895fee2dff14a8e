"""Reads GML, the Graph Modelling Language: keys, each with a number, a text or a list in brackets."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from netdesign.formats.graphs.graph_files import GraphEdge, GraphNode
from netdesign.formats.sheets.cells import Cell
from netdesign.formats.text.numbers import shortened
from netdesign.network.errors import InputError

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_GRAPH = re.compile(r"^\s*graph\s*\[", re.MULTILINE)
_ENTITY = re.compile(r"&#?\w+;")
DEEPEST = 20


class GmlEntry(NamedTuple):
    line: int
    key: str
    value: "str | list[GmlEntry]"


def is_gml(text: str) -> bool:
    return _GRAPH.search(text[:10_000]) is not None


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line, position = 1, 0
    for found in _TOKEN.finditer(text):
        line, position = line + text.count("\n", position, found.start()), found.start()
        if found[0][0] != "#":
            yield line, found[0]


def _entries(path: Path, tokens: Iterator[tuple[int, str]], opened: int = 0, depth: int = 0) -> list[GmlEntry]:
    entries: list[GmlEntry] = []
    for line, key in tokens:
        if key == "]" and depth:
            return entries
        if not _KEY.fullmatch(key):
            raise InputError(f"{path}, line {line}: expected a key of GML, but found {shortened(key)!r}")
        if (value := next(tokens, (line, "]"))[1]) in ("]", '"'):
            raise InputError(f"{path}, line {line}: {shortened(key)} has no value, or its quote is not closed")
        if value == "[" and depth == DEEPEST:
            raise InputError(f"{path}, line {line}: lists are nested more than {DEEPEST} deep")
        text = _ENTITY.sub(lambda found: html.unescape(found[0]), value.strip('"'))
        inner = _entries(path, tokens, line, depth + 1) if value == "[" else text
        entries.append(GmlEntry(line, key, inner))
    if depth:
        raise InputError(f"{path}, line {opened}: the bracket is never closed; is the file cut short?")
    return entries


def _attributes(path: Path, entry: GmlEntry, required: tuple[str, ...]) -> tuple[list[str], dict[str, Cell]]:
    """The values of the required keys, and all others. Of a drawing's `graphics`, a node keeps its place."""
    values: dict[str, Cell] = {}
    for line, key, value in entry.value if isinstance(entry.value, list) else ():
        if isinstance(value, str):
            if key in required and key in values:
                raise InputError(f"{path}, line {line}: the {entry.key} has two values for {key}")
            values[key] = f"{values[key]}; {value}" if key in values else value  # a key that repeats is a list
        elif key == "graphics":
            values = {item.key: str(item.value) for item in value if item.key in ("x", "y")} | values
        else:
            values[f"list {key}"] = "a list"
    if missing := [key for key in required if key not in values]:
        raise InputError(f"{path}, line {entry.line}: the {entry.key} has no {missing[0]}")
    return [str(values.pop(key)) for key in required], values


def parse_gml(path: Path, text: str) -> tuple[list[GraphNode], list[GraphEdge]]:
    graphs = [entry.value for entry in _entries(path, _tokens(text)) if entry.key == "graph"]
    if len(graphs) != 1 or isinstance(graph := graphs[0], str):
        raise InputError(f"{path}: a GML file needs one list called graph, and this has {len(graphs)}")
    is_directed = any(entry.key == "directed" and entry.value != "0" for entry in graph)
    nodes, edges = [], []
    for entry in graph:
        if entry.key == "node":
            (id,), attributes = _attributes(path, entry, ("id",))
            nodes.append(GraphNode(entry.line, id, attributes))
        elif entry.key == "edge":
            (source, target), attributes = _attributes(path, entry, ("source", "target"))
            edges.append(GraphEdge(entry.line, source, target, is_directed, attributes))
    return nodes, edges
