from dataclasses import replace

import pytest

from netdesign.solvers import SOLVERS
from tests.helpers import network_of, solve_here


def arcs(*ends_and_capacities):
    return [(tail, head, 1, 1, capacity) for tail, head, capacity in ends_and_capacities]


def test_a_bottleneck_between_groups_of_nodes():
    network = network_of(arcs((0, 1, 99), (1, 2, 6), (2, 3, 99), (3, 4, 99)), [(0, 4, 10)])
    reason = solve_here(network).reason
    assert "the nodes 1, 2 together must send 10" in reason
    assert "4 is missing. The bottleneck is 2 -> 3" in reason


def test_closed_arcs_are_named_as_the_cause():
    network = replace(network_of(arcs((0, 1, 9)), [(0, 1, 1)]), status=[2])
    assert "closed" in solve_here(network).reason


def test_a_node_with_too_few_ways_out():
    network = network_of(arcs((0, 1, 5), (0, 1, 5), (1, 0, 5)), [(0, 1, 8)])
    assert "node 2 cannot be balanced: at least 2 open arcs must enter it" in solve_here(network, "balanced").reason


@pytest.mark.parametrize("solver", SOLVERS)
def test_single_paths_that_do_not_pack_get_the_least_extra_capacity(solver):
    network = network_of(arcs((0, 1, 10), (0, 1, 9)), [(0, 1, 6)] * 3)
    reason = solve_here(network, "unsplittable", solver=solver).reason
    assert "the solver proved" in reason
    assert "least extra capacity that would do is 2: 2 on 1 -> 2" in reason


@pytest.mark.parametrize("solver", SOLVERS)
def test_split_flow_without_a_small_cut_gets_the_least_extra_capacity(solver):
    """On a one-way ring, three demands take two arcs each. Every cut holds, but each arc is 1 short."""
    network = network_of(arcs((0, 1, 3), (1, 2, 3), (2, 0, 3)), [(0, 2, 2), (1, 0, 2), (2, 1, 2)])
    assert "least extra capacity that would do is 3:" in solve_here(network, solver=solver).reason


def test_a_balance_that_no_capacity_can_mend():
    """Two demands each need their own arc into the right half, and only one arc leads back."""
    ends = [(0, 2), (1, 3), (4, 0), (4, 1), (2, 5), (3, 5), (5, 4)]
    network = network_of([(*pair, 1, 1, 9) for pair in ends], [(0, 2, 1), (1, 3, 1)])
    assert "No extra capacity would help" in solve_here(network, "balanced").reason
