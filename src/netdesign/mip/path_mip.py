"""The strong path model as a MIP on given paths."""

import numpy as np
from scipy import sparse

from netdesign.core.paths import Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Mask
from netdesign.mip.design_mip import DesignMip, Flows, link_flows_to_arcs, with_flows


def path_mip(
    problem: Problem, paths: Paths, fixed_open: Mask, allowed: Mask, may_open: Mask | None = None
) -> DesignMip:
    """Choose among the `allowed` arcs and the paths that keep to them.

    The arcs of `may_open` may also open empty; by default all may, where the design must be balanced.
    """
    arcs, first = problem.arc_count, problem.width
    paths = paths.select(paths.within(allowed | fixed_open | problem.must_open)).distinct()
    flows = Flows(paths.costs(problem), paths.owner, paths.commodity[paths.owner], paths.arcs)
    may_open = allowed | (problem.variant.balanced if may_open is None else may_open)
    mip = link_flows_to_arcs(problem, flows, fixed_open, may_open, forcing=True)
    place = paths.commodity, first + np.arange(len(paths))
    demand_rows = sparse.csr_array((np.ones(len(paths)), place), (problem.commodity_count, first + len(paths)))

    def to_plan(values: Floats) -> Plan | None:
        return make_plan(
            problem, paths, np.where(paths.within(values[:arcs] > 0.5), values[first:], 0.0), values[:first]
        )

    def from_plan(plan: Plan) -> Floats | None:
        return with_flows(mip, plan, paths.keys, plan.paths.keys, plan.share)

    return DesignMip(mip.with_rows(demand_rows, 1.0, 1.0), to_plan, from_plan)
