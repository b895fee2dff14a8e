"""Single sourcing and load plans: at some nodes, all flow for one destination takes one way."""

from typing import NamedTuple

import numpy as np

from netdesign.core.paths import Paths
from netdesign.core.problem import Problem
from netdesign.core.subproblems import rules_of
from netdesign.kernels.graph import Ints
from netdesign.kernels.rules import GROUP, SOURCED


class Ways(NamedTuple):
    """The use `use[i]` of an arc takes the way `way[i]`. Way `w` is one of those that `choice[w]` is made among."""

    use: Ints
    way: Ints
    choice: Ints
    keys: Ints


def ways_taken(problem: Problem, commodity: Ints, arc: Ints) -> Ways:
    """The ways that these pairs of a commodity and an arc take. A node's own supplies are one way together."""
    rules, graph, arcs = rules_of(problem), problem.graph, problem.arc_count
    group, stops = rules.terms[commodity, GROUP], rules.stop.max(initial=-1) + 1
    leaves = np.flatnonzero((group >= 0) & (rules.stop[arc] >= 0))
    arrives = np.flatnonzero((rules.terms[commodity, SOURCED] > 0) & (graph.head[arc] == graph.destination[commodity]))
    # Flow that leaves its destination is that node's own supply, and must not come back as if it were not.
    is_own = (rules.terms[commodity, SOURCED] > 0) & (problem.site[graph.tail[arc]] == graph.destination[commodity])
    use = np.concatenate([leaves, arrives, own := np.flatnonzero(is_own & problem.is_link[arc])])
    place = np.append(rules.stop[arc[leaves]], np.full(len(arrives) + len(own), stops))
    taken = np.where(problem.is_link[arc[use]] & (np.arange(len(use)) < len(use) - len(own)), arc[use], arcs)
    keys, way = np.unique((group[use] * (stops + 1) + place) * (arcs + 1) + taken, return_inverse=True)
    return Ways(use, way, np.unique(keys // (arcs + 1), return_inverse=True)[1], keys)


def keep_choices(problem: Problem, paths: Paths) -> bool:
    if not problem.has_chosen_way.any():
        return True
    choice = ways_taken(problem, paths.commodity[paths.owner], paths.arcs).choice
    return bool(choice.max(initial=-1) + 1 == len(choice))
