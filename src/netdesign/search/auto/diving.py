"""A chain of designs that each come from the last by ruin and dive, and are accepted as in annealing."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.kernels.auto.flips import Layout
from netdesign.kernels.auto.volume import CLOSED, OPEN, Multipliers
from netdesign.kernels.graph import Floats, Mask
from netdesign.models.plan import Plan, close_design
from netdesign.search.auto.board import IDLE, Board, Root, Turns
from netdesign.search.auto.detours import route_from_tolls
from netdesign.search.auto.dives import NEAR_ZERO, Diving, dive, ruin
from netdesign.search.auto.flipper import FROZEN, Flipper

SLOWEST_ITERATION, QUICK_ITERATION = 2e6, 3e4
"""Above the first work an iteration, a dive would take many seconds. Below the second, several make a turn."""
FRESH_DIVES, TURN_DIVES = 2, 5
CHECK_ITERATIONS = 150
ROUTING_MARGIN = 0.001
"""An LP goes on while its design may be this little above the threshold, since that is still of use to the pool."""
POLISH_HEAT, POLISH_WORK, MOST_POLISH_WORK = 0.12, 1e4, 3e8
"""The flips after a dive: their first temperature, and their work per pair of open arcs."""
POOL_MARGIN = 0.004
"""A polished design is routed if it is this near the best."""
RETURN_AFTER = 150
"""After this many dives without a better design the chain goes back to one of the best."""
MOST_REMEMBERED = 100_000


class _Link(NamedTuple):
    cost: float
    is_open: Mask


class _Chain:
    def __init__(self, board: Board, settings: Diving, polish: bool) -> None:
        self._board, self._settings = board, settings
        self._flipper = Flipper(board.split, board.best) if polish else None
        self._costs: dict[bytes, float] = {}
        self._now = _Link(board.best.cost, board.best.is_open)
        self._multipliers: Multipliers | None = None
        self._record, self._stalled = math.inf, 0

    def _rounded(self, y: Floats) -> Mask:
        problem, is_open = self._board.split.problem, y > NEAR_ZERO
        if not problem.variant.balanced:
            return is_open
        rounded = close_design(problem, problem.must_open, problem.graph.fixed_cost * np.where(is_open, -5 * y, 1.0))
        return is_open if rounded is None else rounded

    def _report(self, plan: Plan | None) -> _Link | None:
        if plan is None:
            return None
        self._board.report_split(plan)
        return _Link(plan.cost, plan.is_open)

    def _route(self, is_open: Mask, multipliers: Multipliers, threshold: float) -> _Link | None:
        """With every arc fixed, the relaxation either rules the design out or gives the routing its tolls."""
        board, cutoff = self._board, threshold * (1 + ROUTING_MARGIN)
        fixed, multipliers = np.where(is_open, OPEN, CLOSED), board.relaxation.copy(multipliers)
        if (
            board.relaxation.ascend(fixed, multipliers, CHECK_ITERATIONS, cutoff, 1.002 * cutoff, 0.05, 0.07).value
            >= cutoff
        ):
            return None
        return self._report(route_from_tolls(board.split, is_open, multipliers.toll, cutoff))

    def _polish(self, flipper: Flipper, layout: Layout, threshold: float) -> _Link | None:
        board = self._board
        work = min(POLISH_WORK * layout.is_open.sum() ** 2, MOST_POLISH_WORK)
        flipper.cool(layout, board.changeable(layout.is_open), POLISH_HEAT, FROZEN, work)
        if (cost := flipper.appraise(layout, threshold)) >= threshold:
            return None
        if cost >= board.split_leader.cost * (1 + POOL_MARGIN):
            return _Link(cost, layout.is_open)
        cutoff = threshold * (1 + ROUTING_MARGIN)
        return self._report(board.split_pool.find(layout.is_open) or flipper.route(layout, cutoff))

    def _judge(self, is_open: Mask, multipliers: Multipliers, threshold: float) -> _Link | None:
        """What a dive's design leads to. One that has led nowhere before is not tried again."""
        key = np.packbits(is_open).tobytes()
        if self._costs.get(key, -math.inf) >= threshold:
            return None
        if key in self._costs and (plan := self._board.split_pool.find(is_open)) is not None:
            return _Link(plan.cost, is_open)
        if self._flipper is None:
            link = self._route(is_open, multipliers, threshold)
        else:
            link = self._polish(self._flipper, Layout(is_open, multipliers.toll * is_open), threshold)
        if len(self._costs) >= MOST_REMEMBERED:
            self._costs.clear()
        self._costs[key] = threshold if link is None else link.cost
        return link

    def fresh_dive(self, root: Root) -> None:
        board, relaxation = self._board, self._board.relaxation
        state, multipliers = relaxation.all_free.copy(), relaxation.copy(root.multipliers)
        if (y := dive(board, state, multipliers, 1.5 * board.best.cost, self._settings)) is not None:
            self._report(board.router.route_or_widen(self._rounded(y), board.promising))

    def advance(self, root: Root) -> None:
        board, rng = self._board, self._board.context.rng
        leader = board.split_leader
        self._stalled += 1
        if leader.cost < self._record * (1 - 1e-9):
            self._now, self._record, self._stalled = _Link(leader.cost, leader.is_open), leader.cost, 0
        elif self._stalled % RETURN_AFTER == 0 and len(board.split_pool):
            plan = board.split_pool.pick(rng, 10)
            self._now = _Link(plan.cost, plan.is_open)
        warm = self._multipliers if self._multipliers is not None and rng.random() < 0.5 else root.multipliers
        multipliers = board.relaxation.copy(warm)
        threshold = self._now.cost * (1 + self._settings.dive_temperature * rng.exponential())
        y = dive(board, ruin(board, root, self._now.is_open), multipliers, threshold, self._settings)
        link = None if y is None else self._judge(self._rounded(y), multipliers, threshold)
        if link is not None and link.cost < threshold:
            self._now, self._multipliers = link, multipliers


def dives(board: Board, settings: Diving, polish: bool) -> Turns:
    """With `polish`, each dive's design gets a short cycle of flips."""
    work = board.relaxation.iteration_work
    if work > SLOWEST_ITERATION:
        return
    while board.root is None:
        yield IDLE
    chain = _Chain(board, settings, polish)
    for _ in range(FRESH_DIVES):
        chain.fresh_dive(board.root)
        yield None
    while True:
        for _ in range(TURN_DIVES if work < QUICK_ITERATION else 1):
            chain.advance(board.root)
        yield None
