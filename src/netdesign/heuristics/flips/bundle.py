"""A lower bound on a design's flow cost, by Lagrangian relaxation of its capacities.

This is a proximal bundle method with two cuts: the latest shortest path flows, and an aggregate of the earlier.
"""

from typing import NamedTuple

from netdesign.heuristics.flips.trees import UNREACHED, Trees, grow_trees, load_arcs
from netdesign.kernels.graph import Floats
from netdesign.kernels.jit import inlined, inner


class Bundle(NamedTuple):
    """`move_size` is the first rise of a multiplier per unit of overload. The last three fields are workspace."""

    unit_cost: Floats
    capacity: Floats
    move_size: float
    most_multiplier: float
    trial: Floats
    flow: Floats
    aggregate: Floats


class StopRule(NamedTuple):
    """Stop at the value `cutoff`, or if a step predicts less than `tolerance` plus `share` of the way to it."""

    iterations: int
    cutoff: float
    tolerance: float
    share: float


@inlined
def _value(trees: Trees, count: int, bundle: Bundle) -> float:
    capacity_value = 0.0
    for arc in trees.listed[0, :count]:
        trees.length[arc] = bundle.unit_cost[arc] + bundle.trial[arc]
        capacity_value += bundle.trial[arc] * bundle.capacity[arc]
    return grow_trees(trees, count) - capacity_value


@inner
def maximise_dual(trees: Trees, count: int, bundle: Bundle, multiplier: Floats, stop: StopRule) -> tuple[float, int]:
    """Improve the listed arcs' multipliers in place; returns the best value, and the iterations."""
    arcs, trial, flow, aggregate = trees.listed[0, :count], bundle.trial, bundle.flow, bundle.aggregate
    for arc in arcs:
        trial[arc] = multiplier[arc]
    best, aggregate_cost, move_size = -UNREACHED, 0.0, bundle.move_size
    for iteration in range(stop.iterations):
        value = _value(trees, count, bundle)
        if value >= stop.cutoff:
            return value, iteration
        load_arcs(trees, count, flow)
        cost, model_value, curvature = value, aggregate_cost, 1e-30
        for arc in arcs:
            cost -= trial[arc] * (flow[arc] - bundle.capacity[arc])
            model_value += trial[arc] * (aggregate[arc] - bundle.capacity[arc])
            if trial[arc] > 0 or flow[arc] > bundle.capacity[arc]:
                curvature += (flow[arc] - aggregate[arc]) ** 2
        # The weight may fall to 0: a slight lack of capacity shows only once the aggregate has converged.
        share = min(max((model_value - value) / (move_size * curvature), 0.0), 1.0) if iteration else 1.0
        improved, best = value > best, max(best, value)
        if iteration:
            move_size *= 1.2 if improved else 0.99
        aggregate_cost += share * (cost - aggregate_cost)
        predicted_gain = aggregate_cost - best
        for arc in arcs:
            if improved:
                multiplier[arc] = trial[arc]
            aggregate[arc] += share * (flow[arc] - aggregate[arc])
            overload = aggregate[arc] - bundle.capacity[arc]
            trial[arc] = min(max(multiplier[arc] + move_size * overload, 0.0), bundle.most_multiplier)
            predicted_gain += trial[arc] * overload
        trees.work[0] += 10 * count
        if predicted_gain < stop.tolerance + stop.share * (stop.cutoff - best):
            return best, iteration
    return best, stop.iterations
