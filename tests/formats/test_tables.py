"""Tables as people save them."""

import datetime
import gzip
import math

import openpyxl
import pytest

import netdesign
from netdesign import InputError, InputWarning
from netdesign.network import size_limits

ARCS = "from,to,fixed_cost,unit_cost,capacity\nBesançon,NA,1234.5,2,30\nNA,007,4000,0.25,inf\n"
DEMANDS = "origin,destination,demand\nBesançon,007,5\n"


@pytest.fixture
def read(tmp_path):
    def read(arcs=ARCS, demands=DEMANDS, options=None, **more):
        for name, content in {"arcs": arcs, "demands": demands, **more}.items():
            (tmp_path / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return netdesign.read(tmp_path, **(options or {}))

    return read


FRENCH = ARCS.replace(",", ";").replace(".", ",")


@pytest.mark.filterwarnings("ignore:.*Windows-1252", "ignore:.*not used")
@pytest.mark.parametrize(
    "arcs",
    [
        *(ARCS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        gzip.compress(ARCS.encode(), mtime=0),  # The bytes are the id, which must be the same in every worker.
        ARCS.replace("\n", "\r\n"),
        ARCS.replace("\n", "\r"),
        ARCS.replace(",", "\t"),
        ARCS.replace(",", " , "),
        ARCS.replace("\n", ",\n"),
        ARCS.replace("ç", "c\u0327"),
        FRENCH,
        "sep=;\n" + FRENCH.replace("1234", "1.234").replace("4000", "4.000"),
        FRENCH.replace("1234", "1\u202f234").replace("4000", "4 000 €"),
        ARCS.replace("1234.5", '"1,234.5"').replace("4000", '"4,000"'),
        ARCS.replace("1234.5", "1'234.5").replace("4000", "4e3"),
        'Our "network, 2026\n\n,,,\n' + ARCS.replace("\nNA", "\n,,,,\n\n# a remark\nNA"),
        'Capacity (t),TO,Note,Unit Cost,From,fixed-cost\n30,NA,"a,\nb",2,"Besançon" ,1234.5\nINF,007,,.25,NA,4000\n',
    ],
)
def test_same_network_however_it_is_saved(read, arcs):
    network = read(arcs)
    assert network.node_names == ("Besançon", "NA", "007")
    values = [network.fixed_cost.tolist(), network.unit_cost.tolist(), network.capacity.tolist()]
    assert values == [[1234.5, 4000], [2, 0.25], [30, math.inf]]


@pytest.mark.parametrize(("text", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_an_ambiguous_number_needs_the_option(read, text, point, comma):
    demands = f"origin;destination;demand\nNA;007;{text}\n"
    with pytest.raises(InputError, match=r"demands.csv, line 2, demand: .* ambiguous.*--decimal"):
        read(demands=demands)
    assert [read(demands=demands, options={"decimal": mark}).demand[0] for mark in ("point", "comma")] == [point, comma]


def test_another_code_page_needs_the_option(read):
    arcs, demands = (text.replace("Besançon", "Москва").encode("cp1251") for text in (ARCS, DEMANDS))
    with pytest.warns(InputWarning, match="--encoding"):
        assert read(arcs, demands).node_count == 3
    assert read(arcs, demands, {"encoding": "cp1251"}).node_names[0] == "Москва"


@pytest.mark.parametrize(
    ("arcs", "words"),
    [
        (ARCS.replace("1234.5", "1234,5"), "line 2: 6 cells, but the header has 5"),
        (ARCS.replace(",30", ""), "line 2, capacity: the line ends"),
        (ARCS.replace("4000", ""), "line 3, fixed_cost: the cell is empty"),
        (ARCS.replace("4000", "nan"), "'nan' is not a number"),
        (ARCS.replace("4000", "4_000"), "not a number"),
        (ARCS.replace("4000", "inf"), "not a finite number"),
        (ARCS.replace("4000", '"4000'), "line 3: a quote"),
        (ARCS.replace("capacity", "capacty"), "lacks capacity.*Is it 'capacty'"),
        (ARCS.replace("capacity", "capacity,Capacity"), "2 times"),
        (
            ARCS.replace("capacity", "capacity,status").replace("30", "30,maybe").replace("inf", "inf,"),
            "line 2, status",
        ),
        ("", "found no header"),
    ],
)
def test_faults_are_named(read, arcs, words):
    with pytest.raises(InputError, match=f"arcs.csv.*{words}"):
        read(arcs)


@pytest.mark.parametrize(
    ("arcs", "words"),
    [
        (ARCS.replace("30", ""), "unlimited"),
        (ARCS + "na,007,1,1,1", "'NA' and 'na' are taken as one"),
    ],
)
def test_readings_are_noted(read, arcs, words):
    with pytest.warns(InputWarning, match=words):
        read(arcs)


def test_optional_tables(read):
    nodes, costs = (
        "Name,Lat,Lon\nNA,1,2\n007,3,4\nBesançon,-5,6\n",
        "from,to,origin,destination,unit_cost\nNA,007,Besançon,007,9\n",
    )
    network = read(nodes=nodes, unit_costs=costs)
    assert (network.coordinates.tolist(), network.geographic) == ([[2, 1], [4, 3], [6, -5]], True)
    assert network.unit_cost.tolist() == [[2], [9]]
    with pytest.raises(InputError, match="give each a name, since 2 are"):
        read(ARCS + "NA,007,1,1,1")


def test_a_file_that_unpacks_beyond_the_limit(read, monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read(gzip.compress(b"\n" * 2**22))


def workbook(path, capacity):
    book = openpyxl.Workbook()
    arcs, demands = book.create_sheet("Links "), book.create_sheet("DEMANDS")
    for row in (
        ["Plan"],
        [],
        [None, "From", "To", "Fixed cost", "Unit cost", "Capacity"],
        [None, 7, "B", 1.234, "2,5", capacity],
    ):
        arcs.append(row)
    for row in (["origin", "destination", "demand"], ["7", "B", 1]):
        demands.append(row)
    book.save(path)
    return path


@pytest.mark.filterwarnings("ignore:.*not used")
def test_a_workbook_as_typed(tmp_path):
    network = netdesign.read(workbook(tmp_path / "plan.xlsx", 3))
    assert (network.node_names, network.fixed_cost[0], network.unit_cost[0]) == (("7", "B"), 1.234, 2.5)


@pytest.mark.parametrize(
    ("cell", "words"), [("=1+1", "formula"), ("#N/A", "error"), (datetime.date(2026, 1, 2), "date")]
)
def test_a_cell_without_a_value_is_not_taken_as_empty(tmp_path, cell, words):
    with pytest.raises(InputError, match=f"row 4, capacity: .*{words}"):
        netdesign.read(workbook(tmp_path / "plan.xlsx", cell))


def test_a_stray_byte_in_a_file_in_utf_8_does_not_split_a_node(read):
    with pytest.warns(InputWarning, match="not UTF-8, so read as Windows-1252"):
        network = read((ARCS + "Besançon,007,1,1,1\n").encode() + "NA,Nîmes,1,1,1\n".encode("cp1252"))
    assert network.node_count == 4 and network.origin[0] == network.tail[0] == network.tail[2]
