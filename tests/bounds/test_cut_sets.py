from dataclasses import replace

import numpy as np
import pytest

from netdesign.bounds.cut_sets.root import CutModel, linear_bound
from netdesign.bounds.cut_sets.states import StateSeparator
from netdesign.mip.arc_mip import arc_mip
from tests.brute_force_links import tiny_optimum
from tests.helpers import context_of, read_case, tiny_links
from tests.path_mip import tiny_rules


def test_cut_set_rows_close_much_of_the_gap():
    context = context_of(read_case("trucks"), iterations=100)
    bounds = [point[0] * context.problem.cost_unit for point in CutModel(context.problem).rounds(context)]
    assert bounds[0] + 0.4 * (4332 - bounds[0]) < bounds[-1] <= 4332


@pytest.mark.parametrize("seed", range(40, 100))
def test_the_bounds_are_below_the_optimum(seed):
    context = context_of(tiny_links(seed), iterations=1)
    problem, optimum = context.problem, tiny_optimum(seed, "splittable")
    list((model := CutModel(problem)).rounds(context))
    assert optimum == np.inf or max(linear_bound(problem), model.bound) * problem.cost_unit <= optimum * (1 + 1e-7)


@pytest.mark.parametrize("make", [tiny_links, tiny_rules])
def test_no_row_cuts_off_any_design(make):
    """The model without the rows minimises each row's left-hand side. The rows are found at random points."""
    checked = 0
    for seed in range(40, 70):
        context = context_of(make(seed))
        problem, mip = context.problem, arc_mip(context.problem, context.problem.may_open).mip
        point = context.rng.uniform(0, 0.5, problem.width) * np.minimum(mip.upper[: problem.width], 1)
        rows = StateSeparator(problem).separate(point, seed)
        for row, least in list(zip(rows.matrix.toarray(), rows.least, strict=True))[:4]:
            solution = context.solve_mip(replace(mip, cost=np.pad(row, (0, len(mip.cost) - len(row)))))
            assert not solution.found or solution.objective >= least - 1e-5, seed
            checked += solution.found
    assert checked > 30
