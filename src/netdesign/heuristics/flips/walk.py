"""Simulated annealing on the set of open arcs alone: flip a few, and price the whole demand again.

A cost here is a Lagrangian value, a little below the true one. It steers the search and is never reported.
"""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.flips.bundle import Bundle, StopRule, maximise_dual
from netdesign.heuristics.flips.cuts import Cuts, find_cut, measure_cuts, shortfall
from netdesign.heuristics.flips.moves import Moves, choose_flips
from netdesign.heuristics.flips.parameters import FLIP
from netdesign.heuristics.flips.trees import Trees, list_open
from netdesign.kernels.acceptance import Cooling, temperature_after, threshold
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.jit import inlined, inner, kernel

NO_CUTOFF = 1e15
"""Above any cost, but below that of a demand without a path."""


class CostCache(NamedTuple):
    """A hash table of lower bounds on flow costs. A design's key is the exclusive or of its open arcs' `code`."""

    code: Ints
    keys: Ints
    values: Floats


class Evaluator(NamedTuple):
    """All that it takes to price a design. `cut_penalty` is added to the cost of one that violates a cut."""

    trees: Trees
    bundle: Bundle
    cuts: Cuts
    cache: CostCache
    fixed_cost: Floats
    cut_penalty: float


class PricedDesign(NamedTuple):
    """The open arcs, and the multipliers of their capacities."""

    is_open: Mask
    multiplier: Floats


@inlined
def _cached(cache: CostCache, key: int, value: float) -> float:
    """The higher of this value and the one remembered, which it replaces."""
    slot = key % len(cache.keys)
    if cache.keys[slot] != key or cache.values[slot] < value:
        cache.keys[slot], cache.values[slot] = key, value
    return float(cache.values[slot])


@inlined
def _flip(evaluator: Evaluator, is_open: Mask, flips: Ints, fixed: float, key: int) -> tuple[float, int]:
    """Returns the new fixed cost and key."""
    for arc in flips:
        is_open[arc] = not is_open[arc]
        fixed += evaluator.fixed_cost[arc] if is_open[arc] else -evaluator.fixed_cost[arc]
        key ^= evaluator.cache.code[arc]
    return fixed, key


@inlined
def _copy(source: PricedDesign, target: PricedDesign) -> None:
    for arc in range(len(source.multiplier)):
        target.is_open[arc], target.multiplier[arc] = source.is_open[arc], source.multiplier[arc]


@inner
def _fixed_cost_and_key(evaluator: Evaluator, is_open: Mask) -> tuple[float, int]:
    fixed, key = 0.0, 0
    for arc in range(len(is_open)):
        fixed += evaluator.fixed_cost[arc] * is_open[arc]
        key ^= evaluator.cache.code[arc] * is_open[arc]
    return fixed, key


@inner
def _price_closely(evaluator: Evaluator, design: PricedDesign, stop: StopRule, known: float) -> float:
    """The cutoff and the result include the fixed costs."""
    trees, capacity = evaluator.trees, evaluator.bundle.capacity
    count, (fixed, key) = list_open(trees, design.is_open), _fixed_cost_and_key(evaluator, design.is_open)
    stop = StopRule(stop.iterations, stop.cutoff - fixed, stop.tolerance, 0.0)
    value = max(maximise_dual(trees, count, evaluator.bundle, design.multiplier, stop)[0], known)
    value += evaluator.cut_penalty * find_cut(trees, count, capacity, evaluator.cuts, len(trees.demand))
    return fixed + _cached(evaluator.cache, key, value)


@inner
def _price(
    evaluator: Evaluator, design: PricedDesign, key: int, multiplier: Floats, stop: StopRule
) -> tuple[float, bool]:
    """A move's flow cost as far as the cutoff, and whether it violates a new cut. Fills `multiplier`."""
    known = _cached(evaluator.cache, key, 0.0)
    if known >= stop.cutoff:
        return known, False
    for arc in range(len(multiplier)):
        multiplier[arc] = design.multiplier[arc]
    count = list_open(evaluator.trees, design.is_open)
    value, iterations = maximise_dual(evaluator.trees, count, evaluator.bundle, multiplier, stop)
    value = _cached(evaluator.cache, key, value)
    doubtful = value < stop.cutoff or iterations > 5  # a slow refusal hints at a violated cut
    return value, doubtful and find_cut(evaluator.trees, count, evaluator.bundle.capacity, evaluator.cuts, 16)


@kernel
def evaluate(evaluator: Evaluator, design: PricedDesign, stop: StopRule, known: float, seed: int) -> float:
    """The design's cost, with its multipliers improved in place. Its flow cost is `known` to be at least so much."""
    np.random.seed(seed)
    return _price_closely(evaluator, design, stop, known)


@kernel
def walk(evaluator: Evaluator, moves: Moves, current: PricedDesign, cooling: Cooling) -> float:
    """Anneal the design in place, from `hot` to `cold` over this much work; returns its cost.

    If closer pricing shows a design to be much dearer than it seemed, the walk goes back to the last one checked.
    """
    np.random.seed(cooling.seed)
    trees, bundle, cuts = evaluator.trees, evaluator.bundle, evaluator.cuts
    flips, multiplier = np.zeros(4 * FLIP.longest_cycle, np.int64), current.multiplier.copy()
    trees.work[0], cost, age, fixed, key, short = 0, np.inf, FLIP.check_after, 0.0, 0, 0.0
    last_checked = PricedDesign(current.is_open.copy(), current.multiplier.copy())
    checked_cost, due = np.inf, FLIP.check_after
    while trees.work[0] < cooling.work:
        temperature = temperature_after(cooling, trees.work[0])
        tolerance = max(0.15 * temperature, 0.0015 * evaluator.cut_penalty)  # how closely a move is priced
        if age >= due:
            stop = StopRule(50 + age // 20, NO_CUTOFF, tolerance / 30, 0.0)
            checked, due = _price_closely(evaluator, current, stop, 0.0), 8 * due
            if checked >= cost + evaluator.cut_penalty / 2 and checked > checked_cost:
                _copy(last_checked, current)
            else:
                _copy(current, last_checked)
                checked_cost = checked
            cost, (fixed, key) = checked_cost, _fixed_cost_and_key(evaluator, current.is_open)
            short = measure_cuts(trees, bundle.capacity, current.is_open, cuts)
        trees.work[0], age = trees.work[0] + 200, age + 1
        chosen = flips[: choose_flips(moves, current.is_open, flips)]
        if len(chosen) == 0:
            continue
        new_fixed, new_key = _flip(evaluator, current.is_open, chosen, fixed, key)
        cutoff = threshold(cost, temperature, np.random.exponential()) - new_fixed + evaluator.cut_penalty * (short > 0)
        value, found_cut = np.inf, False
        # No known cut may fall short, unless they did before and now lack less.
        if shortfall(trees, bundle.capacity, cuts, current.is_open, chosen) <= 0.999 * short:
            stop = StopRule(FLIP.move_iterations, cutoff, tolerance, 0.1)
            value, found_cut = _price(evaluator, current, new_key, multiplier, stop)
        accepted = value < cutoff and not found_cut
        if accepted:
            fixed, key, cost, age, due = new_fixed, new_key, new_fixed + value, 0, FLIP.check_after
            for arc in range(len(multiplier)):
                current.multiplier[arc] = multiplier[arc] * current.is_open[arc]
        else:
            _flip(evaluator, current.is_open, chosen, 0.0, 0)
        if accepted or found_cut:
            short = measure_cuts(trees, bundle.capacity, current.is_open, cuts)
    return cost
