"""Hands a scope to netdesign's own branch-and-cut, which routes over all paths of its arcs."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.bounds.lagrangian.relaxation import relaxation_of
from netdesign.bounds.lagrangian.root import root_points
from netdesign.bounds.tree.restricted import solve_by_tree
from netdesign.bounds.tree.search import warm_up
from netdesign.core.context import NODES_PER_MIP, Context
from netdesign.core.incumbent import Incumbent
from netdesign.core.plan import Plan
from netdesign.core.scope import Scope
from netdesign.kernels.graph import Mask
from netdesign.mip.solving import GAP, Outcome
from netdesign.solvers.protocol import has_own_tree
from netdesign.transform.demands import with_split_flow

ROOM, MOST_ROOM = 0.25, 0.03
"""The room is this share of the mean demand on each arc, and at most that share of its capacity."""
SPLIT_GAP = 3e-3


def tree_applies(context: Context) -> bool:
    """The tree is for split flow only: on single paths it would leave all the packing to MIPs at its leaves."""
    problem = context.problem
    return has_own_tree(context.backend) and problem.is_classic and not problem.variant.single_path


def solve_scope_by_tree(
    context: Context,
    scope: Scope,
    cutoff: float = math.inf,
    gap: float = GAP,
    carrying: Mask | None = None,
    **options: Any,
) -> Outcome:
    """With `carrying`, the other arcs may open only empty."""
    problem, best = context.problem, context.incumbent.plan
    if carrying is not None:
        graph = problem.graph._replace(capacity=problem.graph.capacity * carrying)
        context = replace(context, problem=replace(problem, graph=graph))
    nodes = math.inf if context.iterations is None else NODES_PER_MIP
    near = None if best is None else best.is_open
    return Outcome(*solve_by_tree(context, scope, cutoff=cutoff, near=near, gap=gap, node_limit=nodes, **options)[:3])


def split_design(context: Context, scope: Scope) -> Plan | None:
    """A design of split flow that leaves some room for single paths, or None if the back end has no tree."""
    problem = context.problem
    if not (has_own_tree(context.backend) and problem.is_classic and problem.variant.single_path):
        return None
    split = with_split_flow(problem)
    capacity = split.graph.capacity
    capacity = capacity - np.minimum(ROOM * split.graph.demand.mean(), MOST_ROOM * capacity)
    split = replace(split, graph=split.graph._replace(capacity=capacity))
    relaxed = replace(context, problem=split, incumbent=Incumbent(context.incumbent.network, split))
    return solve_scope_by_tree(relaxed, scope, gap=SPLIT_GAP).plan


def load_tree_kernels(context: Context) -> None:
    relaxation = relaxation_of(context.problem)
    list(root_points(relaxation, relaxation.all_free, lambda: context.incumbent.cost, context.rng))
    warm_up(context)
