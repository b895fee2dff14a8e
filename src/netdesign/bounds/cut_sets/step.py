"""The step that bounds the cost by the LP with cut-set rows. With several workers, the last one solves it."""

import time

from netdesign.bounds.cut_sets.parameters import CUTS
from netdesign.bounds.cut_sets.root import CutModel, linear_bound
from netdesign.core.features import EVERYTHING
from netdesign.search.state import LpDesign, SearchState
from netdesign.search.step import Haste, Step, Turns, is_not_classic


def _publish(state: SearchState, lp: LpDesign) -> None:
    state.take_lp(lp)
    if state.context.workers > 1:
        state.context.incumbent.share(lp)


def cut_bound(state: SearchState) -> Turns:
    """The longer the LP stays below the relaxation's bound, the less time it gets.

    With failures it starts far below, but it is the only bound that knows them well, and the sizing waits for it.
    """
    context, behind = state.context, 0.0
    context.incumbent.raise_bound(linear_bound(context.problem))
    yield None
    if context.worker == context.workers - 1 and (model := state.shared(CutModel)).has_lp:
        arcs, began = context.problem.arc_count, time.monotonic()
        for point in model.rounds(context):
            if point is not None:
                context.incumbent.raise_bound(point[0] * (1 - 1e-8))
                capacity = context.problem.facilities.capacity(point[1][:arcs], point[1][arcs:])
                _publish(state, LpDesign(point[0], capacity))
            seconds = time.monotonic() - began if context.iterations is None and not context.problem.survives else 0.0
            behind = behind + seconds if max(model.bound, 0.0) < CUTS.near * state.relaxed_bound else 0.0
            yield Haste(1 / (1 + behind / CUTS.patience) ** 2)
            began = time.monotonic()
        if state.lp is not None and not context.problem.survives:
            _publish(state, state.lp._replace(rows=model.rows))


def _warm_up(state: SearchState) -> None:
    list(cut_bound(state))


CUT_BOUND = Step("bound", cut_bound, None, 0.0, EVERYTHING, is_not_classic, _warm_up, bounds=True)
