"""The demand that one scenario loses when a link or a hub is down."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from netdesign.kernels.graph import Floats, Mask
from netdesign.models.arc_mip import arc_mip, column_count
from netdesign.models.context import Context
from netdesign.models.distances import adjacency_matrix
from netdesign.models.path_lp import LpPoint
from netdesign.models.paths import Paths
from netdesign.models.routing import Router
from netdesign.models.subproblems import only, serving_most, without

MOST_COLUMNS, MIP_SECONDS = 20_000, 5.0


class Outages:
    """For a problem in which all is bought, and its routes. Each try narrows `least` and `most` for one facility."""

    def __init__(self, context: Context, paths: Paths, share: Floats) -> None:
        self._problem = problem = serving_most(without(context.problem, "limits", "protection", "survive"), 1.0)
        self._context, self._paths, self._share = replace(context, problem=problem), paths, share
        self._capacity = problem.graph.capacity[: problem.facilities.link_count]
        amount = (share * problem.graph.demand[paths.commodity])[paths.owner]
        self.load = np.bincount(problem.facilities.link[paths.arcs], amount, len(self._capacity)).astype(float)
        self.least, self.most = np.zeros(len(self.load)), self.load.copy()
        self._router = Router(self._context, paths)

    def is_settled(self, down: int) -> bool:
        if self.most[down] - self.least[down] <= 1e-6 * self.load[down]:
            self.least[down] = self.most[down] = self.most[down] * (self.most[down] > 1e-6 * self.load[down])
        return bool(self.least[down] == self.most[down])

    def _lost(self, point: LpPoint | None, demand: Floats) -> float:
        """Of single paths, only those count that the LP has left whole."""
        if point is None:
            return np.inf
        share = point.share > 1 - 1e-7 if self._problem.variant.single_path else point.share
        return float(demand @ (1 - np.bincount(point.paths.commodity, share, len(demand))).clip(min=0))

    def look_at_cuts(self, down: int) -> None:
        """The demand out of what each end of the facility still reaches, and that beyond the capacity at those ends."""
        problem, graph = self._problem, self._problem.graph
        capacity = graph.capacity * (problem.facilities.link != down)
        matrix, lacking = adjacency_matrix(graph, capacity > 0), 0.0
        for arc in {down, int(problem.facilities.other[down])}:
            tail, head = graph.tail[arc], graph.head[arc]
            is_reached = np.isin(np.arange(problem.node_count), csgraph.breadth_first_order(matrix, tail, True, False))
            cut_off = graph.demand[is_reached[graph.origin] & ~is_reached[graph.destination]].sum()
            sent = graph.demand[graph.origin == tail].sum() - capacity[graph.tail == tail].sum()
            received = graph.demand[graph.destination == head].sum() - capacity[graph.head == head].sum()
            lacking = max(lacking, cut_off, sent, received)
        self.least[down] = min(lacking, self.most[down])

    def move_those_cut(self, down: int) -> None:
        """All other demand stays where it is."""
        problem, paths = self._problem, self._paths
        is_up = problem.facilities.link != down
        is_cut: Mask = np.isin(np.arange(problem.commodity_count), paths.commodity[~paths.within(is_up)])
        cut, taken = only(problem, is_cut), paths.loads(problem, self._share * ~is_cut[paths.commodity])
        cut_off = cut.graph.demand[np.isinf(cut.least_costs(np.where(is_up, 0.0, np.inf)))].sum()
        self.least[down] = max(self.least[down], cut_off)
        if not self.is_settled(down):
            point = Router(replace(self._context, problem=cut)).relax_within(self._capacity, taken=taken, down=down)
            self.most[down] = min(self.most[down], self._lost(point, cut.graph.demand))

    def move_all(self, down: int) -> None:
        if (point := self._router.relax_within(self._capacity, down=down)) is not None:
            self.most[down] = min(self.most[down], self._lost(point, self._problem.graph.demand))
            self.least[down] = min(max(self.least[down], point.bound), self.most[down])

    def move_single_paths(self, down: int) -> None:
        problem = self._problem
        if problem.variant.single_path and column_count(problem, problem.may_open) <= MOST_COLUMNS:
            graph = problem.graph._replace(capacity=problem.graph.capacity * (problem.facilities.link != down))
            model = arc_mip(replace(problem, graph=graph), problem.may_open)
            solution = self._context.for_seconds(MIP_SECONDS).solve_mip(model.mip, light=True)
            self.most[down] = min(self.most[down], max(solution.objective, 0.0))
            self.least[down] = min(max(self.least[down], solution.bound), self.most[down])
