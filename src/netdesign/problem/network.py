"""A network with its demands."""

import hashlib
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdesign.problem.errors import InputError
from netdesign.problem.limits import MAX_VALUE, check_count


class ArcStatus(IntEnum):
    CANDIDATE = 0
    OPEN = 1
    CLOSED = 2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network:
    """Directed arcs and commodities, each identified by its position from 0.

    `unit_cost` has one entry per arc, or the shape (arcs, commodities); there `inf` bars the
    commodity from the arc. An `inf` capacity is unlimited. Names and coordinates are optional;
    with `geographic`, the coordinates are longitude and latitude.
    """

    node_count: int
    tail: NDArray[np.int64]
    head: NDArray[np.int64]
    fixed_cost: NDArray[np.float64]
    unit_cost: NDArray[np.float64]
    capacity: NDArray[np.float64]
    origin: NDArray[np.int64]
    destination: NDArray[np.int64]
    demand: NDArray[np.float64]
    status: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    node_names: tuple[str, ...] = ()
    arc_names: tuple[str, ...] = ()
    commodity_names: tuple[str, ...] = ()
    coordinates: NDArray[np.float64] | None = None
    geographic: bool = False

    def __post_init__(self) -> None:
        arcs, commodities = len(self.tail), len(self.origin)
        for kind, count in (("nodes", self.node_count), ("arcs", arcs), ("commodities", commodities)):
            check_count(kind, count, "network")
        if len(self.status) == 0:
            object.__setattr__(self, "status", np.zeros(arcs, np.int64))
        for name, count in (("tail", arcs), ("head", arcs), ("origin", commodities), ("destination", commodities)):
            self._freeze(name, (count,), self.node_count - 1, whole=True)
        self._freeze("status", (arcs,), max(ArcStatus), whole=True)
        self._freeze("fixed_cost", (arcs,), MAX_VALUE)
        self._freeze("capacity", (arcs,), np.inf)
        self._freeze("demand", (commodities,), MAX_VALUE)
        if np.ndim(self.unit_cost) == 2:
            self._freeze("unit_cost", (arcs, commodities), np.inf)
        else:
            self._freeze("unit_cost", (arcs,), MAX_VALUE)
        for name, count in (("node_names", self.node_count), ("arc_names", arcs), ("commodity_names", commodities)):
            names = tuple(map(str, getattr(self, name)))
            if len(names) not in (0, count):
                raise InputError(f"network: {name} has {len(names)} entries, not {count}")
            object.__setattr__(self, name, names)
        if len(set(self.node_names)) < len(self.node_names):
            raise InputError("network: two nodes have the same name")
        if self.coordinates is not None:
            object.__setattr__(self, "coordinates", np.array(self.coordinates, dtype=np.float64))
            if self.coordinates.shape != (self.node_count, 2):
                raise InputError(f"network: coordinates must have the shape ({self.node_count}, 2)")

    def _freeze(self, name: str, shape: tuple[int, ...], highest: float, whole: bool = False) -> None:
        """Replace a field by a checked, read-only array."""
        try:
            values = np.asarray(getattr(self, name))
            # A float32 stands for the decimal that it prints as: 0.1, not 0.10000000149.
            values = np.array(values.astype(str) if values.dtype in (np.float32, np.float16) else values, np.float64)
        except (TypeError, ValueError):
            raise InputError(f"network: {name} must hold numbers") from None
        if values.shape != shape:
            raise InputError(f"network: {name} has the shape {values.shape}, not {shape}")
        good = (values >= 0) & (values <= highest)
        if whole:
            good &= values == np.floor(values)
        if not good.all():
            place = tuple(np.argwhere(~good)[0].tolist())
            kind = "a whole number" if whole else "a number"
            raise InputError(f"network: {name}{list(place)} is {values[place]:g}, not {kind} from 0 to {highest:g}")
        frozen = values.astype(np.int64) if whole else values + 0.0  # adding 0.0 turns -0.0 into 0.0
        frozen.setflags(write=False)
        object.__setattr__(self, name, frozen)

    def __repr__(self) -> str:
        return f"Network({self.node_count} nodes, {self.arc_count} arcs, {self.commodity_count} commodities)"

    @property
    def arc_count(self) -> int:
        return len(self.tail)

    @property
    def commodity_count(self) -> int:
        return len(self.origin)

    def node_name(self, node: int) -> str:
        """The node's name, or its number counted from 1 as in the benchmark files."""
        return self.node_names[node] if self.node_names else str(node + 1)

    def arc_key(self, arc: int) -> tuple[str, str, str]:
        """From, to and name: what identifies an arc after the network was edited."""
        name = self.arc_names[arc] if self.arc_names else ""
        return self.node_name(self.tail[arc]), self.node_name(self.head[arc]), name

    def commodity_key(self, commodity: int) -> tuple[str, str, str]:
        name = self.commodity_names[commodity] if self.commodity_names else ""
        return self.node_name(self.origin[commodity]), self.node_name(self.destination[commodity]), name

    def arc_label(self, arc: int) -> str:
        return label(*self.arc_key(arc))

    def commodity_label(self, commodity: int) -> str:
        return label(*self.commodity_key(commodity))

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the numbers; the same for every file format, and whatever the nodes are called."""
        ends = np.concatenate([self.tail, self.head, self.origin, self.destination])
        _, first_seen, node = np.unique(ends, return_index=True, return_inverse=True)
        costs = self.unit_cost
        if costs.ndim == 2 and costs.size and (costs == costs[:, :1]).all():
            costs = costs[:, 0]
        digest = hashlib.sha256(f"{self.arc_count} {self.commodity_count}".encode())
        for values in (first_seen[node], self.status, self.fixed_cost, costs, self.capacity, self.demand):
            digest.update(values.astype("<f8").tobytes())
        return digest.hexdigest()


def network_from_rows(node_count: int, arcs: ArrayLike, commodities: ArrayLike) -> Network:
    """An arc is its tail, head, fixed cost, unit cost and capacity; a commodity its origin, destination and demand."""
    names = ("tail", "head", "fixed_cost", "unit_cost", "capacity", "origin", "destination", "demand")
    columns = [*np.reshape(arcs, (-1, 5)).T, *np.reshape(commodities, (-1, 3)).T]
    return Network(node_count=node_count, **dict(zip(names, columns, strict=True)))


def label(start: str, end: str, name: str) -> str:
    """How messages call an arc or a commodity."""
    return f"{name} ({start} -> {end})" if name else f"{start} -> {end}"
