"""One link's subproblem: the size whose cost, less a continuous knapsack for each of its capacity rows, is least.

Any multipliers of the rows bound the value of every size. So the last best size is solved first, and another only
while its bound is below the best value so far.
"""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.knapsack import (
    DEMAND,
    FLOW,
    HIGH,
    LOW,
    MOST_PROBES,
    MULTIPLIER,
    VALUE,
    Knapsacks,
    filling,
    narrow,
)
from netdesign.bounds.lagrangian.rows import CLOSED, OPEN
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inlined, inner
from netdesign.kernels.vectors import WIDTH, Rows, load, spread, store, total, where_below

TAIL, HEAD, START, END, EXTRA = range(5)
"""The columns of `Links.runs`."""
COST, USE = 0, 1
"""The columns of `Links.run_terms`; each limited resource has one from USE on."""
AMOUNT, COPIES, OFFSET, PENALTY, LIMIT = range(5)
"""The columns of `Links.terms`; each limited resource has one from LIMIT on."""
PRICE, ITEM = 0, 1
SLOTS = 4
"""A knapsack remembers a multiplier for each of so many consecutive sizes."""


class Links(NamedTuple):
    """The relaxation's data for links with sizes and rules. Commodities are columns, as in `Arcs`.

    Link `e` has the rungs from `first_rung[e]` on, with what each adds to the `fixed_cost` and its `capacity`, and the
    knapsacks from `first_sack[e]` on. A knapsack's items are runs of columns on one arc. A run may have a row of
    `extra_cost`. A commodity sends COPIES of its AMOUNT, and also pays its OFFSET a unit; or else it pays its PENALTY.
    The last `resources` rows of the potentials are the multipliers of the limits. In the balance, a rung is a vehicle
    from its `tail` to its `head`.
    """

    fixed_cost: Floats
    capacity: Floats
    first_rung: Ints
    first_sack: Ints
    first_run: Ints
    runs: Ints
    run_terms: Floats
    extra_cost: Rows
    commodity: Rows
    origin: Ints
    destination: Ints
    terms: Floats
    resources: int
    tail: Ints
    head: Ints
    is_balanced: bool
    tolerance: Floats
    skip_cost: Floats
    first_bracket: float


class Bench(NamedTuple):
    """Room for one link: its items' PRICE and demand, and where each knapsack's begin and what they all would gain.

    `cost` and `bound` are by size. `last` has each link's last best size.
    """

    items: Rows
    first_item: Ints
    plain: Floats
    cost: Floats
    bound: Floats
    last: Ints


@inlined
def allowed_sizes(links: Links, status: Ints, link: int) -> tuple[int, int]:
    """The least and the most rungs that the link may have."""
    first, least, most = links.first_rung[link], 0, 0
    while first + most < links.first_rung[link + 1] and status[first + most] != CLOSED:
        most += 1
        least = most if status[first + most - 1] == OPEN else least
    return least, most


@inlined
def price_items(links: Links, bench: Bench, link: int, potential: Rows) -> float:
    """Lay out the reduced costs of the link's items. Returns what they would gain without any capacity limit."""
    place, gain, zero, nodes = 0, 0.0, spread(0.0), len(potential) - links.resources
    for sack in range(links.first_sack[link + 1] - links.first_sack[link]):
        values = flows = zero
        for run in range(
            links.first_run[links.first_sack[link] + sack], links.first_run[links.first_sack[link] + sack + 1]
        ):
            tail, head, extra = links.runs[run, TAIL], links.runs[run, HEAD], links.runs[run, EXTRA]
            cost, use = spread(links.run_terms[run, COST]), spread(links.run_terms[run, USE])
            for column in range(links.runs[run, START], links.runs[run, END], WIDTH):
                price = load(potential, tail, column) - load(potential, head, column) + cost
                if extra >= 0:
                    price = price + load(links.extra_cost, extra, column)
                if links.resources > 0:
                    price = price + use * load(potential, nodes, column)
                if links.resources > 1:
                    price = price + spread(links.run_terms[run, USE + 1]) * load(potential, nodes + 1, column)
                taken = where_below(price, zero, load(links.commodity, DEMAND, column))
                store(bench.items, PRICE, place, price)
                store(bench.items, ITEM, place, taken)
                values, flows, place = values + taken * price, flows + taken, place + WIDTH
        bench.first_item[sack + 1] = place
        bench.plain[sack, VALUE], bench.plain[sack, FLOW] = total(values), total(flows)
        gain += bench.plain[sack, VALUE]
    return gain


@inlined
def _probe(bench: Bench, sack: int, multiplier: float, capacity: float, sacks: Knapsacks, at: int) -> float:
    """Note the probe at this multiplier in the entry `at` of `sacks`, and return its dual value."""
    value, flow = bench.plain[sack, VALUE], bench.plain[sack, FLOW]
    if multiplier > 0:
        threshold = spread(-multiplier)
        values = flows = spread(0.0)
        for place in range(bench.first_item[sack], bench.first_item[sack + 1], WIDTH):
            price = load(bench.items, PRICE, place)
            taken = where_below(price, threshold, load(bench.items, ITEM, place))
            values, flows = values + taken * price, flows + taken
        value, flow = total(values), total(flows)
    sacks.probe[at, MULTIPLIER], sacks.probe[at, VALUE], sacks.probe[at, FLOW] = multiplier, value, flow
    return float(value + multiplier * (flow - capacity))


@inlined
def solve_size(
    links: Links, bench: Bench, link: int, size: int, multiplier: Floats, enough: float, sacks: Knapsacks, bank: int
) -> tuple[float, float]:
    """The knapsacks' value and the sum of their multipliers. It may stop once the value reaches `enough`.

    The brackets are left in `sacks`, from the entry `bank` on.
    """
    first, count = links.first_sack[link], links.first_sack[link + 1] - links.first_sack[link]
    capacity, value, prices = links.capacity[links.first_rung[link] + size], 0.0, 0.0
    for sack in range(count):
        slot = (first + sack) * SLOTS + size % SLOTS
        multiplier[slot] = multiplier[slot] if bench.plain[sack, FLOW] > capacity else 0.0
        sacks.best[bank + sack] = _probe(bench, sack, multiplier[slot], capacity, sacks, bank + sack)
        value += sacks.best[bank + sack]
    for sack in range(count):
        slot, at, step = (first + sack) * SLOTS + size % SLOTS, bank + sack, links.first_bracket
        sacks.ends[at, LOW, MULTIPLIER] = sacks.ends[at, HIGH, MULTIPLIER] = -1.0
        for _ in range(MOST_PROBES):
            if value >= enough or not narrow(sacks, at, capacity, links.tolerance[link], step):
                break
            trial, step = sacks.probe[at, MULTIPLIER], step * 3.5
            dual = _probe(bench, sack, trial, capacity, sacks, at)
            if dual > sacks.best[at]:
                value += dual - sacks.best[at]
                multiplier[slot], sacks.best[at] = trial, dual
        prices += multiplier[slot]
    return value, prices


@inlined
def best_size(
    links: Links, bench: Bench, link: int, least: int, most: int, multiplier: Floats, sacks: Knapsacks
) -> tuple[int, float, int]:
    """The best size, or -1 to stay closed; its value; and the entry of `sacks` at which its brackets begin.

    `bench.bound` comes with a bound on each size's value, and is left with better ones.
    """
    first, lowest, best, chosen = links.first_rung[link], max(least - 1, 0), np.inf if least else 0.0, -1
    size, bank, half, tried = min(max(bench.last[link], lowest), most - 1), 0, len(sacks.best) // 2, 0
    while size >= 0:
        tried |= 1 << size
        if bench.bound[size] < best:
            value, prices = solve_size(links, bench, link, size, multiplier, best - bench.cost[size], sacks, bank)
            for other in range(lowest, most):
                spare = links.capacity[first + size] - links.capacity[first + other]
                bench.bound[other] = max(bench.bound[other], bench.cost[other] + value + spare * prices)
            if value + bench.cost[size] < best:
                chosen, best, bank, bench.last[link] = size, value + bench.cost[size], half - bank, size
        size, bound = -1, best - links.tolerance[link]
        for other in range(lowest, most):
            if bench.bound[other] < bound and not tried >> other & 1:
                size, bound = other, bench.bound[other]
    return chosen, best, half - bank


@inlined
def rung_values(bound: Floats, least: int, most: int, first: int, values: Floats) -> float:
    """Each free rung gets the best bound with it, less the best without it. Returns the best bound of all."""
    above = np.inf
    for size in range(most - 1, max(least - 1, 0) - 1, -1):
        values[first + size] = above = min(above, bound[size])
    below = bound[least - 1] if least else 0.0
    for size in range(least, most):
        values[first + size] -= below
        below = min(below, bound[size])
    for size in range(least):
        values[first + size] = 0.0
    return below


@inner
def ship(links: Links, bench: Bench, link: int, size: int, sacks: Knapsacks, bank: int, imbalance: Rows) -> None:
    """Add the link's flow to the imbalance of the conservation rows, and to the use of the limited resources."""
    first, place, nodes = links.first_sack[link], 0, len(imbalance) - links.resources
    for sack in range(links.first_sack[link + 1] - first):
        low, high, share = filling(sacks, bank + sack, links.capacity[links.first_rung[link] + size])
        part, rest, low_threshold, high_threshold = spread(share), spread(1 - share), spread(-low), spread(-high)
        for run in range(links.first_run[first + sack], links.first_run[first + sack + 1]):
            tail, head = links.runs[run, TAIL], links.runs[run, HEAD]
            for column in range(links.runs[run, START], links.runs[run, END], WIDTH):
                price, item = load(bench.items, PRICE, place), load(bench.items, ITEM, place)
                flow = part * where_below(price, low_threshold, item) + rest * where_below(price, high_threshold, item)
                store(imbalance, tail, column, load(imbalance, tail, column) + flow)
                store(imbalance, head, column, load(imbalance, head, column) - flow)
                for resource in range(links.resources):
                    used = spread(links.run_terms[run, USE + resource]) * flow
                    store(imbalance, nodes + resource, column, load(imbalance, nodes + resource, column) + used)
                place += WIDTH


@inlined
def served_price(links: Links, potential: Rows, column: int) -> float:
    """What a unit of the commodity pays if it is served. The multipliers of its limits must not be negative."""
    rise = np.float64(potential[links.destination[column], column]) - potential[links.origin[column], column]
    price = links.terms[column, COPIES] * rise + links.terms[column, OFFSET]
    for resource in range(links.resources):
        multiplier = potential[len(potential) - links.resources + resource, column]
        if multiplier > 0:
            price -= multiplier * links.terms[column, LIMIT + resource]
    return float(price)


@inlined
def clip_limit_prices(links: Links, potential: Rows) -> None:
    for row in range(len(potential) - links.resources, len(potential)):
        for column in range(len(links.origin)):
            has_limit = links.terms[column, LIMIT + row - len(potential) + links.resources] < np.inf
            potential[row, column] = max(potential[row, column], 0.0) if has_limit else 0.0


@inner
def add_supplies(links: Links, potential: Rows, imbalance: Rows) -> float:
    """The commodities' part of the subgradient and of the value. It follows the links' part."""
    value, nodes = 0.0, len(potential) - links.resources
    for column in range(len(links.origin)):
        price, penalty = served_price(links, potential, column), links.terms[column, PENALTY]
        served = links.terms[column, AMOUNT] * (price < penalty)
        value += links.terms[column, AMOUNT] * min(price, penalty)
        imbalance[links.destination[column], column] += served * links.terms[column, COPIES]
        imbalance[links.origin[column], column] -= served * links.terms[column, COPIES]
        for row in range(nodes, len(potential)):
            excess = imbalance[row, column] - served * min(links.terms[column, LIMIT + row - nodes], 1e20)
            is_free = links.terms[column, LIMIT + row - nodes] < np.inf and (potential[row, column] > 0 or excess > 0)
            imbalance[row, column] = excess if is_free else 0.0
    return value
