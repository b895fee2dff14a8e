"""Greedy deletion with its two routings, the LP dives and the large-scale scaling, each run by itself."""

import math

import numpy as np
import pytest

from netdesign.models.paths import NO_PATHS
from netdesign.models.support import Support
from netdesign.scaling import capped
from netdesign.scaling.arc_cost import FewPositive
from netdesign.scaling.capacity import CapacityRule
from netdesign.scaling.capped import CappedPricing, scale_large
from netdesign.search.deletion import greedy
from netdesign.search.deletion.routing import MipRouting, TabuRouting
from netdesign.search.mip import lp_dive
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import context_of, network_of

ROUTINGS = [MipRouting(), MipRouting(arc_model_columns=0), TabuRouting(repair_rounds=0)]


@pytest.mark.parametrize("routing", ROUTINGS)
def test_a_routing_moves_the_cheapest_commodity_off_a_full_arc(routing):
    network = network_of([(0, 1, 0, 1, 10), (0, 1, 0, 50, 10), (0, 1, 0, 0, 99)], [(0, 1, 9), (0, 1, 2)])
    context = context_of(network, "unsplittable")
    route = routing.router(context)
    plan = route(np.array([True, True, False]), math.inf)
    assert plan.cost * context.problem.cost_unit == pytest.approx(9 + 2 * 50)
    assert route(np.array([True, False, False]), math.inf) is None


@pytest.mark.parametrize("routing", ROUTINGS)
def test_greedy_deletion_closes_the_arc_that_saves_most_and_keeps_the_others(routing, monkeypatch):
    """The direct arc from 0 to 2 costs 30 and saves 5 in flow; each of the other two is needed."""
    network = network_of([(0, 1, 10, 1, 9), (1, 2, 10, 1, 9), (0, 2, 30, 1, 9)], [(0, 1, 1), (1, 2, 1), (0, 2, 5)])
    context, final = context_of(network, "unsplittable"), []
    monkeypatch.setattr(greedy, "_true_lp", lambda context, support: support.y)
    monkeypatch.setattr(greedy, "solve_on_arcs", lambda context, arcs: final.append(arcs.tolist()))
    greedy.greedy_deletion(context, Support(np.ones(3), np.ones(3, bool), NO_PATHS), greedy.Greedy(), routing)
    assert final == [[True, True, False]]
    assert context.incumbent.cost * context.problem.cost_unit == pytest.approx(32)


def test_a_dive_fixes_arcs_until_few_are_fractional_and_keeps_to_the_support(monkeypatch):
    context, ends = context_of(generate(Recipe("random", 15, 120, 60)), iterations=1), []
    kept = np.arange(120) % 10 != 0
    monkeypatch.setattr(lp_dive, "round_up", lambda context, support: ends.append(support))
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
    assert context.incumbent.plan is not None and support.positive.any()
