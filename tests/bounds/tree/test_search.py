import math
import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import netdesign
from netdesign.bounds.lagrangian.relaxation import relaxation_of
from netdesign.bounds.lagrangian.root import root_points
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, NO_ROWS, OPEN
from netdesign.bounds.lagrangian.rungs import make_rungs
from netdesign.bounds.tree.bounding import Bounder
from netdesign.bounds.tree.granularity import cost_granularity, just_below, round_up
from netdesign.bounds.tree.leaves import Goal, Leaves
from netdesign.bounds.tree.nodes import TreeNode
from netdesign.bounds.tree.parameters import TREE
from netdesign.bounds.tree.search import Tree
from netdesign.bounds.tree.sharing import SharedTree
from netdesign.bounds.tree.step import TreeOptions, haste
from netdesign.cli.progress import Progress
from netdesign.routing.path_lp import PathLp
from netdesign.study.instances.generator import Recipe, generate
from tests.direct_mip import awkward_network, direct_optimum
from tests.helpers import CASES, VARIANTS, command, context_of, network_of, solve_here

NETWORK = generate(Recipe("random", 10, 60, 25, "tight"))
OPTIMUM = 108306.0


@cache
def optimum():
    return OPTIMUM / context_of(NETWORK).problem.cost_unit


@pytest.mark.full
def test_the_optimum_of_this_file_is_the_direct_mip_s():
    assert direct_optimum(NETWORK, "splittable") == pytest.approx(OPTIMUM, rel=1e-9)


def planted(cutoff, seed=0, **options):
    """A tree, its root, and the costs of the designs that it finds."""
    context, found = replace(context_of(NETWORK), rng=np.random.default_rng(seed)), []
    relaxation = relaxation_of(context.problem)
    *_, root = root_points(relaxation, relaxation.all_free, lambda: cutoff, context.rng)
    goal = Goal(lambda: min([cutoff, *found]) * (1 - 1e-6), lambda plan: found.append(plan.cost))
    node = TreeNode(root.bound, relaxation.all_free.astype(np.int8), root.multipliers)
    return Tree(context, relaxation, goal, **options), node, found


def test_the_bound_rises_and_stays_below_the_optimum():
    tree, root, found = planted(1.03 * optimum())
    shared, bounds, estimates = SharedTree(tree, 0, 0, root), [], []
    while tree.has_work:
        tree.advance()
        bounds.append(tree.bound)
        estimates.append(shared.nodes_left())
    assert bounds == sorted(bounds) and len(set(bounds)) > 20
    assert bounds[-1] <= optimum() == pytest.approx(min(found))
    half = len(bounds) // 2
    assert half / 10 < estimates[half] < 10 * half and estimates[-1] == 0


def nodes_to_a_proof():
    """Over several seeds, since the last digits, and so each tree, depend on the processor."""
    count = 0
    for seed in range(6):
        tree, root, _ = planted(optimum(), seed)
        tree.nodes.add(root)
        while tree.has_work and tree.count < 500:
            tree.advance()
        count += tree.count
    return count


@pytest.mark.parametrize(
    ("name", "without"),
    [
        ("bounding.fix_by_reduced_cost", lambda *arguments: None),
        ("bounding.TREE", TREE._replace(walks=0)),
        ("branching.TREE", TREE._replace(reliable=0)),
        ("branching._score", lambda gain, gap: np.ones(gain.shape[1:])),
    ],
    ids=["fixing", "cuts at nodes", "probing", "scores"],
)
def test_each_part_saves_nodes(name, without, monkeypatch):
    usual = nodes_to_a_proof()
    monkeypatch.setattr(f"netdesign.bounds.tree.{name}", without)
    assert nodes_to_a_proof() > 1.05 * usual


def test_at_the_memory_cap_the_search_goes_depth_first():
    most = {}
    for megabytes in (0.0, 100.0):
        tree, root, found = planted(1.03 * optimum(), megabytes=megabytes)
        tree.nodes.add(root)
        while tree.has_work:
            tree.advance()
            most[megabytes] = max(most.get(megabytes, 0), len(tree.nodes))
            assert tree.bound <= optimum()
        assert min(found) == pytest.approx(optimum())
    assert most[0.0] < most[100.0] / 2


@pytest.mark.parametrize("death", [None, 25])
@pytest.mark.parametrize("seed", range(3))
def test_workers_share_a_tree_however_late_their_messages_come(seed, death):
    """No design is exchanged, so a lost node would let the bound pass the optimum."""
    rng, inboxes, workers, founds = np.random.default_rng(seed), [[], [], []], [], []

    def start(number, token):
        tree, root, found = planted(1.02 * optimum(), megabytes=[100.0, 0.0, 0.02][seed])
        founds.append(found)
        return SharedTree(tree, number, token, None if number else root)

    workers += [start(number, number) for number in range(3)]
    for turn in range(20_000):
        if turn == death:
            workers[1], inboxes[1] = start(1, 7), []
        worker = workers[number := rng.integers(3)]
        for _ in range(rng.integers(len(inboxes[number]) + 1)):
            worker.receive(pickle.loads(inboxes[number].pop(0)))
        for _ in range(3):
            worker.tree.has_work and worker.tree.advance()
        if (report := worker.report()) is not None:
            for other in {0, 1, 2} - {number}:
                inboxes[other].append(pickle.dumps(report))
        assert workers[0].bound <= optimum() and workers[1].bound == -math.inf
        if workers[0].bound >= optimum() * (1 - 2e-6):
            break
    assert workers[0].bound >= optimum() * (1 - 2e-6)
    assert min(cost for found in founds for cost in found) == pytest.approx(optimum())
    assert sum(worker.tree.count > 0 for worker in workers) >= 2


def giver_and_taker():
    """The first worker has given the second a node of bound 2, and has done all its own."""
    (tree, root, _), (other, _, _) = planted(9.0), planted(9.0)
    giver, taker = SharedTree(tree, 0, 10, root._replace(bound=1.0)), SharedTree(other, 1, 11, None)
    tree.nodes.add(root._replace(bound=2.0))
    giver.receive(taker.report())
    report = giver.report()
    tree.nodes.pop()
    return giver, taker, report


def test_a_node_on_its_way_counts_until_its_taker_reports_it():
    giver, taker, report = giver_and_taker()
    assert (len(giver.tree.nodes), giver.bound) == (0, 2.0)
    taker.receive(report)
    giver.receive(taker.report())
    assert giver.bound == taker.tree.nodes.pop().bound == 2.0
    giver.receive(taker.report())
    assert giver.bound == pytest.approx(9.0, rel=1e-5)


def test_the_root_comes_back_when_a_worker_dies_with_its_nodes():
    giver, _, _ = giver_and_taker()
    giver.receive(SharedTree(planted(9.0)[0], 1, 12, None).report())
    assert giver.bound == 1.0


def test_only_arcs_whose_reduced_cost_spans_the_gap_are_fixed():
    context = context_of(NETWORK)
    tree, root, _ = planted(cutoff := 0.5 * (optimum() + planted(optimum())[1].bound))
    bare = root._replace(multipliers=root.multipliers._replace(rows=NO_ROWS, row=np.zeros(0)))
    node = Bounder(tree.relaxation, context.rng, NO_ROWS).bound(bare, cutoff)
    assert ((node.status != FREE) == (node.value + np.abs(node.reduced_cost) > cutoff)).all()
    assert 0 < (node.status != FREE).sum() < NETWORK.arc_count


def test_two_real_workers_prove_the_optimum():
    off = dict.fromkeys(("dives", "annealing", "flips", "recombination", "proof"), 0)
    result = netdesign.solve(NETWORK, threads=2, parameters=off)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(OPTIMUM)


def test_cuts_lift_the_root_above_the_strong_lp():
    context = context_of(NETWORK)
    lp = PathLp(context, forcing=True, design_rows=True).solve(context.deadline).objective
    assert lp + 0.1 * (optimum() - lp) < planted(optimum())[1].bound < optimum()


def test_a_warm_start_with_momentum_nearly_reaches_the_node_s_lp():
    context = context_of(generate(Recipe("random", 15, 120, 60)))
    relaxation = relaxation_of(context.problem)
    root = next(
        point for point in root_points(relaxation, relaxation.all_free, lambda: 2e5, context.rng) if point.is_ripe
    )
    status = relaxation.all_free.copy()
    status[np.argsort(-root.y * (1 - root.y))[:4]] = CLOSED
    lp = PathLp(context, forcing=True, design_rows=True)
    lp.set_arc_bounds(lp.lower, (status != CLOSED) * 1.0)
    exact, multipliers = lp.solve(context.deadline).objective, root.multipliers
    before = relaxation.exact(multipliers, status)[0]
    relaxation.refine(status, multipliers, 200)
    assert before + 0.8 * (exact - before) < relaxation.exact(multipliers, status)[0] <= exact


@pytest.mark.parametrize("variant", VARIANTS)
def test_any_multipliers_give_a_valid_value_and_valid_reduced_costs(variant):
    checked = 0
    for seed in range(25):
        network, rng = awkward_network(seed), np.random.default_rng(seed)
        context = context_of(network, variant)
        relaxation, unit = relaxation_of(context.problem), context.problem.cost_unit
        *_, root = root_points(relaxation, relaxation.all_free, lambda: 1e6, rng)
        multipliers, status = root.multipliers, relaxation.all_free
        multipliers.potential[:] *= rng.normal(1, 0.02, multipliers.potential.shape)
        value, reduced_cost = relaxation.exact(multipliers)
        for arc in rng.permutation(np.flatnonzero(status == FREE))[:2]:
            forced = np.where(np.arange(len(status)) == arc, 1 if reduced_cost[arc] > 0 else 2, network.status)
            least = direct_optimum(replace(network, status=forced), variant)
            assert (value + abs(reduced_cost[arc])) * unit <= least * (1 + 1e-9)
            checked += (value + abs(reduced_cost[arc])) * unit > 0.8 * least
        multipliers.potential[0, 0] = np.nan
        assert relaxation.exact(multipliers)[0] == -math.inf
    assert checked > 10


def test_a_leaf_that_cannot_be_settled_holds_the_bound_down(monkeypatch):
    monkeypatch.setattr(Leaves, "route", lambda *arguments: -math.inf)
    monkeypatch.setattr(Leaves, "settle", lambda *arguments: -math.inf)
    tree, root, _ = planted(1.001 * optimum())
    tree.nodes.add(root)
    while tree.has_work:
        tree.advance()
    assert root.bound < tree.bound <= optimum()


def test_a_leaf_that_lacks_a_little_capacity_is_ruled_out():
    context = context_of(network_of([(0, 1, 1, 1, 5), (0, 1, 1, 1, 4.999), (0, 1, 90, 1, 5)], [(0, 1, 10)]))
    cutoff = 100 / context.problem.cost_unit
    leaves = Leaves(context, Goal(lambda: cutoff, pytest.fail), make_rungs(context.problem))
    assert leaves.settle(np.array([OPEN, OPEN, CLOSED]) == OPEN, np.zeros(3), 0) >= cutoff


@pytest.mark.parametrize(
    ("variant", "unit_cost", "capacity", "demand", "granularity"),
    [
        ("unsplittable", 3, 7, 5, 5),
        ("splittable", 3, 7, 5, 0),  # whole data, but flow may split at any fraction
        ("splittable", 3, 10, 5, 5),
        ("balanced", 0, 7, 5.5, 10),
        ("unsplittable", 3, 7, 5.5, 0),
        ("unsplittable", 0.3, 7, 5, 0),
    ],
)
def test_a_bound_is_rounded_only_where_the_optimum_is_whole(variant, unit_cost, capacity, demand, granularity):
    network = network_of([(0, 1, 20, unit_cost, capacity), (0, 1, 30, unit_cost, capacity)], [(0, 1, demand)] * 2)
    problem = context_of(network, variant).problem
    assert cost_granularity(problem) * problem.cost_unit == granularity


def test_rounding_to_the_granularity():
    assert [round_up(value, 5) for value in (95, 95.0001, 95.1)] == [95, 95.0001, 100]
    assert 95 < just_below(100, 5) < 95.1 and round_up(just_below(100, 5), 5) == 100
    assert (round_up(95.1, 0), just_below(100, 0), round_up(-math.inf, 5)) == (95.1, 100, -math.inf)


def test_the_tree_gets_more_time_as_the_search_stalls_and_as_a_proof_comes_near():
    options = TreeOptions()
    assert haste(options, 0, 1e4, 1e9) < haste(options, 100, 1e4, 1e9) < haste(options, 100, 1e4, 1e4) / 4


@pytest.mark.parametrize("method", ["auto", "mip", "capacity-scaling"])
def test_gap_stops_a_solve_once_it_is_proved(method, tmp_path):
    netdesign.write(NETWORK, path := tmp_path / "network.dow")
    options = "--method", method, "--gap", 15, "--time-limit", 600, "--threads", 1
    done = command("solve", path, *options, "-o", tmp_path / "result.json")
    result = netdesign.read_result(tmp_path / "result.json")
    assert (done.code, result.status) == (0, "feasible") and 1e-4 < result.gap <= 0.15
    assert "stopped at the gap of 15% that was asked for" in done.out


@pytest.mark.parametrize("gap", ["-1", "100", "nan"])
def test_a_gap_out_of_range_is_refused(gap):
    done = command("solve", "any.dow", f"--gap={gap}")
    assert done.code == 2 and "the gap is" in done.err


def test_progress_shows_the_estimate_of_the_tree(capsys):
    result = solve_here(generate(Recipe("random", 20, 200, 60, "tight")), iterations=40, dives=0, recombination=0)
    Progress(quiet=False).show(replace(result, nodes_left=23_456))
    assert result.nodes_left > 10 and "about 20,000 nodes left" in capsys.readouterr().err


def test_the_step_does_not_vanish_where_closing_the_most_doubtful_arc_costs_nothing():
    context = context_of(netdesign.read(CASES / "sparse-map"), "balanced")
    relaxation, unit = relaxation_of(context.problem), context.problem.cost_unit
    for upper in (150_000 / unit, 160_000 / unit, 175_000 / unit):
        list(root_points(relaxation, relaxation.all_free, lambda upper=upper: upper, context.rng))
        assert relaxation.step > 0.002 * np.median(context.problem.graph.fixed_cost)
