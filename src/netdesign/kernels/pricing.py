"""The pricing step of column generation."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.dijkstra import PathTable, Search, grow_tree, shortest_path, trace
from netdesign.kernels.graph import Floats, Graph, Ints, Mask, cost_row, fits
from netdesign.kernels.jit import inlined, kernel

COMMODITIES_FOR_TREES, FEW_COMMODITIES = 2, 500
"""Trees pay from so many commodities for each node on, beyond the few that are quick in any case."""
MANY_PAIRS, FROM_ONE_ORIGIN = 1e6, 40
"""They also pay with so many pairs of a commodity and an arc, and so many commodities for each origin."""


class Prices(NamedTuple):
    """`multiplier` is the capacity's dual value per unit of flow; `inf` closes an arc.

    Commodity `k` also pays `forcing_dual[i]` on the arc `forcing_arc[i]`, for `i` from `first_forcing[k]` to
    `first_forcing[k + 1]`. Paths that cost `limit[k]` or more are not wanted.
    """

    multiplier: Floats
    first_forcing: Ints
    forcing_arc: Ints
    forcing_dual: Floats
    limit: Floats


@inlined
def set_lengths(graph: Graph, prices: Prices, commodity: int, length: Floats) -> None:
    costs, demand = graph.unit_cost[cost_row(graph, commodity)], graph.demand[commodity]
    for arc in range(len(length)):
        length[arc] = demand * (costs[arc] + prices.multiplier[arc]) if fits(graph, commodity, arc) else np.inf
    for entry in range(prices.first_forcing[commodity], prices.first_forcing[commodity + 1]):
        length[prices.forcing_arc[entry]] += prices.forcing_dual[entry]


@kernel
def price_each(graph: Graph, prices: Prices, commodities: Ints, search: Search, table: PathTable, cost: Floats) -> None:
    """Each of these commodities' cheapest path and its cost; no arcs and the limit where none is below it."""
    length = np.empty(len(graph.tail))
    for commodity in commodities:
        set_lengths(graph, prices, commodity, length)
        cost[commodity] = shortest_path(graph, length, commodity, prices.limit[commodity], search)
        found = cost[commodity] < prices.limit[commodity]
        table.hops[commodity] = trace(graph, commodity, search, table.arcs[commodity]) if found else 0


@kernel
def _price_by_trees(graph: Graph, prices: Prices, order: Ints, search: Search, table: PathTable, cost: Floats) -> Mask:
    """Prices from one tree of shortest paths for each origin. Returns the commodities that their tree does not suit."""
    length = np.where(graph.capacity > 0, graph.unit_cost[0] + prices.multiplier, np.inf)
    is_left, origin = np.zeros(len(order), np.bool_), -1
    for commodity in order:
        if graph.origin[commodity] != origin:
            origin = graph.origin[commodity]
            grow_tree(graph, length, origin, -1, np.inf, search)
        cost[commodity] = min(
            graph.demand[commodity] * search.distance[graph.destination[commodity]], prices.limit[commodity]
        )
        found = cost[commodity] < prices.limit[commodity]
        table.hops[commodity] = trace(graph, commodity, search, table.arcs[commodity]) if found else 0
        is_left[commodity] = found and prices.first_forcing[commodity] < prices.first_forcing[commodity + 1]
        for hop in range(table.hops[commodity]):
            is_left[commodity] |= not fits(graph, commodity, table.arcs[commodity, hop])
    return is_left


def price(graph: Graph, prices: Prices, search: Search, table: PathTable, cost: Floats) -> None:
    """Each commodity's cheapest path and its cost; no arcs and the limit where none is below it."""
    left = np.arange(len(graph.demand))
    is_many = len(left) >= COMMODITIES_FOR_TREES * len(graph.first_out) + FEW_COMMODITIES
    is_wide = len(left) * len(graph.tail) >= MANY_PAIRS and len(np.unique(graph.origin)) * FROM_ONE_ORIGIN <= len(left)
    if len(graph.unit_cost) == 1 and (is_many or is_wide):
        left = np.flatnonzero(_price_by_trees(graph, prices, np.argsort(graph.origin), search, table, cost))
    price_each(graph, prices, left, search, table, cost)


def load_tree_pricing(graph: Graph, search: Search, table: PathTable) -> None:
    """Calls the kernel that only large networks reach, so that it is not compiled during a run."""
    prices, count = plain_prices(graph, np.zeros(len(graph.tail))), len(graph.demand)
    _price_by_trees(graph, prices, np.arange(count), search, table, np.zeros(count))


def plain_prices(graph: Graph, multiplier: Floats) -> Prices:
    """Capacity multipliers alone, without forcing rows."""
    count = len(graph.demand)
    return Prices(multiplier, np.zeros(count + 1, np.int64), np.zeros(0, np.int64), np.zeros(0), np.full(count, np.inf))


def cheapest_paths(graph: Graph, multiplier: Floats, search: Search, table: PathTable) -> Floats:
    """Returns each commodity's cost under these multipliers."""
    cost = np.zeros(len(graph.demand))
    price(graph, plain_prices(graph, multiplier), search, table, cost)
    return cost
