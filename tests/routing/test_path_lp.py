from dataclasses import replace

import numpy as np
import pytest

import netdesign
from netdesign.mip.arc_mip import arc_mip
from netdesign.mip.flow_paths import split_into_paths
from netdesign.routing.path_lp import PathLp
from netdesign.solvers import SOLVERS
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import VARIANTS, context_of, network_of


def path_lp_value(context):
    point = PathLp(context, forcing=True, design_rows=True).solve(context.deadline)
    assert point.converged
    assert point.bound == pytest.approx(point.objective, rel=1e-6)
    return point.bound


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_column_generation_reaches_the_arc_lp(variant, solver):
    network = generate(Recipe("random", 8, 30, 10, "tight"))
    reference = context_of(network, variant)
    mip = arc_mip(reference.problem, reference.problem.may_open).mip
    expected = reference.solve_mip(replace(mip, integer=np.zeros_like(mip.integer))).objective
    assert path_lp_value(context_of(network, variant, solver)) == pytest.approx(expected, rel=1e-6)


def test_a_capped_lp_still_gives_a_valid_bound():
    context = context_of(generate(Recipe("random", 12, 60, 25)))
    capped = PathLp(context, forcing=True, design_rows=True).solve(context.deadline, rounds=3)
    assert not capped.converged
    assert capped.bound < path_lp_value(context)


SLOW = {"c38": 132036, "c46": 110926, "c50": 90174, "c54": 146680, "c62": 130724}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("c60", 53661),
        ("c100_400_30_F_T_10", 117196),
        *(pytest.param(*item, marks=pytest.mark.full) for item in SLOW.items()),
    ],
)
def test_strong_lp_of_the_benchmark(canad, name, value):
    context = context_of(netdesign.read(canad(name)))
    assert path_lp_value(context) * context.problem.cost_unit == pytest.approx(value, abs=1)


def test_decomposition_drops_cycles_and_dead_ends():
    arcs = [(0, 1), (1, 3), (1, 2), (2, 1), (0, 3), (0, 4)]
    problem = context_of(network_of([(*ends, 1, 1, 9) for ends in arcs], [(0, 3, 1)])).problem
    paths, share = split_into_paths(problem, np.zeros(6, int), np.arange(6), np.array([0.4, 0.4, 0.9, 0.9, 0.6, 1e-7]))
    assert dict(zip(map(tuple, paths.to_lists()), share, strict=True)) == {(4,): 0.6, (0, 1): 0.4}
