"""The pricing step of column generation."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.dijkstra import PathTable, Search, shortest_path, trace
from netdesign.kernels.graph import Floats, Graph, Ints, cost_row, fits
from netdesign.kernels.jit import inlined, kernel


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
def price(graph: Graph, prices: Prices, search: Search, table: PathTable, cost: Floats) -> None:
    """Each commodity's cheapest path and its cost; no arcs and the limit where none is below it."""
    length = np.empty(len(graph.tail))
    for commodity in range(len(graph.demand)):
        set_lengths(graph, prices, commodity, length)
        cost[commodity] = shortest_path(graph, length, commodity, prices.limit[commodity], search)
        found = cost[commodity] < prices.limit[commodity]
        table.hops[commodity] = trace(graph, commodity, search, table.arcs[commodity]) if found else 0


def plain_prices(graph: Graph, multiplier: Floats) -> Prices:
    """Capacity multipliers alone, without forcing rows."""
    count = len(graph.demand)
    return Prices(multiplier, np.zeros(count + 1, np.int64), np.zeros(0, np.int64), np.zeros(0), np.full(count, np.inf))


def cheapest_paths(graph: Graph, multiplier: Floats, search: Search, table: PathTable) -> Floats:
    """Returns each commodity's cost under these multipliers."""
    cost = np.zeros(len(graph.demand))
    price(graph, plain_prices(graph, multiplier), search, table, cost)
    return cost
