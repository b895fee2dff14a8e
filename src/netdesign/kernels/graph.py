"""The problem as plain arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.kernels.jit import inner
from netdesign.kernels.tolerances import ROUNDING

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


class Graph(NamedTuple):
    """The arcs that leave node `v` are `out_arcs[first_out[v]:first_out[v + 1]]`; likewise those that enter.

    `unit_cost` has one row for all commodities, or one row each. An arc's flow counts against the capacity of the
    arc `row[a]`: its own, or that of the other direction where both draw on one. `capacity` is the most it can have.
    """

    first_out: Ints
    out_arcs: Ints
    first_in: Ints
    in_arcs: Ints
    tail: Ints
    head: Ints
    unit_cost: Floats
    fixed_cost: Floats
    capacity: Floats
    origin: Ints
    destination: Ints
    demand: Floats
    single_path: bool
    row: Ints


def adjacency(node_count: int, end: Ints) -> tuple[Ints, Ints]:
    """The arcs grouped by one of their ends, and where each node's group starts."""
    arcs = np.argsort(end, kind="stable")
    return np.searchsorted(end[arcs], np.arange(node_count + 1)), arcs


def with_ends(graph: Graph, nodes: int, tail: Ints, head: Ints) -> Graph:
    (first_out, out_arcs), (first_in, in_arcs) = adjacency(nodes, tail), adjacency(nodes, head)
    return Graph(first_out, out_arcs, first_in, in_arcs, tail, head, *graph[6:])


def restricted_to(graph: Graph, arcs: Ints) -> Graph:
    """The graph of these arcs, numbered anew, each with a capacity of its own. An arc may be listed twice."""
    return with_ends(graph, len(graph.first_out) - 1, graph.tail[arcs], graph.head[arcs])._replace(
        unit_cost=np.ascontiguousarray(graph.unit_cost[:, arcs]),
        fixed_cost=graph.fixed_cost[arcs],
        capacity=graph.capacity[arcs],
        row=np.arange(len(arcs)),
    )


def with_commodities(graph: Graph, chosen: Ints | Mask) -> Graph:
    costs = graph.unit_cost[chosen] if len(graph.unit_cost) > 1 else graph.unit_cost
    origin, destination, demand = graph.origin[chosen], graph.destination[chosen], graph.demand[chosen]
    return graph._replace(origin=origin, destination=destination, demand=demand, unit_cost=costs)


@inner
def cost_row(graph: Graph, commodity: int) -> int:
    """The commodity's row of `unit_cost`."""
    return min(commodity, len(graph.unit_cost) - 1)


@inner
def fits(graph: Graph, commodity: int, arc: int) -> bool:
    """Whether the arc can carry the commodity: any part of it or, on single paths, the whole."""
    if graph.single_path:
        return bool(graph.demand[commodity] <= graph.capacity[arc] * ROUNDING)
    return bool(graph.capacity[arc] > 0)
