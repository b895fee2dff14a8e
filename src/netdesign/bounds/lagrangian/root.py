"""The relaxation from a cold start: the ascent, the size of the steps for warm starts, and rounds of cuts."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.cuts import CutFinder, with_rows
from netdesign.bounds.lagrangian.parameters import ROOT
from netdesign.bounds.lagrangian.relaxation import Relaxation
from netdesign.bounds.lagrangian.row_ascent import Multipliers
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, NO_ROWS, DesignRows
from netdesign.kernels.graph import Floats, Ints


class RootPoint(NamedTuple):
    """`bound` and `reduced_cost` are exact. `y` is worth following once `is_ripe`; `is_final` marks the last point."""

    bound: float
    y: Floats
    reduced_cost: Floats
    multipliers: Multipliers
    is_ripe: bool = True
    is_final: bool = False


def first_step(relaxation: Relaxation, y: Floats, bound: float) -> float:
    """A guess of the step with momentum, from the costs of the arcs in use."""
    used = relaxation.rungs.added_cost[y > 0.01]
    return max(0.25 * float(np.median(used)) if len(used) else 0.0, 1e-5 * abs(bound), 1e-9)


def _best_step(relaxation: Relaxation, status: Ints, start: Multipliers, step: float) -> float:
    """Climb by factors of 2 to the step that gains most with these fixings."""

    def value(step: float) -> float:
        multipliers = relaxation.copy(start)
        relaxation.refine(status, multipliers, ROOT.trial_iterations, step=step / relaxation.step)
        return relaxation.exact(multipliers, status)[0]

    best = value(step)
    for factor in (0.5, 2.0):
        for _ in range(ROOT.most_doublings):
            if not (tried := value(step * factor)) > best:
                break
            best, step = tried, step * factor
    return step


def _choose_step(relaxation: Relaxation, status: Ints, point: RootPoint) -> Iterator[RootPoint]:
    """Close the most doubtful arc, and take the step that then gains most.

    Where another arc can stand in for it, there is nothing to gain. The climb then ends at a tiny step, from which
    the tree's tuning does not recover. So the next arc is tried.
    """
    doubt = (status == FREE) * point.y * (1 - point.y) * (relaxation.rungs.added_cost + 1e-9)
    first = step = first_step(relaxation, point.y, point.bound)
    for arc in np.argsort(-doubt, kind="stable")[: ROOT.trial_arcs]:
        closed = status.copy()
        closed[arc] = CLOSED
        step = _best_step(relaxation, closed, point.multipliers, first)
        if step > ROOT.least_step * first or not doubt[arc]:
            break
        yield point
    relaxation.step = step


def root_points(
    relaxation: Relaxation,
    status: Ints,
    upper: Callable[[], float],
    rng: np.random.Generator,
    rows: DesignRows = NO_ROWS,
    guess: float = np.inf,
) -> Iterator[RootPoint]:
    """A point after each phase or round, at least. `upper()` is the cost of some design, or a cutoff.

    Where that may be far too high, the ascent first aims at a `guess` of the optimum.
    """
    multipliers = with_rows(relaxation.first_multipliers(), status, rows)
    per_turn, target, step = max(int(1e8 / relaxation.iteration_work), 100), min(upper(), guess), 0.1
    for iterations, smoothing in ROOT.phases:
        for done in range(0, iterations, per_turn):
            count = min(per_turn, iterations - done)
            estimate = relaxation.ascend(status, multipliers, count, upper(), target, step, smoothing, at_root=True)
            target, step = min(upper(), max(1.1 * estimate.value, 0.5 * target)), max(estimate.step, 1e-3)
            bound, reduced_cost = relaxation.exact(multipliers, status)
            point = RootPoint(bound, estimate.y, reduced_cost, multipliers, False)
            yield point
        step = max(step, 0.05)
    yield from _choose_step(relaxation, status, point)
    yield point._replace(is_ripe=True)

    def refined(start: Multipliers, iterations: int, step: float) -> RootPoint:
        multipliers = relaxation.copy(start)
        y = relaxation.refine(status, multipliers, iterations, step=step)
        bound, reduced_cost = relaxation.exact(multipliers, status)
        return RootPoint(bound, y, reduced_cost, multipliers)

    best = point = refined(point.multipliers, ROOT.first_iterations, 1.0)
    yield best
    finder, idle = CutFinder(relaxation.rungs, rng), 0
    for _ in range(ROOT.rounds):
        violated = finder.violated(status, point.y, ROOT.walks, ROOT.most_cuts)
        point = refined(with_rows(point.multipliers, status, violated), ROOT.round_iterations, ROOT.round_step)
        idle = idle + 1 if point.bound - best.bound < ROOT.least_gain * (upper() - best.bound) else 0
        best = max(best, point, key=lambda point: point.bound)
        yield best
        if idle == ROOT.patience or best.bound >= upper():
            break
    best = max(best, refined(point.multipliers, ROOT.last_iterations, ROOT.round_step), key=lambda point: point.bound)
    yield best._replace(multipliers=with_rows(best.multipliers, status), is_final=True)
