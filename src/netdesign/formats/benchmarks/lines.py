"""What the `.dow` and MMCF formats share: lines of numbers under a header of three counts."""

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from netdesign.formats.options import ReadOptions
from netdesign.formats.text.decoding import read_text
from netdesign.formats.text.numbers import NumberReader, shortened, write_number
from netdesign.network.errors import InputError, warn
from netdesign.network.network import Network
from netdesign.network.size_limits import check_count

_COMMA_SEPARATED_HEADER = re.compile(r'^[ \t"]*\d+[ "]*,[ "]*\d+[ "]*,[ "]*\d+[ \t",]*$', re.MULTILINE)
_FIELD = re.compile(r'[^ \t\f\v;"]+')
_NOT_A_GROUP_GAP = re.compile(r"[\u00a0\u202f\u3000](?!\d{3}(?!\d))|(?<!\d)[\u00a0\u202f\u3000]")
_NUMERIC = re.compile(r"[-+\d.,]+")


class Line(NamedTuple):
    number: int
    fields: list[str]


def _split(text: str, path: Path) -> Iterator[Line]:
    commas = _COMMA_SEPARATED_HEADER.search(text[:10_000]) is not None
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.partition("#")[0]
        if not line.isascii():
            has_plain_gaps = len(_FIELD.findall(line)) > 1
            line = _NOT_A_GROUP_GAP.sub(" ", line) if has_plain_gaps else " ".join(line.split())
        try:
            fields = [field.strip() for field in next(csv.reader([line]), [])] if commas else _FIELD.findall(line)
        except csv.Error as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield Line(number, fields)


class NumberedFile:
    """`body` holds the lines after the header."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path = path
        lines = _split(read_text(path, options.encoding), path)
        self.title = ""
        for header in lines:
            if len(header.fields) > 1 and all(_NUMERIC.fullmatch(field) for field in header.fields[:2]):
                break
            self.title = " ".join(header.fields)
        else:
            raise InputError(f"{path}: no header line with the numbers of nodes, arcs and commodities")
        self._numbers = NumberReader([], options.decimal, point_is_usual=True)
        self.expect(header, "nodes arcs commodities")
        counts = []
        for column, kind in enumerate(("nodes", "arcs", "commodities")):
            counts.append(self.whole(header, column, kind))
            check_count(kind, counts[-1], f"{path}, line {header.number}")
        self.nodes, self.arcs, self.commodities = counts
        self.header = header
        self.body = list(lines)
        fields = (field for line in self.body for field in line.fields)
        self._numbers = NumberReader(fields, options.decimal, point_is_usual=True)

    def error(self, line: Line, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line.number}: {cause}")

    def expect(self, line: Line, layout: str, optional: int = 0) -> None:
        count = len(layout.split())
        if not count <= len(line.fields) <= count + optional:
            found = shortened(" ".join(line.fields))
            raise self.error(line, f"expected '{layout}', but found {len(line.fields)} values: {found!r}")

    def _place(self, line: Line, name: str) -> str:
        return f"{self.path}, line {line.number}, {name}"

    def signed(self, line: Line, column: int, name: str) -> float:
        return self._numbers.signed(line.fields[column], self._place(line, name))

    def amount(self, line: Line, column: int, name: str) -> float:
        return self._numbers.amount(line.fields[column], self._place(line, name))

    def capacity(self, line: Line, column: int, name: str = "capacity") -> float:
        """A negative capacity is unlimited."""
        value = self.signed(line, column, name)
        return math.inf if value < 0 else value

    def whole(self, line: Line, column: int, name: str) -> int:
        value = self.amount(line, column, name)
        if not value.is_integer():
            raise InputError(f"{self._place(line, name)}: {line.fields[column]} is not a whole number")
        return int(value)

    def index(self, line: Line, column: int, name: str, count: int) -> int:
        """A node or a commodity, which the file counts from 1."""
        value = self.whole(line, column, name)
        if not 1 <= value <= count:
            raise InputError(f"{self._place(line, name)}: {value} is not between 1 and {count}")
        return value - 1


def header_line(network: Network, path: Path) -> str:
    """The header to write, if these formats can hold the network."""
    if network.status.any():
        raise InputError(f"{path}: this format cannot hold the arcs' status; write a folder or an .xlsx workbook")
    if network.rules:
        rules = ", ".join(network.rules)
        raise InputError(f"{path}: this format cannot hold {rules}; write a folder or an .xlsx workbook")
    if not network.is_classic:
        lacking = "modules" if network.modules else "two-way links"
        raise InputError(f"{path}: this format cannot hold {lacking}; write a folder, an .xlsx workbook or SNDlib")
    if network.time.any():
        warn(f"{path}: this format holds no times")
    numbered = network.node_names in ((), tuple(str(node + 1) for node in range(network.node_count)))
    if not numbered or network.arc_names or network.commodity_names or network.coordinates is not None:
        warn(f"{path}: this format holds no names or coordinates; nodes are numbered")
    return line_of(network.node_count, network.arc_count, network.commodity_count)


def line_of(*values: float) -> str:
    return "".join(f" {write_number(-1 if value == math.inf else value):>7}" for value in values) + "\n"
