"""The path model's LP, solved by column and row generation on one warm model.

It buys no modules: an arc's capacity is the most that it can have, and `y` a share of that.
Columns: `y` per arc, an artificial path per commodity, then the paths' shares of their commodity.
Rows: demand, capacity (divided by the capacity), the variant's rows, then forcing rows as they are violated.
It routes one state. Of the rules it knows hubs, limits, and penalties, which are the costs of artificial paths.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.core.context import Context, Deadline
from netdesign.core.paths import NO_PATHS, Paths, look_up
from netdesign.core.problem import Problem
from netdesign.core.side_rows import no_rows
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.pricing import Prices
from netdesign.kernels.tolerances import LP_SLACK
from netdesign.solvers.protocol import Solution, Status

VIOLATION = 1e-6
FIRST_VIOLATION, VIOLATION_DECAY = 0.5, 0.7
"""Early rounds add only badly violated forcing rows: most of the others would soon be slack."""
NEAR_VIOLATION = 0.05
"""An LP is not near its optimum, whatever its gap, while a forcing row is violated by more."""
MOST_COEFFICIENT_WORK = 1e9
"""A solver may look through its whole matrix for each changed coefficient. Beyond this, a new model is quicker."""
PRICING_TOLERANCE = 1e-8
ARTIFICIAL_GROWTH = 30.0
DEAREST_ARTIFICIAL = 1e11


class Duals(NamedTuple):
    """The arcs' multipliers and reduced costs, and the forcing rows' duals with their `pairs`, as in `Paths.pairs`."""

    value: float
    multiplier: Floats
    reduced_cost: Floats
    pairs: Ints
    forcing: Floats


@dataclass(frozen=True)
class LpPoint:
    """A solution of the restricted LP.

    `bound` is the best Lagrangian value met. It bounds the LP as it stands, converged or not, and the
    whole problem only while no cost, capacity or arc bound has been changed. `duals` are those that gave it,
    and `multiplier` is the last LP's.
    """

    objective: float
    bound: float
    y: Floats
    paths: Paths
    share: Floats
    unserved: Floats
    multiplier: Floats
    duals: Duals
    converged: bool

    @property
    def serves_all(self) -> bool:
        return bool(self.unserved.max(initial=0) <= LP_SLACK)


class PathLp:
    def __init__(self, context: Context, problem: Problem | None = None, *, forcing: bool, design_rows: bool) -> None:
        self.problem = problem = problem or context.problem
        arcs, commodities = problem.arc_count, problem.commodity_count
        self.lower, self.upper = problem.must_open.astype(float), problem.may_open.astype(float)
        self.fixed_cost = problem.graph.fixed_cost.copy()
        self.capacity_share = np.ones(arcs)
        self._new_program = context.linear_program
        self._forcing = forcing
        self._violation = FIRST_VIOLATION
        self._design_rows = problem.design_rows if design_rows else no_rows(arcs)
        self._artificial_cost = np.where(problem.is_optional, problem.unserved_cost, _artificial_costs(problem))
        self._table = new_table(problem.graph)
        self._first_path = arcs + commodities
        self._first_forcing = commodities + arcs + len(self._design_rows.lower)
        self.restart(NO_PATHS)

    def restart(self, paths: Paths) -> None:
        """Build the model anew with these paths and no forcing rows. Costs, capacities and bounds stay."""
        arcs, commodities = self.problem.arc_count, self.problem.commodity_count
        self.paths = NO_PATHS
        self._known: set[int] = set()
        self._alive = np.zeros(0, bool)
        # The forcing rows' commodity-arc pairs, sorted, and the row of each.
        self._pairs, self._pair_rows = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self._lp = self._new_program()
        sides, (design_rows, *limits) = [commodities, arcs], self._design_rows
        lower, upper = map(np.append, (np.repeat([1.0, -np.inf], sides), np.repeat([1.0, 0.0], sides)), limits)
        self._lp.add_rows(lower, upper, sparse.csr_array((self._first_forcing, 0)))
        y_entries = [sparse.csr_array((commodities, arcs)), sparse.diags_array(-self.capacity_share), design_rows]
        self._lp.add_columns(self.fixed_cost, self.lower, self.upper, sparse.vstack(y_entries, format="csc"))
        artificial_entries = sparse.eye_array(self._first_forcing, commodities, format="csc")
        self._lp.add_columns(
            self._artificial_cost, np.zeros(commodities), np.full(commodities, np.inf), artificial_entries
        )
        self.add_paths(paths)

    def drop_closed_paths(self) -> None:
        """Delete the paths over closed arcs, and their rows, once they are many enough to be worth the basis."""
        if self._alive.mean() < 0.5:
            pairs = self._pairs
            self.restart(self.live_paths)
            self._add_forcing_rows(np.intersect1d(pairs, self.paths.pairs(self.problem.arc_count)))

    @property
    def live_paths(self) -> Paths:
        """The paths that use no closed arc."""
        return self.paths.select(self._alive)

    def set_fixed_costs(self, fixed_cost: Floats) -> None:
        changed = np.flatnonzero(fixed_cost != self.fixed_cost)
        self._lp.set_costs(changed, fixed_cost[changed])
        self.fixed_cost = fixed_cost.copy()

    def set_capacity_shares(self, share: Floats) -> None:
        """Set the working capacities, as shares of the true ones."""
        changed = np.flatnonzero(share != self.capacity_share)
        self.capacity_share = share.copy()
        if len(changed) * len(self.paths.arcs) > MOST_COEFFICIENT_WORK and not len(self._pairs):
            self.restart(self.paths)
        else:
            self._lp.set_coefficients(self.problem.commodity_count + changed, changed, -share[changed])

    def set_arc_bounds(self, lower: Floats, upper: Floats) -> None:
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self._lp.set_bounds(changed, lower[changed], upper[changed])
        self.lower, self.upper = lower.copy(), upper.copy()
        # The capacity row alone would let a tiny commodity through a closed arc, within the tolerance.
        alive = self.paths.within(upper > 0)
        changed = np.flatnonzero(alive != self._alive)
        self._lp.set_bounds(self._first_path + changed, np.zeros(len(changed)), np.where(alive[changed], np.inf, 0.0))
        self._alive = alive

    def add_paths(self, paths: Paths) -> int:
        """Add those that are new; returns their number."""
        is_new = np.array([key not in self._known for key in paths.keys.tolist()], bool)
        paths = paths.select(is_new & paths.first_copies())
        if not (count := len(paths)):
            return 0
        problem = self.problem
        self._known.update(paths.keys.tolist())
        position, is_forced = look_up(self._pairs, paths.pairs(problem.arc_count))
        capacity_rows = problem.commodity_count + problem.graph.row[paths.arcs]
        rows = [paths.commodity, capacity_rows, self._pair_rows[position[is_forced]]]
        columns = [np.arange(count), paths.owner, paths.owner[is_forced]]
        filling = problem.graph.demand[paths.commodity[paths.owner]] * problem.per_capacity[paths.arcs]
        values = np.concatenate([np.ones(count), filling, np.ones(is_forced.sum())])
        shape = self._first_forcing + len(self._pairs), count
        entries = sparse.csc_array((values, (np.concatenate(rows), np.concatenate(columns))), shape)
        alive = paths.within(self.upper > 0)
        self._lp.add_columns(paths.costs(problem), np.zeros(count), np.where(alive, np.inf, 0.0), entries)
        self.paths, self._alive = Paths.join([self.paths, paths]), np.append(self._alive, alive)
        return count

    def solve(
        self,
        deadline: Deadline,
        rounds: int = 10**9,
        *,
        insist: bool = True,
        cutoff: float = math.inf,
        gap: float = -math.inf,
        pricing_end: Deadline | None = None,
    ) -> LpPoint | None:
        """Price and separate until nothing is left to add, or for `rounds`, or until `pricing_end`.

        It also stops once the bound reaches `cutoff`, or is within the relative `gap` of the objective.
        With `insist`, artificial paths that stay in use are made dearer. Returns None if no LP was solved.
        """
        point: LpPoint | None = None
        for _ in range(rounds):
            solution = self._lp.solve(deadline.left)
            if solution.status is not Status.OPTIMAL:
                break
            y, unserved, share = np.split(solution.values, [self.problem.arc_count, self._first_path])
            paths, unserved = self.paths, unserved * ~self.problem.is_optional
            priced, latest = self._price(solution)
            duals = latest if point is None or latest.value >= point.bound else point.duals
            bound, multiplier = duals.value, latest.multiplier
            near = unserved.max(initial=0) <= LP_SLACK and solution.objective - bound <= gap * abs(bound)
            rows = self._add_violated_rows(y, share, min(self._violation, NEAR_VIOLATION) if near else self._violation)
            grown = rows + self.add_paths(priced)
            self._violation = max(VIOLATION, self._violation * VIOLATION_DECAY) if grown else VIOLATION
            grown = grown or self._add_violated_rows(y, share, VIOLATION)
            if not grown and insist and unserved.max(initial=0) > LP_SLACK:
                grown = self._raise_artificial_costs()
            point = LpPoint(
                solution.objective, bound, y, paths, share, unserved, multiplier, duals, converged=not grown
            )
            if not grown or (near and not rows) or bound >= cutoff or (pricing_end or deadline).passed:
                break
        return point

    def _price(self, solution: Solution) -> tuple[Paths, Duals]:
        """The paths of negative reduced cost, and the duals with their Lagrangian value."""
        problem, duals = self.problem, solution.duals
        arcs, commodities = problem.arc_count, problem.commodity_count
        demand_dual = np.minimum(duals[:commodities], self._artificial_cost)
        capacity_dual = np.maximum(-duals[commodities : commodities + arcs], 0.0)
        forcing_dual = np.maximum(-duals[self._pair_rows], 0.0)
        forcing_commodity, forcing_arc = np.divmod(self._pairs, arcs)
        multiplier = (capacity_dual * problem.per_capacity)[problem.graph.row]
        first_forcing = np.searchsorted(forcing_commodity, np.arange(commodities + 1))
        prices = Prices(
            np.where(self.upper > 0, multiplier, np.inf), first_forcing, forcing_arc, forcing_dual, demand_dual
        )
        cost = problem.price(prices, self._table)
        tolerance = PRICING_TOLERANCE * (np.abs(demand_dual) + abs(solution.objective) / commodities)
        self._table.hops[cost > demand_dual - tolerance] = 0

        reduced = self.fixed_cost - capacity_dual * self.capacity_share - np.bincount(forcing_arc, forcing_dual, arcs)
        (rows, lower, upper), row_dual = self._design_rows, duals[commodities + arcs : self._first_forcing]
        side = np.where(row_dual > 0, lower, upper)
        row_dual, side = np.where(np.isfinite(side), [row_dual, side], 0.0)
        reduced -= row_dual @ rows if len(row_dual) else 0.0
        value = cost.sum() + reduced @ np.where(reduced < 0, self.upper, self.lower) + row_dual @ side
        return Paths.from_table(self._table), Duals(float(value), multiplier, reduced, self._pairs, forcing_dual)

    def _add_violated_rows(self, y: Floats, share: Floats, threshold: float) -> int:
        if not self._forcing:
            return 0
        paths, arcs = self.paths, self.problem.arc_count
        entry_pairs = paths.pairs(arcs)
        carrying = share[paths.owner] > 0
        used, group = np.unique(entry_pairs[carrying], return_inverse=True)
        violated = used[np.bincount(group, share[paths.owner[carrying]]) > y[used % arcs] + threshold]
        return self._add_forcing_rows(violated[~look_up(self._pairs, violated)[1]])

    def _add_forcing_rows(self, violated: Ints) -> int:
        if not (count := len(violated)):
            return 0
        paths, arcs = self.paths, self.problem.arc_count
        row, belongs = look_up(violated, paths.pairs(arcs))
        rows = np.concatenate([np.arange(count), row[belongs]])
        columns = np.concatenate([violated % arcs, self._first_path + paths.owner[belongs]])
        values = np.repeat([-1.0, 1.0], [count, belongs.sum()])
        entries = sparse.csr_array((values, (rows, columns)), (count, self._first_path + len(paths)))
        self._lp.add_rows(np.full(count, -np.inf), np.zeros(count), entries)
        pairs = np.append(self._pairs, violated)
        pair_rows = np.append(self._pair_rows, self._first_forcing + len(self._pairs) + np.arange(count))
        order = np.argsort(pairs, kind="stable")
        self._pairs, self._pair_rows = pairs[order], pair_rows[order]
        return count

    def _raise_artificial_costs(self) -> bool:
        required = ~self.problem.is_optional
        if self._artificial_cost[required].min() >= DEAREST_ARTIFICIAL:
            return False
        self._artificial_cost[required] = np.minimum(self._artificial_cost * ARTIFICIAL_GROWTH, DEAREST_ARTIFICIAL)[
            required
        ]
        self._lp.set_costs(np.arange(self.problem.arc_count, self._first_path), self._artificial_cost)
        return True


def _artificial_costs(problem: Problem) -> Floats:
    """Dearer than any real path that opens all its arcs; 1 where nothing costs anything."""
    graph = problem.graph
    unit_cost = np.where(np.isfinite(graph.unit_cost), graph.unit_cost, 0.0).max(axis=0)
    dearest_unit, dearest_fixed = (np.sort(cost)[-problem.node_count :].sum() for cost in (unit_cost, graph.fixed_cost))
    dearest_unit += np.sort(problem.rate)[-problem.node_count :].sum() * 100 * bool(problem.facilities.module_count)
    return np.asarray(np.clip(graph.demand * dearest_unit + dearest_fixed, 1.0, DEAREST_ARTIFICIAL / 1e3))
