"""Distances between nodes, for many sources at once."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netdesign.kernels.graph import Floats, Graph, Ints, Mask


def adjacency_matrix(graph: Graph, arcs: Mask, length: Floats | None = None) -> sparse.csr_array:
    """The matrix of these arcs' lengths. It keeps only the shortest of parallel arcs."""
    nodes = len(graph.first_out) - 1
    length = np.ones(len(graph.tail)) if length is None else length
    order = np.flatnonzero(arcs)
    order = order[np.argsort(length[order], kind="stable")]
    order = order[np.unique(graph.tail[order] * nodes + graph.head[order], return_index=True)[1]]
    ends = graph.tail[order].astype(np.int32), graph.head[order].astype(np.int32)  # SciPy 1.14 takes no wider ones
    return sparse.csr_array((length[order], ends), (nodes, nodes))


def distances(graph: Graph, length: Floats, nodes: Ints, *, towards: bool = False) -> Floats:
    """A row for each of the nodes: the distances from it, or `towards` it, over the arcs that can carry flow."""
    matrix = adjacency_matrix(graph, (graph.capacity > 0) & np.isfinite(length), length)
    return np.asarray(csgraph.dijkstra(matrix.T if towards else matrix, indices=nodes))


def own_distances(lengths: Floats, start: Ints, tail: Ints, head: Ints, nodes: int) -> Floats:
    """Bellman and Ford's method, for all commodities at once: each has its own row of lengths, and its own start."""
    distance = np.full((len(start), nodes), np.inf)
    distance[np.arange(len(start)), start] = 0.0
    order = np.argsort(head, kind="stable")
    heads, first = np.unique(head[order], return_index=True)
    lengths, tail = lengths[:, order], tail[order]
    while len(heads):
        reached = np.minimum.reduceat(distance[:, tail] + lengths, first, axis=1)
        if not (reached < distance[:, heads]).any():
            break
        distance[:, heads] = np.minimum(distance[:, heads], reached)
    return distance
