"""With `--solver native`, the published MIPs run on the tree, and have the optima that HiGHS gives them."""

from dataclasses import replace

import numpy as np
import pytest

from netdesign.models.arc_mip import arc_mip
from netdesign.models.path_mip import path_mip
from netdesign.models.paths import NO_PATHS
from netdesign.search.mip.local_branching import with_distance
from netdesign.search.mip.neighbourhood import Neighbourhood, with_neighbourhood
from netdesign.search.mip.solving import solve_design_mip
from netdesign.search.start.first_design import find_first_design
from netdesign.solvers.protocol import Status
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import context_of

NEARBY = {
    "ball": lambda mip, centre: with_distance(mip, centre, 1, 4),
    "neighbourhood": lambda mip, centre: with_neighbourhood(
        mip, centre, Neighbourhood(2, limit_opened=True, max_opened=2)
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
            whole = arc_mip(context.problem, context.problem.may_open)
            nearby = replace(whole, mip=NEARBY[kind](whole.mip, context.incumbent.plan.is_open))
            outcomes.append(solve_design_mip(context, nearby))
        by_highs, by_tree = outcomes
        assert by_tree.status is by_highs.status is Status.OPTIMAL
        # A design that drops its empty arcs may leave the neighbourhood, and is then cheaper than its optimum.
        assert by_tree.plan.cost <= by_highs.bound * (1 + 1e-5)
        narrower += solve_design_mip(context, whole).plan.cost < 0.999 * by_tree.plan.cost
    assert narrower > 0


def test_arcs_outside_a_restricted_mip_open_only_empty(monkeypatch):
    context = started(0, "balanced", "native", monkeypatch)
    problem, first = context.problem, context.incumbent.plan
    carrying = first.paths.loads(problem, first.share) > 0
    plan = solve_design_mip(context, path_mip(problem, NO_PATHS, problem.must_open, carrying)).plan
    assert carrying[plan.paths.arcs].all() and np.any(plan.is_open & ~carrying)
    assert plan.cost <= first.cost * (1 + 1e-9)
