"""Inputs that invite a wrong answer. Each gets its right value. Those that raise a doubt are in test_doubts.py."""

import csv
import re
import shlex
from dataclasses import replace

import openpyxl
import pytest

import netdesign
from netdesign import InputError
from tests.formats.test_misread import ARCS, folder, heard, workbook  # noqa: F401
from tests.helpers import ROOT, command, read_case, solve_here

FAULTS = ROOT / "tests/faults"
TWICE = "listed the other way too, and counts once"
SOLVED = [
    ("false-optimal-big-module", {}, 44, None),
    ("big-penalty-unproved", {}, 3e10 + 15, None),
    ("two-way-listed-twice", {}, 100, TWICE),
    ("two-way-twice-protected", {}, 110, TWICE),
    ("modules-listed-both-ways", {}, 200, TWICE),
    ("weights-in-percent", {}, 125, None),
    ("probabilities-add-to-100", {}, 125, None),
    ("coordinates-settle-costs", {"decimal": "comma"}, 12_530, None),
    ("hh-mm-text", {}, 100, None),
    ("excel-durations/network.xlsx", {}, 100, None),
    ("percent-signs", {}, 125, None),
    *((f"two-way-{word}", {}, 10, None) for word in ("1.0", "x", "wahr")),
    ("protection-yes", {}, 110, None),
    ("null-coordinates", {}, 30, "no coordinates for Kassel"),
    ("module-catalogue", {}, 80, None),
    ("old-excel/network.xls", {}, 15, None),
    ("open-document/network.ods", {}, 15, None),
]
LANES = [("comma-coordinates", 202), ("degrees-minutes", 202), ("hemisphere-letters", 422.68)]


@pytest.mark.parametrize(("case", "options", "cost", "warning"), SOLVED)
def test_the_cost_and_what_is_said(case, options, cost, warning):
    network, said = heard(lambda: netdesign.read(FAULTS / case, **options))
    result = solve_here(network)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost))
    assert re.search(warning, said) if warning else said == ""


@pytest.mark.parametrize(("case", "km"), LANES)
def test_the_length_of_the_first_lane(case, km, tmp_path):
    done = command("lanes", FAULTS / case, "--all", "--unit-cost-per-km", 1, "--output", tmp_path / "new.csv")
    assert done.err == ""
    first = next(csv.DictReader((tmp_path / "new.csv").read_text().splitlines()))
    assert float(first["distance"]) == pytest.approx(km, rel=2e-3)


def test_too_many_lanes_are_refused(tmp_path):
    (tmp_path / "nodes.csv").write_text("name,x,y\n" + "".join(f"s{at},{at % 50},{at // 50}\n" for at in range(1500)))
    done = command("lanes", tmp_path, "--all", "--output", tmp_path / "new.csv")
    assert done.code == 2 and "1,124,250 lanes" in done.err


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("duplicate-site-with-hub", "line 4, name: 'B' is already in line 3"),
        ("duplicate-site-in-template/network.xlsx", "name: 'Paris' is already in row 2"),
        ("nameless-site-with-hub", "line 4, name: the cell is empty"),
    ],
)
def test_a_faulty_site_is_refused_with_its_line(case, message):
    with pytest.raises(InputError, match=message):
        heard(netdesign.read, FAULTS / case)


def test_a_lane_without_trucks_is_no_vehicle():
    network = netdesign.read(FAULTS / "max-modules-zero")
    assert solve_here(network, "balanced").status == "infeasible"
    result = solve_here(network)
    claimed = replace(result, variant=netdesign.Variant.BALANCED, design=replace(result.design, open_arcs=(0, 1)))
    assert "not balanced" in netdesign.verify(network, claimed).violations[0]


def test_links_that_cost_nothing_serve_after_a_failure_and_under_keep():
    network = netdesign.read(FAULTS / "free-lanes")
    result = solve_here(network)
    assert [loss.most for loss in netdesign.stress(network, result).losses if loss.name == "DC1"] == [0]
    kept = netdesign.solve(netdesign.read(FAULTS / "free-lanes-grown"), keep=result, threads=1)
    assert kept.objective == pytest.approx(200 + 100 * 2 + 20 * 3 + 10 * 2)


@pytest.mark.parametrize("name", ["A\ufffeA", "A\x01A", "A_x000D_A", "A\nA"])
def test_any_name_comes_back_from_a_workbook(name, tmp_path):
    network = read_case("plain")
    network = replace(network, node_names=(name, *network.node_names[1:]))
    netdesign.write(network, tmp_path / "network.xlsx")
    assert netdesign.read(tmp_path / "network.xlsx").node_names == network.node_names


def test_a_text_that_no_cell_holds_is_refused(tmp_path):
    network = read_case("plain")
    with pytest.raises(InputError, match="row 2 of arcs has a text of more than the 32,767"):
        netdesign.write(replace(network, node_names=("A" * 40_000, *network.node_names[1:])), tmp_path / "long.xlsx")


def test_excel_s_escape_of_a_line_end_is_no_part_of_a_name(workbook):  # noqa: F811
    assert workbook(arcs=[ARCS[0], ["A_x000D_\n", *ARCS[1][1:]], ARCS[2]])[0].node_names == ("A", "B", "D")


def test_totals_below_nodes_and_scenarios_are_left_out_unless_they_are_used(folder):  # noqa: F811
    demands = "origin,destination,demand,scenario\nA,D,8,low\n"
    nodes = "name,lat,lon,hub_cost\nA,50,8,1\nB,51,8,2\nD,52,8,0\nTotal,153,24,3\n"
    network, said = folder(nodes=nodes, demands=demands, scenarios="name,weight\nlow,1\nTotal,1\n")
    assert (network.node_count, len(network.scenarios), said.count("taken as a total")) == (3, 1, 2)
    arcs = [*ARCS, ["Total", "A", 1, 1, 1], ["B", "Total", 1, 1, 1]]
    network = folder(nodes="name,hub_cost\nTotal,6\n", arcs=arcs)[0]
    assert network.hub_cost[network.node_names.index("Total")] == 6


@pytest.mark.parametrize(
    "header",
    [
        "Lane,,Cost,,\nfrom,to,fixed,unit,capacity",
        "from,to,Fixed,Unit,Capacity\n,,cost,cost,t",
        "from,to,fixed_cost,unit_cost,capacity\n,,EUR,EUR,t",
        'from,to,"Fixed\ncost",unit_cost,capacity',
    ],
)
def test_a_heading_of_two_rows_is_one(folder, header):  # noqa: F811
    network = folder(arcs=f"{header}\nA,B,100,1,10\nB,D,100,1,10\n")[0]
    assert (network.fixed_cost.tolist(), network.unit_cost.tolist(), network.capacity[0]) == ([100] * 2, [1] * 2, 10)


@pytest.mark.parametrize(
    "header",
    [
        [["Start", "End", "Truck", "Truck"], ["town", "town", "cost", "size"]],
        [["Start", "End", "Truck\ncost", "Truck\nsize"]],
    ],
)
def test_the_lines_to_paste_fit_a_heading_of_two_rows(header, tmp_path):
    book = openpyxl.Workbook()
    for name, rows in (("arcs", [*header, ["A", "D", 70, 5]]), ("demands", [["from", "to", "demand"], ["A", "D", 8]])):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "own.xlsx")
    options = next(line for line in command("info", path).err.splitlines() if line.startswith("  --"))
    assert "capacity 5 to 5; cost 70 to 70" in command("info", path, *shlex.split(options)).out


def test_a_table_in_a_file_that_cannot_hold_one(folder, tmp_path):  # noqa: F811
    folder()
    (tmp_path / "Roads.pdf").touch()
    assert "but Roads.pdf cannot hold a table" in command("info", tmp_path, "--table", "arcs=Roads").err
    (tmp_path / "Sites.csv").write_text("name,x,y\nA,0,0\nB,300,400\n")
    assert command("lanes", tmp_path / "Sites.csv", "--table", "nodes=Sites", "-o", tmp_path / "new.csv").code == 0
