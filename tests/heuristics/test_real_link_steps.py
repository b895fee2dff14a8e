"""Each step for two-way links and modules, on its own."""

import itertools

import numpy as np
import pytest

from netdesign import Module
from netdesign.bounds.cut_sets.root import CutModel
from netdesign.bounds.cut_sets.step import cut_bound
from netdesign.core.paths import Paths
from netdesign.heuristics.lp_dives import lp_dives
from netdesign.heuristics.neighbourhoods import solve_around, solve_paths
from netdesign.heuristics.packing import pack
from netdesign.heuristics.rerouting.rerouter import Rerouter, make_guide
from netdesign.heuristics.sizing.step import sizing
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.kernels.ladders import describe
from netdesign.search.state import SearchState
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import context_of, network_of, read_case, solve_here

TRUCKS = generate(Recipe("trucks", 14, 30, 60))


def started(network, variant="splittable"):
    context = context_of(network, variant, iterations=100)
    find_first_design(context)
    return SearchState(context)


@pytest.mark.parametrize("seed", range(6))
def test_a_ladder_has_the_cheapest_modules_for_every_load(seed):
    rng = np.random.default_rng(seed)
    kinds = [Module(0, size, size + rng.integers(1, 9), rng.choice([2, np.inf])) for size in (3, 7, 12)]
    problem = context_of(network_of([(0, 1, 5, 0, 2)], [(0, 1, 300)], modules=kinds)).problem
    counts = np.array(
        list(itertools.product(*(range(int(min(kind.max_count, 300 / kind.capacity + 1)) + 1) for kind in kinds)))
    )
    capacity, cost = 2 + counts @ [kind.capacity for kind in kinds], 5 + counts @ [kind.cost for kind in kinds]
    for load in range(1, min(300, int(capacity.max()))):
        found = describe(problem.sizes.ladders, np.array([load / problem.flow_unit])).cost[0]
        assert found * problem.cost_unit == pytest.approx(cost[capacity >= load].min())


@pytest.mark.parametrize("variant", ["splittable", "unsplittable"])
@pytest.mark.parametrize(("case", "optima"), [("trucks", (4332, 4332)), ("link-sizes", (3274, 3542))])
def test_rerouting_alone_comes_near_the_optimum_and_keeps_its_books(case, optima, variant):
    state = started(read_case(case), variant)
    problem = state.context.problem
    rerouter = Rerouter(problem, make_guide(problem), state.best.paths, state.best.share, state.context.rng)
    rerouter.run(0.3, 0.02, 0.01, 3e6)
    assert rerouter.best().cost == pytest.approx(rerouter.best_cost)
    assert rerouter.best_cost < state.best.cost
    assert rerouter.best_cost * problem.cost_unit <= 1.02 * optima[variant == "unsplittable"]


def test_sizing_alone_finds_the_optimum():
    state = started(read_case("link-sizes"))
    assert state.best.cost * state.context.problem.cost_unit > 3300
    list(itertools.islice(sizing(state), 12))
    assert state.best.cost * state.context.problem.cost_unit == pytest.approx(3274)


@pytest.mark.parametrize(("case", "optimum"), [("trucks", 4332), ("link-sizes", 3274)])
def test_lp_dives_alone_find_the_optimum(case, optimum):
    state = started(read_case(case))
    list(cut_bound(state))
    assert state.best.cost * state.context.problem.cost_unit > 1.005 * optimum
    list(itertools.islice(lp_dives(state), 200))
    assert state.best.cost * state.context.problem.cost_unit == pytest.approx(optimum)


def test_auto_gives_the_lp_dives_their_turns():
    others = dict.fromkeys(("dives", "tree", "proof", "rerouting", "sizing", "neighbourhoods"), 0)
    found, without = (solve_here(TRUCKS, iterations=150, lp_dives=factor, **others) for factor in (1, 0))
    assert found.found_by == "LP dives"
    assert found.objective < 0.95 * without.objective


def test_a_neighbourhood_changes_only_its_links():
    state = started(TRUCKS)
    problem, free = state.context.problem, np.arange(30) % 2 == 0
    found = solve_around(state, CutModel(problem), state.best, free, 10)
    assert found.cost < state.best.cost
    assert (found.counts <= state.best.counts)[~free].all()


def test_a_neighbourhood_of_single_paths_saves():
    state = started(TRUCKS, "unsplittable")
    assert solve_paths(state, CutModel(state.split.problem), 20, 10).cost < state.best.cost


@pytest.mark.parametrize(("sizes", "bought"), [((1, 1), [1, 1]), ((1, 0), [2, 0])])
def test_packing_fills_the_sizes_exactly_and_buys_only_what_is_missing(sizes, bought):
    demands = [(0, 1, amount) for amount in (6, 5, 3, 2, 2, 2)]
    state = started(
        network_of([(0, 1, 0, 0, 0)] * 2, demands, modules=[Module(0, 10, 7), Module(1, 10, 8)]), "unsplittable"
    )
    problem = state.context.problem
    turns = pack(state, Paths.from_lists(range(6), [[0]] * 6), np.array(sizes) * 10 / problem.flow_unit, -1)
    with pytest.raises(StopIteration) as ending:
        next(turns)
    assert ending.value.value.counts.tolist() == bought
