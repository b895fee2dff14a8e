import json
import math
from dataclasses import replace

import numpy as np
import pytest

import netdesign
from netdesign.earlier_designs.purchased import held_to
from netdesign.report.words import failure_words
from tests.helpers import CASES, command, network_of, solve_here, solved_case
from tests.path_mip import optimum, tiny_rules

# A sends 10 and 4 to C: directly, which holds 12, or by B, which holds 8.
KEPT = network_of([(0, 2, 1, 1, 12), (0, 1, 1, 1, 8), (1, 2, 1, 1, 9)], [(0, 2, 10), (0, 2, 4)], node_names="ABC")


@pytest.mark.parametrize(
    ("variant", "unserved", "growth"), [("splittable", [6, 2, 2, 2], 20 / 14), ("unsplittable", [10, 4, 4, 4], 1.2)]
)
def test_a_small_design_by_hand(variant, unserved, growth):
    found = netdesign.stress(KEPT, solve_here(KEPT, variant))
    assert [loss.name for loss in found.losses] == ["A -> C", "A -> B", "B -> C", "B"]
    assert [loss.least for loss in found.losses] == [loss.most for loss in found.losses] == pytest.approx(unserved)
    assert (found.growth, found.most_growth) == pytest.approx((growth, 20 / 14))
    assert found.bottleneck == ("A -> C", "A -> B")


@pytest.mark.parametrize("seed", [0, 1, 5, *(pytest.param(seed, marks=pytest.mark.full) for seed in range(6, 30))])
@pytest.mark.parametrize("variant", ["splittable", "unsplittable"])
def test_losses_and_growth_agree_with_the_path_mip(seed, variant):
    network = replace(
        tiny_rules(seed), penalty=(), protection=(), scenario=(), scenarios=(), survive="none", max_time=()
    )
    if (result := solve_here(network, variant, iterations=2, proof=0)).design is None:
        assert optimum(network, variant) == math.inf
        return
    held, found = held_to(network, result.design, result.variant, ()), netdesign.stress(network, result)
    free = replace(
        held,
        fixed_cost=np.zeros(8),
        unit_cost=np.zeros(8),
        hub_cost=(),
        handling_cost=(),
        penalty=np.ones(4),
    )
    for kind, position, _, _, least, most, _ in found.losses:
        name = "status" if kind == "link" else "hub_status"
        down = replace(
            free, **{name: np.where(np.arange(len(getattr(free, name))) == position, 2, getattr(free, name))}
        )
        assert (least, most) == pytest.approx((optimum(down, variant),) * 2, abs=1e-5)
    assert optimum(replace(held, demand=held.demand * found.growth * 0.999), variant) < math.inf
    assert optimum(replace(held, demand=held.demand * found.most_growth * 1.001), variant) == math.inf


def test_a_design_that_survives_loses_nothing_with_a_link(tmp_path):
    netdesign.write_result(solved_case("survive")[1], tmp_path / "plan.json")
    done = command("stress", CASES / "survive", tmp_path / "plan.json", "--output", tmp_path / "stress.json")
    assert "All demand can still be served after each of the" in done.out
    assert {
        loss["most"] for loss in json.loads((tmp_path / "stress.json").read_text())["losses"] if loss["kind"] == "link"
    } == {0}


def test_without_time_a_loss_is_a_range():
    found = netdesign.stress(KEPT, solve_here(KEPT), time_limit=1e-9)
    assert (found.losses[0].least, found.losses[0].most, found.growth) == pytest.approx((0, 12, 1))


@pytest.mark.parametrize("name", ["trucks", "all-rules"])
def test_keep_holds_the_purchase_and_routes_new_demand(name):
    network, today = solved_case(name)
    lower = replace(network, demand=network.demand / 3)
    kept = netdesign.solve(lower, keep=today, threads=1)
    assert (kept.open_arcs, kept.modules, kept.fixed_cost) == (today.open_arcs, today.modules, today.fixed_cost)
    assert (kept.status, kept.kept, netdesign.verify(lower, kept).ok) == ("optimal", True, True)
    assert kept.objective == pytest.approx(optimum(held_to(lower, today.design, today.variant, ()), "splittable"))


def test_keep_says_what_is_too_small_and_what_does_not_fit(tmp_path):
    network, today = solved_case("trucks")
    netdesign.write_result(today, tmp_path / "today.json")
    netdesign.write(replace(network, demand=network.demand * 5), tmp_path / "more")
    done = command("solve", tmp_path / "more", "--keep", tmp_path / "today.json", "--threads", 1)
    assert (done.code, "over the kept design" in done.err, "is missing" in done.err) == (3, True, True)
    with pytest.raises(netdesign.InputError, match=r"the kept design does not fit: .* is ruled out but open"):
        netdesign.solve(replace(network, status=np.full(network.arc_count, 2)), keep=today)


@pytest.mark.parametrize("name", ["all-rules", "survive"])
def test_a_start_with_rules_is_taken_whole_and_after_an_edit(name):
    network, start = solved_case(name)
    off = {"threads": 1, "iterations": 1, "parameters": {"proof": 0, "rerouting": 0, "failures": 0, "sizing": 0}}
    assert netdesign.solve(network, start=start, **off).objective <= start.objective * (1 + 1e-9)
    assert netdesign.solve(replace(network, demand=network.demand * 0.9), start=start, **off).found_by == "start"


def test_a_free_hub_that_the_design_does_not_use_can_take_over():
    network = replace(KEPT, demand=[5, 1], status=[1, 1, 1], handling_cost=[0, 2, 0])
    result = solve_here(network)
    assert (result.open_hubs, netdesign.stress(network, result).losses[0].most) == ([], 0)


def test_failures_that_were_not_settled_are_not_counted_as_harmless():
    network, result = solved_case("trucks")
    found = netdesign.stress(network, result, time_limit=1e-9)
    assert (
        failure_words(found)
        == f"{len(found.losses)} of the {len(found.losses)} failures were not settled in the time given."
    )
