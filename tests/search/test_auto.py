from dataclasses import replace

import numpy as np
import pytest

from netdesign.models.path_lp import PathLp
from netdesign.models.plan import to_design
from netdesign.models.routing import Router
from netdesign.problem.verifier import verify_design
from netdesign.search.auto.annealer import Annealer, make_guide
from netdesign.search.auto.board import IDLE, Board, Pause
from netdesign.search.auto.bound import lagrangian_bound
from netdesign.search.auto.detours import route_from_tolls
from netdesign.search.auto.schedule import NOMINAL_SECONDS, Step, take_turns
from netdesign.search.auto.small_mips import choose_parents, region_mip
from netdesign.search.first_design import find_first_design
from netdesign.study.generator import Recipe, generate
from tests.helpers import VARIANTS, context_of, solve_here

NETWORK = generate(Recipe("random", 12, 60, 37, "tight"))
PER_COMMODITY = replace(NETWORK, unit_cost=np.random.default_rng(0).uniform(10, 50, (60, 37)))


def board_of(network, variant="splittable", **more):
    context = context_of(network, variant, **more)
    find_first_design(context)
    return Board(context)


@pytest.mark.parametrize("network", [NETWORK, PER_COMMODITY], ids=["per arc", "per commodity"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_volume_bound_is_just_below_the_strong_lp(variant, network):
    board = board_of(network, variant)
    list(lagrangian_bound(board))
    exact = PathLp(board.context, forcing=True, design_rows=True).solve(board.context.deadline).objective
    assert 0.998 * exact < board.root.bound <= exact * (1 + 1e-9)


@pytest.mark.parametrize("variant", VARIANTS)
def test_annealing_keeps_exact_accounts(variant):
    board = board_of(PER_COMMODITY, variant)
    problem, start = board.context.problem, board.best
    annealer = Annealer(problem, make_guide(problem), start.paths, start.share, board.promising)
    plan = annealer.run(0.1, 0.005, 1e7, 0.5, seed=0)
    verdict = verify_design(PER_COMMODITY, problem.variant, to_design(problem, plan))
    assert verdict.ok
    assert verdict.objective / problem.cost_unit == pytest.approx(start.cost + annealer._least)
    assert plan.cost < start.cost


def test_detours_give_the_routing_lp_s_optimum():
    context = context_of(NETWORK)
    problem = context.problem
    point = Router(context).relax(problem.may_open)
    expected = point.paths.costs(problem) @ point.share
    for toll in (point.toll, np.zeros(60)):
        plan = route_from_tolls(context, problem.may_open, toll)
        assert plan.paths.costs(problem) @ plan.share == pytest.approx(expected)
    assert route_from_tolls(context, problem.may_open, point.toll, 0.999 * point.objective) is None


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_region_s_mip_prices_the_whole_design(variant):
    board = board_of(NETWORK, variant)
    model = region_mip(board, board.best, 200)
    solution = board.context.solve_mip(model.mip)
    assert model.to_plan(solution.values).cost == pytest.approx(solution.objective)
    assert solution.objective <= board.best.cost * (1 + 1e-9)


def test_parents_disagree_on_few_arcs():
    best = board_of(NETWORK).best
    plans = [replace(best, is_open=best.is_open ^ (np.arange(60) < count)) for count in (0, 3, 9, 4)]
    parents, common, union = choose_parents(plans, 5, np.random.default_rng(0))
    assert (len(parents), (union & ~common).sum()) == (3, 4)


def test_steps_get_turns_by_their_weight():
    turns = []

    def step(name):
        while True:
            turns.append(name)
            yield None

    steps = [Step(name, step(name), weight) for name, weight in (("a", 3.0), ("b", 1.0), ("off", 0.0))]
    take_turns(board_of(NETWORK, iterations=40), steps)
    assert [turns.count(name) for name in ("a", "b", "off")] == [30, 10, 0]


def test_a_pause_counts_as_time_but_not_as_an_iteration():
    turns = []

    def step(name, pause):
        yield pause
        while True:
            turns.append(name)
            yield None

    steps = [Step("late", step("late", Pause(10.5 * NOMINAL_SECONDS)), 1.0), Step("early", step("early", IDLE), 1.0)]
    take_turns(board_of(NETWORK, iterations=12), steps)
    assert turns == ["early"] * 11 + ["late"]


@pytest.mark.parametrize("part", ["dives", "annealing", "flips"])
def test_each_main_part_improves_the_first_design_alone(part):
    off = dict.fromkeys({"dives", "annealing", "flips", "recombination", "regions", "proof"} - {part}, 0)
    assert solve_here(NETWORK, iterations=12, **off).found_by in (part, "reheating")
