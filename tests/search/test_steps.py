"""The rule of each published search step."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from netdesign.models.paths import Paths
from netdesign.models.support import Support
from netdesign.scaling.capacity import CapacityRule
from netdesign.search.deletion.greedy import first_routable, lazy_deletion
from netdesign.search.mip import interleaved, local_branching, neighbourhood
from netdesign.search.mip.kept_arcs import SlopeFinish, TwoPhaseFinish, finish_slope_scaling, finish_two_phase
from netdesign.search.mip.neighbourhood import Neighbourhood, with_neighbourhood
from netdesign.search.mip.restricted import Restriction, restricted_branch_and_bound
from netdesign.search.mip.solving import Outcome
from netdesign.search.start.first_design import find_first_design
from netdesign.solvers.protocol import Mip, Status
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import context_of, network_of

CENTRE = np.array([True, True, True, False, False])
FREE = Mip(np.ones(5), np.zeros(5), np.ones(5), np.ones(5, bool), sparse.csr_array((0, 5)), np.zeros(0), np.zeros(0))


def moves(mip):
    """The numbers of arcs closed and opened that the rows allow."""
    designs = map(np.array, itertools.product([0, 1], repeat=5))
    allowed = [
        y for y in designs if (mip.row_lower <= mip.matrix @ y).all() and (mip.matrix @ y <= mip.row_upper).all()
    ]
    return {(3 - y[:3].sum(), y[3:].sum()) for y in allowed}


def test_rows_of_the_neighbourhood():
    settings = Neighbourhood(max_closed=2, max_opened=1)
    assert moves(with_neighbourhood(FREE, CENTRE, settings)) == set(itertools.product([1, 2], [0, 1, 2]))
    limited = replace(settings, limit_opened=True)
    assert moves(with_neighbourhood(FREE, CENTRE, limited)) == set(itertools.product([1, 2], [0, 1]))
    changing = with_neighbourhood(FREE, CENTRE, replace(limited, any_change=True))
    assert moves(changing) == set(itertools.product([0, 1, 2], [0, 1])) - {(0, 0)}


def test_rows_of_local_branching():
    assert moves(local_branching.with_distance(FREE, CENTRE, 1, 2)) == {(0, 1), (1, 0), (1, 1), (2, 0), (0, 2)}


@pytest.fixture
def context():
    context = context_of(generate(Recipe("random", 12, 60, 25)))
    find_first_design(context)
    return context


def script(monkeypatch, module, outcomes):
    """Answer the module's MIPs with these (status, improved) pairs, and collect the MIPs."""
    asked, answers = [], iter(outcomes)

    def answer(context, model, **options):
        assert options["cutoff"] < context.incumbent.cost
        asked.append(model.mip)
        status, improved = next(answers)
        return Outcome(status, 0.0, None, improved)

    monkeypatch.setattr(module, "solve_design_mip", answer)
    return asked


@pytest.mark.parametrize(
    ("outcomes", "sizes"),
    [
        ([(Status.STOPPED, False)] * 3, [5, 2, 1]),
        ([(Status.FEASIBLE, True), (Status.STOPPED, False), (Status.INFEASIBLE, False)], [5, 5, 2]),
    ],
)
def test_the_neighbourhood_shrinks_only_after_a_fruitless_stop(monkeypatch, context, outcomes, sizes):
    asked = script(monkeypatch, neighbourhood, outcomes)
    neighbourhood.neighbourhood_search(context, Support.around(context.problem, None), Neighbourhood(max_closed=5))
    assert [context.incumbent.plan.is_open.sum() - mip.row_lower[-1] for mip in asked] == sizes


def test_local_branching_excludes_the_old_ball_and_stops_at_a_failure(monkeypatch, context):
    asked = script(monkeypatch, local_branching, [(Status.FEASIBLE, True), (Status.STOPPED, False)])
    local_branching.local_branching(context, local_branching.LocalBranching(radius=4))
    count = context.incumbent.plan.is_open.sum()
    assert (asked[1].row_lower[-2:] + count).tolist() == [5, 1]
    assert (asked[1].row_upper[-2:] + count).tolist() == [np.inf, 4]


def test_branching_during_scaling_waits_for_ever_fewer_fractional_arcs(monkeypatch, context):
    counts = [60, 50, 40, 37, 30, 28]
    rounds = [
        (Support(0.5 * (np.arange(60) < count), np.ones(60, bool), context.incumbent.plan.paths), None)
        for count in counts
    ]
    monkeypatch.setattr(interleaved, "scaling_rounds", lambda *arguments: iter(rounds))
    asked = script(monkeypatch, interleaved, itertools.repeat((Status.OPTIMAL, True)))
    interleaved.scale_and_branch(context, CapacityRule(), interleaved.Interleaving(), Restriction())
    assert [mip.upper[:60].sum() for mip in asked] == [50, 37, 28]


# Three parallel arcs, each cheaper than the one before.
PARALLEL = network_of([(0, 1, 30, 1, 10), (0, 1, 20, 1, 10), (0, 1, 10, 1, 10)], [(0, 1, 10)])
PATHS = Paths.from_lists([0, 0, 0], [[0], [1], [2]])
SUPPORT = Support(np.array([1.0, 0.5, 0.0]), np.ones(3, bool), PATHS)


@pytest.mark.parametrize(
    ("step", "settings", "opened"),
    [
        (restricted_branch_and_bound, Restriction(), [1]),
        (restricted_branch_and_bound, Restriction(epsilon=0.5), [0]),
        (finish_two_phase, TwoPhaseFinish(dives=0), [2]),
        (finish_slope_scaling, SlopeFinish(), [2]),
    ],
)
def test_which_arcs_a_mip_may_use(step, settings, opened):
    context = context_of(PARALLEL)
    step(context, SUPPORT, settings)
    assert np.flatnonzero(context.incumbent.plan.is_open).tolist() == opened


def test_arcs_at_one_can_be_fixed_open():
    context = context_of(PARALLEL)
    restricted_branch_and_bound(context, SUPPORT, Restriction(fix_open=True))
    assert context.incumbent.plan.is_open.tolist() == [True, False, False]


def test_an_infeasible_restriction_is_widened_and_noted():
    context = context_of(replace(PARALLEL, demand=[25]))
    restricted_branch_and_bound(context, SUPPORT, Restriction())
    assert context.incumbent.plan.is_open.all()
    assert "widened" in context.incumbent.notes[0]


def test_deletion_is_lazy():
    savings = {0: [9, 2, 2], 1: [7, 7], 2: [5, -1], 3: [0]}
    log = []

    def saving(arc):
        log.append(f"try {arc}")
        return savings[arc].pop(0)

    lazy_deletion(savings, saving, lambda arc: log.append(f"remove {arc}"))
    assert log[4:] == ["try 0", "try 1", "remove 1", "try 2", "try 0", "remove 0"]


def test_arcs_are_added_in_batches_by_descending_y(context):
    y, tried = np.linspace(1, 0, 60), []
    first_routable(context, y, y > 0.5, 10, lambda is_open, cutoff: tried.append(np.flatnonzero(is_open).tolist()))
    assert tried == [list(range(count)) for count in (1, 11, 21, 30)]
