from dataclasses import replace

import pytest

import netdesign
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.study.instances.generator import CAPACITIES, FAMILIES, Recipe, generate
from netdesign.study.instances.rule_generator import RULES
from netdesign.study.instances.shuffle import shuffled
from tests.helpers import ROOT, VARIANTS, context_of, solve_here


@pytest.mark.parametrize(
    "recipe", [Recipe("random", capacity="tight"), Recipe("map", 15, capacity="tight"), Recipe("large", 60)]
)
@pytest.mark.parametrize("variant", VARIANTS)
def test_feasible_in_every_variant(recipe, variant):
    assert solve_here(generate(recipe), variant, iterations=1).design is not None


def test_the_shape_of_the_large_family():
    loose, tight = (generate(Recipe("large", 500, 3000, 200, capacity)) for capacity in ("loose", "tight"))
    assert (loose.node_count, loose.arc_count, loose.commodity_count) == (500, 3000, 200)
    assert tight.capacity.sum() < loose.capacity.sum() / 2
    assert loose.fixed_cost.mean() > 3 * loose.demand.mean() * loose.unit_cost.mean()


def test_a_seed_gives_the_committed_instance():
    committed = netdesign.read(ROOT / "instances/demo/own_random_10.dow").checksum
    assert [generate(Recipe("random", 10, 40, 10, seed=seed)).checksum == committed for seed in (1, 2)] == [True, False]


def test_a_map_with_more_neighbours_has_more_arcs_and_another_name():
    usual, denser = Recipe("map", 30), Recipe("map", 30, neighbours=6)
    assert generate(denser).arc_count > generate(usual).arc_count == generate(Recipe("map", 30, neighbours=4)).arc_count
    assert (usual.name, denser.name) == ("own_map_30_loose_s0", "own_map_30_n6_loose_s0")


def test_a_shuffle_is_the_same_problem_in_another_order():
    network = generate(Recipe("random", 8, 30, 8))
    copies = [shuffled(network, seed) for seed in (1, 2)]
    assert len({network.checksum, *(copy.checksum for copy in copies)}) == 3
    assert solve_here(copies[0]).objective == pytest.approx(solve_here(network).objective)


@pytest.mark.parametrize("seeds", [range(77, 78), pytest.param(range(78, 110), marks=pytest.mark.full)])
def test_hubs_leave_a_design_on_a_hundred_towns(seeds):
    for seed in seeds:
        network = generate(Recipe("trucks", 100, None, 600, seed=seed, rule="hubs"))
        assert solve_here(network, "unsplittable", iterations=1).design is not None, seed


@pytest.mark.full
@pytest.mark.parametrize("rule", [None, *RULES])
def test_every_family_has_a_design_over_many_seeds(rule):
    for seed in range(30):
        family, variant = "trucks" if rule else FAMILIES[seed % 4], VARIANTS[seed % 3]
        network = generate(Recipe(family, 10 + seed % 7, None, 40, CAPACITIES[seed % 2], seed, rule=rule))
        context = context_of(replace(network, survive="links" if rule == "survive" else "none"), variant)
        find_first_design(context)
        assert context.incumbent.plan is not None, seed


@pytest.mark.parametrize("variant", VARIANTS)
def test_an_access_network_has_one_origin_and_a_design(variant):
    network = generate(Recipe("access", 12, 24, 6))
    assert set(network.origin) == {0} and len(set(network.destination)) == 6
    assert solve_here(network, variant).status == "optimal"


@pytest.mark.parametrize("rule", ["cheap-hubs", "dear-hubs", "nine-hops", "three-hops", "penalties", "two-sizes"])
def test_a_shuffled_instance_keeps_its_rule_in_a_workbook(rule, tmp_path):
    network = shuffled(generate(Recipe("random")), 1, rule)
    netdesign.write(network, tmp_path / "network.xlsx")
    again = netdesign.read(tmp_path / "network.xlsx")
    assert not network.is_classic
    assert (again.rules, len(again.modules)) == (network.rules, len(network.modules))
