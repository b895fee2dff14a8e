"""The LP with cut-set rows, and the simple bound that comes before it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from netdesign.auto.cut_sets.parameters import CUTS
from netdesign.auto.cut_sets.rows import Rows, Separator
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats
from netdesign.kernels.pricing import cheapest_paths
from netdesign.models.arc_mip import arc_mip, can_sum_by_origin
from netdesign.models.context import Context
from netdesign.models.design_mip import DesignMip
from netdesign.models.problem import Problem
from netdesign.solvers.protocol import LinearProgram, Mip, Status


def linear_bound(problem: Problem) -> float:
    """All demand on its cheapest paths, where capacity costs the least that a unit of it can on each link."""
    graph, facilities, links = problem.graph, problem.facilities, problem.facilities.link_count
    must_open, has_base = problem.must_open[:links], facilities.base > 0
    fixed = np.where(must_open, 0.0, problem.link_cost)
    # The base is free once the link is open, so then its cost per unit is least where the base is just full.
    base_rate = fixed * np.divide(1.0, facilities.base, out=np.zeros(links), where=has_base)
    rate = np.where(facilities.is_modular & has_base, np.minimum(base_rate, facilities.unit_price), problem.rate)
    rows = np.bincount(facilities.link, graph.row == np.arange(problem.arc_count))
    cost = cheapest_paths(graph, (rate / rows)[facilities.link], problem.search, new_table(graph))
    return float(cost.sum() + problem.link_cost[must_open].sum()) * (1 - 2e-6)


class CutModel:
    """The arc model of split flow, and the rows found for it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.width = problem, problem.arc_count + problem.facilities.module_count
        self.rows = Rows(sparse.csr_array((0, self.width)), np.zeros(0))
        self.bound = -math.inf
        self.is_ready = False

    def strengthened(self, model: DesignMip) -> DesignMip:
        return replace(model, mip=model.mip.with_rows(self.rows.matrix, self.rows.least, np.inf))

    def _program(self, context: Context, mip: Mip) -> LinearProgram:
        lp = context.linear_program()
        lp.add_columns(mip.cost, mip.lower, mip.upper, sparse.csc_array((0, len(mip.cost))))
        lp.add_rows(mip.row_lower, mip.row_upper, mip.matrix)
        return lp

    def rounds(self, context: Context) -> Iterator[tuple[float, Floats] | None]:
        """Solve and separate until the bound stalls. Yields each LP's value and design, and None within a long one."""
        problem = self.problem
        # Forcing rows would make it many times slower, and the cut-set rows do most of their work.
        mip = arc_mip(problem, problem.may_open, forcing=False, by_origin=can_sum_by_origin(problem)).mip
        separator, lp, bounds = Separator(problem), self._program(context, mip), [-math.inf] * 3
        columns = None
        for _ in range(CUTS.rounds):
            for turn in range(CUTS.slices):
                solution = lp.solve(context.for_seconds(CUTS.first_slice * 2**turn).deadline.left)
                if solution.status is not Status.STOPPED:
                    break
                yield None
            if not solution.found:
                break
            columns, self.bound = solution.values[: self.width], solution.objective
            bounds.append(solution.objective)
            yield self.bound, columns
            new = separator.separate(columns, context.new_seed())
            if not len(new.least) or bounds[-1] - bounds[-4] < CUTS.stalled * bounds[-1]:
                break
            self.rows = self.rows.joined(new)
            new.matrix.resize((len(new.least), len(mip.cost)))
            lp.add_rows(new.least, np.full(len(new.least), np.inf), new.matrix)
        if columns is not None:
            self.rows = self.rows.select(self.rows.matrix @ columns - self.rows.least < CUTS.slack_kept)
        self.is_ready = True
