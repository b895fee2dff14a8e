"""The whole MIP with a cutoff, where the instance is small enough for it to prove the optimum."""

from netdesign.models.arc_mip import arc_mip
from netdesign.search.auto.board import IDLE, Board, Pause, Turns
from netdesign.search.solving import solve_design_mip
from netdesign.search.whole_mip import solve_whole
from netdesign.solvers.protocol import Status

MOST_COLUMNS, MOST_COLUMNS_REPEATABLY = 16_000, 2_000
FIRST_SECONDS, GROWTH = 3.0, 4
SMALL_COLUMNS, SMALL_SECONDS = 1_000, 1.0
HOPEFUL = 0.4
"""An attempt that closes less than this share of the gap is followed by a long pause."""


def first_proof(board: Board) -> Turns:
    """The solver often settles a small problem before the search would have its bound."""
    context, problem = board.context, board.context.problem
    if context.worker == 0 and problem.arc_count * problem.commodity_count <= SMALL_COLUMNS:
        solve_whole(context.for_seconds(SMALL_SECONDS), context.incumbent.cutoff, step="proof", light=True)
        board.report(board.best)
        yield None


def proof(board: Board) -> Turns:
    context, problem, incumbent = board.context, board.context.problem, board.context.incumbent
    most = MOST_COLUMNS if context.iterations is None else MOST_COLUMNS_REPEATABLY
    effort = 1
    while context.worker == context.workers - 1:
        if (root := board.root) is None:
            yield IDLE
            continue
        # An arc whose reduced cost spans the gap is the same in every better design, so the bound stays valid.
        cutoff = incumbent.cutoff
        allowed = problem.may_open & (root.reduced_cost <= cutoff - root.bound)
        if allowed.sum() * problem.commodity_count > most:
            yield IDLE
            continue
        model = arc_mip(problem, allowed, problem.may_open & (-root.reduced_cost > cutoff - root.bound))
        limit = None if context.iterations is None else 500 * effort
        outcome = solve_design_mip(
            context.for_seconds(FIRST_SECONDS * effort), model, cutoff=cutoff, node_limit=limit, light=True
        )
        board.report(outcome.plan)
        incumbent.raise_bound(cutoff if outcome.status is Status.INFEASIBLE else min(outcome.bound, cutoff))
        yield None
        if incumbent.bound - root.bound < HOPEFUL * (incumbent.cost - root.bound):
            yield Pause(5 * GROWTH * FIRST_SECONDS * effort)
        effort *= GROWTH
