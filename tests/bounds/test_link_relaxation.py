"""The relaxation and the tree for links with sizes and rules, against a MIP over all paths."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from netdesign import Module
from netdesign.bounds.cut_sets.root import CutModel
from netdesign.bounds.lagrangian.parameters import ROOT
from netdesign.bounds.lagrangian.relaxation import ArcRelaxation, LinkRelaxation
from netdesign.bounds.lagrangian.root import root_points
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.bounds.lagrangian.rungs import make_rungs
from netdesign.bounds.lagrangian.step import lagrangian_bound
from netdesign.heuristics.dives import dives
from netdesign.heuristics.rerouting.step import guided_cycles, single_paths
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.search.state import SearchState
from netdesign.study.instances.generator import Recipe, generate
from netdesign.transform.presolve import presolved
from tests.helpers import VARIANTS, context_of, network_of, solve_here, tiny_links
from tests.path_mip import optimum, tiny_rules

ONLY_THE_TREE = dict.fromkeys(
    ("dives", "lp_dives", "rerouting", "sizing", "packing", "neighbourhoods", "failures", "proof"), 0
)
BLOCKS = [0, *(pytest.param(block, marks=pytest.mark.full) for block in range(1, 4))]


def root_bound(network, kind=LinkRelaxation, variant="splittable"):
    find_first_design(context := context_of(network, variant))
    relaxation = kind(context.problem)
    *_, last = root_points(relaxation, relaxation.all_free, lambda: context.incumbent.cost, context.rng)
    return last.bound * context.problem.cost_unit


@pytest.mark.parametrize("variant", VARIANTS)
def test_on_the_classic_problem_both_kernels_reach_the_same_bound(variant):
    network = generate(Recipe("random", 12, 60, 25))
    assert root_bound(network, variant=variant) == pytest.approx(root_bound(network, ArcRelaxation, variant), rel=3e-3)


@pytest.mark.parametrize("block", BLOCKS)
@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("make", [tiny_links, tiny_rules])
def test_the_tree_alone_proves_the_optimum_of_any_mix_of_features(make, variant, block, monkeypatch):
    """From the first design, without the heuristics, the LP's bound or the solver's proofs."""
    monkeypatch.setattr(CutModel, "has_lp", False)
    monkeypatch.setattr("netdesign.bounds.lagrangian.root.ROOT", ROOT._replace(rounds=block % 2))
    by_tree = 0
    for seed in range(36 * block, 36 * block + 36):
        network = make(seed)
        best = optimum(network, variant)
        if best == math.inf or (network.module_choice == 2).any():
            continue
        result = solve_here(network, variant, iterations=150, **ONLY_THE_TREE)
        assert all((entry.lower_bound or 0) <= best * (1 + 1e-7) for entry in result.history), seed
        assert result.status != "optimal" or result.objective <= best * (1 + 1.1e-6), seed
        by_tree += result.status == "optimal" and any(entry.step == "tree" for entry in result.history)
    assert by_tree > 0 or block % 2  # with cuts, the root alone may prove them all


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.full) for seed in (1, 2))])
def test_the_tree_branches_on_the_number_of_trucks(seed, monkeypatch):
    monkeypatch.setattr(CutModel, "has_lp", False)
    by_tree = 0
    for rule in ("hubs", "hops", "deadlines", "optional", "protected", "scenarios"):
        network = generate(Recipe("trucks", 6, 10, 9, "tight", seed, rule=rule))
        result, best = solve_here(network, iterations=120, **ONLY_THE_TREE), optimum(network, "splittable")
        assert all((entry.lower_bound or 0) <= best * (1 + 1e-7) for entry in result.history), rule
        assert result.status != "optimal" or result.objective <= best * (1 + 1.1e-6), rule
        by_tree += result.status == "optimal" and any(entry.step == "tree" for entry in result.history)
    assert by_tree >= 3


@pytest.mark.parametrize("seed", range(8))
def test_no_purchase_costs_less_than_its_rung(seed):
    """Also above the exact sizes, and with several kinds of module."""
    rng = np.random.default_rng(seed)
    kinds = [Module(0, size, size + rng.integers(1, 9), rng.choice([3, np.inf])) for size in (3, 7, 12)[: 1 + seed % 3]]
    problem = context_of(network_of([(0, 1, 5, 0, 2 * (seed % 2))], [(0, 1, 200)], modules=kinds)).problem
    rungs, facilities = make_rungs(problem), problem.facilities
    counts = np.indices(facilities.most.astype(int) + 1).reshape(len(kinds), -1).T
    capacity = np.minimum(facilities.base + counts @ facilities.size, problem.graph.capacity[0])
    rung = np.searchsorted(rungs.capacity, capacity[capacity > 0])
    assert (rungs.cost[rung] <= (problem.link_cost + counts @ facilities.cost)[capacity > 0] * (1 + 1e-12)).all()
    assert rungs.in_order(np.array([FREE, OPEN, CLOSED, *[FREE] * 40])[: len(rungs.cost)])[:3].tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("rule", "least"), [("hubs", 15_900), ("hops", 12_500), ("deadlines", 15_400), ("protected", 15_200)]
)
def test_the_root_is_above_what_the_lp_with_cut_sets_gives_on_trucks(rule, least):
    assert root_bound(generate(Recipe("trucks", rule=rule))) > least


def test_the_relaxation_s_capacities_give_the_rerouting_a_better_start():
    network, costs = generate(Recipe("trucks", 100, 400, 600, rule="hops")), []
    for share in (0, 1):
        find_first_design(context := context_of(network))
        list(itertools.islice(lagrangian_bound(state := SearchState(context)), 2))
        state.relaxed, turns = state.relaxed._replace(capacity=share * state.relaxed.capacity), guided_cycles(state)
        while len(state.elite_pool) < 2:
            next(turns)
        costs.append(state.best.cost)
    assert costs[1] < 0.99 * costs[0]


@pytest.mark.parametrize("variant", ["splittable", "unsplittable"])
def test_dives_alone_come_near_the_bound_with_hubs_limits_and_penalties(variant):
    plain = generate(Recipe("random", 12, 70, 30))
    network = replace(plain, penalty=np.full(30, 500), hub_cost=np.full(12, 900), max_hops=np.full(30, 4))
    find_first_design(context := context_of(network, variant))
    list(lagrangian_bound(state := SearchState(context)))
    assert state.best.cost > 1.06 * state.root.bound
    list(itertools.islice(dives(state), 10))
    list(itertools.islice(single_paths(state), 10 * (variant == "unsplittable")))
    assert state.best.cost < 1.05 * state.root.bound


@pytest.mark.parametrize("hops", [2, 5])
def test_loose_limits_are_first_left_out_and_tight_ones_still_hold(hops):
    network = replace(generate(Recipe("random", 7, 30, 10, seed=3)), max_hops=np.full(10, hops))
    result = solve_here(network, proof=0, rerouting=0, neighbourhoods=0, iterations=300)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(network, "splittable")))
    assert "annealing" in result.step_seconds


def a_tree(seed, **more):
    rng = np.random.default_rng(seed)
    ends = [(node, rng.integers(node)) for node in range(1, 7)] + [rng.choice(7, 2, replace=False) for _ in range(5)]
    arcs = [
        (*pair, rng.integers(10, 60), rng.integers(3), rng.choice([np.inf, 9 if seed % 2 else np.inf])) for pair in ends
    ]
    demands = [(0, node, rng.integers(1, 5)) for node in (2, 4, 5, 6)]
    return network_of(arcs, demands, two_way=rng.choice([1, 1, 1 + seed % 2], 11), status=np.arange(11) == seed, **more)


@pytest.mark.parametrize("variant", VARIANTS)
def test_presolve_keeps_the_optimum(variant):
    classic = 0
    for seed in range(10):
        plain = generate(Recipe("random", 5, 14, 4, seed=seed))
        with_hubs = replace(plain, hub_cost=np.full(5, plain.fixed_cost.mean()), max_hops=np.full(4, 3 + seed % 3))
        for network in (a_tree(seed), with_hubs):
            classic += presolved(context_of(network, variant).problem).is_classic
            result, best = solve_here(network, variant, proof=0, iterations=200), optimum(network, variant)
            assert (result.objective or math.inf) == pytest.approx(best), seed
            assert (result.lower_bound or 0) <= best * (1 + 1e-7), seed
    assert classic == 0 if variant == "balanced" else classic >= 8
