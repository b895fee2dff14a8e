"""Networks as their owners keep them: GML, GraphML, TNTP, GMNS, and the older and open workbook formats."""

import math
import shutil
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest

import netdesign
from netdesign import InputError
from tests.formats.test_misread import heard
from tests.helpers import ROOT, command, solve_here

SAMPLES = ROOT / "tests/samples"
BY_LENGTH = {"columns": {"arcs.unit_cost": "length"}, "values": {"arcs.fixed_cost": 0}}


def read(path, **options):
    return heard(lambda: netdesign.read(path, **options))


def filled_in(path, fixed_cost, demand):
    book = openpyxl.load_workbook(path)
    header = [cell.value for cell in book["arcs"][1]]
    for row in book["arcs"].iter_rows(min_row=2):
        assert row[header.index("fixed_cost")].value is None
        row[header.index("fixed_cost")].value, row[header.index("unit_cost")].value = fixed_cost, 0
    book["demands"].append(demand)
    book.save(path)
    return read(path)


@pytest.mark.parametrize("name", ["ring.gml", "ring.graphml"])
def test_a_topology_goes_through_a_workbook_to_a_design(name, tmp_path):
    refused = command("solve", SAMPLES / name)
    assert refused.code == 2 and "netdesign convert" in refused.err
    done = command("convert", SAMPLES / name, tmp_path / "ring.xlsx", "--column", "arcs.capacity=LinkSpeedRaw")
    assert "fill in arcs.fixed_cost, arcs.unit_cost, the table demands" in done.out and "labels repeat" in done.err
    assert command("convert", SAMPLES / name, tmp_path / "ring.xlsx").code == 2
    network, said = filled_in(tmp_path / "ring.xlsx", 7, ["None (2)", "Köln", 1e8])
    assert network.node_names == ("Köln", "None (1)", "None (2)")
    assert network.capacity.tolist() == [1e10, 2.5e9, 1.55e8] and network.two_way.tolist() == [1, 1, 1]
    assert network.geographic and np.isnan(network.coordinates[1]).all() and network.coordinates[2, 0] == 8.68
    assert "listed again" not in said
    assert solve_here(network).objective == 14


@pytest.mark.parametrize("suffix", ["gml", "graphml"])
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_what_networkx_writes_is_read_and_gets_lanes(suffix, kind, tmp_path):
    graph = kind()
    for name, east in (("Ulm", 9.988), ('Zürich "HB"', 8.54), ("007", 8.68)):
        graph.add_node(name, longitude=east, latitude=48.0)
    graph.add_edges_from([("Ulm", "007"), ("Ulm", "007"), ("Ulm", 'Zürich "HB"')], capacity=2.375, fixed_cost=3)
    getattr(nx, f"write_{suffix}")(graph, path := tmp_path / f"graph.{suffix}")
    values = ["--value", "arcs.two_way=shared"] * (kind is nx.MultiGraph)
    assert command("convert", path, tmp_path / "tables", *values).code == 0
    (tmp_path / "tables/demands.csv").write_text("origin,destination,demand\nUlm,007,1\n")
    (arcs := tmp_path / "tables/arcs.csv").write_text(arcs.read_text().replace("unit_cost", "remark"))
    network = read(tmp_path / "tables")[0]
    assert network.node_names == tuple(graph) and network.capacity.tolist() == [2.375] * 3
    assert set(network.two_way) == {2 * bool(values)}
    assert "3 two-way lanes" in command("lanes", path, "--all", "-o", tmp_path / "lanes.csv").out


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("ring.gml", "target 2", "target 9", "line 33: there is no node with the id '9'"),
        ("ring.gml", "id 2", "id 1", "line 16: the node '1' is already in line 11"),
        ("ring.gml", "  ]\n]", "", "line 33: the bracket is never closed"),
        ("ring.gml", "    source 0\n", "", "line 22: the edge has no source"),
        ("ring.graphml", 'key="d3">2', 'key="d9">2', "line 13: no key with the id 'd9'"),
        ("ring.graphml", '<edge source="1" target="2"/>', "<hyperedge/>", "line 14: a hyperedge is no link"),
        ("tntp/Village_net.tntp", "LINKS> 4", "LINKS> 5", "line 4: the file promises 5 links, but 4 follow"),
        ("tntp/Village_net.tntp", "\t4.125", "", "line 10: 9 fields, but a link has 10"),
        ("tntp/Village_trips.tntp", "2 :    100", "2     100", "line 6: expected 'Origin N'"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(name, old, new, message, tmp_path):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_text((SAMPLES / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


@pytest.mark.parametrize("name", ["Village_net.tntp", "Village_trips.tntp", "."])
def test_tntp_keeps_flow_out_of_its_zones(name):
    network, _ = read(SAMPLES / "tntp" / name, **BY_LENGTH)
    assert network.time.tolist() == [1.5, 1.5, 4.125, 6] and network.capacity.tolist() == [math.inf] * 4
    asked = BY_LENGTH | {"columns": BY_LENGTH["columns"] | {"arcs.capacity": "capacity"}}
    assert read(SAMPLES / "tntp" / name, **asked)[0].capacity.tolist() == [900.5, 900.5, 400, 400]
    assert network.demand.tolist() == [100, 30] and network.coordinates[3].tolist() == [10, 15]
    assert solve_here(network).objective == 100 * 1 + 30 * 7


def test_tntp_with_columns_in_another_order_and_trips_cut_short(tmp_path):
    shutil.copytree(SAMPLES / "tntp", tmp_path, dirs_exist_ok=True)
    for name, old, new in (("net", "capacity\tlength", "Length (ft)\tCapacity"), ("trips", "3 :     30.0;", "")):
        (path := tmp_path / f"Village_{name}.tntp").write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match="add up to 100, but it promises 130"):
        read(tmp_path, **BY_LENGTH)
    network, _ = read(tmp_path, **BY_LENGTH, readings={"demands.total": "listed"})
    assert network.unit_cost.tolist() == [900.5, 900.5, 400, 400]


@pytest.mark.parametrize("names", [("A_NET.TNTP", "a_Trips.tntp"), ("Austin_net.tntp", "Austin_trips_am.tntp")])
def test_tntp_files_are_paired_in_any_case_and_with_an_ending(tmp_path, names):
    for role, name in zip(("net", "trips"), names, strict=True):
        shutil.copy(SAMPLES / f"tntp/Village_{role}.tntp", tmp_path / name)
    for path in (tmp_path, *(tmp_path / name for name in names)):
        assert read(path, **BY_LENGTH)[0].demand.tolist() == [100, 30]


def test_gmns_is_taken_as_it_stands(tmp_path):
    network, said = read(SAMPLES / "gmns", **BY_LENGTH)
    assert (network.node_names, network.arc_names) == (("11", "12", "13"), ("101", "102", "103"))
    assert network.two_way.tolist() == [1, 1, 0] and network.capacity.tolist() == [60, 70, 90]
    assert "multiplied by lanes" in said and network.coordinates[2].tolist() == [9, 3]
    assert solve_here(network).objective == 60 * 10 + 10 * 20 + 10 * 10
    assert command("convert", SAMPLES / "gmns", tmp_path / "town.xlsx").code == 0
    again = filled_in(tmp_path / "town.xlsx", 0, [])[0]
    assert again.capacity.tolist() == [60, 70, 90] and again.origin.tolist() == network.origin.tolist()


def check_awkward(path):
    with pytest.raises(InputError, match="row 3: the row is hidden"):
        read(path)
    assert read(path, readings={"arcs.hidden": "skip"})[0].arc_count == 2
    network, said = read(path, readings={"arcs.hidden": "count"})
    assert network.node_names[0] == "04109" and network.time.tolist() == [25.5, 20, 20]
    assert network.capacity.tolist() == [9, 9, 9] and network.two_way.tolist() == [1, 0, 0]
    assert "merged cell" in said
    with pytest.raises(InputError, match="row 2, unit_cost: the cell shows the error #DIV/0!"):
        read(path, columns={"arcs.unit_cost": "broken"}, readings={"arcs.hidden": "count"})


def test_an_xls_workbook_with_formats_errors_and_merged_and_hidden_cells():
    check_awkward(SAMPLES / "awkward.xls")


def test_an_ods_workbook_with_the_same(tmp_path):
    def cell(shown, kind="string", value="", more=""):
        attribute = {"float": "value", "time": "time-value", "boolean": "boolean-value"}.get(kind)
        value = f'office:{attribute}="{value or shown}"' if attribute else ""
        return (
            f'<table:table-cell office:value-type="{kind}" {value} {more}><text:p>{shown}</text:p></table:table-cell>'
        )

    def row(*cells, more=""):
        rest = '<table:table-cell table:number-columns-repeated="9999"/>'
        return f"<table:table-row {more}>{''.join(cells)}{rest}</table:table-row>"

    code, covered = cell("04109", "float", 4109), "<table:covered-table-cell/>"
    error, free = cell("#DIV/0!", more='table:formula="of:=1/0"'), cell(0, "float")
    rest = [covered, free, cell("20:00", "time", "PT20H00M00S"), cell("FALSE", "boolean", "false"), error]
    first = [cell(9, "float", more='table:number-rows-spanned="3"'), free, cell("25:30", "time", "PT25H30M00S")]
    arcs = [
        row(*map(cell, ("from", "to", "fixed_cost", "capacity", "unit_cost", "time", "two_way", "broken"))),
        row(code, cell("C"), cell(100, "float"), *first, cell("WAHR", "boolean", "true"), error),
        row(code, cell("B"), cell(10, "float"), *rest, more='table:visibility="filter"'),
        row(cell("B"), cell("C"), cell(10, "float"), *rest),
        row(more='table:number-rows-repeated="1048572"'),
    ]
    with zipfile.ZipFile(ROOT / "tests/faults/open-document/network.ods") as source:
        files = {name: source.read(name) for name in source.namelist()}
    before, _, after = files["content.xml"].decode().partition('<table:table table:name="arcs">')
    after = after[after.index("</table:table>") :].replace('"A"', '"04109"')
    files["content.xml"] = f'{before}<table:table table:name="arcs">{"".join(arcs)}{after}'.encode()
    with zipfile.ZipFile(tmp_path / "awkward.ods", "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    check_awkward(tmp_path / "awkward.ods")


@pytest.mark.parametrize("name", ["Village_net.tntp", "Village_trips.tntp", "Village_node.tntp"])
def test_an_empty_tntp_file_is_refused(name, tmp_path):
    shutil.copytree(SAMPLES / "tntp", tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_text("\n")
    with pytest.raises(InputError, match=f"{name}: the file is empty"):
        read(tmp_path / "Village_net.tntp", **BY_LENGTH)
