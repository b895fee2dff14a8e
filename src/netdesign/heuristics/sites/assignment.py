"""Annealing for customers that take one site each: shifts and swaps, with overloads at a price that adapts."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.acceptance import Cooling, below, temperature_after
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inlined, kernel

PERIOD, FIRST_LEVEL, GROWTH, FALL = 6, 12.0, 6.0, 0.95
"""A unit of overload costs the site's rent and a level of temperatures, which changes after so many moves a customer.

While there is an overload, the level grows by so many powers of e over the whole cooling. Else it falls by that factor.
"""
SITE_RISE, SITE_FADE = 1.035, 0.97
"""A site that stays overloaded gets a factor of its own. If nothing has fitted by the end, none fades any more."""


class Offer(NamedTuple):
    """`cost` is by customer and site, and `near` has each customer's best sites. A site's sizes ascend in its row."""

    cost: Floats
    near: Ints
    weight: Floats
    capacity: Floats
    size_cost: Floats


@inlined
def _site_cost(offer: Offer, price: Floats, site: int, load: float) -> float:
    size, last = 0, offer.capacity.shape[1] - 1
    while size < last and offer.capacity[site, size] < load:
        size += 1
    return float(offer.size_cost[site, size] + price[site] * max(load - offer.capacity[site, last], 0.0))


@inlined
def _move(members: Ints, count: Ints, place: Ints, site_of: Ints, customer: int, site: int) -> None:
    old = site_of[customer]
    count[old] -= 1
    members[old, place[customer]] = last = members[old, count[old]]
    place[last] = place[customer]
    members[site, count[site]], place[customer], site_of[customer] = customer, count[site], site
    count[site] += 1


@kernel
def anneal(offer: Offer, site_of: Ints, rent: Floats, best: Ints, cooling: Cooling) -> float:
    """Goes on from `site_of`. Returns the least cost without an overload, and leaves that assignment in `best`."""
    np.random.seed(cooling.seed)
    cost, weight, (customers, sites) = offer.cost, offer.weight, offer.cost.shape
    members, count, place = (
        np.zeros((sites, customers + 1), np.int64),
        np.zeros(sites, np.int64),
        np.zeros(customers, np.int64),
    )
    load, most, total, least = np.zeros(sites), offer.capacity[:, -1].copy(), 0.0, np.inf
    for customer in range(customers):
        site = site_of[customer]
        members[site, count[site]], place[customer] = customer, count[site]
        count[site], load[site], total = count[site] + 1, load[site] + weight[customer], total + cost[customer, site]
    overloaded, free, one = (load > most).sum(), np.zeros(sites), 0
    for site in range(sites):
        total += _site_cost(offer, free, site, load[site])
    extra, level = np.ones(sites), FIRST_LEVEL / weight.mean()
    price = rent + level * cooling.hot
    growth = 1 + min(GROWTH * PERIOD * customers / cooling.work, 0.02)
    for done in range(0, 2 * cooling.work + 200 * PERIOD * customers, PERIOD * customers):
        temperature, was_feasible, is_late = (
            temperature_after(cooling, min(done, cooling.work)),
            False,
            done > cooling.work,
        )
        if is_late and least < np.inf:
            break
        for _ in range(PERIOD * customers):
            if overloaded == 0:
                was_feasible = True
                if total < least - 1e-9:
                    least, best[:] = total, site_of
            one, draw = one + 1 if one + 1 < customers else 0, np.random.random()
            start, pick = site_of[one], draw * draw * offer.near.shape[1]
            end = offer.near[one, int(pick)]
            if end == start:
                continue
            change, moved, other = (
                cost[one, end] - cost[one, start],
                weight[one],
                int((pick % 1) * 997 % 1 * (1.15 * count[end] + 1)),
            )
            if other < count[end]:
                other = members[end, other]
                change, moved = change + cost[other, start] - cost[other, end], moved - weight[other]
            else:
                other = -1
            rise = (
                change
                + _site_cost(offer, price, start, load[start] - moved)
                - _site_cost(offer, price, start, load[start])
            )
            rise += _site_cost(offer, price, end, load[end] + moved) - _site_cost(offer, price, end, load[end])
            if not (rise <= 0 or (rise < 9 * temperature and rise < temperature * np.random.exponential())):
                continue
            total += change
            for site, more in ((start, -moved), (end, moved)):
                total += _site_cost(offer, free, site, load[site] + more) - _site_cost(offer, free, site, load[site])
                overloaded += int(load[site] + more > most[site]) - int(load[site] > most[site])
                load[site] += more
            _move(members, count, place, site_of, one, end)
            if other >= 0:
                _move(members, count, place, site_of, other, start)
        for site in range(sites):
            extra[site] = (
                extra[site] * SITE_RISE
                if load[site] > most[site]
                else 1 + (extra[site] - 1) * (1.0 if is_late else SITE_FADE)
            )
            price[site] = rent[site] + level * temperature * extra[site]
        level = level * FALL if was_feasible else min(level * growth, 1e3)
        one = below(customers)
    return least
