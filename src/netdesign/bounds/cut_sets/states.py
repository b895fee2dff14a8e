"""Cut-set rows and simple bounds for each state of a problem with rules. Only what must be served counts."""

import numpy as np
from scipy import sparse

from netdesign.bounds.cut_sets.parameters import CUTS
from netdesign.bounds.cut_sets.rows import Rows, Separator
from netdesign.core.distances import own_distances
from netdesign.core.paths import Paths
from netdesign.core.problem import STOCK, Problem
from netdesign.core.subproblems import by_scenario, on_sites
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.pricing import cheapest_paths
from netdesign.kernels.rules import BY_NODES

PAIR_ENTRIES = 4_000_000
"""One search for disjoint paths takes at most so many pairs of a commodity and an arc."""


class StateSeparator:
    """A route and its backup both cross a cut, and after a failure the demand that lasts still crosses it."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._normal, self._failing = problem, [], list[tuple[Separator, Ints, Ints]]()
        for _, part in by_scenario(problem, ~problem.is_optional):
            self._normal += _by_period(part)
            self._failing += _lasting(part)

    def separate(self, columns: Floats, seed: int, enough: float = np.inf, *, is_quick: bool = False) -> Rows:
        """The search ends once it has `enough` rows. A quick one has few starts, and looks at few failures."""
        problem, rows = self._problem, Rows(sparse.csr_array((0, len(columns))), np.zeros(0))
        for separator in self._normal:
            is_up = np.ones(problem.facilities.link_count, bool) if is_quick else None
            rows = rows.joined(separator.separate(columns, seed, is_up))
        capacity = problem.facilities.capacity(columns, columns[problem.arc_count :])
        states = [
            (own, number) for own in self._failing for number in np.unique(own[1][capacity[own[2]] > 1e-7]).tolist()
        ]
        most = CUTS.quick_failures if is_quick else 1 + CUTS.failure_work // (problem.site.max() + 1) ** 2
        for state in np.random.default_rng(seed).permutation(len(states))[:most]:
            if len(rows.least) >= enough:
                break
            (separator, failure, link), number = states[state]
            is_up = np.isin(np.arange(len(capacity)), link[failure == number], invert=True)
            separator, is_up = separator.after(problem, is_up)
            rows = rows.joined(separator.separate(columns, seed + state, is_up))
        return rows if len(self._normal) == 1 and not states else _distinct(rows)


def _by_period(part: Problem) -> list[Separator]:
    """Without stock, each period has rows of its own."""
    graph, demand = part.graph, part.graph.demand * (1 + part.is_protected)
    if not part.period_nodes or (part.kind == STOCK).any():
        return [Separator(on_sites(part, demand))]
    period = part.nodes // part.period_nodes
    due, of_link = period[graph.destination], period[graph.head[: part.facilities.link_count]]
    is_shared = of_link > due.max()
    return [Separator(on_sites(part, demand * (due == one)), is_shared | (of_link == one)) for one in np.unique(due)]


def _lasting(part: Problem) -> list[tuple[Separator, Ints, Ints]]:
    """Each demand that must outlast some failures, with the pairs of such a failure and a link that it takes down."""
    if part.rules is None:
        return []
    hazards, found = part.hazards, []
    is_node, by_nodes = hazards.hazard >= hazards.first_node, part.rules.terms[:, BY_NODES] > 0
    tables = [(np.ones(part.commodity_count, bool), part.states.failure, part.states.link)] if part.survives else []
    is_new = ~is_node & ~np.isin(hazards.link, part.states.link) | ~is_node & (
        np.bincount(hazards.hazard)[hazards.hazard] > 1
    )
    for lasts, chosen in ((part.is_protected, is_new), (part.is_protected & by_nodes, is_node)):
        tables.append((lasts, hazards.hazard[chosen], hazards.link[chosen]))
    for lasts, failure, link in tables:
        if lasts.any() and len(link):
            found.append((Separator(on_sites(part, part.graph.demand * lasts)), failure, link))
    return found


def _distinct(rows: Rows) -> Rows:
    """Among rows with equal coefficients, it keeps the one with the largest right-hand side."""
    order = np.argsort(-rows.least, kind="stable")
    marks = rows.matrix @ np.sqrt(np.arange(2.0, rows.matrix.shape[1] + 2))
    return rows.select(np.isin(np.arange(len(order)), order[np.unique(marks[order], return_index=True)[1]]))


def pair_lengths(problem: Problem, length: Floats) -> Floats:
    """A lower bound on the length of two paths that share no link, for each protected commodity; 0 for others.

    It follows Suurballe's method, in which the second path may undo arcs of the first.
    """
    sites, total = on_sites(problem, np.ones(problem.commodity_count)), np.zeros(problem.commodity_count)
    graph = sites.graph._replace(unit_cost=np.zeros((1, problem.arc_count)), single_path=False)
    table, length = new_table(graph), np.where(graph.capacity > 0, length, np.inf)
    shortest = cheapest_paths(graph, length, sites.search, table)
    paths, chosen = Paths.from_table(table), np.flatnonzero(problem.is_protected & np.isfinite(shortest))
    tail, head = np.append(graph.tail, graph.head), np.append(graph.head, graph.tail)
    for some in np.array_split(chosen, 1 + len(chosen) * problem.arc_count // PAIR_ENTRIES):
        own, is_taken = paths.select(np.isin(paths.commodity, some)), np.zeros((len(some), problem.arc_count), bool)
        is_taken[own.owner, own.arcs] = True
        # A little less is given back, so that rounding makes no cycle negative.
        lengths = np.hstack(
            [np.where(is_taken & problem.is_link, np.inf, length), np.where(is_taken, -length * (1 - 1e-9), np.inf)]
        )
        second = own_distances(lengths, graph.origin[some], tail, head, sites.node_count)
        total[some] = (shortest[some] + second[np.arange(len(some)), graph.destination[some]]) * (1 - 1e-8)
    return total
