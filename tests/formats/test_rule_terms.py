"""A planner's rules in each reader and writer."""

import csv
import shutil
from dataclasses import replace

import pytest

import netdesign
from netdesign import InputError
from netdesign.formats.sndlib.model import read_model
from tests.cli.test_commands import optimum_in_highs
from tests.helpers import CASES, ROOT, command, read_case, solve_here, solved_case


def test_the_rules_survive_each_format_that_can_hold_them(tmp_path):
    network = replace(read_case("all-rules"), hub_status=["open", "", "closed", "", "", "", ""])
    assert len(network.rules) == 12
    copies = [
        netdesign.from_frames(**netdesign.to_frames(network)),
        netdesign.from_networkx(netdesign.to_networkx(network)),
    ]
    for name in ("folder", "book.xlsx"):
        netdesign.write(network, tmp_path / name)
        copies.append(netdesign.read(tmp_path / name))
    assert {(copy.checksum, copy.scenarios) for copy in copies} == {
        (network.checksum, (("summer", 0.75), ("winter", 0.25)))
    }
    for name in ("network.dow", "network.std", "network.txt"):
        with pytest.raises(InputError, match="hub_cost"):
            netdesign.write(network, tmp_path / name)


def test_each_rule_changes_the_checksum():
    network = read_case("all-rules")
    without = [replace(network, **{rule: ()}) for rule in network.rules]
    assert len({copy.checksum for copy in [network, *without, replace(network, scenarios=())]}) == len(without) + 2


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        (
            "demands.csv",
            "Lyon,Nantes,14,3,",
            "Lyon,Nantes,14,2.5,",
            "demands.csv, line 4, max_hops: 2.5 is not a whole",
        ),
        ("demands.csv", "1+1,winter", "maybe,winter", "line 5, protection: 'maybe' is not none, 1\\+1 or 1\\+1 nodes"),
        (
            "demands.csv",
            "1+1,winter",
            "1+1,wintre",
            "line 5, scenario: 'wintre' is not in the table scenarios. Did you mean 'winter'",
        ),
        ("demands.csv", ",13,8,", ",13,-8,", "line 3, penalty"),
        ("nodes.csv", "100,80,3,1", "100,lots,3,1", "nodes.csv, line 2, hub_capacity"),
        ("scenarios.csv", "winter", "summer", "line 3, name: 'summer' is already in line 2"),
        ("arcs.csv", "495,4,8", "495,4,", "arcs.csv, line 2, time"),
    ],
)
def test_a_bad_value_is_refused_with_its_place(tmp_path, file, old, new, words):
    shutil.copytree(CASES / "all-rules", tmp_path / "case")
    path = tmp_path / "case" / file
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=words):
        netdesign.read(tmp_path / "case")


def test_a_rule_in_the_wrong_table_and_a_deadline_without_times_are_doubts():
    frames = netdesign.to_frames(read_case("plain"))
    with pytest.raises(InputError, match="'penalty' is not read, but it has one of our names"):
        netdesign.from_frames(frames["arcs"].assign(penalty=3), frames["demands"])
    with pytest.raises(InputError, match="no arc has a time"):
        netdesign.from_frames(frames["arcs"], frames["demands"].assign(max_time=9))


def test_the_stored_sample_with_rules_opens():
    verdict = netdesign.verify(
        read_case("all-rules"), netdesign.read_result(ROOT / "tests/samples/result-v2-rules.json")
    )
    assert (verdict.ok, verdict.objective) == (True, pytest.approx(4750))


def test_the_tables_add_up_to_the_cost():
    network, result = solved_case("all-rules")
    tables = netdesign.to_frames(network, result)
    fixed = tables["open_links"]["fixed_cost"].sum() + tables["node_flows"]["hub_cost"].sum()
    flow = tables["open_links"]["flow_cost"].sum() + tables["node_flows"]["handling_cost"].sum()
    assert (fixed, flow, tables["routes"]["flow_cost"].sum()) == pytest.approx(
        (result.fixed_cost, *[result.flow_cost] * 2)
    )
    assert tables["unserved"]["penalty_cost"].sum() == pytest.approx(result.penalty_cost)
    assert set(tables["routes"]["state"]) == {"normal", "backup"}
    assert 0.5 < tables["open_links"]["utilisation"].max() <= 1 + 1e-6


def test_the_links_of_a_design_that_survives_show_what_failures_need():
    network = read_case("survive")
    links = netdesign.to_frames(network, solved_case("survive")[1])["open_links"]
    assert (links["peak_load"] > links["load"]).any()


@pytest.mark.parametrize(
    ("name", "known", "more"), [("all-rules", 4750, []), ("survive", 3773, ["--survive", "links"])]
)
def test_the_exported_model_keeps_the_rules(tmp_path, name, known, more):
    assert command("export", CASES / name, "--output", tmp_path / "model.lp", *more).code == 0
    assert optimum_in_highs(tmp_path / "model.lp") == pytest.approx(known)


@pytest.mark.filterwarnings("ignore::netdesign.InputWarning")
@pytest.mark.parametrize("suffix", [".txt", ".xml"])
def test_sndlib_s_last_letters(mirror, tmp_path, suffix):
    for code, rules in (("DBMNCAYU", ("max_hops", "survive", "failure_max_hops")), ("DBMNSANP", ("protection",))):
        network = netdesign.read(mirror / "SNDlib/dfn-gwin.txt", model=code)
        netdesign.write(network, tmp_path / f"copy{suffix}")
        assert (network.rules, netdesign.read(tmp_path / f"copy{suffix}", model=code).checksum) == (
            rules,
            network.checksum,
        )
        reason = solve_here(network, network.variant).reason
        assert "IP must send" in reason and ("is down" if code[-1] == "U" else "protection 1+1") in reason


def test_619_of_the_library_s_models_are_taken(mirror):
    def is_taken(code):
        try:
            return bool(read_model(code))
        except InputError:
            return False

    with (mirror / "SNDlib/models.csv").open() as file:
        assert sum(is_taken(row["model"]) for row in csv.DictReader(file)) == 619
