"""Reads TNTP, the format of the Transportation Networks for Research: a file each for links, trips and nodes."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from netdesign.formats.options import ReadOptions
from netdesign.formats.sheets.cells import Cell, Row
from netdesign.formats.tables.found import Part, listed_part
from netdesign.formats.tables.schema import folded
from netdesign.formats.tables.sheet import Origin
from netdesign.formats.text.decoding import read_text
from netdesign.formats.text.numbers import NumberReader, shortened
from netdesign.network.errors import InputError
from netdesign.network.size_limits import check_count

LINK_COLUMNS = ("from", "to", "capacity", "length", "time", "b", "power", "speed", "toll", "link_type")
"""The standard order of a link's fields, in our names. `time` is the free flow time."""
TRAVEL_CAPACITY = "practical_flow"
"""The heading that TNTP's capacity gets where it is no limit."""
_TAG = re.compile(r"\s*<([^<>]*)>(.*)")
_ROLE = re.compile(r"(.*)[_.](net|network|trips|nodes?)((?:_.*)?)\.(?:tntp|txt)(?:\.gz)?", re.IGNORECASE)
_TRIP = re.compile(r"([^\s:;]+)\s*:\s*([^\s:;]+)\s*;?")


class TntpFile(NamedTuple):
    """`tags` has the line and the value of each item of metadata, and `heading` the last comment above the data."""

    path: Path
    tags: dict[str, tuple[int, str]]
    heading: str
    lines: list[tuple[int, str]]

    def number(self, tag: str) -> float | None:
        if tag not in self.tags:
            return None
        line, text = self.tags[tag]
        return NumberReader([], "point", point_is_usual=True).amount(text, f"{self.path}, line {line}, <{tag}>")

    def origin(self, options: ReadOptions, unit: str = "line") -> Origin:
        return Origin(str(self.path), unit, options.decimal, point_is_usual=True, is_foreign=True)


def is_tntp(text: str) -> bool:
    return re.search(r"^\s*<(NUMBER OF (ZONES|NODES|LINKS)|END OF METADATA)>", text[:10_000], re.M | re.I) is not None


def _load(path: Path, options: ReadOptions) -> TntpFile:
    tags, heading, lines = {}, "", list[tuple[int, str]]()
    for number, line in enumerate(read_text(path, options.encoding).split("\n"), start=1):
        data, tilde, comment = line.partition("~")
        if tag := _TAG.fullmatch(data):
            tags[" ".join(tag[1].upper().split())] = number, tag[2].strip()
        elif data.strip(" \t;"):
            lines.append((number, data.strip()))
        elif tilde and not lines and comment.strip():
            heading = comment
    if not tags and not lines:
        raise InputError(f"{path}: the file is empty; was its download or export cut short?")
    return TntpFile(path, tags, heading, lines)


def _role(path: Path) -> tuple[str, str, str]:
    """A file's network, its role and what follows that: `Austin_trips_am.tntp` has austin, trips and _am."""
    found = _ROLE.fullmatch(path.name.lower())
    return (found[1], found[2].removesuffix("work").replace("nodes", "node"), found[3]) if found else ("", "", "")


def net_files(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if _role(path)[1] == "net" and ".tntp" in path.name.lower()]


def _sibling(path: Path, role: str) -> Path | None:
    """The file of the same network that has this role: the one with the same ending, or else the only one."""
    name, _, ending = _role(path)
    files = [other for other in sorted(path.parent.iterdir()) if name and _role(other)[:2] == (name, role)]
    same = [other for other in files if _role(other)[2] == ending]
    files = same or [other for other in files if "" in (ending, _role(other)[2])]
    if len(files) > 1 and role == "trips":
        names = " or ".join(own.name for own in files)
        raise InputError(f"{path}: its trips could be those of {names}; name that file")
    return files[0] if files else None


def _link_header(net: TntpFile, width: int) -> list[Cell]:
    """A few networks have another order than the standard one, and say so in a comment above their links."""
    named = [name.strip() for name in net.heading.strip(" \t;").split("\t") if name.strip()]
    if len(named) != width:
        named = net.heading.strip(" \t;").split()
    if len(named) != width or not any(folded(name).startswith("capacity") for name in named):
        return [*LINK_COLUMNS[:width], *(f"field {at + 1}" for at in range(len(LINK_COLUMNS), width))]
    times = ("freeflowtime", "fftt", "fft", "ftime", "fftime")
    return ["from", "to", *("time" if folded(name) in times else name for name in named[2:])]


def _without_limits(header: Row, rows: list[Row], options: ReadOptions) -> tuple[Row, list[Row]]:
    """TNTP's capacity is a parameter of the travel time. It is a limit only if the user names it as our capacity."""
    named = {folded(heading): key[5:] for key, heading in options.columns.items() if key.startswith("arcs.")}
    if "capacity" in named.values():
        return header, rows
    aside = "" if "capacity" in named else "capacity"
    headings = [TRAVEL_CAPACITY if aside and folded(cell) == aside else cell for cell in header.cells]
    if "arcs.capacity" in options.values or "capacity" in named:
        return Row(header.number, headings), rows
    return Row(header.number, [*headings, "capacity"]), [Row(number, [*cells, "inf"]) for number, cells in rows]


def _links(net: TntpFile, options: ReadOptions) -> tuple[Part, list[Row]]:
    rows = [Row(number, text.rstrip(" \t;").split()) for number, text in net.lines]
    most = max((len(row.cells) for row in rows), default=0)
    for at, (number, text) in enumerate(net.lines):  # between tabs, a field may be empty
        if len(rows[at].cells) < most == len(fields := text.removesuffix(";").removesuffix("\t").split("\t")):
            rows[at] = Row(number, fields)
    if (promised := net.number("NUMBER OF LINKS")) not in (None, len(rows)):
        line = net.tags["NUMBER OF LINKS"][0]
        raise InputError(f"{net.path}, line {line}: the file promises {promised:g} links, but {len(rows)} follow")
    width = len(rows[0].cells) if rows else len(LINK_COLUMNS)
    for number, cells in rows:
        if len(cells) != width or width < 3:
            raise InputError(f"{net.path}, line {number}: {len(cells)} fields, but a link has {max(width, 3)}")
    header = Row(rows[0].number - 1 if rows else 1, _link_header(net, width))
    header, rows = _without_limits(header, rows, options)
    return listed_part(net.origin(options), "arcs", header, rows), rows


def _trips(trips: TntpFile, options: ReadOptions) -> Part:
    """Several trips share a line, so messages count the trips that are not 0."""
    numbers, rows, origin, total = NumberReader([], options.decimal, point_is_usual=True), list[Row](), "", 0.0
    for number, text in trips.lines:
        place = f"{trips.path}, line {number}"
        if start := re.match(r"Origin\s+(\S+)", text, re.IGNORECASE):
            origin, text = start[1], text[start.end() :]
        if _TRIP.sub("", text).strip() or not origin:
            raise InputError(f"{place}: expected 'Origin N' or 'destination : flow;', but found {shortened(text)!r}")
        for destination, flow in _TRIP.findall(text):
            if amount := numbers.amount(flow, place):
                rows.append(Row(len(rows) + 1, [origin, destination, amount]))
                total += amount
    if (promised := trips.number("TOTAL OD FLOW")) is not None and not math.isclose(promised, total, rel_tol=1e-4):
        cause = f"{trips.path}: the trips add up to {total:.10g}, but it promises {promised:.10g}, as if cut short"
        options.ask("demands.total", cause, {"listed": "the trips that it lists are all"})
    return listed_part(trips.origin(options, "trip"), "demands", Row(0, ["origin", "destination", "demand"]), rows)


def _nodes(net: TntpFile, links: list[Row], options: ReadOptions) -> Part:
    """No flow may pass through a node that is numbered below the first thru node."""
    source, header, rows = net, list[Cell](["name"]), list[Row]()
    if (path := _sibling(net.path, "node")) is not None:
        source = _load(path, options)
        rows = [Row(number, text.rstrip(" \t;").split()) for number, text in source.lines]
        has_header = bool(rows) and not str(rows[0].cells[0]).isdigit()
        header += rows.pop(0).cells[1:] if has_header else ["x", "y"]
        if uneven := [row for row in rows if len(row.cells) != len(header)]:
            number, cells = uneven[0]
            raise InputError(f"{path}, line {number}: {len(cells)} fields, but a node has {len(header)}")
    listed = {row.cells[0] for row in rows}
    others = sorted({str(end) for row in links for end in row.cells[:2]} - listed, key=lambda name: (len(name), name))
    check_count("nodes", len(rows) + len(others), str(net.path))
    last = rows[-1].number if rows else 0
    rows += [Row(last + count, [name, *[""] * (len(header) - 1)]) for count, name in enumerate(others, start=1)]
    first_thru = net.number("FIRST THRU NODE") or 1
    if first_thru > 1 and "nodes.hub_status" not in options.values:
        header.append("hub_status")
        rows = [
            Row(number, [*cells, "closed" * (str(cells[0]).isdecimal() and float(cells[0]) < first_thru)])
            for number, cells in rows
        ]
    return listed_part(source.origin(options), "nodes", Row(1, header), rows)


def tntp_parts(path: Path, options: ReadOptions) -> list[Part]:
    """`path` may be any of the network's files."""
    role = _role(path)[1]
    if (links_file := path if role in ("", "net") else _sibling(path, "net")) is None:
        raise InputError(f"{path}: the links are in a file with _net in its name, and that is not beside it")
    net = _load(links_file, options)
    arcs, links = _links(net, options)
    trips = path if role == "trips" else _sibling(links_file, "trips")
    return [arcs, _nodes(net, links, options), *([_trips(_load(trips, options), options)] if trips else [])]
