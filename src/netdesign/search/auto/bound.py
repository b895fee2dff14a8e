"""The lower bound, and with it the fractional design that guides the other steps."""

from netdesign.models.path_lp import PathLp
from netdesign.search.auto.board import Board, Root, Turns

PHASES = ((300, 0.1), (700, 0.05), (1500, 0.02), (3000, 0.01))
"""Iterations and smoothing. The root is published after the second phase and each later one."""
TURN_WORK = 1e8
SLOW_ITERATION = 1e5
"""Above this work, only the first worker computes the root."""
EXACT_LP_SIZE = 20_000
"""Up to this many arcs times commodities, the LP itself is quick to solve."""


def lagrangian_bound(board: Board) -> Turns:
    context, relaxation = board.context, board.relaxation
    work = relaxation.iteration_work
    if context.worker > 0 and work > SLOW_ITERATION:
        return
    multipliers = relaxation.first_multipliers()
    per_turn = max(int(TURN_WORK / work), 100)
    target, step = board.best.cost, 0.1
    for phase, (iterations, smoothing) in enumerate(PHASES):
        for done in range(0, iterations, per_turn):
            count = min(per_turn, iterations - done)
            estimate = relaxation.ascend(
                relaxation.all_free, multipliers, count, board.best.cost, target, step, smoothing, fine=True
            )
            target, step = min(board.best.cost, max(1.1 * estimate.value, 0.5 * target)), max(estimate.step, 1e-3)
            bound, reduced_cost = relaxation.exact(multipliers)
            context.incumbent.raise_bound(bound)
            if done + count == iterations and phase > 0:
                board.root = Root(bound, estimate.y, reduced_cost, relaxation.copy(multipliers))
            yield None
        step = max(step, 0.05) if phase == 0 else step


def exact_bound(board: Board) -> Turns:
    context, problem = board.context, board.context.problem
    if context.worker == 0 and problem.arc_count * problem.commodity_count <= EXACT_LP_SIZE:
        lp = PathLp(context, forcing=True, design_rows=True)
        lp.add_paths(board.best.paths)
        if (point := lp.solve(context.for_seconds(2.0).deadline)) is not None:
            context.incumbent.raise_bound(point.bound)
        yield None
