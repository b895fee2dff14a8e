"""The links' loads, and the sizes and costs that follow from them.

A link's cost is flat between two sizes, so a move that nearly empties it gains nothing. The search minimises an
*energy* instead, in which each jump in cost is a ramp over the first part of the new size. Opening stays a jump.
"""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inlined, inner
from netdesign.kernels.ladders import Ladders, Size, next_size, size_for
from netdesign.kernels.tolerances import FITS

PEAK, LOWER, CAPACITY, LOWER_COST, COST, NEXT_CAPACITY, NEXT_COST, ENERGY, FLAT, CEILING, PREPAID, VEHICLES = range(12)
TAIL_SITE, HEAD_SITE = 12, 13
"""The columns of `Loads.links`. Up to the load `FLAT`, the energy stays as it is."""
TOTAL_ENERGY, TOTAL_COST, OVERLOADED, RAMP, WORK = range(5)
"""The entries of `Loads.sums`."""


class Loads(NamedTuple):
    """`load` is by scenario and capacity row. Each vehicle too many or too few at a node costs `imbalance_cost`.

    A ramp is the share `sums[RAMP]` of its size's width, or of `widest` if that is less. Above the largest size it
    goes on without end, by `overload_cost` for each such width.
    """

    ladders: Ladders
    link: Ints
    other: Ints
    load: Floats
    links: Floats
    excess: Floats
    sums: Floats
    imbalance_cost: float
    overload_cost: float
    widest: float


@inlined
def _energy(loads: Loads, peak: float, lower: float, lower_cost: float, capacity: float, cost: float) -> float:
    if cost == np.inf:
        return float(lower_cost + loads.overload_cost * (0.01 + (peak - lower) / (loads.sums[RAMP] * loads.widest)))
    if lower <= 0:
        return cost
    climbed = (peak - lower) / (loads.sums[RAMP] * min(capacity - lower, loads.widest))
    return float(lower_cost + (cost - lower_cost) * min(0.01 + climbed, 1.0))


@inlined
def extra_energy(loads: Loads, link: int, load: float) -> float:
    """The energy that is added if one of the link's rows rises to this load."""
    own = loads.links[link]
    if load > own[CEILING]:
        return np.inf
    if load <= own[FLAT] or load <= own[PREPAID]:
        return 0.0
    if load <= own[CAPACITY] * FITS:
        energy = _energy(loads, load, own[LOWER], own[LOWER_COST], own[CAPACITY], own[COST])
    elif load <= own[NEXT_CAPACITY]:
        energy = _energy(loads, load, own[CAPACITY], own[COST], own[NEXT_CAPACITY], own[NEXT_COST])
    else:
        size = size_for(loads.ladders, link, load)
        energy = _energy(loads, load, size.lower, size.lower_cost, size.capacity, size.cost)
    return float(max(energy - own[ENERGY], 0.0))


@inlined
def _add_vehicles(loads: Loads, node: int, count: float) -> None:
    change = loads.imbalance_cost * (abs(loads.excess[node] + count) - abs(loads.excess[node]))
    loads.excess[node] += count
    loads.sums[TOTAL_ENERGY] += change
    loads.sums[TOTAL_COST] += change


@inner
def resize(loads: Loads, link: int, size: Size) -> None:
    own, sums = loads.links[link], loads.sums
    was_over, is_over = own[COST] == np.inf, size.cost == np.inf
    sums[OVERLOADED] += int(is_over) - int(was_over)
    sums[TOTAL_COST] += (0.0 if is_over else size.cost) - (0.0 if was_over else own[COST])
    own[LOWER], own[CAPACITY], own[LOWER_COST], own[COST] = size.lower, size.capacity, size.lower_cost, size.cost
    above = next_size(loads.ladders, link, size.capacity)
    own[NEXT_CAPACITY], own[NEXT_COST] = above.capacity, above.cost
    if loads.imbalance_cost > 0:
        _add_vehicles(loads, int(own[TAIL_SITE]), size.vehicles - own[VEHICLES])
        _add_vehicles(loads, int(own[HEAD_SITE]), own[VEHICLES] - size.vehicles)
        own[VEHICLES] = size.vehicles


@inlined
def update(loads: Loads, link: int) -> None:
    """Call this when a load of the link has changed."""
    own = loads.links[link]
    peak, offset = max(loads.load[link], loads.load[loads.other[link]]), len(loads.link)
    while offset < len(loads.load):
        peak = max(peak, loads.load[offset + link], loads.load[offset + loads.other[link]])
        offset += len(loads.link)
    own[PEAK] = peak
    if peak > own[CAPACITY] * FITS or peak <= own[LOWER] * FITS or own[LOWER] < 0:
        resize(loads, link, size_for(loads.ladders, link, peak))
    energy = _energy(loads, peak, own[LOWER], own[LOWER_COST], own[CAPACITY], own[COST])
    loads.sums[TOTAL_ENERGY] += energy - own[ENERGY]
    own[ENERGY], own[FLAT] = energy, own[CAPACITY] * FITS if energy >= own[COST] else peak


@inlined
def spare(loads: Loads, arc: int, load: float) -> float:
    """What the arc can take beside this load, without a larger size than is paid for."""
    own = loads.links[loads.link[arc]]
    return float(min(max(own[FLAT] / FITS, own[PREPAID]), own[CEILING]) - load)
