"""The verifier catches a breach of each rule of periods, stock, minimums and tariffs, and adds up their costs."""

from dataclasses import replace

import numpy as np
import pytest

from netdesign import Design, Limit, Module, Purchase, Rate, Route, Supply, Variant
from netdesign.network.design import plan_of_periods
from netdesign.network.verifier import verify_design
from tests.helpers import network_of

STAYS, ONCE, NONE = 1, 2, np.nan
NETWORK = network_of(
    [(0, 1, 10, 1, 50), (1, 2, 0, 2, 50), (0, 2, 30, 1, 50), (1, 0, 0, 0, 50)],
    [(-1, 2, 4), (-1, 2, 6)],
    node_names=["P", "D", "C"],
    period=["spring", "autumn"],
    periods=[("spring", 1), ("autumn", 0.5)],
    supplies=[Supply(0, "", 10, 3)],
    hub_cost=[0, 20, 0],
    handling_cost=[0, 1, 0],
    holding_cost=[NONE, 2, NONE],
)
"""The plan makes all in spring, and the autumn's 6 wait at the hub D."""
SPRING = Design((0, 1), (Route(0, (0, 1), 4, supply=0),), open_hubs=(1,), open_supplies=(0,))
WAITING = Route(1, (0, 1), 6, supply=0, periods=(0, 0, 1))
AUTUMN = Design((1,), (WAITING,), open_hubs=(1,))
FIXED, FLOW = 30 + 0.5 * 20, 10 * (3 + 1 + 1) + 4 * 2 + 6 * 2 + 0.5 * 6 * 2


def verdict_of(spring=SPRING, autumn=AUTUMN, **terms):
    return verify_design(replace(NETWORK, **terms), Variant.SPLITTABLE, plan_of_periods([spring, autumn]))


def with_route(**changes):
    return {"autumn": replace(AUTUMN, routes=(WAITING._replace(**changes),))}


@pytest.mark.parametrize(
    ("terms", "fixed", "flow"),
    [
        ({}, 0, 0),
        ({"opening_cost": [7, 0, 0, 0], "closing_cost": [8, 0, 0, 0]}, 7 + 0.5 * 8, 0),
        ({"opening_cost": [7, 0, 0, 0], "closing_cost": [0, 0, 5, 0], "existing": [1, 0, 1, 0]}, 5, 0),
        ({"hub_opening_cost": [0, 100, 0]}, 100, 0),
        ({"supplies": [Supply(0, "", 10, 3)._replace(closing_cost=12)]}, 6, 0),
        ({"rates": [Rate(0, 0, 5), Rate(0, 12, 4)]}, 0, 48),
        ({"rates": [Rate(1, 5, 2), Rate(2, 9, 9)]}, 0, 10 + 0.5 * 12),
        ({"by_period": {"autumn": {"unit_cost": [1, 5, 1, 0]}}}, 0, 0.5 * 6 * 3),
    ],
)
def test_the_costs(terms, fixed, flow):
    verdict = verdict_of(**terms)
    assert verdict.violations == ()
    assert (verdict.fixed_cost, verdict.flow_cost) == pytest.approx((FIXED + fixed, FLOW + flow))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"timing": [STAYS, 0, 0, 0]}, "in autumn, arc 0"),
        ({"timing": [ONCE, 0, 0, 0]}, "in autumn, arc 0"),
        ({"timing": [0, 0, STAYS, 0], "existing": [0, 0, 1, 0]}, "in spring, arc 2"),
        ({"by_period": {"autumn": {"status": [0, 2, 0, 0]}}}, "in autumn, arc 1"),
        ({"capacity": [9, 50, 50, 50]}, "in spring, arc 0"),
        ({"hub_capacity": [np.inf, 9, np.inf]}, "in spring, "),
        ({"supplies": [Supply(0, "", 9, 3)]}, "in spring, "),
        ({"storage": [NONE, 5, NONE]}, "6 waits at D, over its storage 5"),
        ({"holding_cost": [1, NONE, NONE]}, "6 waits at D, which holds no stock"),
        ({"autumn": replace(AUTUMN, open_hubs=())}, "stock on its way is at the hub D, which is not open"),
        (with_route(periods=(0, 1, 0)), "goes back in time"),
        (with_route(periods=(0, 0, 2)), "arrives late"),
        (with_route(flow=5), "in autumn, "),
        ({"max_hops": [2, 1]}, "that waits is over its max_hops"),
        ({"min_flow": [0, 5, 0, 0]}, "carries 4 from D, under its min_flow 5"),
        ({"min_throughput": [0, 1, 0]}, "in autumn, 0 passes through the hub D, under its min_throughput 1"),
        ({"supplies": [Supply(0, "", 20, 3)._replace(min=11)]}, "gives 10, under its min 11"),
        (
            {
                "min_flow": [14, 0, 0, 0],
                "spring": replace(SPRING, open_arcs=(0, 1, 3), routes=(Route(0, (0, 3, 0, 1), 4, supply=0),)),
            },
            "comes to P twice",
        ),
        ({"limits": [Limit("fixed_cost", 35)], "opening_cost": [7, 0, 0, 0]}, "in spring, "),
        ({"total_limits": [Limit("fixed_cost", 49)]}, "over all periods, "),
    ],
)
def test_a_breach(changes, words):
    assert any(words in text for text in verdict_of(**changes).violations), verdict_of(**changes).violations


def test_a_link_that_stays_may_trade_its_modules_but_not_shrink():
    terms = {"modules": [Module(1, 10, 1), Module(1, 25, 2)], "timing": [0, STAYS, 0, 0]}
    spring = replace(SPRING, modules=(Purchase(1, 0, 2),))
    assert verdict_of(spring, replace(AUTUMN, modules=(Purchase(1, 1, 1),)), **terms).ok
    assert not verdict_of(spring, replace(AUTUMN, modules=(Purchase(1, 0, 1),)), **terms).ok


def test_a_plan_needs_a_design_for_each_period():
    assert "has 0 periods" in verify_design(NETWORK, Variant.SPLITTABLE, SPRING).violations[0]
