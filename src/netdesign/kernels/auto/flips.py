"""Simulated annealing on the set of open arcs alone: flip a few, and price the whole demand again.

A cost here is the tolls' value, which is a little below the true one. It steers the search and is never reported.
"""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.auto.cuts import Cuts, find_cut, measure_cuts, shortfall
from netdesign.kernels.auto.moves import MOST_FLIPS, Choices, choose_flips
from netdesign.kernels.auto.tolls import Market, Patience, raise_tolls
from netdesign.kernels.auto.trees import Trees, list_open
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.jit import inlined, inner, kernel

NO_CUTOFF = 1e15
"""Above any cost, but below that of a demand without a path."""
SETTLE_AFTER = 30
"""A design that has stood for this many moves gets more iterations, so that a lucky low value cannot hold the walk."""
SLOW_REFUSAL = 5
"""A move that took more iterations to refuse may have a cut to teach."""
MOVE_WORK, MOVE_ITERATIONS, SETTLING_ITERATIONS, CUT_TRIES = 200, 100, 50, 16
TOLERANCE, LEAST_TOLERANCE, MARGIN_SHARE = 0.15, 0.0015, 0.1
"""How closely a move is priced: as shares of the temperature, of the fine, and of the margin by which it wins."""


class Memory(NamedTuple):
    """A hash table of flow costs from below. A design's key is the exclusive or of its open arcs' `code`."""

    code: Ints
    keys: Ints
    values: Floats


class Judge(NamedTuple):
    """All that it takes to price a design. `fine` is added to the cost of one that violates a cut."""

    trees: Trees
    market: Market
    cuts: Cuts
    memory: Memory
    fixed_cost: Floats
    fine: float


class Layout(NamedTuple):
    is_open: Mask
    toll: Floats


class Cooling(NamedTuple):
    hot: float
    cold: float
    work: int
    seed: int


@inlined
def _recall(memory: Memory, key: int, value: float) -> float:
    """The higher of this value and the one remembered, which it replaces."""
    slot = key % len(memory.keys)
    if memory.keys[slot] != key or memory.values[slot] < value:
        memory.keys[slot], memory.values[slot] = key, value
    return float(memory.values[slot])


@inlined
def _flip(judge: Judge, is_open: Mask, flips: Ints, fixed: float, key: int) -> tuple[float, int]:
    """Returns the new fixed cost and key."""
    for arc in flips:
        is_open[arc] = not is_open[arc]
        fixed += judge.fixed_cost[arc] if is_open[arc] else -judge.fixed_cost[arc]
        key ^= judge.memory.code[arc]
    return fixed, key


@inlined
def _copy(source: Layout, target: Layout) -> None:
    for arc in range(len(source.toll)):
        target.is_open[arc], target.toll[arc] = source.is_open[arc], source.toll[arc]


@inner
def _take_stock(judge: Judge, is_open: Mask) -> tuple[float, int]:
    """Returns the fixed cost and the key."""
    fixed, key = 0.0, 0
    for arc in range(len(is_open)):
        fixed += judge.fixed_cost[arc] * is_open[arc]
        key ^= judge.memory.code[arc] * is_open[arc]
    return fixed, key


@inner
def _settle(judge: Judge, layout: Layout, patience: Patience, known: float) -> float:
    """The cutoff and the result include the fixed costs."""
    trees, capacity = judge.trees, judge.market.capacity
    count, (fixed, key) = list_open(trees, layout.is_open), _take_stock(judge, layout.is_open)
    patience = Patience(patience.iterations, patience.cutoff - fixed, patience.tolerance, 0.0)
    value = max(raise_tolls(trees, count, judge.market, layout.toll, patience)[0], known)
    value += judge.fine * find_cut(trees, count, capacity, judge.cuts, len(trees.demand))
    return fixed + _recall(judge.memory, key, value)


@inner
def _price(judge: Judge, layout: Layout, key: int, toll: Floats, patience: Patience) -> tuple[float, bool]:
    """A move's flow cost as far as the cutoff, and whether it violates a new cut. `toll` gets its tolls."""
    known = _recall(judge.memory, key, 0.0)
    if known >= patience.cutoff:
        return known, False
    for arc in range(len(toll)):
        toll[arc] = layout.toll[arc]
    count = list_open(judge.trees, layout.is_open)
    value, iterations = raise_tolls(judge.trees, count, judge.market, toll, patience)
    value = _recall(judge.memory, key, value)
    doubtful = value < patience.cutoff or iterations > SLOW_REFUSAL
    return value, doubtful and find_cut(judge.trees, count, judge.market.capacity, judge.cuts, CUT_TRIES)


@kernel
def appraise(judge: Judge, layout: Layout, patience: Patience, known: float, seed: int) -> float:
    """The design's cost, with its tolls improved in place. Its flow cost is `known` to be at least so much."""
    np.random.seed(seed)
    return _settle(judge, layout, patience, known)


@kernel
def walk(judge: Judge, choices: Choices, now: Layout, cooling: Cooling) -> float:
    """Anneal the design in place, from `hot` to `cold` over this much work; returns its cost.

    If settling shows a design to be much dearer than it seemed, the walk goes back to the last one settled, its anchor.
    """
    np.random.seed(cooling.seed)
    trees, market, cuts = judge.trees, judge.market, judge.cuts
    flips, toll = np.zeros(MOST_FLIPS, np.int64), now.toll.copy()
    trees.work[0], cost, standing, fixed, key, short = 0, np.inf, SETTLE_AFTER, 0.0, 0, 0.0
    anchor, anchor_cost, due = Layout(now.is_open.copy(), now.toll.copy()), np.inf, SETTLE_AFTER
    while trees.work[0] < cooling.work:
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** (trees.work[0] / cooling.work)
        tolerance = max(TOLERANCE * temperature, LEAST_TOLERANCE * judge.fine)
        if standing >= due:
            patience = Patience(SETTLING_ITERATIONS + standing // 20, NO_CUTOFF, tolerance / 30, 0.0)
            settled, due = _settle(judge, now, patience, 0.0), 8 * due
            if settled >= cost + judge.fine / 2 and settled > anchor_cost:
                _copy(anchor, now)
            else:
                _copy(now, anchor)
                anchor_cost = settled
            cost, (fixed, key) = anchor_cost, _take_stock(judge, now.is_open)
            short = measure_cuts(trees, market.capacity, now.is_open, cuts)
        trees.work[0], standing = trees.work[0] + MOVE_WORK, standing + 1
        chosen = flips[: choose_flips(choices, now.is_open, flips)]
        if len(chosen) == 0:
            continue
        new_fixed, new_key = _flip(judge, now.is_open, chosen, fixed, key)
        cutoff = cost - temperature * np.log(1 - np.random.random()) - new_fixed + judge.fine * (short > 0)
        value, found_cut = np.inf, False
        # No known cut may fall short, unless they did before and now lack less.
        if shortfall(trees, market.capacity, cuts, now.is_open, chosen) <= 0.999 * short:
            value, found_cut = _price(
                judge, now, new_key, toll, Patience(MOVE_ITERATIONS, cutoff, tolerance, MARGIN_SHARE)
            )
        accepted = value < cutoff and not found_cut
        if accepted:
            fixed, key, cost, standing, due = new_fixed, new_key, new_fixed + value, 0, SETTLE_AFTER
            for arc in range(len(toll)):
                now.toll[arc] = toll[arc] * now.is_open[arc]
        else:
            _flip(judge, now.is_open, chosen, 0.0, 0)
        if accepted or found_cut:
            short = measure_cuts(trees, market.capacity, now.is_open, cuts)
    return cost
