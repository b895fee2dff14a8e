"""HiGHS for the LPs and the small MIPs. The design MIPs that it can take go to netdesign's own branch-and-cut."""

from netdesign.solvers.highs import linear_program, solve_mip

__all__ = ["OWN_TREE", "linear_program", "solve_mip"]

OWN_TREE = True
