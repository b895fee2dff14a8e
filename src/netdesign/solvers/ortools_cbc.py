"""OR-Tools with CLP for LPs and CBC for MIPs."""

from netdesign.solvers.ortools_shared import OrToolsProgram, load_mip, run_mip
from netdesign.solvers.protocol import Mip, MipOptions, Solution


def linear_program(threads: int = 1) -> OrToolsProgram:
    return OrToolsProgram()


def solve_mip(mip: Mip, options: MipOptions) -> Solution:
    return run_mip(load_mip("CBC", mip, options), options)
