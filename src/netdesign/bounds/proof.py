"""The whole MIP with a cutoff, where the instance is small enough for it to prove the optimum."""

from dataclasses import dataclass

from netdesign.bounds.benders import BENDERS
from netdesign.bounds.cut_sets.root import CutModel
from netdesign.bounds.whole_mip import gap_of, solve_whole
from netdesign.core.features import EVERYTHING
from netdesign.core.problem import Problem
from netdesign.core.scope import Scope
from netdesign.core.settings import time_factor
from netdesign.kernels.graph import Floats
from netdesign.mip.arc_mip import arc_mip, can_sum_by_origin, column_count
from netdesign.mip.design_mip import DesignMip
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Haste, Pause, Step, Turns, first_worker, last_worker


@dataclass(frozen=True)
class ProofOptions:
    proof: float = time_factor("time for the whole MIP on small instances, as a factor; 0 for none")

    first_columns, first_seconds = 1_000, 1.0  # up to so many flow columns, the MIP goes first, for so long
    most_columns, most_columns_by_work = 16_000, 2_000  # after fixing; the second with `--iterations`
    near_root = 4  # it may have so many times more where its LP is likely enough
    seconds, nodes, growth = 3.0, 500, 4  # an attempt's limits, and their factor from one attempt to the next
    haste = 0.3  # an attempt cannot be interrupted, so it counts for more than its time
    least_progress = 0.4  # an attempt that closes less of the gap is followed by a long pause


def first_proof(state: SearchState) -> Turns:
    """The solver often settles a small problem before the search would have its bound."""
    context, problem, options = state.context, state.context.problem, state.options(ProofOptions)
    if column_count(problem, problem.may_open, False) <= options.first_columns:
        limited = context.for_seconds(options.first_seconds)
        state.report(solve_whole(limited, context.incumbent.cutoff, step="proof", light=True))
        yield None


def _fixed_by_root(state: SearchState, problem: Problem, most: int) -> tuple[DesignMip, float] | None:
    """The model on the arcs that the root's reduced costs leave, and the root's bound; None while the MIP must wait."""
    if (root := state.root) is None or state.tree_may_prove:
        return None
    scope, gap = Scope(problem.may_open, problem.must_open), state.context.incumbent.cutoff - root.bound
    scope = scope.fixed_by_reduced_cost(problem.may_open, root.reduced_cost, gap)
    most *= ProofOptions.near_root if state.is_near_root else 1
    is_summed = column_count(problem, scope.allowed) > most
    if is_summed and not (
        can_sum_by_origin(problem) and len(set(problem.graph.origin)) * scope.allowed.sum() < most / 8
    ):
        return None
    return arc_mip(problem, scope.allowed, scope.fixed_open, by_origin=is_summed), root.bound


def _with_cut_sets(state: SearchState, problem: Problem, most: int) -> tuple[DesignMip, float] | None:
    """The model with the cut-set rows, and the bound of their LP; None while the MIP must wait."""
    model, options = state.shared(CutModel), state.options(ProofOptions)
    if BENDERS.factor(state):  # it settles all but the smallest sooner
        most = min(most, options.most_columns_by_work * (1 + 4 * state.context.problem.variant.single_path))
    if (
        not model.is_ready
        or problem.is_limited.sum() * problem.arc_count > most
        or column_count(problem, problem.may_open, can_sum_by_origin(problem)) > most
    ):
        return None
    is_tiny = column_count(problem, problem.may_open, by_origin=False) <= options.first_columns
    whole = arc_mip(problem, problem.may_open, by_origin=can_sum_by_origin(problem) and not is_tiny)
    return model.strengthened(whole), model.bound


def _attempt(state: SearchState, whole: DesignMip, is_split: bool, effort: int) -> tuple[bool, float]:
    """Returns whether the solver has settled the model, and the cutoff that it had."""
    context, incumbent, options = state.context, state.context.incumbent, state.options(ProofOptions)
    cutoff, report = (state.split_cutoff, state.report_split) if is_split else (incumbent.cutoff, state.report)

    def offer(values: Floats) -> None:
        if (plan := whole.to_plan(values)) is not None:
            report(plan)

    limits = gap_of(incumbent) | {"node_limit": None if context.iterations is None else options.nodes * effort}
    limited = context.for_seconds(options.seconds * effort)
    solution = limited.solve_mip(whole.mip, cutoff=cutoff, light=True, on_solution=offer, **limits)
    if solution.found:
        offer(solution.values)
        state.report(state.best if context.problem.is_classic else None, reroute=True)
    incumbent.raise_bound(solution.bound_under(cutoff))
    return solution.status.is_complete, cutoff


def proof(state: SearchState) -> Turns:
    """Ever longer attempts at the whole MIP. With cut-set rows, single paths get theirs once split flow is settled."""
    context = state.context
    options = state.options(ProofOptions)
    effort = 1
    is_classic = state.context.problem.is_classic
    most = options.most_columns if context.iterations is None else options.most_columns_by_work
    build, patience = (_fixed_by_root, 5) if is_classic else (_with_cut_sets, 1)
    problem = context.problem if is_classic else state.split.problem
    while True:
        if (built := build(state, problem, most)) is None:
            if not is_classic and state.shared(CutModel).is_ready:  # the model will not get smaller
                return
            yield IDLE
            continue
        is_settled, cutoff = _attempt(state, built[0], problem is not context.problem, effort)
        yield Haste(options.haste * min(context.workers, 2))
        if is_settled and problem is context.problem:
            return
        if is_settled:
            problem = context.problem
            continue
        if context.incumbent.bound - built[1] < options.least_progress * (cutoff - built[1]):
            yield Pause(patience * options.growth * options.seconds * effort)
        effort *= options.growth


FIRST_PROOF = Step("proof", first_proof, ProofOptions, features=EVERYTHING, workers=first_worker, bounds=True)
PROOF = Step("proof", proof, ProofOptions, 0.3, EVERYTHING, workers=last_worker, bounds=True)
