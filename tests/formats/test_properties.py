"""Every format survives a round trip, and damage never gives a traceback."""

import json
import math
import tempfile
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netdesign
from netdesign.formats.sheets.cells import tidy
from netdesign.formats.text.files import atomic
from tests.helpers import CASES, ROOT, command, holds_all_of, read_case, solve_here

pytestmark = pytest.mark.filterwarnings("ignore::netdesign.InputWarning")
SAMPLE = ROOT / "tests/samples/result-v1.json"
AMOUNTS = st.sampled_from([0, 1.234, 1234, 0.001]) | st.floats(0, 1e15)
NAMES = st.sampled_from(
    ["NA", "007", "=1+1", "'=x", "-5", "a,b", 'a" ,b', "#1", "# 1", "#", "<b>", "1.0", "a\nb"]
) | st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=6).map(tidy)


@st.composite
def networks(draw, named, per_commodity):
    nodes, arcs, commodities = draw(st.integers(2, 4)), draw(st.integers(1, 5)), draw(st.integers(1, 3))

    def values(strategy, count):
        return draw(st.lists(strategy, min_size=count, max_size=count))

    node, open_ended = st.integers(0, nodes - 1), AMOUNTS | st.just(math.inf)
    fields = {name: values(node, arcs) for name in ("tail", "head")}
    fields |= {name: values(node, commodities) for name in ("origin", "destination")}
    fields |= {"fixed_cost": values(AMOUNTS, arcs), "unit_cost": values(AMOUNTS, arcs)}
    fields |= {"capacity": values(open_ended, arcs), "demand": values(AMOUNTS, commodities)}
    if per_commodity and draw(st.booleans()):
        fields["unit_cost"] = np.reshape(values(open_ended, arcs * commodities), (arcs, commodities))
    if named:
        fields["node_names"] = draw(st.lists(NAMES, min_size=nodes, max_size=nodes, unique=True))
        fields["arc_names"] = draw(st.lists(NAMES, min_size=arcs, max_size=arcs, unique=True))
        fields["status"] = values(st.integers(0, 2), arcs)
        fields["coordinates"] = np.reshape(values(st.floats(-90, 90), 2 * nodes), (nodes, 2))
    return netdesign.Network(node_count=nodes, **fields)


def assert_same(copy, network):
    assert copy.checksum == network.checksum
    if network.node_names:
        assert (copy.node_names, copy.arc_names) == (network.node_names, network.arc_names)
        assert (copy.coordinates == network.coordinates).all()


@pytest.mark.parametrize("name", ["folder", "a.xlsx", "a.dow", "a.dow.gz", "a.std"])
@given(data=st.data())
def test_files_round_trip(name, data):
    network = data.draw(networks(named=name in ("folder", "a.xlsx"), per_commodity="dow" not in name))
    with tempfile.TemporaryDirectory() as folder:
        netdesign.write(network, Path(folder, name))
        assert_same(netdesign.read(Path(folder, name)), network)


@given(networks(named=True, per_commodity=True))
def test_frames_and_graphs_round_trip(network):
    assert_same(netdesign.from_frames(**netdesign.to_frames(network)), network)
    assert_same(netdesign.from_networkx(netdesign.to_networkx(network)), network)


def test_an_undirected_graph_in_and_a_design_out():
    graph = nx.path_graph(3)
    for name, value in {"fixed_cost": 10, "unit_cost": 1, "capacity": 9}.items():
        nx.set_edge_attributes(graph, value, name)
    network = netdesign.from_networkx(graph, {(2, 0): 4})
    result = solve_here(network)
    assert sorted(netdesign.to_networkx(network, result).edges(data="load")) == [("1", "0", 4), ("2", "1", 4)]
    assert netdesign.to_frames(network, result)["routes"]["path"].tolist() == ["2 > 1 > 0"]


def damaged(draw, data):
    start = draw(st.integers(0, len(data)))
    junk = draw(
        st.sampled_from([b"", b"-", b"\n", b'"', b",", b"1e999", b"9" * 30, b"null", b"[]"]) | st.binary(max_size=4)
    )
    return data[:start] + junk + data[start + draw(st.sampled_from([0, 1, 5, 10**6])) :]


@pytest.mark.parametrize("name", ["folder", "a.xlsx", "a.dow", "a.dow.gz", "a.std"])
@given(data=st.data())
def test_a_damaged_instance_is_read_or_refused(name, data):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        netdesign.write(read_case("plain"), path)
        victim = (
            data.draw(st.sampled_from(["arcs.csv", "demands.csv", "nodes.csv"]).map(path.joinpath))
            if path.is_dir()
            else path
        )
        fraction, content = data.draw(st.floats(0, 1)), victim.read_bytes()
        start = int(fraction * len(content))
        victim.write_bytes(content[:start] + damaged(data.draw, content[start:].ljust(20)[:20]) + content[start + 20 :])
        done = command("info", path)
    assert done.code == 0 or (done.code == 2 and name in done.err)


@given(data=st.data())
def test_a_damaged_result_gives_a_documented_exit_code(data):
    content = json.loads(SAMPLE.read_text())
    holder = data.draw(st.sampled_from([content, content["routes"][0], content["links"][0], content["history"][0]]))
    holder[data.draw(st.sampled_from(sorted(holder)))] = data.draw(
        st.sampled_from([None, -1, 1e308, 10**400, "x", [], [[]], {}, True])
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.json")
        path.write_bytes(
            json.dumps(content).encode() if data.draw(st.booleans()) else damaged(data.draw, SAMPLE.read_bytes())
        )
        assert command("verify", CASES / "plain", path).code in (0, 1, 2)
        assert command("compare", SAMPLE, path).code in (0, 2)
        assert command("report", CASES / "plain", path, "--output", Path(folder, "page.html")).code in (0, 2)


def test_format_version_1_opens_whole(tmp_path):
    result = netdesign.read_result(SAMPLE)
    assert netdesign.verify(read_case("plain"), result).ok
    assert result.checksum == read_case("plain").checksum
    netdesign.write_result(result, tmp_path / "copy.json")
    assert holds_all_of(json.loads((tmp_path / "copy.json").read_text()), json.loads(SAMPLE.read_text()))
    endless = replace(result, parameters={"seconds": math.inf}, format_version=4)
    netdesign.write_result(endless, tmp_path / "copy.json")
    assert netdesign.read_result(tmp_path / "copy.json") == endless


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "file"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as draft:
        draft.write(b"half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("file", "old")]
