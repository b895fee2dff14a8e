"""Relaxes the rows that tie a commodity to a slot's vehicles, or to a link. It pays a price for each, which they earn.

What is left is a shortest path on each commodity's graph of slots, and a knapsack for each facility.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.bounds.facilities.knapsacks import fill
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inlined, inner
from netdesign.kernels.ladders import Ladders, next_size
from netdesign.kernels.tolerances import FITS

TAIL, HEAD, ROOM_PRICE, LINK_PRICE = range(4)
"""The columns of `Edges.table`."""
FROM, TO, PAIR, SIGN = range(4)
"""The columns of `Returns.table`: an arc's two sites, its link's multiplier if it is two-way, and its sign in that."""
FAR = 1e30


class Edges(NamedTuple):
    """Commodity `k` has the edges from `first[k]` and the places from `first_place[k]` on."""

    table: NDArray[np.uint32]
    cost: Floats
    first: Ints
    first_place: Ints


class Offers(NamedTuple):
    """Facility `f` earns the prices from `first[f]` on, and has the sizes of its `ladder`, from the `least` cost up.

    `arc` is that of its vehicles, or one past the last. A price's commodity has a `weight`, and `needs` so much room.
    """

    first: Ints
    ladder: Ints
    least: Floats
    arc: Ints
    weight: Floats
    needs: Floats
    ladders: Ladders


class Returns(NamedTuple):
    """What makes a vehicle come back: the directions of a two-way link share its cost, and each site has a price.

    An arc's vehicles cost from `cheapest` to `dearest`. Along an arc in the balance, a site's price rises by at most
    the `cheapest`, or an empty run would pay.
    """

    table: Ints
    cheapest: Floats
    dearest: Floats
    balanced: Ints


class SlotScratch(NamedTuple):
    """`y` tells the facilities that are open. `factor` is on each arc's vehicles' cost, and `spent` is that cost."""

    distance: Floats
    via: Ints
    gain: Floats
    items: Ints
    factor: Floats
    spent: Floats
    y: Floats
    size: Floats


class SlotTerms(NamedTuple):
    """The multipliers are the `signed` ones of the sites and the two-way links, a zero, and the prices."""

    edges: Edges
    offers: Offers
    returns: Returns
    work: SlotScratch
    signed: int


@inner
def _set_factors(terms: SlotTerms, price: Floats) -> None:
    """First moves the signed multipliers into the range in which they are valid."""
    returns, table, goes_on = terms.returns, terms.returns.table, True
    while goes_on:
        goes_on = False
        for arc in returns.balanced:
            if price[table[arc, TO]] > price[table[arc, FROM]] + returns.cheapest[arc]:
                price[table[arc, TO]], goes_on = price[table[arc, FROM]] + returns.cheapest[arc], True
    for arc in range(len(table)):
        terms.work.factor[arc], terms.work.spent[arc] = 1.0, 0.0
        if table[arc, SIGN]:
            price[table[arc, PAIR]] = min(
                max(price[table[arc, PAIR]], -0.5 * returns.dearest[arc]), 0.5 * returns.dearest[arc]
            )
            terms.work.factor[arc] = 0.5 + table[arc, SIGN] * price[table[arc, PAIR]] / returns.dearest[arc]
    for arc in returns.balanced:
        rise = price[table[arc, FROM]] - price[table[arc, TO]]
        terms.work.factor[arc] = max(1 + rise / (returns.dearest[arc] if rise >= 0 else returns.cheapest[arc]), 0.0)


@inlined
def _knapsack(terms: SlotTerms, price: Floats, facility: int, room: float) -> tuple[float, int, float]:
    """The most that this room earns, and how many of `work.items` it takes, with a share of the next."""
    offers, work, count = terms.offers, terms.work, 0
    for at in range(offers.first[facility], offers.first[facility + 1]):
        if price[at] > 0 and offers.needs[at] <= room:
            work.items[count], work.gain[at], count = at, price[at] / offers.weight[at], count + 1
    earned, taken, share, _ = fill(work.gain, offers.weight, work.items, count, room)
    return earned, taken, share


@inner
def _facility_value(terms: SlotTerms, price: Floats, slope: Floats, facility: int, earned: float) -> float:
    """Opens the size that gains most, if any does."""
    offers, work, weight = terms.offers, terms.work, 0.0
    for at in range(offers.first[facility], offers.first[facility + 1]):
        weight += offers.weight[at] * (price[at] > 0)
    factor, best, best_room, best_cost, room = work.factor[offers.arc[facility]], 0.0, 0.0, 0.0, 0.0
    while room * FITS < weight:
        size = next_size(offers.ladders, offers.ladder[facility], room)
        if size.cost == np.inf or factor * size.cost - earned >= best:
            break
        room = size.capacity
        value = factor * size.cost - (
            earned if room * FITS >= weight else _knapsack(terms, price, facility, room * FITS)[0]
        )
        if value < best:
            best, best_room, best_cost = value, room * FITS, size.cost
    if best_room >= weight:
        for at in range(offers.first[facility], offers.first[facility + 1]):
            slope[at] = -1.0 * (price[at] > 0)
    elif best_room > 0:
        _, taken, share = _knapsack(terms, price, facility, best_room)
        for position in range(taken + (share > 0)):
            slope[work.items[position]] = -1.0 if position < taken else -share
    work.y[facility] = best < 0
    work.spent[offers.arc[facility]] += best_cost
    return best


@inlined
def _shortest(terms: SlotTerms, price: Floats, slope: Floats, k: int) -> float:
    edges, table, distance, via = terms.edges, terms.edges.table, terms.work.distance, terms.work.via
    sink, goes_on = edges.first_place[k + 1] - edges.first_place[k] - 1, True
    for place in range(sink + 1):
        distance[place] = FAR
    distance[0] = 0.0
    while goes_on:
        goes_on = False
        for at in range(np.uint32(edges.first[k]), np.uint32(edges.first[k + 1])):
            head = table[at, HEAD]
            length = (
                distance[table[at, TAIL]] + edges.cost[at] + price[table[at, ROOM_PRICE]] + price[table[at, LINK_PRICE]]
            )
            if length < distance[head]:
                distance[head], via[head] = length, at
                goes_on |= head < table[at, TAIL]
    place = sink if distance[sink] < FAR else 0
    while place > 0:
        slope[table[via[place], ROOM_PRICE]] += 1.0
        slope[table[via[place], LINK_PRICE]] += 1.0
        place = int(table[via[place], TAIL])
    return float(distance[sink])


@inner
def evaluate(terms: SlotTerms, status: Ints, price: Floats, slope: Floats) -> float:
    offers, returns, work, total = terms.offers, terms.returns, terms.work, 0.0
    _set_factors(terms, price)
    for at in range(len(slope)):
        slope[at] = 0.0
    for facility in range(len(offers.ladder)):
        earned, work.y[facility] = 0.0, 0.0
        for at in range(np.uint32(offers.first[facility]), np.uint32(offers.first[facility + 1])):
            earned += price[at]
        if earned > offers.least[facility] * work.factor[offers.arc[facility]]:
            total += _facility_value(terms, price, slope, facility, earned)
    for k in range(len(terms.edges.first) - 1):
        total += _shortest(terms, price, slope, k)
    for arc in range(len(returns.table)):
        slope[returns.table[arc, PAIR]] += returns.table[arc, SIGN] * work.spent[arc] / returns.dearest[arc]
    for arc in returns.balanced:
        slope[returns.table[arc, FROM]] += work.spent[arc] / returns.dearest[arc]
        slope[returns.table[arc, TO]] -= work.spent[arc] / returns.dearest[arc]
    slope[terms.signed] = 0.0
    return total * (1 - 1e-9)
