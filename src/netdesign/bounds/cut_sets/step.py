"""The step that bounds the cost by the LP with cut-set rows. With several workers, the last one solves it."""

from netdesign.bounds.cut_sets.root import CutModel, linear_bound
from netdesign.core.features import PLANNING
from netdesign.steps.state import SearchState
from netdesign.steps.step import Step, Turns, is_not_classic


def has_lp(state: SearchState) -> bool:
    return is_not_classic(state) and state.shared(CutModel).has_lp


def cut_bound(state: SearchState) -> Turns:
    context = state.context
    context.incumbent.raise_bound(linear_bound(context.problem))
    yield None
    if has_lp(state) and context.worker == context.workers - 1:
        arcs = context.problem.arc_count
        for point in state.shared(CutModel).rounds(context):
            if point is not None:
                context.incumbent.raise_bound(point[0] * (1 - 1e-8))
                state.lp_capacity = context.problem.facilities.capacity(point[1][:arcs], point[1][arcs:])
                if context.workers > 1:
                    context.incumbent.share(state.lp_capacity)
            yield None


def _weight(state: SearchState) -> float:
    return 2.0 * min(state.context.workers, 2)


CUT_BOUND = Step("bound", cut_bound, _weight, None, 0.0, PLANNING, is_not_classic, lambda state: list(cut_bound(state)))
