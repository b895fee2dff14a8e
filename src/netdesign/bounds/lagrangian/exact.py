"""The relaxation's value in `float64`, from the problem's own data. Only this value is ever used as a bound."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.knapsack import Arcs, Knapsacks, fill, probe
from netdesign.bounds.lagrangian.link_knapsacks import (
    AMOUNT,
    COST,
    END,
    EXTRA,
    HEAD,
    ITEM,
    PENALTY,
    PRICE,
    SLOTS,
    START,
    TAIL,
    USE,
    Bench,
    Links,
    allowed_sizes,
    best_size,
    clip_limit_prices,
    price_items,
    rung_values,
    served_price,
    solve_size,
)
from netdesign.bounds.lagrangian.row_ascent import Multipliers
from netdesign.bounds.lagrangian.rows import CLOSED, OPEN
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inner, kernel, summing
from netdesign.kernels.vectors import Rows

MARGIN = 2.0**-52
"""A sum of `n` terms is off by less than `n` times this, times the sum of their sizes."""


class ExactData(NamedTuple):
    """Commodities in the order of `Arcs`. An arc takes its first `fitting`; `extra_cost` has a row an arc, or one."""

    demand: Floats
    extra_cost: Floats
    fitting: Ints


@summing
def _gains(arcs: Arcs, data: ExactData, arc: int, potential: Rows, multiplier: float) -> tuple[float, float]:
    """The knapsack's dual sum with this multiplier, and with none."""
    tail, head, row = arcs.tail[arc], arcs.head[arc], min(arc, len(data.extra_cost) - 1)
    cost, penalised, plain = arcs.unit_cost[arc], 0.0, 0.0
    for column in range(data.fitting[arc]):
        price = cost + data.extra_cost[row, column] + np.float64(potential[tail, column]) - potential[head, column]
        penalised += data.demand[column] * min(price + multiplier, 0.0)
        plain += data.demand[column] * min(price, 0.0)
    return penalised, plain


@inner
def _propose_multipliers(arcs: Arcs, status: Ints, at: Multipliers, sacks: Knapsacks, never: Floats) -> None:
    """The `float32` knapsack chooses the capacity multipliers. Any choice would give a valid value."""
    count = 0
    for arc in range(len(status)):
        if status[arc] != CLOSED:
            sacks.pending[count] = arc
            sacks.best[arc] = probe(arcs, sacks.pending[count], at.potential, at.capacity[arc], sacks)
            count += 1
    fill(arcs, count, at.potential, at.capacity, never, sacks)


@inner
def _price_rows(at: Multipliers, cost: Floats, value: float) -> tuple[float, float]:
    """Put the rows' multipliers into the costs. Returns the value with their part, and the size of their terms."""
    rows, size = at.rows, 0.0
    for row in range(len(rows.least)):
        price = max(at.row[row], 0.0)
        value, size = value + price * rows.least[row], size + price * abs(rows.least[row])
        for entry in range(rows.first[row], rows.first[row + 1]):
            cost[rows.arc[entry]] -= price * rows.coefficient[entry]
            size += price * abs(rows.coefficient[entry])
    return value, size


@kernel
def exact_value(arcs: Arcs, data: ExactData, status: Ints, at: Multipliers, sacks: Knapsacks) -> tuple[float, Floats]:
    """A lower bound on every design with these fixings, and the reduced costs of the arcs that are not closed.

    To open an arc of positive reduced cost, or to close one of negative, adds at least its size to the bound.
    """
    potential, rows, commodities = at.potential, at.rows, len(data.demand)
    value = potentials = 0.0
    for node in range(len(potential)):
        for column in range(commodities):
            potentials += data.demand[column] * abs(potential[node, column])
    if not potentials < np.inf:
        return -np.inf, np.zeros(len(status))
    for column in range(commodities):
        rise = np.float64(potential[arcs.destination[column], column]) - potential[arcs.origin[column], column]
        value += data.demand[column] * rise
    _propose_multipliers(arcs, status, at, sacks, np.full(len(status), np.inf))
    reduced_cost = arcs.fixed_cost.copy()
    value, size = _price_rows(at, reduced_cost, value)
    for arc in range(len(status)):
        if status[arc] == CLOSED:
            continue
        multiplier = at.capacity[arc] if 0 < at.capacity[arc] < np.inf else 0.0
        penalised, plain = _gains(arcs, data, arc, potential, multiplier)
        gain = max(penalised - multiplier * arcs.capacity[arc], plain)
        leaving, entering = at.balance[arcs.tail[arc]], at.balance[arcs.head[arc]]
        reduced_cost[arc] += gain + leaving - entering
        size += abs(leaving) + abs(entering) - plain
        if status[arc] == OPEN or reduced_cost[arc] < 0:
            value, size = value + reduced_cost[arc], size + arcs.fixed_cost[arc]
    terms = commodities + len(status) + len(rows.least) + 10
    value -= MARGIN * terms * (size + 4 * potentials)
    return (value, reduced_cost) if abs(value) < np.inf else (-np.inf, np.zeros(len(status)))


@inner
def _gainful_items(links: Links, link: int, potential: Rows, items: Floats, first_item: Ints) -> float:
    """List the PRICE and the amount of each item that gains, by knapsack. Returns the size of their terms."""
    count, size, nodes = 0, 0.0, len(potential) - links.resources
    for sack in range(links.first_sack[link], links.first_sack[link + 1]):
        for run in range(links.first_run[sack], links.first_run[sack + 1]):
            tail, head, extra = links.runs[run, TAIL], links.runs[run, HEAD], links.runs[run, EXTRA]
            for column in range(np.uint64(links.runs[run, START]), np.uint64(links.runs[run, END])):
                price = links.run_terms[run, COST] + np.float64(potential[tail, column]) - potential[head, column]
                price += links.extra_cost[extra, column] if extra >= 0 else 0.0
                for resource in range(links.resources):
                    price += links.run_terms[run, USE + resource] * potential[nodes + resource, column]
                items[PRICE, count], items[ITEM, count] = price, links.terms[column, AMOUNT]
                count += price < 0
        first_item[sack - links.first_sack[link] + 1] = count
    for item in range(count):
        size -= items[PRICE, item] * items[ITEM, item]
    return size


@summing
def _gain_above(items: Floats, start: int, end: int, multiplier: float) -> float:
    gain = 0.0
    for item in range(np.uint64(start), np.uint64(end)):
        gain += items[ITEM, item] * min(items[PRICE, item] + multiplier, 0.0)
    return gain


@inner
def _next_size(bound: Floats, least: int, most: int, chosen: int, tried: int) -> int:
    """The chosen size and its neighbours, and then the one with the least bound, until that has been tried; or -1."""
    lowest = best = max(least - 1, 0)
    for size in range(lowest, most):
        if abs(size - chosen) <= 1 and not tried >> size & 1:
            return size
        best = size if bound[size] < bound[best] else best
    return -1 if tried >> best & 1 else best


@kernel
def exact_link_value(
    links: Links, status: Ints, at: Multipliers, sacks: Knapsacks, bench: Bench
) -> tuple[float, Floats]:
    """The bound and the rungs' reduced costs for links with sizes and rules. Costs by commodity were rounded down."""
    potential, reduced_cost = at.potential, links.fixed_cost.copy()
    clip_limit_prices(links, potential)
    value, size = _price_rows(at, reduced_cost, 0.0)
    for column in range(len(links.origin)):
        paid = links.terms[column, AMOUNT] * min(served_price(links, potential, column), links.terms[column, PENALTY])
        value, size = value + paid, size + abs(paid)
    for node in range(len(potential)):
        for column in range(len(links.origin)):
            size += 8 * links.terms[column, AMOUNT] * abs(potential[node, column])
    if not size < np.inf:
        return -np.inf, np.zeros(len(status))
    items, first_item = np.zeros((2, bench.items.shape[1] + 1)), np.zeros_like(bench.first_item)
    bound = np.zeros_like(bench.bound)
    for link in range(len(links.tolerance)):
        first, (least, most), cost = links.first_rung[link], allowed_sizes(links, status, link), 0.0
        if most == 0:
            continue
        gain, rough = (
            -_gainful_items(links, link, potential, items, first_item),
            price_items(links, bench, link, potential),
        )
        for rung in range(first, first + most):
            leaving, entering = at.balance[links.tail[rung]], at.balance[links.head[rung]]
            cost, size = cost + reduced_cost[rung] + leaving - entering, size + abs(leaving) + abs(entering)
            bench.cost[rung - first], bench.bound[rung - first], bound[rung - first] = cost, cost + rough, cost + gain
        chosen, tried = max(best_size(links, bench, link, least, most, at.capacity, sacks)[0], 0), 0
        while True:
            near = _next_size(bound, least, most, chosen, tried)
            if near < 0:
                break
            tried |= 1 << near  # the `float32` knapsacks propose its multipliers, and any would be valid
            solve_size(links, bench, link, near, at.capacity, np.inf, sacks, 0)
            gains = prices = 0.0
            for sack in range(links.first_sack[link + 1] - links.first_sack[link]):
                multiplier = at.capacity[(links.first_sack[link] + sack) * SLOTS + near % SLOTS]
                multiplier = multiplier if 0 < multiplier < np.inf else 0.0
                gains += _gain_above(items, first_item[sack], first_item[sack + 1], multiplier)
                prices += multiplier
            for other in range(most):
                bound[other] = max(bound[other], bench.cost[other] + gains - prices * links.capacity[first + other])
        best = rung_values(bound, least, most, first, reduced_cost)
        value, size = value + best, size + abs(best) - 2 * gain
    value -= MARGIN * (len(links.origin) + len(status) + len(at.row) + 10) * size
    return (value, reduced_cost) if abs(value) < np.inf else (-np.inf, np.zeros(len(status)))
