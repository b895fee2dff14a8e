"""OR-Tools with CLP for LPs and CBC for MIPs."""

import time
from dataclasses import replace

from netdesign.solvers.ortools_shared import CPU_CLOCK, OrToolsProgram, load_mip, run_mip
from netdesign.solvers.protocol import Mip, MipOptions, Solution

linear_program = OrToolsProgram


def solve_mip(mip: Mip, options: MipOptions) -> Solution:
    began = time.monotonic()
    with CPU_CLOCK.measuring():
        solver = load_mip("CBC", mip, options)
    seconds = CPU_CLOCK.cpu_seconds(options.seconds - (time.monotonic() - began), probe=True)
    return run_mip(solver, replace(options, seconds=seconds))
