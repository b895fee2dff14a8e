"""The arc model, shrunk by its LP and solved in cores, has the optimum of an independent MIP."""

import math

import pytest

from netdesign.core.paths import NO_PATHS
from netdesign.core.scope import Scope
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.mip.arc_mip import arc_mip
from netdesign.mip.solving import solve_design_mip
from netdesign.published.branching import cores
from netdesign.published.branching.arc_mips import ArcMips, solve_arc_mip
from netdesign.solvers import SOLVERS
from netdesign.solvers.protocol import Solution, Status
from netdesign.study.instances.generator import Recipe, generate
from tests.direct_mip import awkward_network, direct_optimum
from tests.helpers import VARIANTS, context_of

NETWORK = generate(Recipe("random", 10, 50, 20, "tight"))


@pytest.fixture(autouse=True)
def _tiny_cores(monkeypatch):
    for name in ("LEAST_COLUMNS", "ALL_FORCING_ROWS", "ROUTING_COLUMNS"):
        monkeypatch.setattr(cores, name, 1)


def whole(context):
    return Scope(context.problem.may_open, context.problem.must_open)


@pytest.mark.parametrize(
    "solver", ["highs", "cbc", *(pytest.param(name, marks=pytest.mark.full) for name in ("scip", "native"))]
)
@pytest.mark.parametrize("variant", VARIANTS)
def test_cores_end_with_the_optimum_whatever_the_cutoff(variant, solver):
    for seed in range(12):
        network = awkward_network(seed)
        optimum = direct_optimum(network, variant)
        for factor in (math.inf, 1.001, 0.999) if 0 < optimum < math.inf else (math.inf,):
            context = context_of(network, variant, solver)
            cutoff = factor if factor == math.inf else factor * optimum / context.problem.cost_unit
            outcome = solve_arc_mip(context, whole(context), NO_PATHS, cutoff)
            if optimum == math.inf or factor < 1:
                assert outcome.status is Status.INFEASIBLE, seed
            else:
                assert outcome.status is Status.OPTIMAL, seed
                assert outcome.plan.cost * context.problem.cost_unit == pytest.approx(optimum, rel=2e-4), seed


def test_a_close_cutoff_fixes_arcs_and_columns_and_few_forcing_rows_are_needed():
    context = context_of(NETWORK, "unsplittable")
    problem, scope, arcs = context.problem, whole(context), NETWORK.arc_count
    optimum = direct_optimum(NETWORK, "unsplittable") / problem.cost_unit
    shrunk = cores.Cores(problem, scope, cores.strong_lp(context, scope, NO_PATHS))
    plain, loose = arc_mip(problem, scope.allowed).mip, shrunk.model(scope, math.inf, 1e6)[0].mip
    model, is_whole = shrunk.model(scope, 1.0001 * optimum, 1e6)
    assert is_whole and len(loose.cost) == len(plain.cost) and len(loose.row_lower) < len(plain.row_lower)
    assert model.mip.upper[:arcs].sum() < arcs
    assert len(model.mip.cost) < len(arc_mip(problem, model.mip.upper[:arcs] > 0).mip.cost)
    assert context.solve_mip(model.mip).objective == pytest.approx(optimum)
    first, is_whole = shrunk.model(scope, math.inf, next(shrunk.factors()))
    assert not is_whole and len(first.mip.cost) < len(plain.cost) / 2


def asked_mips(context, monkeypatch):
    asked = []
    monkeypatch.setattr(context.backend, "solve_mip", lambda *call: asked.append(call) or Solution(Status.STOPPED))
    return asked


def test_the_incumbent_is_the_start_where_the_scope_holds_it_and_else_the_cutoff(monkeypatch):
    context = context_of(NETWORK, "unsplittable")
    find_first_design(context)
    incumbent, mips = context.incumbent, ArcMips(context, whole(context), NO_PATHS)
    asked = asked_mips(context, monkeypatch)
    mips.solve(context, whole(context), incumbent.cutoff)
    mip, options = asked[0]
    assert mip.admits(options.start) and mip.cost @ options.start == pytest.approx(incumbent.cost)
    mips.solve(context, whole(context).with_distance(incumbent.plan.is_open, 1, 9), incumbent.cutoff)
    assert (asked[-1][1].start, asked[-1][1].cutoff) == (None, incumbent.cutoff)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_start_that_stays_the_best_is_not_the_mip_s_own_design(solver):
    context = context_of(generate(Recipe("random", 6, 20, 6)), solver=solver)
    model = arc_mip(context.problem, context.problem.may_open)
    again = solve_design_mip(context, model, start=solve_design_mip(context, model).plan)
    assert (again.status, again.plan) == (Status.OPTIMAL, None)
