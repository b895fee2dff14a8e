"""Each rule's formula, on values worked out by hand."""

import numpy as np
import pytest

from netdesign.core.paths import NO_PATHS
from netdesign.core.support import Support
from netdesign.published.scaling import two_phase
from netdesign.published.scaling.arc_cost import ArcCostRule, FewPositive, scale_arc_costs
from netdesign.published.scaling.capacity import CapacityRule, FewFractional, scale_capacities
from netdesign.published.scaling.capped import CappedPricing, delete_unused_arcs
from netdesign.published.scaling.loop import scaling_rounds
from netdesign.published.scaling.slope import SlopeScaling, next_slopes, scale_slopes
from netdesign.routing.path_lp import PathLp
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import context_of, network_of

Y, COSTS = np.array([0.0, 0.5, 1.0]), np.full(3, 100.0)


def test_capacity_rules():
    share = np.full(3, 0.5)
    assert CapacityRule(0.2).next_shares(share, np.array([0, 0.5, 2]), Y) == pytest.approx([0.4, 0.45, 0.6])
    assert CapacityRule(0.2, "flow").next_shares(share, Y, np.array([0, 0.1, 1])) == pytest.approx([0.4, 0.42, 0.6])
    assert CapacityRule(1.0).next_shares(share, np.array([0, 1, 9]), Y) == pytest.approx([1e-4, 0.5, 1])


def test_cost_rules():
    assert ArcCostRule(0.2, 1.5).next_costs(COSTS, Y, COSTS) == pytest.approx([150, 120, 100])
    assert two_phase.next_costs(COSTS * 3, Y, COSTS) == pytest.approx([300, 600, 300])
    assert next_slopes(COSTS * 3, Y, COSTS) == pytest.approx([300, 200, 100])


def test_stopping_rules():
    support = Support(Y, Y > 0, NO_PATHS)
    assert [FewPositive(20, 100, most)(rounds, support) for rounds, most in [(19, 2), (20, 2), (20, 1)]] == [
        False,
        True,
        False,
    ]
    assert [FewFractional(2, 100, most).is_met(2, support, 5) for most in (0, 1)] == [False, True]
    assert (CappedPricing().cap, CappedPricing(delete_arcs=True).cap) == (100, 50)


def test_a_smaller_working_capacity_lets_y_pass_one():
    context = context_of(network_of([(0, 1, 100, 1, 10)], [(0, 1, 10)]))
    lp = PathLp(context, forcing=True, design_rows=True)
    point = lp.solve(context.deadline)
    lp.set_capacity_shares(np.array([0.5]))
    CapacityRule(0.1)(lp, point)
    assert lp.solve(context.deadline).y == pytest.approx([2])


def test_only_the_first_lp_gives_the_bound():
    context = context_of(generate(Recipe("random", 12, 60, 25, "tight")))
    values = [point.objective for _, point in scaling_rounds(context, ArcCostRule(0.3), 5)]
    assert context.incumbent.bound == pytest.approx(values[0])
    assert values[-1] > 1.001 * values[0]


def test_deleted_arcs_lose_their_paths_and_never_return():
    context = context_of(generate(Recipe("random", 12, 60, 25, "tight")))
    lp = PathLp(context, forcing=True, design_rows=True)
    point = lp.solve(context.deadline)
    delete_unused_arcs(lp, point)
    assert len(lp.live_paths) < len(point.paths)
    assert lp.solve(context.deadline).objective == pytest.approx(point.objective)
    lp.set_fixed_costs(np.where(point.y > 0, lp.fixed_cost, 0.0))
    lp.solve(context.deadline)
    assert lp.live_paths.within(point.y > 0).all()


def test_slope_scaling_leaves_an_arc_that_looked_cheap_per_unit_of_capacity():
    network = network_of([(0, 1, 100, 1, 100), (0, 1, 20, 1, 10), (2, 3, 0, 0, 90)], [(0, 1, 10), (2, 3, 90)])
    context = context_of(network)
    support = scale_slopes(context, SlopeScaling())
    assert (support.ever_positive.tolist(), support.positive.tolist()) == ([True, True, True], [False, True, True])


def first_and_last(scale, *settings):
    context = context_of(generate(Recipe("random", 12, 60, 25, "tight")))
    first = next(scaling_rounds(context, None, 1))[0]
    return first, scale(context, *settings)


@pytest.mark.parametrize(
    "step",
    [
        (scale_capacities, CapacityRule(), FewFractional(max_fractional=2)),
        (scale_arc_costs, ArcCostRule(0.1), FewPositive(60)),
    ],
)
def test_scaling_leaves_few_arcs_fractional(step):
    first, last = first_and_last(*step)
    assert last.fractional(1e-3) < 0.7 * first.fractional(1e-3)


def test_two_phase_scaling_goes_on_until_it_has_met_enough_arcs():
    first, last = first_and_last(two_phase.scale_lp_costs, two_phase.LpCostScaling(max_growth=1.4))
    _, second = first_and_last(two_phase.scale_lp_costs, two_phase.LpCostScaling(max_rounds=2))
    assert second.ever_positive.sum() < 1.4 * first.positive.sum() <= last.ever_positive.sum() < 60


def test_an_lp_that_may_stop_near_its_optimum_still_gets_its_forcing_rows():
    context = context_of(generate(Recipe("random", 12, 60, 25)))
    exact = PathLp(context, forcing=True, design_rows=True).solve(context.deadline)
    lp = PathLp(context, forcing=True, design_rows=True)
    lp.add_paths(exact.paths)
    assert lp.solve(context.deadline, gap=0.02).bound > 0.97 * exact.objective
