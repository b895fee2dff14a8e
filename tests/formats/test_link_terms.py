"""Two-way links and modules through the tables, the result file and the commands."""

import json
from dataclasses import replace

import highspy
import networkx as nx
import pytest

import netdesign
from netdesign import Design, Module, Purchase, Route
from netdesign.network.verifier import verify_design
from tests.brute_force_links import tiny_optimum
from tests.helpers import CASES, ROOT, VARIANTS, command, holds_all_of, network_of, read_case, solve_here, tiny_links

pytestmark = pytest.mark.filterwarnings("ignore::netdesign.InputWarning")
SAMPLE = ROOT / "tests/samples/result-v2.json"


@pytest.mark.parametrize("seed", range(12))
def test_every_table_format_keeps_the_network(tmp_path, seed):
    network = tiny_links(seed)
    for name in ("folder", "book.xlsx"):
        netdesign.write(network, tmp_path / name)
        assert netdesign.read(tmp_path / name).checksum == network.checksum
    assert netdesign.from_frames(**netdesign.to_frames(network)).checksum == network.checksum
    assert (
        netdesign.from_networkx(netdesign.to_networkx(network), netdesign.to_frames(network)["demands"]).checksum
        == network.checksum
    )


def test_the_checksum_sees_each_term():
    plain = network_of([(0, 1, 1, 1, 1)], [(0, 1, 1)])
    others = [{"two_way": [1]}, {"two_way": [2]}, {"modules": [Module(0, 2, 3)], "module_choice": [1]}]
    others += [{"modules": [Module(0, *terms)]} for terms in ((2, 3), (3, 3), (2, 4), (2, 3, 5))]
    assert len({replace(plain, **terms).checksum for terms in [{}, *others]}) == 8


def test_an_undirected_edge_with_two_way_is_one_link():
    graph = nx.Graph([("a", "b", {"two_way": "shared", "module_capacity": 10, "module_cost": 7, "unit_cost": 0})])
    assert solve_here(netdesign.from_networkx(graph, {("a", "b"): 6, ("b", "a"): 6})).objective == 14


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("a,b,sometimes,10,7,", "line 2, two_way"),
        ("a,b,yes,0,7,", "line 2, module_capacity"),
        ("a,b,yes,10,,", "line 2, module_cost"),
        ("a,b,yes,10,7,1.5", "line 2, max_modules"),
    ],
)
def test_bad_terms_are_named(tmp_path, row, words):
    (tmp_path / "arcs.csv").write_text(f"from,to,two_way,module_capacity,module_cost,max_modules\n{row}\n")
    (tmp_path / "demands.csv").write_text("origin,destination,demand\na,b,1\n")
    with pytest.raises(netdesign.InputError, match=words):
        netdesign.read(tmp_path)


def test_format_2_opens_whole(tmp_path):
    result = netdesign.read_result(SAMPLE)
    assert netdesign.verify(read_case("trucks"), result).objective == 4332
    netdesign.write_result(result, tmp_path / "again.json")
    assert holds_all_of(json.loads((tmp_path / "again.json").read_text()), json.loads(SAMPLE.read_text()))


def test_a_classic_network_gets_the_newest_format_too(tmp_path):
    netdesign.write_result(solve_here(read_case("plain")), tmp_path / "result.json")
    data = json.loads((tmp_path / "result.json").read_text())
    assert (data["format_version"], "modules" in data) == (4, True)


LANE = network_of(
    [(0, 1, 5, 1, 0)], [(0, 1, 15), (1, 0, 8)], two_way=[1], modules=[Module(0, 10, 7, 3), Module(0, 4, 3)]
)
GOOD = Design((0,), (Route(0, (0,), 15), Route(1, (0,), 8)), (Purchase(0, 0, 2),))


@pytest.mark.parametrize(
    ("terms", "changes"),
    [
        ({"two_way": [0]}, {}),
        ({"two_way": [2]}, {}),
        ({"module_choice": [1]}, {}),
        ({}, {"modules": (Purchase(0, 0, 1),)}),
        ({}, {"modules": (Purchase(0, 0, 1.5),)}),
        ({}, {"modules": (Purchase(0, 0, 4),)}),
        ({}, {"modules": (Purchase(0, 0, 3), Purchase(0, 1, -1))}),
        ({}, {"modules": (Purchase(0, 0, 2), Purchase(0, 2, 1))}),
        ({}, {"open_arcs": ()}),
    ],
)
def test_the_verifier_sees_each_fault(terms, changes):
    variant = netdesign.Variant.SPLITTABLE
    assert (verify_design(LANE, variant, GOOD).ok, verify_design(LANE, variant, GOOD).objective) == (True, 5 + 14 + 23)
    design = Design(**{"open_arcs": GOOD.open_arcs, "routes": GOOD.routes, "modules": GOOD.modules} | changes)
    assert not verify_design(replace(LANE, **terms), variant, design).ok


def test_too_few_modules_are_the_reason():
    result = solve_here(replace(LANE, modules=[Module(0, 4, 3, 3)]))
    assert "must receive 15" in result.reason
    assert "at most 12" in result.reason


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(("seed", "suffix"), [(1, "lp"), (5, "mps"), (10, "lp")])
def test_the_exported_model_has_the_optimum(tmp_path, seed, suffix, variant):
    netdesign.write(tiny_links(seed), tmp_path / "network")
    assert command("export", tmp_path / "network", "--variant", variant, "-o", tmp_path / f"model.{suffix}").code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"model.{suffix}"))
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert (highs.getObjectiveValue() if is_solved else float("inf")) == pytest.approx(tiny_optimum(seed, variant))


def test_start_compare_export_and_report(tmp_path):
    network, edited, second = read_case("trucks"), tmp_path / "edited", tmp_path / "second.json"
    netdesign.write(replace(network, demand=2 * network.demand), edited)
    assert command("solve", edited, "--start", SAMPLE, "--iterations", 2, "--threads", 1, "-o", second).code == 0
    assert "modules" in command("compare", SAMPLE, second).out.lower()
    assert command("export", edited, second, "-o", tmp_path / "design.csv").code == 0
    assert len((tmp_path / "design-modules_bought.csv").read_text().splitlines()) == 1 + len(
        netdesign.read_result(second).modules
    )
    assert command("report", CASES / "trucks", SAMPLE, "-o", tmp_path / "page.html").code == 0
    assert "modules" in (tmp_path / "page.html").read_text().lower()


def test_a_start_is_kept_with_its_modules():
    result = netdesign.solve(read_case("trucks"), start=netdesign.read_result(SAMPLE), iterations=1, threads=1)
    assert next(entry.objective for entry in result.history if entry.objective) == 4332


def test_a_two_way_link_s_load_is_what_its_capacity_must_hold():
    network = network_of([(0, 1, 1, 1, 400)], [(0, 1, 340), (1, 0, 300)], two_way=[1])
    (link,) = netdesign.to_frames(network, result := solve_here(network))["open_links"].to_dict("records")
    assert [link[key] for key in ("load", "load_forward", "load_back", "capacity")] == [340, 340, 300, 400]
    assert [load for *_, load in netdesign.to_networkx(network, result).edges(data="load")] == [340]
