"""The strong arc model in growing cores: first only the flow columns that its LP likes best, and last all of them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netdesign.core.context import Context
from netdesign.core.incumbent import PROOF_GAP
from netdesign.core.paths import NO_PATHS, Paths
from netdesign.core.problem import Problem
from netdesign.core.scope import Scope
from netdesign.core.support import POSITIVE
from netdesign.kernels.graph import Floats, Mask
from netdesign.mip.arc_mip import arc_mip
from netdesign.mip.design_mip import DesignMip
from netdesign.mip.reduction import Reduction
from netdesign.mip.solving import GAP, Outcome, solve_design_mip
from netdesign.routing.path_lp import LpPoint, PathLp

MOST_PAIRS = 2e7
"""With more pairs of a commodity and an arc, the tables of the relaxation and of the cores would take gigabytes."""
LP_GAP = 2e-4
NARROW_SHARE = 0.5
"""A MIP that a wider one can follow gets this share of the time left."""
LEAST_COLUMNS, ROUTING_COLUMNS, GROWTH = 3000, 300, 3
"""The first core has twice the columns that carry the LP's flow, and at least the first number. Where no arc may
close, it has the second number more than those. Each next core adds this many times as many."""
OPENING_SHARE = 0.05
"""A column ranks by its detour, and by this share of its arc's reduced cost."""
ALL_FORCING_ROWS = 12_000
"""Up to this many columns a core has all forcing rows, which guide the solver's dives. A larger one has those that
the LP violated or uses, and those of the arcs that the LP left unused."""


def cores_fit(problem: Problem) -> bool:
    return problem.commodity_count * problem.arc_count <= MOST_PAIRS


def lp_on(context: Context, scope: Scope, paths: Paths) -> PathLp:
    """The LP with the true costs and capacities on the scope's arcs. It begins with the `paths` that keep to them."""
    lp, (is_open, usable) = PathLp(context, forcing=True, design_rows=True), scope.arcs(context.problem)
    lp.set_arc_bounds(is_open.astype(float), usable.astype(float))
    lp.add_paths(paths.select(paths.within(usable)))
    return lp


def strong_lp(context: Context, scope: Scope, paths: Paths, gap: float = -math.inf) -> LpPoint | None:
    return lp_on(context, scope, paths).solve(context.deadline, gap=gap)


def _uses(problem: Problem, paths: Paths) -> Mask:
    uses = np.zeros((problem.commodity_count, problem.arc_count), bool)
    uses.flat[paths.pairs(problem.arc_count)] = True
    return uses


def with_scope_rows(model: DesignMip, scope: Scope) -> DesignMip:
    return replace(model, mip=model.mip.with_rows(*scope.as_matrix())) if scope.rows else model


class Cores:
    """The cores of the scope whose LP `point` solves. They hold for narrower scopes too."""

    def __init__(self, problem: Problem, scope: Scope, point: LpPoint) -> None:
        self._problem, self.reduction = problem, Reduction(problem, scope, point)
        self._carrying = _uses(problem, point.paths.select(point.share > 0))
        self._opening = OPENING_SHARE * point.duals.reduced_cost.clip(min=0) * ~scope.fixed_open
        self._forced = self.reduction.forced | self._carrying | ~self._carrying.any(axis=0)
        self.used = point.y > POSITIVE
        self._only_routes = not (scope.allowed & ~scope.fixed_open).any()

    def factors(self, small: bool = False) -> Iterator[float]:
        carrying = max(self._carrying.sum(), 1)
        more = ROUTING_COLUMNS if small or self._only_routes else max(carrying, LEAST_COLUMNS - carrying)
        while True:
            yield 1 + more / carrying
            more *= GROWTH

    def _longest_detours(self, detour: Floats, factor: float) -> Floats:
        """Where arcs may close, each commodity needs its own other paths. Else the cheapest detours of all count."""
        counts = factor * np.maximum(self._carrying.sum(axis=1), 1)
        if self._only_routes:
            return np.sort(detour, axis=None)[[int(min(counts.sum(), detour.size - 1))]]
        last = np.minimum(counts, detour.shape[1] - 1).astype(int)
        return np.take_along_axis(np.sort(detour, axis=1), last[:, None], axis=1)

    def model(self, scope: Scope, cutoff: float, factor: float, paths: Paths = NO_PATHS) -> tuple[DesignMip, bool]:
        """The core, with the columns of these `paths`; and whether it holds every design below the cutoff."""
        scope = self.reduction.fix_arcs(scope, cutoff)
        usable = self.reduction.columns(scope, cutoff)
        detour = np.where(usable, self.reduction.detour + self._opening, np.inf)
        columns = self._carrying | (detour <= self._longest_detours(detour, factor) + 1e-9)
        columns = usable & (columns | _uses(self._problem, paths))
        is_whole = columns.sum() * 1.3 >= usable.sum()
        columns = usable if is_whole else columns
        forcing: bool | Mask = True if columns.sum() <= ALL_FORCING_ROWS else self._forced
        model = arc_mip(self._problem, scope.allowed, scope.fixed_open, forcing=forcing, columns=columns)
        return with_scope_rows(model, scope), bool(is_whole)


def solve_in_cores(context: Context, cores: Cores, scope: Scope, cutoff: float) -> Outcome:
    found, is_done = None, False
    # On single paths the solver must first find a packing at all, and more columns can make that easier.
    packs = context.problem.variant.single_path
    has_start = context.incumbent.plan is not None
    if not has_start and not packs and cores.reduction.bound < cutoff:  # a first design comes sooner on fewer arcs
        narrow = replace(scope, allowed=scope.allowed & cores.used)
        model, _ = cores.model(narrow, cutoff, next(cores.factors()))
        found = solve_design_mip(context.for_share(NARROW_SHARE), model, cutoff=cutoff, gap=GAP, cuts=False).plan
        cutoff = cutoff if found is None else found.cost * (1 - PROOF_GAP)
    for factor in cores.factors(small=packs and has_start):
        if is_done := cores.reduction.bound >= cutoff:
            break
        best = found or context.incumbent.plan
        paths = NO_PATHS if best is None else best.paths
        model, is_whole = cores.model(scope, cutoff * (1 + GAP), factor, paths)  # so that it still admits the start
        limited = context.for_share(NARROW_SHARE) if packs and not is_whole else context
        outcome = solve_design_mip(limited, model, cutoff=cutoff, start=best, gap=GAP, cuts=packs)
        if outcome.plan is not None and outcome.plan.cost < cutoff:
            found, cutoff = outcome.plan, outcome.plan.cost * (1 - PROOF_GAP)
        is_done = is_whole and outcome.is_complete
        if is_whole or context.deadline.passed or not (outcome.is_complete or packs):
            break
    return Outcome.of(found, cores.reduction.bound, is_done)
