"""Proposes links between sites from their coordinates, with costs from the user's rates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from netdesign.formats.sheets.cells import Cell, Output
from netdesign.network.errors import InputError, listing, note, suggestion
from netdesign.network.geography import distance
from netdesign.network.network import Network

MOST_SITES, MOST_LANES = 5000, 1_000_000
"""A two-way lane is two arcs, and a sheet of a workbook holds little more than a million rows."""
Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Rates:
    """Each cost is a base and a rate by distance. A way is `detour` times as long as the straight line."""

    detour: float = 1.0
    speed: float | None = None
    stop_time: float = 0.0
    fixed_cost: float = 0.0
    fixed_cost_per_km: float = 0.0
    unit_cost: float = 0.0
    unit_cost_per_km: float = 0.0
    capacity: float | None = None
    module_capacity: float | None = None
    module_cost: float = 0.0
    module_cost_per_km: float = 0.0
    far: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            is_positive = name in ("detour", "speed", "module_capacity")
            if value is not None and not (0 <= value < math.inf and (value > 0 or not is_positive)):
                least = "above 0" if is_positive else "from 0"
                raise InputError(f"--{name.replace('_', '-')} is {value:g}; it must be a number {least}")
        if (self.module_cost or self.module_cost_per_km) and self.module_capacity is None:
            raise InputError("a module's cost needs --module-capacity: what one truck or other module holds")
        if self.stop_time and self.speed is None:
            raise InputError("--stop-time needs --speed")


def _chosen(length: NDArray[np.float64], nearest: int | None, within: float | None) -> NDArray[np.bool_]:
    """The pairs of sites that get a lane. With both limits, these are the nearest among those within the distance."""
    chosen = length <= (math.inf if within is None else within)
    if nearest is not None:
        order = np.argsort(length + np.diag(np.full(len(length), np.inf)), axis=1, kind="stable")
        chosen &= np.argsort(order, axis=1) < nearest
    return np.asarray(chosen | chosen.T)


class Join(NamedTuple):
    """One-way lanes from each site of one type to each of another. With no types, two-way lanes among all sites.

    Beside modules, the rates' capacity limits their number, unless the lane `has_free_capacity` of that size.
    With `is_one_way`, each two-way lane is written as one lane each way.
    """

    rates: Rates
    nearest: int | None = None
    within: float | None = None
    types: tuple[str, str] | None = None
    has_free_capacity: bool = False
    is_one_way: bool = False


def _between_types(sites: Network, join: Join) -> tuple[Ints, Ints, NDArray[np.float64]]:
    """`nearest` counts at the receiving site, which keeps its nearest lane in any case."""
    assert join.types is not None and sites.coordinates is not None
    for kind in (kind for kind in join.types if kind not in sites.node_type):
        known = sorted(set(sites.node_type) - {""})
        has = f"The types are {listing(known)}" if known else "The table nodes needs the column type"
        raise InputError(f"--join: no site has the type {kind!r}.{suggestion(kind, known)} {has}")
    starts, ends = (np.flatnonzero(np.array(sites.node_type) == kind) for kind in join.types)
    places = sites.coordinates
    length = join.rates.detour * distance(places[starts, None], places[None, ends], sites.geographic)
    length[starts[:, None] == ends] = np.inf
    rank = np.argsort(np.argsort(length, axis=0, kind="stable"), axis=0)
    chosen = (length <= (join.within or math.inf)) & (rank < (join.nearest or math.inf))
    if len(apart := ends[~chosen.any(axis=0)]):
        names = listing(map(sites.node_name, apart))
        note(f"no {join.types[0]} is within {join.within:g} of these, so each gets its nearest: {names}")
    tail, head = np.nonzero((chosen | (rank == 0)) & np.isfinite(length))
    return starts[tail], ends[head], length[tail, head]


def _among_all(sites: Network, join: Join) -> tuple[Ints, Ints, NDArray[np.float64]]:
    """The shortest further lanes are added where sites would be left apart."""
    assert sites.coordinates is not None
    length = join.rates.detour * distance(sites.coordinates[:, None], sites.coordinates[None, :], sites.geographic)
    chosen = _chosen(length, join.nearest, join.within)
    tree = csgraph.minimum_spanning_tree(np.where(chosen, 1.0, 2 + length)).toarray() > 1
    if tree.any():
        added = (" - ".join(map(sites.node_name, pair)) for pair in np.argwhere(tree))
        note(f"these lanes are added, or some sites could not be reached: {listing(added)}")
    tail, head = np.nonzero(np.triu(chosen | tree | tree.T, 1))
    return tail, head, length[tail, head]


def propose_lanes(sites: Network, joins: Sequence[Join]) -> Output:
    """The table `arcs`. A column that only some of the joins have is empty for the others."""
    parts = [_lanes(sites, join) for join in joins]
    header = list(dict.fromkeys(name for part in parts for name in part))
    empty: dict[str, Cell] = {name: 0.0 if name == "time" else "" for name in header}
    filled = ([part.get(name, [empty[name]] * len(part["from"])) for name in header] for part in parts)
    return Output("arcs", header, [row for columns in filled for row in zip(*columns, strict=True)])


def _lanes(sites: Network, join: Join) -> dict[str, list[Cell]]:
    rates, nearest, within, types = join[:4]
    places = sites.coordinates
    if places is None or sites.node_count < 2:
        raise InputError("lanes need at least two sites, with longitude and latitude or with x and y")
    if len(unplaced := np.flatnonzero(np.isnan(places).any(axis=1))):
        raise InputError(f"lanes need the coordinates of {listing(map(sites.node_name, unplaced.tolist()))}")
    if sites.node_count > MOST_SITES:
        raise InputError(f"lanes are proposed for at most {MOST_SITES:,} sites")
    if any(limit is not None and not limit > 0 for limit in (nearest, within)):
        raise InputError("--nearest and --within must be above 0")
    tail, head, length = (_between_types if types else _among_all)(sites, join)
    if join.is_one_way and not types:
        tail, head, length = np.append(tail, head), np.append(head, tail), np.tile(length, 2)
    if len(tail) > MOST_LANES:
        cause = f"{sites.node_count:,} sites would get {len(tail):,} lanes, above the limit of {MOST_LANES:,}"
        raise InputError(f"{cause}; choose fewer with --nearest or --within")
    has_modules = rates.module_capacity is not None
    if len(same := np.flatnonzero(length == 0)):
        pairs = (f"{sites.node_name(tail[lane])} - {sites.node_name(head[lane])}" for lane in same)
        note(f"these lanes have no length, as their sites have the same coordinates: {listing(pairs)}")
    is_bounded = has_modules and rates.capacity is not None and not join.has_free_capacity
    capacity = rates.capacity if rates.capacity is not None and not is_bounded else 0.0 if has_modules else math.inf
    numbers = {
        "distance": length,
        "time": None if rates.speed is None else rates.stop_time + length / rates.speed,
        "fixed_cost": rates.fixed_cost + rates.fixed_cost_per_km * length,
        "unit_cost": rates.unit_cost + rates.unit_cost_per_km * length,
        "capacity": capacity,
        "unit_far": None if rates.far is None else 1.0 * (length > rates.far),
        "module_capacity": rates.module_capacity,
        "module_cost": rates.module_cost + rates.module_cost_per_km * length if has_modules else None,
        "max_modules": (rates.capacity or 0) // (rates.module_capacity or 1) if is_bounded else None,
    }
    columns: dict[str, list[Cell]] = {
        "from": [*map(sites.node_name, tail.tolist())],
        "to": [*map(sites.node_name, head.tolist())],
        "two_way": ["no" if types or join.is_one_way else "yes"] * len(tail),
    }
    for name in (name for name, values in numbers.items() if values is not None):
        columns[name] = list(map(_rounded, np.full(len(tail), numbers[name], float).tolist()))
    return columns


def _rounded(value: float) -> float:
    return round(value, 2) if value >= 1 else float(f"{value:.3g}")
