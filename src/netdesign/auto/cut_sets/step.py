"""The steps that rest on cut-set rows. With several workers, all but the first bound are the last one's."""

from collections.abc import Callable

from netdesign.auto.cut_sets import failures
from netdesign.auto.cut_sets.neighbourhoods import neighbourhoods
from netdesign.auto.cut_sets.parameters import CUTS, FailureOptions, NeighbourhoodOptions
from netdesign.auto.cut_sets.root import CutModel, linear_bound, lp_problem
from netdesign.auto.proof import ProofOptions
from netdesign.auto.shared.state import IDLE, Pause, SearchState, Step, Turns, has_real_links, is_not_classic
from netdesign.kernels.graph import Floats
from netdesign.models.arc_mip import arc_mip, can_sum_by_origin, column_count
from netdesign.models.problem import Problem


def _new_model(problem: Problem) -> CutModel:
    return CutModel(problem.with_split_flow() if problem.variant.single_path else problem)


def _has_lp(problem: Problem) -> bool:
    columns = column_count(lp_problem(problem), problem.may_open, len(problem.graph.unit_cost) == 1)
    return columns <= CUTS.most_columns and problem.node_count <= CUTS.most_nodes


def cut_bound(state: SearchState) -> Turns:
    context = state.context
    context.incumbent.raise_bound(linear_bound(context.problem))
    yield None
    if _has_lp(context.problem) and context.worker == context.workers - 1:
        arcs = context.problem.arc_count
        for point in state.shared(_new_model).rounds(context):
            if point is not None:
                context.incumbent.raise_bound(point[0] * (1 - 1e-8))
                state.lp_capacity = context.problem.facilities.capacity(point[1][:arcs], point[1][arcs:])
                if context.workers > 1:
                    context.incumbent.share(state.lp_capacity)
            yield None


def _attempt(state: SearchState, model: CutModel, problem: Problem, effort: int) -> tuple[bool, float]:
    """The whole MIP of the problem. Returns whether it has settled it, and its cutoff."""
    context, incumbent, options = state.context, state.context.incumbent, state.options(ProofOptions)
    is_split = problem is model.problem
    is_tiny = column_count(problem, problem.may_open, by_origin=False) <= options.first_columns
    whole = model.strengthened(arc_mip(problem, problem.may_open, by_origin=can_sum_by_origin(problem) and not is_tiny))

    def offer(values: Floats) -> None:
        if (plan := whole.to_plan(values)) is not None:
            (state.report_split if is_split else state.report)(plan)

    cutoff = state.split_cutoff if is_split else incumbent.cutoff
    nodes = None if context.iterations is None else options.nodes * effort
    limited = context.for_seconds(options.seconds * effort)
    solution = limited.solve_mip(whole.mip, cutoff=cutoff, node_limit=nodes, light=True, on_solution=offer)
    if solution.found:
        offer(solution.values)
    incumbent.raise_bound(solution.bound_under(cutoff))
    return solution.status.is_complete, cutoff


def proof(state: SearchState) -> Turns:
    """The whole MIP with the cut-set rows and a cutoff. Single paths get theirs once split flow is settled."""
    context, options = state.context, state.options(ProofOptions)
    model, effort = state.shared(_new_model), 1
    while not model.is_ready:
        yield IDLE
    problem = model.problem
    most = options.most_columns if context.iterations is None else options.most_columns_by_work
    if failures.suits(problem) and problem.survives:  # the decomposition settles all but the smallest sooner
        most = min(most, options.most_columns_by_work * (1 + 4 * context.problem.variant.single_path))
    while column_count(problem, problem.may_open, can_sum_by_origin(problem)) <= most:
        is_settled, cutoff = _attempt(state, model, problem, effort)
        yield None
        if is_settled and problem is context.problem:
            return
        if is_settled:
            problem = context.problem
            continue
        if context.incumbent.bound - model.bound < options.least_progress * (cutoff - model.bound):
            yield Pause(options.growth * options.seconds * effort)
        effort *= options.growth


def _on_last_worker(weight: float) -> Callable[[SearchState], float]:
    return lambda state: weight * (state.context.worker == state.context.workers - 1) * min(state.context.workers, 2)


CUT_BOUND = Step(
    "bound",
    cut_bound,
    lambda state: 2.0 * min(state.context.workers, 2),
    supports=is_not_classic,
    warm_up=lambda state: list(cut_bound(state)),
)
NEIGHBOURHOODS = Step(
    "neighbourhoods",
    lambda state: neighbourhoods(state, state.shared(_new_model)),
    _on_last_worker(0.7),
    NeighbourhoodOptions,
    supports=lambda problem: (
        has_real_links(problem) or (is_not_classic(problem) and not (problem.takes_one_path.any() or problem.survives))
    ),
    applies=_has_lp,
)
CUT_PROOF = Step(
    "proof", proof, _on_last_worker(1.2), ProofOptions, delay=0.3, supports=is_not_classic, applies=_has_lp
)
FAILURES = Step(
    "failures",
    lambda state: failures.decompose(state, state.shared(_new_model)),
    lambda state: _on_last_worker(1.0 if state.context.problem.variant.single_path else 3.0)(state),
    FailureOptions,
    supports=lambda problem: problem.survives,
    applies=lambda problem: failures.suits(problem) and _has_lp(problem),
)
