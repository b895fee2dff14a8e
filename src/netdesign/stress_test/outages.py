"""The demand that one scenario loses when a link, a hub or the links of a risk are down."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netdesign.core.context import Context
from netdesign.core.distances import adjacency_matrix
from netdesign.core.features import BACKUPS, FAILURES
from netdesign.core.paths import Paths
from netdesign.core.problem import Problem
from netdesign.core.standby import keep_limits
from netdesign.core.subproblems import after_failure, only, serving_most, without
from netdesign.kernels.dijkstra import new_search
from netdesign.kernels.graph import Floats, Mask
from netdesign.mip.arc_mip import arc_mip, column_count
from netdesign.mip.state_mip import relaxed_limits
from netdesign.routing.path_lp import LpPoint
from netdesign.routing.router import Router
from netdesign.stress_test.greedy import CRUMB, greedy_paths

MOST_COLUMNS, MIP_SECONDS = 20_000, 5.0
MOST_COMMODITIES = 2_000
"""Up to so many demands, one LP moves them all."""
MOST_ROUNDS, MOST_FREED, LP_ROUNDS = 100, 20, 10
"""Each round frees so many more demands, and prices so often. Freeing more helps sooner than an exact LP does."""
HOP_COST, SLIGHT_PRICE = 1e-9, 1e-6
"""With a cost for each hop the LP takes short paths, and converges. The slight prices that this causes do not count."""
FULL = 1 - 1e-12
"""A full link keeps a trace of room, or the LP would take it for closed and give it no price."""


class Outages:
    """The losses of a problem in which all is bought. Each try narrows `least` and `most` for one facility.

    The facilities are the problem's links, and then the `risks`, each with its links. Quick tries may run in threads.
    """

    def __init__(self, context: Context, paths: Paths, share: Floats, risks: list[list[int]]) -> None:
        self._problem = problem = serving_most(without(after_failure(context.problem), BACKUPS, FAILURES), 1.0)
        self._context, self._paths, self._share = replace(context, problem=problem), paths, share
        self._capacity, self._risks = problem.graph.capacity[: problem.facilities.link_count], risks
        self._amount, self._row_load = share * problem.graph.demand[paths.commodity], paths.loads(problem, share)
        uses = np.ones(len(paths.arcs)), (problem.facilities.link[paths.arcs], paths.owner)
        self._users = sparse.csr_array(uses, (len(self._capacity), len(paths)))
        self._is_late = ~keep_limits(problem, paths)  # where a failure tightens the limits, these move after each
        self.load, moving = (self._cut_amounts(amount) for amount in (self._amount, self._amount * ~self._is_late))
        self.least, self.most = np.zeros(len(self.load)), (moving + self._amount[self._is_late].sum())
        self._router = Router(self._context, paths.select(~self._is_late))

    def _cut_amounts(self, amount: Floats) -> Floats:
        """For each facility, the sum of these amounts over the paths that it cuts."""
        by_risk = [amount[np.unique(self._users[links].indices)].sum() for links in self._risks]
        return np.append(self._users @ amount, by_risk)

    def _links(self, facility: int) -> list[int]:
        return [facility] if facility < len(self._capacity) else self._risks[facility - len(self._capacity)]

    def _is_up(self, facility: int) -> Mask:
        """For each arc, whether it is up."""
        return np.isin(self._problem.facilities.link, self._links(facility), invert=True)

    def _cut(self, facility: int) -> Mask:
        """For each path, whether it must move after the failure."""
        is_cut = self._is_late.copy()
        is_cut[self._users[self._links(facility)].indices] = True
        return is_cut

    def is_settled(self, facility: int) -> bool:
        if self.most[facility] - self.least[facility] <= 1e-6 * self.load[facility]:
            self.least[facility] = self.most[facility] = self.most[facility] * (
                self.most[facility] > 1e-6 * self.load[facility]
            )
        return bool(self.least[facility] == self.most[facility])

    def _without(self, facility: int) -> Floats:
        return self._capacity * self._is_up(facility)[: len(self._capacity)]

    def _lost(self, point: LpPoint | None, part: Problem) -> float:
        """The demand that the LP leaves unserved. A single path counts as served only if the LP has left it whole."""
        if point is None:
            return np.inf
        demand, never_splits = part.graph.demand, part.never_splits
        share = np.where(never_splits[point.paths.commodity], point.share > 1 - 1e-7, point.share)
        return float(demand @ (1 - np.bincount(point.paths.commodity, share, len(demand))).clip(min=0))

    def look_at_cuts(self, facility: int) -> None:
        """The demand out of what each end of the facility still reaches, and that beyond the capacity at those ends."""
        problem, graph = self._problem, self._problem.graph
        capacity = graph.capacity * (is_up := self._is_up(facility))
        matrix, lacking = adjacency_matrix(graph, capacity > 0), 0.0
        for arc in np.flatnonzero(~is_up):
            tail, head = graph.tail[arc], graph.head[arc]
            is_reached = np.isin(np.arange(problem.node_count), csgraph.breadth_first_order(matrix, tail, True, False))
            cut_off = graph.demand[is_reached[graph.origin] & ~is_reached[graph.destination]].sum()
            sent = graph.demand[graph.origin == tail].sum() - capacity[graph.tail == tail].sum()
            received = graph.demand[graph.destination == head].sum() - capacity[graph.head == head].sum()
            lacking = max(lacking, cut_off, sent, received)
        self.least[facility] = min(lacking, self.most[facility])

    def move_greedily(self, facility: int) -> tuple[Paths, Floats]:
        """The cut paths find others in the capacity that is left, the largest first. Returns all paths and shares."""
        problem, is_cut = self._problem, self._cut(facility)
        cut, amounts = self._paths.select(is_cut), self._amount[is_cut]
        spare = problem.graph.capacity - self._row_load + cut.loads(problem, self._share[is_cut])
        order, search = np.argsort(-amounts, kind="stable"), new_search(problem.graph)
        room, cut_off = spare * self._is_up(facility), (cut.commodity[order], amounts[order])
        commodity, hops, arcs, flow = greedy_paths(problem.graph, room, *cut_off, problem.never_splits, search)
        found = Paths(commodity, hops, arcs)
        found, flow = found.select(is_timely := keep_limits(problem, found)), flow[is_timely]
        self.most[facility] = max(min(self.most[facility], amounts.sum() - flow.sum()), self.least[facility])
        paths = Paths.join([self._paths.select(~is_cut), found])
        return paths, np.append(self._share[~is_cut], flow / problem.graph.demand[found.commodity])

    def move_those_left(self, facility: int, rounds: int = 1) -> None:
        """An LP moves the demands that the greedy rerouting leaves. Each later round frees some in their way too."""
        problem, (paths, share) = self._problem, self.move_greedily(facility)
        is_free: Mask = np.bincount(paths.commodity, share, problem.commodity_count) < 1 - CRUMB
        for _ in range(rounds if is_free.any() else 0):
            if (point := self._move(facility, is_free, paths, share)) is None or self.is_settled(facility):
                return
            is_in_use, stays = point.share > 0, ~is_free[paths.commodity]
            moved = point.paths.select(is_in_use).renumbered(np.flatnonzero(is_free))
            paths, share = Paths.join([paths.select(stays), moved]), np.append(share[stays], point.share[is_in_use])
            is_in_way = self._price(facility, is_free, paths, share, point.multiplier)
            if self.is_settled(facility) or (point.converged and not is_in_way.any()):
                return
            is_free = is_free | is_in_way

    def _move(self, facility: int, is_free: Mask, paths: Paths, share: Floats) -> LpPoint | None:
        """The LP of the free demands, which starts from their paths. All other demand stays where it is."""
        problem, moves = self._problem, is_free[paths.commodity]
        part = only(problem, is_free)
        part = replace(part, graph=part.graph._replace(unit_cost=part.graph.unit_cost + HOP_COST))
        taken = np.minimum(paths.loads(problem, share * ~moves), FULL * problem.graph.capacity)
        router = Router(replace(self._context, problem=part), paths.select(moves).renumbered(np.cumsum(is_free) - 1))
        point = router.relax_within(self._without(facility), rounds=LP_ROUNDS, taken=taken)
        self.most[facility] = max(min(self.most[facility], self._lost(point, part)), self.least[facility])
        return point

    def _price(self, facility: int, is_free: Mask, paths: Paths, share: Floats, multiplier: Floats) -> Mask:
        """Raises `least` to the Lagrangian bound of these prices. Returns the others that gain most by moving."""
        problem, graph, is_up = self._problem, self._problem.graph, self._is_up(facility)
        multiplier = np.where(multiplier > SLIGHT_PRICE, multiplier, 0.0)
        paid = graph.demand * np.bincount(
            paths.commodity[paths.owner], share[paths.owner] * multiplier[paths.arcs], problem.commodity_count
        )
        is_priced, cheapest = is_free | (paid > 0), np.zeros(problem.commodity_count)
        cheapest[is_priced] = only(problem, is_priced).least_costs(np.where(is_up, multiplier, np.inf))
        cheapest, rows = np.minimum(cheapest, graph.demand), np.unique(graph.row[is_up])
        bound = cheapest.sum() - multiplier[rows] @ graph.capacity[rows]
        self.least[facility] = min(max(self.least[facility], bound), self.most[facility])
        gain = np.where(is_free, 0.0, paid - cheapest - SLIGHT_PRICE * graph.demand)
        return np.asarray((gain > 0) & np.isin(np.arange(len(gain)), np.argsort(-gain)[:MOST_FREED]))

    def move_all(self, facility: int) -> None:
        """One LP stays warm from failure to failure. Where that is too large, only the demands in the way move."""
        if self._problem.commodity_count > MOST_COMMODITIES:
            self.move_those_left(facility, MOST_ROUNDS)
        elif (point := self._router.relax_within(self._without(facility))) is not None:
            self.most[facility] = min(self.most[facility], self._lost(point, self._problem))
            self.least[facility] = min(max(self.least[facility], point.bound), self.most[facility])

    def move_single_paths(self, facility: int) -> None:
        problem = self._problem
        if problem.never_splits.any() and column_count(problem, problem.may_open) <= MOST_COLUMNS:
            graph = problem.graph._replace(capacity=problem.graph.capacity * self._is_up(facility))
            model = arc_mip(replace(problem, graph=graph), problem.may_open)
            solution = self._context.for_seconds(MIP_SECONDS).solve_mip(model.mip, light=True)
            if not relaxed_limits(problem):
                self.most[facility] = min(self.most[facility], max(solution.objective, 0.0))
            self.least[facility] = min(max(self.least[facility], solution.bound), self.most[facility])
