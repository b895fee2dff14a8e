"""The first design of a problem with a last mile."""

import math

import numpy as np

from netdesign.bounds.facilities.relaxation import Effort
from netdesign.bounds.facilities.tree import LEAF
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.core.context import Context
from netdesign.core.plan import Plan
from netdesign.heuristics.sites.serving import server_of
from netdesign.kernels.graph import Mask

DIVE, ROUNDS, MIP_SECONDS = Effort(40, 5, 0.1), 12, 5.0


def first_on_sites(context: Context) -> Plan | None:
    """Dives from the root. While the customers do not fit, it opens more of the facilities that the root favours."""
    problem, server = context.problem, server_of(context.problem)
    point = root = server.root(math.inf)
    hopeless = 3 * abs(root.bound) + 1e3
    context.incumbent.raise_bound(root.bound * (root.bound < 1e15))
    for left in range(ROUNDS, 0, -1):
        free = np.flatnonzero(point.status == FREE)
        likely = free[np.argsort(-point.y[free], kind="stable")][: math.ceil(point.y[free].sum() / min(left, 3) - 0.1)]
        if not len(likely) or context.deadline.passed:
            break
        point = point._replace(status=np.where(np.isin(np.arange(len(point.y)), likely), OPEN, point.status))
        point = server.relaxation.raised(point, hopeless, DIVE)
    spare = np.flatnonzero(point.status == FREE)
    spare = spare[np.argsort(server.relaxation.probe(point)[1, spare], kind="stable")]
    for more in dict.fromkeys(min(count, len(spare)) for count in (0, 1, 2, 4, 16, len(spare))):
        status = point.status.copy()
        status[spare[:more]] = OPEN
        status = server.relaxation.implied(point._replace(status=status)).status
        status[status == FREE] = CLOSED
        leaf = server.relaxation.raised(point._replace(status=status, bound=-math.inf), hopeless, Effort(200, 8, 0.1))
        if leaf.bound < hopeless and not context.deadline.passed:
            limited = context.for_seconds(MIP_SECONDS)
            plan = server.serve(limited, leaf, math.inf)
            if plan is None and server.can_assign and (problem.measures is not None or problem.ties is not None):
                plan = server.route(limited, leaf, math.inf)
            if plan is not None:
                return plan
    return None


def on_these_sites(context: Context, is_open: Mask) -> Plan | None:
    """Serves the customers anew from the facilities among these open arcs."""
    server = server_of(context.problem)
    root = server.root(math.inf)
    leaf = server.relaxation.raised(root._replace(status=server.status_of(is_open)), 3 * abs(root.bound) + 1e3, LEAF)
    return (
        server.serve(context.for_seconds(MIP_SECONDS), leaf, math.inf)
        if leaf.bound < 3 * abs(root.bound) + 1e3
        else None
    )
