"""The list of `auto`'s steps, and the search that runs them."""

from dataclasses import dataclass
from typing import Any

from netdesign.auto.schedule import Task, take_turns
from netdesign.bounds import benders, proof
from netdesign.bounds.cut_sets import step as cut_sets
from netdesign.bounds.lagrangian import step as bound
from netdesign.bounds.tree import step as tree
from netdesign.core.context import Context
from netdesign.core.features import CLASSIC
from netdesign.core.settings import time_factor
from netdesign.heuristics import dives, neighbourhoods, packing, recombination
from netdesign.heuristics.annealing import step as annealing
from netdesign.heuristics.flips import step as flips
from netdesign.heuristics.rerouting import step as rerouting
from netdesign.heuristics.sizing import step as sizing
from netdesign.steps.state import SearchState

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
    if problem.rules is not None or first.paths.hops.mean() < 4:
        return "single" if problem.variant.single_path else "split"
    if flips.FLIPS.factor(state) and problem.commodity_count >= 4 * first.is_open.sum():
        return "map"
    return "sparse_balanced" if problem.variant.balanced else "sparse"


def search(context: Context, *options: object) -> None:
    if context.incumbent.plan is None:
        return
    state = SearchState(context, options)
    kind, tasks = network_kind(state), []
    for step in STEPS:
        weight: Any = step.weights(state) if callable(step.weights) else getattr(step.weights, kind, step.weights)
        tasks.append(Task(step.name, step.run(state), step.factor(state) * weight, step.delay))
    take_turns(state, tasks)


def warm_up(context: Context) -> None:
    for step in STEPS:
        if (
            step.warm_up is not None
            and context.problem.features <= step.features
            and (step.features == CLASSIC) == context.problem.is_classic
        ):
            step.warm_up(SearchState(context))
