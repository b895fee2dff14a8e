"""The problem as plain arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.kernels.jit import inner

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

ROUNDING = 1 + 1e-9
"""A load up to this multiple of a capacity fits: three thirds fill an arc."""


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


def restricted_to(graph: Graph, arcs: Ints) -> Graph:
    """The graph of only these arcs, numbered anew, each with a capacity of its own."""
    nodes, tail, head = len(graph.first_out) - 1, graph.tail[arcs], graph.head[arcs]
    (first_out, out_arcs), (first_in, in_arcs) = adjacency(nodes, tail), adjacency(nodes, head)
    return graph._replace(
        first_out=first_out,
        out_arcs=out_arcs,
        first_in=first_in,
        in_arcs=in_arcs,
        tail=tail,
        head=head,
        unit_cost=np.ascontiguousarray(graph.unit_cost[:, arcs]),
        fixed_cost=graph.fixed_cost[arcs],
        capacity=graph.capacity[arcs],
        row=np.arange(len(arcs)),
    )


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
