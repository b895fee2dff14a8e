"""The relaxation by prices and its steps, against MIPs over all paths and against enumeration."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from netdesign import Limit, Supply
from netdesign.bounds.facilities.relaxation import Effort
from netdesign.bounds.prices.relaxation import FEATURES, PriceRelaxation
from netdesign.core.pairs import usable_pairs, user_counts
from netdesign.heuristics import prices
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.methods.auto import steps
from tests.chain_mip import chain_optimum, tiny_chain, tiny_location
from tests.direct_mip import awkward_network, direct_optimum
from tests.helpers import context_of, network_of, solve_here, tiny_links


def seeds(quick, every):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.full) for seed in range(quick, every))]


def lot_sizing(seed, shops=3, weeks=4):
    """A plant, a depot and some shops, with a copy of each for every week. Node 0 makes the goods."""
    rng, arcs = np.random.default_rng(seed), []
    for site, week in itertools.product(range(2 + shops), range(weeks)):
        source = 0 if site == 0 else 1 + min(site - 1, 1) * weeks + week
        arcs.append((source, 1 + site * weeks + week, rng.integers(20, 90) * 4 ** max(2 - site, 0), 0, np.inf))
        if week:
            arcs.append((site * weeks + week, 1 + site * weeks + week, 0, 1 + min(site, 2), np.inf))
    return network_of(arcs, [(0, node, rng.integers(5, 40)) for node in range(1 + 2 * weeks, 1 + (2 + shops) * weeks)])


def hub_median(seed, towns, most):
    """The network, and its optimum by enumeration. Each town is an origin, a sorter and a destination."""
    rng = np.random.default_rng(seed)
    places, flow = rng.uniform(0, 100, (towns, 2)), rng.integers(1, 9, (towns, towns))
    km, pairs = np.hypot(*(places[:, None] - places).T), list(np.ndindex(towns, towns))
    legs = ((0, 1, 3), (1, 1, 0.75), (1, 2, 2))
    arcs = [(a * towns + i, b * towns + j, 0, rate * km[i, j], np.inf) for a, b, rate in legs for i, j in pairs]
    network = network_of([arc for arc in arcs if arc[0] != arc[1]], [(i, 2 * towns + j, flow[i, j]) for i, j in pairs])
    network = replace(network, node_type=np.repeat(["", "sorter", ""], towns), limits=[Limit("sorter", most)])
    through = 3 * km[:, None, :, None] + 0.75 * km + 2 * km[None, :, None, :]
    choices = map(list, itertools.combinations(range(towns), most))
    return network, min((flow * through[:, :, own][..., own].min(axis=(2, 3))).sum() for own in choices)


@pytest.fixture
def _only_prices(monkeypatch):
    monkeypatch.setattr(prices, "suits", lambda problem: bool((problem.is_decided | problem.is_counted).any()))
    monkeypatch.setattr(steps, "_steps_for", lambda problem: prices.PRICE_STEPS)


def examples(seed):
    variant = ("splittable", "unsplittable")[seed % 2]
    for network in (tiny_chain(seed), tiny_location(seed), tiny_links(seed)):
        yield network, variant, chain_optimum(network, variant)
    yield awkward_network(seed), variant, direct_optimum(awkward_network(seed), variant)


@pytest.mark.usefixtures("_only_prices")
@pytest.mark.parametrize("seed", seeds(8, 150))
def test_no_bound_is_above_the_optimum_with_any_capacities_sizes_supplies_and_limits(seed):
    for network, variant, best in examples(seed):
        problem = context_of(network, variant).problem
        if best == math.inf or not problem.features <= FEATURES or not problem.commodity_count:
            continue
        relaxation = PriceRelaxation(problem)
        root = relaxation.raised(relaxation.first_point(), 2 * best / problem.cost_unit + 1, Effort(400, 10, 0.1))
        assert root.bound * problem.cost_unit <= best * (1 + 2e-6) + 1e-9
        result = solve_here(network, variant, iterations=40)
        assert (result.lower_bound or 0) <= best * (1 + 2e-6) + 1e-9 and best <= result.objective * (1 + 2e-6) + 1e-9


@pytest.mark.usefixtures("_only_prices")
@pytest.mark.parametrize("small_core", [-1, 20])
@pytest.mark.parametrize("seed", seeds(2, 20))
def test_lot_sizing_is_proved_by_the_tree_and_by_cores(seed, small_core, monkeypatch):
    monkeypatch.setattr(prices, "SMALL_CORE", small_core)
    network = lot_sizing(seed, 4, 6)
    result = solve_here(network, pivots=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(direct_optimum(network, "splittable")))


@pytest.mark.parametrize("seed", seeds(2, 12))
def test_a_limit_on_the_hubs_is_proved_by_prices(seed):
    network, best = hub_median(seed, 8, 2 + seed % 3)
    result = solve_here(network, proof=0, site_tree=0, site_moves=0, cores=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))


def test_the_first_design_under_a_limit_needs_no_mip():
    context = replace(context_of(hub_median(0, 8, 2)[0]), backend=None)
    find_first_design(context)
    assert context.incumbent.plan is not None


@pytest.mark.parametrize("seed", range(3))
def test_a_limit_on_the_count_of_free_sites_is_kept_in_the_first_bound(seed):
    towns, rng = 14, np.random.default_rng(seed)
    km = np.hypot(*((places := rng.uniform(0, 100, (towns, 2)))[:, None] - places).T).round()
    network = network_of([(i, towns + j, 0, km[i, j], np.inf) for i, j in np.ndindex(km.shape)], [(0, towns, 1)])
    sites = {"supplies": [*map(Supply, range(towns))], "node_type": ["site"] * towns + [""] * towns}
    demands = {"origin": [-1] * towns, "destination": towns + np.arange(towns), "demand": [1] * towns}
    network = replace(network, **sites, **demands, limits=[Limit("site", 3)])
    best = min(km[list(own)].min(axis=0).sum() for own in itertools.combinations(range(towns), 3))
    find_first_design(context := context_of(network))
    assert 0.95 * best <= context.incumbent.bound * context.problem.cost_unit <= best * (1 + 1e-9)
    assert solve_here(network, proof=0).objective == best


def test_only_the_pairs_between_a_commodity_s_ends_count():
    problem = context_of(lot_sizing(0, shops=2, weeks=3)).problem
    commodity, _ = usable_pairs(problem, problem.may_open)
    assert np.bincount(commodity).tolist() == [3, 9, 15] * 2
    assert user_counts(problem).sum() == len(commodity)
