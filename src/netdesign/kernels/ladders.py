"""A link's ladder: each size worth buying, in ascending order, with its least cost."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inlined, kernel
from netdesign.kernels.tolerances import FITS


class Ladders(NamedTuple):
    """Link `e` has the levels from `first[e]` to `first[e + 1]`. The first is the closed link, unless it must be open.

    Above the top, any number of one module of the size `period` can be added; it is 0 if there is none. Above the
    level `linear_from`, sizes and costs are continuous. `vehicles` is what a level counts in the balance.
    """

    first: Ints
    capacity: Floats
    cost: Floats
    vehicles: Floats
    period: Floats
    period_cost: Floats
    linear_from: Ints


class Size(NamedTuple):
    """What a load needs, and the size below. The cost is `inf` above the largest size; `lower` is -1 if none is."""

    capacity: float
    cost: float
    lower: float
    lower_cost: float
    vehicles: float


@inlined
def find_level(ladders: Ladders, link: int, load: float) -> tuple[int, float]:
    """The least level that holds the load, or one past the top; and the number of periods on top of it."""
    low, high, repeats = ladders.first[link], ladders.first[link + 1] - 1, 0.0
    load /= FITS
    if load > ladders.capacity[high]:
        if ladders.period[link] == 0:
            return high + 1, 0.0
        repeats = float(math.ceil((load - ladders.capacity[high]) / ladders.period[link]))
        load -= repeats * ladders.period[link]
    while low < high:
        middle = (low + high) >> 1
        if ladders.capacity[middle] >= load:
            high = middle
        else:
            low = middle + 1
    return low, repeats


@inlined
def size_for(ladders: Ladders, link: int, load: float) -> Size:
    level, repeats = find_level(ladders, link, load)
    more, dearer = repeats * ladders.period[link], repeats * ladders.period_cost[link]
    lower, lower_cost = -1.0, 0.0
    if level > ladders.first[link]:
        lower, lower_cost = ladders.capacity[level - 1] + more, ladders.cost[level - 1] + dearer
    if level == ladders.first[link + 1]:
        return Size(load, np.inf, lower, lower_cost, ladders.vehicles[level - 1])
    capacity, cost = ladders.capacity[level] + more, ladders.cost[level] + dearer
    if level > ladders.linear_from[link]:
        share = (load - lower) / (capacity - lower)
        vehicles = ladders.vehicles[level - 1] + share * (ladders.vehicles[level] - ladders.vehicles[level - 1])
        return Size(load, lower_cost + share * (cost - lower_cost), -1.0, 0.0, vehicles)
    vehicles = ladders.vehicles[level] + repeats * (ladders.vehicles[level] > 0)
    return Size(capacity, cost, lower, lower_cost, vehicles)


@inlined
def next_size(ladders: Ladders, link: int, capacity: float) -> Size:
    return size_for(ladders, link, capacity * FITS**4 + 1e-12)


@kernel
def find_levels(ladders: Ladders, links: Ints, load: Floats, level: Ints, repeats: Floats) -> None:
    for at in range(len(load)):
        level[at], repeats[at] = find_level(ladders, links[at], load[at])


class NeededSizes(NamedTuple):
    """For each link, the size that its load needs, with the sizes below and above."""

    capacity: Floats
    cost: Floats
    lower: Floats
    lower_cost: Floats
    next_capacity: Floats
    next_cost: Floats


@kernel
def describe(ladders: Ladders, load: Floats) -> NeededSizes:
    table = np.zeros((6, len(load)))
    for link in range(len(load)):
        size = size_for(ladders, link, load[link])
        above = next_size(ladders, link, size.capacity)
        for row, value in enumerate(
            (size.capacity, size.cost, size.lower, size.lower_cost, above.capacity, above.cost)
        ):
            table[row, link] = value
    return NeededSizes(table[0], table[1], table[2], table[3], table[4], table[5])
