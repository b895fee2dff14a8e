import itertools
from dataclasses import astuple, replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import netdesign
from netdesign.bounds.lagrangian.parameters import ROOT
from netdesign.bounds.lagrangian.step import lagrangian_bound
from netdesign.core.features import EVERYTHING
from netdesign.core.scope import Scope
from netdesign.core.translation import to_design
from netdesign.heuristics.annealing.annealer import Annealer, make_estimates
from netdesign.heuristics.annealing.step import long_cycles
from netdesign.heuristics.recombination import choose_parents
from netdesign.heuristics.sizing.step import SIZING
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.methods.auto import schedule
from netdesign.methods.auto.schedule import NOMINAL_SECONDS, Task, take_turns
from netdesign.methods.auto.steps import search
from netdesign.network.verifier import verify_design
from netdesign.routing.path_lp import PathLp
from netdesign.routing.router import Router
from netdesign.run.settings import check_settings
from netdesign.run.supervisor import Hooks, _Supervisor
from netdesign.search.elite_pool import ElitePool
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Haste, Pause, Step
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import CASES, VARIANTS, context_of, solve_here

NETWORK = generate(Recipe("random", 12, 60, 37, "tight"))
PER_COMMODITY = replace(NETWORK, unit_cost=np.random.default_rng(0).uniform(10, 50, (60, 37)))


def state_of(network, variant="splittable", **more):
    context = context_of(network, variant, **more)
    find_first_design(context)
    return SearchState(context)


@pytest.mark.parametrize("network", [NETWORK, PER_COMMODITY], ids=["per arc", "per commodity"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_without_cuts_the_bound_is_just_below_the_strong_lp(variant, network, monkeypatch):
    monkeypatch.setattr("netdesign.bounds.lagrangian.root.ROOT", ROOT._replace(rounds=0))
    state = state_of(network, variant)
    list(lagrangian_bound(state))
    exact = PathLp(state.context, forcing=True, design_rows=True).solve(state.context.deadline).objective
    assert 0.998 * exact < state.root.bound <= exact * (1 + 1e-9)


@pytest.mark.parametrize("variant", VARIANTS)
def test_annealing_keeps_exact_accounts(variant):
    state = state_of(PER_COMMODITY, variant)
    problem, start = state.context.problem, state.best
    annealer = Annealer(problem, make_estimates(problem), start.paths, start.share, state.promising)
    plan = annealer.run(0.1, 0.005, 1e7, 0.5, seed=0)
    verdict = verify_design(PER_COMMODITY, problem.variant, to_design(problem, plan))
    assert verdict.ok
    assert verdict.objective / problem.cost_unit == pytest.approx(start.cost + annealer._least)
    assert plan.cost < start.cost


def test_reduced_costs_do_not_mislead_the_balanced_annealing_s_paths():
    state = state_of(netdesign.read(CASES / "sparse-map"), "balanced")
    problem, start, best_known = state.context.problem, state.best, 145_482
    annealer = Annealer(problem, make_estimates(problem), start.paths, start.share, state.promising)
    assert annealer.run(0.3, 0.01, 3e7, 0.7, seed=0).cost * problem.cost_unit < 1.12 * best_known


def test_detours_give_the_routing_lp_s_optimum():
    context = context_of(NETWORK)
    problem = context.problem
    point = Router(context).relax(problem.may_open)
    expected = point.paths.costs(problem) @ point.share
    for multiplier in (point.multiplier, np.zeros(60)):
        plan = Router(context).route(problem.may_open, multipliers=multiplier)
        assert plan.paths.costs(problem) @ plan.share == pytest.approx(expected)
    assert Router(context).route(problem.may_open, None, 0.999 * point.objective, point.multiplier) is None


def test_parents_disagree_on_few_arcs():
    best = state_of(NETWORK).best
    plans = [replace(best, is_open=best.is_open ^ (np.arange(60) < count)) for count in (0, 3, 9, 4)]
    parents, common, union = choose_parents(plans, 5, np.random.default_rng(0))
    assert (len(parents), (union & ~common).sum()) == (3, 4)


@pytest.fixture
def _no_credit(monkeypatch):
    monkeypatch.setattr(schedule, "CREDIT", 0.0)
    monkeypatch.setattr(schedule, "SEARCHING", 1.0)


@pytest.mark.usefixtures("_no_credit")
def test_steps_get_turns_by_their_weight():
    turns = []

    def step(name):
        while True:
            turns.append(name)
            yield None

    steps = [Task(name, step(name), weight) for name, weight in (("a", 3.0), ("b", 1.0), ("off", 0.0))]
    take_turns(state_of(NETWORK, iterations=40), steps)
    assert [turns.count(name) for name in ("a", "b", "off")] == [30, 10, 0]


@pytest.mark.usefixtures("_no_credit")
def test_a_pause_counts_as_time_but_not_as_an_iteration():
    turns = []

    def step(name, pause):
        yield pause
        while True:
            turns.append(name)
            yield None

    steps = [Task("late", step("late", Pause(10.5 * NOMINAL_SECONDS)), 1.0), Task("early", step("early", IDLE), 1.0)]
    take_turns(state_of(NETWORK, iterations=40), steps)
    assert turns[:8] == ["early"] * 8 and len(turns) == 40 and "late" in turns


@pytest.mark.parametrize("part", ["dives", "annealing", "flips"])
def test_each_main_part_improves_the_first_design_alone(part):
    off = dict.fromkeys({"dives", "annealing", "flips", "recombination", "proof", "tree"} - {part}, 0)
    assert solve_here(NETWORK, iterations=12, **off).found_by in (part, "reheating")


def test_the_pool_keeps_the_cheapest_plan_of_each_design():
    best = state_of(NETWORK).best
    plans = [replace(best, is_open=np.arange(60) == arc, cost=cost) for arc, cost in enumerate([5.0, 3.0, 9.0, 4.0])]
    pool = ElitePool(size=3, top=2)
    assert [pool.add(plan) for plan in plans] == [True, True, False, True]
    assert [pool.add(replace(plans[1], cost=cost)) for cost in (3.0, 3.5, 1.0)] == [False, False, True]
    assert [plan.cost for plan in pool.ranked()] == [1, 4, 5]
    assert (pool.find(plans[0].is_open), pool.find(plans[2].is_open)) == (plans[0], None)
    rng = np.random.default_rng(0)
    picks = [pool.pick(rng, 1.0).cost for _ in range(300)]
    assert picks.count(1) > picks.count(4) > picks.count(5) > 0


def test_a_worker_sends_its_new_designs_and_takes_in_the_other_s():
    receiver, sent = state_of(NETWORK, worker=1, workers=2), []
    sender = state_of(NETWORK, workers=2, send=lambda kind, *payload: sent.extend(payload * (kind == "share")))
    take_turns(sender, [Task("annealing", itertools.islice(long_cycles(sender), 3), 1.0)])
    assert sender.best.cost < receiver.best.cost
    receiver.context.incumbent.inbox.extend(sent)
    take_turns(receiver, [Task("nothing", iter([None]), 1.0)])
    assert receiver.best.cost == pytest.approx(sender.best.cost)
    assert len(receiver.elite_pool) > 1


def test_the_supervisor_passes_designs_from_one_worker_to_the_others():
    inboxes = [[], [], []]
    supervisor = _Supervisor(NETWORK, check_settings("splittable", "auto", "highs"), None, None, Hooks())
    supervisor._workers = {number: SimpleNamespace(send=inbox.append) for number, inbox in enumerate(inboxes)}
    supervisor._handle(supervisor._workers[1], "share", b"design")
    assert inboxes == [[b"design"], [], [b"design"]]


@pytest.mark.parametrize("variant", VARIANTS)
def test_fixing_by_reduced_cost_keeps_the_optimum(variant):
    fixed = 0
    for seed in range(4):
        network = generate(Recipe("random", 8, 30, 8, seed=seed))
        state, optimum = state_of(network, variant), solve_here(network, variant, "mip")
        list(lagrangian_bound(state))
        problem, is_open = state.context.problem, np.isin(np.arange(30), optimum.open_arcs)
        scope, gap = (
            Scope(problem.may_open, problem.must_open),
            1.00001 * optimum.objective / problem.cost_unit - state.root.bound,
        )
        allowed, fixed_open, _ = astuple(scope.fixed_by_reduced_cost(problem.may_open, state.root.reduced_cost, gap))
        assert (fixed_open <= is_open).all() and (is_open <= allowed).all()
        fixed += np.array([(~allowed).sum(), fixed_open.sum()])
    assert (fixed > 0).all()


def test_the_split_cost_keeps_the_annealing_from_scattering_flow(canad):
    state = state_of(netdesign.read(canad("c100_400_10_F_T_10")))
    problem, start, costs = state.context.problem, state.best, {}
    for factor in (0.0, 1.0):
        for seed in range(3):
            annealer = Annealer(problem, make_estimates(problem), start.paths, start.share, state.promising)
            annealer._arc_state = annealer._arc_state._replace(split_cost=factor * annealer._arc_state.split_cost)
            costs[factor] = costs.get(factor, 0.0) + annealer.run(0.4, 0.01, 1e7, 0.7, seed).cost
    assert costs[1.0] < 0.99 * costs[0.0]


def fake_step(name, turns, state):
    incumbent = state.context.incumbent
    while True:
        turns.append(name)
        if name == "finds":
            incumbent.plan = replace(incumbent.plan, cost=0.99999 * incumbent.cost)
        if name == "raises":
            incumbent.raise_bound(incumbent.bound + 0.01 * (incumbent.cost - incumbent.bound))
        yield None


def test_a_step_that_finds_better_designs_or_raises_the_bound_gets_more_turns():
    state, turns = state_of(NETWORK, iterations=200), []
    kinds = {"finds": False, "searches": False, "raises": True, "bounds": True}
    take_turns(state, [Task(name, fake_step(name, turns, state), 1.0, bounds=kinds[name]) for name in kinds])
    assert turns.count("finds") > 5 * turns.count("searches") > 0
    assert turns.count("raises") > 2 * turns.count("bounds") > 0


@pytest.mark.parametrize(
    ("survive", "towns", "links", "least", "most"),
    [("links", 6, 11, 0.3, 0.6), ("none", 6, 11, 0.0, 0.15), ("links", 40, 210, 0.0, 0.15)],
)
def test_with_few_failures_sizing_keeps_its_turns_beside_many_small_gains(
    survive, towns, links, least, most, monkeypatch
):
    network, turns = replace(generate(Recipe("trucks", towns, links, 8, rule="survive")), survive=survive), []
    finds = Step("finds", partial(fake_step, "finds", turns), features=EVERYTHING)
    sizing = replace(SIZING, run=partial(fake_step, "sizing", turns))
    monkeypatch.setattr("netdesign.methods.auto.steps.STEPS", (finds, sizing))
    search(state_of(network, iterations=200).context)
    assert least < turns.count("sizing") / len(turns) < most


@pytest.mark.usefixtures("_no_credit")
def test_a_turn_in_haste_is_charged_less():
    turns = []

    def step(name, turn):
        while True:
            turns.append(name)
            yield turn

    steps = [Task("hasty", step("hasty", Haste(4.0)), 1.0), Task("calm", step("calm", None), 1.0)]
    take_turns(state_of(NETWORK, iterations=50), steps)
    assert turns.count("hasty") == pytest.approx(40, abs=1)
