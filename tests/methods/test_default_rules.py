"""What the rules mean where the user says no more: known answers, and random networks against the path MIP."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import netdesign
from netdesign import HubModule, Limit, Supply
from netdesign.heuristics.start.with_rules import insert_and_anneal
from tests.chain_mip import chain_optimum, tiny_chain, tiny_location
from tests.helpers import FAULTS, VARIANTS, command, context_of, network_of, read_fault, solve_here
from tests.methods.test_supply_chains import check, seeds


def with_limits_after_failure(seed):
    rng, network = np.random.default_rng([seed, 37]), tiny_chain(seed * 7 + seed % 7, failures=True)
    limits = {"max_hops": rng.choice([2, 3, np.inf], 4), "max_time": rng.choice([5, 7, np.inf], 4)}
    if seed % 3:  # looser, tighter or free
        limits |= {"failure_max_hops": rng.choice([2, 3, np.nan, np.inf], 4)}
        limits |= {"failure_max_time": rng.choice([4, 6, np.nan, np.inf], 4)}
    penalty = rng.choice([30, 90], 4) if seed % 2 else network.penalty
    return replace(network, **limits, penalty=penalty, two_way=np.maximum(network.two_way, 1))


def with_shares(seed):
    rng, network = np.random.default_rng([seed, 38]), tiny_chain(seed)
    amounts = {**network.amounts, "unit_far": rng.random(8) < 0.35, "hub_far": rng.integers(0, 2, 5) * (seed % 4 == 0)}
    scenarios = {
        "scenario": rng.choice(["", "low", "high"], 4).tolist(),
        "scenarios": {"low": 0.1 * (seed % 5), "high": 0.5},
    }
    limits = [Limit("far", f"{rng.choice([20, 45, 70])}%")]
    penalty = rng.choice([1, 6, 30, np.inf], 4)
    return replace(network, amounts=amounts, limits=limits, penalty=penalty, **scenarios if seed % 3 else {})


def with_drawing(seed):
    rng = np.random.default_rng([seed, 39])
    network = tiny_location(seed) if seed % 3 == 2 else tiny_chain(7 * seed + 5, failures=seed % 4 == 0)
    origin = [
        rng.choice([-1, *[own.node for own in network.supplies if own.product == product]])
        for product in network.product
    ]
    tier = network.supplies[0]._replace(capacity=5, unit_cost=0)
    return replace(network, origin=origin, supplies=(*network.supplies, tier))


def with_idle_hubs(seed):
    rng = np.random.default_rng([seed, 40])
    network = tiny_location(seed) if seed % 2 else tiny_chain(seed)
    sites, count = ((2, 3, 4) if seed % 2 else (1, 2, 4)), network.node_count
    is_site = np.isin(range(count), sites)
    return replace(
        network,
        hub_modules=[HubModule(node, *size) for node in sites for size in ((20, 12), (60, 25))],
        hub_capacity=np.where(is_site, rng.choice([0, 0, 0, 4], count), np.inf),
        hub_module_choice=rng.choice([0, 1, 1, 2], count),
        hub_status=is_site * (rng.random(count) < 0.3),
        node_type=np.where(is_site, "DC", "").tolist(),
        limits=[Limit("DC", min=3)] if seed % 3 else [],
    )


@pytest.mark.parametrize("seed", seeds(3, 60))
@pytest.mark.parametrize("make", [with_limits_after_failure, with_shares, with_drawing, with_idle_hubs])
def test_random_networks_agree_with_the_path_mip(make, seed):
    check(make(seed), VARIANTS[seed // 2 % 3 if seed > 2 else 0])


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(
    ("name", "changes", "cost"),
    [
        ("slow-detour", {"survive": "links"}, 30),
        ("slow-detour", {"survive": "links", "failure_max_time": [math.inf]}, 22),
        ("slow-detour", {"protection": [1]}, 30),
        ("slow-detour", {"protection": [1], "failure_max_time": [100]}, 22),
        ("idle-sites", {}, 330),
        ("idle-sites", {"limits": (), "hub_status": [1, 1, 0, 0]}, 230),
    ],
)
def test_known_costs(name, changes, cost, method):
    result = solve_here(replace(read_fault(name), **changes), method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost))


def test_the_search_on_paths_keeps_the_limits_of_backups_and_failures():
    for changes in ({"survive": "links"}, {"protection": [1]}):
        context = context_of(replace(read_fault("slow-detour"), **changes))
        assert context.incumbent.offer(insert_and_anneal(context, 6))


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("share-in-the-peak", {}, r"10% of what is served in each scenario, and the least .* is 66\.67%"),
        ("share-of-unserved", {}, "10% of what is served, and the least .* is 20%"),
        ("origin-and-product", {}, "the product dry at P lacks 290 units of supply"),
        ("too-few-sites", {"limits": [Limit("DC", min=3)]}, "the most that a design can reach is 2$"),
        (
            "slow-detour",
            {"survive": "links", "max_time": [3]},
            "A -> B leaves .* failure_max_hops and failure_max_time",
        ),
        ("slow-detour", {"protection": [1], "max_hops": [1]}, "protection 1\\+1 cannot .* failure_max_hops"),
        ("slow-detour", {"survive": "links", "capacity": [20, 20, 20, 5, 5]}, "is down, .* failure_max_time"),
    ],
)
def test_known_reasons(name, changes, words):
    result = solve_here(replace(read_fault(name), **changes))
    assert result.status == "infeasible"
    assert re.search(words, result.reason), result.reason


def test_a_demand_draws_only_with_a_product_that_its_origin_has():
    network = network_of(
        [(0, 1, 0, 1, 99)], [(0, 1, 5), (0, 0, 2)], supplies=[Supply(0, "dry", 9, 10), Supply(0, "", 1, 7)]
    )
    costs = [solve_here(replace(network, product=[name] * 2)).objective for name in ("", "cold", "dry")]
    assert costs == [5, 5, 75]


def test_the_measures_are_reported_by_scenario(tmp_path):
    done = command(
        "solve", FAULTS / "share-in-the-peak", "--limit", "far=70%", "--threads", 1, "-o", tmp_path / "r.json"
    )
    assert "far is 2 with the weights: 0 in normal, 40 in peak (at most 70% of what is served in each" in done.out
    result = netdesign.read_result(tmp_path / "r.json")
    assert result.scenario_measures == {"far": {"normal": 0, "peak": pytest.approx(40)}}
    rows = netdesign.to_frames(replace(read_fault("share-in-the-peak"), limits={"far": "70%"}), result)["measures"]
    assert rows[["scenario", "total", "max"]].to_numpy().tolist()[1:] == [["normal", 0, 14], ["peak", 40, 42]]


def test_terms_of_sites_that_are_only_origins_are_refused():
    done = command("solve", FAULTS / "sites-as-origins")
    assert done.code == 2
    assert re.search("sites-as-origins, nodes: .* no effect at D1, D2.* the table supplies", done.err)
    passing = network_of([(0, 1, 0, 1, 9), (1, 2, 0, 1, 9)], [(0, 2, 1)])
    for terms in ({"hub_cost": [5, 3, 0]}, {"node_type": ["DC", "DC", ""], "limits": {"DC": 1}}):
        with pytest.raises(netdesign.InputError, match="no effect at 1\\."):
            netdesign.solve(replace(passing, **terms))
    assert netdesign.solve(replace(passing, hub_cost=[5, 5, 5]), threads=1).objective == 7


def test_stress_keeps_the_limits_that_hold_after_a_failure():
    network = replace(read_fault("slow-detour"), status=[1, 1, 1, 2, 2])
    result = solve_here(network)

    def worst(**changes):
        loss = netdesign.stress(replace(network, **changes), result).losses[0]
        return loss.least, loss.most

    assert (worst(), worst(failure_max_time=[math.inf])) == ((10, 10), (0, 0))
    assert worst(max_time=[math.inf], failure_max_hops=[1]) == (10, 10)


@pytest.mark.parametrize("seed", seeds(2, 24))
def test_stress_agrees_with_the_path_mip_on_the_links_that_are_left(seed):
    rng, network = np.random.default_rng(seed), tiny_chain(0)
    limits = {"max_hops": rng.choice([2, 3, np.inf], 4), "failure_max_time": rng.choice([3, 5, np.nan], 4)}
    plain = network_of(
        [(tail, head, 0, 1, rng.integers(9, 20)) for tail, head in zip(network.tail, network.head, strict=True)],
        [(*rng.choice(5, 2, replace=False), rng.integers(2, 9)) for _ in range(4)],
        two_way=[1] * 8,
        time=rng.integers(0, 4, 8),
        **limits,
    )
    result = solve_here(plain, variant := VARIANTS[seed % 2])
    after = replace(
        plain, max_time=np.nan_to_num(plain.failure_max_time, nan=np.inf), unit_cost=[0] * 8, penalty=[1] * 4
    )
    for loss in (own for own in netdesign.stress(plain, result).losses if own.kind == "link"):
        lost = chain_optimum(replace(after, status=2 * (np.arange(8) == loss.position)), variant)
        assert (loss.least, loss.most) == pytest.approx((lost, lost), abs=1e-4)
