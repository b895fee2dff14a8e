"""The relaxation's cuts and fixings keep the optimum, and a library gets the arc model in small cores first."""

import math

import pytest

from netdesign.core.paths import NO_PATHS
from netdesign.core.scope import Scope
from netdesign.core.support import Support
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.mip.arc_mip import arc_mip
from netdesign.mip.solving import solve_design_mip
from netdesign.published.branching import guided_mips
from netdesign.published.branching.arc_mips import solve_arc_mip
from netdesign.published.branching.guide import RootGuide
from netdesign.published.branching.neighbourhood import Neighbourhood, neighbourhood_search
from netdesign.solvers.protocol import Status
from netdesign.study.instances.generator import Recipe, generate
from tests.direct_mip import awkward_network, direct_optimum
from tests.helpers import context_of

NETWORK = generate(Recipe("random", 10, 50, 20, "tight"))
SPLIT = ("splittable", "balanced")


def whole(context):
    return Scope(context.problem.may_open, context.problem.must_open)


def free_arcs(scope):
    return int((scope.allowed & ~scope.fixed_open).sum())


def watch_mips(context, monkeypatch):
    """The list gets the free arcs and the solution of each MIP."""
    seen, solve, arcs = [], context.backend.solve_mip, context.problem.arc_count

    def watched(mip, options):
        seen.append((int((mip.upper > mip.lower)[:arcs].sum()), solve(mip, options)))
        return seen[-1][1]

    monkeypatch.setattr(context.backend, "solve_mip", watched)
    return seen


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("variant", SPLIT)
def test_the_smallest_cores_still_end_with_the_optimum_and_a_valid_bound(variant, solver, monkeypatch):
    monkeypatch.setattr(guided_mips, "FIRST_SIZE", 2)
    monkeypatch.setattr(guided_mips, "GROWTH", 1.6)
    for seed in range(12):
        network = awkward_network(seed)
        optimum, context = direct_optimum(network, variant), context_of(network, variant, solver)
        outcome, unit = solve_arc_mip(context, whole(context), NO_PATHS), context.problem.cost_unit
        assert outcome.status is (Status.INFEASIBLE if optimum == math.inf else Status.OPTIMAL), seed
        assert outcome.bound * unit <= optimum * (1 + 1e-6), seed
        if optimum < math.inf:
            assert outcome.plan.cost * unit == pytest.approx(optimum, rel=2e-4), seed


@pytest.mark.parametrize("variant", SPLIT)
def test_the_guide_cuts_and_fixes_and_keeps_the_optimum(variant):
    context = context_of(NETWORK, variant)
    best = solve_design_mip(context, arc_mip(context.problem, context.problem.may_open)).plan
    guide = RootGuide(context, whole(context), 1.001 * best.cost)
    tight = guide.tightened(1.001 * best.cost)
    assert tight.rows and free_arcs(tight) < free_arcs(whole(context))
    assert tight.holds(best.is_open) and guide.bound <= best.cost


def test_a_core_holds_its_centre_and_frees_open_and_closed_arcs_alike():
    context = context_of(NETWORK)
    find_first_design(context)
    guide, centre = RootGuide(context, whole(context), math.inf), context.incumbent.plan.is_open
    cores = [guide.core(whole(context), centre, 10) for _ in range(5)]
    for core in cores:
        assert core.holds(centre) and free_arcs(core) == 10 and (centre & ~core.fixed_open).sum() == 5
    assert len({core.allowed.tobytes() for core in cores}) > 1


def test_a_small_core_gives_the_first_design_and_the_last_mip_the_proof(monkeypatch):
    monkeypatch.setattr(guided_mips, "FIRST_SIZE", 6)
    context = context_of(NETWORK)
    seen = watch_mips(context, monkeypatch)
    outcome = solve_arc_mip(context, whole(context), NO_PATHS)
    assert next(free for free, solution in seen if solution.found) <= 10
    assert outcome.status is Status.OPTIMAL
    optimum = direct_optimum(NETWORK, "splittable")
    assert outcome.plan.cost * context.problem.cost_unit == pytest.approx(optimum, rel=2e-4)


@pytest.mark.parametrize(("bound_share", "by_library"), [(0.8, True), (0.9, False)])
def test_the_search_of_native_goes_to_the_library_only_far_above_the_bound(bound_share, by_library, monkeypatch):
    context = context_of(generate(Recipe("random", 12, 60, 15)), solver="native", iterations=2)
    find_first_design(context)
    first, every = context.incumbent.plan, context.problem.may_open
    context.incumbent.bound = bound_share * first.cost
    seen = watch_mips(context, monkeypatch)
    neighbourhood_search(context, Support(first.is_open.astype(float), every, first.paths), Neighbourhood())
    assert bool(seen) == by_library and context.incumbent.cost < first.cost
