"""The verifier catches each way in which a timetable cannot be run."""

from dataclasses import replace

import pytest

from netdesign import Departure, Design, Module, Purchase, Route, Variant
from netdesign.network.verifier import verify_design
from tests.helpers import network_of

NETWORK = network_of(
    [(0, 1, 0, 0, 0), (2, 1, 0, 0, 0)],
    [(0, 2, 6), (1, 2, 4)],
    modules=[Module(0, 10, 100), Module(1, 10, 100)],
    two_way=[0, 1],
    time=[2, 3],
    handling_time=[0, 1, 0],
    ready=[1, 0],
    due=[7, 8],
)
THROUGH, LOCAL = Route(0, (0, 1), 6, times=(1, 4)), Route(1, (1,), 4, times=(4,))
FIRST, SECOND = Departure(0, 1, 0, 1), Departure(1, 4, 0, 1, True)
DESIGN = Design((0, 1), (THROUGH, LOCAL), (Purchase(0, 0, 1), Purchase(1, 0, 1)), departures=(FIRST, SECOND))
EARLY = {"routes": (THROUGH, LOCAL._replace(times=(2,)))}


def violations(design, terms, variant=Variant.SPLITTABLE):
    return " ".join(verify_design(replace(NETWORK, **terms), variant, replace(DESIGN, **design)).violations)


@pytest.mark.parametrize(
    ("design", "terms"),
    [
        ({}, {}),
        ({}, {"departures": [["1:00"], [4, 9]], "max_time": [6, 3]}),
        (EARLY, {"capacity": [0, 4], "departures": [[], [4]]}),
        ({"departures": (FIRST, SECOND, Departure(1, 99, 0, 1))}, {}),
    ],
)
def test_a_timetable_that_can_be_run(design, terms):
    assert violations(design, terms) == ""


@pytest.mark.parametrize(
    ("design", "terms", "words"),
    [
        ({}, {"ready": [1.5, 0]}, "takes arc 0 at 1, but is not ready for it before 1.5"),
        ({}, {"handling_time": [0, 1.1, 0]}, "takes arc 1 at 4, but is not ready for it before 4.1"),
        ({}, {"due": [6.99, 8]}, "arrives at 7, but is due at 6.99"),
        ({}, {"max_time": [5.5, 9], "handling_time": [0, 0, 0]}, "is under way for 6, over its max_time 5.5"),
        ({}, {"departures": [[], [3, 5]]}, "which is not among its departures"),
        ({}, {"departures": [["13:00"], []]}, "which is not among its departures"),
        (EARLY, {}, "carries 4 without a vehicle, most of it at 2"),
        (EARLY, {"capacity": [0, 3]}, "without a vehicle"),
        (EARLY | {"departures": (FIRST, SECOND, SECOND._replace(time=2))}, {}, "2 departures of module 0"),
        ({"departures": (FIRST, SECOND._replace(backwards=False))}, {}, "carries 10 without a vehicle"),
        ({"departures": (FIRST._replace(count=0.6), SECOND)}, {}, "not a whole number"),
        ({"departures": (FIRST._replace(backwards=True), SECOND)}, {}, "no such direction"),
        ({"routes": (THROUGH._replace(times=()), LOCAL)}, {}, "must have a finite time for each of its arcs"),
    ],
)
def test_a_breach(design, terms, words):
    assert words in violations(design, terms)


def test_a_demand_on_one_path_stays_together():
    halves = {"routes": (THROUGH, LOCAL._replace(flow=2), LOCAL._replace(flow=2, times=(5,)))}
    assert violations(halves, {"capacity": [0, 2]}) == ""
    assert "is split over 2 paths" in violations(halves, {"capacity": [0, 2]}, Variant.UNSPLITTABLE)
