"""Periods, stock, minimums and tariffs, against a MIP over every path and every choice of where it waits."""

from functools import cache

import pytest

import netdesign
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import read_case, solve_here
from tests.plan_mip import plan_optimum, random_plan

SEEDS = [pytest.param(seed, marks=[pytest.mark.full] if seed >= 12 else []) for seed in range(100)]
IDLE = dict.fromkeys(("nodes.idle", "nodes.stock", "periods.idle", "arcs.existing", "supplies.idle"), "unused")


@cache
def optimum_of(seed):
    return plan_optimum(*random_plan(seed))


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_plan_is_proved(seed, method):
    result = solve_here(*random_plan(seed), method)
    if optimum_of(seed) is None:
        assert result.status == "infeasible" and result.reason
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum_of(seed), rel=1e-5))


@pytest.mark.filterwarnings("error:Graph has negative weights")
@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_of_the_search_passes_the_optimum(seed):
    result = solve_here(*random_plan(seed), iterations=25, proof=0)
    if (optimum := optimum_of(seed)) is None:
        assert result.design is None
    else:
        assert (result.lower_bound or 0) <= optimum * (1 + 1e-6) <= result.objective * (1 + 2e-6)


@pytest.mark.filterwarnings("ignore::netdesign.InputWarning")
@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_s_tables_state_the_same_problem(seed):
    network, variant = random_plan(seed)
    again = netdesign.from_frames(**netdesign.to_frames(network), readings=IDLE)
    assert plan_optimum(again, variant) == pytest.approx(optimum_of(seed))


def test_the_prices_bound_a_chain_over_years_closely():
    """Only a relaxation that prices the ties between the periods sees what opening and closing cost."""
    network = generate(Recipe(family="supply-chain", plants=2, warehouses=5, customers=25, products=1, periods=4))
    optimum = solve_here(network, method="mip", seconds=60).objective
    result = solve_here(network, iterations=40, proof=0)
    assert 0.99 * optimum <= result.lower_bound <= optimum * (1 + 1e-6) <= result.objective * (1 + 2e-6)


def test_the_periods_costs_add_up_with_their_weights():
    result = solve_here(read_case("five-years"))
    assert [own.period for own in result.periods] == ["2027", "2028", "2029", "2030", "2031"]
    assert sum(own.weight * own.objective for own in result.periods) == pytest.approx(8197.56)


@pytest.mark.parametrize("name", ["five-years", "seasonal-stock", "minimums", "rate-breaks"])
def test_a_published_method_refuses_a_plan_s_rules(name):
    with pytest.raises(netdesign.InputError, match="capacity-scaling cannot honour"):
        netdesign.solve(read_case(name), method="capacity-scaling")
