"""PuLP with its own CBC. Each solve is a new process that reads a file, so no LP stays warm."""

import contextlib
import math
import time
import warnings
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from netdesign.solvers.protocol import (
    CAREFUL_TOLERANCE,
    NO_SOLUTION,
    Floats,
    Ints,
    Mip,
    MipOptions,
    Solution,
    Status,
    trust_only_if_timely,
)

_CAREFUL = [f"primalTolerance {CAREFUL_TOLERANCE}", f"integerTolerance {CAREFUL_TOLERANCE}"]
"""An ill-conditioned model gets these options. This CBC crashes without its presolve, so that stays on."""


class PulpProgram:
    def __init__(self) -> None:
        self._cost, self._lower, self._upper = np.zeros(0), np.zeros(0), np.zeros(0)
        self._row_lower, self._row_upper = np.zeros(0), np.zeros(0)
        self._matrix = sparse.csr_array((0, 0))

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None:
        self._cost = np.append(self._cost, cost)
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)
        self._matrix = sparse.hstack([self._matrix, entries], format="csr")

    def add_rows(self, lower: Floats, upper: Floats, entries: sparse.csr_array) -> None:
        self._row_lower, self._row_upper = np.append(self._row_lower, lower), np.append(self._row_upper, upper)
        self._matrix = sparse.vstack([self._matrix, entries], format="csr")

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._cost[columns] = cost

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._lower[columns], self._upper[columns] = lower, upper

    def set_coefficients(self, rows: Ints, columns: Ints, values: Floats) -> None:
        editable = self._matrix.tolil()
        editable[rows, columns] = values
        self._matrix = editable.tocsr()

    def solve(self, seconds: float = math.inf) -> Solution:
        continuous = np.zeros(len(self._cost), bool)
        model = Mip(self._cost, self._lower, self._upper, continuous, self._matrix, self._row_lower, self._row_upper)
        return solve_mip(model, MipOptions(seconds=seconds))


def linear_program(threads: int = 1) -> PulpProgram:
    return PulpProgram()


def solve_mip(mip: Mip, options: MipOptions) -> Solution:
    if math.isfinite(options.cutoff):
        mip = mip.with_rows([mip.cost], -math.inf, options.cutoff)
    building_began = time.monotonic()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of PuLP 4, which has no CBC
        model, columns, rows = _build(mip)
        for column, value in () if options.start is None else zip(columns, options.start.tolist(), strict=True):
            column.setInitialValue(value, check=False)
        began = time.monotonic()
        seconds = max(options.seconds - (began - building_began), 0.01)
        command = pulp.PULP_CBC_CMD(
            msg=False,
            timeLimit=seconds if math.isfinite(seconds) else None,
            gapRel=options.gap,
            warmStart=options.start is not None,
            maxNodes=options.node_limit,
            options=[f"randomCbcSeed {1 + options.seed % 2**30}", *_CAREFUL * mip.is_ill_conditioned],
        )
        # PuLP splits CBC's command line at spaces, so its files must be named without their folder.
        folder, command.tmpDir = command.tmpDir or ".", ""
        try:
            with contextlib.chdir(folder):
                model.solve(command)
        except pulp.PulpSolverError:
            if time.monotonic() - began < 0.95 * seconds and not mip.is_ill_conditioned:
                raise
            return Solution(Status.STOPPED)  # CBC can crash in preprocessing, on such numbers or when time is up
    return trust_only_if_timely(_read(mip, model, columns, rows, options.gap), time.monotonic() - began, seconds)


def _build(mip: Mip) -> tuple[Any, list[Any], list[tuple[int, Any]]]:
    model = pulp.LpProblem("model", pulp.LpMinimize)
    columns = [
        pulp.LpVariable(
            f"x{column:07}",
            low if math.isfinite(low) else None,
            high if math.isfinite(high) else None,
            pulp.LpInteger if mip.integer[column] else pulp.LpContinuous,
        )
        for column, (low, high) in enumerate(zip(mip.lower.tolist(), mip.upper.tolist(), strict=True))
    ]
    model.setObjective(pulp.LpAffineExpression(zip(columns, mip.cost.tolist(), strict=True)))
    start, index, value = mip.matrix.indptr.tolist(), mip.matrix.indices.tolist(), mip.matrix.data.tolist()
    rows: list[tuple[int, Any]] = []
    for row, (low, high) in enumerate(zip(mip.row_lower.tolist(), mip.row_upper.tolist(), strict=True)):
        terms = [(columns[index[entry]], value[entry]) for entry in range(start[row], start[row + 1])]
        sides = [(pulp.LpConstraintGE, low), (pulp.LpConstraintLE, high)]
        for sense, side in [(pulp.LpConstraintEQ, low)] if low == high else sides:
            if math.isfinite(side):
                constraint = pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, rhs=side)
                model.addConstraint(constraint, f"r{len(rows):07}")
                rows.append((row, constraint))
    return model, columns, rows


def _read(mip: Mip, model: Any, columns: list[Any], rows: list[tuple[int, Any]], gap: float) -> Solution:
    # `status` says "Optimal" also of a run that was stopped; `sol_status` tells them apart.
    if model.status == pulp.LpStatusInfeasible:
        return NO_SOLUTION
    optimal, linear = model.sol_status == pulp.LpSolutionOptimal, not mip.integer.any()
    if not optimal and (linear or model.sol_status != pulp.LpSolutionIntegerFeasible):
        return Solution(Status.STOPPED)
    values = np.array([column.varValue or 0.0 for column in columns])
    objective = float(mip.cost @ values)
    if not optimal:
        return Solution(Status.FEASIBLE, objective, values=values)
    duals = np.zeros(len(mip.row_lower))
    for row, constraint in rows:
        duals[row] += constraint.pi or 0.0
    return Solution(Status.OPTIMAL, objective, objective - (0 if linear else gap * abs(objective)), values, duals)
