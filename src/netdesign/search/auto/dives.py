"""Ruin and dive: free a part of the design, and let the relaxation fix its arcs again, the surest first."""

import math
from dataclasses import dataclass

import numpy as np

from netdesign.kernels.auto.volume import CLOSED, FREE, OPEN, Multipliers
from netdesign.kernels.graph import Floats, Ints
from netdesign.models.plan import Plan, close_design
from netdesign.models.settings import About, setting
from netdesign.search.auto.board import Board, Root, Turns
from netdesign.search.auto.detours import route_from_tolls

SLOWEST_ITERATION = 2e6
"""Above this work an iteration, a dive would take many seconds."""
NEAR_ZERO, NEAR_ONE, MIDDLE = 0.04, 0.93, 0.4
POOL_MARGIN = 0.001
CHECK_ITERATIONS = 150
FRESH_DIVES = 2
TURN_DIVES = 5
RETURN_AFTER = 150
"""After this many dives without a better design the walk goes back to one of the best."""
MOST_REMEMBERED = 100_000


@dataclass(frozen=True)
class Diving:
    dive_iterations: int = setting(50, About("volume iterations between two rounds of fixing", least=1))
    dive_fixing: float = setting(0.25, About("share of the fractional arcs fixed in a round", least=0.001, most=1))
    dive_noise: float = setting(0.1, About("noise on y when choosing the arcs to fix"))
    dive_temperature: float = setting(0.002, About("a design dearer by this share is accepted one time in three"))


def dive(board: Board, state: Ints, multipliers: Multipliers, cutoff: float, settings: Diving) -> Floats | None:
    """Fix arcs in `state` until none is fractional; returns `y`, or None once the relaxation reaches the cutoff."""
    context = board.context
    noise = context.rng.normal(0, settings.dive_noise, len(state))
    iterations = 2 * settings.dive_iterations
    assert board.root is not None
    target = min(cutoff * 1.002, 1.2 * board.root.bound)
    while not context.deadline.passed:
        value, y, reduced_cost, _ = board.relaxation.ascend(state, multipliers, iterations, cutoff, target, 0.05, 0.07)
        if not value < cutoff:
            return None
        iterations, target = settings.dive_iterations, min(cutoff * 1.002, 1.1 * value)
        free = state == FREE
        # An arc that the balance may need later is closed only by its reduced cost.
        idle = (y < NEAR_ZERO / 2) & (not context.problem.variant.balanced)
        state[free & (idle | (reduced_cost > cutoff - value))] = CLOSED
        state[free & (-reduced_cost > cutoff - value)] = OPEN
        fractional = np.flatnonzero((state == FREE) & (y > NEAR_ZERO) & (y < NEAR_ONE))
        if len(fractional) == 0:
            return np.where(state == FREE, y, state == OPEN)
        leaning = y[fractional] + noise[fractional] - MIDDLE
        surest = np.argsort(-np.maximum(leaning, -1.3 * leaning))[: max(1, int(settings.dive_fixing * len(fractional)))]
        state[fractional[surest]] = np.where(leaning[surest] > 0, OPEN, CLOSED)
    return None


def ruin(board: Board, root: Root, plan: Plan) -> Ints:
    """Free the open arcs around a few neighbouring nodes and a share of the rest, and force one arc to change."""
    problem, rng = board.context.problem, board.context.rng
    tail, head, is_open = problem.graph.tail, problem.graph.head, plan.is_open
    changeable = board.relaxation.all_free == FREE
    centre = _weighted(rng, is_open * (1.05 - root.y))
    near = np.zeros(problem.node_count, np.int64)
    near[[tail[centre], head[centre]]] = 1
    for _ in range(rng.integers(4)):
        arc = _weighted(rng, is_open * (near[tail] + near[head] > 0))
        near[[tail[arc], head[arc]]] = 1
    ends_near = near[tail] + near[head]
    # On a large design the share is smaller, so that one dive has one chance to go wrong, not many.
    share = rng.random() * min(0.5, 60 / is_open.sum())
    released = (ends_near > 0) | (rng.random(len(tail)) < share)
    candidate = root.promising | (ends_near == 2)
    state = np.where(is_open, np.where(released, FREE, OPEN), np.where(candidate, FREE, CLOSED))
    closed = ~is_open & changeable
    if rng.random() < 0.6 or not closed.any():
        state[centre] = CLOSED
    else:
        state[_weighted(rng, closed * (root.y + 0.003 * root.promising + 1e-9) * (1 + 5 * ends_near))] = OPEN
    return np.where(changeable, state, board.relaxation.all_free)


def _weighted(rng: np.random.Generator, weight: np.ndarray) -> int:
    cumulative = np.cumsum(weight)
    return int(np.searchsorted(cumulative, rng.random() * cumulative[-1], "right"))


class _Walk:
    """A chain of designs, each accepted as in annealing."""

    def __init__(self, board: Board, settings: Diving) -> None:
        self._board, self._settings = board, settings
        self._costs: dict[bytes, float] = {}
        self._plan: Plan | None = None
        self._multipliers: Multipliers | None = None
        self._record, self._stalled = math.inf, 0

    def _route(self, y: Floats, multipliers: Multipliers, threshold: float) -> Plan | None:
        board, problem = self._board, self._board.split.problem
        is_open = y > NEAR_ZERO
        if problem.variant.balanced:
            rounded = close_design(
                problem, problem.must_open, problem.graph.fixed_cost * np.where(is_open, -5 * y, 1.0)
            )
            is_open = is_open if rounded is None else rounded
        key = np.packbits(is_open).tobytes()
        if self._costs.get(key, -math.inf) >= threshold:
            return None
        if (plan := board.split_pool.find(is_open)) is not None and key in self._costs:
            return plan
        if math.isfinite(threshold):
            # A design a little above the threshold is still of use to the pool.
            threshold *= 1 + POOL_MARGIN
            # With every arc fixed, the relaxation either rules the design out or gives the routing its tolls.
            fixed, multipliers = np.where(is_open, OPEN, CLOSED), board.relaxation.copy(multipliers)
            value = board.relaxation.ascend(
                fixed, multipliers, CHECK_ITERATIONS, threshold, 1.002 * threshold, 0.05, 0.07
            ).value
            plan = route_from_tolls(board.split, is_open, multipliers.toll, threshold) if value < threshold else None
        else:
            plan = board.router.route_or_widen(is_open, board.promising)
        if len(self._costs) >= MOST_REMEMBERED:
            self._costs.clear()
        self._costs[key] = threshold if plan is None else plan.cost
        if plan is not None:
            board.report_split(plan)
        return plan

    def fresh_dive(self, root: Root) -> None:
        relaxation = self._board.relaxation
        multipliers = relaxation.copy(root.multipliers)
        y = dive(self._board, relaxation.all_free.copy(), multipliers, 1.5 * self._board.best.cost, self._settings)
        if y is not None:
            self._route(y, multipliers, math.inf)

    def advance(self, root: Root) -> None:
        board, rng = self._board, self._board.context.rng
        leader = board.split_pool.ranked()[0] if len(board.split_pool) else board.best
        self._stalled += 1
        if self._plan is None or leader.cost < self._record * (1 - 1e-9):
            self._plan, self._record, self._stalled = leader, leader.cost, 0
        elif self._stalled % RETURN_AFTER == 0 and len(board.split_pool):
            self._plan = board.split_pool.pick(rng, 10)
        warm = self._multipliers if self._multipliers is not None and rng.random() < 0.5 else root.multipliers
        multipliers = board.relaxation.copy(warm)
        threshold = self._plan.cost * (1 + self._settings.dive_temperature * rng.exponential())
        y = dive(board, ruin(board, root, self._plan), multipliers, threshold, self._settings)
        if y is not None and (plan := self._route(y, multipliers, threshold)) is not None and plan.cost < threshold:
            self._plan, self._multipliers = plan, multipliers


def dives(board: Board, settings: Diving) -> Turns:
    if board.relaxation.iteration_work(board.context.problem.arc_count) > SLOWEST_ITERATION:
        return
    while board.root is None:
        yield False
    walk = _Walk(board, settings)
    for _ in range(FRESH_DIVES):
        walk.fresh_dive(board.root)
        yield True
    quick = board.relaxation.iteration_work(board.context.problem.arc_count) < 3e4
    while True:
        for _ in range(TURN_DIVES if quick else 1):
            walk.advance(board.root)
        yield True
