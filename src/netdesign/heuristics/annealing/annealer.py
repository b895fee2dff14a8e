"""The annealing kernel's state, in the solvers' terms."""

import numpy as np

from netdesign.core.distances import distances
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.heuristics.annealing.kernel import Balance, MoveBuffer, anneal
from netdesign.heuristics.annealing.parameters import ANNEAL
from netdesign.heuristics.annealing.routes import ArcState, Estimates, RouteTable
from netdesign.heuristics.annealing.ruin import Ruin
from netdesign.kernels.acceptance import Cooling
from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.tolerances import ROUNDING


def _new_routes(slots: int, longest: int) -> RouteTable:
    whole = np.zeros(slots, np.int64)
    return RouteTable(whole, np.zeros(slots), np.zeros(slots), whole.copy(), np.zeros((slots, longest), np.int32))


def _reversed(paths: Paths) -> Paths:
    """The kernel lists a route's arcs from the destination back."""
    ends = np.cumsum(paths.hops)
    mirror = (2 * ends - paths.hops - 1)[paths.owner] - np.arange(len(paths.arcs))
    return Paths(paths.commodity, paths.hops, paths.arcs[mirror])


def make_estimates(problem: Problem) -> Estimates:
    graph = problem.graph
    targets, row = np.unique(graph.destination, return_inverse=True)
    remaining = distances(problem.graph, graph.unit_cost.min(axis=0), targets, towards=True)
    return Estimates(np.ascontiguousarray(remaining), row, graph.capacity > 0)


class Annealer:
    """Starts from flows that serve all demand; on single paths they may overload arcs.

    Temperatures are given as shares of `scale`, the mean cost that opening one of the start's arcs brings.
    """

    def __init__(self, problem: Problem, estimates: Estimates, paths: Paths, share: Floats, promising: Mask) -> None:
        graph, arcs, count = problem.graph, problem.arc_count, problem.commodity_count
        self._problem, self._estimates = problem, estimates._replace(promising=promising)
        slots = len(paths) if graph.single_path else 2 * len(paths) + arcs
        longest = min(problem.node_count, 2 * int(paths.hops.max()) + 8)
        self._routes, self._best, fresh = (_new_routes(slots, longest) for _ in range(3))
        rows = np.arange(len(paths))
        _reversed(paths).write_to(self._routes, rows)
        demand = graph.demand[paths.commodity]
        self._routes.commodity[rows], self._routes.flow[rows] = paths.commodity, share * demand
        self._routes.unit_cost[rows] = (costs := paths.costs(problem)) / demand

        used = np.unique(paths.arcs)
        self.scale = max(float(graph.fixed_cost[used].mean()), 0.05 * float(costs @ share) / len(used), 1e-9)
        self.route_scale = min(1.0, ANNEAL.routes_per_arc * len(used) / len(paths))
        may_change = problem.may_open & ~problem.must_open
        penalty = np.full(arcs, ANNEAL.first_penalty * self.scale * self.route_scale)
        opening_cost, split_cost = graph.fixed_cost * may_change, ANNEAL.split_cost * self.scale * self.route_scale
        flow, routes = np.zeros(arcs), np.zeros(arcs, np.int64)
        self._arc_state = ArcState(flow, routes, opening_cost, opening_cost.copy(), penalty, np.ones(arcs), split_cost)
        nodes, kept = (problem.node_count, problem.must_open) if problem.variant.balanced else (0, np.zeros(0, bool))
        current, trial = ((kept.copy(), np.zeros(nodes)) for _ in range(2))
        self._balance = Balance(may_change, *current, *trial, kept.copy(), np.zeros(nodes, np.int64))
        self._ruin = Ruin(
            np.zeros(slots, np.int64), np.zeros(slots, bool), np.zeros(4, np.int64), np.zeros(problem.node_count)
        )
        self._buffer = MoveBuffer(
            np.zeros(count, np.int64), np.zeros(count), np.zeros(count), fresh, np.zeros(slots, np.int64)
        )
        self._cost, self._least = 0.0, np.inf

    def tighten(self) -> bool:
        """If the last state overloads an arc, make all overload much dearer; returns whether it does."""
        overloaded = bool((self._arc_state.load > self._problem.graph.capacity * ROUNDING).any())
        self._arc_state.penalty[:] *= 3.0 if overloaded else 1.0
        return overloaded

    def run(self, hot: float, cold: float, work: float, design_share: float, seed: int) -> Plan | None:
        """Go on from the last state. Returns the best design met, if it is the best since the start."""
        problem, scale = self._problem, self.scale
        cooling = Cooling(hot * scale, cold * scale, int(work), seed)
        least_penalty = ANNEAL.least_penalty * scale * self.route_scale
        state = self._routes, self._best, self._arc_state, self._estimates, self._balance, self._ruin, self._buffer
        change, least = anneal(problem.graph, *state, problem.search, cooling, design_share, least_penalty)
        least, self._cost = self._cost + least, self._cost + change
        if not least < self._least - 1e-6:
            return None
        self._least = least
        best = self._best
        paths = _reversed(Paths.from_table(best, best.commodity))
        return make_plan(problem, paths, best.flow[best.hops > 0] / problem.graph.demand[paths.commodity])
