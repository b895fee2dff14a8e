"""Today's network from its history, and the study that starts from it."""

import csv
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import netdesign
from tests.helpers import CASES, command, read_case, solve_here, study_workbook

pytestmark = pytest.mark.filterwarnings("ignore::netdesign.InputWarning")
LANES = [("P", "A", 1), ("P", "B", 2), ("A", "X", 3), ("B", "X", 5), ("B", "Y", 7), ("A", "B", 11), ("B", "A", 13)]
HISTORY = [("P", "A", 30), ("P", "B", 30), ("A", "X", 20), ("A", "X", 10), ("B", "X", 10), ("B", "Y", 20)]


def chain(history=HISTORY, columns=(), **tables):
    arcs = pd.DataFrame(LANES, columns=["from", "to", "unit_cost"])
    moved = pd.DataFrame(history, columns=["from", "to", "quantity", *columns])
    return netdesign.from_frames(arcs, history=moved, **{name: pd.DataFrame(own) for name, own in tables.items()})


def loads(network, result):
    found = Counter()
    for route in result.routes:
        for arc in route.arcs:
            found[network.node_name(network.tail[arc]) + network.node_name(network.head[arc])] += route.flow
    return found


def test_without_demands_the_baseline_moves_what_the_history_did():
    network = chain()
    today = netdesign.baseline(network)
    assert dict(zip(map(network.node_name, network.destination), network.demand, strict=True)) == {"X": 40, "Y": 20}
    assert loads(network, today) == pytest.approx({"PA": 30, "PB": 30, "AX": 30, "BX": 10, "BY": 20})
    assert (today.status, today.objective, today.broken_rules) == ("baseline", 30 + 60 + 90 + 50 + 140, ())
    assert solve_here(network).objective == 40 * 4 + 20 * 9


def test_another_demand_and_a_history_that_does_not_balance_keep_the_shares():
    history = [("P", "A", 1), *HISTORY[1:]]
    network = chain(history, demands={"destination": ["X", "Y"], "demand": [80, 5]}, supplies={"node": ["P"]})
    assert loads(network, netdesign.baseline(network)) == pytest.approx(
        {"PA": 60, "PB": 25, "AX": 60, "BX": 20, "BY": 5}
    )


@pytest.mark.parametrize("seed", range(10))
def test_transfers_in_a_circle_cost_what_they_did(seed):
    ax, bx, by, ba, ab = np.random.default_rng(seed).integers([30, 1, 30, 1, 1], [60, 30, 60, 30, 30])
    moved = [ax + ab - ba, bx + by + ba - ab, ax, bx, by, ab, ba]
    network = chain([(*lane[:2], own) for lane, own in zip(LANES, moved, strict=True)])
    expected = sum(lane[2] * own for lane, own in zip(LANES, moved, strict=True))
    assert netdesign.baseline(network).objective == pytest.approx(expected)


def test_each_product_and_period_has_its_own_shares():
    moved = [("P", "A", 5, "dry", "Q1"), ("A", "X", 5, "dry", "Q1"), ("P", "B", 2, "cold", "Q1")]
    moved += [("B", "X", 2, "cold", "Q1"), ("P", "B", 3, "dry", "Q2"), ("B", "X", 3, "dry", "Q2")]
    network = chain(moved, ["product", "period"], periods={"name": ["Q1", "Q2"], "weight": [1, 0.5]})
    today = netdesign.baseline(network)
    assert ([own.objective for own in today.periods], today.objective) == ([20 + 14, 21], 34 + 10.5)


def test_it_buys_the_cheapest_sizes_and_lists_the_rules_that_it_breaks(tmp_path):
    nodes = {"name": list("PABXY"), "hub_capacity": [None, None, 25, None, None]}
    nodes["single_source"] = ["no", "no", "no", "yes", "no"]
    network = chain(nodes=nodes, modules={"node": ["A", "A"], "capacity": [10, 25], "cost": [10, 18]})
    today = netdesign.baseline(network)
    assert today.cost_lines == pytest.approx({"transport": 370, "sites": 28})
    assert len(today.broken_rules) == 2 and all(
        any(word in own for own in today.broken_rules) for word in ("X is", "B")
    )
    netdesign.write_result(today, tmp_path / "today.json")
    assert (stored := netdesign.read_result(tmp_path / "today.json")).broken_rules == today.broken_rules
    assert netdesign.verify(network, stored).ok
    for changes in ({"objective": 1.0}, {"broken_rules": ()}, {"status": "feasible"}):
        assert not netdesign.verify(network, replace(stored, **changes)).ok
    assert netdesign.solve(network, start=stored, threads=1).objective == solve_here(network).objective


def test_a_stage_has_a_recorded_cost_only_if_all_its_rows_have():
    nodes = {"name": list("PABXY"), "type": ["plant", "DC", "DC", "shop", "shop"]}
    moved = [(*row, cost) for row, cost in zip(HISTORY, [31, 62, 1, math.nan, 1, 1], strict=True)]
    assert netdesign.baseline(chain(moved, ["cost"], nodes=nodes)).recorded_costs == {"transport, plant to DC": 93}


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (lambda: chain([*HISTORY, ("P", "Y", 1)]), "not in arcs: P -> Y"),
        (lambda: chain(HISTORY[1:], supplies={"node": ["P"]}), "left A, which received none"),
        (lambda: chain([("P", "A", -3)]), "quantity"),
        (lambda: read_case("plain"), "needs a network with the table history"),
    ],
)
def test_what_cannot_be_priced_is_refused(network, words):
    with pytest.raises(netdesign.InputError, match=words):
        netdesign.baseline(network())


def test_a_history_changes_no_checksum_and_is_written_again(tmp_path):
    netdesign.write(network := chain(), tmp_path / "copy")
    copy = netdesign.read(tmp_path / "copy")
    assert [own[:3] for own in copy.history] == [own[:3] for own in network.history]
    assert copy.checksum == replace(network, history=()).checksum


NAMES = "all-rules five-years seasonal-stock rate-breaks limits supply-chain hub-sizes overnight minimums survive"


@pytest.mark.parametrize("name", NAMES.split())
def test_the_lines_of_the_cost_add_up_to_the_total(name):
    result = solve_here(read_case(name), iterations=1)
    assert sum(result.cost_lines.values()) == pytest.approx(result.objective)


@pytest.mark.parametrize("how", ["keep", "extend"])
def test_the_lines_count_what_an_earlier_design_bought(how):
    earlier = solve_here(network := read_case("hub-sizes"))
    result = netdesign.solve(replace(network, demand=network.demand / 2), threads=1, **{how: earlier})
    assert sum(result.cost_lines.values()) == pytest.approx(result.objective)
    assert result.cost_lines["sites"] == earlier.cost_lines["sites"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return study_workbook(tmp_path_factory.mktemp("study"))


def test_the_candidates_stand_at_the_largest_customers(study):
    network = netdesign.read(study)
    place = dict(zip(network.node_names, network.coordinates.tolist(), strict=True))
    largest = np.argsort(-np.bincount(network.destination, network.demand))[:10]
    assert all(place[f"DC {name}"] == place[name] for name in map(network.node_name, largest))
    assert sum(name.startswith("DC ") for name in place) == 12


def test_each_count_is_priced_and_compared_with_today(study, tmp_path):
    assert (
        command("sweep", study, "--exactly", "DC=1,4..6", "--threads", 1, "--currency", "EUR", "-o", tmp_path).code == 0
    )
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text("utf-8-sig").splitlines()))
    assert [row["status"] for row in rows] == ["infeasible", *["optimal"] * 3]
    assert [float(row["cost_sites"]) for row in rows[1:]] == [360_000, 450_000, 540_000]
    for row in rows[1:]:
        assert sum(float(row[key]) for key in row if key.startswith("cost_")) == pytest.approx(float(row["total_cost"]))
    page = (tmp_path / "sweep.html").read_text()
    assert "Going from 5 to 6 costs 41,171 EUR (2.7%) more. It opens DC Leipzig." in page
    assert 'href="./point-5.html"' in page and "DC Leipzig: that costs" not in (tmp_path / "point-5.html").read_text()
    assert "hub_capacity" not in page and "single_source" not in page and "Could save" not in page
    assert "-2.8%" in command("baseline", study, "-o", tmp_path / "today.json").out
    lines = command("compare", *(tmp_path / f"{own}.json" for own in ("today", "point-1", "point-4", "point-6"))).out
    assert ["sites", "180,000", "-", "360,000", "540,000"] in map(str.split, lines.splitlines())


def test_a_sweep_of_two_things_solves_each_pair(study, tmp_path):
    network = netdesign.read(study)
    found = netdesign.sweep(network, exactly=("DC", [5, 6]), factor=("demands.demand", [0.5, 1]), threads=1)
    half = replace(network, demand=network.demand / 2, limits=[netdesign.Limit("DC", 6, 6)])
    assert len(found.results) == 4 and found.results["6, 0.5"].objective == pytest.approx(solve_here(half).objective)
    both = ["--value", "demands.penalty=1,2", "--factor", "demands.demand=1,2"]
    assert len(command("sweep", CASES / "plain", *both, "--list", "-o", tmp_path).out.splitlines()) == 4


def test_a_history_that_stands_for_the_demands_names_the_column_that_it_lacks(tmp_path):
    (tmp_path / "arcs.csv").write_text("from,to,unit_cost\nP,X,2\n")
    (tmp_path / "history.csv").write_text("from,quantity\nP,3\n")
    assert "history.to=" in command("baseline", tmp_path).err
    (tmp_path / "history.csv").write_text("```csv\nfrom,to,quantity\nP,X,3\n```\n")
    assert netdesign.baseline(netdesign.read(tmp_path)).objective == 6
