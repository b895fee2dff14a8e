"""Keeping, extending, stressing and sweeping a design."""

import subprocess
import sys
from dataclasses import replace

import pytest

import netdesign
from netdesign.network.usage import hub_capacities
from netdesign.network.verifier import verify_design
from netdesign.study.instances.generator import Recipe, generate
from netdesign.sweeps.points import values_in
from netdesign.sweeps.sharing import with_design_of
from tests.helpers import CASES, ROOT, command, network_of, read_case, solve_here, solved_case
from tests.methods.test_supply_chains import chain

QUICK = {"threads": 1, "time_limit": 20}


def test_a_supply_chain_can_be_kept_and_can_start_another_solve():
    network, result = chain(0), solve_here(chain(0))
    kept = netdesign.solve(network, keep=result, **QUICK)
    assert (kept.hub_modules, kept.objective) == (result.hub_modules, pytest.approx(result.objective))
    dearer = replace(network, handling_cost=2 * network.handling_cost)
    started = netdesign.solve(dearer, start=result, threads=1, iterations=1)
    assert started.history[0].step == "start"
    assert started.history[0].objective <= verify_design(dearer, result.variant, result.design).objective * (1 + 1e-9)


@pytest.mark.parametrize("network", [lambda: read_case("trucks"), lambda: replace(chain(0), limits=())])
def test_extending_keeps_all_and_tells_the_new_spending(network, tmp_path):
    before = solve_here(network())
    grown = replace(network(), demand=1.25 * network().demand)
    after = netdesign.solve(grown, extend=before, **QUICK)
    counts = {item[:2]: item.count for item in after.modules}
    assert all(counts[item[:2]] >= item.count for item in before.modules)
    assert (hub_capacities(grown, after.design) >= hub_capacities(grown, before.design)).all()
    assert set(before.open_arcs) <= set(after.open_arcs)
    assert after.new_spending == pytest.approx(after.fixed_cost - before.fixed_cost)
    assert after.new_spending > 0
    netdesign.write_result(after, tmp_path / "after.json")
    assert netdesign.read_result(tmp_path / "after.json").new_spending == after.new_spending
    assert netdesign.verify(grown, after).ok


def test_extending_adds_to_a_dear_purchase_where_a_new_design_would_drop_it():
    first = network_of([(0, 1, 10, 0, 5), (0, 1, 14, 0, 9), (0, 1, 8, 0, 4)], [(0, 1, 5)])
    after = netdesign.solve(replace(first, demand=[9]), extend=solve_here(first), **QUICK)
    assert (after.open_arcs, after.objective, after.new_spending) == ([0, 2], 18, 8)


def test_stress_fails_risks_and_the_nodes_that_supply():
    arcs = [(0, 2, 0, 1, 6), (0, 2, 0, 2, 6), (1, 2, 0, 3, 1)]
    supplies = [netdesign.Supply(0), netdesign.Supply(1)]
    network = network_of(arcs, [(0, 2, 5)], origin=[-1], supplies=supplies, risks=["duct", "duct", ""])
    found = netdesign.stress(network, solve_here(network))
    losses = {(loss.kind, loss.name): (loss.least, loss.most) for loss in found.losses}
    assert losses == {("risk", "duct"): (4, 4), ("hub", "1"): (4, 4), ("link", "1 -> 3"): (0, 0)}


def test_the_greedy_rerouting_settles_what_can_be_served_without_an_lp(monkeypatch):
    network, result = solved_case("survive")
    result = replace(
        result, survive="none", design=replace(result.design, routes=tuple(r for r in result.routes if not r.state))
    )
    for name in ("move_those_left", "move_all"):
        monkeypatch.setattr(f"netdesign.stress_test.outages.Outages.{name}", lambda *arguments: None)
    losses = netdesign.stress(replace(network, survive="none"), result).losses
    assert any(loss.load > 0 == loss.most for loss in losses)


@pytest.mark.parametrize(("family", "seed"), [("trucks", 0), ("trucks", 1), ("map", 0)])
def test_moving_only_the_demands_in_the_way_loses_what_the_whole_lp_does(family, seed, monkeypatch):
    network = generate(Recipe(family, nodes=30, commodities=200, capacity="tight", seed=seed))
    result = solve_here(network, iterations=1)

    def losses():
        return {(loss.kind, loss.name): (loss.least, loss.most) for loss in netdesign.stress(network, result).losses}

    whole = losses()
    monkeypatch.setattr("netdesign.stress_test.outages.MOST_COMMODITIES", 0)
    for failure, found in losses().items():
        assert found == pytest.approx(whole[failure], abs=1e-3)
    monkeypatch.setattr("netdesign.stress_test.outages.MOST_ROUNDS", 0)
    ranges = losses()
    assert any(least < most for least, most in ranges.values())
    assert all(least - 1e-3 <= whole[failure][0] <= most + 1e-3 for failure, (least, most) in ranges.items())


def test_a_sweep_of_a_limit_agrees_with_single_solves_and_goes_on_from_its_folder(tmp_path, monkeypatch):
    values, network = [1, 2, 3, 5, 6], replace(chain(0), limits=())
    found = netdesign.sweep(network, limit=("warehouse", values), folder=tmp_path, **QUICK)
    alone = [solve_here(replace(network, limits={"warehouse": most})).objective for most in values]
    assert [result.objective for result in found.results.values()][1:] == pytest.approx(alone[1:], rel=2e-6)
    assert [row["status"] for row in found.table] == ["infeasible"] + ["optimal"] * 4
    assert found.results["5"].found_by == "sweep"
    assert all(netdesign.verify(found.networks[label], found.results[label]).ok for label in "2356")
    monkeypatch.setattr("netdesign.sweeps.run.run_method", None)
    assert netdesign.sweep(network, limit=("warehouse", values), folder=tmp_path, **QUICK).table == found.table
    with pytest.raises(netdesign.InputError, match="holds another sweep"):
        netdesign.sweep(network, limit=("hubs", values), folder=tmp_path, **QUICK)


def test_a_design_counts_wherever_it_fits():
    network, best = read_case("plain"), solve_here(read_case("plain"))
    less = replace(network, demand=0.9 * network.demand)
    poor = solve_here(replace(less, status=[1] * less.arc_count))
    shared = with_design_of(replace(poor, lower_bound=None), less, best, "1")
    assert (shared.open_arcs, shared.objective < poor.objective) == (best.open_arcs, True)
    assert with_design_of(poor, replace(network, demand=9 * network.demand), best, "1") is poor


@pytest.mark.full
def test_the_command_sweeps_a_factor_a_value_and_several_networks(tmp_path):
    for number, words in enumerate(
        (["--factor", "demand=0.5,1"], ["--value", "demands.penalty=1..1001:1000"], [CASES / "parallel-arcs"])
    ):
        done = command("sweep", CASES / "plain", *words, "--threads", 1, "--output", tmp_path / f"{number}")
        assert (done.code, "2,458" in done.out) == (0, True), done.err
        assert len((tmp_path / f"{number}/sweep.csv").read_text().splitlines()) == 3
    for words, cause in (
        ([], "varies one thing"),
        (["--factor", "demnd=1,2"], "cannot be put on"),
        (["--limit", "hubs=1,x"], "'x'"),
    ):
        done = command("sweep", CASES / "plain", *words, "--output", tmp_path / "bad")
        assert (done.code, cause in done.err) == (2, True)
    assert values_in("3..5, 10%..20%:10, inf") == ["3", "4", "5", "10%", "20%", "inf"]


@pytest.mark.full
def test_a_sweep_runs_as_a_snakemake_study(tmp_path):
    config = ["folder=what if", f"sweep={CASES / 'plain'} --factor demand=0.5,1 --threads 1"]
    snakemake = [
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        ROOT / "workflow/sweep.smk",
        "--cores",
        "2",
        "--scheduler",
        "greedy",
    ]
    subprocess.run([*snakemake, "--config", *config], cwd=tmp_path, check=True, capture_output=True)
    assert "2458" in (tmp_path / "what if/sweep.csv").read_text()
    assert "after" not in (tmp_path / "what if/jobs/curve.log").read_text()  # the last job has solved nothing


def test_compare_prices_the_hubs_and_lists_only_the_largest_changes(tmp_path):
    network = generate(Recipe("supply-chain", customers=60))
    for name, factor in (("2", 0.3), ("6", 2.0)):
        netdesign.write_result(
            solve_here(
                replace(
                    network,
                    demand=factor * network.demand,
                    supplies=[own._replace(capacity=1e9) for own in network.supplies],
                    limits=(),
                ),
                iterations=3,
            ),
            tmp_path / f"{name}.json",
        )
    short, whole = (command("compare", tmp_path / "2.json", tmp_path / "6.json", *more).out for more in ([], ["--all"]))
    assert "Hubs opened (" in short
    assert "fixed cost +" in short
    assert "--all lists them" in short
    assert len(short.splitlines()) < 70 < len(whole.splitlines())


def test_lanes_join_types_one_way_and_keep_the_supply_chain(tmp_path):
    assert command("init", tmp_path / "chain.xlsx", "--template", "supply-chain").code == 0
    assert solve_here(netdesign.read(tmp_path / "chain.xlsx")).status == "optimal"
    joins = "--join", "plant:DC", "unit_cost_per_km=0.04", "--join", "DC:customer", "nearest=2", "far=250"
    done = command("lanes", tmp_path / "chain.xlsx", *joins, "--unit-cost", 1, "--output", tmp_path / "new.xlsx")
    assert done.code == 0, done.err
    network = netdesign.read(tmp_path / "new.xlsx")
    ends = [tuple(network.node_type[end] for end in network.ends(arc)[:2]) for arc in range(network.arc_count)]
    assert ends == [("plant", "DC")] * 8 + [("DC", "customer")] * 14
    assert (network.two_way.any(), set(network.unit_cost[8:]), len(network.hub_modules)) == (False, {1}, 8)
    assert 0 < network.amounts["unit_far"].sum() < 14
    assert (
        "Did you mean 'DC'"
        in command("lanes", tmp_path / "chain.xlsx", "--join", "plant:DCs", "-o", tmp_path / "x").err
    )
