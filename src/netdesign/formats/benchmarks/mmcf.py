"""The standard MMCF format (`.std`, `.dat`), which has a unit cost per arc and commodity."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from netdesign.formats.benchmarks.lines import Line, NumberedFile, header_line, line_of
from netdesign.formats.text.files import write_text
from netdesign.network.errors import Faults, refuse
from netdesign.network.network import Network, network_from_rows
from netdesign.network.size_limits import MAX_VALUE, check_cost_table


class _Terms(NamedTuple):
    """A commodity's terms on an arc."""

    arc: int
    commodity: int
    unit_cost: float
    capacity: float
    line: Line


def parse_mmcf(file: NumberedFile) -> Network:
    check_cost_table(file.arcs, file.commodities, f"{file.path}, line {file.header.number}")
    lines = iter(file.body)
    arcs: list[tuple[int, int, float, float, float]] = []
    entries: list[_Terms] = []
    commodities, faults = [], Faults()
    with faults.noted():  # after a fault in the layout, the lines that follow are not what they seem
        for arc in range(file.arcs):
            if (line := next(lines, None)) is None:
                raise file.error(file.header, f"the header promises {file.arcs} arcs, but {arc} follow")
            file.expect(line, "from to fixed_cost capacity count")
            with faults.noted():
                ends = file.index(line, 0, "from", file.nodes), file.index(line, 1, "to", file.nodes)
                arcs.append((*ends, file.amount(line, 2, "fixed_cost"), 0.0, file.capacity(line, 3)))
            entries += _entries(file, arc, line, lines, faults)
        commodities = _commodities(file, lines, faults)
    refuse(faults.messages)
    network = network_from_rows(file.nodes, arcs, commodities)
    unit_cost = np.full((file.arcs, file.commodities), np.inf)
    for entry in entries:
        if entry.capacity >= min(network.demand[entry.commodity], network.capacity[entry.arc]):
            unit_cost[entry.arc, entry.commodity] = entry.unit_cost
        elif entry.capacity > 0:
            cause = f"the commodity_capacity {entry.capacity:g} is below both the demand and the arc's capacity"
            cause += "; limits per commodity are not supported, except 0"
            faults.messages.append(str(file.error(entry.line, cause)))
    refuse(faults.messages)
    uniform = file.commodities > 0 and np.isfinite(unit_cost).all() and (unit_cost == unit_cost[:, :1]).all()
    return replace(network, unit_cost=unit_cost[:, 0] if uniform else unit_cost)


def _entries(file: NumberedFile, arc: int, arc_line: Line, lines: Iterator[Line], faults: Faults) -> list[_Terms]:
    count, entries = file.whole(arc_line, 4, "count"), {}
    for position in range(count):
        if (line := next(lines, None)) is None or len(line.fields) == 5:
            raise file.error(arc_line, f"the arc promises {count} commodities, but {position} follow")
        with faults.noted():
            file.expect(line, "commodity unit_cost commodity_capacity")
            commodity = file.index(line, 0, "commodity", file.commodities)
            if commodity in entries:
                raise file.error(line, f"commodity {commodity + 1} is listed twice for this arc")
            terms = file.amount(line, 1, "unit_cost"), file.capacity(line, 2, "commodity_capacity")
            entries[commodity] = _Terms(arc, commodity, *terms, line)
    return list(entries.values())


def _commodities(file: NumberedFile, lines: Iterator[Line], faults: Faults) -> list[tuple[int, int, float]]:
    volumes: dict[int, list[tuple[float, int, Line]]] = {}
    known_faults = len(faults.messages)
    for line in lines:
        with faults.noted():
            file.expect(line, "commodity node volume")
            commodity = file.index(line, 0, "commodity", file.commodities)
            node = file.index(line, 1, "node", file.nodes)
            volumes.setdefault(commodity, []).append((file.signed(line, 2, "volume"), node, line))
    if len(faults.messages) > known_faults:
        return []
    if len(volumes) != file.commodities:
        cause = f"the header promises {file.commodities} commodities, but {len(volumes)} have volumes"
        raise file.error(file.header, cause)
    commodities = []
    for commodity, listed in sorted(volumes.items()):
        with faults.noted():
            ends = sorted([end for end in listed if end[0] != 0] or listed[:2], key=lambda end: -end[0])
            if len(ends) != 2:
                raise file.error(listed[-1][2], f"commodity {commodity + 1} must have one origin and one destination")
            (sent, origin, _), (received, destination, line) = ends
            if not (sent <= MAX_VALUE and math.isclose(sent, -received, rel_tol=1e-9)):
                cause = f"the volumes of commodity {commodity + 1}, {sent:g} and {received:g}, do not cancel"
                raise file.error(line, cause)
            commodities.append((origin, destination, sent))
    return commodities


def write_mmcf(network: Network, path: Path) -> None:
    lines = [header_line(network, path)]
    for arc in range(network.arc_count):
        costs = np.broadcast_to(network.unit_cost[arc], network.commodity_count)
        allowed = np.flatnonzero(np.isfinite(costs)).tolist()
        ends = network.tail[arc] + 1, network.head[arc] + 1
        lines.append(line_of(*ends, network.fixed_cost[arc], network.capacity[arc], len(allowed)))
        lines += [line_of(commodity + 1, costs[commodity], network.demand[commodity]) for commodity in allowed]
    for commodity, demand in enumerate(network.demand):
        lines.append(line_of(commodity + 1, network.origin[commodity] + 1, demand))
        lines.append(line_of(commodity + 1, network.destination[commodity] + 1, 0.0 - demand))
    write_text(path, "".join(lines))
