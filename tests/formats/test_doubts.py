"""Inputs that can be meant in two ways. Each is refused, and the reading that is pasted back gives its right value."""

import csv
import json
import shlex
import shutil

import pytest

from tests.helpers import FAULTS, ROOT, command

MISREAD = ROOT / "tests/misread"
TRUCKS = "--column 'arcs.module_capacity=Truck capacity t' --column 'arcs.module_cost=Truck cost'"
TIMES = "--column 'arcs.time=Transit days' --column 'demands.max_time=Deadline hours'"
ASKED = [
    ("supply-without-product", "", {"=every": 90, "=none": 470}),
    ("measure-units", "", {"unit_co2=0.001": 90, "max=1000": 90, "agree": 140}),
    ("supply-units", "", {"capacity=1000": 90}),
    ("half-distance-table", "", {"=yes": 15, "=no": 42}),
    ("sites-and-customers-numbered-alike", "", {"=apart": 16, "=same": 7}),
    ("sizes-by-site", "", {"node=site": 90}),
    ("supply-heading", "", {"capacity=supply": None, "unused": 90}),
    ("limit-heading", "", {"max=limit": 140}),
    ("bare-measure-column", "", {"unit_co2=co2": 130}),
    ("filtered-rows.xlsx", "--reading demands.year=unused", {"=count": 372, "=skip": 216}),
    ("days-against-max-hours", "", {"max_time=0.04": 100, "time=24": 100, "agree": 20}),
    ("units-in-number-format/network.xlsx", "", {"time=24": 100}),
    ("units-in-mapped-headings", TIMES, {"time=24": 100}),
    ("duration-formatted-as-number/network.xlsx", "", {"time=24": 100}),
    ("kg-against-tonnes", f"{TRUCKS} --column 'demands.demand=Weight kg'", {"demand=0.001": 1000}),
    ("decimal-option-overruled", "--decimal comma", {"=point": 643.625}),
    ("coordinates-settle-costs", "", {"=comma": 12_530, "=point": 42.5}),
    ("bidirectional-column", "", {"two_way=": 10, "unused": 110}),
    ("trucks-change-type", "--variant balanced", {"fleet=name": 2000, "fleet=any": 1200}),
]
TOLD = [
    ("risk-separators", "--survive risks", 110),
    ("risk-spellings", "--survive risks", 110),
    ("risk-placeholder", "--survive risks", 10),
    ("two-way-twice-survive", "--survive links", 110),
    ("limit-option-case", "--limit CO2=0", 140),
    ("tntp-empty-field", "--value arcs.fixed_cost=0 --column arcs.unit_cost=length", 15),
]


def case_of(name):
    return MISREAD / name if (MISREAD / name).exists() else FAULTS / name


def reading_in(done, words):
    """The first options on offer that hold these words."""
    assert done.code == 2
    return shlex.split(next(line for line in done.err.splitlines() if line.startswith("  --") and words in line))


def cost_of(tmp_path, path, *options):
    done = command("solve", path, *options, "--method", "mip", "--threads", 1, "--output", tmp_path / "result.json")
    assert done.code in (0, 3), done.err
    return json.loads((tmp_path / "result.json").read_text())["objective"]


@pytest.mark.parametrize(("name", "options", "costs"), ASKED, ids=[own[0] for own in ASKED])
def test_each_reading_gives_its_cost(name, options, costs, tmp_path):
    given = case_of(name), *shlex.split(options)
    refusal = command("solve", *given)
    for words, cost in costs.items():
        assert cost_of(tmp_path, *given, *reading_in(refusal, words)) == pytest.approx(cost)


@pytest.mark.parametrize(("name", "options", "cost"), TOLD, ids=[own[0] for own in TOLD])
def test_one_reading_makes_sense(name, options, cost, tmp_path):
    assert cost_of(tmp_path, case_of(name), *shlex.split(options)) == pytest.approx(cost)


def test_the_lines_for_the_file_do_as_the_option_does(tmp_path):
    shutil.copytree(MISREAD / "measure-units", case := tmp_path / "case")
    lines = [line for line in command("info", case).err.splitlines() if line.startswith("    ")]
    (case / "netdesign.toml").write_text("\n".join(lines[:2]))
    assert cost_of(tmp_path, case) == pytest.approx(90)


@pytest.mark.parametrize(
    ("name", "words", "false"),
    [
        ("weight-and-volume", "--column demands.demand=weight", "Traceback"),
        ("transit-time-columns", "--column 'demands.max_time=Max transit time'", "Traceback"),
        ("gmns-zone-message", "the zone 7 has the nodes 2, 3", "no arc touches"),
        ("product-without-supply", "no supply has 'bottle'", "each demand has an origin"),
    ],
)
def test_the_refusal_tells_the_cause_and_nothing_false(name, words, false):
    done = command("solve", case_of(name))
    assert done.code == 2 and words in done.err and false not in done.err


def lanes(name, tmp_path, *options):
    return command("lanes", FAULTS / name, "--all", "--unit-cost-per-km", 1, *options, "--output", tmp_path / "new.csv")


def first_lane(tmp_path):
    return next(csv.DictReader((tmp_path / "new.csv").read_text().splitlines()))


@pytest.mark.parametrize(
    ("name", "words"), [("one-site-swapped", "swap"), ("degrees-in-x-y", "longitude"), ("metres-in-x-y", "0.001")]
)
def test_bremen_is_202_km_from_kassel(name, words, tmp_path):
    assert lanes(name, tmp_path, *reading_in(lanes(name, tmp_path), words)).code == 0
    assert float(first_lane(tmp_path)["distance"]) == pytest.approx(202, rel=2e-3)


def test_a_site_in_the_atlantic_is_refused(tmp_path):
    done = lanes("null-island", tmp_path)
    assert done.code == 2 and "longitude 0 and latitude 0" in done.err


@pytest.mark.parametrize(("words", "terms"), [("=limit", ("0", "3")), ("=free", ("100", None))])
def test_a_capacity_beside_trucks_limits_them_or_is_free(words, terms, tmp_path):
    given = (
        "lanes-capacity-with-trucks",
        tmp_path,
        "--module-capacity",
        33,
        "--module-cost-per-km",
        1,
        "--capacity",
        100,
    )
    assert lanes(*given, *reading_in(lanes(*given), words)).code == 0
    assert (first_lane(tmp_path)["capacity"], first_lane(tmp_path).get("max_modules")) == terms
