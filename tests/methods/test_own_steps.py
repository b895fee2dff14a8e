"""A published method reports what its own steps found, and each of those steps shows in the result."""

import json
from dataclasses import replace

import pytest

import netdesign
from netdesign.formats.results.result_json import from_json, to_json
from netdesign.methods import METHODS
from netdesign.mip.solving import Outcome
from netdesign.run.settings import check_settings
from netdesign.run.supervisor import Checkpoint, run_stages
from netdesign.solvers.protocol import Status
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import read_case, solve_here

NETWORK = generate(Recipe("random", 9, 44, 16, "tight", seed=9))
LOOSE = generate(Recipe("random", 9, 44, 16, seed=26))  # the tabu search leaves the final MIP something to gain
SAFETY_NET = {"first design", "rounding", "LP dive", "repair"}
BRANCHING, KEPT = "restricted branch-and-bound", "MIP on the kept arcs"
FAST = {"rate": 0.5}
# The variant, parameters that leave the last step something to do, and the steps that must each lower the cost.
STEPS = {
    "capacity-scaling": (
        "splittable",
        FAST | {"max_fractional": 0, "affordable_size": 0},
        [BRANCHING, "neighbourhood search"],
    ),
    "arc-cost-scaling": ("splittable", FAST, [BRANCHING, "neighbourhood search"]),
    "large-scale": ("splittable", FAST, [BRANCHING, "neighbourhood search"]),
    "slope-scaling": ("splittable", {}, ["first LP", "scaling", KEPT]),
    "two-phase-lp": ("splittable", {}, [KEPT]),
    "local-branching": ("balanced", FAST | {"psi": 3}, [BRANCHING, "local branching"]),
    "restricted-bb": ("unsplittable", {}, [BRANCHING]),
    "greedy-mip": ("unsplittable", {}, ["greedy deletion"]),
    "greedy-tabu": ("unsplittable", {}, ["greedy deletion", KEPT]),
}


def run(method, solver="highs", **more):
    variant, parameters, _ = STEPS[method]
    return solve_here(
        LOOSE if method == "greedy-tabu" else NETWORK, variant, method, solver, 1e6, 8, **(parameters | more)
    )


def through_a_file(result):
    return from_json(json.loads(json.dumps(to_json(result))), "")


def test_every_published_method_is_covered():
    assert STEPS.keys() == METHODS.keys() - {"auto", "mip"}


@pytest.mark.parametrize("solver", ["highs", "native"])
@pytest.mark.parametrize("method", STEPS)
def test_without_additions_each_published_step_lowers_the_cost(method, solver):
    result = run(method, solver, additions=False, **{"passes": 1} if method.startswith("greedy") else {})
    costs = [result.step_objectives[step] for step in STEPS[method][2]]
    assert costs == sorted(set(costs), reverse=True)
    assert result.safety_net is None and not SAFETY_NET & result.step_seconds.keys()


def test_a_wider_pass_of_the_greedy_deletion_finds_a_cheaper_design():
    network = generate(Recipe("random", 9, 44, 16, seed=57))
    one, four = (solve_here(network, "unsplittable", "greedy-tabu", "highs", 1e6, 8, passes=count) for count in (1, 4))
    assert four.objective < one.objective


@pytest.mark.parametrize("method", ["capacity-scaling", "restricted-bb"])
def test_an_unneeded_safety_net_changes_nothing(method):
    result = run(method)
    assert {"first design", "rounding"} <= result.step_objectives.keys()
    assert result.design == run(method, additions=False).design
    assert not SAFETY_NET & {entry.step for entry in result.history if entry.objective}


def test_a_method_s_design_is_reported_even_if_the_safety_net_s_is_cheaper(monkeypatch):
    monkeypatch.setattr("netdesign.published.branching.kept_arcs.solve_on_arcs", lambda *arguments, **options: None)
    result = run("slope-scaling", max_rounds=1)
    assert result.step_objectives["first design"] < result.step_objectives["first LP"] == result.objective
    assert (result.found_by, result.safety_net) == ("first LP", None)


@pytest.fixture
def _no_branching(monkeypatch):
    stopped = Outcome(Status.STOPPED, 0.0, None)
    monkeypatch.setattr("netdesign.published.branching.restricted.branch_on_paths", lambda *arguments: stopped)


@pytest.mark.usefixtures("_no_branching")
def test_a_run_that_needs_the_safety_net_is_marked():
    alone = run("capacity-scaling", M=0)
    assert alone.safety_net == "design" and alone.found_by in SAFETY_NET and "safety net" in alone.notes[-1]
    started = run("capacity-scaling")
    assert (started.safety_net, started.found_by) == ("start", "neighbourhood search")
    assert through_a_file(started) == started
    assert run("capacity-scaling", additions=False).status == "unknown"


@pytest.mark.filterwarnings("ignore::netdesign.InputWarning")
def test_the_dives_and_the_repair_give_only_a_marked_start(monkeypatch):
    assert run("two-phase-lp", dives=1).safety_net is not None
    assert run("two-phase-lp", dives=1, additions=False).safety_net is None
    monkeypatch.setattr("netdesign.published.deletion.routing.tabu_route", lambda *arguments: False)
    repaired = run("greedy-tabu", repair_rounds=100)
    assert repaired.safety_net is not None and "repair" in repaired.step_objectives
    plain = run("greedy-tabu")
    assert (plain.safety_net, plain.found_by) == (None, KEPT)


def test_the_mark_passes_from_stage_to_stage_through_a_file():
    settings = check_settings("splittable", "capacity-scaling", "highs", iterations=3, threads=1)
    scaled = run_stages(NETWORK, settings, [0])
    assert scaled.result.safety_net == "design"
    result = run_stages(NETWORK, settings, [1], Checkpoint(through_a_file(scaled.result), scaled.support)).result
    assert (result.safety_net, result.found_by, result.notes) == (None, BRANCHING, ())


def test_the_user_s_start_is_never_lost():
    best = solve_here(NETWORK)
    result = netdesign.solve(NETWORK, method="restricted-bb", iterations=3, start=best)
    assert (result.objective, result.safety_net) == (pytest.approx(best.objective), None)


def test_the_baseline_reports_the_cheaper_of_the_two_and_marks_it():
    plain = read_case("plain")
    assert solve_here(plain, method="mip", additions=False).found_by == "whole MIP"
    network = replace(plain, fixed_cost=plain.fixed_cost * 0, capacity=plain.capacity * 100)
    result = solve_here(network, method="mip")
    assert (result.status, result.safety_net) == ("optimal", "design")


def test_without_additions_an_infeasible_network_still_gets_its_reason():
    assert "5 is missing" in solve_here(read_case("cut-too-small"), method="two-phase-lp", additions=False).reason
