"""The nodes and edges of a GML or GraphML file as the tables `nodes` and `arcs`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from netdesign.formats.options import ReadOptions
from netdesign.formats.sheets.cells import Cell, Row, tidy
from netdesign.formats.tables.found import Part, listed_part
from netdesign.formats.tables.schema import folded
from netdesign.formats.tables.sheet import Origin, is_no
from netdesign.formats.text.numbers import shortened
from netdesign.network.errors import note, refuse


class GraphNode(NamedTuple):
    line: int
    id: str
    attributes: dict[str, Cell]


class GraphEdge(NamedTuple):
    line: int
    source: str
    target: str
    is_directed: bool
    attributes: dict[str, Cell]


def _names(path: Path, nodes: Sequence[GraphNode]) -> dict[str, str]:
    """Each node's name by its id. That is its label, with the id added where labels repeat."""
    labels = {}
    for node in nodes:
        key = next((key for word in ("label", "name") for key in node.attributes if folded(key) == word), "")
        labels[node.id] = tidy(str(node.attributes.pop(key, ""))) or node.id
    counts = Counter(labels.values())
    if repeated := [label for label, count in counts.items() if count > 1]:
        first = next(id for id, label in labels.items() if label == repeated[0])
        note(f"{path}: some labels repeat, so those nodes are named with their ids, such as '{repeated[0]} ({first})'")
    return {id: label if counts[label] == 1 else f"{label} ({id})" for id, label in labels.items()}


def _part(path: Path, table: str, records: list[tuple[int, dict[str, Cell], dict[str, Cell]]]) -> Part:
    """A record is a line number, the columns that identify it, and its attributes. Those may be spelt in any case."""
    own = list(records[0][1]) if records else {"nodes": ["name"], "arcs": ["from", "to"]}[table]
    headings = {folded(name): name for name in own}
    rows = []
    for line, identity, attributes in records:
        cells = dict(identity)
        for key, value in attributes.items():
            name = f"attribute {key}" if folded(key) in map(folded, own) else key
            heading = headings.setdefault(folded(name), name)
            if cells.setdefault(heading, value) != value:
                cells[headings.setdefault(f"other {key}", f"other {key}")] = value
        rows.append((line, cells))
    # Rows are told apart by their numbers, so a file with several on one line counts them instead.
    is_by_line = len({line for line, _ in rows}) == len(rows)
    unit = "line" if is_by_line else {"nodes": "node", "arcs": "edge"}[table]
    origin = Origin(str(path), unit, "point", True, is_foreign=True)
    listed = [
        Row(line if is_by_line else count, [cells.get(heading, "") for heading in headings.values()])
        for count, (line, cells) in enumerate(rows, start=1)
    ]
    return listed_part(origin, table, Row(listed[0].number if listed else 1, list(headings.values())), listed)


def graph_parts(path: Path, nodes: Sequence[GraphNode], edges: Sequence[GraphEdge], options: ReadOptions) -> list[Part]:
    """An undirected edge is one two-way link, unless the file or the user says otherwise.

    With a `two_way` of no it is an arc each way, unless another such edge runs the other way.
    """
    lines: dict[str, int] = {}
    faults = []
    for line, id, _ in nodes:
        if id in lines:
            faults.append(f"{path}, line {line}: the node {shortened(id)!r} is already in line {lines[id]}")
        lines.setdefault(id, line)
    unknown = ((edge.line, end) for edge in edges for end in (edge.source, edge.target) if end not in lines)
    faults += [f"{path}, line {line}: there is no node with the id {shortened(end)!r}" for line, end in unknown]
    refuse(faults)
    names, arcs = _names(path, nodes), []
    given, heading = options.values.get("arcs.two_way"), options.columns.get("arcs.two_way", "two_way")
    pairs = {(edge.source, edge.target) for edge in edges}
    for line, source, target, is_directed, attributes in edges:
        own = {folded(key): value for key, value in attributes.items() if value != ""}
        two_way, ends = given or own.get(folded(heading)), [(source, target)]
        if not is_directed and two_way is None and "directed" not in own:
            attributes = attributes | {heading: "yes"}
        elif not is_directed and two_way is not None and is_no(two_way) and (target, source) not in pairs:
            ends.append((target, source))
        if (target, source) in pairs and source != target and not is_directed:  # parallel edges are links of their own
            attributes = attributes | {"separate": "yes"}
        arcs += [(line, dict[str, Cell]({"from": names[start], "to": names[end]}), attributes) for start, end in ends]
    sites = [(node.line, dict[str, Cell](name=names[node.id]), node.attributes) for node in nodes]
    return [_part(path, "nodes", sites), _part(path, "arcs", arcs)]
