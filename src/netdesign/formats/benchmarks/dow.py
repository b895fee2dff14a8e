"""The `.dow` format of the Canad instances."""

from itertools import takewhile
from pathlib import Path

from netdesign.formats.benchmarks.lines import Line, NumberedFile, header_line, line_of
from netdesign.formats.text.files import write_text
from netdesign.network.errors import Faults, InputError, refuse
from netdesign.network.network import Network, network_from_rows

_ARC_LINE = "tail head unit_cost capacity fixed_cost"
_COMMODITY_LINE = "origin destination demand"


def parse_dow(file: NumberedFile) -> Network:
    arc_lines = list(takewhile(lambda line: len(line.fields) != 3, file.body))
    commodity_lines = file.body[len(arc_lines) :]
    arcs, commodities, faults = [], [], Faults()
    for position, line in enumerate(arc_lines):
        with faults.noted():
            if position >= file.arcs and len(line.fields) < 5:
                file.expect(line, _COMMODITY_LINE)
            arcs.append(_arc(file, line))
    if len(arc_lines) != file.arcs:  # then the lines that follow are not what they seem
        stop = commodity_lines[0] if commodity_lines and len(arc_lines) < file.arcs else file.header
        cause = f"the header promises {file.arcs} arcs, but {len(arc_lines)} follow"
        refuse([*faults.messages, str(file.error(stop, cause))])
    for line in commodity_lines:
        with faults.noted():
            file.expect(line, _COMMODITY_LINE)
            ends = file.index(line, 0, "origin", file.nodes), file.index(line, 1, "destination", file.nodes)
            commodities.append((*ends, file.amount(line, 2, "demand")))
    if (count := len(commodity_lines)) != file.commodities:
        cause = f"the header promises {file.commodities} commodities, but {count} follow"
        faults.messages.append(str(file.error(file.header, cause)))
    refuse(faults.messages)
    return network_from_rows(file.nodes, arcs, commodities)


def _arc(file: NumberedFile, line: Line) -> tuple[int, int, float, float, float]:
    file.expect(line, _ARC_LINE, optional=2)
    if len(line.fields) > 5 and file.signed(line, 5, "sixth value") != 1:
        raise file.error(line, f"the sixth value is {line.fields[5]}, not 1; is there a space inside a number?")
    ends = file.index(line, 0, "tail", file.nodes), file.index(line, 1, "head", file.nodes)
    return *ends, file.amount(line, 4, "fixed_cost"), file.amount(line, 2, "unit_cost"), file.capacity(line, 3)


def write_dow(network: Network, path: Path, title: str = "MULTIGEN.DAT:") -> None:
    if network.unit_cost.ndim == 2:
        raise InputError(f"{path}: a .dow file cannot hold unit costs per commodity; write .std, .xlsx or a folder")
    arcs = zip(network.tail + 1, network.head + 1, network.unit_cost, network.capacity, network.fixed_cost, strict=True)
    commodities = zip(network.origin + 1, network.destination + 1, network.demand, strict=True)
    lines = [title + "\n", header_line(network, path)]
    lines += [line_of(*arc, 1, number) for number, arc in enumerate(arcs, start=1)]
    lines += [line_of(*commodity) for commodity in commodities]
    write_text(path, "".join(lines))
