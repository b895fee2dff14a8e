"""Takes the columns of the user's links, hubs and supplies to a problem's arcs."""

import numpy as np
from numpy.typing import ArrayLike

from netdesign.core.problem import LINK, PASSAGE, SUPPLY, Problem
from netdesign.kernels.graph import Floats
from netdesign.network.network import Network


def by_arc(problem: Problem, links: Floats, nodes: Floats, supplies: ArrayLike) -> Floats:
    """`links` may have a column for each demand, which gives a row for each."""
    values = np.zeros((*links.shape[1:], problem.arc_count))
    for kind, column in ((LINK, links.T), (PASSAGE, nodes), (SUPPLY, np.array(supplies))):
        values[..., problem.kind == kind] = column[..., problem.subject[problem.kind == kind]]
    return values


def kept_counts(network: Network, problem: Problem) -> dict[tuple[int, int], float]:
    """The least count of a kind, by its link and its position there."""
    passage = passages_of(problem)
    counts = {(arc, at): count for arc, at, count in network.kept_modules}
    return counts | {(passage[node], at): count for node, at, count in network.kept_hub_modules}


def passages_of(problem: Problem) -> dict[int, int]:
    """Each hub's link, by its node."""
    passages = np.flatnonzero(problem.kind == PASSAGE)
    return dict(zip(problem.subject[passages].tolist(), passages.tolist(), strict=True))
