"""A greedy rerouting after a failure. Where it serves all, no LP is needed."""

import numpy as np

from netdesign.kernels.dijkstra import Search, shortest_path
from netdesign.kernels.graph import Floats, Graph, Ints, Mask, cost_row
from netdesign.kernels.jit import kernel

MOST_PATHS, CRUMB = 30, 1e-9


@kernel
def greedy_paths(
    graph: Graph, spare: Floats, commodities: Ints, amounts: Floats, is_single: Mask, search: Search
) -> tuple[Ints, Ints, Ints, Floats]:
    """Sends each amount along the shortest paths that have capacity to `spare`, by row, as far as it fits.

    Returns the paths' commodities, hops, arcs from the destination backwards, and flows.
    """
    length, is_stale = np.empty(len(spare)), True
    owners, hops, arcs, flows = [0][:0], [0][:0], [0][:0], [0.0][:0]
    for position, commodity in enumerate(commodities):
        left, costs = amounts[position], graph.unit_cost[cost_row(graph, commodity)]
        for _ in range(MOST_PATHS):
            least = left * (1 - CRUMB) if is_single[commodity] else CRUMB
            for arc in range(len(length) if is_stale or is_single[commodity] else 0):
                length[arc] = 1.0 + costs[arc] if spare[graph.row[arc]] >= least else np.inf
            is_stale = is_single[commodity] or len(graph.unit_cost) > 1
            if shortest_path(graph, length, commodity, np.inf, search) == np.inf:
                break
            sent, node = left, graph.destination[commodity]
            while node != graph.origin[commodity]:
                sent, node = min(sent, spare[graph.row[search.via[node]]]), graph.tail[search.via[node]]
            left, node, first = left - sent, graph.destination[commodity], len(arcs)
            while node != graph.origin[commodity]:
                arcs.append(search.via[node])
                row, node = graph.row[search.via[node]], graph.tail[search.via[node]]
                spare[row] -= sent
                is_stale |= spare[row] < CRUMB
            owners.append(commodity)
            hops.append(len(arcs) - first)
            flows.append(sent)
            if left <= CRUMB * amounts[position]:
                break
    return np.array(owners), np.array(hops), np.array(arcs), np.array(flows)
