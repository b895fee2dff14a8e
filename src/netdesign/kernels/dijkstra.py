"""Shortest paths, and the heap that every search shares."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netdesign.kernels.graph import Floats, Graph, Ints
from netdesign.kernels.jit import inlined, inner

LARGE_TABLE = 10_000_000
"""A table of paths with more entries is made no wider than a path can be long."""


class Search(NamedTuple):
    """Room for one search: a label and the last arc per node, and a binary heap."""

    distance: Floats
    via: Ints
    heap_key: Floats
    heap_node: Ints


def new_search(graph: Graph) -> Search:
    nodes, entries = len(graph.first_out) - 1, 2 * len(graph.tail) + 2
    return Search(np.zeros(nodes), np.zeros(nodes, np.int64), np.zeros(entries), np.zeros(entries, np.int64))


@inner
def push(search: Search, size: int, key: float, node: int) -> int:
    """Add an entry to a heap of `size` entries; returns the new size."""
    keys, nodes = search.heap_key, search.heap_node
    hole = size
    while hole > 0 and keys[(hole - 1) >> 1] > key:
        parent = (hole - 1) >> 1
        keys[hole], nodes[hole] = keys[parent], nodes[parent]
        hole = parent
    keys[hole], nodes[hole] = key, node
    return size + 1


@inner
def pop(search: Search, size: int) -> int:
    """Drop the least entry, which is at position 0; returns the new size."""
    keys, nodes = search.heap_key, search.heap_node
    size -= 1
    key, node = keys[size], nodes[size]
    hole, child = 0, 1
    while child < size:
        child += child + 1 < size and keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[hole], nodes[hole] = keys[child], nodes[child]
        hole, child = child, 2 * child + 1
    keys[hole], nodes[hole] = key, node
    return size


@inner
def begin(search: Search, source: int) -> int:
    """Clear the labels and put the source on the heap; returns the heap's size."""
    for node in range(len(search.distance)):
        search.distance[node] = np.inf
    search.distance[source] = 0.0
    search.heap_key[0], search.heap_node[0] = 0.0, source
    return 1


@inlined
def settle_next(search: Search, size: int) -> tuple[int, int]:
    """Pop the nearest node whose entry is not outdated, or -1 if there is none; returns it and the heap's size."""
    while size > 0:
        key, node = search.heap_key[0], search.heap_node[0]
        size = pop(search, size)
        if key <= search.distance[node]:
            return node, size
    return -1, 0


@inner
def grow_tree(graph: Graph, length: Floats, origin: int, destination: int, limit: float, search: Search) -> float:
    """The distance to the destination, or `limit` if no path is shorter. The destination -1 labels all nodes."""
    size = begin(search, origin)
    while True:
        node, size = settle_next(search, size)
        if node < 0:
            return limit
        reached = search.distance[node]
        if node == destination:
            return float(reached)
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            further, head = reached + length[arc], graph.head[arc]
            if further < search.distance[head] and further < limit:
                search.distance[head], search.via[head] = further, arc
                size = push(search, size, further, head)


@inlined
def shortest_path(graph: Graph, length: Floats, commodity: int, limit: float, search: Search) -> float:
    """The commodity's distance, or `limit` if no path is shorter. `search.via` leads back along the path."""
    return grow_tree(graph, length, graph.origin[commodity], graph.destination[commodity], limit, search)


@inner
def trace(graph: Graph, commodity: int, search: Search, path: Ints) -> int:
    """Write the path just found into `path`, from the origin on; returns its number of arcs."""
    count, node = 0, graph.destination[commodity]
    while node != graph.origin[commodity]:
        path[count] = search.via[node]
        node = graph.tail[path[count]]
        count += 1
    for position in range(count // 2):
        path[position], path[count - 1 - position] = path[count - 1 - position], path[position]
    return count


class PathTable(NamedTuple):
    """One path a commodity: the first `hops[k]` entries of `arcs[k]`."""

    arcs: Ints
    hops: Ints


def _most_nodes_on_a_path(graph: Graph) -> int:
    """A path passes through the strongly connected parts in their order."""
    nodes, ends = len(graph.first_out) - 1, (graph.tail.astype(np.int32), graph.head.astype(np.int32))
    matrix = sparse.csr_array((np.ones(len(graph.tail)), ends), (nodes, nodes))
    part = csgraph.connected_components(matrix, connection="strong")[1]
    tail, head = (part[end[part[graph.tail] != part[graph.head]]] for end in ends)
    most = (size := np.bincount(part)).copy()
    while len(rising := np.flatnonzero(most[tail] + size[head] > most[head])):
        np.maximum.at(most, head[rising], most[tail[rising]] + size[head[rising]])
    return int(most.max())


def new_table(graph: Graph) -> PathTable:
    commodities, nodes = len(graph.demand), len(graph.first_out) - 1
    width = nodes if commodities * nodes < LARGE_TABLE else _most_nodes_on_a_path(graph)
    return PathTable(np.zeros((commodities, width), np.int64), np.zeros(commodities, np.int64))


@inner
def add_load(graph: Graph, table: PathTable, commodity: int, sign: float, load: Floats) -> None:
    for hop in range(table.hops[commodity]):
        load[graph.row[table.arcs[commodity, hop]]] += sign * graph.demand[commodity]
