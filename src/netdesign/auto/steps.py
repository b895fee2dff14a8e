"""The list of `auto`'s steps, and the search that runs them."""

from dataclasses import dataclass
from typing import Any

from netdesign.auto import bound, failure_packing, packing, proof, recombination, rerouting, tree
from netdesign.auto.annealing import step as annealing
from netdesign.auto.cut_sets import step as cut_sets
from netdesign.auto.dives import step as dives
from netdesign.auto.flips import step as flips
from netdesign.auto.schedule import Task, take_turns
from netdesign.auto.shared.state import SearchState
from netdesign.auto.sizing import step as sizing
from netdesign.models.context import Context
from netdesign.models.settings import About, setting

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
    failure_packing.FAILURE_PACKING,
    cut_sets.NEIGHBOURHOODS,
    cut_sets.CUT_PROOF,
    cut_sets.FAILURES,
)


@dataclass(frozen=True)
class Retired:
    """Released names that must stay accepted."""

    regions: float = setting(1.0, About("has no effect", most=100))


OPTIONS = (*(kind() for kind in dict.fromkeys(step.options for step in STEPS) if kind is not None), Retired())


def network_kind(state: SearchState) -> str:
    """From the first design. Long paths make the relaxation weak, and many paths an arc make rerouting slow."""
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
        if step.warm_up is not None and step.supports(context.problem):
            step.warm_up(SearchState(context))
