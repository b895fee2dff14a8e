"""Greedy deletion with its two routings, the LP dives and the large-scale scaling, each run by itself."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from netdesign.core.paths import NO_PATHS
from netdesign.core.support import Support
from netdesign.published.branching import lp_dive
from netdesign.published.deletion import greedy
from netdesign.published.deletion.routing import MipRouting, TabuRouting
from netdesign.published.scaling import capped
from netdesign.published.scaling.arc_cost import FewPositive
from netdesign.published.scaling.capacity import CapacityRule
from netdesign.published.scaling.capped import CappedPricing, scale_large
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import context_of, network_of

ROUTINGS = [MipRouting(), MipRouting(arc_model_columns=0), TabuRouting(repair_rounds=0)]


def run_deletion(context, routing, monkeypatch, y=1.0, **settings):
    """Runs the step without its LP and its final MIP, and returns the arcs that this MIP would get."""
    final, kept = [], np.ones(context.problem.arc_count, bool)
    monkeypatch.setattr(greedy, "strong_lp", lambda *arguments: None)
    monkeypatch.setattr(greedy, "solve_on_arcs", lambda context, scope, paths: final.append(scope.allowed.tolist()))
    greedy.greedy_deletion(context, Support(y * kept, kept, NO_PATHS), greedy.Greedy(**settings), routing)
    (arcs,) = final
    return arcs


@pytest.mark.parametrize("routing", ROUTINGS)
def test_a_routing_moves_the_cheapest_commodity_off_a_full_arc(routing):
    network = network_of([(0, 1, 0, 1, 10), (0, 1, 0, 50, 10), (0, 1, 0, 0, 99)], [(0, 1, 9), (0, 1, 2)])
    context = context_of(network, "unsplittable")
    route = routing.router(context).route
    plan = route(np.array([True, True, False]))
    assert plan.cost * context.problem.cost_unit == pytest.approx(9 + 2 * 50)
    assert route(np.array([True, False, False])) is None


@pytest.mark.parametrize("routing", ROUTINGS)
def test_greedy_deletion_closes_the_arc_that_saves_most_and_keeps_the_others(routing, monkeypatch):
    """The direct arc from 0 to 2 costs 30 and saves 5 in flow; each of the other two is needed."""
    network = network_of([(0, 1, 10, 1, 9), (1, 2, 10, 1, 9), (0, 2, 30, 1, 9)], [(0, 1, 1), (1, 2, 1), (0, 2, 5)])
    context = context_of(network, "unsplittable")
    assert run_deletion(context, routing, monkeypatch) == [True, True, False]
    assert context.incumbent.cost * context.problem.cost_unit == pytest.approx(32)


def test_an_arc_whose_routing_gave_up_is_tried_again_with_more_effort(monkeypatch):
    network = network_of([(0, 1, 10, 1, 9), (1, 2, 10, 1, 9), (0, 2, 30, 1, 9)], [(0, 1, 1), (1, 2, 1), (0, 2, 5)])
    context = context_of(network, "unsplittable")
    router, efforts = MipRouting().router(context), []
    route = router.route

    def slow(is_open, cutoff=math.inf, effort=1, near=None):
        efforts.append(effort)
        return route(is_open, cutoff) if effort > 4 or is_open.all() else None

    monkeypatch.setattr(router, "route", slow)
    run_deletion(context, SimpleNamespace(router=lambda context: router), monkeypatch)
    assert context.incumbent.plan.is_open.tolist() == [True, True, False]
    assert efforts == [1, 1, 4, 16]


@pytest.mark.parametrize("afresh", [False, True])
def test_a_routing_starts_from_the_last_one_unless_it_is_to_be_afresh(afresh, monkeypatch):
    context = context_of(generate(Recipe("random", 10, 50, 20)), "unsplittable")
    router, starts = TabuRouting().router(context), []
    route = router.route
    monkeypatch.setattr(router, "route", lambda *given: starts.extend(given[3:]) or route(*given))
    run_deletion(context, SimpleNamespace(router=lambda context: router), monkeypatch, route_afresh=afresh)
    assert {start is None for start in starts} == {afresh}


def test_the_final_mip_has_the_arcs_that_remain_in_any_pass(monkeypatch):
    """The first pass has only the dear arc, and the second deletes it."""
    network, y = network_of([(0, 1, 9, 1, 9), (0, 1, 5, 1, 9), (0, 1, 7, 1, 9)], [(0, 1, 1)]), np.array([0.9, 0.5, 0.1])
    for passes, final in ((1, [True, False, False]), (2, [True, True, False])):
        context = context_of(network, "unsplittable")
        assert run_deletion(context, TabuRouting(), monkeypatch, y, batch=1, passes=passes) == final


def test_the_order_of_the_arcs_weighs_scaling_against_the_lp(monkeypatch):
    network = network_of([(0, 1, 9, 1, 9), (0, 1, 5, 1, 9)], [(0, 1, 1)])
    for weight, final in ((0.75, [True, False]), (0.0, [False, True])):
        context, settings = context_of(network, "unsplittable"), {"batch": 1, "passes": 1, "scaled_weight": weight}
        orders = []
        monkeypatch.setattr(greedy, "first_routable", lambda context, y, *more, orders=orders: (orders.append(y), None))
        monkeypatch.setattr(greedy, "solve_on_arcs", lambda *arguments: None)
        support = Support(np.array([0.9, 0.1]), np.ones(2, bool), NO_PATHS)
        greedy.greedy_deletion(context, support, greedy.Greedy(**settings), TabuRouting())
        assert (orders[0] == orders[0].max()).tolist() == final


def test_a_dive_fixes_arcs_until_few_are_fractional_and_keeps_to_the_support(monkeypatch):
    context, ends = context_of(generate(Recipe("random", 15, 120, 60)), iterations=1), []
    kept = np.arange(120) % 10 != 0
    scope_of = lp_dive.restricted_scope
    monkeypatch.setattr(
        lp_dive, "restricted_scope", lambda support, rules: ends.append(support) or scope_of(support, rules)
    )
    monkeypatch.setattr(lp_dive, "LAST_FRACTIONAL", 3)
    lp_dive.dive_on_lp(context, Support(kept / 2, kept, NO_PATHS), 1)
    assert ends[0].fractional(1e-6) <= 3
    assert not context.incumbent.plan.is_open[~kept].any()


@pytest.mark.parametrize("delete_arcs", [False, True])
def test_large_scale_scaling_caps_the_pricing_and_may_delete_arcs(monkeypatch, delete_arcs):
    solve, seen = capped.PathLp.solve, []

    def watched(lp, deadline, rounds=None, **options):
        if rounds not in (None, 10**9):
            seen.append((rounds, (lp.upper > 0).sum(), lp.capacity_share.min()))
        return solve(lp, deadline, rounds or 10**9, **options)

    monkeypatch.setattr(capped.PathLp, "solve", watched)
    context = context_of(generate(Recipe("random", 15, 120, 30)))
    support = scale_large(context, CapacityRule(0.25), FewPositive(4, 9, 120), CappedPricing(delete_arcs))
    caps, arcs, shares = zip(*seen, strict=True)
    assert caps == (50 if delete_arcs else 100,) * 4
    assert (arcs[-1] < 120) == delete_arcs
    assert shares == pytest.approx([1, 0.75, 0.75**2, 0.75**3])
    assert support.positive.any()
