"""HiGHS, through highspy."""

import math
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from netdesign.solvers.protocol import CAREFUL_TOLERANCE, NO_SOLUTION, Floats, Ints, Mip, MipOptions, Solution, Status

_STATUS = highspy.HighsModelStatus
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible, _STATUS.kObjectiveBound)
_COSTLY_HEURISTICS = [f"mip_heuristic_run_{name}" for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")]
_COSTLY_HEURISTICS += ["mip_allow_restart"]


def _new(threads: int) -> Any:
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    return highs


def _run(highs: Any) -> None:
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _STATUS.kNotset:
        # The thread pool belongs to the process, and refuses a model that asks for another size.
        highs.resetGlobalScheduler(True)
        highs.run()


def _compressed(entries: sparse.csc_array | sparse.csr_array) -> tuple[Any, ...]:
    return entries.nnz, entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32), entries.data


class HighsProgram:
    def __init__(self, threads: int) -> None:
        self._highs = _new(threads)
        self._highs.setOptionValue("presolve", "off")

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None:
        self._highs.addCols(len(cost), cost, lower, upper, *_compressed(entries))

    def add_rows(self, lower: Floats, upper: Floats, entries: sparse.csr_array) -> None:
        self._highs.addRows(len(lower), lower, upper, *_compressed(entries))

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_coefficients(self, rows: Ints, columns: Ints, values: Floats) -> None:
        for row, column, value in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self._highs.changeCoeff(row, column, value)

    def solve(self, seconds: float = math.inf) -> Solution:
        highs = self._highs
        # The limit counts all earlier runs of this model.
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.0))
        _run(highs)
        if highs.getModelStatus() not in (_STATUS.kOptimal, _STATUS.kTimeLimit, *_NO_SOLUTION):
            highs.clearSolver()  # numerical trouble from the old basis
            _run(highs)
        status = highs.getModelStatus()
        if status != _STATUS.kOptimal:
            return Solution(Status.INFEASIBLE if status in _NO_SOLUTION else Status.STOPPED)
        solution, objective = highs.getSolution(), highs.getObjectiveValue()
        return Solution(Status.OPTIMAL, objective, objective, np.array(solution.col_value), np.array(solution.row_dual))


def linear_program(threads: int = 1) -> HighsProgram:
    return HighsProgram(threads)


def _load(mip: Mip, threads: int) -> Any:
    """A highspy model that holds `mip`."""
    highs = _new(threads)
    columns = len(mip.cost)
    highs.addCols(columns, mip.cost, mip.lower, mip.upper, *_compressed(sparse.csc_array((0, columns))))
    highs.addRows(len(mip.row_lower), mip.row_lower, mip.row_upper, *_compressed(mip.matrix))
    highs.changeColsIntegrality(columns, np.arange(columns, dtype=np.int32), mip.integer.astype(np.uint8))
    return highs


def solve_mip(mip: Mip, options: MipOptions) -> Solution:
    highs = _load(mip, options.threads)
    if mip.is_ill_conditioned:
        highs.setOptionValue("presolve", "off")
        for name in ("mip_feasibility_tolerance", "primal_feasibility_tolerance"):
            highs.setOptionValue(name, CAREFUL_TOLERANCE)
    _configure(highs, options)
    _run(highs)
    status, info = highs.getModelStatus(), highs.getInfo()
    objective = info.objective_function_value
    feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if status in _NO_SOLUTION:
        return NO_SOLUTION
    if mip.integer.any() and status in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kSolutionLimit):
        bound = min(info.mip_dual_bound, options.cutoff)
    else:
        bound = objective if status == _STATUS.kOptimal else -math.inf
    if feasible and objective <= options.cutoff:
        outcome = Status.OPTIMAL if status == _STATUS.kOptimal else Status.FEASIBLE
        return Solution(outcome, objective, bound, np.array(highs.getSolution().col_value))
    # HiGHS also says "optimal" of a solution above the cutoff, as soon as that one is within the gap.
    return Solution(Status.INFEASIBLE if status == _STATUS.kOptimal else Status.STOPPED, bound=bound)


def _configure(highs: Any, options: MipOptions) -> None:
    highs.setOptionValue("time_limit", max(float(options.seconds), 0.0))
    highs.setOptionValue("mip_rel_gap", options.gap)
    highs.setOptionValue("random_seed", options.seed % 2**31)
    highs.setOptionValue("objective_bound", float(options.cutoff))
    if options.node_limit is not None:
        highs.setOptionValue("mip_max_nodes", options.node_limit)
    if options.light:
        for name in _COSTLY_HEURISTICS:
            highs.setOptionValue(name, False)
    if options.start is not None:  # last, since a later change of the model would drop it
        highs.setSolution(len(options.start), np.arange(len(options.start), dtype=np.int32), options.start)
    if (on_solution := options.on_solution) is not None:
        highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution)))
