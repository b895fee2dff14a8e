"""One arc's subproblem when flow conservation is relaxed: a continuous knapsack over the commodities.

It is solved through its dual, max over m >= 0 of sum(d * min(r + m, 0)) - m * capacity, for demands d and reduced
costs r. Any multiplier m gives a valid value; the best is bracketed from its last value in a few passes.
"""

from typing import NamedTuple

from netdesign.auto.shared.lanes import WIDTH, Rows, load, spread, store, total, where_below
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inlined

DEMAND, WEIGHT = 0, 1


class Arcs(NamedTuple):
    """The relaxation's data. Commodities are columns, in ascending demand.

    `commodity` has the rows DEMAND and WEIGHT, the second of which scales each commodity's steps.
    An arc takes commodities only up to its `width`. Its row of `extra_cost`, if `extra_cost_row` is
    not negative, is added to its unit cost. A knapsack is solved to within the arc's `tolerance`.
    """

    tail: Ints
    head: Ints
    unit_cost: Floats
    fixed_cost: Floats
    capacity: Floats
    width: Ints
    extra_cost_row: Ints
    tolerance: Floats
    extra_cost: Rows
    commodity: Rows
    origin: Ints
    destination: Ints


@inlined
def first_probe(arcs: Arcs, arc: int, potential: Rows, reduced: Rows, multiplier: float) -> tuple[float, float]:
    """Write the arc's reduced costs, and return what `probe` would."""
    tail, head, row = arcs.tail[arc], arcs.head[arc], arcs.extra_cost_row[arc]
    cost, threshold = spread(arcs.unit_cost[arc]), spread(-multiplier)
    value = flow = spread(0.0)
    for column in range(0, arcs.width[arc], WIDTH):
        price = cost + load(potential, tail, column) - load(potential, head, column)
        if row >= 0:
            price = price + load(arcs.extra_cost, row, column)
        store(reduced, 0, column, price)
        taken = where_below(price, threshold, load(arcs.commodity, DEMAND, column))
        value, flow = value + taken * price, flow + taken
    return total(value), total(flow)


@inlined
def probe(commodity: Rows, reduced: Rows, width: int, multiplier: float) -> tuple[float, float]:
    """The reduced cost and the flow of the commodities that gain more than the multiplier."""
    threshold = spread(-multiplier)
    value = flow = spread(0.0)
    for column in range(0, width, WIDTH):
        price = load(reduced, 0, column)
        taken = where_below(price, threshold, load(commodity, DEMAND, column))
        value, flow = value + taken * price, flow + taken
    return total(value), total(flow)


@inlined
def fill(
    arcs: Arcs, arc: int, reduced: Rows, multiplier: float, value: float, flow: float
) -> tuple[float, float, float, float, float]:
    """Given the probe at `multiplier`, bracket the best multiplier.

    Returns the knapsack's value from below, its multiplier, the bracket, and the share of the commodities
    inside the bracket that fills the arc.
    """
    capacity, tolerance = arcs.capacity[arc], arcs.tolerance[arc]
    low, low_value, low_flow = -1.0, 0.0, 0.0
    high, high_value, high_flow = -1.0, 0.0, 0.0
    best, best_multiplier, step = -1e300, multiplier, 0.1
    for _ in range(24):
        if value + multiplier * (flow - capacity) > best:
            best, best_multiplier = value + multiplier * (flow - capacity), multiplier
        if flow > capacity:
            low, low_value, low_flow = multiplier, value, flow
        elif multiplier == 0:
            return value, 0.0, 0.0, 0.0, 0.0
        else:
            high, high_value, high_flow = multiplier, value, flow
        if high < 0:
            multiplier = max(multiplier * (1 + step), -step * value / flow)
        elif low < 0:
            multiplier = max(multiplier * (1 - step), 0.0)
        else:  # where the two tangents meet
            multiplier = (high_value - low_value) / (low_flow - high_flow)
            if low_value + multiplier * (low_flow - capacity) - best <= tolerance or not low < multiplier < high:
                break
        step *= 3.5
        value, flow = probe(arcs.commodity, reduced, arcs.width[arc], multiplier)
    if high < 0:
        return best, best_multiplier, low, 1e30, capacity / low_flow
    share = (capacity - high_flow) / (low_flow - high_flow) if low >= 0 else 0.0
    return best, best_multiplier, max(low, 0.0), high, share


@inlined
def ship(arcs: Arcs, arc: int, reduced: Rows, low: float, high: float, share: float, imbalance: Rows) -> None:
    """Add the arc's flow to the conservation rows' imbalance."""
    tail, head = arcs.tail[arc], arcs.head[arc]
    part, rest, low_threshold, high_threshold = spread(share), spread(1 - share), spread(-low), spread(-high)
    for column in range(0, arcs.width[arc], WIDTH):
        price, demand = load(reduced, 0, column), load(arcs.commodity, DEMAND, column)
        flow = part * where_below(price, low_threshold, demand) + rest * where_below(price, high_threshold, demand)
        store(imbalance, tail, column, load(imbalance, tail, column) + flow)
        store(imbalance, head, column, load(imbalance, head, column) - flow)
