"""A planner's rules, against known optima and an independent path MIP."""

import math
from functools import cache

import pytest

import netdesign
from netdesign.methods import METHODS
from netdesign.solvers import SOLVERS
from tests.helpers import VARIANTS, read_case, solve_here
from tests.methods.test_cases import RULES
from tests.path_mip import optimum, tiny_rules


@cache
def tiny_optimum(seed, variant):
    return optimum(tiny_rules(seed), variant)


def check(seed, method, solver):
    for variant in VARIANTS:
        result, known = solve_here(tiny_rules(seed), variant, method, solver), tiny_optimum(seed, variant)
        if known == math.inf:
            assert result.status == "infeasible", variant
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(known)), variant


@pytest.mark.parametrize("seed", [*range(5), *(pytest.param(seed, marks=pytest.mark.full) for seed in range(5, 70))])
def test_random_mixes_of_rules_agree_with_the_path_mip(seed):
    check(seed, "mip" if seed % 2 else "auto", SOLVERS[seed % 5] if seed > 30 else "highs")


@pytest.mark.parametrize("seed", [*range(5), *(pytest.param(seed, marks=pytest.mark.full) for seed in range(5, 70))])
def test_the_search_without_the_whole_mip_stays_between_bound_and_optimum(seed):
    for variant in VARIANTS:
        if (known := tiny_optimum(seed, variant)) < math.inf:
            result = solve_here(tiny_rules(seed), variant, iterations=8, proof=0)
            assert (result.lower_bound or 0) <= known * (1 + 1e-7), variant
            assert known * (1 - 1e-6) <= result.objective <= known * (1.5 if variant == "balanced" else 1.15), variant


@pytest.mark.parametrize("name", ["hubs", "deadlines", "optional-demand", "protected", "scenarios", "all-rules"])
def test_rerouting_alone_finds_the_optimum_of_single_paths(name):
    result = solve_here(read_case(name), "unsplittable", iterations=12, proof=0)
    assert result.objective == pytest.approx(RULES[name][1])
    assert 0.5 * result.objective < result.lower_bound <= result.objective


def test_the_decomposition_alone_proves_free_rerouting():
    result = solve_here(read_case("survive"), proof=0, rerouting=0, sizing=0)
    assert (result.status, result.objective, result.found_by) == ("optimal", pytest.approx(3773), "failures")


def test_sizing_alone_finds_the_optimum_of_free_rerouting():
    result = solve_here(read_case("survive"), iterations=40, proof=0, rerouting=0, failures=0, tree=0)
    assert (result.objective, result.found_by) == (pytest.approx(3773), "sizing")


def test_packing_turns_a_design_of_split_flow_into_single_paths():
    result = solve_here(read_case("survive"), "unsplittable", iterations=12, proof=0, rerouting=0)
    assert (result.objective, result.found_by) == (pytest.approx(3773, rel=0.15), "packing")


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"auto", "mip"}))
def test_a_published_method_refuses_a_rule_by_name(method):
    with pytest.raises(netdesign.InputError, match=f"{method} cannot honour max_hops, max_time"):
        netdesign.solve(read_case("deadlines"), METHODS[method].variants[0], method)
