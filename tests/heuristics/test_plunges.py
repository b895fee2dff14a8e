"""Steiner trees, whose strong LP is whole or nearly so, against dynamic programming."""

import numpy as np
import pytest
from scipy.sparse import coo_array, csgraph

from netdesign.bounds import proof
from netdesign.bounds.lagrangian.step import LAGRANGIAN_BOUND
from netdesign.heuristics.plunges import PLUNGES
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.methods.auto import steps
from netdesign.mip.arc_mip import column_count
from netdesign.search.state import Root, SearchState
from tests.helpers import context_of, network_of, solve_here


def grid(seed):
    """Six by six nodes, and nine of them to join to the first. Few different costs make many ties."""
    rng = np.random.default_rng(seed)
    ends = [(at, at + 1) for at in range(36) if at % 6 < 5] + [(at, at + 6) for at in range(30)]
    arcs = [(*pair, 100 * rng.integers(8, 12), 0, np.inf) for pair in ends]
    demands = [(0, node, 1) for node in rng.choice(np.arange(1, 36), 9, replace=False)]
    return network_of(arcs, demands, two_way=np.ones(len(arcs), int))


def steiner_cost(network):
    """Dreyfus and Wagner's recursion: `cost[s][v]` joins the set `s` of destinations and the node `v`."""
    lengths = coo_array((network.fixed_cost, (network.tail, network.head)), (36, 36))
    far, cost = csgraph.floyd_warshall(lengths.tocsr(), directed=False), {}
    for own in range(1, 2**network.commodity_count):
        joined = [cost[part] + cost[own - part] for part in range(1, own) if part & own == part]
        cost[own] = (
            (far + np.min(joined, axis=0)).min(axis=1) if joined else far[network.destination[own.bit_length() - 1]]
        )
    return cost[own][0]


def test_plunges_find_the_optimum_and_keep_the_bound_below_it(monkeypatch):
    monkeypatch.setattr(steps, "STEPS", (LAGRANGIAN_BOUND, PLUNGES))
    monkeypatch.setattr("netdesign.heuristics.plunges.MOST_GAP", 1.0)
    improved = 0
    for seed in range(8):
        best = steiner_cost(grid(seed))
        first, found = (solve_here(grid(seed), iterations=80, dives=on) for on in (0, 1))
        assert found.objective == pytest.approx(best)
        assert all((entry.lower_bound or 0) <= best * (1 + 1e-9) for entry in found.history)
        improved += found.objective < first.objective
    assert improved > 2


@pytest.mark.parametrize(("gap", "is_built"), [(1e-4, True), (1e-2, False)])
def test_near_the_root_the_whole_mip_may_be_larger(gap, is_built):
    find_first_design(context := context_of(grid(0)))
    state, problem = SearchState(context), context.problem
    state.root = Root((1 - gap) * state.best.cost, *np.zeros((2, problem.arc_count)), problem.may_open)
    half = column_count(problem, problem.may_open) // 2
    assert (proof._fixed_by_root(state, problem, half) is not None) == is_built
