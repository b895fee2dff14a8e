"""Ordinary files that can be read wrongly. Each must give its right value, and say what it left out or doubts."""

import warnings
from decimal import Decimal

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from openpyxl.chart import BarChart, Reference

import netdesign
from netdesign import InputError
from netdesign.formats.sheets.cells import Formatted, shown_text
from netdesign.network import size_limits
from tests.helpers import ROOT, command, solve_here

MISREAD = ROOT / "tests/misread"
ANSWERS = {
    "commented-row": (216, "line 3: looks like data"),
    "comment-with-comma": (216, ""),
    "merged-status.xlsx": (332, "merged cell"),
    "merged-capacity.xlsx": (552, "merged cell"),
    "misnamed-table": (332, ""),
    "float-ids": (216, "'1' and '1.0' are taken as one"),
    "leading-zeros.xlsx": (216, ""),
    "invisible-mark": (216, ""),
    "total-row": (216, "line 3: taken as a total"),
    "od-matrix": (216, ""),
    "type-spellings": (140, "'DC' and 'dc' are taken as one"),
    "product-spellings": (90, "'Dry' and 'dry' are taken as one"),
    "percent-in-heading": (90, ""),
    "product-in-lanes": (60, ""),
    "cost-matrix": (90, ""),
    "products-as-columns": (90, ""),
    "total-row-in-supplies": (90, "taken as a total"),
    "unreachable-pairs": (90, "it is no lane"),
    "two-way-advice": (280, ""),
    "measure-by-product": (56, ""),
}
ARCS = [["from", "to", "fixed_cost", "unit_cost", "capacity"], ["A", "B", 100, 1, 10], ["B", "D", 100, 1, 10]]
DEMANDS = [["origin", "destination", "demand"], ["A", "D", 8]]


def clashes(read, *edit, **tables):
    """Whether the tables are refused for their units."""
    try:
        read(*edit, **tables)
    except InputError as error:
        assert "are in different units" in str(error)
        return True
    return False


def heard(read, *arguments):
    """The network, and all that the user is told."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read(*arguments), "\n".join(str(warning.message) for warning in caught)


@pytest.fixture
def folder(tmp_path):
    def folder(**tables):
        for name, rows in ({"arcs": ARCS, "demands": DEMANDS} | tables).items():
            text = rows if isinstance(rows, str) else "".join(",".join(map(str, row)) + "\n" for row in rows)
            (tmp_path / f"{name}.csv").write_text(text)
        return heard(netdesign.read, tmp_path)

    return folder


@pytest.fixture
def workbook(tmp_path):
    def workbook(edit=lambda book: None, **tables):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in ({"arcs": ARCS, "demands": DEMANDS} | tables).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        edit(book)
        book.save(tmp_path / "plan.xlsx")
        return heard(netdesign.read, tmp_path / "plan.xlsx")

    return workbook


@pytest.fixture(params=["folder", "workbook"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("name", ANSWERS)
def test_case(name):
    (network, told), (cost, words) = heard(netdesign.read, MISREAD / name), ANSWERS[name]
    assert solve_here(network).objective == cost
    assert words in told if words else told == ""


def test_formulas_that_were_never_calculated(tmp_path):
    done = command("solve", MISREAD / "uncalculated-formula.xlsx")
    assert done.code == 2
    assert "row 2, fixed_cost: the formula was never calculated" in done.err

    with xlsxwriter.Workbook(tmp_path / "plan.xlsx") as book:
        for name, rows in {"arcs": ARCS, "demands": DEMANDS}.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        sheet.write_formula("C2", "=2*3", value=6)
        sheet.write_formula("E2", "=2*3")
    network, told = heard(netdesign.read, tmp_path / "plan.xlsx")
    assert network.demand.tolist() == [6]
    assert "may be stale" in told


def test_what_is_not_used_is_named_in_one_note(either):
    demands = [[*DEMANDS[0], "Region", "owner"], ["A", "D", 8, "North", "Ann"]]
    arcs = [[*ARCS[0], "km", ""], [*ARCS[1], 12, "x"], [*ARCS[2], 30, ""]]
    _, told = either(arcs=arcs, demands=demands, fleet=[["trucks"], [3]])
    (note,) = told.splitlines()
    assert all(name in note for name in ("fleet", "km, number 7 of arcs", "Region, owner of demands"))


def test_info_shows_what_was_read_as_what(folder, tmp_path):
    folder(arcs=[["plan"], ["Tail", "to", "Fixed Cost (EUR)", "unit_cost", "capacity", "km"], ["A", "D", 1, 1, 9, 5]])
    done = command("info", tmp_path)
    assert "arcs: 1 from arcs.csv, below the header in line 2" in done.out
    assert "'Tail' as from, to, 'Fixed Cost (EUR)' as fixed_cost" in done.out
    assert "netdesign: note: " in done.err and "the column km of arcs.csv" in done.out


@pytest.mark.parametrize("costs", [[["item", "EUR"], ["fuel", 3]], [["item", "unit cost"], ["fuel", 3]]])
def test_an_unrelated_table_called_costs(either, costs):
    network, told = either(Costs=costs)
    assert network.unit_cost.tolist() == [1, 1]
    assert "not taken as the table unit_costs" in told


def test_chart_sheets_and_hidden_parts(workbook):
    def edit(book):
        chart = BarChart()
        chart.add_data(Reference(book["arcs"], 3, 2, 3, 3))
        book.create_chartsheet("Costs").add_chart(chart)
        book["arcs"].column_dimensions.group("C", "D", hidden=True)
        book["demands"].sheet_state = "hidden"

    network, told = workbook(edit)
    assert network.fixed_cost.tolist() == [100, 100]
    for words in ("not used: the sheet Costs", "like any other: fixed_cost, unit_cost", "the sheet is hidden"):
        assert words in told


def test_merged_headings_and_rows_of_double_height(workbook):
    def edit(book):
        book["arcs"].merge_cells("A2:E2")
        for column in "ABCDE":
            book["arcs"].merge_cells(f"{column}3:{column}4")

    network, told = workbook(edit, arcs=[ARCS[0], ["North"], ARCS[1], [None] * 5 + ["remark"], ARCS[2]])
    assert network.arc_count == 2
    assert "row 2: text merged across the table is taken as a heading" in told


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (4109, "00000", "04109"),
        (123456, "00000", "123456"),
        (4109, '"D-"00000', "D-04109"),
        (1234, r"00\-000", "01-234"),
        (1.1, "0.00", "1.10"),
        (1.125, "0.00", "1.125"),
        (1234, "#,##0", "1234"),
        (7, "@", "7"),
    ],
)
def test_a_name_has_the_digits_that_its_format_shows(value, number_format, shown):
    cell = Formatted(value)
    cell.number_format = number_format
    assert shown_text(cell) == shown


def test_one_number_in_two_formats_is_one_node(workbook):
    def edit(book):
        book["arcs"]["B2"].number_format = "000"

    network, told = workbook(edit, arcs=[ARCS[0], ["A", 7, 1, 1, 9], [7, "D", 1, 1, 9]])
    assert network.node_names == ("A", "007", "D")
    assert "row 3: the cell shows 7, and is taken as 007" in told


def test_comments_and_hashes(either, tmp_path):
    demands = [
        ["name", *DEMANDS[0]],
        ["# off", "A", "D", 1],
        ["#12", "A", "D", 2],
        ["# a, b", '"c'],
        ["x", "A", "D", 4],
    ]
    with pytest.raises(InputError, match="3: the row starts with '#12'"):
        either(demands=demands)
    for answer, amounts in (("names", [2, 4]), ("comments", [4])):
        (tmp_path / "netdesign.toml").write_text(f'[readings]\ndemands.hashes = "{answer}"')
        network, told = either(demands=demands)
        assert network.demand.tolist() == amounts and " 2: looks like data" in told


@pytest.mark.parametrize("total", [["Total", "", 9], ["", "Grand Total:", 9], ["A total", "", 9], ["", "", 9], ["SUM"]])
def test_totals(either, total):
    network, told = either(demands=[*DEMANDS, ["B", "D", 1], total])
    assert network.demand.tolist() == [8, 1]
    assert "taken as a total" in told


def test_a_row_without_ends_that_is_no_total_is_refused(either):
    with pytest.raises(InputError, match="origin: the cell is empty"):
        either(demands=[*DEMANDS, ["", "", 5]])


@pytest.mark.parametrize(
    "matrix",
    [
        [["", "B", "D", "Total"], ["A", 2, 8, 10], ["B", "-", 0, 0], ["Total", 2, 8, 10]],
        [["Pallets a week"], ["from/to", "A", "B", "D", "notes"], ["A", "", 2, 8, "checked"]],
        [["to \\ from", "A"], ["B", 2], ["D", 8]],
    ],
)
def test_a_matrix_of_demands(either, matrix):
    network, _ = either(demands=matrix)
    assert [network.commodity_label(commodity) for commodity in range(2)] == ["A -> B", "A -> D"]
    assert network.demand.tolist() == [2, 8]


def test_a_list_without_its_header_is_no_matrix(either):
    with pytest.raises(InputError, match="found no header"):
        either(demands=[["A", "D", 8], ["B", "D", 1]])


@pytest.mark.parametrize(("one", "other"), [("ab", "a\u200db"), ("Belem", "Belém"), ("Lyon", "Lyon.")])
def test_twins_are_a_doubt_unless_a_link_joins_them_or_the_nodes_list_both(either, one, other):
    assert either(arcs=[*ARCS, [one, other, 1, 1, 1]])[0].node_names[-2:] == (one, other)
    arcs = [*ARCS, ["A", one, 1, 1, 1], [other, "D", 1, 1, 1]]
    with pytest.raises(InputError, match="look alike"):
        either(arcs=arcs)
    assert either(arcs=arcs, nodes=[["name"], [one], [other]])[0].node_count == 5


@pytest.mark.parametrize(("one", "other", "count"), [("7", "007", 5), ("Le Mans", "le  mans", 4), ("É", "E\u0301", 4)])
def test_leading_zeros_make_another_name_and_case_and_spacing_do_not(either, one, other, count):
    assert either(arcs=[*ARCS, ["A", one, 1, 1, 1], [other, "D", 1, 1, 1]])[0].node_count == count


@pytest.mark.parametrize(
    ("fixed", "unit", "clash"),
    [
        ("kEUR", "EUR/t", True),
        ("EUR", "USD per km", True),
        ("€ '000", "€", True),
        ("M$", "$", True),
        ("thousands", "", True),
        ("EUR/day", "€/t", False),
        ("k€", "kEUR per t", False),
        ("CAD", "$", False),
        ("EUR", "", False),
    ],
)
def test_currencies_in_headings(either, fixed, unit, clash):
    header = ["from", "to", f"fixed_cost ({fixed})", f"unit_cost [{unit}]", "capacity"]
    assert clashes(either, arcs=[header, *ARCS[1:]]) == clash


def test_currencies_in_cells_and_units_of_quantity(folder, workbook):
    def edit(book):
        book["arcs"]["C2"].number_format, book["arcs"]["C3"].number_format = "#,##0 [$€-407]", "[$£-809]#,##0"

    assert clashes(workbook, edit)
    assert clashes(folder, arcs=[ARCS[0], ["A", "B", "100 €", 1, 9], ["B", "D", "$100", 1, 9]])
    arcs = [[*ARCS[0][:4], "capacity (tonnes)"], *ARCS[1:]]
    for unit, clash in (("kg", True), ("t/day", False)):
        assert clashes(folder, arcs=arcs, demands=[["from", "to", f"demand ({unit})"], DEMANDS[1]]) == clash


def test_all_faults_are_reported_at_once(either):
    arcs = [ARCS[0], ["A", "B", "x", -1, 10], ["B", "D", 1, 1, "y"]]
    with pytest.raises(InputError) as refusal:
        either(arcs=arcs, demands=[*DEMANDS, ["A", "E", "z"]])
    places = [line.split(": ")[0].rpartition(", ")[2] for line in str(refusal.value).splitlines()]
    assert places == ["fixed_cost", "unit_cost", "capacity", "destination", "demand"]
    with pytest.raises(InputError) as refusal:
        either(arcs=[ARCS[0], *[["A", "D", "x", 1, 1]] * 30])
    assert str(refusal.value).splitlines()[10:] == ["There are more faults after these."]


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.dow", "2 2 1\n1 2 -1 1 1\n1 3 1 1 1\n1 2 x\n"), ("a.std", "2 1 1\n1 3 1 1 1\n1 -1 1\n1 1 x\n1 2 -1\n")],
)
def test_all_faults_of_a_numbered_file(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert [line.split(", ")[1] for line in command("info", tmp_path / name).err.splitlines()] == [
        "line 2",
        "line 3",
        "line 4",
    ]


@pytest.mark.parametrize(("table", "kind"), [("arcs", "arcs"), ("nodes", "nodes"), ("demands", "commodities")])
def test_too_many_rows_are_refused_unread(folder, monkeypatch, table, kind):
    monkeypatch.setitem(size_limits.MAX_COUNT, kind, 20)
    header, row = {"arcs": ARCS, "demands": DEMANDS, "nodes": [["name"], ["A"]]}[table][:2]
    with pytest.raises(InputError, match=f"{table}.csv: 21 {kind} is above the limit"):
        folder(**{table: [header, *[row] * 20, ['"never closed']]})


def test_networkx_attributes_in_any_case_and_equal_nodes():
    graph = nx.DiGraph()
    graph.add_edge((0, 0), (1, 0), Fixed_Cost=5, UNIT_COST=1, Capacity=9, colour="red")
    graph.add_edge((1.0, 0.0), (2, 0), fixed_cost=6, unit_cost=2, capacity=8, Status="open")
    nx.set_node_attributes(graph, {node: node for node in graph}, "Pos")
    network, told = heard(netdesign.from_networkx, graph, {((0.0, 0.0), (2.0, 0)): 3})
    assert (network.node_count, network.capacity.tolist(), network.status.tolist()) == (3, [9, 8], [0, 1])
    assert network.coordinates[:, 0].tolist() == [0, 1, 2]
    assert told == "network: not used: the column colour of arcs"


def test_long_identifiers_decimals_and_float32_in_frames():
    ids = pd.array([2**53, 2**53 + 1], "Int64")
    arcs = pd.DataFrame(
        {"from": ids, "to": ids[::-1], "fixed_cost": [Decimal("1.234"), Decimal("1E+3")], "unit_cost": 1}
    )
    demands = pd.DataFrame({"origin": ids[:1], "destination": ids[1:], "demand": np.float32([0.1])})
    network = netdesign.from_frames(arcs.assign(capacity=np.float32(0.7)), demands, decimal="comma")
    assert network.node_names == (str(2**53), str(2**53 + 1))
    assert [*network.fixed_cost, *network.demand, network.capacity[0]] == [1.234, 1000, 0.1, 0.7]


def test_a_matrix_as_a_frame():
    matrix = pd.DataFrame({"B": [2, 0], "D": [8, None]}, ["A", "B"])
    assert netdesign.from_frames(pd.DataFrame(ARCS[1:], columns=ARCS[0]), matrix).demand.tolist() == [2, 8]
