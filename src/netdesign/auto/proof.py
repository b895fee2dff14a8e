"""The whole MIP with a cutoff, where the instance is small enough for it to prove the optimum."""

from dataclasses import dataclass

from netdesign.auto.shared.state import IDLE, Pause, SearchState, Step, Turns
from netdesign.models.settings import About, setting
from netdesign.search.mip.whole import solve_whole


@dataclass(frozen=True)
class ProofOptions:
    proof: float = setting(1.0, About("time for the whole MIP on small instances, as a factor; 0 for none", most=100))

    first_columns, first_seconds = 1_000, 1.0  # up to so many flow columns, the MIP goes first, for so long
    most_columns, most_columns_by_work = 16_000, 2_000  # after fixing; the second with `--iterations`
    seconds, nodes, growth = 3.0, 500, 4  # an attempt's limits, and their factor from one attempt to the next
    least_progress = 0.4  # an attempt that closes less of the gap is followed by a long pause


def first_proof(state: SearchState) -> Turns:
    """The solver often settles a small problem before the search would have its bound."""
    context, problem, options = state.context, state.context.problem, state.options(ProofOptions)
    if context.worker == 0 and problem.arc_count * problem.commodity_count <= options.first_columns:
        limited = context.for_seconds(options.first_seconds)
        state.report(solve_whole(limited, context.incumbent.cutoff, step="proof", light=True))
        yield None


def proof(state: SearchState) -> Turns:
    context, problem, incumbent = state.context, state.context.problem, state.context.incumbent
    options, effort = state.options(ProofOptions), 1
    most = options.most_columns if context.iterations is None else options.most_columns_by_work
    while context.worker == context.workers - 1:
        fixing = None if state.root is None else state.root.fix_by_reduced_cost(problem, incumbent.cutoff)
        is_large = fixing is None or fixing[0].sum() * problem.commodity_count > most
        if state.root is None or is_large or state.tree_may_prove:
            yield IDLE
            continue
        root, nodes = state.root, None if context.iterations is None else options.nodes * effort
        limited = context.for_seconds(options.seconds * effort)
        state.report(solve_whole(limited, incumbent.cutoff, fixing, "proof", node_limit=nodes, light=True))
        yield None
        if incumbent.bound - root.bound < options.least_progress * (incumbent.cost - root.bound):
            yield Pause(5 * options.growth * options.seconds * effort)
        effort *= options.growth


FIRST_PROOF = Step("proof", first_proof, 1.0, ProofOptions, supports=lambda problem: True)
# With several workers only the last one proves, so it gives the proof more of its time.
PROOF = Step("proof", proof, lambda state: 1.5 if state.context.workers > 1 else 0.5, ProofOptions, delay=0.4)
