"""LPs by CLP, through OR-Tools' linear solver wrapper."""

import math
import time
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp
from scipy import sparse

from netdesign.solvers.cpu_clock import CpuClock
from netdesign.solvers.protocol import Floats, Ints, Solution, Status, trust_only_if_timely

_Solver = pywraplp.Solver
_Parameters = pywraplp.MPSolverParameters
_LONGEST_LIMIT = 1e8
CPU_CLOCK = CpuClock()


def _solve(solver: Any, parameters: Any, seconds: float) -> tuple[int, float]:
    """Returns the status, and the wall-clock seconds, which are never fewer than the CPU seconds."""
    began = time.monotonic()
    solver.SetTimeLimit(max(1, int(1000 * min(seconds, _LONGEST_LIMIT))))  # a limit of 0 would mean none
    with CPU_CLOCK.measuring():
        status = solver.Solve(parameters)
    return status, time.monotonic() - began


def _response(solver: Any) -> Any:
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    return response


class ClpProgram:
    """CLP, which solves the path LP again several times faster than GLOP."""

    def __init__(self, threads: int = 1) -> None:
        self._solver = _Solver.CreateSolver("CLP")
        self._objective = self._solver.Objective()
        self._columns: list[Any] = []
        self._rows: list[Any] = []
        # Presolve would discard the basis.
        self._parameters = _Parameters()
        self._parameters.SetIntegerParam(_Parameters.PRESOLVE, _Parameters.PRESOLVE_OFF)
        self._parameters.SetIntegerParam(_Parameters.LP_ALGORITHM, _Parameters.DUAL)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None:
        first = len(self._columns)
        self._columns += [self._solver.NumVar(*ends, "") for ends in zip(lower.tolist(), upper.tolist(), strict=True)]
        self.set_costs(np.arange(first, len(self._columns)), cost)
        listed = entries.tocoo()
        self.set_coefficients(listed.row, listed.col + first, listed.data)

    def add_rows(self, lower: Floats, upper: Floats, entries: sparse.csr_array) -> None:
        first = len(self._rows)
        self._rows += [self._solver.Constraint(*ends) for ends in zip(lower.tolist(), upper.tolist(), strict=True)]
        listed = entries.tocoo()
        self.set_coefficients(listed.row + first, listed.col, listed.data)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        for column, value in zip(columns.tolist(), cost.tolist(), strict=True):
            self._objective.SetCoefficient(self._columns[column], value)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        for column, low, high in zip(columns.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self._columns[column].SetBounds(low, high)

    def set_coefficients(self, rows: Ints, columns: Ints, values: Floats) -> None:
        for row, column, value in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self._rows[row].SetCoefficient(self._columns[column], value)

    def solve(self, seconds: float = math.inf) -> Solution:
        seconds = CPU_CLOCK.cpu_seconds(seconds)
        status, spent = _solve(self._solver, self._parameters, seconds)
        if status == _Solver.INFEASIBLE:
            return trust_only_if_timely(Solution(Status.INFEASIBLE), spent, seconds)
        if status != _Solver.OPTIMAL:
            return Solution(Status.STOPPED)
        response = _response(self._solver)
        objective = response.objective_value
        values, duals = np.array(response.variable_value), np.array(response.dual_value)
        return Solution(Status.OPTIMAL, objective, objective, values, duals)
