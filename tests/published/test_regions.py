"""On single paths a library gets the commodities of one region at a time, and a first routing by size."""

import math

import numpy as np
import pytest

from netdesign.core.paths import NO_PATHS, Paths
from netdesign.core.scope import Scope
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.mip.solving import Outcome
from netdesign.published.branching import arc_mips, largest_first, regions, restricted
from netdesign.published.deletion import routing
from netdesign.solvers.protocol import Status
from netdesign.study.instances.generator import Recipe, generate
from tests.direct_mip import awkward_network, direct_optimum
from tests.helpers import context_of, network_of, solve_here

NETWORK = generate(Recipe("random", 10, 50, 40, "tight"))


def started(network, solver="highs", **more):
    context = context_of(network, "unsplittable", solver, **more)
    find_first_design(context)
    return context, Scope(context.problem.may_open, context.problem.must_open)


def routes(plan):
    return dict(zip(plan.paths.commodity.tolist(), plan.paths.to_lists(), strict=True))


def test_a_region_keeps_the_other_paths_and_uses_only_the_room_that_they_leave():
    """The first demand fills the cheap arc but for 2 units, so only the third can join it."""
    network = network_of([(0, 1, 0, 1, 10), (0, 1, 0, 5, 20), (0, 1, 0, 9, 20)], [(0, 1, 8), (0, 1, 3), (0, 1, 2)])
    context, scope = started(network)
    paths = Paths.from_lists([0, 1, 2], [[0], [2], [2]])
    outcome = regions.solve_region(context, scope, paths, np.array([False, True, True]), math.inf)
    assert routes(outcome.plan) == {0: [0], 1: [1], 2: [0]}
    assert outcome.plan.cost * context.problem.cost_unit == pytest.approx(8 + 15 + 2)
    again = regions.solve_region(context, scope, paths, np.array([False, True, True]), 0.999 * outcome.plan.cost)
    assert again.status is Status.INFEASIBLE


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_regions_improve_a_design_within_the_scope_before_the_whole_mip(solver, monkeypatch):
    context, _ = started(NETWORK, solver, iterations=12)
    first, allowed = context.incumbent.plan, context.incumbent.plan.is_open | (np.arange(50) % 2 == 0)
    monkeypatch.setattr(arc_mips.ArcMips, "solve", lambda *arguments: regions.Outcome.of(None, 0.0, False))
    outcome = arc_mips.solve_arc_mip(context, Scope(allowed, context.problem.must_open), NO_PATHS)
    assert outcome.plan is context.incumbent.plan
    assert outcome.plan.cost < 0.99 * first.cost
    assert not outcome.plan.is_open[~allowed].any()


@pytest.mark.parametrize("solver", ["highs", "cbc", "native"])
def test_after_the_smallest_regions_the_mip_still_ends_with_the_optimum(solver, monkeypatch):
    monkeypatch.setattr(regions, "FIRST_SIZE", 1)
    monkeypatch.setattr(regions, "GROWTH", 1.5)
    for seed in range(12):
        if (optimum := direct_optimum(network := awkward_network(seed), "unsplittable")) < math.inf:
            context, scope = started(network, solver)
            outcome, unit = arc_mips.solve_arc_mip(context, scope, NO_PATHS), context.problem.cost_unit
            assert outcome.is_complete, seed
            assert outcome.bound * unit <= optimum * (1 + 1e-6), seed
            assert context.incumbent.cost * unit == pytest.approx(optimum, rel=2e-4), seed


def test_the_routing_mip_moves_only_a_region_around_the_deleted_arc(monkeypatch):
    context, scope = started(generate(Recipe("random", 10, 50, 40)))
    monkeypatch.setattr(routing, "REGION_SIZE", 1)
    monkeypatch.setattr(routing._MipRouter, "_route_all", None)
    near, router = context.incumbent.plan, routing.MipRouting().router(context)
    users = np.bincount(near.paths.arcs, minlength=50)
    arc = int(np.argmin(np.where(users > 0, users, 99)))
    plan = router.route(scope.allowed & (np.arange(50) != arc), near=near)
    assert not plan.is_open[arc]
    assert users[arc] <= sum(path != routes(near)[k] for k, path in routes(plan).items()) <= 1 + 2 * users[arc]


def test_a_trial_that_is_routed_afresh_goes_to_the_whole_mip_with_its_cutoff(monkeypatch):
    context, scope = started(NETWORK)
    asked, cutoff = [], 100 * context.incumbent.cost
    monkeypatch.setattr(routing._MipRouter, "_route_all", lambda *given: asked.append(given[-2:]))
    routing.MipRouting().router(context).route(scope.allowed, cutoff, 4)
    assert asked == [(cutoff, 4)]


def test_the_first_routing_settles_the_largest_demands_by_the_lp(monkeypatch):
    context, scope = started(NETWORK)
    solve, free = largest_first.solve_region, []
    monkeypatch.setattr(largest_first, "LAST_COMMODITIES", 10)
    monkeypatch.setattr(largest_first, "solve_region", lambda *given: free.append(given[3]) or solve(*given))
    monkeypatch.setattr(routing._MipRouter, "_route_all", None)
    assert routing.MipRouting().router(context).route(scope.allowed) is not None
    demand = context.problem.graph.demand
    assert 0 < free[0].sum() <= 10
    assert demand[free[0]].max() < np.median(demand)


def test_a_restricted_mip_without_a_design_in_its_time_goes_on_in_regions(monkeypatch):
    starts = []
    monkeypatch.setattr(restricted, "branch_on_paths", lambda *_: Outcome.of(None, 0.0, False))
    monkeypatch.setattr(arc_mips, "improve_in_regions", lambda context, scope, plan: starts.append(plan) or plan)
    result = solve_here(NETWORK, "unsplittable", "restricted-bb", "cbc", iterations=3, additions=False)
    assert starts and result.objective and result.found_by == "restricted branch-and-bound"
