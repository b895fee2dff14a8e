"""The model of a whole problem: the arc model, in its small form where the problem has a last mile."""

from netdesign.core.last_mile import last_mile
from netdesign.core.problem import Problem
from netdesign.mip.arc_mip import arc_mip, is_buildable
from netdesign.mip.design_mip import DesignMip
from netdesign.mip.last_mile_mip import LastMileModels


def has_whole_mip(problem: Problem) -> bool:
    return last_mile(problem) is not None or is_buildable(problem, problem.may_open)


def whole_mip(problem: Problem) -> DesignMip:
    mile = last_mile(problem)
    return arc_mip(problem, problem.may_open) if mile is None else LastMileModels(mile).whole()
