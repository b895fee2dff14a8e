"""SCIP for MIPs, through PySCIPOpt. It keeps no LP warm, so those go to OR-Tools' CLP."""

import math
import time
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from netdesign.solvers.clp import ClpProgram
from netdesign.solvers.protocol import CAREFUL_TOLERANCE, NO_SOLUTION, Floats, Mip, MipOptions, Solution, Status

linear_program = ClpProgram


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _load(mip: Mip) -> tuple[Any, list[Any]]:
    model = pyscipopt.Model()
    model.hideOutput()
    columns = [
        model.addVar(vtype="I" if integer else "C", lb=_finite(low), ub=_finite(high), obj=cost)
        for cost, low, high, integer in zip(
            *(values.tolist() for values in (mip.cost, mip.lower, mip.upper, mip.integer)), strict=True
        )
    ]
    terms = [Term(column) for column in columns]
    first, index, value = mip.matrix.indptr.tolist(), mip.matrix.indices.tolist(), mip.matrix.data.tolist()
    for row, (low, high) in enumerate(zip(mip.row_lower.tolist(), mip.row_upper.tolist(), strict=True)):
        if math.isfinite(low) or math.isfinite(high):
            entries = {terms[index[entry]]: value[entry] for entry in range(first[row], first[row + 1])}
            model.addCons(ExprCons(Expr(entries), _finite(low), _finite(high)))
    return model, columns


def _configure(model: Any, options: MipOptions, seconds: float) -> None:
    settings = {"randomization/randomseedshift": options.seed % 2**31, "misc/catchctrlc": False}
    model.setParams(settings | {"limits/gap": options.gap, "limits/time": min(max(seconds, 0.0), 1e20)})
    if math.isfinite(options.cutoff):
        model.setObjlimit(options.cutoff)
    if options.node_limit is not None:
        model.setParam("limits/totalnodes", options.node_limit)
    if options.light:
        model.setParams({"presolving/maxrestarts": 0, "separating/maxroundsroot": 5})


def solve_mip(mip: Mip, options: MipOptions) -> Solution:
    began = time.monotonic()
    model, columns = _load(mip)
    if mip.is_ill_conditioned:
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setParams({"numerics/feastol": CAREFUL_TOLERANCE, "numerics/epsilon": CAREFUL_TOLERANCE / 1000})
    _configure(model, options, options.seconds - (time.monotonic() - began))

    def best_values() -> Floats:
        best = model.getBestSol()
        return np.array([model.getSolVal(best, column) for column in columns])

    if options.start is not None:
        start = model.createSol()
        for column in np.flatnonzero(options.start).tolist():
            model.setSolVal(start, columns[column], float(options.start[column]))
        model.addSol(start)
    if (on_solution := options.on_solution) is not None:
        model.attachEventHandlerCallback(lambda *_: on_solution(best_values()), [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
    model.optimizeNogil()
    status, bound = model.getStatus(), model.getDualbound()
    bound = -math.inf if model.isInfinity(-bound) else min(bound, options.cutoff)
    if model.getNSols() and (objective := model.getSolObjVal(model.getBestSol())) <= options.cutoff:
        outcome = Status.OPTIMAL if status in ("optimal", "gaplimit") else Status.FEASIBLE
        return Solution(outcome, objective, min(bound, objective), best_values())
    if status in ("infeasible", "inforunbd"):
        return NO_SOLUTION
    return Solution(Status.INFEASIBLE if status in ("optimal", "gaplimit") else Status.STOPPED, bound=bound)
