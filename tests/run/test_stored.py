"""What a release has stored opens in this one, and a sweep's folder is safe from other sweeps."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

import netdesign
from netdesign.sweeps.outputs import sweep_page
from netdesign.sweeps.points import Axis, over_factor
from netdesign.sweeps.store import Store
from tests.helpers import CASES, FAULTS, ROOT, command, read_case, read_fault, solve_here

SAMPLES = ROOT / "tests/samples"
BROKEN_TODAY = {
    "slow-detour": "over its max_time 5",
    "share-in-the-peak": "in the scenario peak",
    "share-of-unserved": "10% of the 25 that is served",
    "idle-sites": "has none of its sizes",
    "origin-and-product": "is served from a supply",
    "sites-as-origins": "",
}


@pytest.mark.parametrize("name", BROKEN_TODAY)
def test_a_stored_result_verifies_under_its_own_rules_also_once_it_is_written_again(name, tmp_path):
    result, network = netdesign.read_result(SAMPLES / f"format-3/{name}.json"), read_fault(name)
    netdesign.write_result(result, tmp_path / "again.json")
    assert netdesign.read_result(tmp_path / "again.json") == replace(result, format_version=4)
    assert result.checksum == network.checksum
    done = command("verify", FAULTS / name, tmp_path / "again.json")
    assert (done.code, BROKEN_TODAY[name] in done.out) == (0, True)
    assert netdesign.verify(network, replace(result, rules_of_format=4)).ok == (not BROKEN_TODAY[name])
    assert ("breaks today" in netdesign.show(network, result).html) == bool(BROKEN_TODAY[name])


def test_stress_does_not_take_a_stored_design_s_word_that_it_survives():
    result = netdesign.read_result(SAMPLES / "format-3/slow-detour.json")
    assert netdesign.stress(read_fault("slow-detour"), result).losses[0].least == 10


def test_format_4_opens_whole(tmp_path):
    result = netdesign.read_result(SAMPLES / "result-v4.json")
    netdesign.write_result(result, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads((SAMPLES / "result-v4.json").read_text())
    assert netdesign.verify(read_case("supply-chain"), result).ok


def test_a_column_that_is_not_used_changes_no_checksum():
    network = read_fault("slow-detour")
    assert replace(network, failure_max_time=[9]).checksum == network.checksum
    surviving = replace(network, survive="links")
    assert replace(surviving, failure_max_time=[5]).checksum == network.checksum
    assert replace(surviving, failure_max_time=[9]).checksum != network.checksum


def test_a_stored_sweep_solves_again_only_the_points_that_break_today_s_rules(tmp_path):
    folder = shutil.copytree(SAMPLES / "sweep-v1", tmp_path / "sweep")
    words = "--survive", "links", "--factor", "demands.max_time=1,30", "--threads", 1, "--output", folder
    done = command("sweep", FAULTS / "slow-detour", *words)
    assert (done.code, "max_time 1:" in done.err, "max_time 30:" in done.err) == (0, True, False)
    assert [netdesign.read_result(folder / f"point-{at}.json").objective for at in (1, 30)] == [30, 22]


def sweep(instance, folder, *words):
    return command("sweep", instance, *words, "--threads", 1, "--quiet", "--output", folder)


def test_another_sweep_is_refused_but_more_points_are_not(tmp_path):
    first = sweep(CASES / "plain", tmp_path, "--factor", "demand=0.5,1")
    table = (tmp_path / "sweep.csv").read_text()
    assert (first.code, first.err) == (0, "")
    for words in (["demand=0.6,0.7"], ["arcs.fixed_cost=0.5,1"], ["demand=0.5,1", "--variant", "balanced", "--renew"]):
        done = sweep(CASES / "plain", tmp_path, "--factor", *words)
        assert (done.code, "choose another folder" in done.err) == (2, True)
    assert (tmp_path / "sweep.csv").read_text() == table
    assert sweep(CASES / "plain", tmp_path, "--factor", "demand=0.5,0.7,1").code == 0


def test_two_sweeps_at_once_are_refused_but_the_jobs_of_one_are_not(tmp_path):
    words = CASES / "plain", tmp_path, "--factor"
    store = Store(
        tmp_path, "the factor on demand", over_factor(read_case("plain"), "demand", ["0.5", "1"]), "splittable"
    )
    with store.claimed():
        assert "another sweep is running" in sweep(*words, "demand=0.5,1").err
    with store.claimed(only="0.5"):
        codes = [
            sweep(*words, text, "--only", at).code
            for text, at in (("demand=2,3", 1), ("demand=0.5,1", 1), ("demand=0.5,1", 2))
        ]
    assert codes == [2, 2, 0]


def dearer(folder):
    (folder / "demands.csv").write_text("origin,destination,demand\nA,B,50\n")


def test_renewing_after_an_edit_keeps_the_old_results(tmp_path):
    data, words = shutil.copytree(FAULTS / "modules-year-1", tmp_path / "data"), ("--factor", "demand=1,2")
    sweep(data, tmp_path / "out", *words)
    dearer(data)
    assert "--renew" in sweep(data, tmp_path / "out", *words).err
    assert sweep(data, tmp_path / "out", *words, "--renew").code == 0
    costs = [netdesign.read_result(tmp_path / f"out/{own}point-1.json").objective for own in ("", "outdated/1/")]
    assert costs == [100, 60]


@pytest.mark.full
@pytest.mark.parametrize("folder", ["2030", "007"])
def test_the_workflow_sees_an_edit_and_refuses_another_sweep(folder, tmp_path):
    data = shutil.copytree(FAULTS / "modules-year-1", tmp_path / "data")

    def snakemake(values):
        words = "-s", ROOT / "workflow/sweep.smk", "--cores", "2", "--scheduler", "greedy", "--config"
        config = f"folder={folder}", f"sweep=data --factor demand={values} --threads 1"
        done = subprocess.run(
            [sys.executable, "-m", "snakemake", *words, *config], cwd=tmp_path, capture_output=True, text=True
        )
        return done.returncode, (tmp_path / folder / "sweep.csv").read_text().splitlines()[1].split(",")[2]

    assert snakemake("1,2") == (0, "60")
    dearer(data)
    assert [snakemake("1,2"), snakemake("3,4")] == [(0, "100"), (1, "100")]


def test_a_point_that_ran_out_of_time_is_not_drawn_as_impossible():
    points, result = over_factor(read_case("plain"), "demand", [1, 2, 3]), solve_here(read_case("plain"))
    without = (netdesign.Result(variant=result.variant, method="auto", status=own) for own in ("unknown", "infeasible"))
    page = sweep_page(
        [Axis("factor", "demand", [1, 2, 3])], points, dict(zip("123", [result, *without], strict=True)), {}
    )
    assert (page.count('<text class="none"'), page.count('<text class="unsettled"')) == (1, 1)
    assert "At 2 the time ran out" in page


def test_a_value_fills_a_column_that_the_template_leaves_empty(tmp_path):
    command("init", tmp_path / "chain.xlsx", "--template", "supply-chain")
    done = sweep(tmp_path / "chain.xlsx", tmp_path / "rents", "--value", "nodes.hub_cost=1000,2000")
    assert (done.code, done.err, done.out.count("optimal")) == (0, "", 2)


@pytest.mark.parametrize("name", ["x.pdf", "x.pptx"])
def test_no_file_gets_the_name_of_another_format(name, tmp_path):
    result = SAMPLES / "format-3/slow-detour.json"
    for words in (["report", FAULTS / "slow-detour", result], ["solve", FAULTS / "slow-detour"]):
        assert command(*words, "--output", tmp_path / name).code == 2
    assert command("compare", result, result, "--instance", FAULTS / "slow-detour", "-o", tmp_path / name).code == 2
    assert not list(tmp_path.iterdir())
