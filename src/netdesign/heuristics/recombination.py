"""Recombination: a path MIP over some of the best designs' own paths, with the arcs on which they agree fixed."""

import time
from dataclasses import dataclass

import numpy as np

from netdesign.core.features import CLASSIC, HUBS, LIMITS, PENALTIES, SUPPLIES, TWO_WAY
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan
from netdesign.core.settings import time_factor
from netdesign.kernels.graph import Mask
from netdesign.mip.path_mip import path_mip
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Step, Turns


@dataclass(frozen=True)
class RecombinationOptions:
    recombination: float = time_factor("time for the path MIPs over the best designs, as a factor")

    free_arcs = 20  # in the first MIP; then steered so that a MIP takes about `target_seconds`
    target_seconds, most_seconds = 0.5, 2.0
    least_pool = 6
    most_commodities = 3000  # with more, even a MIP with a few free arcs takes too long


def choose_parents(plans: list[Plan], free_arcs: float, rng: np.random.Generator) -> tuple[list[Plan], Mask, Mask]:
    """The first plan and others, at random, that disagree on at most so many arcs; what all open, and what any does."""
    parents, common, union = [plans[0]], plans[0].is_open, plans[0].is_open
    for position in 1 + rng.permutation(len(plans) - 1):
        plan = plans[position]
        if ((union | plan.is_open) & ~(common & plan.is_open)).sum() <= free_arcs:
            parents.append(plan)
            common, union = common & plan.is_open, union | plan.is_open
    return parents, common, union


def recombine(state: SearchState) -> Turns:
    context, options = state.context, state.options(RecombinationOptions)
    free_arcs, tried = float(options.free_arcs), set()
    while context.problem.commodity_count <= options.most_commodities:
        parents, common, union = choose_parents(state.elite_pool.ranked(), free_arcs, context.rng)
        key = hash(tuple(sorted(plan.cost for plan in parents)))
        if len(state.elite_pool) < options.least_pool or len(parents) < 2 or key in tried:
            free_arcs += len(parents) < 2 <= len(state.elite_pool) and free_arcs < 3 * options.free_arcs
            yield IDLE
            continue
        tried.add(key)
        model = path_mip(context.problem, Paths.join(plan.paths for plan in parents), common, union)
        began = time.monotonic()
        found = state.solve_small(model, options.most_seconds, context.incumbent.cutoff)
        if context.iterations is None:
            free_arcs *= 1.1 if time.monotonic() - began < options.target_seconds else 0.85
            free_arcs = min(max(free_arcs, options.free_arcs / 8), options.free_arcs * 20)
        state.report(found, reroute=True)
        yield None


# With modules, the parents' agreement fixes no count, and the MIP ends at its time limit with nothing.
_FEATURES = CLASSIC | {TWO_WAY, HUBS, SUPPLIES, LIMITS, PENALTIES}
RECOMBINATION = Step("recombination", recombine, RecombinationOptions, 0.5, _FEATURES)
