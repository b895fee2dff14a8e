"""Pricing within the limits on a route's hops and time."""

import numpy as np

from netdesign.kernels.dijkstra import PathTable, Search, trace
from netdesign.kernels.graph import Floats, Graph
from netdesign.kernels.jit import kernel
from netdesign.kernels.pricing import Prices, set_lengths
from netdesign.kernels.rules import HOPS, TIME, Labels, Rules, limited_path, reach_of


@kernel
def price_within_limits(
    graph: Graph, rules: Rules, prices: Prices, labels: Labels, search: Search, table: PathTable, cost: Floats
) -> None:
    """After `price`, replace each path that breaks its commodity's limits.

    A search that runs out of labels gives no path, and a cost that none is below.
    """
    length = np.empty(len(graph.tail))
    for commodity in range(len(graph.demand)):
        hops = time = 0.0
        for hop in range(table.hops[commodity] - 1, -1, -1):
            arc = table.arcs[commodity, hop]
            hops, time = hops + rules.use[arc, HOPS], time + rules.use[arc, TIME]
        if hops > rules.most[commodity, HOPS] or time > rules.most[commodity, TIME]:
            set_lengths(graph, prices, commodity, length)
            limit, reach = prices.limit[commodity], reach_of(rules, commodity, True, False)
            found, cost[commodity] = limited_path(graph, rules, length, commodity, reach, limit, labels, search)
            table.hops[commodity] = trace(graph, commodity, search, table.arcs[commodity]) if found else 0
