"""Which nodes make up a region."""

import numpy as np

from netdesign.kernels.graph import Ints, Mask
from netdesign.models.context import Context

GROWTH_ROUNDS = 12


def nodes_outwards(context: Context, is_open: Mask) -> Ints:
    """Each node's rank in a random growth, along open arcs, from one of them."""
    problem, rng = context.problem, context.rng
    arcs = rng.permutation(np.flatnonzero(is_open))
    tail, head = problem.graph.tail[arcs], problem.graph.head[arcs]
    delay = rng.exponential(1.0, len(arcs))
    reached = np.full(problem.node_count, np.inf)
    reached[[tail[0], head[0]]] = 0.0
    for _ in range(GROWTH_ROUNDS):
        np.minimum.at(reached, head, reached[tail] + delay)
        np.minimum.at(reached, tail, reached[head] + delay)
    return np.argsort(np.argsort(reached, kind="stable"))
