"""Two-way links and modules, against enumeration."""

import math

import pytest

import netdesign
from netdesign.methods import METHODS
from netdesign.solvers import SOLVERS
from tests.brute_force_links import tiny_optimum
from tests.helpers import VARIANTS, read_case, solve_here, tiny_links


def check(seed, method, solver):
    for variant in VARIANTS:
        result, optimum = solve_here(tiny_links(seed), variant, method, solver), tiny_optimum(seed, variant)
        if optimum == math.inf:
            assert result.status == "infeasible", variant
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(optimum)), variant


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_the_optimum_is_found_and_proved(method, seed):
    check(seed, method, SOLVERS[seed % 4] if seed >= 12 else "highs")


@pytest.mark.full
@pytest.mark.parametrize("seed", range(24, 80))
def test_more_networks_on_every_back_end(seed):
    for solver in SOLVERS:
        check(seed, "mip" if seed % 2 else "auto", solver)


@pytest.mark.parametrize("seed", range(40))
def test_the_search_without_the_whole_mip_stays_between_bound_and_optimum(seed):
    for variant in VARIANTS:
        if (optimum := tiny_optimum(seed, variant)) < math.inf:
            result = solve_here(tiny_links(seed), variant, iterations=10, proof=0)
            assert (result.lower_bound or 0) <= optimum * (1 + 1e-7)
            assert optimum * (1 - 1e-6) <= result.objective <= optimum * 1.1


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"auto", "mip"}))
def test_published_methods_take_two_way_links_and_refuse_modules(method):
    for variant in METHODS[method].variants:
        for network, optimum in ((tiny_links(seed), tiny_optimum(seed, str(variant))) for seed in (3, 6, 9)):
            result = solve_here(network, variant, method, iterations=3)
            assert (result.lower_bound or 0) <= optimum * (1 + 1e-7)
            assert (result.objective or math.inf) >= optimum * (1 - 1e-7)
            assert (result.objective is None) == (optimum == math.inf)
    with pytest.raises(netdesign.InputError, match=f"{method}.*modules"):
        netdesign.solve(read_case("trucks"), method=method, variant=METHODS[method].variants[0])
