"""The list of `auto`'s steps, and the search that runs them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from netdesign.auto.loose_limits import LooseLimits
from netdesign.auto.schedule import Task, take_turns
from netdesign.bounds import benders, proof
from netdesign.bounds.cut_sets import step as cut_sets
from netdesign.bounds.lagrangian import step as bound
from netdesign.bounds.tree import step as tree
from netdesign.core.context import Context
from netdesign.core.features import BACKUPS, CLASSIC, FAILURES, MODULES
from netdesign.core.settings import time_factor
from netdesign.heuristics import dives, neighbourhoods, packing, recombination
from netdesign.heuristics.annealing import step as annealing
from netdesign.heuristics.flips import step as flips
from netdesign.heuristics.rerouting import step as rerouting
from netdesign.heuristics.sizing import step as sizing
from netdesign.steps.state import SearchState
from netdesign.steps.step import Step
from netdesign.transform.presolve import presolved

STEPS = (
    proof.FIRST_PROOF,
    annealing.ANNEALING,
    bound.LAGRANGIAN_BOUND,
    flips.FLIPS,
    dives.DIVES,
    annealing.SINGLE_PATHS,
    annealing.REHEATING,
    recombination.RECOMBINATION,
    tree.TREE,
    proof.PROOF,
    bound.LP_BOUND,
    rerouting.REROUTING,
    rerouting.GUIDED,
    rerouting.SINGLE_PATHS,
    cut_sets.CUT_BOUND,
    sizing.SIZING,
    packing.PACKING,
    packing.FAILURE_PACKING,
    neighbourhoods.NEIGHBOURHOODS,
    proof.CUT_PROOF,
    benders.BENDERS,
)


@dataclass(frozen=True)
class Retired:
    """Released names that must stay accepted."""

    regions: float = time_factor("has no effect")


OPTIONS = (*(kind() for kind in dict.fromkeys(step.options for step in STEPS) if kind is not None), Retired())


def network_kind(state: SearchState) -> str:
    """Judges by the first design. Long paths make the relaxation weak, and many paths an arc make rerouting slow."""
    problem, first = state.context.problem, state.best
    if not problem.is_classic or first.paths.hops.mean() < 4:
        return "single" if problem.variant.single_path else "split"
    if flips.FLIPS.factor(state) and problem.commodity_count >= 4 * first.is_open.sum():
        return "map"
    return "sparse_balanced" if problem.variant.balanced else "sparse"


TIGHT_GAP, FEW_MODULES = 0.07, 1.2
"""The relaxation is tight if the best design is within this share of it. Links have few modules up to this mean."""
_PACES = {
    dives.DIVES: (2.5, 1.0, 0.7, 0.0),
    recombination.RECOMBINATION: (1.0, 0.5, 0.0, 0.0),
    tree.TREE: (2.0, 1.0, 0.5, 0.4),
    rerouting.REROUTING: (0.2, 1.0, 1.0, 1.0),
    rerouting.GUIDED: (0.0, 0.5, 0.5, 1.0),
    sizing.SIZING: (0.1, 0.5, 1.0, 1.0),
    packing.PACKING: (0.3, 1.0, 1.0, 1.0),
    neighbourhoods.NEIGHBOURHOODS: (0.2, 0.5, 1.0, 1.0),
    proof.CUT_PROOF: (0.1, 0.5, 1.0, 1.0),
}
"""The factors on a step's weight: for links of one size with a tight relaxation and without, for few modules, and
for many."""


def pace(state: SearchState, step: Step) -> float:
    problem, best = state.context.problem, state.best_split
    if problem.is_classic or step not in _PACES:
        return 1.0
    if problem.features & {BACKUPS, FAILURES} or best.counts.sum() > FEW_MODULES * np.count_nonzero(best.counts):
        return _PACES[step][3]
    return _PACES[step][2 if MODULES in problem.features else best.cost > (1 + TIGHT_GAP) * state.relaxed_bound]


def search(context: Context, *options: object) -> None:
    if context.incumbent.plan is None:
        return
    if (problem := presolved(context.problem)) is not context.problem:
        context.incumbent.restate(problem)
        context = replace(context, problem=problem)
    if LooseLimits.applies(context):
        loose = LooseLimits(context)
        _run(loose.context, options, loose.binds)
    _run(context, options)


def _run(context: Context, options: tuple[object, ...], gives_up: Callable[[], bool] = lambda: False) -> None:
    state = SearchState(context, options)
    kind, tasks = network_kind(state), []
    for step in STEPS:
        weight: Any = step.weights(state) if callable(step.weights) else getattr(step.weights, kind, step.weights)
        own_pace = partial(pace, state, step)
        tasks.append(Task(step.name, step.run(state), step.factor(state) * weight, step.delay, pace=own_pace))
    take_turns(state, tasks, gives_up)


def warm_up(context: Context) -> None:
    problem = context.problem
    for step in (step for step in STEPS if problem.features <= step.features):
        is_used = not problem.is_classic or step.features == CLASSIC or step.applies(SearchState(context))
        if step.warm_up is not None and is_used:
            step.warm_up(SearchState(context))
