"""Random mixes of the rules against a MIP over all paths, and each step of the search on sites by itself."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import netdesign
from netdesign import Limit
from netdesign.core.last_mile import last_mile
from netdesign.heuristics.rerouting.priced import first_within_limits
from netdesign.heuristics.start.with_rules import insert_and_anneal
from netdesign.study.instances.generator import Recipe, generate
from tests.chain_mip import chain_optimum, tiny_chain, tiny_location
from tests.helpers import VARIANTS, context_of, network_of, read_case, solve_here

ONLY = {"site_tree": 0, "site_moves": 0, "cores": 0, "proof": 0}


def seeds(quick, every):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.full) for seed in range(quick, every))]


def check(network, variant):
    """Both methods prove the optimum, and the search without the whole MIP never claims a bound above it."""
    best = chain_optimum(network, variant)
    for method in ("mip", "auto"):
        result = solve_here(network, variant, method)
        if best == math.inf:
            assert (result.status, bool(result.reason)) == ("infeasible", True)
            return
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=2e-6))
    searched = solve_here(network, variant, iterations=20, proof=0)
    assert (searched.lower_bound or 0) <= best * (1 + 1e-6) <= searched.objective * (1 + 2e-6)


@pytest.mark.parametrize("seed", seeds(14, 90))
def test_supply_chains(seed):
    check(tiny_chain(seed), VARIANTS[seed % 3])


@pytest.mark.parametrize("seed", seeds(14, 70))
def test_failures_of_links_nodes_and_risks(seed):
    check(tiny_chain(seed * 3, failures=True), VARIANTS[seed % 3])


@pytest.mark.parametrize("seed", seeds(12, 60))
def test_location_problems(seed):
    check(tiny_location(seed), VARIANTS[seed % 7 == 0])


def test_most_of_those_have_a_last_mile():
    assert sum(last_mile(context_of(tiny_location(seed)).problem) is not None for seed in range(20)) >= 15


def chain(seed, single=True):
    network = generate(Recipe("supply-chain", plants=2, warehouses=6, customers=24, products=2, seed=seed))
    return network if single else replace(network, single_source=[], limits=())


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("seed", seeds(1, 8))
def test_the_tree_on_sites_and_sizes_proves_what_the_mip_does(seed, single):
    best = solve_here(chain(seed, single), method="mip", seconds=60)
    result = solve_here(chain(seed, single), seconds=60, **ONLY | {"site_tree": 1})
    assert (best.status, result.status) == ("optimal", "optimal")
    assert result.objective == pytest.approx(best.objective, rel=2e-6)


@pytest.mark.parametrize("step", ["site_moves", "cores"])
def test_each_search_on_sites_improves_on_the_first_design(step):
    networks = [generate(Recipe("supply-chain", customers=60, seed=seed)) for seed in range(2)]
    first = sum(solve_here(network, iterations=1, **ONLY).objective for network in networks)
    found = [solve_here(network, iterations=12, **ONLY | {step: 1}) for network in networks]
    assert sum(result.objective for result in found) < first
    assert step.replace("_", " ") in {result.found_by for result in found}


def test_the_search_on_paths_keeps_a_load_plan():
    network = generate(Recipe("trucks", rule="load-plan"))
    free = solve_here(replace(network, one_next_stop=[]), iterations=6, proof=0)
    planned = solve_here(network, iterations=6, proof=0, neighbourhoods=0)
    assert "one_next_stop" in netdesign.verify(network, free).violations[1]
    assert "rerouting" in planned.found_by


def test_a_price_steers_the_search_on_paths_into_a_limit():
    network = generate(Recipe("trucks"))
    network = replace(network, amounts={"unit_legs": np.ones(network.arc_count)}, limits=[Limit("legs")])
    most = 0.85 * solve_here(network, iterations=6, proof=0).measures["legs"]
    limited = replace(network, limits={"legs": most})
    context = context_of(limited)
    assert insert_and_anneal(context, 6) is None
    assert context.incumbent.offer(first_within_limits(context))


def test_a_vast_survivable_network_gets_its_first_design_from_detours(monkeypatch):
    monkeypatch.setattr("netdesign.heuristics.rerouting.rerouter.MOST_SURVIVING", 0)
    monkeypatch.setattr("netdesign.heuristics.start.first_design.route_at_full_capacity", None)
    network = replace(generate(Recipe("trucks", rule="survive")), survive="links")
    assert solve_here(network, iterations=1, proof=0).history[0].step == "first design"


def sized(network, capacity):
    return replace(network, supplies=[own._replace(capacity=capacity) for own in network.supplies])


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (lambda: sized(read_case("supply"), 10), "the product dry lacks 13 units of supply"),
        (
            lambda: replace(chain(0), hub_modules=(), hub_capacity=[np.inf] * 2 + [60] * 6 + [np.inf] * 24),
            "is single_source and must receive .* the hub warehouse \\d, holds 60",
        ),
        (lambda: replace(chain(0), limits={"warehouse": 1}), "its max is 1, and the least value that would do is 2$"),
        (lambda: replace(chain(0), limits=[Limit("warehouse", min=7)]), "the most that a design can reach is 6"),
        (
            lambda: replace(read_case("plain"), risks=["bridge"] * read_case("plain").arc_count, survive="risks"),
            "the loss of the risk bridge cuts off the demand .* so --survive risks cannot be met",
        ),
        (
            lambda: network_of([(0, 1, 1, 1, 9), (1, 2, 1, 1, 9)], [(0, 2, 1)], survive="hubs"),
            "the loss of the node 2 cuts off the demand from 1 to 3, so --survive hubs cannot be met",
        ),
    ],
)
def test_the_reason_names_the_rule_and_the_place(network, words):
    result = solve_here(network())
    assert result.status == "infeasible"
    assert re.search(words, result.reason), result.reason


def test_a_published_method_refuses_each_new_rule_by_name():
    for name, rule in (("supply", "supplies"), ("load-plan", "one_next_stop"), ("limits", "limits")):
        with pytest.raises(netdesign.InputError, match=f"cannot honour .*{rule}.*auto and mip can"):
            netdesign.solve(read_case(name), method="capacity-scaling")
