"""Distances between nodes, for many sources at once."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.models.problem import Problem


def adjacency_matrix(problem: Problem, arcs: Mask, length: Floats | None = None) -> sparse.csr_array:
    """Of parallel arcs, the shortest."""
    graph, nodes = problem.graph, problem.node_count
    length = np.ones(problem.arc_count) if length is None else length
    order = np.flatnonzero(arcs)
    order = order[np.argsort(length[order], kind="stable")]
    order = order[np.unique(graph.tail[order] * nodes + graph.head[order], return_index=True)[1]]
    return sparse.csr_array((length[order], (graph.tail[order], graph.head[order])), (nodes, nodes))


def distances(problem: Problem, length: Floats, nodes: Ints, *, towards: bool = False) -> Floats:
    """A row for each of the nodes: the distances from it, or `towards` it, over the arcs that can carry flow."""
    matrix = adjacency_matrix(problem, (problem.graph.capacity > 0) & np.isfinite(length), length)
    return np.asarray(csgraph.dijkstra(matrix.T if towards else matrix, indices=nodes))
