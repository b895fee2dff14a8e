"""Pricing within the limits on a route's hops and time."""

import numpy as np

from netdesign.kernels.dijkstra import PathTable, Search, shortest_path, trace
from netdesign.kernels.graph import Floats, Graph
from netdesign.kernels.jit import kernel
from netdesign.kernels.pricing import Prices, set_lengths
from netdesign.kernels.rules import Labels, Rules, keeps_limits, limited_path


@kernel
def price_within_limits(
    graph: Graph, rules: Rules, prices: Prices, labels: Labels, search: Search, table: PathTable, cost: Floats
) -> None:
    """As `price`. A search that runs out of labels gives no path, and a cost that none is below."""
    length = np.empty(len(graph.tail))
    for commodity in range(len(graph.demand)):
        set_lengths(graph, prices, commodity, length)
        limit = prices.limit[commodity]
        cost[commodity] = shortest_path(graph, length, commodity, limit, search)
        found = cost[commodity] < limit
        if found and not keeps_limits(graph, rules, commodity, search):
            found, cost[commodity] = limited_path(graph, rules, length, commodity, limit, labels, search)
        table.hops[commodity] = trace(graph, commodity, search, table.arcs[commodity]) if found else 0
