"""The lower bound, and with it the fractional design that guides the other steps."""

import numpy as np

from netdesign.bounds.cut_sets.parameters import CUTS
from netdesign.bounds.lagrangian.dive import promising_arcs
from netdesign.bounds.lagrangian.parameters import BOUND
from netdesign.bounds.lagrangian.relaxation import relaxation_of
from netdesign.bounds.lagrangian.root import root_points
from netdesign.core.features import EVERYTHING
from netdesign.search.state import RelaxedDesign, Root, SearchState
from netdesign.search.step import Step, Turns


def has_relaxation(state: SearchState) -> bool:
    """Where links have many modules each, or fractions of one, sizes hardly matter and the LP is as good.

    With very many demands from few origins the LP, which sums them, is also far quicker.
    """
    problem, facilities = state.context.problem, state.context.problem.facilities
    if problem.is_classic:
        return True
    counts = facilities.by_link @ state.best.counts
    is_coarse = facilities.is_whole.all() and (not counts.any() or np.median(counts[counts > 0]) <= BOUND.most_modules)
    pairs, lp_columns = problem.arc_count * problem.commodity_count, problem.arc_count * len(set(problem.graph.origin))
    has_small_lp = problem.rules is None and len(problem.graph.unit_cost) == 1 and lp_columns <= CUTS.most_columns
    return bool(is_coarse and pairs <= (BOUND.most_pairs_beside_lp if has_small_lp else BOUND.most_pairs))


def lagrangian_bound(state: SearchState) -> Turns:
    context, relaxation = state.context, state.shared(relaxation_of)
    if context.worker > 0 and relaxation.iteration_work > BOUND.shared_root_work:
        return
    for point in root_points(relaxation, relaxation.all_free, lambda: state.best.cost, context.rng):
        context.incumbent.raise_bound(point.bound)
        if not context.problem.is_classic and point.bound > state.relaxed_bound:
            rungs = relaxation.rungs
            state.relaxed = RelaxedDesign(point.bound, point.y[rungs.first[:-1]], rungs.mean_capacities(point.y))
            if context.workers > 1:
                context.incumbent.share(state.relaxed)
        if point.is_ripe:
            promising = promising_arcs(point.y, point.reduced_cost)
            state.root = Root(point.bound, point.y, point.reduced_cost, promising, point.is_final)
            relaxation.at_root = point.multipliers
        yield None


def _warm_up(state: SearchState) -> None:
    list(lagrangian_bound(state))


LAGRANGIAN_BOUND = Step(
    "bound", lagrangian_bound, features=EVERYTHING, applies=has_relaxation, warm_up=_warm_up, bounds=True
)
