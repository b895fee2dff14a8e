"""SNDlib's formats. The small network here is our own."""

import csv
import gzip
import re
from dataclasses import replace

import numpy as np
import pytest

import netdesign
from netdesign.formats.sndlib.writing import solution_text
from netdesign.mip.arc_mip import arc_mip
from netdesign.study.instances.download import fetch
from tests.helpers import ROOT, command, context_of, network_of, read_case, solve_here

pytestmark = pytest.mark.filterwarnings("ignore::netdesign.InputWarning")
MODEL = "U-U-M-N-C-A-N-N"
NATIVE = """?SNDlib native format; type: network; version: 1.0
META (
)
NODES (
  A ( 1.0 50.0 )
  B ( 2.0 51.0 )
  C ( 3.0 50.5 )
)
LINKS (
  AB ( A B ) 4.00 1.00 0.00 100.00 ( 10.00 7.00 )
  BC ( B C ) 0.00 0.00 0.00 100.00 ( 10.00 7.00 40.00 30.00 )
  CA ( C A ) 0.00 0.00 0.00 100.00 ( 10.00 50.00 )
)
DEMANDS (
  there ( A C ) 2 6.00 UNLIMITED
  back ( C A ) 1 9.00 UNLIMITED
)
ADMISSIBLE_PATHS (
)
"""
PUBLISHED = [row for row in csv.DictReader((ROOT / "instances/published/sndlib.csv").open()) if row["lp_value"]]


@pytest.fixture
def triangle(tmp_path):
    (path := tmp_path / "triangle.txt").write_text(NATIVE)
    return path


@pytest.mark.parametrize(
    ("model", "cost"),
    [
        ("U-U-M-N-C-A-N-N", 1 + 14 + 21),
        ("D-B-M-N-C-A-N-N", 1 + 7 + 14),
        ("D-D-M-N-C-A-N-N", 1 + 7 + 14 + 50),
        ("D-B-E-N-C-A-N-N", 1 + 7 + 30),
        ("D-B-L-N-C-A-N-N", 1 + 5.6 + 8.4),
        ("D-B-M-Y-S-A-N-N", 1 + 7 + 14 + 200),
    ],
)
def test_each_letter_of_the_model_has_its_meaning(triangle, model, cost):
    network = netdesign.read(triangle, model=model)
    assert network.variant == ("unsplittable" if "S" in model else "splittable")
    assert solve_here(network, network.variant).objective == pytest.approx(cost)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (None, "--model"),
        ("U-U-M-N-I-A-N-N", "ROUTING_MODEL = INTEGER"),
        ("U-U-M-N-C-E-N-N", "EXPLICIT_LIST"),
        ("U-U-M-N-C-A-N-S", "SHARED_PATH_PROTECTION"),
        ("U-B-M-N-C-A-N-N", "need undirected links"),
        ("U-U-M", "eight letters"),
    ],
)
def test_other_models_are_refused_by_name(triangle, model, words):
    with pytest.raises(netdesign.InputError, match=words):
        netdesign.read(triangle, model=model)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("BC ( B C )", "BC ( B X )", "line 11.*no node 'X'"),
        ("( 10.00 50.00 )", "( 10.00 )", "line 12"),
        ("2 6.00", "2 -6.00", "line 15, value"),
        ("  C ( 3.0", "  B ( 3.0", "line 7.*twice"),
        (NATIVE[NATIVE.index("  back") :], "", "DEMANDS"),
    ],
)
def test_a_fault_is_named_with_its_line(triangle, old, new, words):
    triangle.write_text(NATIVE.replace(old, new))
    with pytest.raises(netdesign.InputError, match=f"triangle.txt.*{words}"):
        netdesign.read(triangle, model=MODEL)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE n [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><network>&b;</network>', "entities"),
        ("<network>" + "<a>" * 100_000, "depth"),
        ("<network><demands></network>", "line 1: not valid XML"),
    ],
    ids=["entities", "deep", "broken"],
)
def test_hostile_xml_is_refused(tmp_path, text, words):
    (path := tmp_path / "network.xml").write_text(text)
    with pytest.raises(netdesign.InputError, match=words):
        netdesign.read(path, model=MODEL)


@pytest.mark.parametrize("name", ["copy.txt", "copy.xml", "copy.xlsx", "copy"])
def test_a_conversion_keeps_the_network(triangle, name):
    network, copy = netdesign.read(triangle, model="D-B-E-Y-C-A-N-N"), triangle.with_name(name)
    netdesign.write(network, copy)
    again = netdesign.read(copy, model="D-B-E-Y-C-A-N-N" if copy.suffix in (".txt", ".xml") else None)
    assert (again.checksum, again.arc_names) == (network.checksum, network.arc_names)


def test_other_line_ends_and_gzip_read_the_same(triangle):
    (packed := triangle.with_name("packed.txt.gz")).write_bytes(
        gzip.compress(NATIVE.replace("\n", "\r\n").encode("utf-8-sig"))
    )
    assert netdesign.read(packed, model=MODEL).checksum == netdesign.read(triangle, model=MODEL).checksum


def test_what_sndlib_cannot_hold_is_refused(tmp_path):
    network = read_case("two-way")
    with pytest.raises(netdesign.InputError, match="closed links"):
        netdesign.write(replace(network, status=np.arange(network.arc_count) % 3), tmp_path / "out.txt")


def test_the_solution_file_has_the_modules_and_the_routes(triangle):
    result, solution = triangle.with_name("result.json"), triangle.with_name("design.sol")
    netdesign.write_result(solve_here(netdesign.read(triangle, model=MODEL)), result)
    assert command("export", triangle, result, "--model", MODEL, "--output", solution).code == 0
    text = re.sub(r"\.0+\b", "", " ".join(solution.read_text().split()))
    assert "LINK-CONFIGURATIONS ( AB ( 4 1 10 2 ) BC ( 10 3 ) )" in text
    assert "there ( 6 ( AB BC ) ) back ( 9 ( BC AB ) )" in text  # the routing unit of `there` is 2


@pytest.mark.parametrize(("failures", "sections"), [("P", ["", "DEFAULT_BACKUP"]), ("U", ["", "AB", "BC"])])
def test_the_solution_file_has_the_routes_of_every_state(triangle, failures, sections):
    network = netdesign.read(triangle, model=MODEL[:-1] + failures)
    network = replace(network, modules=(netdesign.Module(0, 4, 3), *network.modules[1:]), unit_cost=[0, 0, 1])
    text = re.sub(r"\.0+\b", "", " ".join(solution_text(network, solve_here(network)).split()))
    assert re.findall(r"ROUTINGS (\w*) ?\(", text) == sections
    assert "AB ( 4 6 )" in text and f"ROUTINGS {sections[1]} ( there ( 6 ( CA ) ) back ( 9 ( CA ) ) )" in text


def test_what_we_write_keeps_to_the_librarys_grammar(tmp_path):
    arcs, demands = [(0, 1, 5, 1, np.inf), (1, 2, 5, 1, 9)], [(0, 2, 7.5), (0, 1, 0)]
    network = network_of(arcs, demands, node_names=("Köln Süd", "_x", "東京"), arc_names=("nos", "a/b"))
    for name in ("net.txt", "net.xml"):
        netdesign.write(network, tmp_path / name)
        again = netdesign.read(tmp_path / name, model="D-D-E-N-C-A-N-N")
        assert (again.node_names, again.arc_names) == (("Koln_Sud", "N_x", "N__"), ("Lnos", "a_b"))
        assert again.demand.tolist() == [7.5] and again.modules[0].capacity == 8
        assert solve_here(again).objective == solve_here(network).objective


def test_xml_coordinates_are_pixels_unless_the_file_says_otherwise(triangle):
    netdesign.write(netdesign.read(triangle, model=MODEL), xml := triangle.with_suffix(".xml"))
    assert netdesign.read(xml, model=MODEL).geographic
    xml.write_text(xml.read_text().replace('coordinatesType="geographical"', ""))
    assert not netdesign.read(xml, model=MODEL).geographic


@pytest.mark.parametrize("name", ["pdh", "polska"])
def test_the_librarys_xml_and_native_files_agree(mirror, tmp_path, name):
    if not (xml := mirror / f"formats/{name}.xml").exists():
        pytest.skip("the mirror has no XML files")
    assert netdesign.read(xml, model=MODEL).checksum == netdesign.read(fetch(name, tmp_path), model=MODEL).checksum


@pytest.mark.parametrize("suffix", ["txt", "xml"])
def test_the_librarys_model_files_are_read(mirror, triangle, suffix):
    if not (source := mirror / f"formats/D-B-M-N-S-A-N-P.{suffix}").exists():
        pytest.skip("the mirror has no model files")
    assert netdesign.read(triangle, model=source).protection.all()
    (model := triangle.with_name(source.name)).write_text(
        source.read_text().replace("ONE_PLUS_ONE_PROTECTION", "NO_SURVIVABILITY")
    )
    assert netdesign.read(triangle, model=model).checksum == netdesign.read(triangle, model="D-B-M-N-S-A-N-N").checksum


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: row["network"])
def test_the_lp_has_miplibs_value(mirror, tmp_path, row):
    context = context_of(netdesign.read(fetch(row["network"], tmp_path), model=row["model"]))
    mip = arc_mip(context.problem, context.problem.may_open).mip
    value = context.solve_mip(replace(mip, integer=mip.integer & False)).objective * context.problem.cost_unit
    is_cut = (
        max(module.capacity for module in context.incumbent.network.modules) > context.incumbent.network.demand.sum()
    )
    assert (
        float(row["lp_value"]) * (1 - 1e-6) <= value <= float(row["best_known" if is_cut else "lp_value"]) * (1 + 1e-6)
    )


def test_the_model_s_offers_only_the_smallest_module(mirror):
    with pytest.warns(netdesign.InputWarning, match="smallest module"):
        network = netdesign.read(mirror / "SNDlib/polska.txt", model="U-U-S-N-C-A-N-N")
    assert ({module.capacity for module in network.modules}, len(network.modules)) == ({155}, network.arc_count)
