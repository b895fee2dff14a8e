"""The model of a whole problem."""

from netdesign.core.problem import Problem
from netdesign.mip.arc_mip import arc_mip
from netdesign.mip.design_mip import DesignMip


def whole_mip(problem: Problem) -> DesignMip:
    return arc_mip(problem, problem.may_open)
