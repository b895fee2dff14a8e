"""Routes a design by a very small LP, given capacity multipliers that are nearly optimal.

Each commodity starts on its cheapest path under those multipliers, and most stay there. The LP has a row per
open arc and a column per detour. Overload columns bound its duals, as in the box-step method.
"""

import math

import numpy as np
from scipy import sparse

from netdesign.core.context import Context
from netdesign.core.paths import NO_PATHS, Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats, Ints, Mask, restricted_to
from netdesign.kernels.pricing import cheapest_paths
from netdesign.solvers.protocol import Status

FIRST_MARGIN, GENTLE_GROWTH, STEEP_GROWTH = 0.2, 1.5, 4.0
"""An overload first costs this share more than the arc's multiplier, and grows by these factors while it is used."""
GUESSES = 3
"""The first detours are the cheapest paths under this many random multipliers near the given ones."""
MOST_ROUNDS = 30
OVERLOAD = 1e-8


class _Pricer:
    """Prices on the open arcs alone."""

    def __init__(self, problem: Problem, is_open: Mask) -> None:
        self._problem, self._table = problem, new_table(problem.graph)
        self.arcs = np.flatnonzero(is_open & (problem.graph.capacity > 0))
        self._graph = restricted_to(problem.graph, self.arcs)

    def __call__(self, multiplier: Floats) -> tuple[Paths, Floats]:
        """Each commodity's cheapest path, and its cost with the multipliers."""
        cost = cheapest_paths(self._graph, multiplier, self._problem.search, self._table)
        paths = Paths.from_table(self._table)
        return Paths(paths.commodity, paths.hops, self.arcs[paths.arcs]), cost


class _DetourLp:
    """Columns: each arc's overload, then the share of a commodity that takes a detour instead of its base path."""

    def __init__(self, context: Context, arcs: Ints, base: Paths, overload_cost: Floats) -> None:
        self._problem = problem = context.problem
        self._base, self._base_cost, self._known = base, base.costs(problem), set(base.keys.tolist())
        self._arc_row, self._rows = np.zeros(problem.arc_count, np.int64), len(arcs)
        self._arc_row[arcs] = np.arange(len(arcs))
        self._commodity_row = np.full(problem.commodity_count, -1)
        self._overloads = len(arcs)
        self.detours = NO_PATHS
        self.lp = context.linear_program()
        room = (problem.graph.capacity - base.loads(problem, np.ones(len(base))))[arcs]
        self.lp.add_rows(np.full(len(arcs), -np.inf), room, sparse.csr_array((len(arcs), 0)))
        self.lp.add_columns(
            overload_cost, np.zeros(len(arcs)), np.full(len(arcs), np.inf), -sparse.eye_array(len(arcs), format="csc")
        )

    def add(self, paths: Paths, wanted: Mask) -> int:
        """`paths` has one for each commodity; those that are wanted and new become columns."""
        wanted = wanted.copy()
        wanted[wanted] = [key not in self._known for key in paths.keys[wanted].tolist()]
        if not (count := int(wanted.sum())):
            return 0
        self._known.update(paths.keys[wanted].tolist())
        new, old = paths.select(wanted), self._base.select(wanted)
        first = new.commodity[self._commodity_row[new.commodity] < 0]
        if len(first):
            self._commodity_row[first] = self._rows + np.arange(len(first))
            self._rows += len(first)
            width = self._overloads + len(self.detours)
            self.lp.add_rows(np.full(len(first), -np.inf), np.ones(len(first)), sparse.csr_array((len(first), width)))
        demand = self._problem.graph.demand[new.commodity]
        rows = np.concatenate([self._arc_row[new.arcs], self._arc_row[old.arcs], self._commodity_row[new.commodity]])
        columns = np.concatenate([new.owner, old.owner, np.arange(count)])
        values = np.concatenate([demand[new.owner], -demand[old.owner], np.ones(count)])
        entries = sparse.csc_array((values, (rows, columns)), (self._rows, count))
        entries.eliminate_zeros()
        extra = new.costs(self._problem) - self._base_cost[wanted]
        self.lp.add_columns(extra, np.zeros(count), np.full(count, np.inf), entries)
        self.detours = Paths.join([self.detours, new])
        return count

    def paid(self, multiplier: Floats, duals: Floats) -> Floats:
        """What each commodity's present paths cost with the multipliers."""
        base = self._base
        charged = np.bincount(base.owner, multiplier[self._arc_row[base.arcs]]) * self._problem.graph.demand
        return np.asarray(
            self._base_cost + charged + np.where(self._commodity_row >= 0, duals[self._commodity_row], 0.0)
        )

    def plan(self, share: Floats) -> Plan | None:
        staying = 1 - np.bincount(self.detours.commodity, share, len(self._base))
        return make_plan(self._problem, Paths.join([self._base, self.detours]), np.append(staying, share))


def route_by_detours(context: Context, is_open: Mask, multipliers: Floats, cutoff: float = math.inf) -> Plan | None:
    """The best split routing over the open arcs, or None if there is none that with them costs less than `cutoff`.

    `multipliers` is left with the last LP's, which show where the design falls short.
    """
    graph = context.problem.graph
    pricer = _Pricer(context.problem, is_open)
    multiplier, capacity, count = multipliers[pricer.arcs], graph.capacity[pricer.arcs], len(pricer.arcs)
    allowance = cutoff - graph.fixed_cost[is_open].sum()
    base, cost = pricer(multiplier)
    if not cost.sum() - multiplier @ capacity < allowance:
        return None
    overload_cost = multiplier + FIRST_MARGIN * (multiplier + (cost.sum() + 1e-6) / (graph.demand @ base.hops))
    model = _DetourLp(context, pricer.arcs, base, overload_cost)
    for _ in range(GUESSES):
        noise = (overload_cost - multiplier) * context.rng.uniform(-1, 1, count)
        model.add(pricer(np.maximum(multiplier + noise, 0.0))[0], np.ones(len(base), bool))
    for _ in range(MOST_ROUNDS):
        solution = model.lp.solve(context.deadline.left)
        if solution.status is not Status.OPTIMAL:
            return None
        multipliers[pricer.arcs] = multiplier = np.maximum(-solution.duals[:count], 0.0)
        paths, cost = pricer(multiplier)
        if cost.sum() - multiplier @ capacity >= allowance:
            return None
        added = model.add(paths, cost < model.paid(multiplier, solution.duals) * (1 - 1e-8))
        overloaded = np.flatnonzero(solution.values[:count] > OVERLOAD * capacity)
        if not added and not len(overloaded):
            return model.plan(solution.values[count:])
        if added <= len(overloaded):
            overload_cost[overloaded] *= GENTLE_GROWTH if added else STEEP_GROWTH
            model.lp.set_costs(overloaded, overload_cost[overloaded])
    return None
