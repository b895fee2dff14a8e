"""The times of a timetable, as people write them."""

from datetime import datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pytest

import netdesign
from tests.helpers import CASES, read_case

pytestmark = pytest.mark.filterwarnings("ignore::netdesign.InputWarning")


@pytest.fixture
def read(tmp_path):
    def read_windows(*windows, departures="", heading="time", **readings):
        (tmp_path / "arcs.csv").write_text(
            f'from,to,{heading},module_capacity,module_cost,departures\nA,B,2,9,9,"{departures}"\n'
        )
        (tmp_path / "demands.csv").write_text(
            "origin,destination,demand,ready,due\n" + "".join(f"A,B,1,{own}\n" for own in windows)
        )
        return netdesign.read(tmp_path, readings={f"demands.{key}": own for key, own in readings.items()})

    return read_windows


@pytest.mark.parametrize(
    ("windows", "ready", "due", "zero"),
    [
        (["1.5,9", ",7", "3,"], [1.5, np.nan, 3], [9, 7, np.inf], ""),
        (["0:30,7:00", "23:00,0:15"], [24.5, 23], [31, 24.25], "00:00"),
        (["8:00,8:00", "9:00,24:00"], [8, 9], [32, 24], "00:00"),
        (["7:30 PM,7 am", "19h30,12:00 a.m.", "19:30:00,7:00 Uhr"], [19.5] * 3, [31, 24, 31], "00:00"),
        (["19:00,7:00", ",6:00"], [19, np.nan], [31, 30], "00:00"),
        (["2027-01-04 19:00,2027-01-06T07:00"], [19], [55], "2027-01-04"),
        (["04.01.2027 19:00,05.01.2027 07:00"], [19], [31], "2027-01-04"),
        (["1/13/2027 7:00 PM,1/14/2027 7:00 AM"], [19], [31], "2027-01-13"),
        (["2027-01-04T19:00+01:00,2027-01-05T07:00+00:00"], [18], [31], "2027-01-04"),
    ],
)
def test_windows(read, windows, ready, due, zero):
    network = read(*windows)
    assert np.array_equal([network.ready, network.due], [ready, due], equal_nan=True) and network.time_zero == zero


@pytest.mark.parametrize("text", ["21:00; 2:00", "2:00;21:00;", "21:00, 2:00", "21:00 2:00", "9 pm; 2 am"])
def test_departures(read, text):
    assert read("19:00,7:00", departures=text).fixed_departures[0] == ((2, 21), True)


@pytest.mark.parametrize(
    ("windows", "more", "words"),
    [
        (["19:00,31"], {}, "demands.csv, line 2, due: this is a number, but other times"),
        (["19:00,7:00"], {"departures": "21; 23"}, "arcs.csv, line 2, departures: this is a number"),
        (["19:00,55:00"], {}, "line 2, due: a clock time ends at 24:00"),
        (["Monday 19:00,7:00"], {}, "line 2, ready: 'Monday 19:00' is no number"),
        (["9,8"], {}, "line 2, due: it is before the demand is ready"),
        (["01/02/2027 19:00,02/02/2027 07:00"], {}, "demands.dates"),
        (["2027-01-04,2027-01-05"], {}, "the dates in due have no times"),
        (["19:00,7:00"], {"heading": "time (min)"}, "different units"),
        (["0.791666666667,0.958333333333"], {}, "fractions of a day"),
        ([","], {"departures": "21:00"}, "they bind nothing"),
    ],
)
def test_a_refusal_or_a_doubt(read, windows, more, words):
    with pytest.raises(netdesign.InputError, match=words):
        read(*windows, **more)


def test_the_doubts_have_answers(read):
    assert read("01/02/2027 19:00,02/02/2027 07:00", dates="day").due[0] == 31
    assert read("2027-01-04,2027-01-05", due="end").due[0] == 48


@pytest.mark.parametrize("window", [(time(19), time(7)), (datetime(2027, 1, 4, 19), datetime(2027, 1, 5, 7))])
def test_a_workbook_s_and_a_frame_s_own_times(tmp_path, window):
    tables = {
        "arcs": [["from", "to", "time", "module_capacity", "module_cost", "departures"], ["A", "B", 2, 9, 9, time(21)]],
        "demands": [["origin", "destination", "demand", "ready", "due"], ["A", "B", 1, *window]],
    }
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "night.xlsx")
    frames = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in tables.items()}
    for network in (netdesign.read(tmp_path / "night.xlsx"), netdesign.from_frames(**frames)):
        assert (network.ready[0], network.due[0], network.fixed_departures[0].times) == (19, 31, (21,))


@pytest.mark.parametrize("target", ["copy", "copy.xlsx"])
def test_times_are_written_as_they_were_read(read, tmp_path, target):
    (tmp_path / "out").mkdir()
    dated = read("2027-01-04 19:00,2027-01-06 07:00", departures="2027-01-05 01:30")
    for network in (read_case("fixed-departures"), dated):
        netdesign.write(network, tmp_path / "out" / target)
        again = netdesign.read(tmp_path / "out" / target)
        assert (again.checksum, again.time_zero) == (network.checksum, network.time_zero)


def test_other_departures_are_another_network():
    assert read_case("fixed-departures").checksum != netdesign.read(CASES / "overnight").checksum


def test_a_timed_benchmark_file(tmp_path):
    text = "NODES,2\n1,1,-,-\n2,2,-,-\nARCS,1\n0,1,2,6,905,638,16.0,16,16.0\n"
    text += "COMMODITIES,1\n0,1,2,58,19,42.0,19,42.0\nhorizon=9\n"
    (path := tmp_path / "mine.txt").write_text(text)
    network = netdesign.read(path)
    assert (network.variant, network.modules[0][1:3], network.time[0], network.due[0]) == (
        "unsplittable",
        (638, 905),
        16,
        42,
    )
    path.write_text(text.replace("905", "x"))
    with pytest.raises(netdesign.InputError, match="line 5"):
        netdesign.read(path)
