"""OR-Tools' CLP for LPs, and its CBC for MIPs."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

from netdesign.solvers.cbc_library import library, run_cbc
from netdesign.solvers.clp import ClpProgram
from netdesign.solvers.forked import solve_in_child
from netdesign.solvers.protocol import CAREFUL_TOLERANCE, Mip, MipOptions, Solution, Status, trust_only_if_timely

GRACE_SECONDS, GRACE_SHARE = 1.0, 0.04
"""CBC is ended this long after the limit, before the supervisor would end the whole step."""
SECONDS_PER_ENTRY = 1.5e-4
"""It reads no clock during a dive, and gives its design only at the end. So it is told to stop about one dive early."""

linear_program = ClpProgram
library()  # once, not in each child


def _settings(mip: Mip, options: MipOptions) -> dict[str, object]:
    settings: dict[str, object] = {"log": 0, "ratioGap": options.gap, "randomCbcSeed": 1 + options.seed % 2**30}
    settings["preprocess"] = "off"  # it takes time from the search, and can run past the limit
    if math.isfinite(options.seconds):
        settings |= {"timeMode": "elapsed", "seconds": max(options.seconds, 0.001)}
    if math.isfinite(options.cutoff):
        settings["cutoff"] = repr(float(options.cutoff))
    if options.node_limit is not None:
        settings["maxNodes"] = options.node_limit
    if not options.cuts:
        settings |= {"cuts": "off", "passFeasibilityPump": 5}
    if options.start is not None:
        settings["feasibilityPump"] = "off"
    if mip.is_ill_conditioned:
        settings |= dict.fromkeys(("presolve", "cuts"), "off")
        settings |= dict.fromkeys(("primalTolerance", "integerTolerance"), CAREFUL_TOLERANCE)
    return settings


def solve_mip(mip: Mip, options: MipOptions) -> Solution:
    began, columns, start = time.monotonic(), len(mip.cost), options.start
    if not mip.integer.any():  # CBC reports the solution of an LP in another way
        mip, start = mip.with_columns(np.zeros(1), 1.0, True), None
    early = replace(options, seconds=options.seconds - min(SECONDS_PER_ENTRY * mip.matrix.nnz, options.seconds / 3))
    patience = options.seconds * (1 + GRACE_SHARE) + GRACE_SECONDS
    solution = solve_in_child(partial(run_cbc, mip, _settings(mip, early), start), patience)
    if solution.found and solution.objective > options.cutoff:
        status = Status.INFEASIBLE if solution.status is Status.OPTIMAL else Status.STOPPED
        solution = Solution(status, bound=solution.bound)
    solution = replace(solution, values=solution.values[:columns])
    return trust_only_if_timely(solution, time.monotonic() - began, early.seconds)
