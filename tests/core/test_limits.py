"""The search for paths within limits, and the layered graphs, against a list of all simple paths."""

import networkx as nx
import numpy as np
import pytest

from netdesign.core.layers import DESTINATION, ORIGIN
from tests.helpers import context_of, network_of


def limited(seed):
    """The problem; for each commodity its paths within the limits; and all its simple paths."""
    rng = np.random.default_rng(seed)
    ends = [(tail, head) for tail in range(7) for head in range(7) if tail != head and rng.random() < 0.55]
    times, demands = rng.integers(1, 9, len(ends)), [(*rng.choice(7, 2, replace=False), 1) for _ in range(6)]
    hops, time = rng.choice([2, 3, 4, np.inf], 6), rng.integers(6, 18, 6)
    arcs = [(*pair, 1, rng.integers(1, 30), 9) for pair in ends]
    problem = context_of(network_of(arcs, demands, time=times, max_hops=hops, max_time=time)).problem
    graph = nx.DiGraph(ends)
    every = [
        {tuple(map(ends.index, path)) for path in nx.all_simple_edge_paths(graph, *demand[:2])} for demand in demands
    ]
    within = [
        {path for path in paths if len(path) <= hops[k] and times[list(path)].sum() <= time[k]}
        for k, paths in enumerate(every)
    ]
    return problem, within, every


def test_the_search_finds_the_cheapest_path_within_the_limits():
    binding = 0
    for problem, within, every in map(limited, range(30)):
        for k, found in enumerate(problem.least_costs(np.zeros(problem.arc_count))):
            cost = {path: problem.flow_cost(np.array(k), np.array(path)).sum() for path in every[k]}
            assert found == pytest.approx(min(map(cost.get, within[k]), default=np.inf))
            binding += min(cost.values(), default=np.inf) < found < np.inf
    assert binding > 15


def test_a_dearer_label_that_is_quicker_is_kept_though_it_has_more_hops():
    arcs = [(0, 1, 0, 1, 9), (0, 2, 0, 1, 9), (2, 1, 0, 1, 9), (1, 3, 0, 1, 9), (1, 3, 0, 50, 9)]
    arcs += [(3, 4, 0, 0, 9), (4, 5, 0, 0, 9)]
    problem = context_of(network_of(arcs, [(0, 4, 1)], time=[5, 1, 1, 5, 1, 0, 9], max_hops=[4], max_time=[8])).problem
    assert problem.least_costs(np.zeros(7)) * problem.cost_unit == 3


def walks(layers, place=ORIGIN):
    if place == DESTINATION:
        return {()}
    edges = np.flatnonzero(layers.tail == place)
    return {(int(layers.arc[edge]), *rest) for edge in edges for rest in walks(layers, layers.head[edge])}


def test_the_layers_hold_just_the_paths_within_the_limits():
    excluded = 0
    for problem, within, every in map(limited, range(30)):
        assert len(problem.layers) == problem.commodity_count
        for k, layers in problem.layers.items():
            assert walks(layers) & every[k] == within[k]
            excluded += len(every[k] - within[k])
    assert excluded > 100
