"""A plan in the commands: its summary, its export, and as an earlier design."""

import shutil
from dataclasses import replace
from functools import cache

import pytest

import netdesign
from tests.helpers import CASES, command, read_case, solve_here

pytestmark = pytest.mark.filterwarnings("ignore::netdesign.InputWarning")
YEARS = CASES / "five-years"


@cache
def solved(name):
    return solve_here(read_case(name))


@pytest.fixture
def plan(tmp_path):
    netdesign.write_result(solved("five-years"), tmp_path / "plan.json")
    return tmp_path / "plan.json"


def test_the_summary_says_what_opens_and_grows_when():
    done = command("solve", YEARS)
    assert "Total cost  8,197.56 over 5 periods" in done.out
    assert "  opens     D2 (S)" in done.out and "  grows     D1 (L)" in done.out and "with its weight 0.66" in done.out


@pytest.mark.parametrize("name", ["five-years", "seasonal-stock"])
def test_a_stored_plan_opens_whole(tmp_path, name):
    netdesign.write_result(solved(name), tmp_path / "plan.json")
    again = netdesign.read_result(tmp_path / "plan.json")
    assert again.design == solved(name).design and netdesign.verify(read_case(name), again).ok


def test_the_export_s_costs_add_up():
    tables = netdesign.to_frames(read_case("five-years"), solved("five-years"))
    costs = tables["cost_by_period"]
    assert costs["weighted_cost"].sum() == pytest.approx(8197.56)
    assert tables["changes"]["cost"].sum() == pytest.approx(costs["opening_and_closing"].sum())


def test_the_exported_stock_is_what_was_made_ahead():
    network = read_case("seasonal-stock")
    stock = netdesign.to_frames(network, solved("seasonal-stock"))["stock"]
    assert stock[stock["period"] == "Q3"]["stock"].sum() == pytest.approx(network.period_networks[3].demand.sum() - 150)


def test_a_season_beyond_the_supplies_is_named():
    network = read_case("seasonal-stock")
    result = solve_here(replace(network, supplies=[own._replace(capacity=47.5) for own in network.supplies]))
    assert result.reason == f"up to Q4 the demand is {network.demand.sum():g}, and the supplies give at most 380"


def test_a_site_that_stays_but_is_ruled_out_is_named():
    network = read_case("five-years")
    status = [2 * (name == "D1") for name in network.node_names]
    result = solve_here(
        replace(network, hub_timing=[own // 2 for own in status], by_period={"2029": {"hub_status": status}})
    )
    assert "in 2029, the hub D1 must be open by its timing stays, but it is ruled out then" in result.reason


@pytest.mark.parametrize("option", ["keep", "extend", "start"])
def test_the_optimum_as_an_earlier_design_costs_the_same(option):
    result = netdesign.solve(read_case("five-years"), **{option: solved("five-years")})
    assert result.objective == pytest.approx(8197.56)
    assert result.new_spending == (pytest.approx(0) if option == "extend" else None)


def test_a_kept_plan_opens_the_same_whatever_the_lanes_cost():
    network = read_case("five-years")
    other = replace(network, unit_cost=network.unit_cost[::-1])
    kept = netdesign.solve(other, keep=solved("five-years"))
    assert [own.hub_modules for own in kept.periods] == [own.hub_modules for own in solved("five-years").periods]
    assert kept.objective > solve_here(other).objective


def test_a_design_without_periods_is_kept_in_all():
    network = read_case("plain")
    earlier = solve_here(network)
    result = netdesign.solve(replace(network, periods=[("a", 1), ("b", 0.5)]), keep=earlier)
    assert [own.open_arcs for own in result.periods] == [earlier.open_arcs] * 2
    assert result.objective == pytest.approx(1.5 * earlier.objective)


def test_keep_refuses_a_period_that_the_plan_lacks(plan, tmp_path):
    shutil.copytree(YEARS, tmp_path / "longer")
    with (tmp_path / "longer/periods.csv").open("a") as periods, (tmp_path / "longer/demands.csv").open("a") as demands:
        periods.write("2032,0.6\n")
        demands.write("C1,5,2032\n")
    assert "has nothing for 2032" in command("solve", tmp_path / "longer", "--keep", plan).err
    assert "over 6 periods" in command("solve", tmp_path / "longer", "--extend", plan).out


def test_stress_and_compare_name_the_period(plan, tmp_path):
    assert "2031" in command("stress", YEARS, plan).out
    assert command("solve", YEARS, "--limit", "DC=1", "--output", tmp_path / "one.json").code == 0
    assert "In 2031, the cost goes from" in command("compare", plan, tmp_path / "one.json").out


def test_stress_refuses_stock_by_name():
    with pytest.raises(netdesign.InputError, match="stock"):
        netdesign.stress(read_case("seasonal-stock"), solved("seasonal-stock"))


def test_a_sweep_over_a_plan():
    swept = netdesign.sweep(read_case("five-years"), limit=("DC", [1, 2]))
    one, two = (own.objective for own in swept.results.values())
    assert one > two == pytest.approx(8197.56)
