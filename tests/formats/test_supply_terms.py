"""Supply chains through every reader and writer, and the result file of format 3."""

import json
import shutil
from dataclasses import replace

import pytest

import netdesign
from netdesign import InputError
from netdesign.formats.results.result_json import read_json, to_json
from tests.chain_mip import tiny_chain
from tests.helpers import CASES, ROOT, command, holds_all_of, read_case, solve_here, solved_case

CHAINS = ["supply-chain", "fleets", "load-plan", "disjoint-risks", "disjoint-nodes"]
pytestmark = pytest.mark.filterwarnings("ignore::netdesign.InputWarning")


@pytest.mark.parametrize("name", [*CHAINS, 3, 6, 13, 20, 27])
def test_each_format_that_holds_a_supply_chain_gives_it_back(name, tmp_path):
    network = read_case(name) if name in CHAINS else replace(tiny_chain(name, failures=True), survive="none")
    copies = [
        netdesign.from_frames(**netdesign.to_frames(network)),
        netdesign.from_networkx(netdesign.to_networkx(network)),
    ]
    for path in (tmp_path / "folder", tmp_path / "book.xlsx"):
        netdesign.write(network, path)
        copies.append(netdesign.read(path))
    for copy in copies:
        assert (copy.checksum, copy.rules, copy.limits, copy.risks) == (
            network.checksum,
            network.rules,
            network.limits,
            network.risks,
        )


@pytest.mark.parametrize("suffix", [".dow", ".std", ".txt"])
def test_the_other_formats_refuse_it_by_name(suffix, tmp_path):
    with pytest.raises(InputError, match="supplies"):
        netdesign.write(read_case("supply"), tmp_path / f"network{suffix}")


def test_labels_alone_do_not_change_the_checksum():
    plain = read_case("plain")
    labelled = replace(plain, product=["dry"] * plain.commodity_count, node_type=["DC"] * plain.node_count)
    assert labelled.checksum == plain.checksum


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("demands.csv", "11,frozen", "11,frzen", "line 3, product: .*no supply has 'frzen'. Did you mean 'frozen'"),
        ("supplies.csv", "Paris,dry", "Pari,dry", "supplies.csv, line 3, node: no arc touches 'Pari'"),
        ("supplies.csv", "Paris,dry,80", "Paris,dry,-80", "supplies.csv, line 3, capacity"),
        ("limits.csv", "depot,2", "depots,2", "limits.csv, line 3: nothing counts towards .*Did you mean 'depot'"),
        ("limits.csv", "depot,2", "co2,2", "line 3, measure: 'co2' is already in line 2"),
        (
            "limits.csv",
            "max,price",
            "min,price",
            "line 2: co2 has a part for each unit of flow, so it cannot have a min",
        ),
        ("limits.csv", "depot,2", "cost,2", "A budget is the measure fixed_cost"),
        ("nodes.csv", "200,1,yes,one", "200,1,mostly,one", "line 2, single_source: 'mostly' is not yes or no"),
        ("modules.csv", "Lille,S", "Lile,S", "modules.csv, line 2, node: no arc touches 'Lile'"),
    ],
)
def test_a_bad_value_is_refused_with_its_place(file, old, new, words, tmp_path):
    folder = shutil.copytree(CASES / "supply-chain", tmp_path / "chain")
    (folder / file).write_text((folder / file).read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=words):
        netdesign.read(folder)


def test_a_measure_s_column_needs_a_limit_which_an_option_can_give(tmp_path):
    folder = shutil.copytree(CASES / "limits", tmp_path / "chain")
    (folder / "limits.csv").unlink()
    assert "unit_co2" in command("info", folder).err
    assert netdesign.read(folder, limits={"co2": "250%"}).limits == (netdesign.Limit("co2", "250%"),)
    assert "co2 cannot be met" in command("solve", folder, "--limit", "co2=1", "--threads", 1).err


def test_a_product_can_be_barred_from_a_link(tmp_path):
    folder = shutil.copytree(CASES / "supply", tmp_path / "chain")
    (folder / "unit_costs.csv").write_text("from,to,product,unit_cost\nBordeaux,Lyon,frozen,inf\n")
    network = netdesign.read(folder)
    assert [cost == float("inf") for cost in network.unit_cost[0]] == [name == "frozen" for name in network.product]


def test_the_sample_of_format_3_opens_whole():
    data = read_json(path := ROOT / "tests/samples/result-v3.json")
    result = netdesign.read_result(path)
    assert data["format_version"] == 3
    assert holds_all_of(json.loads(json.dumps(to_json(result))), data)
    assert netdesign.verify(read_case("supply-chain"), result).ok
    assert (
        "co2 is given as 1"
        in netdesign.verify(read_case("supply-chain"), replace(result, measures={"co2": 1})).violations[0]
    )


def test_the_exports_answer_in_the_planner_s_terms():
    network, result = solved_case("supply-chain")
    tables = netdesign.to_frames(network, result)
    assert tables["cost_by_stage"]["cost"].sum() == pytest.approx(result.objective)
    assert tables["sourcing"]["flow"].sum() == pytest.approx(network.demand.sum())
    assert tables["sourcing"]["customer"].is_unique
    assert dict(zip(tables["measures"]["measure"], tables["measures"]["total"], strict=True)) == result.measures
    plan = netdesign.to_frames(*solved_case("load-plan"))["next_stops"]
    assert len(plan) == len(plan.groupby(["site", "destination"])) > 0


@pytest.mark.parametrize(
    ("name", "text", "cost"),
    [
        ("cap1.txt", "2 2\n5 10 9 30\n4 8 4\n4 8 40", 52),
        ("capa_8.txt", "2 2\ncapacity 10 capacity 30\n4 8 4\n4 8 40", 26),
        ("yang_p1.txt", "2 2\n5 10 9 30\n4 4\n8 8\n4 40", 52),
        ("i300_p1.txt", "2 2\n4 4\n5 9\n10 30\n2 2\n1 10", 52),
        ("PSC1-C1-1.txt", "1 2 2\n4 4\n9 100\n1 1\n5 10 9 30\n2 2\n1 10", 160),
    ],
)
def test_the_public_location_sets_are_read(name, text, cost, tmp_path):
    (tmp_path / name).write_text(text)
    assert solve_here(netdesign.read(tmp_path / name)).objective == pytest.approx(cost)
    for damaged, words in (
        (text + " 7", "1 numbers are left over"),
        (text[:-3], "too early"),
        (text + "x", "line \\d: "),
    ):
        (tmp_path / name).write_text(damaged)
        with pytest.raises(InputError, match=words):
            netdesign.read(tmp_path / name)
