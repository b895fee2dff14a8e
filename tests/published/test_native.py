"""With `--solver native`, the published MIPs run on the tree, and have the optima that HiGHS gives them."""

import numpy as np
import pytest

from netdesign.core.paths import NO_PATHS
from netdesign.core.scope import Scope
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.mip.arc_mip import arc_mip
from netdesign.mip.solving import Outcome, solve_design_mip
from netdesign.published.branching import arc_mips
from netdesign.published.branching.arc_mips import solve_arc_mip
from netdesign.published.branching.cores import with_scope_rows
from netdesign.published.branching.neighbourhood import Neighbourhood, around
from netdesign.published.branching.restricted import branch_on_paths
from netdesign.solvers.protocol import Status
from netdesign.study.instances.generator import Recipe, generate
from tests.direct_mip import direct_optimum
from tests.helpers import context_of

NEARBY = {
    "ball": lambda scope, centre: scope.with_distance(centre, 1, 4),
    "neighbourhood": lambda scope, centre: around(
        scope, centre, Neighbourhood(2, limit_opened=True, max_opened=2, any_change=False)
    ),
}


def started(seed, variant, solver, monkeypatch):
    context = context_of(generate(Recipe("random", 8, 36, 12, seed=seed)), variant, solver)
    find_first_design(context)
    if solver == "native":
        monkeypatch.setattr(context.backend, "solve_mip", pytest.fail)
    return context


@pytest.mark.parametrize("variant", ["splittable", "balanced"])
@pytest.mark.parametrize("kind", NEARBY)
def test_a_neighbourhood_has_the_same_bound_in_the_tree_as_in_highs(kind, variant, monkeypatch):
    narrower = 0
    for seed in range(3):
        outcomes = []
        for solver in ("highs", "native"):
            context = started(seed, variant, solver, monkeypatch)
            whole = Scope(context.problem.may_open, context.problem.must_open)
            nearby = NEARBY[kind](whole, context.incumbent.plan.is_open)
            if solver == "native":
                outcomes.append(solve_arc_mip(context, nearby, NO_PATHS))
            else:
                outcomes.append(
                    solve_design_mip(context, with_scope_rows(arc_mip(context.problem, whole.allowed), nearby))
                )
        by_highs, by_tree = outcomes
        assert by_tree.status is by_highs.status is Status.OPTIMAL
        # A design that drops its empty arcs may leave the neighbourhood, and is then cheaper than its optimum.
        assert by_tree.plan.cost <= by_highs.bound * (1 + 2e-4)
        narrower += solve_arc_mip(context, whole, NO_PATHS).plan.cost < 0.999 * by_tree.plan.cost
    assert narrower > 0


def test_arcs_outside_a_restricted_mip_open_only_empty(monkeypatch):
    context = started(0, "balanced", "native", monkeypatch)
    problem, first = context.problem, context.incumbent.plan
    carrying = first.paths.loads(problem, first.share) > 0
    plan = branch_on_paths(context, Scope(carrying, problem.must_open), NO_PATHS).plan
    assert carrying[plan.paths.arcs].all() and np.any(plan.is_open & ~carrying)
    assert plan.cost <= first.cost * (1 + 1e-9)


def test_on_single_paths_the_tree_chooses_the_first_arcs(monkeypatch):
    network = generate(Recipe("random", 8, 36, 12))
    context = context_of(network, "unsplittable", "native")
    monkeypatch.setattr(arc_mips.ArcMips, "solve", lambda *arguments: Outcome(Status.STOPPED, 0.0, None))
    outcome = solve_arc_mip(context, Scope(context.problem.may_open, context.problem.must_open), NO_PATHS)
    assert outcome.status is Status.FEASIBLE and context.incumbent.cost == pytest.approx(outcome.plan.cost)
    assert outcome.plan.cost * context.problem.cost_unit < 1.1 * direct_optimum(network, "unsplittable")


def test_a_tree_whose_bound_stays_loose_hands_over_to_the_guided_cores(monkeypatch):
    network, calls, solve = generate(Recipe("random", 10, 50, 12, "tight")), [], arc_mips.GuidedMips.solve
    monkeypatch.setattr(arc_mips, "TRIAL_SHARE", 0.0)
    monkeypatch.setattr(arc_mips, "LOOSE_TREE", 0.0)
    monkeypatch.setattr(arc_mips.GuidedMips, "solve", lambda *given: calls.append(given) or solve(*given))
    context = context_of(network, solver="native").for_seconds(60)
    outcome = solve_arc_mip(context, Scope(context.problem.may_open, context.problem.must_open), NO_PATHS)
    assert calls and outcome.is_complete
    assert outcome.plan.cost * context.problem.cost_unit == pytest.approx(
        direct_optimum(network, "splittable"), rel=1e-4
    )
