"""The annealing steps: each runs cooling cycles from its own kind of start."""

import itertools
import math

import numpy as np

from netdesign.models.plan import Plan
from netdesign.models.routing import largest_paths
from netdesign.search.auto.annealer import Annealer
from netdesign.search.auto.board import IDLE, Board, Turns

TURN_WORK = 1e7
"""About a sixth of a second."""
WORTH_ROUTING = 1.02
"""A cycle's design gets its routing LP if it costs at most this multiple of the best."""
HOT, WARM, COOL, COLD = 0.55, 0.08, 0.02, 0.0015
CYCLE_GROWTH = 1.5
REPAIRS = 5
"""A cycle that ends with an overload gets up to this many short extensions at higher penalties."""
MANY_PATHS = 2000
REHEAT_WORK, SINGLE_WORK = 4.0, 5.0
"""The length of these cycles, as multiples of the base work."""


def _cycle(board: Board, annealer: Annealer, hot: float, cold: float, work: float, design_share: float) -> Turns:
    context = board.context
    turns = math.ceil(work / TURN_WORK)
    best: Plan | None = None
    cold *= annealer.grain
    for turn, (first, last) in enumerate(itertools.pairwise(np.geomspace(hot, cold, turns + 1))):
        if turn:
            yield None
        if (found := annealer.run(first, last, work / turns, design_share, context.new_seed())) is not None:
            context.incumbent.offer(best := found)
    for _ in range(REPAIRS):
        if not annealer.tighten():
            break
        best = annealer.run(cold, cold, min(work / 8, TURN_WORK / 2), design_share, context.new_seed()) or best
    if best is not None and best.cost <= WORTH_ROUTING * board.best.cost:
        board.report_rerouted(best)
    yield None


def _from(board: Board, plan: Plan) -> Annealer:
    return Annealer(board.context.problem, board.guide, plan.paths, plan.share, board.promising)


def _base_work(board: Board) -> float:
    """Enough for a few moves on each open arc."""
    problem = board.context.problem
    return 100.0 * len(board.best.paths.arcs) * (problem.arc_count / problem.node_count + problem.node_count / 10)


def long_cycles(board: Board) -> Turns:
    """Ever longer cycles from the best design, hot enough to leave it behind."""
    rng, work = board.context.rng, _base_work(board)
    yield from _cycle(board, _from(board, board.best), COOL, COLD, work, 0.7)
    while True:
        work *= CYCLE_GROWTH
        hot = HOT * (WARM / HOT) ** rng.random() ** 2
        yield from _cycle(board, _from(board, board.best), hot, COOL / 2, work, rng.uniform(0.5, 0.9))


def short_cycles(board: Board) -> Turns:
    """Short cycles that keep most of one of the best designs."""
    rng = board.context.rng
    while True:
        hot = math.exp(rng.uniform(math.log(COOL / 2), math.log(WARM)))
        work = _base_work(board) * REHEAT_WORK * rng.uniform(0.4, 1.6)
        yield from _cycle(board, _from(board, board.pool.pick(rng, 3)), hot, COLD, work, 0.4)


def single_paths(board: Board) -> Turns:
    """Turn the dives' designs, whose flow is split, into designs with one path a commodity."""
    rng, done = board.context.rng, set()
    while board.split is not board.context:
        waiting = [plan for plan in board.split_pool.ranked() if plan.cost not in done and plan.cost < board.best.cost]
        if not waiting:
            yield IDLE
            continue
        # Where the commodities are many and small, single paths cost hardly more, so only the best is worth the time.
        plan = waiting[int(rng.exponential(5)) % len(waiting) if len(waiting[0].paths) < MANY_PATHS else 0]
        done.add(plan.cost)
        paths = largest_paths(plan.paths, plan.share)
        annealer = Annealer(board.context.problem, board.guide, paths, np.ones(len(paths)), board.promising)
        work, gentle = min(SINGLE_WORK * _base_work(board), 2 * TURN_WORK), annealer.grain**2
        yield from _cycle(board, annealer, COOL * gentle, COLD * gentle, work, 0.2 * gentle)
