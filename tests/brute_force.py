"""Optima by enumeration. It shares no model with the package."""

import itertools
import math
from collections import Counter
from functools import cache

import numpy as np
from scipy.optimize import linprog

from tests.helpers import tiny_network


def _paths(network, node, end, seen):
    if node == end:
        yield ()
        return
    for arc in range(network.arc_count):
        head = network.head[arc]
        if network.tail[arc] == node and head not in seen:
            yield from ((arc, *rest) for rest in _paths(network, head, end, seen | {head}))


def _routing_cost(network, options, single_path):
    """`options` has, for each commodity, its (path, cost of the whole demand) pairs."""
    if not all(options):
        return math.inf
    columns = [(k, path, cost) for k, paths in enumerate(options) for path, cost in paths]
    if single_path:
        best = math.inf
        for choice in itertools.product(*options):
            load = np.zeros(network.arc_count)
            for demand, (path, _) in zip(network.demand, choice, strict=True):
                load[list(path)] += demand
            if (load <= network.capacity + 1e-9).all():
                best = min(best, sum(cost for _, cost in choice))
        return best
    loads = [[network.demand[k] * (arc in path) for k, path, _ in columns] for arc in range(network.arc_count)]
    shares = [[k == owner for k, _, _ in columns] for owner in range(len(options))]
    answer = linprog([cost for *_, cost in columns], loads, network.capacity, shares, np.ones(len(options)))
    return answer.fun if answer.status == 0 else math.inf


def optimum(network, variant):
    costs = np.broadcast_to(network.unit_cost.T, (network.commodity_count, network.arc_count))
    all_paths = [
        [(path, network.demand[k] * costs[k, list(path)].sum()) for path in _paths(network, start, end, {start})]
        for k, (start, end) in enumerate(zip(network.origin, network.destination, strict=True))
    ]
    best = math.inf
    for choice in itertools.product(*([(0, 1), (1,), (0,)][status] for status in network.status)):
        opened = set(np.flatnonzero(choice))
        fixed = sum(network.fixed_cost[arc] for arc in opened)
        balanced = Counter(network.tail[list(opened)]) == Counter(network.head[list(opened)])
        if fixed < best and (balanced or variant != "balanced"):
            options = [
                [(path, cost) for path, cost in paths if opened >= set(path) and cost < math.inf] for paths in all_paths
            ]
            best = min(best, fixed + _routing_cost(network, options, variant == "unsplittable"))
    return best


@cache
def tiny_optimum(seed, variant):
    return optimum(tiny_network(seed), variant)
