"""Finds one path for each commodity within the capacities, by negotiated congestion."""

import math

import numpy as np

from netdesign.core.context import Context
from netdesign.core.paths import NO_PATHS, Paths
from netdesign.core.plan import Plan, close_design, make_plan
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats, Graph, Ints, Mask
from netdesign.kernels.negotiation import Congestion, negotiate
from netdesign.routing.router import Router

FIRST_PENALTY = 0.005
RISING_ROUNDS = 200
FORCED_SHARE = 0.2
"""Each round of negotiation also moves this share of the commodities that overload no arc, to make room."""
POLISHING_ROUNDS, MOST_POLISHED = 2, 3e8
"""So many rounds follow the first that fits, up to so many arcs times commodities. Beyond that each takes seconds."""


class Negotiation:
    """Holds the paths and the history of overloads from round to round. The `graph` may be replaced between rounds."""

    def __init__(self, context: Context, graph: Graph, start: Paths, opening_cost: Floats | float = 0.0) -> None:
        self._context, self.graph, self._table, none = context, graph, new_table(graph), np.zeros(len(graph.tail))
        start.write_to(self._table, start.commodity)
        self.congestion = Congestion(start.loads(context.problem, np.ones(len(start))), none + opening_cost, none)

    @property
    def paths(self) -> Paths:
        return Paths.from_table(self._table)

    def round(self, forced: int, penalty: float, order: Ints | None = None) -> int:
        """Returns the number of overloaded arcs, or -1 if a commodity has no path. The default order is random."""
        order = self._context.rng.permutation(len(self.graph.demand)) if order is None else order
        return negotiate(self.graph, self.congestion, order, forced, penalty, self._context.problem.search, self._table)


def negotiate_paths(
    context: Context, is_open: Mask, rounds: int, start: Paths = NO_PATHS, *, may_widen: bool = True
) -> Plan | None:
    """Routes over the open arcs and, with `may_widen`, over others at their fixed cost. `start` has first paths."""
    problem, count, link = context.problem, context.problem.commodity_count, context.problem.facilities.link
    unit_cost = problem.graph.unit_cost + problem.facilities.unit_price[link]
    graph = problem.graph._replace(unit_cost=unit_cost, single_path=True)
    opening_cost = np.where(is_open | problem.must_open, 0.0, problem.link_cost[link] if may_widen else np.inf)
    negotiation = Negotiation(context, graph, start, opening_cost)
    # The penalty starts well below the cost of a detour, and by the middle round it is above that of a new arc.
    detour = float(np.median(np.minimum(graph.unit_cost, 1e9))) + 1e-3
    lowest, highest = FIRST_PENALTY * detour, 3 * detour + may_widen * float(np.median(graph.fixed_cost))
    for done in range(rounds):
        penalty = lowest * (highest / lowest) ** min(done / min(rounds / 2, RISING_ROUNDS), 1.5)
        order = None if done else np.argsort(-graph.demand, kind="stable")
        if (overloaded := negotiation.round(math.ceil(FORCED_SHARE * count), penalty, order)) == 0:
            for _ in range(POLISHING_ROUNDS if count * problem.arc_count <= MOST_POLISHED else 0):
                negotiation.round(count, np.inf)
            return make_plan(problem, negotiation.paths)
        if overloaded < 0 or context.deadline.passed:
            break
    return None


def largest_paths(paths: Paths, share: Floats) -> Paths:
    """For each commodity, the path that carries most of it."""
    order = np.lexsort((-share, paths.commodity))
    chosen = np.zeros(len(paths), bool)
    chosen[order[np.unique(paths.commodity[order], return_index=True)[1]]] = True
    return paths.select(chosen)


def complete_design(context: Context, is_open: Mask, hint: Paths = NO_PATHS, rounds: int = 500) -> Plan | None:
    """A design of the variant that uses these arcs, and others where they do not suffice."""
    problem = context.problem
    if not problem.variant.single_path:
        closed = None if problem.facilities.module_count else close_design(problem, is_open & problem.may_open)
        return Router(context, hint).route_or_widen(is_open if closed is None else closed, problem.may_open)
    router = Router(context, hint)
    point = router.relax(is_open)
    if point is not None and not point.serves_all:
        point = router.relax(is_open, problem.may_open)
    start = NO_PATHS if point is None else largest_paths(point.paths, point.share)
    return negotiate_paths(context, is_open, rounds, start)
