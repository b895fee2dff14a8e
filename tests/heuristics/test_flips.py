from dataclasses import replace

import numpy as np
import pytest

from netdesign.heuristics.flips import walk
from netdesign.heuristics.flips.walk import PricedDesign
from netdesign.heuristics.flips.walker import Walker, flips_apply
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.routing.router import Router
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import VARIANTS, context_of, network_of, solve_here

MAP = generate(Recipe("map", 18, capacity="tight"))
SMALL_MAP = generate(Recipe("map", 7, capacity="tight"))
ONLY_FLIPS = dict.fromkeys(("dives", "annealing", "recombination", "proof"), 0)


def walker_of(network, variant="splittable"):
    context = context_of(network, variant)
    find_first_design(context)
    return context, Walker(context, context.incumbent.plan)


def priced(is_open):
    return PricedDesign(np.array(is_open, bool), np.zeros(len(is_open)))


def routing_lp_cost(context, is_open):
    point = Router(context).relax(is_open)
    flow_cost = point.paths.costs(context.problem) @ point.share
    return context.problem.graph.fixed_cost @ is_open + flow_cost if point.serves_all else np.inf


@pytest.mark.parametrize("network", [MAP, generate(Recipe("random", 20, 90, 120, "tight"))], ids=["map", "random"])
def test_multipliers_price_a_design_just_below_its_routing_lp(network):
    context, walker = walker_of(network)
    for is_open in (context.problem.may_open, context.incumbent.plan.is_open):
        exact = routing_lp_cost(context, is_open)
        assert 0.998 * exact < walker.evaluate(priced(is_open)) <= exact * (1 + 1e-5)


def test_a_slight_shortfall_on_a_cut_is_found_and_mended():
    arcs = [(0, 1, 100, 1, 99.9), (0, 1, 100, 1, 50), (1, 2, 100, 1, 200)]
    context, walker = walker_of(network_of(arcs, [(0, 1, 50), (0, 2, 50)]))
    short = priced([True, False, True])
    assert walker.evaluate(short) > routing_lp_cost(context, np.ones(3, bool))
    walker.anneal(short, np.ones(3, bool), 0.01, 0.01, 1e5)
    assert short.is_open.all()


@pytest.mark.parametrize("variant", ["splittable", "balanced"])
def test_the_walk_keeps_to_its_region_and_its_variant(variant):
    context, walker = walker_of(MAP, variant)
    start, region = context.incumbent.plan, MAP.tail + MAP.head < 24
    design = priced(start.is_open)
    cost = walker.anneal(design, region, 0.1, 0.003, 3e7)
    assert (design.is_open == start.is_open)[~region].all()
    assert not (context.problem.design_rows.matrix @ design.is_open.astype(float)).any()
    assert cost == pytest.approx(routing_lp_cost(context, design.is_open), rel=0.005)
    assert cost < start.cost


@pytest.mark.parametrize("variant", VARIANTS)
def test_flips_alone_come_near_the_optimum_of_a_small_map(variant):
    optimum = solve_here(SMALL_MAP, variant, "mip")
    found = solve_here(SMALL_MAP, variant, iterations=60, **ONLY_FLIPS)
    assert optimum.status == "optimal"
    assert found.objective == pytest.approx(optimum.objective, rel=0.01 if variant == "unsplittable" else 1e-6)


ARCS = np.arange(SMALL_MAP.arc_count)
ODD_MAPS = {
    "no unit costs": {"unit_cost": np.zeros(len(ARCS))},
    "no fixed costs": {"fixed_cost": np.zeros(len(ARCS))},
    "all arcs kept": {"status": np.ones(len(ARCS), int)},
    "kept and closed arcs": {"status": np.select([ARCS % 5 == 0, ARCS == 3], [1, 2], 0)},
    "dear arcs": {"unit_cost": np.select([ARCS == 3, ARCS == 8], [1e25, 1e9], SMALL_MAP.unit_cost)},
}


@pytest.mark.full
@pytest.mark.parametrize("change", ODD_MAPS)
@pytest.mark.parametrize("variant", ["splittable", "balanced"])
def test_flips_cope_with_odd_networks_without_compiling_again(variant, change):
    network = replace(SMALL_MAP, capacity=3 * SMALL_MAP.capacity, **ODD_MAPS[change])
    found = solve_here(network, variant, iterations=40, annealing=0, recombination=0, proof=0)
    assert found.objective == pytest.approx(solve_here(network, variant, "mip").objective, rel=0.01)
    assert len(walk.walk.signatures) <= 1
    assert len(walk.evaluate.signatures) <= 1


def test_flips_need_shared_origins_and_costs():
    per_commodity = replace(MAP, unit_cost=np.ones((MAP.arc_count, MAP.commodity_count)) * MAP.demand)
    networks = MAP, per_commodity, generate(Recipe("random", 30, 90, 10))
    assert [flips_apply(context_of(network).problem) for network in networks] == [True, False, False]


@pytest.mark.parametrize(("nodes", "applies"), [(2_000, True), (10_000, False)])
def test_flips_leave_out_a_hub_whose_table_of_node_pairs_would_fill_the_memory(nodes, applies):
    star = network_of([(0, node, 10, 1, 5) for node in range(1, nodes)], [(0, 1, 1), (0, 2, 1)])
    assert flips_apply(context_of(star).problem) == applies
