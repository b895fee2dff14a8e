"""The volume algorithm (Barahona and Anbil 2000) on a flat vector of multipliers."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.prices.kernel import PriceTerms
from netdesign.bounds.prices.kernel import evaluate as evaluate_prices
from netdesign.bounds.sites.kernel import SiteTerms
from netdesign.bounds.sites.kernel import evaluate as evaluate_sites
from netdesign.bounds.slots.kernel import SlotTerms
from netdesign.bounds.slots.kernel import evaluate as evaluate_slots
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import by_type, inner, kernel, summing

evaluate = by_type({SiteTerms: evaluate_sites, PriceTerms: evaluate_prices, SlotTerms: evaluate_slots})
LEAST_STEP = 1e-5
"""The ascent ends at so small a step."""


class Course(NamedTuple):
    """An ascent under way, after `done` iterations of which the last `failed` gained nothing.

    Only the first `signed` multipliers may be negative, and each moves in proportion to its `scale`. The rows of `y`
    are the means of how open each facility is, and of that times its size's number and times that number's square.
    """

    price: Floats
    direction: Floats
    scale: Floats
    y: Floats
    signed: int
    step: float
    done: int = 0
    failed: int = 0


class Aim(NamedTuple):
    """It stops at the `cutoff`, and aims at most `rise` and the share `ambition` above its bound.

    The step shrinks after `patience` failures. `smoothing` is the most weight of a new subgradient.
    """

    cutoff: float
    rise: float
    ambition: float
    iterations: int
    patience: int
    smoothing: float


@inner
def _mix(y: Floats, is_open: Floats, size: Floats, share: float) -> None:
    for facility in range(len(is_open)):
        term = is_open[facility]
        for power in range(3):
            y[power, facility] += share * (term - y[power, facility])
            term *= size[facility]


@summing
def _products(course: Course, trial: Floats, slope: Floats) -> tuple[float, float, float]:
    """The weighted products of direction and subgradient, d.d, d.g and g.g, over the multipliers that can move."""
    old = mixed = new = 0.0
    for at in range(len(trial)):
        weight = course.scale[at] * ((at < course.signed) | (trial[at] > 0) | (slope[at] > 0))
        old += weight * course.direction[at] * course.direction[at]
        mixed += weight * course.direction[at] * slope[at]
        new += weight * slope[at] * slope[at]
    return old, mixed, new


@summing
def _turn(course: Course, slope: Floats, share: float) -> float:
    """Mixes the subgradient into the direction, and returns that one's squared length."""
    norm = 0.0
    for at in range(len(slope)):
        course.direction[at] = own = course.direction[at] + share * (slope[at] + 1e-30 - course.direction[at])
        norm += course.scale[at] * own * own * ((at < course.signed) | (course.price[at] > 0) | (own > 0))
    return norm


@kernel
def ascend(
    terms: SiteTerms | PriceTerms | SlotTerms, status: Ints, course: Course, aim: Aim
) -> tuple[float, float, int]:
    """Leaves the best multipliers in the course. Returns their value, the step, and the count of failures."""
    price, step, failed, trial, slope = course.price, course.step, course.failed, course.price.copy(), 0 * course.price
    best, share = evaluate(terms, status, price, slope), 0.0 if course.done else 1.0
    _mix(course.y, terms.work.y, terms.work.size, share)
    norm = _turn(course, slope, share)
    for iteration in range(course.done, course.done + aim.iterations):
        if best >= aim.cutoff or norm < 1e-18 or step < LEAST_STEP:
            break
        stride = step * min(aim.cutoff - best + 2e-4 * abs(best), aim.ambition * abs(best) + aim.rise) / norm
        for at in range(len(price)):
            moved = price[at] + stride * course.scale[at] * course.direction[at]
            trial[at] = max(moved, -np.inf if at < course.signed else 0.0)
        value = evaluate(terms, status, trial, slope)
        old, mixed, new = _products(course, trial, slope)
        most = max(aim.smoothing * min(1.0, 0.3 + 20 * step), 1 / (iteration + 2))
        share = min(max((old - mixed) / (old - 2 * mixed + new + 1e-30), most / 8), most)
        _mix(course.y, terms.work.y, terms.work.size, max(share, most / 2))
        if value > best:
            for at in range(len(price)):
                price[at] = trial[at]
            best, failed, step = value, 0, min(step * (1.1 if mixed >= 0 else 1.0), 2.0)
        else:
            failed += 1
            step *= 1.0 if failed % aim.patience else 0.66
        norm = _turn(course, slope, share)
    return best, step, failed
