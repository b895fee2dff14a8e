"""Hands a design MIP to netdesign's own branch-and-cut, which routes over all paths of the MIP's arcs."""

import math
from dataclasses import replace

import numpy as np

from netdesign.lagrangian.relaxation import Relaxation
from netdesign.lagrangian.root import root_points
from netdesign.lagrangian.rows import DesignRows, rows_between
from netdesign.models.context import NODES_PER_MIP, Context
from netdesign.models.design_mip import DesignMip
from netdesign.models.problem import Problem
from netdesign.solvers.protocol import Mip, has_own_tree
from netdesign.tree.restricted import PROOF_GAP, Scope, TreeOutcome, solve_by_tree
from netdesign.tree.search import warm_up


def tree_applies(context: Context) -> bool:
    """On single paths the tree would leave all the packing to MIPs at its leaves."""
    problem = context.problem
    return has_own_tree(context.backend) and problem.is_classic and not problem.variant.single_path


def _rows_on_y(problem: Problem, mip: Mip) -> DesignRows:
    """The rows that a search has added. The variant's own are equations with 0, which the tree knows."""
    arcs = problem.arc_count
    has_flow = np.diff(mip.matrix[:, arcs:].indptr) > 0
    rows = np.flatnonzero(~has_flow & ((mip.row_lower != 0) | (mip.row_upper != 0)))
    rows = rows[np.diff(mip.matrix.indptr)[rows] > 0]
    return rows_between(mip.matrix[rows][:, :arcs], mip.row_lower[rows], mip.row_upper[rows])


def solve_mip_by_tree(
    context: Context, model: DesignMip, cutoff: float = math.inf, gap: float = PROOF_GAP
) -> TreeOutcome:
    problem, mip, arcs = context.problem, model.mip, context.problem.arc_count
    scope = Scope(mip.upper[:arcs] > 0, mip.lower[:arcs] > 0, _rows_on_y(problem, mip))
    if model.carrying is not None:
        graph = problem.graph._replace(capacity=problem.graph.capacity * model.carrying)
        context = replace(context, problem=replace(problem, graph=graph))
    nodes = math.inf if context.iterations is None else NODES_PER_MIP
    return solve_by_tree(context, scope, cutoff=cutoff, gap=gap, node_limit=nodes)


def load_tree_kernels(context: Context) -> None:
    relaxation = Relaxation(context.problem)
    list(root_points(relaxation, relaxation.all_free, lambda: context.incumbent.cost, context.rng))
    warm_up(context)
