"""Annealing by pivots, against a MIP over all paths."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from netdesign import Limit, Module, Supply
from netdesign.heuristics.pivots import step
from netdesign.heuristics.pivots.kernel import anneal
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.kernels.acceptance import Cooling
from netdesign.methods.auto import steps
from netdesign.search.state import SearchState
from tests.chain_mip import chain_optimum
from tests.helpers import context_of, network_of, solve_here


def transport(seed, kind):
    """Four plants and five customers, of which the first two also pass goods on."""
    rng = np.random.default_rng(seed)
    ends = [(plant, customer) for plant in range(4) for customer in range(4, 9)] + [(4, 6), (5, 7), (5, 4)]
    room = rng.integers(6, 30, len(ends)) if kind == "capacities" else np.full(len(ends), np.inf)
    arcs = [(*pair, rng.integers(30, 90), rng.integers(1, 6), own) for pair, own in zip(ends, room, strict=True)]
    network = network_of(arcs, [(0, customer, rng.integers(8, 16)) for customer in range(4, 9)])
    supplies = [Supply(plant, "", np.ceil(network.demand.sum() / 4)) for plant in range(4)]
    network = replace(network, origin=[-1] * 5, supplies=supplies)
    if kind == "sizes":
        modules = [Module(arc, 6, rng.integers(10, 30)) for arc in range(0, len(ends), 2)]
        return replace(network, modules=modules, capacity=np.resize([0, np.inf], len(ends)))
    if kind == "limit":
        co2 = {"unit_co2": 7 - network.unit_cost}
        return replace(network, amounts=co2, limits=[Limit("co2", 3.6 * network.demand.sum())])
    return network


KINDS = ["plain", "capacities", "sizes", "limit"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_the_kernel_keeps_exact_accounts(seed, kind):
    find_first_design(context := context_of(transport(seed, kind)))
    problem, plan = context.problem, context.incumbent.plan
    basis = step._basis(problem, costs := step._costs(problem), plan)
    anneal(costs, basis, Cooling(0.05 * plan.cost, 0.005 * plan.cost, 100_000, seed))
    for flow, cost in zip((basis.arcs[:, -1], basis.best), basis.cost, strict=True):
        assert step._plan(problem, flow).cost <= cost * (1 + 1e-9)
    assert step._plan(problem, basis.best).cost == pytest.approx(basis.cost[1]) and basis.cost[1] <= plan.cost


@pytest.mark.parametrize("kind", KINDS)
def test_pivots_alone_come_near_the_optimum(kind, monkeypatch):
    monkeypatch.setattr(steps, "_steps_for", lambda problem: (step.PIVOTS,))
    networks = [transport(seed, kind) for seed in range(3)]
    best = sum(chain_optimum(network, "splittable") for network in networks)
    first, found = (sum(solve_here(own, iterations=16, pivots=on).objective for own in networks) for on in (0, 1))
    assert best * (1 - 1e-6) <= found <= best * (1.02 if kind == "limit" else 1.001) and found < first


def test_the_likely_arcs_are_those_near_the_cheapest_at_their_ends_and_then_the_supplies():
    arcs = [(0, 1, 0, 0, 9), (0, 2, 0, 0, 9), (1, 3, 10, 0, 9), (1, 4, 900, 0, 9), (2, 3, 700, 0, 9), (2, 4, 800, 0, 9)]
    likely = step._likely(context_of(network_of(arcs, [(0, 3, 5), (0, 4, 5)])).problem).tolist()
    assert likely[:4] == [2, 5, 4, 3] and sorted(likely[4:]) == [0, 1]


def test_pivots_keep_a_large_share_until_their_cycles_agree():
    find_first_design(context := context_of(transport(0, "plain")))
    state = SearchState(context)
    assert step.PIVOTS.is_slow(state)
    turns = list(itertools.islice(step.pivots(state), 20))
    assert turns[:8] == [None] * 8 and turns[-1].factor < 1
