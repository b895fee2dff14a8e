"""A planner's own names, the template, proposed lanes, and what goes out to other programs."""

import json
import shlex
import shutil
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import netdesign
from netdesign.formats.tables.schema import SCHEMAS
from tests.helpers import CASES, command, read_case, solve_here, solved_case

WORKBOOK = CASES / "planners-workbook.xlsx"
SITES = "name,longitude,latitude\nParis,2.35,48.86\nLille,3.06,50.63\nLyon,4.84,45.76\n"
SITES += "Suva,178.44,-18.14\nApia,-171.77,-13.83\n"


def test_the_template_reads_without_a_word_and_explains_each_column(tmp_path):
    assert command("init", tmp_path / "plan.xlsx").code == 0
    assert command("info", tmp_path / "plan.xlsx").err == ""
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for name in ("arcs", "demands", "nodes", "modules", "scenarios"):
        explained = {cell.value for cell in book[name][1] if cell.comment}
        assert explained == SCHEMAS[name].columns.keys() - {"x", "y", "directed", "separate"}
    assert "exists already" in command("init", tmp_path / "plan.xlsx").err


def test_one_refusal_has_the_lines_that_make_a_planner_s_workbook_solve(tmp_path):
    refusal = command("info", WORKBOOK)
    options, *lines = [line.strip() for line in refusal.err.splitlines() if line.startswith("  ")]
    shutil.copy(WORKBOOK, tmp_path)
    (tmp_path / "netdesign.toml").write_text("\n".join(lines))
    with pytest.warns(netdesign.InputWarning, match="not used: the column Distance"):
        network = netdesign.read(tmp_path / WORKBOOK.name)
    assert (refusal.code, network.checksum in command("info", WORKBOOK, *shlex.split(options)).out) == (2, True)
    assert (network.modules[0][1:3], network.unit_cost[0], network.demand[0], network.geographic) == (
        (33, 232.4),
        2,
        136,
        True,
    )
    assert solve_here(network, iterations=1).design is not None


def test_a_named_table_and_column_win_over_our_own_names(tmp_path):
    frames = netdesign.to_frames(read_case("plain"))
    frames["arcs"].assign(**{"Cost (USD)": 7, "Cost (EUR)": 9}).to_csv(tmp_path / "Roads.csv", index=False)
    frames["demands"].to_csv(tmp_path / "flows.csv", index=False)
    assert "--table arcs=Roads.csv" in command("info", tmp_path).err
    with pytest.warns(netdesign.InputWarning, match=r"not used: the columns unit_cost, Cost \(USD\)"):
        network = netdesign.read(tmp_path, tables={"arcs": "roads"}, columns={"links.unit_cost": "Cost (EUR)"})
    assert set(network.unit_cost) == {9}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--column", "arcs.unitcots=x"], "Did you mean 'unit_cost'"),
        (["--column", "unit_cost=x"], "must be TABLE.NAME"),
        (["--column", "arcs.time=Hours"], "there is no such column among from, to"),
        (["--table", "arcs=Roads"], "is not among arcs.csv, demands.csv"),
        (["--value", "arcs.capacity=5"], "it is a column already"),
        (["--value", "arcs.two_way=perhaps"], "'perhaps' is not no, yes or shared"),
    ],
)
def test_a_name_that_does_not_fit_is_refused(options, words):
    done = command("info", CASES / "plain", *options)
    assert (done.code, words in done.err) == (2, True), done.err


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("[colums]", 2, "Did you mean 'columns'"),
        ("columns = [", 2, "not valid TOML"),
        ('[columns.arcs]\ntime = "Hours"', 0, "is not used"),
    ],
)
def test_nothing_in_the_file_of_names_is_passed_over_in_silence(tmp_path, text, code, words):
    shutil.copytree(CASES / "plain", tmp_path / "case")
    (tmp_path / "case/netdesign.toml").write_text(text)
    done = command("info", tmp_path / "case")
    assert (done.code, words in done.err, "netdesign.toml" in done.err) == (code, True, True)


@pytest.mark.parametrize(("choice", "count"), [(["--all"], 10), (["--nearest", 1], 4), (["--within", 1000], 5)])
def test_lanes_have_distances_times_and_costs_and_join_all_sites(tmp_path, choice, count):
    (tmp_path / "towns.csv").write_text(SITES)
    rates = ["--detour", 1.25, "--speed", 50, "--stop-time", 1, "--module-capacity", 33, "--module-cost-per-km", 2]
    done = command("lanes", tmp_path / "towns.csv", "--output", tmp_path / "arcs.csv", *choice, *rates)
    lanes = pd.read_csv(tmp_path / "arcs.csv").set_index(["from", "to"])
    assert (len(lanes), "could not be reached" in done.err) == (count, count < 10)
    km = 1.25 * 392  # by the great circle, Paris is 392 km from Lyon, and Suva 1,150 km from Apia
    assert list(lanes.loc["Paris", "Lyon"][["distance", "time", "module_cost"]]) == pytest.approx(
        [km, 1 + km / 50, 2 * km], rel=0.005
    )
    assert lanes.loc["Suva", "Apia"]["distance"] == pytest.approx(1.25 * 1150, rel=0.005)
    assert "must be a new" in command("lanes", tmp_path / "towns.csv", "--output", tmp_path / "arcs.csv").err


def test_geojson_has_nodes_links_and_routes_and_is_cut_at_the_antimeridian(tmp_path):
    network = replace(read_case("plain"), coordinates=[(178, -18), (-172, -14), (175, -37)], geographic=True)
    result = solve_here(network)
    netdesign.write(network, tmp_path / "network")
    netdesign.write_result(result, tmp_path / "result.json")
    assert command("export", tmp_path / "network", tmp_path / "result.json", "-o", tmp_path / "map.geojson").code == 0
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert kinds == ["node"] * 3 + ["link"] * len(result.open_arcs) + ["route"] * len(result.routes)
    cut = [
        part
        for feature in features
        if feature["geometry"]["type"] == "MultiLineString"
        for part in feature["geometry"]["coordinates"]
    ]
    assert cut and all(np.ptp(part, axis=0)[0] < 20 for part in cut)
    assert (
        "needs the columns longitude"
        in command("export", CASES / "plain", tmp_path / "result.json", "-o", tmp_path / "no.geojson").err
    )


def test_the_workbook_is_formatted(tmp_path):
    netdesign.write_result(solved_case("trucks")[1], tmp_path / "result.json")
    command("export", CASES / "trucks", tmp_path / "result.json", "-o", tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["summary", "open_links", "routes", "modules_bought", "node_flows"]
    assert {sheet.freeze_panes for sheet in book} == {"A2"}
    formats = {heading.value: cell.number_format for heading, cell in zip(*book["open_links"][1:2], strict=True)}
    assert (formats["utilisation"], formats["fixed_cost"]) == ("0%", "#,##0")


def test_a_notebook_shows_summaries_and_the_map():
    network, result = solved_case("all-rules")
    assert "&lt;b&gt;" in replace(network, scenario=(), scenarios={"<b>": 2})._repr_html_()
    assert f"{result.objective:,.10g}" in result._repr_html_()
    frame = netdesign.show(network, result)._repr_html_()
    assert (frame.count("<"), "The weakest points" in frame) == (2, True)
