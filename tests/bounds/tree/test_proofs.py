"""A false "optimal" is the worst fault, so the tree is held against a direct MIP on many awkward networks."""

import math

import numpy as np
import pytest

from netdesign.bounds.lagrangian.parameters import ROOT
from netdesign.bounds.tree.restricted import solve_by_tree
from netdesign.core.scope import Scope
from netdesign.solvers.protocol import Status
from netdesign.study.instances.generator import Recipe, generate
from tests.brute_force import tiny_optimum
from tests.direct_mip import awkward_network, direct_optimum
from tests.helpers import VARIANTS, context_of, solve_here, tiny_network

ONLY_THE_TREE = dict.fromkeys(("dives", "annealing", "flips", "recombination", "proof"), 0)
BLOCKS = [0, *(pytest.param(block, marks=pytest.mark.full) for block in range(1, 10))]


def check(network, variant, optimum, scope=None, **options):
    """The tree starts without a design or a cutoff."""
    context = context_of(network, variant)
    problem = context.problem
    outcome = solve_by_tree(
        context, scope or Scope(problem.may_open, problem.must_open), **({"dives": False} | options)
    )
    assert not context.incumbent.notes
    if optimum == math.inf:
        assert outcome.status is Status.INFEASIBLE
    else:
        assert outcome.status is Status.OPTIMAL
        assert outcome.bound * problem.cost_unit <= optimum * (1 + 1e-7)
        assert outcome.plan.cost * problem.cost_unit <= optimum * (1 + 1e-6)
    return outcome.nodes


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_tree_agrees_with_brute_force(variant):
    for seed in range(12):
        check(tiny_network(seed), variant, tiny_optimum(seed, variant))


@pytest.mark.parametrize("block", BLOCKS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_tree_alone_proves_the_direct_mip_s_optimum(variant, block):
    nodes = []
    for seed in range(70 * block, 70 * block + 70):
        print("seed", seed)
        nodes.append(check(network := awkward_network(seed), variant, direct_optimum(network, variant)))
    assert sum(count > 2 for count in nodes) > 10


@pytest.mark.parametrize("block", BLOCKS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_no_bound_of_auto_passes_the_optimum_at_any_moment(variant, block, monkeypatch):
    """From the first design, without the heuristics and without the solver's own proofs."""
    monkeypatch.setattr("netdesign.bounds.lagrangian.root.ROOT", ROOT._replace(rounds=block % 2))
    by_tree = 0
    for seed in range(10_000 + 40 * block, 10_040 + 40 * block):
        network = awkward_network(seed)
        result, optimum = solve_here(network, variant, **ONLY_THE_TREE), direct_optimum(network, variant)
        assert result.status == ("infeasible" if optimum == math.inf else "optimal"), seed
        assert all((entry.lower_bound or 0) <= optimum * (1 + 1e-7) for entry in result.history), seed
        assert (result.objective or 0) <= optimum * (1 + 1.1e-6), seed
        by_tree += any(entry.step == "tree" for entry in result.history)
    assert by_tree > 1


@pytest.mark.parametrize("variant", ["splittable", "balanced"])
@pytest.mark.parametrize("dives", [False, True])
def test_a_set_of_arcs_and_a_row_on_the_design(variant, dives):
    bites = 0
    for seed in range(40):
        network, rng = awkward_network(seed), np.random.default_rng(seed)
        allowed = (rng.random(network.arc_count) < 0.9) | (network.status == 1)
        weights = rng.integers(0, 4, network.arc_count)
        most = weights.sum() * rng.uniform(0.3, 0.7)
        optimum = direct_optimum(network, variant, (weights, -np.inf, most), allowed)
        check(
            network, variant, optimum, Scope(allowed, network.status == 1).with_row(weights, -np.inf, most), dives=dives
        )
        bites += optimum > 1.0001 * direct_optimum(network, variant, allowed=allowed)
    assert bites > 3


def test_a_cutoff_the_dives_and_a_node_limit():
    context = context_of(generate(Recipe("random", 10, 50, 15, "tight")))
    problem = context.problem
    whole = Scope(problem.may_open, problem.must_open)
    best = solve_by_tree(context, whole)
    assert solve_by_tree(context, whole, cutoff=0.999 * best.plan.cost).status is Status.INFEASIBLE
    assert solve_by_tree(context, whole, cutoff=1.001 * best.plan.cost).plan.cost == pytest.approx(best.plan.cost)
    assert solve_by_tree(context, whole, node_limit=0).plan.cost < 1.1 * best.plan.cost
    assert solve_by_tree(context, whole, node_limit=0, dives=False).status is Status.STOPPED
