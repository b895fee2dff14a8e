"""The list of `auto`'s steps, and the search that runs them."""

from collections.abc import Callable
from dataclasses import replace

from netdesign.bounds import benders, proof
from netdesign.bounds.cut_sets import step as cut_sets
from netdesign.bounds.lagrangian import step as bound
from netdesign.bounds.slots.steps import SLOT_STEPS
from netdesign.bounds.tree import step as tree
from netdesign.core.context import Context
from netdesign.core.features import CLASSIC, TWO_WAY
from netdesign.core.last_mile import last_mile
from netdesign.core.problem import Problem
from netdesign.heuristics import dives, lp_dives, neighbourhoods, packing, recombination
from netdesign.heuristics.annealing import step as annealing
from netdesign.heuristics.departures.step import DEPARTURES
from netdesign.heuristics.flips import step as flips
from netdesign.heuristics.floors import CLOSING
from netdesign.heuristics.pivots.step import PIVOTS
from netdesign.heuristics.plunges import PLUNGES
from netdesign.heuristics.prices import EXACT_FEATURES, PRICE_STEPS, suits
from netdesign.heuristics.rerouting import priced
from netdesign.heuristics.rerouting import step as rerouting
from netdesign.heuristics.rerouting.periods import PERIOD_SWEEPS
from netdesign.heuristics.sites.steps import SITE_STEPS
from netdesign.heuristics.sizing import step as sizing
from netdesign.heuristics.windows import WINDOWS
from netdesign.methods.auto.loose_limits import LooseLimits
from netdesign.methods.auto.schedule import Task, take_turns
from netdesign.search.state import SearchState
from netdesign.search.step import Step
from netdesign.transform.presolve import presolved

STEPS = (
    proof.FIRST_PROOF,
    annealing.ANNEALING,
    bound.LAGRANGIAN_BOUND,
    flips.FLIPS,
    dives.DIVES,
    PLUNGES,
    annealing.SINGLE_PATHS,
    annealing.REHEATING,
    recombination.RECOMBINATION,
    tree.TREE,
    proof.PROOF,
    rerouting.REROUTING,
    rerouting.GUIDED,
    rerouting.SINGLE_PATHS,
    priced.PRICED,
    cut_sets.CUT_BOUND,
    lp_dives.LP_DIVES,
    sizing.SIZING,
    packing.PACKING,
    packing.FAILURE_PACKING,
    neighbourhoods.NEIGHBOURHOODS,
    benders.BENDERS,
    PERIOD_SWEEPS,
    CLOSING,
    WINDOWS,
    *SITE_STEPS,
    *PRICE_STEPS,
    PIVOTS,
)
TIMED_STEPS = (DEPARTURES, *SLOT_STEPS)

MOST_PAIRS_BESIDE_SITES, MOST_PAIRS_BESIDE_PRICES = 5e6, 1e6


OPTIONS = tuple(kind() for kind in dict.fromkeys(step.options for step in STEPS + TIMED_STEPS) if kind is not None)


def search(context: Context, *options: object) -> None:
    if context.incumbent.plan is None:
        return
    if context.problem.clock is not None:
        _run(context, options)
        return
    if last_mile(context.problem) is None and (problem := presolved(context.problem)) is not context.problem:
        context.incumbent.restate(problem)
        context = replace(context, problem=problem)
    if LooseLimits.applies(context):
        loose = LooseLimits(context)
        _run(loose.context, options, loose.binds)
    _run(context, options)


def _steps_for(problem: Problem) -> tuple[Step, ...]:
    """A relaxation of all pairs adds nothing where another holds only the usable ones and loses nothing by it."""
    if problem.clock is not None:
        return TIMED_STEPS
    mile, pairs = last_mile(problem), problem.arc_count * problem.commodity_count
    is_plain = problem.features <= EXACT_FEATURES - {TWO_WAY} and not problem.can_be_full.any()
    if is_plain and pairs > MOST_PAIRS_BESIDE_PRICES and suits(problem):
        return (*PRICE_STEPS, PIVOTS)
    has_own_steps = mile is not None and (mile.decides_only_sites or pairs > MOST_PAIRS_BESIDE_SITES)
    return (*SITE_STEPS, *PRICE_STEPS, WINDOWS) if has_own_steps else STEPS


def _run(context: Context, options: tuple[object, ...], gives_up: Callable[[], bool] = lambda: False) -> None:
    state = SearchState(context, options)
    steps = (step for step in _steps_for(context.problem) if step.workers(context))
    tasks = [
        Task(step.name, step.run(state), step.factor(state), step.delay, step.bounds, step.is_slow(state))
        for step in steps
    ]
    take_turns(state, tasks, gives_up)


def warm_up(context: Context) -> None:
    problem = context.problem
    for step in (step for step in _steps_for(problem) if problem.features <= step.features):
        is_general = step not in (*SITE_STEPS, *PRICE_STEPS, PIVOTS) and (
            not problem.is_classic or step.features == CLASSIC
        )
        is_used = is_general or step.applies(SearchState(context))
        if step.warm_up is not None and is_used:
            step.warm_up(SearchState(context))
