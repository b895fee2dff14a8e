"""What the models rely on, on every back end."""

import time
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from netdesign.solvers import SOLVERS, load_backend
from netdesign.solvers.cpu_clock import CpuClock
from netdesign.solvers.protocol import Mip, MipOptions, Solution, Status, trust_only_if_timely

INF = np.inf


@pytest.fixture(params=SOLVERS)
def backend(request):
    return load_backend(request.param)


def floats(*values):
    return np.array(values, float)


@pytest.fixture
def lp(backend):
    """min 2a + 5b, with a + b = 10 and a <= 4."""
    model = backend.linear_program()
    model.add_rows(floats(10, -INF), floats(10, 4), sparse.csr_array((2, 0)))
    model.add_columns(floats(2, 5), floats(0, 0), floats(INF, INF), sparse.csc_array([[1.0, 1], [1, 0]]))
    return model


def test_values_and_duals(lp):
    solution = lp.solve()
    assert (solution.status, solution.objective) == (Status.OPTIMAL, pytest.approx(38))
    assert solution.values == pytest.approx([4, 6])
    assert solution.duals == pytest.approx([5, -3])


def test_columns_and_rows_can_be_added_between_solves(lp):
    lp.solve()
    lp.add_columns(floats(3), floats(0), floats(INF), sparse.csc_array([[1.0], [0]]))
    assert lp.solve().values == pytest.approx([4, 0, 6])
    lp.add_rows(floats(1), floats(INF), sparse.csr_array([[0.0, 1, 0]]))
    solution = lp.solve()
    assert solution.values == pytest.approx([4, 1, 5])
    assert solution.duals == pytest.approx([3, -1, 2])


def test_costs_bounds_and_coefficients_can_change(lp):
    first = np.array([0])
    lp.solve()
    lp.set_coefficients(np.array([1]), first, floats(2))
    assert lp.solve().values == pytest.approx([2, 8])
    lp.set_costs(first, floats(9))
    assert lp.solve().values == pytest.approx([0, 10])
    lp.set_bounds(first, floats(1), floats(1))
    assert lp.solve().objective == pytest.approx(54)
    lp.set_bounds(first, floats(3), floats(3))
    assert lp.solve().status is Status.INFEASIBLE


def binary_mip(cost, rows, lower, upper):
    count = len(cost)
    matrix = sparse.csr_array(np.array(rows, float))
    return Mip(
        floats(*cost), np.zeros(count), np.ones(count), np.ones(count, bool), matrix, floats(*lower), floats(*upper)
    )


COVER = binary_mip([6, 5, 4], [[5, 4, 3]], [7], [INF])


def test_mip_optimum_and_bound(backend):
    solution = backend.solve_mip(COVER, MipOptions())
    assert solution.status is Status.OPTIMAL
    assert solution.values == pytest.approx([0, 1, 1])
    assert solution.bound == pytest.approx(9, rel=1e-6)


def test_cutoff(backend):
    assert backend.solve_mip(COVER, MipOptions(cutoff=9.5)).objective == pytest.approx(9)
    assert backend.solve_mip(COVER, MipOptions(cutoff=8.5)).status is Status.INFEASIBLE


def test_infeasible_only_for_integers(backend):
    assert backend.solve_mip(binary_mip([1, 1], [[2, 2]], [1], [1]), MipOptions()).status is Status.INFEASIBLE


def market_split():
    """A problem with its solution, which branching takes hours to find."""
    rng = np.random.default_rng(0)
    rows, solution = rng.integers(0, 100, (7, 60)), rng.integers(0, 2, 60)
    return binary_mip(np.ones(60), rows, rows @ solution, rows @ solution), solution.astype(float)


def test_a_stopped_run_is_neither_infeasible_nor_optimal(backend):
    hard, _ = market_split()
    assert backend.solve_mip(hard, MipOptions(seconds=0.3)).status is Status.STOPPED

    matrix = sparse.hstack([hard.matrix, sparse.eye_array(7)], format="csr")
    cost, integer = np.repeat([0.0, 1.0], [60, 7]), np.arange(67) < 60
    soft = replace(
        hard, cost=cost, lower=np.zeros(67), upper=np.where(integer, 1.0, INF), integer=integer, matrix=matrix
    )
    solution = backend.solve_mip(soft, MipOptions(seconds=1.0))
    assert solution.status is Status.FEASIBLE
    assert solution.bound <= 1e-6 < solution.objective


def test_a_claim_made_after_the_limit_is_withdrawn():
    assert trust_only_if_timely(Solution(Status.INFEASIBLE), 1.0, 1.0).status is Status.STOPPED
    assert trust_only_if_timely(Solution(Status.INFEASIBLE), 0.1, 1.0).status is Status.INFEASIBLE


def test_highs_accepts_another_number_of_threads():
    highs = load_backend("highs")
    assert [highs.solve_mip(COVER, MipOptions(threads=count)).objective for count in (1, 2, 1)] == [9, 9, 9]


def test_a_scratch_folder_may_have_a_space(backend, tmp_path, monkeypatch):
    (tmp_path / "my files").mkdir()
    for name in ("TMPDIR", "TMP"):
        monkeypatch.setenv(name, str(tmp_path / "my files"))
    assert backend.solve_mip(COVER, MipOptions()).objective == pytest.approx(9)


def test_on_a_third_of_a_core_clp_gets_under_a_third_of_the_seconds(monkeypatch):
    clock = CpuClock()
    monkeypatch.setattr(time, "process_time", lambda: time.monotonic() / 3)
    with clock.measuring():
        time.sleep(0.2)
    assert 5 < clock.cpu_seconds(30) < 10


def test_a_start_is_taken(backend):
    hard, solution = market_split()
    found = backend.solve_mip(hard, MipOptions(seconds=1.0, start=solution))
    assert found.found and hard.admits(found.values)


def test_a_start_that_is_no_solution_is_passed_over(backend):
    assert backend.solve_mip(COVER, MipOptions(start=floats(0, 0, 1))).objective == pytest.approx(9)


@pytest.mark.parametrize("name", ["highs", "scip"])
def test_designs_are_reported_as_they_come(name):
    heard = []
    load_backend(name).solve_mip(COVER, MipOptions(on_solution=heard.append))
    assert heard[-1] == pytest.approx([0, 1, 1])


def test_a_cbc_that_ignores_its_limit_is_ended(monkeypatch):
    cbc = load_backend("cbc")
    monkeypatch.setattr(cbc, "run_cbc", lambda *arguments: time.sleep(3600))
    assert cbc.solve_mip(COVER, MipOptions(seconds=0.01)).status is Status.STOPPED
    monkeypatch.setattr(cbc, "run_cbc", lambda *arguments: 1 / 0)
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        cbc.solve_mip(COVER, MipOptions())


def test_a_run_that_stops_at_its_gap_keeps_a_valid_bound(backend):
    rng = np.random.default_rng(0)
    rows = rng.integers(1, 50, (4, 25))
    mip = binary_mip(rng.integers(20, 60, 25), rows, rows.sum(axis=1) // 2, [INF] * 4)
    optimum = load_backend("highs").solve_mip(mip, MipOptions()).objective
    for start in (None, np.ones(25)):
        assert backend.solve_mip(mip, MipOptions(gap=0.9, start=start)).bound <= optimum + 1e-6
