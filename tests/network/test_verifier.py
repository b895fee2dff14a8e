from dataclasses import replace

import numpy as np
import pytest

from netdesign import Design, InputError, Result, Route, Variant, verify
from tests.helpers import network_of

NETWORK = network_of([(0, 1, 10, 1, 6), (1, 2, 20, 1, 6), (0, 2, 40, 3, 4), (2, 0, 5, 1, 9)], [(0, 2, 6)])
WHOLE = Route(0, (0, 1), 6.0)
HALVES = (Route(0, (0, 1), 3.0), Route(0, (2,), 3.0))


def result_of(open_arcs=(0, 1), routes=(WHOLE,), variant="splittable", **more):
    fields = {"method": "test", "status": "feasible", "objective": 42.0} | more
    return Result(variant=Variant(variant), design=Design(open_arcs, routes), **fields)


def test_adds_up_the_costs():
    verdict = verify(NETWORK, result_of())
    assert (verdict.ok, verdict.fixed_cost, verdict.flow_cost) == (True, 30, 12)


def test_an_open_arc_may_be_empty_for_the_balance():
    assert verify(NETWORK, result_of((0, 1, 3), variant="balanced", objective=47.0)).ok


@pytest.mark.parametrize(
    ("result", "words"),
    [
        (result_of(open_arcs=(0,)), "is not open"),
        (result_of(open_arcs=(0, 1, 1)), "listed 2 times"),
        (result_of(open_arcs=(0, 1, -1)), "does not exist"),
        (result_of(routes=(Route(0, (0, 9), 6.0),)), "arc 9 does not exist"),
        (result_of(routes=(Route(1, (0, 1), 6.0),)), "commodity 1 does not exist"),
        (result_of(routes=(Route(0, (0,), 6.0),)), "not a path"),
        (result_of(routes=(Route(0, (), 6.0),)), "not a path"),
        (result_of((0, 1, 2), (Route(0, (0, 2), 6.0),)), "not a path"),
        (result_of(routes=(WHOLE._replace(flow=5.99),)), "its demand is 6"),
        (result_of(routes=()), "its demand is 6"),
        (result_of(routes=(WHOLE._replace(flow=7.0), WHOLE._replace(flow=-1.0))), "negative"),
        (result_of(routes=(WHOLE._replace(flow=np.nan),)), "not finite"),
        (result_of((2,), (Route(0, (2,), 6.0),)), "over its capacity 4"),
        (result_of((0, 1, 2), HALVES, "unsplittable"), "split over 2 paths"),
        (result_of(variant="balanced"), "not balanced"),
        (result_of(objective=41.0), "costs 42"),
        (result_of(lower_bound=43.0), "above the design's cost"),
        (result_of(status="optimal", lower_bound=41.0), "does not prove it"),
        (result_of(status="infeasible"), "holds a design"),
        (result_of(objective=1.0, checksum="other"), "another network"),
        (Result(variant=Variant.SPLITTABLE, method="test", status="unknown"), "no design"),
    ],
)
def test_rejects_each_kind_of_broken_design(result, words):
    assert words in "\n".join(verify(NETWORK, result).violations)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"status": [0, 0, 1, 0]}, "must be kept"),
        ({"status": [2, 0, 0, 0]}, "ruled out"),
        ({"unit_cost": [[np.inf], [1], [3], [1]]}, "barred"),
    ],
)
def test_rejects_what_the_network_rules_out(change, words):
    assert words in "\n".join(verify(replace(NETWORK, **change), result_of()).violations)


def test_tolerances_do_not_hide_a_tiny_overload():
    tiny = replace(NETWORK, capacity=NETWORK.capacity * 0.99e-9, demand=[6e-9])
    assert "over its capacity" in verify(tiny, result_of(routes=(WHOLE._replace(flow=6e-9),))).violations[0]


@pytest.mark.parametrize("change", [{"demand": [-1]}, {"head": [0, 1, 2, 3]}, {"capacity": [1]}, {"demand": [np.nan]}])
def test_a_network_checks_its_arrays(change):
    with pytest.raises(InputError, match=next(iter(change))):
        replace(NETWORK, **change)
