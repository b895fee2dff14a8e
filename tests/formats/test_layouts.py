"""A supply chain's tables in the layouts that people keep them in, and files as other programs save them."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import openpyxl
import pytest
from scipy.optimize import linprog

import netdesign
from netdesign import InputError, Limit
from netdesign.formats.instance import read_tables
from netdesign.formats.options import make_options
from netdesign.formats.sheets.cells import Row
from netdesign.formats.sheets.grid import grid_of
from netdesign.formats.tables.from_sheets import network_from_sheets
from netdesign.formats.tables.schema import SCHEMAS
from netdesign.formats.tables.sheet import make_sheet
from tests.formats.test_misread import MISREAD, either, folder, heard, workbook  # noqa: F401
from tests.helpers import network_of, solve_here

SUPPLIES = [["node", "capacity"], ["North", 12], ["South", 20]]
DEMANDS = [["customer", "demand"], ["Ulm", 10], ["Bonn", 5], ["Kiel", 4]]
LIST = [
    ["from", "to", "unit_cost"],
    ["North", "Ulm", 2],
    ["North", "Bonn", 4],
    ["South", "Ulm", 3],
    ["South", "Kiel", 1],
]
MATRIX = [["", "Ulm", "Bonn", "Kiel"], ["North", 2, 4, ""], ["South", 3, "", 1]]
COST = 7 * 2 + 5 * 4 + 3 * 3 + 4 * 1
FILES = MISREAD / "files"


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


@pytest.mark.parametrize("arcs", [LIST, MATRIX, turned(MATRIX), [["Rates 2030"], [], *MATRIX]])
def test_lanes_as_a_list_or_a_matrix(either, arcs):  # noqa: F811
    network, _ = either(arcs=arcs, supplies=SUPPLIES, demands=DEMANDS)
    assert network.arc_count == 4 and solve_here(network, method="mip").objective == COST


def test_a_matrix_whose_header_has_another_case_than_its_rows(either):  # noqa: F811
    arcs = [["", "north", "ULM"], ["North", 0, 2], ["Ulm", 2, 0]]
    assert either(arcs=arcs, supplies=SUPPLIES[:2], demands=DEMANDS[:2])[0].node_count == 2


@pytest.mark.parametrize("order", [1, -1])
def test_products_as_columns_in_any_order(either, order):  # noqa: F811
    supplies = [["node", "product"], ["North", "dry"], ["North", "cold"]]
    demands = [row[::order] for row in (["customer", "dry", "cold"], ["Ulm", 3, 4])]
    network, _ = either(arcs=LIST, supplies=supplies, demands=demands)
    assert dict(zip(network.product, network.demand, strict=True)) == {"dry": 3, "cold": 4}


def test_distances_need_a_factor(tmp_path):
    for name, rows in {"distances": MATRIX, "supplies": SUPPLIES, "demands": DEMANDS}.items():
        (tmp_path / f"{name}.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    with pytest.raises(InputError, match=r"--factor arcs\.unit_cost=RATE"):
        netdesign.read(tmp_path)
    assert solve_here(netdesign.read(tmp_path, factors={"arcs.unit_cost": 0.5}), method="mip").objective == COST / 2


def test_a_workbook_for_each_table(tmp_path):
    for name, rows in {"Lanes": MATRIX, "Supply": SUPPLIES, "Demand": DEMANDS}.items():
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / f"{name}.xlsx")
    assert solve_here(netdesign.read(tmp_path), method="mip").objective == COST


def test_a_bad_cell_among_products_as_columns_is_refused(folder):  # noqa: F811
    supplies = [["node", "product"], ["North", "dry"], ["North", "cold"]]
    with pytest.raises(InputError, match="line 2, demand: 'lots' is not a number"):
        folder(arcs=LIST, supplies=supplies, demands=[["customer", "dry", "cold"], ["Ulm", 3, "lots"]])


@pytest.mark.parametrize("seed", range(6))
def test_a_measure_that_depends_on_the_demand_agrees_with_an_lp_for_each_design(seed):
    """Three parallel links and two demands, each with its own emissions on each link."""
    rng = np.random.default_rng(seed)
    fixed, cost, co2 = rng.integers(0, 30, 3), rng.integers(1, 9, (3, 2)), rng.integers(0, 9, (3, 2))
    most, costs = 10 * co2.min(axis=0).sum() + 15, []
    for is_open in itertools.product((0, 1), repeat=3):
        bounds = [(0, 10 * own) for own in np.repeat(is_open, 2)]
        flow = linprog(cost.ravel(), [co2.ravel()], [most], np.tile(np.eye(2), 3), [10, 10], bounds)
        costs += [flow.fun + fixed @ is_open] if flow.success else []
    network = network_of([(0, 1, own, 0, np.inf) for own in fixed], [(0, 1, 10)] * 2, unit_cost=cost)
    network = replace(network, amounts={"unit_co2": co2}, limits=[Limit("co2", most)])
    for method in ("auto", "mip"):
        result = solve_here(network, method=method)
        assert result.objective == pytest.approx(min(costs)) and result.lower_bound <= min(costs) + 1e-6


def test_links_and_names_in_workbooks():
    def names(name):
        return heard(netdesign.read, FILES / name)[0].node_names

    assert "B" in names("hyperlink.ods") and not any("http" in name for name in names("hyperlink.ods"))
    assert "hub_x1234_a" in names("escape.xlsx") and names("strict.xlsx")
    with pytest.raises(InputError, match="capacity: the formula"):
        netdesign.read(FILES / "formula.xls")


def graph_of(name, **values):
    """The tables of a graph file that has no demands, as a network."""
    given = {"fixed_cost": 0, "capacity": "inf"} if "nx_" not in name else {}
    options = make_options({"values": {f"arcs.{key}": value for key, value in (given | values).items()}})
    tables = read_tables(FILES / name, options, ["arcs"])
    header = Row(1, ["origin", "destination", "demand"])
    no_demands = make_sheet(tables.sheets["arcs"].origin, SCHEMAS["demands"], header, grid_of([]))
    return heard(network_from_sheets, {"demands": no_demands} | tables.sheets)[0]


def links_of(network):
    return sorted(map(network.arc_label, range(network.arc_count)))


def test_the_directions_of_a_graph_s_edges():
    assert links_of(graph_of("flip.gml", two_way="no")) == links_of(graph_of("flip.graphml")) == ["a -> b", "b -> a"]
    assert links_of(graph_of("mixed.graphml")) == ["a -> b", "a <-> c", "b <-> c"]
    by_networkx = netdesign.from_networkx(nx.read_graphml(FILES / "nx_two_way_no.graphml"), {("A", "B"): 1})
    assert links_of(graph_of("nx_two_way_no.graphml")) == links_of(by_networkx) == ["A -> B", "B -> A"]


def test_the_names_and_places_of_a_graph_s_nodes():
    drawing = graph_of("yed.graphml")
    assert links_of(drawing) == ["North <-> South"] and drawing.coordinates[0, 1] > drawing.coordinates[1, 1]
    assert graph_of("ent.gml").node_names == ("Hub&region", "A&B")
    assert heard(netdesign.read, FILES / "gmns_crs")[0].geographic
