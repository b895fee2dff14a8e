"""What an LP's duals say about the arc model: which arcs and flow columns no design below a cutoff can use."""

import numpy as np

from netdesign.core.distances import own_distances
from netdesign.core.problem import Problem
from netdesign.core.scope import Scope
from netdesign.kernels.graph import Mask
from netdesign.kernels.tolerances import ROUNDING
from netdesign.routing.path_lp import LpPoint

MARGIN = 1e-9
"""The bound is lowered by this share, for the rounding of its sums."""


class Reduction:
    """It is made from a point of the unscaled path LP on a scope's arcs, and holds for every narrower scope too.

    A design costs at least `bound`, and `detour[k, a]` more if all of commodity `k` takes arc `a`.
    """

    def __init__(self, problem: Problem, scope: Scope, point: LpPoint) -> None:
        graph, count = problem.graph, problem.commodity_count
        self._single_path, self.reduced_cost = graph.single_path, point.duals.reduced_cost
        is_open, usable = scope.arcs(problem)
        self._is_free, arcs = usable & ~is_open, np.flatnonzero(usable & (graph.capacity > 0))
        self.forced = np.zeros((count, problem.arc_count), bool)
        forcing = np.zeros(self.forced.shape)
        self.forced.flat[point.duals.pairs], forcing.flat[point.duals.pairs] = True, point.duals.forcing
        lengths = graph.demand[:, None] * (graph.unit_cost[:, arcs] + point.duals.multiplier[arcs]) + forcing[:, arcs]
        if graph.single_path:
            lengths[graph.demand[:, None] > graph.capacity[arcs] * ROUNDING] = np.inf
        tail, head = graph.tail[arcs].astype(np.int64), graph.head[arcs].astype(np.int64)
        before = own_distances(lengths, graph.origin, tail, head, problem.node_count)
        after = own_distances(lengths, graph.destination, head, tail, problem.node_count)
        cheapest = before[np.arange(count), graph.destination]
        value = cheapest.sum() + self.reduced_cost[is_open].sum() + self.reduced_cost[self._is_free].clip(max=0).sum()
        self.bound = float(value * (1 - MARGIN))
        self.detour = np.full(self.forced.shape, np.inf)
        if np.isfinite(value):
            self.detour[:, arcs] = before[:, tail] + lengths + after[:, head] - cheapest[:, None]

    def fix_arcs(self, scope: Scope, cutoff: float) -> Scope:
        """The scope without the arcs that are too dear to open, and with those fixed that are too dear to close."""
        return scope.fixed_by_reduced_cost(self._is_free, self.reduced_cost, cutoff - self.bound)

    def columns(self, scope: Scope, cutoff: float) -> Mask:
        """The flow columns that a design below the cutoff may use. A split flow can take any detour in part."""
        usable = np.isfinite(self.detour) & (scope.allowed | scope.fixed_open | ~self._is_free)
        if self._single_path:
            usable &= self.detour + self.reduced_cost.clip(min=0) * self._is_free <= cutoff - self.bound
        return np.asarray(usable)
