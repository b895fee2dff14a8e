"""Ruin and dive: free a part of the design, and let the relaxation fix its arcs again, the surest first."""

from dataclasses import dataclass

import numpy as np

from netdesign.kernels.auto.volume import CLOSED, FREE, OPEN, Multipliers
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.models.settings import About, setting
from netdesign.search.auto.board import Board, Root

NEAR_ZERO, NEAR_ONE, MIDDLE = 0.04, 0.93, 0.4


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


def ruin(board: Board, root: Root, is_open: Mask) -> Ints:
    """Free the open arcs around a few neighbouring nodes and a share of the rest, and force one arc to change."""
    problem, rng = board.context.problem, board.context.rng
    tail, head = problem.graph.tail, problem.graph.head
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
