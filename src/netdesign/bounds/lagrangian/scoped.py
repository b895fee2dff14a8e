"""The relaxation of a classic problem that is restricted to a scope."""

from collections.abc import Callable, Iterator

import numpy as np

from netdesign.bounds.lagrangian.relaxation import Relaxation
from netdesign.bounds.lagrangian.root import RootPoint, root_points
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN, rows_between
from netdesign.core.paths import Paths
from netdesign.core.problem import Problem
from netdesign.core.scope import Scope
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Ints, Mask
from netdesign.kernels.pricing import cheapest_paths


def ceiling(problem: Problem) -> float:
    """A cost that is above that of every design."""
    graph = problem.graph
    per_unit = np.where(np.isfinite(graph.unit_cost), graph.unit_cost, 0.0).sum(axis=1)
    return 1.01 * float(graph.fixed_cost.sum() + (graph.demand * per_unit).sum()) + 1.0


def _guess(problem: Problem, allowed: Mask) -> float:
    """What the cheapest paths cost if fixed costs are spread over capacities, with their arcs' whole fixed costs."""
    graph, table = problem.graph, new_table(problem.graph)
    spread = np.where(allowed, graph.fixed_cost * problem.per_capacity, np.inf)
    cost = cheapest_paths(graph, spread, problem.search, table).sum()
    return float(cost + graph.fixed_cost[np.unique(Paths.from_table(table).arcs)].sum())


def status_of(problem: Problem, scope: Scope) -> Ints:
    is_open, usable = scope.arcs(problem)
    return np.where(is_open, OPEN, np.where(usable, FREE, CLOSED))


def scope_root_points(
    relaxation: Relaxation, scope: Scope, cutoff: Callable[[], float], rng: np.random.Generator
) -> Iterator[RootPoint]:
    """The cutoff must be finite. The points' bounds and rows hold for the scope only."""
    status = status_of(relaxation.problem, scope)
    rows, guess = rows_between(*scope.as_matrix()), _guess(relaxation.problem, status != CLOSED)
    return root_points(relaxation, status, cutoff, rng, rows, guess)
