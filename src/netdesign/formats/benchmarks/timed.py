"""The timed instances of Boland, Hewitt, Marshall and Savelsbergh: lanes with vehicles, and demands with windows."""

import math
from pathlib import Path

import numpy as np

from netdesign.network.errors import InputError
from netdesign.network.modules import Module
from netdesign.network.network import Network
from netdesign.network.variant import Variant

_WIDTHS = {"NODES": 1, "ARCS": 7, "COMMODITIES": 6}


def is_timed_file(text: str) -> bool:
    return text.lstrip().startswith("NODES,")


def _sections(path: Path, text: str) -> dict[str, np.ndarray]:
    """Further columns repeat these, and the line `horizon` is below some deadlines, so neither is read."""
    rows, counts, section = {name: list[list[float]]() for name in _WIDTHS}, {}, "NODES"
    for number, line in enumerate(text.splitlines(), 1):
        cells = [cell.strip() for cell in line.split(",")]
        if not any(cells) or cells[0].startswith(("horizon", "#")):
            continue
        try:
            if cells[0] in _WIDTHS:
                section, counts[cells[0]] = cells[0], int(cells[1])
            else:
                rows[section].append([float(cells[at]) for at in range(_WIDTHS[section])])
                if not all(0 <= value < math.inf for value in rows[section][-1]):
                    raise ValueError
        except (ValueError, IndexError):
            raise InputError(f"{path}, line {number}: {section} needs {_WIDTHS[section]} numbers from 0 up") from None
    for name in (name for name in _WIDTHS if counts.get(name) != len(rows[name])):
        raise InputError(f"{path}: it has {len(rows[name])} lines of {name}, but states {counts.get(name, 'none')}")
    return {name: np.reshape(own, (-1, _WIDTHS[name])).T for name, own in rows.items()}


def parse_timed(path: Path, text: str) -> Network:
    (nodes,), (_, tail, head, unit_cost, cost, capacity, time), (_, origin, destination, demand, ready, due) = (
        _sections(path, text).values()
    )
    position = {node: at for at, node in enumerate(nodes.tolist())}
    if unknown := {*tail, *head, *origin, *destination} - position.keys():
        raise InputError(f"{path}: the node {min(unknown):g} is not among the NODES")
    tail, head, origin, destination = (
        np.array([position[node] for node in own]) for own in (tail, head, origin, destination)
    )
    return Network(
        node_count=len(nodes),
        node_names=tuple(f"{node:g}" for node in nodes),
        tail=tail,
        head=head,
        fixed_cost=0 * cost,
        unit_cost=unit_cost,
        capacity=0 * capacity,
        time=time,
        modules=tuple(map(Module, range(len(cost)), capacity, cost)),
        origin=origin,
        destination=destination,
        demand=demand,
        ready=ready,
        due=due,
        variant=Variant.UNSPLITTABLE,
    )
