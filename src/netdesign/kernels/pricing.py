"""The pricing step of column generation."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.dijkstra import PathTable, Search, shortest_path, trace
from netdesign.kernels.graph import Floats, Graph, Ints, cost_row, fits
from netdesign.kernels.jit import kernel


class Prices(NamedTuple):
    """`toll` is charged per unit of flow, and `inf` closes an arc.

    Commodity `k` also pays `fee[i]` once on the arc `fee_arc[i]`, for `i` from `first_fee[k]` to
    `first_fee[k + 1]`. Paths that cost `limit[k]` or more are of no interest.
    """

    toll: Floats
    first_fee: Ints
    fee_arc: Ints
    fee: Floats
    limit: Floats


@kernel
def price(graph: Graph, prices: Prices, search: Search, table: PathTable, cost: Floats) -> None:
    """Each commodity's cheapest path and its cost; no arcs and the limit where none is below it."""
    length = np.empty(len(graph.tail))
    for commodity in range(len(graph.demand)):
        costs, demand = graph.unit_cost[cost_row(graph, commodity)], graph.demand[commodity]
        for arc in range(len(length)):
            length[arc] = demand * (costs[arc] + prices.toll[arc]) if fits(graph, commodity, arc) else np.inf
        for entry in range(prices.first_fee[commodity], prices.first_fee[commodity + 1]):
            length[prices.fee_arc[entry]] += prices.fee[entry]
        cost[commodity] = shortest_path(graph, length, commodity, prices.limit[commodity], search)
        found = cost[commodity] < prices.limit[commodity]
        table.hops[commodity] = trace(graph, commodity, search, table.arcs[commodity]) if found else 0
