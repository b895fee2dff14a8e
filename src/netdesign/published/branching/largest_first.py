"""A first routing on single paths. It is tried before the whole routing MIP, which fails on tight networks."""

import math
from dataclasses import replace

import numpy as np

from netdesign.core.context import Context
from netdesign.core.paths import NO_PATHS, Paths
from netdesign.core.plan import Plan
from netdesign.core.scope import Scope
from netdesign.core.subproblems import beside
from netdesign.kernels.graph import Graph, Mask
from netdesign.kernels.tolerances import ROUNDING
from netdesign.published.branching.regions import solve_region
from netdesign.routing.negotiation import largest_paths
from netdesign.routing.router import Router

BATCH_SHARE, LAST_COMMODITIES, PACKING_GAP = 0.12, 30, 0.01
"""Each LP settles this share of the free commodities. The MIP has at most so many, and stops at that gap."""


def route_largest_first(context: Context, is_open: Mask, paths: Paths) -> Plan | None:
    """Holds the largest demands on their paths in the LP, a batch at a time. A MIP routes the last, small ones."""
    problem, held = context.problem, NO_PATHS
    is_free, room = np.ones(problem.commodity_count, bool), problem.graph.capacity * ROUNDING
    while is_free.sum() > LAST_COMMODITIES:
        free, part = np.flatnonzero(is_free), beside(problem, held)
        start = paths.select(is_free[paths.commodity]).renumbered(np.cumsum(is_free) - 1)
        point = Router(replace(context, problem=part), start.select(_has_room(part.graph, start))).relax(is_open)
        if point is None or not point.serves_all:
            return None
        paths, largest = point.paths.renumbered(free), largest_paths(point.paths, point.share).renumbered(free)
        demand, arcs = problem.graph.demand[largest.commodity], largest.to_lists()
        for path in np.argsort(-demand, kind="stable")[: math.ceil(BATCH_SHARE * len(free))]:
            if (room[arcs[path]] >= demand[path]).all():
                room[arcs[path]] -= demand[path]
                is_free[largest.commodity[path]] = False
        if is_free[free].all():
            return None
        held = Paths.join([held, largest.select(~is_free[largest.commodity])])
    return solve_region(context, Scope(is_open, is_open), held, is_free, math.inf, PACKING_GAP).plan


def _has_room(graph: Graph, paths: Paths) -> Mask:
    is_too_small = graph.demand[paths.commodity[paths.owner]] > graph.capacity[paths.arcs] * ROUNDING
    return np.asarray(np.bincount(paths.owner[is_too_small], minlength=len(paths)) == 0)
