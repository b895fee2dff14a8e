"""Free a part of the design, and let the relaxation fix its arcs again, those nearest to 0 or 1 first."""

from dataclasses import dataclass

import numpy as np

from netdesign.auto.shared.state import Root, SearchState
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.lagrangian.relaxation import Relaxation
from netdesign.lagrangian.row_ascent import Multipliers
from netdesign.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.models.settings import About, setting


@dataclass(frozen=True)
class DiveOptions:
    dives: float = setting(1.0, About("time for ruin and dive, as a factor; 0 switches it off", most=100))
    dive_iterations: int = setting(50, About("volume iterations between two rounds of fixing", least=1))
    dive_fixing: float = setting(0.25, About("share of the fractional arcs fixed in a round", least=0.001, most=1))
    dive_noise: float = setting(0.1, About("noise on y when choosing the arcs to fix"))
    dive_temperature: float = setting(0.002, About("a design dearer by this share is accepted one time in three"))

    near_zero, near_one = 0.04, 0.93  # an arc is fractional between these
    middle = 0.4  # and is fixed open above this
    routing_margin = 0.001  # a design this little above the threshold is still routed, for the pool
    polish_temperature, polish_work, most_polish_work = 0.12, 1e4, 3e8  # the work is per pair of open arcs
    pool_margin = 0.004  # a polished design is routed if it is this near the best
    restart_after = 150  # dives without a better design, after which the chain goes back to one of the pool
    most_iteration_work = 2e6  # above it, one dive would take many seconds


def dive(state: SearchState, status: Ints, multipliers: Multipliers, cutoff: float) -> Floats | None:
    """Fix arcs in `status` until none is fractional; returns `y`, or None once the relaxation reaches the cutoff."""
    context, options = state.context, state.options(DiveOptions)
    noise = context.rng.normal(0, options.dive_noise, len(status))
    iterations = 2 * options.dive_iterations
    assert state.root is not None
    target = min(cutoff * 1.002, 1.2 * state.root.bound)
    while not context.deadline.passed:
        value, y, reduced_cost, _ = state.shared(Relaxation).ascend(
            status, multipliers, iterations, cutoff, target, 0.05, 0.07
        )
        if not value < cutoff:
            return None
        iterations, target = options.dive_iterations, min(cutoff * 1.002, 1.1 * value)
        free = status == FREE
        # An arc that the balance may need later is closed only by its reduced cost.
        unused = (y < options.near_zero / 2) & (not context.problem.variant.balanced)
        status[free & (unused | (reduced_cost > cutoff - value))] = CLOSED
        status[free & (-reduced_cost > cutoff - value)] = OPEN
        fractional = np.flatnonzero((status == FREE) & (y > options.near_zero) & (y < options.near_one))
        if len(fractional) == 0:
            return np.where(status == FREE, y, status == OPEN)
        leaning = y[fractional] + noise[fractional] - options.middle
        clearest = np.argsort(-np.maximum(leaning, -1.3 * leaning))[
            : max(1, int(options.dive_fixing * len(fractional)))
        ]
        status[fractional[clearest]] = np.where(leaning[clearest] > 0, OPEN, CLOSED)
    return None


def ruin(state: SearchState, root: Root, is_open: Mask) -> Ints:
    """Free the open arcs around a few neighbouring nodes and a share of the rest, and force one arc to change."""
    problem, rng = state.context.problem, state.context.rng
    tail, head = problem.graph.tail, problem.graph.head
    changeable = state.shared(Relaxation).all_free == FREE
    centre = _weighted(rng, is_open * (1.05 - root.y))
    near = np.zeros(problem.node_count, np.int64)
    near[[tail[centre], head[centre]]] = 1
    for _ in range(rng.integers(4)):
        arc = _weighted(rng, is_open * (near[tail] + near[head] > 0))
        near[[tail[arc], head[arc]]] = 1
    ends_near = near[tail] + near[head]
    # On a large design the share is smaller, since a dive that frees many arcs gets at least one wrong.
    share = rng.random() * min(0.5, 60 / is_open.sum())
    released = (ends_near > 0) | (rng.random(len(tail)) < share)
    candidate = root.promising | (ends_near == 2)
    status = np.where(is_open, np.where(released, FREE, OPEN), np.where(candidate, FREE, CLOSED))
    closed = ~is_open & changeable
    if rng.random() < 0.6 or not closed.any():
        status[centre] = CLOSED
    else:
        status[_weighted(rng, closed * (root.y + 0.003 * root.promising + 1e-9) * (1 + 5 * ends_near))] = OPEN
    return np.where(changeable, status, state.shared(Relaxation).all_free)


def _weighted(rng: np.random.Generator, weight: np.ndarray) -> int:
    cumulative = np.cumsum(weight)
    return int(np.searchsorted(cumulative, rng.random() * cumulative[-1], "right"))
