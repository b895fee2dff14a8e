"""The rule of each published search step."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from netdesign.core.paths import Paths
from netdesign.core.scope import Scope
from netdesign.core.support import Support
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.mip.solving import Outcome
from netdesign.published.branching import interleaved, local_branching, neighbourhood
from netdesign.published.branching.arc_mips import ArcMips
from netdesign.published.branching.kept_arcs import SlopeFinish, TwoPhaseFinish, finish_slope_scaling, finish_two_phase
from netdesign.published.branching.neighbourhood import Neighbourhood, around
from netdesign.published.branching.restricted import Restriction, restricted_branch_and_bound
from netdesign.published.deletion.greedy import first_routable, lazy_deletion
from netdesign.published.scaling.capacity import CapacityRule
from netdesign.solvers.protocol import Status
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import context_of, network_of

CENTRE = np.array([True, True, True, False, False])
FREE = Scope(np.ones(5, bool), np.zeros(5, bool))


def moves(scope):
    """The numbers of arcs closed and opened that the rows allow."""
    designs = map(np.array, itertools.product([False, True], repeat=5))
    return {(3 - y[:3].sum(), y[3:].sum()) for y in designs if scope.holds(y)}


def test_rows_of_the_neighbourhood():
    settings = Neighbourhood(max_closed=2, max_opened=1, any_change=False)
    assert moves(around(FREE, CENTRE, settings)) == set(itertools.product([1, 2], [0, 1, 2]))
    limited = replace(settings, limit_opened=True)
    assert moves(around(FREE, CENTRE, limited)) == set(itertools.product([1, 2], [0, 1]))
    assert moves(around(FREE, CENTRE, replace(limited, any_change=True))) == set(itertools.product([0, 1, 2], [0, 1]))


def test_rows_of_local_branching():
    assert moves(FREE.with_distance(CENTRE, 1, 2)) == {(0, 1), (1, 0), (1, 1), (2, 0), (0, 2)}


@pytest.fixture
def context():
    context = context_of(generate(Recipe("random", 12, 60, 25)))
    find_first_design(context)
    return context


def script(monkeypatch, outcomes):
    """Answer the arc MIPs with these (status, improved) pairs, and collect their scopes and seconds."""
    asked, answers = [], iter(outcomes)

    def answer(mips, context, scope, cutoff):
        assert cutoff < context.incumbent.cost
        asked.append((scope, context.deadline.left))
        status, improved = next(answers)
        return Outcome(status, 0.0, context.incumbent.plan if improved else None)

    monkeypatch.setattr(ArcMips, "solve", answer)
    return asked


BETTER, BEST, TIMEOUT, NONE = (
    (Status.FEASIBLE, True),
    (Status.OPTIMAL, True),
    (Status.STOPPED, False),
    (Status.INFEASIBLE, False),
)


@pytest.mark.parametrize(("outcomes", "sizes"), [([TIMEOUT] * 3, [5, 2, 1]), ([BETTER, TIMEOUT, NONE], [5, 5, 2])])
def test_the_neighbourhood_shrinks_only_after_a_fruitless_stop(monkeypatch, context, outcomes, sizes):
    asked = script(monkeypatch, outcomes)
    neighbourhood.neighbourhood_search(context, Support.around(context.problem, None), Neighbourhood(max_closed=5))
    assert [context.incumbent.plan.is_open.sum() - scope.rows[-1].least for scope, _ in asked] == sizes


@pytest.mark.parametrize("is_guided", [False, True])
@pytest.mark.parametrize("widen", [False, True])
def test_a_neighbourhood_widens_once_it_is_searched_or_at_once_with_a_guide(monkeypatch, context, widen, is_guided):
    monkeypatch.setattr(neighbourhood, "guide_applies", lambda _: is_guided)
    asked, is_open = script(monkeypatch, [NONE] * 2), context.incumbent.plan.is_open
    support = Support(is_open / 2, np.ones(60, bool), context.incumbent.plan.paths)
    neighbourhood.neighbourhood_search(context, support, Neighbourhood(widen=widen))
    sizes = [60] if widen and is_guided else [is_open.sum(), 60][: 1 + widen]
    assert [scope.allowed.sum() for scope, _ in asked] == sizes


@pytest.mark.parametrize("path_arcs", [False, True])
def test_a_neighbourhood_can_have_the_arcs_of_the_generated_paths(monkeypatch, context, path_arcs):
    asked, is_open = script(monkeypatch, [NONE]), context.incumbent.plan.is_open
    other = int(np.argmin(is_open))
    support = Support(is_open / 2, is_open, Paths.from_lists([0], [[other]]))
    neighbourhood.neighbourhood_search(context, support, Neighbourhood(path_arcs=path_arcs))
    assert np.flatnonzero(asked[0][0].allowed & ~is_open).tolist() == [other] * path_arcs


def branch_locally(context):
    local_branching.local_branching(context, Support.around(context.problem, None), local_branching.LocalBranching(4))


def test_local_branching_excludes_the_old_ball_and_stops_at_a_failure(monkeypatch, context):
    asked = script(monkeypatch, [BETTER, TIMEOUT])
    branch_locally(context)
    count = context.incumbent.plan.is_open.sum()
    assert [(row.least + count, row.most + count) for row in asked[1][0].rows] == [(5, np.inf), (0, 4)]


def test_local_branching_goes_on_after_a_mip_that_the_overall_limit_cut_short(monkeypatch, context):
    asked = script(monkeypatch, [TIMEOUT, BETTER, BEST, NONE])
    branch_locally(context.for_seconds(400))
    assert [len(scope.rows) for scope, _ in asked] == [1, 1, 1, 2]
    assert [seconds for _, seconds in asked] == pytest.approx([100, 200, 100, 100], rel=0.2)


def test_branching_during_scaling_waits_for_ever_fewer_fractional_arcs(monkeypatch, context):
    counts = [60, 50, 40, 37, 30, 28]
    rounds = [
        (Support(0.5 * (np.arange(60) < count), np.ones(60, bool), context.incumbent.plan.paths), None)
        for count in counts
    ]
    monkeypatch.setattr(interleaved, "scaling_rounds", lambda *arguments: iter(rounds))
    asked = []
    monkeypatch.setattr(interleaved, "branch_on_paths", lambda context, scope, paths, cutoff: asked.append(scope))
    interleaved.scale_and_branch(context, CapacityRule(), interleaved.Interleaving(), Restriction())
    assert [scope.allowed.sum() for scope in asked] == [50, 37, 28]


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

    lazy_deletion(savings, saving, lambda arc: 1, lambda arc: log.append(f"remove {arc}"))
    assert log[4:] == ["try 0", "try 1", "remove 1", "try 2", "try 0", "remove 0"]


def test_arcs_are_added_in_batches_by_descending_y(context):
    y, tried = np.linspace(1, 0, 60), []
    first_routable(
        context,
        y,
        y > 0.5,
        10,
        SimpleNamespace(route=lambda is_open: tried.append(np.flatnonzero(is_open).tolist())),
    )
    assert tried == [list(range(count)) for count in (11, 21, 30)]
