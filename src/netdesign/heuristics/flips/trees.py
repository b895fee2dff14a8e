"""The shortest paths from all origins at once, an entry each, and the flow that they put on the arcs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.jit import inner
from netdesign.kernels.vectors import WIDTH, Rows, copy_rows, lesser, load, spread, store, total, where_below

UNREACHED = 1e24


class Trees(NamedTuple):
    """Rows are nodes and columns are origins. `start` is 0 at each origin and UNREACHED elsewhere.

    Bellman-Ford passes take turns among the rows of `sweeps`, which each order the arcs that may be open.
    `listed` has the same orders of the open arcs alone, unsigned so that indexing skips a test.
    `length` must be positive. `work[0]` counts the effort.
    """

    tail: Ints
    head: Ints
    demand: Rows
    start: Rows
    sweeps: Ints
    listed: NDArray[np.uint32]
    length: Floats
    distance: Rows
    pending: Rows
    work: Ints


@inner
def list_open(trees: Trees, is_open: Mask) -> int:
    """Returns the number of open arcs."""
    count = 0
    for order in range(len(trees.sweeps)):
        count = 0
        for position in range(trees.sweeps.shape[1]):
            arc = trees.sweeps[order, position]
            trees.listed[order, count] = arc
            count += is_open[arc]
    trees.work[0] += trees.sweeps.size
    return count


@inner
def grow_trees(trees: Trees, count: int) -> float:
    """Find the distances over the `count` listed arcs; returns the cost of all demand on its shortest paths."""
    distance = trees.distance
    nodes, columns = distance.shape
    copy_rows(trees.start, distance)
    for turn in range(nodes):
        order, shortened = turn % len(trees.listed), spread(0.0)
        for position in range(count):
            arc = trees.listed[order, position]
            tail, head, length, gain = trees.tail[arc], trees.head[arc], spread(trees.length[arc]), spread(0.0)
            for column in range(0, columns, WIDTH):
                old = load(distance, head, column)
                new = lesser(load(distance, tail, column) + length, old)
                store(distance, head, column, new)
                gain = gain + (old - new)
            shortened = shortened + gain
        trees.work[0] += count * (columns // WIDTH + 2)
        if total(shortened) == 0:
            break
    cost = 0.0
    for node in range(nodes):
        paid = spread(0.0)
        for column in range(0, columns, WIDTH):
            paid = paid + load(trees.demand, node, column) * load(distance, node, column)
        cost += total(paid)
    return cost


@inner
def load_arcs(trees: Trees, count: int, flow: Floats) -> None:
    """After `grow_trees`, find each listed arc's `flow` by moving all demand back along the shortest paths."""
    distance, pending = trees.distance, trees.pending
    nodes, columns = distance.shape
    copy_rows(trees.demand, pending)
    unreached = spread(UNREACHED)
    for position in range(count):
        flow[trees.listed[0, position]] = 0.0
    for turn in range(nodes):
        order, all_moved = turn % len(trees.listed), 0.0
        for position in range(count - 1, -1, -1):
            arc = trees.listed[order, position]
            tail, head, length, moved = trees.tail[arc], trees.head[arc], spread(trees.length[arc]), spread(0.0)
            for column in range(0, columns, WIDTH):
                waiting = load(pending, head, column)
                staying = where_below(load(distance, head, column), load(distance, tail, column) + length, unreached)
                staying = lesser(staying, waiting)
                store(pending, head, column, staying)
                store(pending, tail, column, load(pending, tail, column) + (waiting - staying))
                moved = moved + (waiting - staying)
            carried = total(moved)
            flow[arc] += carried
            all_moved += carried
        trees.work[0] += 2 * count * (columns // WIDTH + 2)
        if all_moved == 0:
            break
