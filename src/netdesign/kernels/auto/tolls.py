"""A design's least flow cost from below, by tolls on its arcs in place of their capacities.

This is a proximal bundle method with two cuts: the latest shortest path flows, and a running mixture of the earlier.
"""

from typing import NamedTuple

from netdesign.kernels.auto.trees import UNREACHED, Trees, grow, send_back
from netdesign.kernels.graph import Floats
from netdesign.kernels.jit import inlined, inner

STRIDE_GROWTH, STRIDE_DECAY = 1.2, 0.99
"""After a step that raises the value, and after one that does not."""


class Market(NamedTuple):
    """`stride` is the toll that a unit of overload first brings, and `ceiling` the highest. The rest is room."""

    unit_cost: Floats
    capacity: Floats
    stride: float
    ceiling: float
    trial: Floats
    flow: Floats
    mixture: Floats


class Patience(NamedTuple):
    """Stop at the value `cutoff`, or if a step promises less than `tolerance` plus `share` of the way to it."""

    iterations: int
    cutoff: float
    tolerance: float
    share: float


@inlined
def _value(trees: Trees, count: int, market: Market) -> float:
    rent = 0.0
    for arc in trees.listed[0, :count]:
        trees.length[arc] = market.unit_cost[arc] + market.trial[arc]
        rent += market.trial[arc] * market.capacity[arc]
    return grow(trees, count) - rent


@inner
def raise_tolls(trees: Trees, count: int, market: Market, toll: Floats, patience: Patience) -> tuple[float, int]:
    """Improve the listed arcs' tolls in place; returns the best value, and the iterations."""
    arcs, trial, flow, mixture = trees.listed[0, :count], market.trial, market.flow, market.mixture
    for arc in arcs:
        trial[arc] = toll[arc]
    best, mixture_cost, stride = -UNREACHED, 0.0, market.stride
    for iteration in range(patience.iterations):
        value = _value(trees, count, market)
        if value >= patience.cutoff:
            return value, iteration
        send_back(trees, count, flow)
        cost, foreseen, curvature = value, mixture_cost, 1e-30
        for arc in arcs:
            cost -= trial[arc] * (flow[arc] - market.capacity[arc])
            foreseen += trial[arc] * (mixture[arc] - market.capacity[arc])
            if trial[arc] > 0 or flow[arc] > market.capacity[arc]:
                curvature += (flow[arc] - mixture[arc]) ** 2
        # No least share: only a mixture that comes to rest shows a slight shortfall.
        share = min(max((foreseen - value) / (stride * curvature), 0.0), 1.0) if iteration else 1.0
        improved, best = value > best, max(best, value)
        if iteration:
            stride *= STRIDE_GROWTH if improved else STRIDE_DECAY
        mixture_cost += share * (cost - mixture_cost)
        promised = mixture_cost - best
        for arc in arcs:
            if improved:
                toll[arc] = trial[arc]
            mixture[arc] += share * (flow[arc] - mixture[arc])
            overload = mixture[arc] - market.capacity[arc]
            trial[arc] = min(max(toll[arc] + stride * overload, 0.0), market.ceiling)
            promised += trial[arc] * overload
        trees.work[0] += 10 * count
        if promised < patience.tolerance + patience.share * (patience.cutoff - best):
            return best, iteration
    return best, patience.iterations
