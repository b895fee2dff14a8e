"""The lower bound, and with it the fractional design that guides the other steps."""

from netdesign.auto.bound.parameters import BOUND
from netdesign.auto.bound.relaxation import Relaxation
from netdesign.auto.shared.state import Root, SearchState, Step, Turns, Weights
from netdesign.models.path_lp import PathLp


def lagrangian_bound(state: SearchState) -> Turns:
    """The root is published after the second phase and after each later one."""
    context, relaxation = state.context, state.shared(Relaxation)
    if context.worker > 0 and relaxation.iteration_work > BOUND.shared_root_work:
        return
    multipliers = relaxation.first_multipliers()
    per_turn = max(int(1e8 / relaxation.iteration_work), 100)  # about a tenth of a second
    target, step = state.best.cost, 0.1
    for phase, (iterations, smoothing) in enumerate(BOUND.phases):
        for done in range(0, iterations, per_turn):
            count = min(per_turn, iterations - done)
            estimate = relaxation.ascend(
                relaxation.all_free, multipliers, count, state.best.cost, target, step, smoothing, at_root=True
            )
            target, step = min(state.best.cost, max(1.1 * estimate.value, 0.5 * target)), max(estimate.step, 1e-3)
            bound, reduced_cost = relaxation.exact(multipliers)
            context.incumbent.raise_bound(bound)
            if done + count == iterations and phase > 0:
                state.root, relaxation.at_root = Root(bound, estimate.y, reduced_cost), relaxation.copy(multipliers)
            yield None
        step = max(step, 0.05) if phase == 0 else step


def lp_bound(state: SearchState) -> Turns:
    context, problem = state.context, state.context.problem
    if context.worker == 0 and problem.arc_count * problem.commodity_count <= BOUND.lp_size:
        lp = PathLp(context, forcing=True, design_rows=True)
        lp.add_paths(state.best.paths)
        if (point := lp.solve(context.for_seconds(2.0).deadline)) is not None:
            context.incumbent.raise_bound(point.bound)
        yield None


_WEIGHTS = Weights(split=3.0, single=3.0, sparse=1.0, map=0.7)
LAGRANGIAN_BOUND = Step("bound", lagrangian_bound, _WEIGHTS, warm_up=lambda state: next(lagrangian_bound(state)))
LP_BOUND = Step("bound", lp_bound, 1.0, delay=4.0, supports=lambda problem: not problem.facilities.module_count)
