"""The verifier catches a breach of each rule of a supply chain, and of each kind of failure."""

import re
from dataclasses import replace

import pytest

from netdesign import Design, HubModule, HubPurchase, Limit, Module, Purchase, Route, Supply, Variant
from netdesign.network.verifier import verify_design
from tests.helpers import network_of

# Node 0 reaches node 3 through 1 or through 2, and through 1 also by a second pair of links.
ARCS = [(0, 1, 1, 1, 20), (1, 3, 1, 1, 20), (0, 2, 1, 1, 20), (2, 3, 1, 1, 20), (0, 1, 1, 1, 20), (1, 3, 1, 1, 20)]
PLAIN = network_of(ARCS, [(0, 3, 4)])
SUPPLIED = replace(
    PLAIN, origin=[-1], product=["dry"], supplies=[Supply(0, "dry", 9, 2), Supply(3, "dry"), Supply(0, "ice")]
)
ALL, UPPER, LOWER, TWIN = tuple(range(6)), (0, 1), (2, 3), (4, 5)
ONE, HALVES = [Route(0, UPPER, 4)], [Route(0, UPPER, 2), Route(0, LOWER, 2)]
FROM_0 = [Route(0, UPPER, 4, supply=0)]


def verdict(network, routes, variant="splittable", **more):
    return verify_design(network, Variant(variant), Design(ALL, tuple(routes), **more))


def test_a_supply_pays_its_own_cost_and_its_hub_s():
    network = replace(SUPPLIED, hub_cost=[5, 0, 0, 7], handling_cost=[3, 0, 0, 10], limits=[Limit("hubs", price=100)])
    found = verdict(network, FROM_0, open_hubs=(0,))
    assert (found.ok, found.fixed_cost, found.flow_cost, found.measures) == (True, 6 + 5 + 200, 4 * 7, {"hubs": 2})
    assert verdict(network, [Route(0, (), 4, supply=1)], open_hubs=(3,)).flow_cost == 40


def with_supply(**terms):
    return {"supplies": [SUPPLIED.supplies[0]._replace(**terms), *SUPPLIED.supplies[1:]]}


def standby(arcs, state):
    return [*ONE, Route(0, arcs, 4, state)]


@pytest.mark.parametrize(
    ("network", "rule", "routes", "words"),
    [
        (SUPPLIED, with_supply(capacity=3), FROM_0, "the supply of dry at 1 gives 4, over its capacity 3"),
        (SUPPLIED, with_supply(fixed_cost=3), FROM_0, "which is not open"),
        (SUPPLIED, with_supply(status="closed"), FROM_0, "which is not open"),
        (SUPPLIED, with_supply(status="open"), FROM_0, "must be kept"),
        (SUPPLIED, with_supply(product="ice"), FROM_0, "another product"),
        (SUPPLIED, with_supply(node=1), FROM_0, "is not a path"),
        (SUPPLIED, {"hub_capacity": [3, 9, 9, 9]}, FROM_0, "passes through the hub 1, over its hub_capacity 3"),
        (SUPPLIED, {"hub_cost": [0, 0, 0, 1]}, [Route(0, (), 4, supply=1)], "the hub 4, which is not open"),
        (
            SUPPLIED,
            {"single_source": [0, 0, 0, 1]},
            [Route(0, (), 2, supply=1), Route(0, UPPER, 2, supply=0)],
            "2 ways",
        ),
        (SUPPLIED, {"survive": "hubs"}, FROM_0, "while the node 1 is down, .* has no other route"),
        (PLAIN, {"single_source": [0, 0, 0, 1]}, HALVES, "4 is single_source"),
        (PLAIN, {"one_next_stop": [1, 0, 0, 0]}, HALVES, "1 has one_next_stop, but the flow for 4 leaves it by 2"),
        (PLAIN, {"split": ["no"]}, HALVES, "is split over 2 paths"),
        (PLAIN, {"hub_modules": [HubModule(1, 9, 1)]}, ONE, "over its hub_capacity 0"),
        (PLAIN, {"limits": {"links": 5}}, ONE, "links is 6, over its max 5"),
        (PLAIN, {"limits": {"fixed_cost": 5}}, ONE, "fixed_cost is 6, over"),
        (PLAIN, {"limits": {"DC": 0}, "node_type": ["", "DC", "DC", ""]}, ONE, "DC is 1, over"),
        (PLAIN, {"limits": [Limit("hubs", min=2)]}, ONE, "hubs is 1, under its min 2"),
        (
            PLAIN,
            {"limits": {"far": "40%"}, "amounts": {"unit_far": [1, 0, 0, 0, 0, 0]}},
            HALVES,
            "far is 2, over its max of 40% of the 4 that is served",
        ),
        (PLAIN, {"limits": {"co2": 7}, "amounts": {"handling_co2": [9, 2, 0, 9]}}, ONE, "co2 is 8, over"),
        (PLAIN, {"survive": "hubs"}, ONE, "while the node 2 is down"),
        (PLAIN, {"survive": "risks", "risks": ["duct", "", "", "", "", ""]}, ONE, "while the risk duct is down"),
    ],
)
def test_a_breach_is_caught(network, rule, routes, words):
    assert verdict(network, routes).ok
    assert re.search(words, " ".join(verdict(replace(network, **rule), routes).violations))


@pytest.mark.parametrize(
    ("rule", "state", "words"),
    [
        ({"survive": "hubs"}, "failure:hub:1", "still uses it"),
        ({"survive": "risks", "risks": ["duct", "", "", "", "", "duct;bridge"]}, "failure:risk:duct", "still uses it"),
        ({"protection": ["1+1"], "risks": ["duct", "", "", "", "", "duct"]}, "backup", "shares the risk duct"),
        ({"protection": ["1+1 nodes"]}, "backup", "shares the node 2"),
    ],
)
def test_a_standby_path_must_avoid_what_fails(rule, state, words):
    assert verdict(replace(PLAIN, **rule), standby(LOWER, state)).ok
    assert words in verdict(replace(PLAIN, **rule), standby(TWIN, state)).violations[0]


def test_a_hub_takes_only_the_sizes_that_it_may():
    network = replace(PLAIN, hub_modules=[HubModule(1, 2, 1)])
    two = {"open_hubs": (1,), "hub_modules": (HubPurchase(1, 0, 2),)}
    assert verdict(network, ONE, **two).fixed_cost == 8
    assert "may have only one" in verdict(replace(network, hub_module_choice=[0, 1, 0, 0]), ONE, **two).violations[0]
    assert "is not open" in verdict(network, ONE, **two | {"open_hubs": ()}).violations[0]


def test_a_route_cannot_leave_a_single_source_and_come_back():
    network = replace(SUPPLIED, two_way=[1] * 6, single_source=[0, 0, 0, 1])
    assert "2 ways" in verdict(network, [Route(0, (1, 1), 2, supply=1), Route(0, UPPER, 2, supply=0)]).violations[0]


def test_each_fleet_comes_back():
    kinds = [Module(arc, 5, 1, fleet=fleet) for arc in (0, 1) for fleet in ("van", "truck")]
    network = network_of([(0, 1, 0, 1, 0), (1, 0, 0, 1, 0)], [(0, 1, 4)], modules=kinds)
    designs = (Design((0, 1), (Route(0, (0,), 4),), (Purchase(0, 0, 1), Purchase(1, kind, 1))) for kind in (0, 1))
    same, mixed = (verify_design(network, Variant.BALANCED, design) for design in designs)
    assert same.ok
    assert "of the fleet truck" in mixed.violations[0]
