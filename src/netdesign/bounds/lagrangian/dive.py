"""Free a part of a design, and let the relaxation fix its arcs again, those nearest to 0 or 1 first."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.relaxation import Relaxation
from netdesign.bounds.lagrangian.row_ascent import Multipliers
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.bounds.lagrangian.rungs import Rungs
from netdesign.core.context import Context
from netdesign.core.plan import Plan, close_design
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.routing.router import Router

NEAR_ZERO, NEAR_ONE = 0.04, 0.93
"""An arc is fractional between these."""
ROUTING_ITERATIONS = 150
MIDDLE = 0.4
"""A fractional arc is fixed open above this."""


class DiveRules(NamedTuple):
    iterations: int = 50  # between two rounds of fixing
    fixing: float = 0.25  # share of the fractional arcs fixed in a round
    noise: float = 0.1  # on y, when choosing them


def dive(
    context: Context,
    relaxation: Relaxation,
    status: Ints,
    multipliers: Multipliers,
    bounds: tuple[float, float],
    rules: DiveRules,
) -> Floats | None:
    """Fix arcs in `status` until none is fractional; returns `y`, or None once the relaxation reaches the cutoff.

    `bounds` are the root's bound and the cutoff.
    """
    root_bound, cutoff = bounds
    noise = context.rng.normal(0, rules.noise, len(status))
    iterations, target = 2 * rules.iterations, min(cutoff * 1.002, 1.2 * root_bound)
    while not context.deadline.passed:
        value, y, reduced_cost, _ = relaxation.ascend(status, multipliers, iterations, cutoff, target, 0.05, 0.07)
        if not value < cutoff:
            return None
        iterations, target = rules.iterations, min(cutoff * 1.002, 1.1 * value)
        free = status == FREE
        # An arc that the balance may need later is closed only by its reduced cost.
        unused = (y < NEAR_ZERO / 2) & (not context.problem.variant.balanced)
        status[free & (unused | (reduced_cost > cutoff - value))] = CLOSED
        status[free & (-reduced_cost > cutoff - value)] = OPEN
        status[:] = relaxation.rungs.in_order(status)
        fractional = np.flatnonzero((status == FREE) & (y > NEAR_ZERO) & (y < NEAR_ONE))
        if len(fractional) == 0:
            return np.where(status == FREE, y, status == OPEN)
        leaning = y[fractional] + noise[fractional] - MIDDLE
        clearest = np.argsort(-np.maximum(leaning, -1.3 * leaning))[: max(1, int(rules.fixing * len(fractional)))]
        status[fractional[clearest]] = np.where(leaning[clearest] > 0, OPEN, CLOSED)
        status[:] = relaxation.rungs.in_order(status)
    return None


def rounded_design(problem: Problem, y: Floats, allowed: Mask | None = None) -> Mask:
    """The arcs that a dive ended with. For the balance it adds others, `allowed` ones if it can."""
    is_open = y > NEAR_ZERO
    if not (problem.variant.balanced and problem.is_classic):
        return is_open
    unused = 1.0 if allowed is None else np.where(allowed, 1.0, 1e3)
    balanced = close_design(problem, problem.must_open, problem.graph.fixed_cost * np.where(is_open, -5 * y, unused))
    return is_open if balanced is None else balanced


def route_unless_ruled_out(
    relaxation: Relaxation, router: Router, is_open: Mask, multipliers: Multipliers, cutoff: float, target: float
) -> Plan | None:
    """With every arc fixed, the relaxation either rules the design out or gives the router its multipliers."""
    fixed = np.where(is_open, OPEN, CLOSED)
    if relaxation.ascend(fixed, multipliers, ROUTING_ITERATIONS, cutoff, target, 0.05, 0.07).value >= cutoff:
        return None
    if not relaxation.problem.is_classic:
        return router.route_sizes(relaxation.rungs.capacities(is_open))
    return router.route(is_open, cutoff=cutoff, multipliers=multipliers.capacity)


def promising_arcs(y: Floats, reduced_cost: Floats) -> Mask:
    """The arcs that the relaxation uses, and the 30% of the others with the least reduced costs."""
    unused = reduced_cost[y < 0.01]
    return (y > 0.003) | (reduced_cost <= (np.quantile(unused, 0.3) if len(unused) else 0))


def ruin(context: Context, rungs: Rungs, root_status: Ints, root_y: Floats, promising: Mask, is_open: Mask) -> Ints:
    """Free the open arcs around a few neighbouring nodes and a share of the rest, and force one arc to change."""
    problem, rng = context.problem, context.rng
    tail, head = (problem.site[end[rungs.link]] for end in (problem.graph.tail, problem.graph.head))
    changeable = root_status == FREE
    centre = _weighted(rng, is_open * (1.05 - root_y))
    near = np.zeros(problem.node_count, np.int64)
    near[[tail[centre], head[centre]]] = 1
    for _ in range(rng.integers(4)):
        arc = _weighted(rng, is_open * (near[tail] + near[head] > 0))
        near[[tail[arc], head[arc]]] = 1
    ends_near = near[tail] + near[head]
    # On a large design the share is smaller, since a dive that frees many arcs gets at least one wrong.
    share = rng.random() * min(0.5, 60 / np.count_nonzero(rungs.count(is_open)))
    released = (ends_near > 0) | (rng.random(len(tail)) < share)
    candidate = promising | (ends_near == 2)
    status = np.where(is_open, np.where(released, FREE, OPEN), np.where(candidate, FREE, CLOSED))
    closed = ~is_open & changeable
    if rng.random() < 0.6 or not closed.any():
        status[centre] = CLOSED
    else:
        status[_weighted(rng, closed * (root_y + 0.003 * promising + 1e-9) * (1 + 5 * ends_near))] = OPEN
    return rungs.in_order(np.where(changeable, status, root_status))


def _weighted(rng: np.random.Generator, weight: np.ndarray) -> int:
    cumulative = np.cumsum(weight)
    return int(np.searchsorted(cumulative, rng.random() * cumulative[-1], "right"))
