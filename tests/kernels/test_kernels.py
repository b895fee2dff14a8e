"""Each kernel against a library or an enumeration."""

import itertools
import pickle

import networkx as nx
import numpy as np
import pytest

from netdesign.core.paths import Paths
from netdesign.core.plan import close_design
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.jit import _unless_outdated
from netdesign.kernels.pricing import Prices, price, price_each
from netdesign.published.deletion.tabu import TabuRules, tabu_route
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import context_of, network_of, tiny_network


def test_pricing_matches_networkx():
    problem = context_of(generate(Recipe("random", 15, 70, 12))).problem
    graph, rng = problem.graph, np.random.default_rng(0)
    multiplier, forcing_arc, forcing_dual = rng.uniform(0, 500, 70), rng.integers(70, size=12), rng.uniform(0, 5000, 12)
    table, cost = new_table(graph), np.zeros(12)
    price(
        graph,
        Prices(multiplier, np.arange(13), forcing_arc, forcing_dual, np.full(12, np.inf)),
        problem.search,
        table,
        cost,
    )
    for commodity, path in enumerate(Paths.from_table(table).to_lists()):
        length = graph.demand[commodity] * (graph.unit_cost[0] + multiplier) + forcing_dual[commodity] * (
            np.arange(70) == forcing_arc[commodity]
        )
        twin = nx.DiGraph()
        twin.add_weighted_edges_from(zip(graph.tail, graph.head, length, strict=True))
        expected = nx.dijkstra_path_length(twin, graph.origin[commodity], graph.destination[commodity])
        assert cost[commodity] == pytest.approx(expected) == length[path].sum()


@pytest.mark.parametrize("seed", range(0, 40, 4))
def test_balancing_matches_enumeration(seed):
    problem = context_of(tiny_network(seed), "balanced").problem
    rng = np.random.default_rng(seed)
    needed, cost = rng.random(8) < 0.3, rng.uniform(-3, 9, 8)
    designs = [np.array(choice) for choice in itertools.product([False, True], repeat=8)]
    costs = [
        cost @ design
        for design in designs
        if (design >= needed).all() and not (problem.design_rows.matrix @ design).any()
    ]
    chosen = close_design(problem, needed, cost)
    assert (chosen is None) if not costs else cost @ chosen == pytest.approx(min(costs))


def test_only_a_penalty_on_every_arc_looks_past_the_next_full_one():
    arcs = [(0, 1, 0, 1, 10), (0, 1, 0, 2, 10), (0, 1, 0, 50, 10)]
    problem = context_of(network_of(arcs, [(0, 1, 9)] * 3), "unsplittable").problem
    for on_every_arc in (False, True):
        rules, table = TabuRules(1e6, 1.1, 1.0, 50, on_every_arc), new_table(problem.graph)
        assert tabu_route(problem.graph, np.ones(3, bool), rules, 0, problem.search, table) == on_every_arc


def test_tabu_search_starts_from_the_given_paths_and_ends_with_a_descent():
    network = network_of([(0, 1, 0, 1, 10), (0, 1, 0, 2, 10), (0, 1, 0, 50, 10)], [(0, 1, 9), (0, 1, 8)])
    problem = context_of(network, "unsplittable").problem
    for on_every_arc, expected in ((False, [[2], [0]]), (True, [[1], [0]])):
        rules, table = TabuRules(1.0, 1.1, 1.0, 0, on_every_arc), new_table(problem.graph)
        Paths.from_lists([0, 1], [[2], [0]]).write_to(table, np.arange(2))
        assert tabu_route(problem.graph, np.ones(3, bool), rules, 0, problem.search, table)
        assert Paths.from_table(table).to_lists() == expected


def test_tabu_search_moves_the_cheaper_detour_once_the_penalty_has_grown():
    network = network_of([(0, 1, 0, 1, 10), (0, 1, 0, 50, 10)], [(0, 1, 9), (0, 1, 2)])
    problem = context_of(network, "unsplittable").problem
    table, both = new_table(problem.graph), np.ones(2, bool)

    def route(is_open, rounds):
        rules = TabuRules(10 * problem.flow_unit / problem.cost_unit, 1.1, 1.0, rounds, False)
        table.hops[:] = 0
        return tabu_route(problem.graph, is_open, rules, 0, problem.search, table)

    # The detour costs 2 * 49 and the overload is 1, so the penalty 10 * 1.1^n wins from n = 24.
    assert not route(both, 24)
    assert route(both, 25)
    assert Paths.from_table(table).to_lists() == [[0], [1]]
    assert not route(np.array([True, False]), 100)


def test_a_cache_that_names_a_class_of_an_earlier_release_counts_as_empty():
    assert _unless_outdated(lambda: pickle.loads(b"cnetdesign.kernels.graph\nGone\n.")) == {}


@pytest.mark.parametrize("variant", ["splittable", "unsplittable"])
def test_pricing_by_trees_agrees_with_pricing_each_commodity(variant):
    problem = context_of(generate(Recipe("random", 12, 60, 700, "tight")), variant).problem
    rng, arcs, count = np.random.default_rng(0), problem.arc_count, problem.commodity_count
    graph = problem.graph._replace(capacity=rng.uniform(0, 4, arcs))
    first = np.cumsum(np.append(0, rng.random(count) < 0.3))
    multiplier = np.where(rng.random(arcs) < 0.1, np.inf, rng.uniform(0, 50, arcs))
    limit = np.where(rng.random(count) < 0.3, 100.0, np.inf)
    prices = Prices(multiplier, first, rng.integers(arcs, size=first[-1]), rng.uniform(0, 500, first[-1]), limit)
    tables, costs = (new_table(graph), new_table(graph)), np.zeros((2, count))
    price(graph, prices, problem.search, tables[0], costs[0])
    price_each(graph, prices, np.arange(count), problem.search, tables[1], costs[1])
    assert costs[0] == pytest.approx(costs[1]) and (tables[0].hops == tables[1].hops).all()
