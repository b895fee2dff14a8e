"""Periods, stock and tariffs, as planners write them."""

import numpy as np
import pytest

import netdesign
from tests.helpers import CASES, read_case

pytestmark = pytest.mark.filterwarnings("ignore::netdesign.InputWarning")
ARCS = "from,to,fixed_cost,capacity,unit_cost\nA,B,10,50,1\n"
DEMANDS = "origin,destination,demand,period\nA,B,4,2027\nA,B,6,2028\n"


@pytest.fixture
def read(tmp_path):
    def read_tables(readings=None, **tables):
        for name, text in ({"arcs": ARCS, "demands": DEMANDS} | tables).items():
            (tmp_path / f"{name}.csv").write_text(text)
        return netdesign.read(tmp_path, readings=readings or {})

    return read_tables


def demands_in(*periods):
    return "origin,destination,demand,period\n" + "".join(f"A,B,1,{name}\n" for name in periods)


@pytest.mark.parametrize(
    ("listed", "order"),
    [
        ("10 9 1", "1 9 10"),
        ("2028-01 2027-12", "2027-12 2028-01"),
        ("01.02.2028 13.01.2028", "13.01.2028 01.02.2028"),
        ("Feb-2027 Jan-2027", "Jan-2027 Feb-2027"),
        ("winter spring autumn", "winter spring autumn"),
    ],
)
def test_numbers_and_dates_are_sorted_and_other_names_are_not(read, listed, order):
    assert [own.name for own in read(demands=demands_in(*listed.split())).periods] == order.split()


def test_dates_that_allow_two_orders_are_a_doubt(read):
    demands = demands_in("01/02/2027", "02/01/2027")
    with pytest.raises(netdesign.InputError, match="can be read in two ways"):
        read(demands=demands)
    assert read({"periods.dates": "day"}, demands=demands).periods[0].name == "02/01/2027"


def test_a_column_for_each_period_is_the_same_as_a_row_for_each(read):
    assert read().checksum == read(demands="origin,destination,2027,2028\nA,B,4,6\n").checksum


def test_a_demand_without_a_period_is_in_every_period(read):
    network = read(demands=DEMANDS + "A,B,100,\n")
    assert [own.demand.sum() for own in network.period_networks] == [104, 106]


def test_a_row_with_a_period_overrides_cell_by_cell(read):
    arcs = "from,to,fixed_cost,capacity,unit_cost,period\nA,B,,,3,2028\nA,B,10,50,1,\nB,A,5,9,2,2028\n"
    first, second = read(arcs=arcs).period_networks
    assert (first.unit_cost[0], second.unit_cost[0], second.fixed_cost[0], second.capacity[0]) == (1, 3, 10, 50)
    assert (first.status.tolist(), second.status.tolist()) == ([0, 2], [0, 0])


def test_a_limit_holds_in_each_period_or_over_all(read):
    network = read(limits="measure,max,period\nfixed_cost,30,\nfixed_cost,12,2028\nfixed_cost,40,All\n")
    assert [own.limits[0].max for own in network.period_networks] == [30, 12]
    assert network.total_limits[0].max == 40


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"periods": "name\n2027\n"}, "demands.csv, line 3, period: .*2028.* is not in the table periods"),
        ({"periods": "name\n2027\n2028\n2027\n"}, "periods.csv, line 4"),
        ({"periods": "name,weight\n2027,1\n2028,-1\n"}, "periods.csv, line 3, weight"),
        ({"arcs": "from,to,unit_cost,period\nA,B,1,\nA,B,2,2082\n"}, "arcs.csv, line 3, period"),
        ({"arcs": "from,to,unit_cost,period\nA,B,1,2027\nA,B,2,2027\n"}, "line 2 is the same thing in this period"),
        ({"arcs": "from,to,unit_cost,timing,period\nA,B,1,stays,\nA,B,2,once,2028\n"}, "cannot differ"),
        ({"arcs": "from,to,unit_cost,timing\nA,B,1,often\n"}, "arcs.csv, line 2, timing"),
        ({"rates": "from,to,min_quantity,unit_cost\nB,A,0,1\n"}, "rates.csv, line 2"),
        ({"demands": demands_in(*range(401))}, "400"),
    ],
)
def test_a_refusal_names_the_place(read, tables, words):
    with pytest.raises(netdesign.InputError, match=words):
        read(**tables)


def test_stock_that_nothing_can_use_is_a_doubt(read):
    with pytest.raises(netdesign.InputError, match=r"nodes\.stock"):
        read(nodes="name,holding_cost\nA,1\nB,\n")


@pytest.mark.parametrize("target", ["copy", "copy.xlsx"])
@pytest.mark.parametrize("name", ["five-years", "phased-backbone", "seasonal-stock", "minimums", "rate-breaks"])
def test_a_case_is_written_and_read_again(tmp_path, name, target):
    netdesign.write(read_case(name), tmp_path / target)
    assert netdesign.read(tmp_path / target).checksum == read_case(name).checksum


@pytest.mark.parametrize("target", ["copy.dow", "copy.txt"])
def test_a_format_without_periods_refuses_them(read, tmp_path, target):
    with pytest.raises(netdesign.InputError, match="period"):
        netdesign.write(read(), tmp_path / target)


def test_each_new_column_changes_the_checksum(read):
    columns = {"opening_cost": 5, "closing_cost": 5, "timing": "stays", "min_flow": 2}
    tables = [f"from,to,capacity,fixed_cost,{name}\nA,B,50,9,{value}\n" for name, value in columns.items()]
    checksums = {read(arcs=arcs).checksum for arcs in (*tables, "from,to,capacity,fixed_cost\nA,B,50,9\n")}
    assert len(checksums) == 5


def test_a_site_that_is_closed_for_one_year():
    network = netdesign.read(CASES / "five-years")
    site = network.node_names.index("D3")
    assert [own.hub_status[site] for own in network.period_networks] == [2, 0, 0, 0, 0]
    assert np.unique([own.hub_cost[site] for own in network.period_networks]).tolist() == [220]
