"""Reads SNDlib's native network format: sections of one item a line."""

import re
from pathlib import Path

from netdesign.formats.sndlib.entries import Item, Listing
from netdesign.formats.text.numbers import shortened
from netdesign.network.errors import InputError

_HEADER = re.compile(r"^\s*\?\s*SNDlib native format\s*;\s*type:\s*(\w+)", re.IGNORECASE | re.MULTILINE)
_SECTION = re.compile(r"([A-Za-z_-]+)\s*\(\s*(\))?")
_NODES = re.compile(r"^\s*NODES\s*\(", re.MULTILINE)
# In a shape, `w` is a word.
_SHAPES = {
    "NODES": (re.compile(r"w(\(ww\))?"), "id ( x y )"),
    "LINKS": (
        re.compile(r"w\(ww\)wwww(\((ww)*\))?"),
        "id ( a b ) capacity cost unit_cost setup_cost ( capacity cost ... )",
    ),
    "DEMANDS": (re.compile(r"w\(ww\)www"), "id ( a b ) unit value most_links"),
}


def is_native(text: str) -> bool:
    return _HEADER.search(text[:10_000]) is not None or _NODES.search(text[:100_000]) is not None


def parse_native(path: Path, text: str) -> Listing:
    if (header := _HEADER.search(text[:10_000])) and header[1].lower() != "network":
        raise InputError(f"{path}: this is an SNDlib {header[1]} file, not a network")
    listing, seen, section, began, depth = Listing(), set(), "", 0, 0
    items = {"NODES": listing.nodes, "LINKS": listing.links, "DEMANDS": listing.demands}
    for number, line in enumerate(text.split("\n"), start=1):
        if not (line := line.partition("#")[0].strip()) or (line.startswith("?") and not section):
            continue
        if not section:
            if (start := _SECTION.fullmatch(line)) is None:
                raise InputError(
                    f"{path}, line {number}: expected a section such as 'LINKS (', but found {shortened(line)!r}"
                )
            section, began, depth = "" if start[2] else start[1].upper(), number, 1
            seen.add(start[1].upper())
        elif line == ")" and depth == 1:
            section = ""
        elif section in items:
            with listing.faults.noted():
                items[section].append(_item(path, number, line, section))
        elif section != "META":  # free text, whose brackets need not match
            depth += line.count("(") - line.count(")")
            listing.skipped += {f"the section {section}"} - set(listing.skipped)
    if section:
        raise InputError(f"{path}, line {began}: the section {section} is never closed; is the file cut short?")
    if missing := [name for name in items if name not in seen]:
        raise InputError(f"{path}: there is no section {missing[0]}")
    return listing


def _item(path: Path, number: int, line: str, section: str) -> Item:
    tokens = re.findall(r"[()]|[^\s()]+", line)
    while tokens[-2:] == ["(", ")"]:
        del tokens[-2:]
    shape, wanted = _SHAPES[section]
    if not shape.fullmatch("".join(token if token in "()" else "w" for token in tokens)):
        raise InputError(f"{path}, line {number}: expected '{wanted}', but found {shortened(line)!r}")
    name, *words = [token for token in tokens if token not in "()"]
    return Item(number, name, [], words) if section == "NODES" else Item(number, name, words[:2], words[2:])
