"""Builds the links' ladders, and buys the cheapest modules for given loads."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.ladders import Ladders, find_levels
from netdesign.network.modules import ModuleChoice

MOST_LEVELS, PERIODS = 512, 24
"""A ladder is thinned to so many levels, and repeats after so many of its best module."""


class Sizes(NamedTuple):
    """`counts` has a row for each level, with the link's modules in its first columns. `repeated` is one, or -1.

    A link's ladder `is_exact` if no level that is worth buying is missing below its top.
    """

    ladders: Ladders
    counts: Floats
    repeated: Ints
    is_exact: Mask

    def first_size(self, links: Ints) -> tuple[float, float]:
        """The mean capacity and cost of the smallest purchase on these links; 1 in place of 0."""
        if not len(links):
            return 1.0, 1.0
        ladders = self.ladders
        level = np.minimum(ladders.first[links] + 1, ladders.first[links + 1] - 1)
        return float(ladders.capacity[level].mean()) or 1.0, float(ladders.cost[level].mean()) or 1.0

    def counts_for(self, links: Ints, load: Floats) -> Floats | None:
        """A row of `counts` for each of these loads on the link beside it, or None if one is too large."""
        ladders, level, repeats = self.ladders, np.zeros(len(load), np.int64), np.zeros(len(load))
        find_levels(ladders, links, load, level, repeats)
        if (level == ladders.first[links + 1]).any():
            return None
        chosen, linear = self.counts[level], np.flatnonzero(level > ladders.linear_from[links])
        low, high = level[linear] - 1, level[linear]
        share = np.minimum(
            (load[linear] - ladders.capacity[low]) / (ladders.capacity[high] - ladders.capacity[low]), 1.0
        )
        chosen[linear] = self.counts[low] + share[:, None] * (self.counts[high] - self.counts[low])
        chosen[repeats > 0, self.repeated[links[repeats > 0]]] += repeats[repeats > 0]
        return np.asarray(chosen)

    def buy(self, facilities: Facilities, load: Floats) -> Floats | None:
        """The count of each module for these loads on the links, or None if one is too large."""
        chosen, owner = self.counts_for(np.arange(len(load)), load), facilities.owner
        return None if chosen is None else chosen[owner, np.arange(len(owner)) - np.searchsorted(owner, owner)]


def _efficient(counts: Floats, size: Floats, cost: Floats, enough: float) -> Floats:
    """The rows that no other beats in both capacity and cost, by ascending capacity, up to the first that is enough."""
    capacity, price = np.minimum(counts @ size, enough), counts @ cost
    order = np.lexsort((-capacity, price))
    order = order[capacity[order] > np.maximum.accumulate(np.append(-1.0, capacity[order]))[:-1] * (1 + 1e-12)]
    return np.asarray(counts[order])


def _whole_levels(size: Floats, cost: Floats, most: Floats, enough: float) -> tuple[Floats, int, bool]:
    """The levels, by a bounded knapsack; the module that repeats above them, or -1; and whether none is lost."""
    unlimited = np.flatnonzero(size * most >= enough)
    repeated = int(unlimited[np.lexsort((size[unlimited], (cost / size)[unlimited]))[0]]) if len(unlimited) else -1
    if repeated >= 0:
        better = cost * size[repeated] < cost[repeated] * size
        horizon = PERIODS * size[repeated] + (size * most)[better].sum()
        enough, repeated = (horizon, repeated) if horizon < enough and cost[repeated] > 0 else (enough, -1)
    counts, is_exact = np.zeros((1, len(size))), True
    for kind in range(len(size)):
        left, batch = min(most[kind], math.ceil(enough / size[kind])), 1.0
        while left > 0:  # batches of 1, 2, 4, ... make up every count
            more = counts.copy()
            more[:, kind] += min(batch, left)
            counts, left, batch = _efficient(np.vstack([counts, more]), size, cost, enough), left - batch, 2 * batch
            if len(counts) > MOST_LEVELS:
                counts, is_exact = counts[np.linspace(0, len(counts) - 1, MOST_LEVELS).astype(int)], False
    return counts, repeated, is_exact


def _levels(
    choice: int, size: Floats, cost: Floats, most: Floats, enough: float, is_tied: bool
) -> tuple[Floats, int, bool]:
    """The modules of each level of an open link. Where it is tied to other periods, any one size may be the best."""
    if is_tied and choice == ModuleChoice.ONE:
        return np.vstack([np.zeros(len(size)), np.eye(len(size))[np.lexsort((cost, size))]]), -1, True
    if len(size) == 0 or enough <= 0:
        return np.zeros((1, len(size))), -1, True
    none = np.zeros((1, len(size)))
    if choice == ModuleChoice.ONE:
        return _efficient(np.vstack([none, np.eye(len(size))]), size, cost, enough), -1, True
    if choice == ModuleChoice.FRACTIONAL:
        return np.cumsum(np.vstack([none, np.diag(most)[np.argsort(cost / size, kind="stable")]]), axis=0), -1, False
    return _whole_levels(size, cost, most, enough)


def make_sizes(
    facilities: Facilities,
    fixed_cost: Floats,
    must_open: Mask,
    may_open: Mask,
    total_demand: float,
    is_vehicle: Mask,
    is_tied: Mask,
) -> Sizes:
    """`fixed_cost` is that of each whole link."""
    links, starts = facilities.link_count, np.searchsorted(facilities.owner, np.arange(facilities.link_count + 1))
    width, known = int(np.diff(starts).max(initial=0)), {}
    levels, is_exact = list[Floats](), np.ones(links, bool)
    repeated, linear_from = np.full(links, -1), np.full(links, 2**62)
    must_open, modular = must_open[:links], np.flatnonzero(facilities.is_modular)
    sized = set(facilities.sized.tolist())
    for link in modular.tolist():
        own, base, choice = slice(starts[link], starts[link + 1]), facilities.base[link], facilities.choice[link]
        size, cost, most = facilities.size[own], facilities.cost[own], facilities.most[own]
        # Links whose costs differ only by a factor have the same levels.
        enough = max(total_demand - base, size.min()) if link in sized else total_demand - base
        relative_cost = np.round(cost / (cost.max(initial=0) or 1.0), 12)
        if (
            key := (choice, is_tied[link], enough, size.tobytes(), most.tobytes(), relative_cost.tobytes())
        ) not in known:
            known[key] = _levels(choice, size, cost, most, enough, is_tied[link])
        counts, kind, is_exact[link] = known[key]
        counts = counts[counts.any(axis=1)] if link in sized else counts
        is_linear = choice == ModuleChoice.FRACTIONAL
        rows = np.zeros((len(counts), 3 + width))
        rows[:, 0], rows[:, 1] = base + counts @ size, fixed_cost[link] + counts @ cost
        rows[:, 2], rows[:, 3 : 3 + len(size)] = counts.sum(axis=1) * is_vehicle[link], counts
        levels.append(rows if must_open[link] else rows[((rows[:, 0] > 0) | is_linear) & may_open[link]])
        repeated[link] = kind
    is_plain = ~facilities.is_modular & (must_open | ((facilities.base > 0) & may_open[:links]))
    open_levels = is_plain.astype(np.int64)
    open_levels[modular] = [len(rows) for rows in levels]
    first = np.append(0, np.cumsum(open_levels + ~must_open))
    table, first_open = np.zeros((first[-1], 3 + width)), first[:-1] + ~must_open
    table[first_open[is_plain], :3] = np.column_stack([facilities.base, fixed_cost, is_vehicle])[is_plain]
    for link, rows in zip(modular.tolist(), levels, strict=True):
        table[first_open[link] : first[link + 1]] = rows
    linear = modular[facilities.choice[modular] == ModuleChoice.FRACTIONAL]
    linear_from[linear] = first_open[linear]
    module = np.where(repeated >= 0, starts[:-1] + repeated, -1)
    period, period_cost = (np.append(values, 0.0)[module] for values in (facilities.size, facilities.cost))
    ladders = Ladders(
        first, table[:, 0].copy(), table[:, 1].copy(), table[:, 2].copy(), period, period_cost, linear_from
    )
    return Sizes(ladders, table[:, 3:], repeated, is_exact)


VEHICLES, OWN_CAPACITY, OPENING = range(3)


def make_vehicle_sizes(facilities: Facilities, has_vehicles: Mask, fixed_cost: Floats, total_demand: float) -> Sizes:
    """A timetable has three ladders for each link, in three blocks.

    They are for one departure's VEHICLES, for its OWN_CAPACITY with a hub's sizes, and for its OPENING.
    """
    links, none = facilities.link_count, np.zeros(facilities.link_count)
    every, is_open = np.arange(3 * links), np.ones(3 * links, bool)
    parts = replace(
        facilities,
        link=every,
        other=every,
        base=np.concatenate([none, facilities.base, none + total_demand]),
        choice=np.tile(facilities.choice, 3),
        owner=facilities.owner + links * ~has_vehicles[facilities.owner],
        sized=every[:0],
    )
    costs = np.concatenate([none, none, fixed_cost])
    return make_sizes(parts, costs, ~is_open, is_open, total_demand, every < links, ~is_open)
