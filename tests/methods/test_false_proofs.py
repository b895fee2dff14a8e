"""No bound may pass the optimum: not with `--gap`, and not where the numbers are many orders apart."""

import math
from functools import cache

import pytest

import netdesign
from netdesign.solvers import SOLVERS
from tests import brute_force_links
from tests.direct_mip import awkward_network, direct_optimum
from tests.exact_mip import TooLargeError
from tests.helpers import VARIANTS, solve_here, tiny_links
from tests.path_mip import optimum, tiny_rules, wide_network


def blocks(count):
    return [0, *(pytest.param(block, marks=pytest.mark.full) for block in range(1, count))]


def check_claims(result, known, place):
    assert (result.status == "infeasible") == (known == math.inf), place
    assert all((entry.lower_bound or 0) <= known * (1 + 2e-6) for entry in result.history), place
    assert result.status != "optimal" or result.objective <= known * (1 + 3e-6), place


@pytest.mark.parametrize(("name", "variant", "gap"), [("r04.8", "splittable", 10), ("r04.2", "balanced", 20)])
def test_a_gap_that_is_met_above_the_cutoff_proves_nothing_more(canad, name, variant, gap):
    network = netdesign.read(canad(name))
    known = solve_here(network, variant, "mip").objective
    result = solve_here(network, variant, gap=gap)
    check_claims(result, known, name)
    assert result.gap <= gap / 100


@pytest.mark.parametrize("block", blocks(10))
def test_any_gap_with_any_back_end(block):
    stopped_early = 0
    for seed in range(8 * block, 8 * block + 8):
        variant, gap, solver = VARIANTS[seed % 3], (5, 20, 60)[seed // 3 % 3], SOLVERS[seed % 5]
        for network, known in (
            (awkward_network(seed), direct_optimum(awkward_network(seed), variant)),
            (tiny_links(seed), brute_force_links.tiny_optimum(seed, variant)),
            (tiny_rules(seed), optimum(tiny_rules(seed), variant)),
        ):
            for method in ("auto", "mip"):
                result = solve_here(network, variant, method, solver, gap=gap)
                check_claims(result, known, (seed, method))
                assert known == math.inf or result.gap <= gap / 100 + 1e-6, (seed, method)
                stopped_early += result.status == "feasible"
    assert stopped_early


@cache
def exact(seed, variant):
    try:
        return optimum(wide_network(seed), variant, exact=True)
    except TooLargeError:
        return None


def test_the_exact_search_agrees_with_the_solver_on_ordinary_numbers():
    for seed in range(4):
        known = brute_force_links.tiny_optimum(seed, "splittable")
        assert optimum(tiny_links(seed), "splittable", exact=True) == pytest.approx(known)


@pytest.mark.parametrize("block", blocks(15))
def test_costs_capacities_and_penalties_from_a_millionth_to_a_trillion(block):
    proved = []
    for seed in [*range(20 * block, 20 * block + 20), *(35, 79, 99, 107, 399, 715, 871) * (block == 0)]:
        for variant in VARIANTS:
            for method in ("auto", "mip") if (known := exact(seed, variant)) is not None else ():
                result = solve_here(wide_network(seed), variant, method, iterations=10)
                check_claims(result, known, (seed, variant, method))
                proved.append(result.status in ("optimal", "infeasible"))
    assert len(proved) > 100 and sum(proved) >= 0.97 * len(proved)
