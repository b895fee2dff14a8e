"""The verifier catches a breach of each rule. A sends 10 to C: directly (link 2), by B (0 and 1), or by D (3 and 4)."""

from dataclasses import replace

import pytest

from netdesign import Design, Route, Unserved, Variant
from netdesign.network.verifier import verify_design
from tests.helpers import network_of

ARCS = [(0, 1, 1, 1, 20), (1, 2, 1, 1, 20), (0, 2, 1, 5, 20), (0, 3, 1, 1, 10), (3, 2, 1, 1, 10)]
NETWORK = network_of(ARCS, [(0, 2, 10)], node_names="ABCD", time=[2, 2, 3, 1, 1])
BY_B, DIRECT, BY_D, ALL = (0, 1), (2,), (3, 4), (0, 1, 2, 3, 4)
INF = float("inf")
SEASONS = {"scenarios": {"dry": 0.75, "wet": 0.25}}


def route(arcs, flow=10, state="", scenario=""):
    return Route(0, arcs, flow, state, scenario)


def verdict(rules, routes, variant="splittable", **more):
    return verify_design(replace(NETWORK, **rules), Variant(variant), Design(ALL, tuple(routes), **more))


@pytest.mark.parametrize(
    ("rules", "routes", "more", "cost"),
    [
        ({"hub_cost": [9, 7, 9, 9], "handling_cost": [9, 2, 9, 9]}, [route(BY_B)], {"open_hubs": (1,)}, 5 + 7 + 40),
        ({"hub_capacity": [0, 10, 0, 0], "hub_status": [2, 0, 2, 2]}, [route(BY_B)], {}, 25),
        (
            {"max_hops": [1], "failure_max_hops": [2], "protection": ["1+1"]},
            [route(DIRECT), route(BY_B, state="backup")],
            {},
            55,
        ),
        ({"max_time": [5], "handling_time": [9, 1, 9, 9]}, [route(BY_B)], {}, 25),
        ({"penalty": [3]}, [route(BY_B, 6)], {"unserved": (Unserved(0, 4),)}, 5 + 12 + 12),
        ({"survive": "links"}, [route(DIRECT), route(BY_D, state="failure:2")], {}, 55),
        (SEASONS, [route(BY_D, scenario="dry"), route(DIRECT, scenario="wet")], {}, 5 + 15 + 12.5),
        (SEASONS, [route(BY_D)], {}, 25),
    ],
)
def test_a_design_that_keeps_the_rules_has_its_cost(rules, routes, more, cost):
    found = verdict(rules, routes, **more)
    assert (found.violations, found.objective) == ((), cost)


@pytest.mark.parametrize(
    ("rules", "routes", "more", "words"),
    [
        ({"hub_cost": [0, 7, 0, 0]}, [route(BY_B)], {}, "the hub B, which is not open"),
        (
            {"hub_capacity": [INF, 9, INF, INF]},
            [route(BY_B)],
            {},
            "10 passes through the hub B, over its hub_capacity 9",
        ),
        ({"hub_status": [0, 2, 0, 0]}, [route(BY_B)], {"open_hubs": (1,)}, "the hub B is ruled out"),
        ({"hub_status": [0, 2, 0, 0]}, [route(BY_B)], {}, "the hub B, which is not open"),
        ({"hub_status": [0, 0, 0, 1]}, [route(BY_B)], {}, "the hub D must be kept"),
        ({}, [route(BY_B)], {"open_hubs": (7,)}, "open hub 7 does not exist"),
        ({"max_hops": [1], "protection": ["1+1"]}, [route(DIRECT), route(BY_B, state="backup")], {}, "its max_hops 1"),
        ({"max_hops": [1]}, [route(DIRECT, 9), route(BY_B, 1)], {}, "has 2 links, over its max_hops 1"),
        ({"max_time": [4], "handling_time": [0, 1, 0, 0]}, [route(BY_B)], {}, "takes 5, over its max_time 4"),
        ({}, [route(BY_B, 6)], {"unserved": (Unserved(0, 4),)}, "has no penalty and must be served"),
        ({"penalty": [3]}, [route(BY_B, 6)], {}, "ships 6 but its demand is 10"),
        (
            {"penalty": [3]},
            [route(BY_B, 6)],
            {"unserved": (Unserved(0, 4),), "variant": "unsplittable"},
            "wholly or not",
        ),
        ({"protection": [1]}, [route(BY_B)], {}, "needs one backup, but has 0"),
        ({"protection": [1]}, [route(BY_B), route(BY_B, state="backup")], {}, "shares arc 0"),
        ({"protection": [1]}, [route(BY_B), route(DIRECT, 9, "backup")], {}, "its backup holds 9"),
        ({"protection": [1]}, [route(BY_B, 5), route(BY_D, 5), route(DIRECT, state="backup")], {}, "split over 2"),
        (
            {"protection": [1], "capacity": [20, 20, 9, 9, 9]},
            [route(BY_B), route(DIRECT, state="backup")],
            {},
            "over its capacity 9",
        ),
        ({"survive": "links"}, [route(DIRECT)], {}, "while arc 2, A -> C, is down, commodity 0, A -> C, has no other"),
        ({"survive": "links"}, [route(DIRECT), route(DIRECT, state="failure:2")], {}, "still uses it"),
        ({"survive": "links"}, [route(DIRECT), route(BY_D, 9, "failure:2")], {}, "ships 9 of the 10 that was served"),
        (
            {"survive": "links", "capacity": [9, 9, 10, 9, 9]},
            [route(DIRECT), route(BY_D, state="failure:2")],
            {},
            "is down, arc 3, A -> D, carries 10",
        ),
        ({}, [route(DIRECT), route(BY_D, state="failure:x")], {}, "the state 'failure:x'"),
        (SEASONS, [route(BY_D, scenario="dry")], {}, "in the scenario wet, commodity 0, A -> C, ships 0"),
        (SEASONS, [route(BY_D, scenario="hot")], {}, "does not belong to a scenario 'hot'"),
    ],
)
def test_a_breach_is_named(rules, routes, more, words):
    assert words in " | ".join(verdict(rules, routes, **more).violations)
