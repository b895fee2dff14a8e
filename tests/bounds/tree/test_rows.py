import itertools

import numpy as np
import pytest
from scipy import sparse

from netdesign.bounds.lagrangian.cuts import CutFinder
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN, propagate, restrict, rows_between, violations
from netdesign.bounds.lagrangian.rungs import make_rungs
from tests.helpers import context_of, network_of


def dense(rows, arcs):
    return sparse.csr_array((rows.coefficient, rows.arc, rows.first), (len(rows.least), arcs)).toarray()


def designs_with(status):
    return np.array(list(itertools.product(*[(0, 1) if state == FREE else (state,) for state in status])))


def test_no_cut_row_removes_a_design_that_holds_the_demand_of_every_cut():
    found = lifted = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        nodes = rng.integers(2, 5)
        ends = [(0, 1), *(rng.choice(nodes, 2, replace=False) for _ in range(10))]
        demands = [(*rng.choice(nodes, 2, replace=False), rng.integers(1, 15)) for _ in range(3)]
        problem = context_of(network_of([(*pair, 1, 1, rng.integers(1, 16)) for pair in ends], demands)).problem
        graph, status = problem.graph, rng.choice([CLOSED, OPEN, FREE], 11, p=[0.05, 0.1, 0.85])
        y = np.where(status == FREE, np.clip(rng.uniform(-0.3, 1.2, 11), 0, 1), status)
        rows, designs = CutFinder(make_rungs(problem), rng).violated(status, y, 20, 100), designs_with(status)
        for inside in map(np.array, itertools.product([False, True], repeat=problem.node_count)):
            held = designs @ (graph.capacity * (inside[graph.tail] & ~inside[graph.head]))
            designs = designs[held >= graph.demand @ (inside[graph.origin] & ~inside[graph.destination])]
        assert (designs @ dense(rows, 11).T >= rows.least).all(), seed
        assert (violations(rows, y) > 0).all()
        found, lifted = found + len(rows.least) * bool(len(designs)), lifted + (rows.coefficient > 1).any()
    assert found > 100 and lifted > 20


@pytest.mark.parametrize(
    ("capacities", "y", "coefficients", "least"),
    [
        ([6, 6, 6], [0.6, 0.6, 0.5], [1, 1, 1], 2),  # minimum cardinality
        ([9, 4, 4], [1.0, 0.15, 0.1], [1, 1, 1], 2),  # a cover, with the open arc lifted
        ([6, 6, 10], [0.9, 0.8, 0.0], [1, 1, 2], 2),  # an unused arc that would do alone
    ],
)
def test_the_rows_of_one_cut(capacities, y, coefficients, least):
    problem = context_of(network_of([(0, 1, 1, 1, room) for room in capacities], [(0, 1, 10)])).problem
    rows = CutFinder(make_rungs(problem), np.random.default_rng(0)).violated(np.full(3, FREE), np.array(y), 5, 1)
    assert (dense(rows, 3).tolist(), rows.least.tolist()) == ([coefficients], [least])


def test_restricting_and_propagating_keep_just_the_designs_that_meet_the_rows():
    fixed = refused = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        matrix, lower = rng.integers(-2, 3, (2, 7)), rng.integers(-3, 3, 2).astype(float)
        upper = lower + rng.choice([0, 2, np.inf], 2)
        rows, status = rows_between(sparse.csr_array(matrix), lower, upper), rng.integers(0, 4, 7).clip(max=FREE)
        designs = designs_with(status)
        meets = ((designs @ matrix.T >= lower) & (designs @ matrix.T <= upper)).all(axis=1)
        local = restrict(rows, np.arange(len(rows.least)), status)[0]
        assert ((designs @ dense(local, 7).T >= local.least).all(axis=1) == meets).all()
        after = status.copy()
        if propagate(rows, after):
            assert (designs[meets] == after)[:, after != FREE].all()
            assert meets.any() or (after == FREE).any()
            fixed += (after != status).sum()
        else:
            assert not meets.any()
            refused += 1
    assert fixed > 50 and refused > 50
