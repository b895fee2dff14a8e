"""What the Lagrangian relaxation tells a library's MIP: cuts, fixed arcs, and which arcs are worth its time."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from netdesign.bounds.lagrangian.relaxation import relaxation_of
from netdesign.bounds.lagrangian.rows import FREE
from netdesign.bounds.lagrangian.scoped import ceiling, scope_root_points, status_of
from netdesign.core.context import Context
from netdesign.core.problem import Problem
from netdesign.core.scope import Scope, ScopeRow
from netdesign.kernels.graph import Floats, Mask

LIKELY = 0.05
"""Without a design, the cores lie around the arcs with at least this `y`."""
LEAST_DOUBT, NOISE = 0.02, 0.5
"""An arc's doubt is the distance of its `y` from the design, and this much more; its logarithm gets that much noise."""
FADING, HOPS = 0.3, 6
"""The doubt also falls by this factor with each hop, up to that many, between an end of the arc and the core's seed."""


class RootGuide:
    """The relaxation of a scope at the root, with its cuts. It stops early at the cutoff or the deadline."""

    def __init__(self, context: Context, scope: Scope, cutoff: float) -> None:
        problem, self._rng = context.problem, context.rng
        upper = min(cutoff, ceiling(problem))
        for root in scope_root_points(relaxation_of(problem), scope, lambda: upper, context.rng):
            if root.bound >= upper or context.deadline.passed:
                break
        self._problem, self._y, self._reduced_cost = problem, np.minimum(root.y, 1.0), root.reduced_cost
        self.bound = root.bound if root.bound < upper else max(root.bound, cutoff)  # no design reaches the ceiling
        self.likely = self._y >= LIKELY
        rows, priced = root.multipliers.rows, np.flatnonzero(root.multipliers.row)
        matrix = sparse.csr_array((rows.coefficient, rows.arc, rows.first), (len(rows.least), problem.arc_count))
        cuts = (ScopeRow(*row, np.inf) for row in zip(matrix[priced].toarray(), rows.least[priced], strict=True))
        is_open, usable = scope.arcs(problem)
        self._scope, self._is_free = Scope(usable, is_open, (*scope.rows, *cuts)), status_of(problem, scope) == FREE

    def tightened(self, cutoff: float) -> Scope:
        """The scope with the cuts, and with its arcs fixed by reduced cost. It has every design below the cutoff."""
        return self._scope.fixed_by_reduced_cost(self._is_free, self._reduced_cost, cutoff - self.bound)

    def core(self, scope: Scope, centre: Mask, size: int) -> Scope:
        """The scope with `size` arcs left free, half of them open in `centre`. The others are held as they are there.

        The free ones are those on which the relaxation disagrees most, near one such arc that is drawn at random.
        """
        is_held = scope.allowed & ~scope.fixed_open
        free, doubt = np.flatnonzero(is_held), np.abs(self._y - centre) + LEAST_DOUBT
        seed = self._rng.choice(free, p=doubt[free] / doubt[free].sum())
        doubt *= _nearness(self._problem, seed, centre | self.likely)
        doubt *= np.exp(NOISE * self._rng.standard_normal(len(doubt)))
        order = free[np.argsort(-doubt[free], kind="stable")]
        closed = order[~centre[order]]
        closing = order[centre[order]][: max(size // 2, size - len(closed))]
        is_held[closing] = is_held[closed[: size - len(closing)]] = False
        allowed, fixed_open = scope.allowed & ~(is_held & ~centre), scope.fixed_open | (is_held & centre)
        return replace(scope, allowed=allowed, fixed_open=fixed_open)


def load_guide_kernels(context: Context) -> None:
    RootGuide(context, Scope(context.problem.may_open, context.problem.must_open), np.inf)


def _nearness(problem: Problem, seed: int, used: Mask) -> Floats:
    """For each arc, 1 if it joins the ends of the seed, and less the more `used` arcs lie between."""
    tail, head, near = problem.graph.tail, problem.graph.head, np.zeros(problem.node_count)
    near[[tail[seed], head[seed]]] = 1.0
    for _ in range(HOPS):
        faded = FADING * near
        np.maximum.at(near, head[used], faded[tail[used]])
        np.maximum.at(near, tail[used], faded[head[used]])
    near += FADING**HOPS
    return np.asarray(near[tail] * near[head])
