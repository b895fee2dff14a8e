"""A timetable in the commands."""

from dataclasses import replace
from functools import cache

import pytest

import netdesign
from netdesign.formats.results.timetable_tables import latest_times
from tests.helpers import CASES, ROOT, command, read_case, solve_here

NIGHT = CASES / "fixed-departures"


@cache
def solved():
    return solve_here(read_case("fixed-departures"), "unsplittable", iterations=8, proof=0, slots=0)


@pytest.fixture
def plan(tmp_path):
    netdesign.write_result(solved(), tmp_path / "plan.json")
    return tmp_path / "plan.json"


def test_a_stored_timetable_opens_whole_and_is_a_start(plan):
    assert netdesign.read_result(plan).design == solved().design
    assert command("verify", NIGHT, plan).code == 0
    started = netdesign.solve(
        read_case("fixed-departures"), start=solved(), iterations=1, parameters={"departures": 0, "proof": 0}
    )
    assert (started.objective, started.found_by) == (solved().objective, "start")


def test_the_export_has_each_departure_and_each_leg():
    tables = netdesign.to_frames(read_case("fixed-departures"), solved())
    departures, legs = tables["departures"], tables["itineraries"]
    assert departures["vehicles"].sum() == sum(own.count for own in solved().modules)
    assert (
        departures.groupby(["arc", "leaves"])["load"].sum().to_dict()
        == legs.groupby(["arc", "leaves"])["flow"].sum().to_dict()
    )
    assert set(departures[(departures["from"] == "Bordeaux") & (departures["to"] == "Paris")]["leaves"]) <= {
        "20:00",
        "00:00 +1",
    }


def test_every_departure_can_use_its_slack_and_no_more():
    network, result = read_case("fixed-departures"), solved()
    latest = {trip[:2]: time for trip, time in latest_times(network, result.design).items()}

    def is_runnable(moved):
        routes = [
            own._replace(times=tuple(map(moved.get, zip(own.times, own.arcs, strict=True)))) for own in result.routes
        ]
        departures = [own._replace(time=moved[own.time, own.arc]) for own in result.departures]
        return netdesign.verify(
            network, replace(result, design=replace(result.design, routes=routes, departures=departures))
        ).ok

    assert is_runnable(latest) and any(time > trip[0] for trip, time in latest.items())
    assert not any(is_runnable(latest | {trip: time + 0.01}) for trip, time in latest.items())


@pytest.mark.parametrize("arguments", [("solve", NIGHT, "--keep"), ("solve", NIGHT, "--extend"), ("stress", NIGHT)])
def test_what_takes_no_timetable_says_so(plan, arguments):
    done = command(*arguments, plan)
    assert done.code == 2 and "timetable" in done.err


def test_a_timetable_has_no_model_file_and_no_published_method(tmp_path):
    assert "timetable" in command("export", NIGHT, "--output", tmp_path / "model.mps").err
    assert "cannot honour ready, due" in command("solve", NIGHT, "--method", "capacity-scaling").err


def test_one_way_lanes_balance_with_empty_runs(tmp_path):
    rates = "--nearest 2 --one-way --speed 90 --module-capacity 33 --module-cost-per-km 1"
    done = command("lanes", ROOT / "instances/recipes/parcels.xlsx", *rates.split(), "--output", tmp_path / "night")
    network = netdesign.read(tmp_path / "night")
    assert "one-way lanes" in done.out and not network.two_way.any()
    assert set(zip(network.tail, network.head, strict=True)) == set(zip(network.head, network.tail, strict=True))
    result = solve_here(network, "balanced", iterations=3, proof=0)
    tables = netdesign.to_frames(network, result)
    runs = sum(tables[name]["vehicles"].sum() for name in ("departures", "empty_runs") if name in tables)
    assert runs == sum(own.count for own in result.modules)
