"""The lower bound, and with it the fractional design that guides the other steps."""

from netdesign.bounds.lagrangian.dive import promising_arcs
from netdesign.bounds.lagrangian.parameters import BOUND
from netdesign.bounds.lagrangian.relaxation import Relaxation
from netdesign.bounds.lagrangian.root import root_points
from netdesign.core.features import CLASSIC, TWO_WAY
from netdesign.routing.path_lp import PathLp
from netdesign.steps.state import Root, SearchState
from netdesign.steps.step import Step, Turns, Weights


def lagrangian_bound(state: SearchState) -> Turns:
    context, relaxation = state.context, state.shared(Relaxation)
    if context.worker > 0 and relaxation.iteration_work > BOUND.shared_root_work:
        return
    for point in root_points(relaxation, relaxation.all_free, lambda: state.best.cost, context.rng):
        context.incumbent.raise_bound(point.bound)
        if point.is_ripe:
            promising = promising_arcs(point.y, point.reduced_cost)
            state.root = Root(point.bound, point.y, point.reduced_cost, promising, point.is_final)
            relaxation.at_root = point.multipliers
        yield None


def lp_bound(state: SearchState) -> Turns:
    context, problem = state.context, state.context.problem
    if context.worker == 0 and problem.arc_count * problem.commodity_count <= BOUND.lp_size:
        lp = PathLp(context, forcing=True, design_rows=True)
        lp.add_paths(state.best.paths)
        if (point := lp.solve(context.for_seconds(2.0).deadline)) is not None:
            context.incumbent.raise_bound(point.bound)
        yield None


_WEIGHTS = Weights(split=3.0, single=3.0, sparse=1.0, map=0.7, sparse_balanced=2.0)
LAGRANGIAN_BOUND = Step("bound", lagrangian_bound, _WEIGHTS, warm_up=lambda state: list(lagrangian_bound(state)))
LP_BOUND = Step("bound", lp_bound, 1.0, delay=4.0, features=CLASSIC | {TWO_WAY})
