"""Gives a library an arc MIP of split flow in pieces that it can finish: path MIPs on cores of a few free arcs."""

from collections import deque

from netdesign.core.context import Context
from netdesign.core.incumbent import PROOF_GAP
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan
from netdesign.core.scope import Scope
from netdesign.mip.path_mip import path_mip
from netdesign.mip.solving import GAP, Outcome, solve_design_mip
from netdesign.published.branching.cores import LP_GAP, Cores, cores_fit, solve_in_cores, strong_lp, with_scope_rows
from netdesign.published.branching.guide import RootGuide

GUIDE_SHARE = 0.3
FIRST_SIZE, LEAST_SIZE, GROWTH, SHRINKAGE = 16, 8, 1.15, 1.3
"""A core's free arcs grow after a MIP that proved it holds nothing better, and shrink after one that timed out."""
FIRST_SECONDS, PATIENCE = 2.0, 1.05
"""The limit of one core's MIP. It grows by that factor with each time-out, so long runs get larger cores."""
KEPT_LPS = 3
"""An LP starts with the paths that carried flow in this many LPs before it."""


def guide_applies(context: Context) -> bool:
    """On single paths the packing is what takes the time, and the relaxation says little about it."""
    problem = context.problem
    return problem.is_classic and not problem.variant.single_path and cores_fit(problem)


class GuidedMips:
    """A series of MIPs, which hand on the size of their cores, and the `paths` that start their LPs."""

    def __init__(self, paths: Paths) -> None:
        self._paths, self._size, self._seconds = paths, float(FIRST_SIZE), FIRST_SECONDS
        self._carrying: deque[Paths] = deque(maxlen=KEPT_LPS)

    def solve(self, context: Context, scope: Scope, cutoff: float) -> Outcome:
        """Once a core would have nearly all free arcs, the library gets the arc model itself, and so can prove."""
        guide, found = RootGuide(context.for_share(GUIDE_SHARE), scope, cutoff), None
        for _ in context.rounds(10**9):
            tight = guide.tightened(cutoff)
            is_whole = (tight.allowed & ~tight.fixed_open).sum() <= GROWTH * self._size
            if is_whole or guide.bound >= cutoff or context.deadline.passed:
                break
            best = found or context.incumbent.plan
            core = guide.core(tight, guide.likely if best is None else best.is_open, int(self._size))
            if (plan := self._solve_core(context, core, cutoff, best)) is not None:
                found, cutoff = plan, plan.cost * (1 - PROOF_GAP)
        is_done, tight = guide.bound >= cutoff, guide.tightened(cutoff)
        point = None if is_done or context.deadline.passed else strong_lp(context, tight, self._paths, LP_GAP)
        if point is not None:
            last = solve_in_cores(context, Cores(context.problem, tight, point), tight, cutoff)
            found, is_done = last.plan or found, last.is_complete
        return Outcome.of(found, guide.bound, is_done)

    def _solve_core(self, context: Context, core: Scope, cutoff: float, best: Plan | None) -> Plan | None:
        """The MIP has the paths that the core's LP generated. It gets no start, from which CBC was no better."""
        paths = self._paths if best is None else Paths.join([self._paths, best.paths])
        if (point := strong_lp(context, core, paths, LP_GAP)) is None or not point.serves_all or point.bound >= cutoff:
            self._size *= GROWTH
            return None
        self._carrying.append(point.paths.select(point.share > 0))
        self._paths = Paths.join(self._carrying).distinct()
        model = path_mip(context.problem, point.paths, core.fixed_open, core.allowed, may_open=core.allowed)
        limited = context.for_seconds(self._seconds)
        outcome = solve_design_mip(limited, with_scope_rows(model, core), cutoff=cutoff, gap=GAP, cuts=False)
        if outcome.plan is not None and outcome.plan.cost < cutoff:
            return outcome.plan
        if outcome.is_complete:
            self._size *= GROWTH
        elif not context.deadline.passed:
            self._size, self._seconds = max(self._size / SHRINKAGE, LEAST_SIZE), self._seconds * PATIENCE
        return None
