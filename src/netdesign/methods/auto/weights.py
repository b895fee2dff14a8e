"""Tells the kinds of network apart, for the weights and the paces of the steps."""

import numpy as np

from netdesign.bounds import proof
from netdesign.bounds.tree import step as tree
from netdesign.core.features import BACKUPS, FAILURES, MODULES
from netdesign.heuristics import dives, lp_dives, neighbourhoods, packing, recombination
from netdesign.heuristics.flips import step as flips
from netdesign.heuristics.rerouting import step as rerouting
from netdesign.heuristics.sizing import step as sizing
from netdesign.search.state import SearchState
from netdesign.search.step import Step


def network_kind(state: SearchState) -> str:
    """Judges by the first design. Long paths make the relaxation weak, and many paths an arc make rerouting slow."""
    problem, first = state.context.problem, state.best
    if not problem.is_classic or first.paths.hops.mean() < 4:
        return "single" if problem.variant.single_path else "split"
    if flips.FLIPS.factor(state) and problem.commodity_count >= 4 * first.is_open.sum():
        return "map"
    return "sparse_balanced" if problem.variant.balanced else "sparse"


TIGHT_GAP = 0.07
"""The relaxation is tight if the best design is within this share of its bound."""
FEW_MODULES = 1.2
"""The links have few modules if the best design buys at most so many of each kind that it uses, in the mean."""
FAR_BEHIND = 0.9
"""The relaxation leads if it is tight, and the LP with cut-set rows is below this share of its bound."""
_PACES = {
    dives.DIVES: (2.5, 1.0, 1.5, 0.7, 0.0),
    recombination.RECOMBINATION: (1.0, 0.5, 0.0, 0.0, 0.0),
    tree.TREE: (2.0, 1.0, 10.0, 0.5, 0.4),
    rerouting.REROUTING: (0.2, 1.0, 0.4, 1.0, 1.0),
    rerouting.GUIDED: (0.0, 0.5, 0.15, 0.5, 1.0),
    lp_dives.LP_DIVES: (0.0, 0.0, 0.0, 0.4, 1.0),
    sizing.SIZING: (0.1, 0.5, 0.1, 1.0, 1.0),
    packing.PACKING: (0.3, 1.0, 1.0, 1.0, 1.0),
    neighbourhoods.NEIGHBOURHOODS: (0.2, 0.5, 0.2, 1.0, 1.0),
    proof.CUT_PROOF: (0.1, 0.5, 0.0, 1.0, 1.0),
}
"""A weight's factor for each of the cases below."""
TIGHT, LOOSE, RELAXATION_LEADS, FEW, MANY = range(5)
"""Links have one size, and the relaxation is tight or loose; or few modules, where it may lead; or many modules."""


def _case(state: SearchState) -> int:
    problem, best = state.context.problem, state.best_split
    if problem.features & {BACKUPS, FAILURES} or best.counts.sum() > FEW_MODULES * np.count_nonzero(best.counts):
        return MANY
    is_tight = best.cost <= (1 + TIGHT_GAP) * state.relaxed_bound
    if MODULES not in problem.features:
        return TIGHT if is_tight else LOOSE
    is_ahead = state.lp is None or state.lp.bound < FAR_BEHIND * state.relaxed_bound
    return RELAXATION_LEADS if is_tight and is_ahead else FEW


def pace(state: SearchState, step: Step) -> float:
    """The factor on the step's weight for its next turn."""
    return 1.0 if state.context.problem.is_classic or step not in _PACES else _PACES[step][_case(state)]
