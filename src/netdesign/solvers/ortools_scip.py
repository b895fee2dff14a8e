"""OR-Tools with SCIP for MIPs. Its SCIP gives no duals, so LPs go to CLP."""

from netdesign.solvers.ortools_shared import OrToolsProgram, load_mip, run_mip
from netdesign.solvers.protocol import Mip, MipOptions, Solution

linear_program = OrToolsProgram


def solve_mip(mip: Mip, options: MipOptions) -> Solution:
    solver = load_mip("SCIP", mip, options)
    settings = [f"randomization/randomseedshift = {options.seed % 2**31}", "misc/catchctrlc = FALSE"]
    if options.node_limit is not None:
        settings.append(f"limits/totalnodes = {options.node_limit}")
    if options.light:
        settings += ["presolving/maxrestarts = 0", "separating/maxroundsroot = 5"]
    solver.SetSolverSpecificParametersAsString("\n".join(settings))
    return run_mip(solver, options)
