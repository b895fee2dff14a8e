"""Timetables, against a MIP over every path and every whole hour."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import netdesign
from netdesign import Limit, Module
from netdesign.bounds.slots.relaxation import SlotRelaxation
from netdesign.core.slots import coarsest_cuts, slot_graph
from netdesign.heuristics.departures.step import first_timetables
from netdesign.study.instances.download import fetch
from tests.helpers import context_of, network_of, read_case, solve_here
from tests.timed_mip import random_timetable, timetable_optimum

SEEDS = [pytest.param(seed, marks=[pytest.mark.full] if seed >= 12 else []) for seed in range(80)]
LINE = network_of(
    [(0, 1, 0, 0, 0), (1, 2, 0, 0, 0)],
    [(0, 2, 3), (1, 2, 3)],
    node_names=["A", "B", "C"],
    modules=[Module(0, 10, 100), Module(1, 10, 100)],
    time=[2, 3],
)
"""Both demands share the second lane if the one from B can wait."""


@cache
def optimum_of(seed):
    return timetable_optimum(*random_timetable(seed))


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_timetable_is_proved(seed, method):
    result = solve_here(*random_timetable(seed), method)
    if optimum_of(seed) is None:
        assert result.status == "infeasible" and result.reason
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum_of(seed), rel=1e-5))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_on_slots_passes_the_optimum(seed):
    result = solve_here(*random_timetable(seed), iterations=10, proof=0)
    if (optimum := optimum_of(seed)) is None:
        assert result.design is None
    else:
        assert 0 < result.lower_bound <= optimum * (1 + 1e-6) <= result.objective * (1 + 2e-6)


@pytest.mark.parametrize(
    ("name", "variant", "optimum"), [("overnight", "unsplittable", 3750), ("overnight-hubs", "splittable", 4637)]
)
def test_the_search_alone_finds_the_optimum(name, variant, optimum):
    result = solve_here(read_case(name), variant, iterations=12, proof=0, slots=0)
    assert (result.objective, result.found_by) == (pytest.approx(optimum), "departures")


@pytest.mark.parametrize(
    ("name", "variant", "optimum"), [("round-trips", "unsplittable", 2175), ("empty-runs", "balanced", 4427)]
)
def test_finer_slots_raise_the_bound_with_vehicles_that_come_back(name, variant, optimum):
    problem = context_of(read_case(name), variant).problem
    relaxation = SlotRelaxation(problem, cuts := coarsest_cuts(problem), slot_graph(problem, cuts))
    bounds = []
    for _ in range(6):
        relaxation.ascend(optimum / problem.cost_unit, 3000)
        bounds.append(relaxation.bound * problem.cost_unit)
        relaxation = relaxation.refined(1e5) or relaxation
    assert max(bounds[0], 0.8 * optimum) < bounds[-1] <= optimum


@pytest.mark.parametrize(
    ("terms", "cost"),
    [
        ({"ready": [0, 0], "due": [5, 5]}, 200),
        ({"ready": [0, 0], "due": [5, 4.999]}, 300),
        ({"ready": [0.1, 0], "due": [0.6, 0.6], "time": [0.2, 0.3]}, 200),
        ({"ready": [1.7e9, 1.7e9], "due": [1.7e9 + 5, 1.7e9 + 5]}, 200),
        ({"ready": [0, 0], "due": [6, 5], "handling_time": [0, 1, 0]}, 300),
        ({"due": [9, 4]}, 200),
        ({"ready": [0, 50]}, 200),
        ({"ready": [0, 50], "max_time": [5, 3]}, 200),
        ({"ready": [0, 50], "departures": [[1], []], "max_time": [20, 3]}, 300),
        ({"ready": [20, 20], "departures": [["21:00"], ["22:00"]], "due": [49, 49]}, 200),
        ({"ready": [20, 20], "departures": [["21:00"], ["22:00"]], "due": [49, 48]}, 300),
    ],
)
def test_who_can_wait(terms, cost):
    result = solve_here(replace(LINE, **terms))
    assert (result.status, result.objective) == ("optimal", cost)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"due": [23.5, 30]}, "A -> C, ready at 19:00, arrives at 00:00 +1 at the earliest, but is due at 23:30"),
        (
            {"due": [30, 30], "departures": [[], ["20:00"]]},
            "arrives at 23:00 +1 at the earliest, but is due at 06:00 +1",
        ),
        ({"departures": [[], [20]]}, "A -> C, ready at 19:00, misses the last of the departures"),
        ({"due": [24, 22], "modules": [Module(0, 10, 1), Module(1, 10, 1, 1)]}, "each demand could be on time alone"),
    ],
)
def test_no_timetable(terms, words):
    assert words in solve_here(replace(LINE, ready=[19, 19], time_zero="00:00", **terms)).reason


def test_the_search_prices_a_limit_that_binds():
    network = read_case("overnight")
    hops = replace(network, amounts={"unit_legs": np.ones(network.arc_count)}, limits=[Limit("legs")])
    free = solve_here(hops, iterations=10, proof=0, slots=0)
    limited = replace(hops, limits=[Limit("legs", 0.85 * free.measures["legs"])])
    context = context_of(limited)
    plan = next(filter(None, first_timetables(context, 8)))
    assert context.incumbent.offer(plan) and plan.cost * context.problem.cost_unit > free.objective


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"periods": ["a", "b"]}, "does not go with periods"),
        ({"survive": "links"}, "does not go with survive"),
        ({"protection": [1, 0]}, "does not go with protection"),
        ({"min_flow": [1, 0]}, "does not go with min_flow"),
        ({"two_way": [2, 0]}, "must be yes or no, not shared"),
        ({"departures": [["noon"], []]}, "all numbers or all clock times"),
    ],
)
def test_what_a_timetable_cannot_do_is_refused_by_name(terms, words):
    with pytest.raises(netdesign.InputError, match=words):
        replace(LINE, ready=[0, 0], **terms)


@pytest.mark.parametrize(("max_time", "is_runnable"), [([5, 5, 5], False), ([9, 9, 9], True)])
def test_a_plan_without_times_is_timed_afterwards(max_time, is_runnable):
    """Round a ring, each demand changes to the next vehicle, which with one demand less would work."""
    ring = [(node, (node + 1) % 3, 0, 0, 0) for node in range(3)]
    demands = [(node, (node + 2) % 3, 3 * (node < 2 or not is_runnable)) for node in range(3)]
    network = network_of(
        ring, demands, modules=[Module(arc, 10, 100) for arc in range(3)], time=[2, 2, 2], max_time=max_time
    )
    (note,) = netdesign.solve(network).notes
    assert ("may not be runnable" not in note) == ("can be timed" in note) == is_runnable


@pytest.mark.full
def test_a_public_instance_comes_within_a_percent_of_its_known_optimum(mirror, tmp_path, monkeypatch):
    monkeypatch.setenv("NETDESIGN_MIRROR", str(mirror))
    network = netdesign.read(fetch("c37_.1111_.25_1", tmp_path))
    result = solve_here(network, network.variant, iterations=300, gap=1, proof=0)
    assert 0.99 * result.objective <= result.lower_bound <= 194_301 <= result.objective
