"""Every method, variant and back end against independent answers."""

import math

import pytest

import netdesign
from netdesign.methods import METHODS
from netdesign.solvers import SOLVERS
from netdesign.study.instances.published import Published
from tests.brute_force import tiny_optimum
from tests.helpers import ROOT, VARIANTS, solve_here, tiny_network

FITTING = [(name, str(variant)) for name, method in METHODS.items() for variant in method.variants]
BOUNDS = Published(ROOT / "instances/published").bounds


def check_against_brute_force(seed, variant, method, solver):
    optimum = tiny_optimum(seed, variant)
    result = solve_here(
        tiny_network(seed), variant, method, solver, iterations=None if method in ("auto", "mip") else 4
    )
    if math.isinf(optimum):
        assert result.status == "infeasible"
        return
    assert (result.lower_bound or 0) <= optimum * (1 + 1e-6)
    assert result.objective >= optimum * (1 - 1e-6)
    if method in ("auto", "mip"):
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("method", "variant"), FITTING)
def test_tiny_networks(method, variant, solver):
    for seed in range(3 if solver == "pulp" else 7):
        check_against_brute_force(seed, variant, method, solver)


def test_the_tiny_networks_are_a_fair_test():
    optima = [[tiny_optimum(seed, variant) for variant in VARIANTS] for seed in range(7)]
    assert sum(math.isfinite(max(row)) for row in optima) >= 4
    assert any(math.isinf(max(row)) for row in optima)
    assert any(row[0] < row[1] for row in optima) and any(row[0] < row[2] for row in optima)


@pytest.mark.full
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_auto_on_many_tiny_networks(variant, solver):
    for seed in range(8, 30):
        check_against_brute_force(seed, variant, "auto", solver)


@pytest.mark.parametrize(
    "group", ["r01", "r02", *(pytest.param(name, marks=pytest.mark.full) for name in ("r03", "r04"))]
)
def test_published_optima_of_the_small_r_instances(canad, group):
    for name in (name for variant, name in BOUNDS if variant == "splittable" and name.startswith(group)):
        network, printed = netdesign.read(canad(name)), BOUNDS["splittable", name].best_known
        assert solve_here(network).objective == pytest.approx(printed, abs=1), name
        scaled = solve_here(network, method="capacity-scaling", iterations=3)
        assert scaled.lower_bound - 1 <= printed <= scaled.objective + 1, name


@pytest.mark.parametrize("name", [f"r0{group}.{suffix}" for group in (1, 2, 3) for suffix in (7, 8, 9)])
def test_the_infeasible_r_instances(canad, name):
    assert solve_here(netdesign.read(canad(name)), method="capacity-scaling", solver="cbc").status == "infeasible"


def test_a_first_design_where_the_balance_is_tight(canad, monkeypatch):
    monkeypatch.setattr("netdesign.heuristics.start.first_design._decide_by_mip", lambda context: None)
    assert solve_here(netdesign.read(canad("r15.7")), "balanced", iterations=1).status == "feasible"
