"""One arc's subproblem when flow conservation is relaxed: a continuous knapsack over the commodities.

It is solved through its dual, max over m >= 0 of sum(d * min(r + m, 0)) - m * capacity, for demands d and reduced
costs r. Any multiplier m gives a valid value; the best is bracketed from its last value in a few passes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inlined, inner
from netdesign.kernels.vectors import WIDTH, Rows, Vector, load, spread, store, total, where_below

DEMAND, WEIGHT = 0, 1
MULTIPLIER, VALUE, FLOW = 0, 1, 2
HIGH, LOW = 0, 1
MOST_PROBES = 24


class Arcs(NamedTuple):
    """The relaxation's data. Commodities are columns, in ascending demand.

    `commodity` has the rows DEMAND and WEIGHT, the second of which scales each commodity's steps.
    An arc takes commodities only up to its `width`. Its row of `extra_cost`, if `extra_cost_row` is
    not negative, is added to its unit cost. A knapsack is solved to within the arc's `tolerance`, and its second
    probe moves the multiplier by the share `first_bracket`. A closed arc is skipped once for each `skip_cost` in its
    reduced cost.
    """

    tail: Ints
    head: Ints
    unit_cost: Floats
    fixed_cost: Floats
    capacity: Floats
    width: Ints
    extra_cost_row: Ints
    tolerance: Floats
    skip_cost: Floats
    extra_cost: Rows
    commodity: Rows
    origin: Ints
    destination: Ints
    is_balanced: bool
    first_bracket: float


class Knapsacks(NamedTuple):
    """For each arc: its last probe, the best dual value so far, the bracket on its multiplier; and lists of arcs.

    A probe, and each end of a bracket, is a MULTIPLIER with the VALUE and the FLOW of what gains more than it.
    The arcs are worked on in passes without branches, since the processor cannot guess which of them open.
    """

    probe: Floats
    best: Floats
    ends: Floats
    pending: NDArray[np.uint64]


def new_knapsacks(arcs: int) -> Knapsacks:
    return Knapsacks(np.zeros((arcs, 3)), np.zeros(arcs), np.zeros((arcs, 2, 3)), np.zeros(arcs + 1, np.uint64))


@inlined
def _price(arcs: Arcs, potential: Rows, tail: int, head: int, row: int, column: int) -> Vector:
    """The reduced costs without the arc's unit cost."""
    price = load(potential, tail, column) - load(potential, head, column)
    return price + load(arcs.extra_cost, row, column) if row >= 0 else price


@inlined
def probe(arcs: Arcs, arc: int, potential: Rows, multiplier: float, sacks: Knapsacks) -> float:
    """Note the probe at this multiplier, and return its dual value."""
    tail, head, row, cost = arcs.tail[arc], arcs.head[arc], arcs.extra_cost_row[arc], arcs.unit_cost[arc]
    threshold = spread(-multiplier - cost)
    values = flows = spread(0.0)
    for column in range(0, arcs.width[arc], WIDTH):
        price = _price(arcs, potential, tail, head, row, column)
        taken = where_below(price, threshold, load(arcs.commodity, DEMAND, column))
        values, flows = values + taken * price, flows + taken
    flow = total(flows)
    value = total(values) + cost * flow
    sacks.probe[arc, MULTIPLIER], sacks.probe[arc, VALUE], sacks.probe[arc, FLOW] = multiplier, value, flow
    return float(value + multiplier * (flow - arcs.capacity[arc]))


@inlined
def narrow(sacks: Knapsacks, arc: int, capacity: float, tolerance: float, step: float) -> bool:
    """Take the probe into the bracket and choose the next; returns whether one is needed."""
    ends = sacks.ends
    multiplier, value, flow = sacks.probe[arc, MULTIPLIER], sacks.probe[arc, VALUE], sacks.probe[arc, FLOW]
    end = np.uint64(flow > capacity)
    ends[arc, end, MULTIPLIER], ends[arc, end, VALUE], ends[arc, end, FLOW] = multiplier, value, flow
    low, high = ends[arc, LOW, MULTIPLIER], ends[arc, HIGH, MULTIPLIER]
    rise = ends[arc, HIGH, VALUE] - ends[arc, LOW, VALUE]
    tangents_meet = rise / (ends[arc, LOW, FLOW] - ends[arc, HIGH, FLOW])
    room = ends[arc, LOW, VALUE] + tangents_meet * (ends[arc, LOW, FLOW] - capacity) - sacks.best[arc]
    further = max(multiplier * (1 + step), -step * value / flow) if high < 0 else max(multiplier * (1 - step), 0.0)
    is_bracketed = (low >= 0) & (high >= 0)
    sacks.probe[arc, MULTIPLIER] = tangents_meet if is_bracketed else further
    is_rough = (room > tolerance) & (low < tangents_meet) & (tangents_meet < high)
    return bool((is_bracketed & is_rough) | (~is_bracketed & (high != 0)))


@inner
def fill(arcs: Arcs, count: int, potential: Rows, multiplier: Floats, enough: Floats, sacks: Knapsacks) -> None:
    """Bracket the best multiplier of the first `count` pending arcs, which have had a probe at their last one.

    An arc is left alone once its value reaches `enough`.
    """
    pending, step = sacks.pending, arcs.first_bracket
    for place in range(count):
        sacks.ends[pending[place], LOW, MULTIPLIER] = sacks.ends[pending[place], HIGH, MULTIPLIER] = -1.0
    for _ in range(MOST_PROBES):
        left = 0
        for place in range(count):
            pending[np.uint64(left)] = arc = pending[place]
            is_rough = narrow(sacks, arc, arcs.capacity[arc], arcs.tolerance[arc], step)
            left += is_rough & (sacks.best[arc] < enough[arc])
        count, step = left, step * 3.5
        if count == 0:
            return
        for place in range(count):
            arc = pending[place]
            trial = sacks.probe[arc, MULTIPLIER]
            value = probe(arcs, arc, potential, trial, sacks)
            multiplier[arc] = trial if value > sacks.best[arc] else multiplier[arc]
            sacks.best[arc] = max(value, sacks.best[arc])


@inlined
def ship_all(arcs: Arcs, arc: int, potential: Rows, imbalance: Rows) -> None:
    """Add the flow of an arc with room for all that gains to the conservation rows' imbalance."""
    tail, head, row, threshold = arcs.tail[arc], arcs.head[arc], arcs.extra_cost_row[arc], spread(-arcs.unit_cost[arc])
    for column in range(0, arcs.width[arc], WIDTH):
        price = _price(arcs, potential, tail, head, row, column)
        flow = where_below(price, threshold, load(arcs.commodity, DEMAND, column))
        store(imbalance, tail, column, load(imbalance, tail, column) + flow)
        store(imbalance, head, column, load(imbalance, head, column) - flow)


@inlined
def filling(sacks: Knapsacks, arc: int, capacity: float) -> tuple[float, float, float]:
    """All that gains more than the second multiplier is taken, and this share of what gains more than the first."""
    low, high = sacks.ends[arc, LOW, MULTIPLIER], sacks.ends[arc, HIGH, MULTIPLIER]
    high_flow = sacks.ends[arc, HIGH, FLOW] if high >= 0 else 0.0
    share = (capacity - high_flow) / (sacks.ends[arc, LOW, FLOW] - high_flow) if low >= 0 else 0.0
    return low, high if high >= 0 else 1e30, share


@inlined
def ship_filled(arcs: Arcs, arc: int, potential: Rows, sacks: Knapsacks, imbalance: Rows) -> None:
    """Adds the flow of an arc after `fill`: the commodities inside the bracket share the room that is left."""
    tail, head, row, cost = arcs.tail[arc], arcs.head[arc], arcs.extra_cost_row[arc], arcs.unit_cost[arc]
    low, high, share = filling(sacks, arc, arcs.capacity[arc])
    part, rest = spread(share), spread(1 - share)
    low_threshold, high_threshold = spread(-low - cost), spread(-high - cost)
    for column in range(0, arcs.width[arc], WIDTH):
        price, demand = _price(arcs, potential, tail, head, row, column), load(arcs.commodity, DEMAND, column)
        flow = part * where_below(price, low_threshold, demand) + rest * where_below(price, high_threshold, demand)
        store(imbalance, tail, column, load(imbalance, tail, column) + flow)
        store(imbalance, head, column, load(imbalance, head, column) - flow)
