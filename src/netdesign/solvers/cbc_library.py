"""The CBC that OR-Tools ships, through CBC's own C interface. OR-Tools' wrapper passes no start, cutoff or option."""

import ctypes
import ctypes.util
import math
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from netdesign.solvers.protocol import NO_SOLUTION, Floats, Mip, Solution, Status

_MODEL, _ARRAY, _INT, _TEXT = ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int, ctypes.c_char_p
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "newModel": (_MODEL,),
    "loadProblem": (None, _MODEL, _INT, _INT, *[_ARRAY] * 8),
    "setInteger": (None, _MODEL, _INT),
    "setParameter": (None, _MODEL, _TEXT, _TEXT),
    "setMIPStartI": (None, _MODEL, _INT, _ARRAY, _ARRAY),
    "solve": (_INT, _MODEL),
    "bestSolution": (ctypes.POINTER(ctypes.c_double), _MODEL),
    "getBestPossibleObjValue": (ctypes.c_double, _MODEL),
    "isProvenOptimal": (_INT, _MODEL),
    "isProvenInfeasible": (_INT, _MODEL),
    "deleteModel": (None, _MODEL),
}
LARGEST = np.finfo(float).max


@cache
def library() -> Any:
    """A wheel of OR-Tools bundles the library; other builds use the system's."""
    package = find_spec("ortools")
    folders = (package and package.submodule_search_locations) or ()
    bundled = sorted(str(path) for folder in folders for path in Path(folder).glob(".libs/libCbcSolver*"))
    if not (name := bundled[0] if bundled else ctypes.util.find_library("CbcSolver")):
        raise RuntimeError("found no CBC library in OR-Tools or on the system; --solver pulp has a CBC of its own")
    loaded = ctypes.CDLL(name)
    for function, (result, *arguments) in _SIGNATURES.items():
        entry = getattr(loaded, f"Cbc_{function}")
        entry.restype, entry.argtypes = result, arguments
    return loaded


def _load(model: int, mip: Mip) -> None:
    cbc, matrix = library(), mip.matrix.tocsc()
    numbers = matrix.data, mip.lower, mip.upper, mip.cost, mip.row_lower, mip.row_upper
    arrays = [np.ascontiguousarray(index, np.int32) for index in (matrix.indptr, matrix.indices)]
    arrays += [np.clip(np.asarray(values, float), -LARGEST, LARGEST) for values in numbers]
    cbc.Cbc_loadProblem(model, len(mip.cost), len(mip.row_lower), *(array.ctypes.data for array in arrays))
    for column in np.flatnonzero(mip.integer).tolist():
        cbc.Cbc_setInteger(model, column)


def run_cbc(mip: Mip, settings: Mapping[str, object], start: Floats | None) -> Solution:
    """`settings` are the options of CBC's command line. The model must have an integer column.

    It runs in a forked child, where a BLAS such as Apple's may crash, so it multiplies no arrays by `@`.
    """
    cbc = library()
    model = cbc.Cbc_newModel()
    try:
        _load(model, mip)
        for name, value in settings.items():
            cbc.Cbc_setParameter(model, name.encode(), str(value).encode())
        if start is not None:
            columns = np.flatnonzero(mip.integer).astype(np.int32)
            values = np.round(start[columns])
            cbc.Cbc_setMIPStartI(model, len(columns), columns.ctypes.data, values.ctypes.data)
        cbc.Cbc_solve(model)
        is_done = cbc.Cbc_isProvenOptimal(model) or cbc.Cbc_isProvenInfeasible(model)
        if not (best := cbc.Cbc_bestSolution(model)):
            return NO_SOLUTION if is_done else Solution(Status.STOPPED)
        values = np.ctypeslib.as_array(best, (len(mip.cost),)).copy()
        objective, bound = math.fsum(mip.cost * values), cbc.Cbc_getBestPossibleObjValue(model)
        # CBC drops the nodes that lie within its gap, and can then report its best objective as the bound.
        within_gap = objective - float(str(settings["ratioGap"])) * abs(objective)
        bound = min(bound, within_gap) if abs(bound) < 1e40 else -math.inf
        return Solution(Status.OPTIMAL if is_done else Status.FEASIBLE, objective, bound, values)
    finally:
        cbc.Cbc_deleteModel(model)
