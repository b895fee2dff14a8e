"""Relaxes the rows that tie flow to facilities. What is left is a shortest path for each commodity.

A commodity pays a price for each facility on its path, which the facility earns. Capacities and side rows have
multipliers for each unit. A commodity holds only the arcs that its shortest paths have used so far. The ascent works on
those, and only a search of the whole graph, which also adds arcs, gives a bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.bounds.facilities.knapsacks import Count, keep_count
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.kernels.dijkstra import Search, pop, push
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.jit import inlined, inner, kernel

Small = NDArray[np.int32]
TAIL, HEAD, ROW, PRICE, ARC = range(5)
"""The columns of a table of arcs or pairs. ROW is twice the facility, plus 1 for a second direction."""
FAR = 1e30


class PricedGraph(NamedTuple):
    """The graph. Its arcs without a facility have one after the last, which is free and earns nothing.

    The commodities of a stream share their origin and their costs. `detour[s, a]` is what a unit on the arc costs the
    stream beyond its shortest paths. `entering[s]` has each node's arcs, from `first_in` on, by rising detour.
    `use` is what a unit on each arc adds to each side row that counts flow. Few arcs lead to a node of lower `rank`.
    """

    table: Small
    detour: Floats
    entering: Small
    first_in: Ints
    use: Floats
    rank: Ints


class HeldPairs(NamedTuple):
    """Commodity `k` holds the first `held[k]` arcs of `table[k]`, by the rank of their tails, at these costs.

    `unserved` is what it costs to have no path, beyond the shortest. `owner` has the facility of each multiplier, and
    `used[0]` their number. `is_cramped[0]` tells that a commodity had no room for a path.
    """

    table: Small
    cost: Floats
    held: Ints
    has_cycle: Mask
    origin: Ints
    destination: Ints
    demand: Floats
    stream: Ints
    unserved: Floats
    owner: Small
    used: Ints
    is_cramped: Mask


class FacilityTerms(NamedTuple):
    """The facilities, as in `FacilityRelaxation`. `base` is the cost of all shortest paths without any price."""

    first_size: Ints
    capacity: Floats
    size_cost: Floats
    opening: Floats
    limit: Floats
    most_open: Count
    base: float


class PriceScratch(NamedTuple):
    """`entry` is what any commodity pays to use a row's facility, and `toll` what each unit pays there.

    `own` has one commodity's prices by arc. `value` is what each facility adds if it is open, at its `size`.
    """

    entry: Floats
    toll: Floats
    own: Floats
    distance: Floats
    via: Ints
    search: Search
    reached: Ints
    value: Floats
    y: Floats
    size: Floats
    window: Ints


class PriceTerms(NamedTuple):
    """The multipliers are the side rows', the capacity rows', a zero for the arcs without a price, and the prices."""

    arcs: PricedGraph
    pairs: HeldPairs
    offers: FacilityTerms
    work: PriceScratch


@inlined
def _limits_cost(arcs: PricedGraph, price: Floats, arc: int) -> float:
    cost = 0.0
    for row in range(len(arcs.use)):
        cost += price[row] * arcs.use[row, arc]
    return cost


@inlined
def _held_path(terms: PriceTerms, price: Floats, k: int) -> float:
    """The length of the commodity's shortest path on the arcs that it holds. `work.via` leads back along it."""
    pairs, work = terms.pairs, terms.work
    table, cost, distance, demand = pairs.table[k], pairs.cost[k], work.distance, pairs.demand[k]
    for at in range(pairs.held[k]):
        distance[np.uint32(table[at, HEAD])] = FAR
    distance[pairs.destination[k]], work.via[pairs.destination[k]] = pairs.unserved[k], -1
    distance[pairs.origin[k]], goes_on = 0.0, True
    while goes_on:
        goes_on = False
        for at in range(pairs.held[k]):
            row, head = np.uint32(table[at, ROW]), np.uint32(table[at, HEAD])
            length = cost[at] + price[np.uint32(table[at, PRICE])] + work.entry[row] + demand * work.toll[row]
            if len(terms.arcs.use):
                length += demand * _limits_cost(terms.arcs, price, table[at, ARC])
            length += distance[np.uint32(table[at, TAIL])]
            is_nearer = length < distance[head]
            work.via[head] = at if is_nearer else work.via[head]
            distance[head] = min(length, distance[head])
            goes_on |= is_nearer
        goes_on &= pairs.has_cycle[k]
    return float(distance[pairs.destination[k]])


@inner
def _search(terms: PriceTerms, price: Floats, k: int, radius: float, is_whole: bool) -> int:
    """Dijkstra's method back from the destination, below the radius. Lists the nodes that it reached.

    Returns their number. It ends at the origin, unless it `is_whole`. `_forget` must follow.
    """
    arcs, pairs, work, search = terms.arcs, terms.pairs, terms.work, terms.work.search
    entering, detour, origin = arcs.entering[pairs.stream[k]], arcs.detour[pairs.stream[k]], pairs.origin[k]
    for at in range(pairs.held[k]):
        work.own[pairs.table[k, at, ARC]] = price[pairs.table[k, at, PRICE]]
    work.reached[0], search.distance[pairs.destination[k]] = pairs.destination[k], 0.0
    size, count = push(search, 0, 0.0, pairs.destination[k]), 1
    while size > 0 and search.heap_key[0] < radius:
        key, node = search.heap_key[0], search.heap_node[0]
        size = pop(search, size)
        if key > search.distance[node] or node == origin:
            continue
        for position in range(arcs.first_in[node], arcs.first_in[node + 1]):
            arc = entering[position]
            if key + pairs.demand[k] * detour[arc] >= radius:
                break
            tail, length = arcs.table[arc, TAIL], key + _length(terms, price, k, arc)
            if length < min(radius, search.distance[tail]):
                work.reached[count], count = tail, count + (search.distance[tail] == np.inf)
                search.distance[tail], search.via[tail], size = length, arc, push(search, size, length, tail)
                radius = length if tail == origin and not is_whole else radius
    return count


@inlined
def _length(terms: PriceTerms, price: Floats, k: int, arc: int) -> float:
    arcs, work, row = terms.arcs, terms.work, terms.arcs.table[arc, ROW]
    per_unit = arcs.detour[terms.pairs.stream[k], arc] + work.toll[row] + _limits_cost(arcs, price, arc)
    return float(terms.pairs.demand[k] * per_unit + work.entry[row] + work.own[arc])


@inner
def _forget(terms: PriceTerms, k: int, count: int) -> None:
    for at in range(terms.pairs.held[k]):
        terms.work.own[terms.pairs.table[k, at, ARC]] = 0.0
    for at in range(count):
        terms.work.search.distance[terms.work.reached[at]] = np.inf


@inner
def _hold(terms: PriceTerms, k: int, arc: int) -> None:
    arcs, pairs, table = terms.arcs, terms.pairs, terms.pairs.table[k]
    for at in range(pairs.held[k]):
        if table[at, ARC] == arc:
            return
    if pairs.held[k] == len(table) or pairs.used[0] == len(pairs.owner):
        pairs.is_cramped[0] = True
        return
    at, rank = pairs.held[k], arcs.rank[arcs.table[arc, TAIL]]
    while at > 0 and arcs.rank[table[at - 1, TAIL]] > rank:
        for column in range(5):
            table[at, column] = table[at - 1, column]
        pairs.cost[k, at], at = pairs.cost[k, at - 1], at - 1
    for column in range(5):
        table[at, column] = arcs.table[arc, column]
    if table[at, PRICE] < 0:
        table[at, PRICE], pairs.owner[pairs.used[0]] = pairs.used[0], table[at, ROW] >> 1
        pairs.used[0] += 1
    pairs.cost[k, at], pairs.held[k] = pairs.demand[k] * arcs.detour[pairs.stream[k], arc], pairs.held[k] + 1
    pairs.has_cycle[k] |= arcs.rank[table[at, HEAD]] <= rank


@inner
def _shortest(terms: PriceTerms, price: Floats, k: int) -> float:
    """The length of the commodity's shortest path in the whole graph. From then on it holds that path's arcs."""
    search, node, length = terms.work.search, terms.pairs.origin[k], _held_path(terms, price, k) * (1 - 1e-12)
    count = _search(terms, price, k, length, False)
    is_shorter, length = search.distance[node] < length, min(search.distance[node], length)
    _forget(terms, k, count)
    while is_shorter and node != terms.pairs.destination[k]:  # from the origin on, so that each tail can be reached
        _hold(terms, k, search.via[node])
        node = terms.arcs.table[search.via[node], HEAD]
    return float(length)


@inner
def _choose(terms: PriceTerms, status: Ints, price: Floats) -> float:
    """Sets the tolls, and opens the facilities that earn more than they cost. Returns all but the paths' lengths."""
    offers, work, rows, total = terms.offers, terms.work, len(terms.offers.limit), terms.offers.base * (1 - 1e-11)
    for facility in range(len(work.value)):
        work.value[facility] = 0.0
    for at in range(rows + len(work.toll), len(price)):
        work.value[np.uint32(terms.pairs.owner[at])] -= price[at] * (1 + 1e-11)
    for facility in range(len(status)):
        least, refund = np.inf, (price[rows + 2 * facility] + price[rows + 2 * facility + 1]) * (1 + 1e-11)
        for size in range(work.window[0, facility], work.window[1, facility] + 1):
            value = offers.size_cost[size] - refund * offers.capacity[size]
            if value < least:
                least, work.size[facility] = value, size
        for row in range(rows):
            least += price[row] * offers.opening[row, facility]
        work.value[facility] += least
    for row in range(2 * len(status)):
        work.entry[row], work.toll[row] = FAR * (status[row >> 1] == CLOSED), price[rows + row]
    total += keep_count(offers.most_open, status, work.value)
    for facility in range(len(status)):
        work.y[facility] = (status[facility] == OPEN) | ((status[facility] == FREE) & (work.value[facility] < 0))
        total += work.y[facility] * work.value[facility]
    for row in range(rows):
        total -= price[row] * offers.limit[row]
    return total


@inner
def evaluate(terms: PriceTerms, status: Ints, price: Floats, slope: Floats) -> float:
    """The value on the pairs that are held, which may be above the true one."""
    arcs, pairs, offers, work = terms
    total, rows = _choose(terms, status, price), len(offers.limit)
    for row in range(rows):
        slope[row] = -offers.limit[row]
        for facility in range(len(status)):
            slope[row] += offers.opening[row, facility] * work.y[facility]
    for row in range(len(work.toll)):
        slope[rows + row] = -work.y[row >> 1] * offers.capacity[int(work.size[row >> 1])]
    for at in range(rows + len(work.toll), len(price)):
        slope[at] = -work.y[np.uint32(pairs.owner[at])]
    for k in range(len(pairs.held)):
        total += _held_path(terms, price, k)
        node, table = pairs.destination[k], pairs.table[k]
        while node != pairs.origin[k] and work.via[node] >= 0:
            at = work.via[node]
            slope[table[at, PRICE]] += 1.0
            slope[rows + table[at, ROW]] += pairs.demand[k]
            for row in range(len(arcs.use)):
                slope[row] += pairs.demand[k] * arcs.use[row, table[at, ARC]]
            node = table[at, TAIL]
    return total


@kernel
def true_value(terms: PriceTerms, status: Ints, price: Floats) -> float:
    """The bound at these multipliers. `price` must have room for all that `pairs.owner` has."""
    total = _choose(terms, status, price[: terms.pairs.used[0]])
    for k in range(len(terms.pairs.held)):
        total += _shortest(terms, price, k)
    return total


@kernel
def insert(terms: PriceTerms, price: Floats, order: Ints, hops: Ints, path: Small) -> None:
    """Puts the commodities on their shortest paths in this order. The first on a facility pays its `work.entry`."""
    pairs, work = terms.pairs, terms.work
    for k in order:
        _shortest(terms, price, k)
        _held_path(terms, price, k)
        node, hops[k] = pairs.destination[k], 0
        while node != pairs.origin[k] and work.via[node] >= 0:
            at = work.via[node]
            path[k, hops[k]], hops[k], node = pairs.table[k, at, ARC], hops[k] + 1, pairs.table[k, at, TAIL]
            work.entry[pairs.table[k, at, ROW]] = work.entry[pairs.table[k, at, ROW] ^ 1] = 0.0
        for step in range(hops[k] // 2):
            path[k, step], path[k, hops[k] - 1 - step] = path[k, hops[k] - 1 - step], path[k, step]


@kernel
def near_pairs(terms: PriceTerms, price: Floats, slack: float, found: Ints) -> int:
    """Lists each commodity and arc on a path that adds less than the slack to the bound, with the arc's facility open.

    `true_value` must have been called for these multipliers. Returns their number, or -1 if `found` is too short.
    """
    arcs, pairs, work, behind, total = terms.arcs, terms.pairs, terms.work, terms.work.search.distance, 0
    for k in range(len(pairs.held)):
        radius, first = _shortest(terms, price, k) * (1 + 1e-9) + slack, total
        count, before = _search(terms, price, k, radius, True), work.distance
        for node in work.reached[:count]:
            before[node] = FAR * (node != pairs.origin[k])
            for position in range(arcs.first_in[node], arcs.first_in[node + 1] * (node != pairs.origin[k])):
                arc = arcs.entering[pairs.stream[k], position]
                if behind[node] + pairs.demand[k] * arcs.detour[pairs.stream[k], arc] >= radius:
                    break
                if behind[node] + _length(terms, price, k, arc) < radius and total < len(found):
                    found[total, 1], total = arc, total + 1
        is_full, goes_on = total == len(found), True
        while goes_on:
            goes_on = False
            for at in range(total - 1, first - 1, -1):
                tail, head = arcs.table[found[at, 1], TAIL], arcs.table[found[at, 1], HEAD]
                length = before[tail] + _length(terms, price, k, found[at, 1])
                before[head], goes_on = min(before[head], length), goes_on or length < before[head]
        listed, total = total, first
        for at in range(first, listed):
            arc = found[at, 1]
            length = before[arcs.table[arc, TAIL]] + _length(terms, price, k, arc) + behind[arcs.table[arc, HEAD]]
            facility = arcs.table[arc, ROW] >> 1
            if length + max(work.value[facility], 0.0) * (1 - work.y[facility]) < radius:
                found[total, 0], found[total, 1], total = k, arc, total + 1
        _forget(terms, k, count)
        if is_full:
            return -1
    return total
