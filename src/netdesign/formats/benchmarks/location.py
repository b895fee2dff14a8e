"""The public sets of facility location. Each becomes the tables that a user would write for it."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.network.errors import InputError
from netdesign.network.measures import Limit
from netdesign.network.network import Network
from netdesign.network.size_limits import check_count
from netdesign.network.supplies import ANY_SUPPLY, Supply

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
LAYOUTS = ("cap", "holmberg", "yang", "i300", "two-stage", "median", "hubs")
"""The files are bare numbers, so only the name of the set tells their order."""
_STATED = re.compile(rf"({'|'.join(LAYOUTS)})(?:[_:](\d+))?")


def layout_of(path: Path, model: object) -> str | None:
    """The set that `model` names, or else the one that the file's name or its folder does."""
    if model is not None:
        return str(model) if _STATED.fullmatch(str(model)) else None
    name = path.name.removesuffix(".gz").removesuffix(".txt")
    if found := re.fullmatch(r"cap(?:\d+|[abc](_\d+)?)", name):
        return "cap" + (found[1] or "")
    if found := re.fullmatch(r"hubs\d+(_\d+)?|pmed\d+", name):
        return "median" if name[0] == "p" else "hubs" + (found[1] or "")
    if re.fullmatch(r"PSC\d-C\d-\d+", name):
        return "two-stage"
    found = re.fullmatch(r"(?:(holmberg|yang|i300)_)?p\d+", name)
    return found and (found[1] or (path.parent.name if path.parent.name in LAYOUTS else None))


class _Numbers:
    def __init__(self, path: Path, text: str, layout: str, capacity: str | None) -> None:
        self._path, self._layout, self._taken = path, layout, 0
        if "capacity" in text and capacity is None:
            raise InputError(f"{path}: the file leaves the sites' capacity open; give it as in --model cap:8000")
        words = text.replace("capacity", capacity or "").replace("\x1a", " ").split()
        try:
            self._values = np.array(words, float)
            faulty = np.flatnonzero(~(np.isfinite(self._values) & (self._values >= 0)))
        except ValueError:
            faulty = np.flatnonzero([not re.fullmatch(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word) for word in words])
        if len(faulty):
            line = np.searchsorted(np.cumsum([len(line.split()) for line in text.split("\n")]), faulty[0], "right")
            raise InputError(f"{path}, line {line + 1}: {words[faulty[0]][:40]!r} is not a number from 0 up")

    def take(self, *shape: int) -> Floats:
        start, self._taken = self._taken, self._taken + int(np.prod(shape))
        if self._taken > len(self._values):
            cause = f"it ends after {len(self._values):,} numbers, too early for the set {self._layout}"
            raise InputError(f"{self._path}: {cause}")
        return self._values[start : self._taken].reshape(shape)

    def counts(self, count: int) -> list[int]:
        if ((values := self.take(count)) != np.floor(values)).any() or not values.all():
            raise InputError(f"{self._path}, line 1: it must start with {count} whole numbers above 0")
        pairs = values[0] ** 2 if self._layout in ("median", "hubs") else values[-2] * (values.sum() - values[-2])
        check_count("arcs", int(pairs), str(self._path))
        return [int(value) for value in values]

    def finish(self) -> None:
        if left := len(self._values) - self._taken:
            raise InputError(f"{self._path}: {left:,} numbers are left over, so it is not of the set {self._layout}")


def _lanes(tail: Ints, head: Ints, cost: Floats, kinds: dict[str, int]) -> dict[str, Any]:
    """Free and unlimited lanes, and so many nodes of each type."""
    names = tuple(f"{kind[0].upper()}{number + 1}" for kind, count in kinds.items() for number in range(count))
    types = tuple(kind for kind, count in kinds.items() for _ in range(count))
    lanes = {"tail": tail, "head": head, "fixed_cost": 0 * cost, "unit_cost": cost, "capacity": 0 * cost + np.inf}
    return lanes | {"node_count": len(names), "node_names": names, "node_type": types}


def _median(path: Path, numbers: _Numbers) -> Network:
    """Each town is a site and a customer, and a lane costs the distance. Of an edge's repeats, the last counts."""
    from scipy.sparse import csgraph

    towns, edges, most = numbers.counts(3)
    length, listed = np.full((towns, towns), np.inf), numbers.take(edges, 3)
    numbers.finish()
    if not np.isin(listed[:, :2], np.arange(towns) + 1).all():
        raise InputError(f"{path}: an edge must join two of the towns 1 to {towns}")
    for one, other, cost in listed.tolist():
        length[int(one) - 1, int(other) - 1] = length[int(other) - 1, int(one) - 1] = cost
    distance = csgraph.dijkstra(csgraph.csgraph_from_dense(length, null_value=np.inf))
    site, customer = np.nonzero(np.isfinite(distance))
    return Network(
        **_lanes(site, towns + customer, distance[site, customer], {"site": towns, "customer": towns}),
        origin=np.full(towns, ANY_SUPPLY),
        destination=towns + np.arange(towns),
        demand=np.ones(towns),
        supplies=tuple(map(Supply, range(towns))),
        limits=(Limit("site", most),),
    )


def _hubs(numbers: _Numbers, stated: str | None) -> Network:
    """Each town is an origin, a sorter and a destination. The rates are for a thousandth of the distance."""
    (towns,) = numbers.counts(1)
    places, flow, (most, *rates) = numbers.take(towns, 2), numbers.take(towns, towns), numbers.take(4)
    numbers.finish()
    (one, other), leg = np.tile(np.indices(flow.shape).reshape(2, -1), 3), np.repeat([0, 1, 2], flow.size)
    cost, is_lane = np.take(rates, leg) * np.hypot(*(places[one] - places[other]).T) / 1000, (leg != 1) | (one != other)
    tail, head = one + towns * (leg > 0), other + towns * (1 + (leg > 1))
    kinds = dict.fromkeys(("origin", "sorter", "destination"), towns)
    return Network(
        **_lanes(tail[is_lane], head[is_lane], cost[is_lane], kinds),
        origin=one[: flow.size],
        destination=2 * towns + other[: flow.size],
        demand=flow.ravel(),
        limits=(Limit("sorter", float(stated or most)),),
    )


def parse_location(path: Path, text: str, stated: str) -> Network:
    found = _STATED.fullmatch(stated)
    assert found is not None
    numbers, layout = _Numbers(path, text, found[1], found[2]), found[1]
    if layout in ("median", "hubs"):
        return _median(path, numbers) if layout == "median" else _hubs(numbers, found[2])
    plants, sites, customers = numbers.counts(3) if layout == "two-stage" else (0, *numbers.counts(2))
    plant, inbound = np.zeros((0, 2)), np.zeros((0, sites))
    if layout == "two-stage":
        demand, plant, inbound = numbers.take(customers), numbers.take(plants, 2), numbers.take(plants, sites)
        site, cost = numbers.take(sites, 2), numbers.take(sites, customers)
    elif layout == "i300":
        demand, site, cost = numbers.take(customers), numbers.take(2, sites).T, numbers.take(sites, customers)
    else:
        site = numbers.take(sites, 2)
        rows = numbers.take(customers, 1 + sites).T if layout == "cap" else numbers.take(1 + sites, customers)
        demand, cost = rows[0], rows[1:] / np.where(rows[0] > 0, rows[0], 1.0)
    numbers.finish()
    (start, customer), (source, end) = np.indices(cost.shape).reshape(2, -1), np.indices(inbound.shape).reshape(2, -1)
    hubs, kinds = np.vstack([site, plant]), {"site": sites, "plant": plants, "customer": customers}
    tail, head = np.append(start, sites + source), np.append(len(hubs) + customer, end)
    return Network(
        **_lanes(tail, head, np.append(cost, inbound), kinds),
        origin=np.full(customers, ANY_SUPPLY),
        destination=len(hubs) + np.arange(customers),
        demand=demand,
        hub_capacity=np.append(hubs[:, 0], np.full(customers, np.inf)),
        hub_cost=np.append(hubs[:, 1], np.zeros(customers)),
        single_source=np.repeat([0, int(layout not in ("cap", "two-stage"))], [len(hubs), customers]),
        supplies=tuple(map(Supply, range(sites, len(hubs)) if plants else range(sites))),
    )
