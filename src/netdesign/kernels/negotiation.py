"""Single paths within the capacities, by negotiated congestion: an arc gets dearer while it is overloaded."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.dijkstra import PathTable, Search, add_load, shortest_path, trace
from netdesign.kernels.graph import Floats, Graph, Ints, cost_row, fits
from netdesign.kernels.jit import inner, kernel
from netdesign.kernels.tolerances import ROUNDING


class Congestion(NamedTuple):
    """Each arc has its flow, what its first user pays, and the number of rounds that ended with it overloaded."""

    load: Floats
    opening_cost: Floats
    history: Floats


@inner
def _is_overloading(graph: Graph, table: PathTable, commodity: int, load: Floats) -> bool:
    for hop in range(table.hops[commodity]):
        arc = graph.row[table.arcs[commodity, hop]]
        if load[arc] > graph.capacity[arc] * ROUNDING:
            return True
    return False


@kernel
def negotiate(
    graph: Graph, state: Congestion, order: Ints, forced: int, penalty: float, search: Search, table: PathTable
) -> int:
    """One round. Routes, in `order`, the first `forced` commodities and all that are unrouted or overload an arc.

    Returns the number of overloaded arcs, or -1 if a commodity has no path.
    """
    load = state.load
    length = np.empty(len(load))
    for rank in range(len(order)):
        commodity = order[rank]
        if rank >= forced and table.hops[commodity] > 0 and not _is_overloading(graph, table, commodity, load):
            continue
        add_load(graph, table, commodity, -1.0, load)
        costs, demand = graph.unit_cost[cost_row(graph, commodity)], graph.demand[commodity]
        for arc in range(len(load)):
            row = graph.row[arc]
            cost = demand * costs[arc] + (state.opening_cost[arc] if load[row] < 1e-9 * demand else 0.0)
            excess = min(demand, load[row] + demand - graph.capacity[arc] * ROUNDING)
            if excess > 0:
                cost += penalty * (1 + state.history[row]) * (1 + excess)
            length[arc] = cost if fits(graph, commodity, arc) else np.inf
        if shortest_path(graph, length, commodity, np.inf, search) == np.inf:
            return -1
        table.hops[commodity] = trace(graph, commodity, search, table.arcs[commodity])
        add_load(graph, table, commodity, 1.0, load)
    overloaded = 0
    for arc in range(len(load)):
        if load[arc] > graph.capacity[arc] * ROUNDING:
            state.history[arc] += 1
            overloaded += 1
    return overloaded
