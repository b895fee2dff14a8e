"""The LP with cut-set rows, and the simple bound that comes before it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from netdesign.bounds.cut_sets.parameters import CUTS
from netdesign.bounds.cut_sets.rows import Rows
from netdesign.bounds.cut_sets.states import StateSeparator, pair_lengths
from netdesign.core.context import Context
from netdesign.core.features import BACKUPS, FAILURES, LIMITS
from netdesign.core.problem import Problem
from netdesign.core.purchases import capacity_matrix
from netdesign.core.subproblems import by_scenario, without
from netdesign.kernels.graph import Floats
from netdesign.kernels.tolerances import DEMAND_KEPT
from netdesign.mip.arc_mip import arc_mip, can_sum_by_origin, column_count
from netdesign.mip.design_mip import DesignMip
from netdesign.solvers.protocol import LinearProgram, Mip, Status
from netdesign.transform.demands import with_split_flow


def _arc_rates(problem: Problem) -> Floats:
    """The least that a unit of each arc's capacity can cost."""
    facilities, links = problem.facilities, problem.facilities.link_count
    has_base, fixed = facilities.base > 0, np.where(problem.must_open[:links], 0.0, problem.link_cost)
    # The base is free once the link is open, so then its cost per unit is least where the base is just full.
    base_rate = fixed * np.divide(1.0, facilities.base, out=np.zeros(links), where=has_base)
    rate = np.where(facilities.is_modular & has_base, np.minimum(base_rate, facilities.unit_price), problem.rate)
    rows = np.bincount(facilities.link, problem.has_row)
    return np.asarray((rate / rows)[facilities.link])


def _least_costs(problem: Problem, rate: Floats) -> Floats:
    """The least that each commodity pays for its route and its backup, if capacity costs these rates."""
    if not problem.is_protected.any():
        return problem.least_costs(rate)
    pair = problem.least_costs(0 * rate) + problem.graph.demand * pair_lengths(problem, rate)
    return np.maximum(problem.least_costs(rate), pair)


def linear_bound(problem: Problem) -> float:
    """The cost of all demand on its cheapest paths at those rates, which the scenarios share equally."""
    parts = [part for _, part in by_scenario(problem)]
    rate, total = _arc_rates(problem) / len(parts), problem.link_cost[problem.must_open[: len(problem.link_cost)]].sum()
    for part in parts:
        total += np.minimum(_least_costs(part, rate), part.unserved_cost).sum()
    return float(total) * DEMAND_KEPT


def lp_problem(problem: Problem) -> Problem:
    """The relaxation whose LP is solved. Failures, and backups where they are left out, come in by rows alone."""
    if problem.rules is None:
        return problem
    relaxed = without(problem, FAILURES)
    own_flows = np.count_nonzero(relaxed.is_limited | relaxed.is_protected)
    may_fit = own_flows * relaxed.arc_count <= CUTS.detailed_columns  # else the layers need not even be built
    if may_fit and column_count(relaxed, relaxed.may_open, can_sum_by_origin(relaxed)) <= CUTS.detailed_columns:
        return relaxed
    return without(relaxed, LIMITS, BACKUPS)


def _pair_rows(problem: Problem) -> Iterator[Rows]:
    """Capacity at its rates must be worth what all routes and backups take of it."""
    rate = _arc_rates(problem)
    prices = (rate * problem.has_row) @ capacity_matrix(problem)
    for _, part in by_scenario(problem, ~problem.is_optional) if problem.is_protected.any() and prices.any() else ():
        taken = _least_costs(part.without_costs(), rate).sum() * DEMAND_KEPT
        yield Rows(sparse.csr_array(prices[None, :] / prices.max()), np.array([taken / prices.max()]))


def linear_program(context: Context, mip: Mip) -> LinearProgram:
    lp = context.linear_program()
    lp.add_columns(mip.cost, mip.lower, mip.upper, sparse.csc_array((0, len(mip.cost))))
    lp.add_rows(mip.row_lower, mip.row_upper, mip.matrix)
    return lp


class CutModel:
    """The arc model of split flow, and the rows found for it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = with_split_flow(problem)
        self.rows = Rows(sparse.csr_array((0, problem.width)), np.zeros(0))
        self.bound = -math.inf
        self.is_ready = False

    @cached_property
    def _relaxed(self) -> Problem:
        return lp_problem(self.problem)

    @cached_property
    def _columns(self) -> int:
        return column_count(self._relaxed, self.problem.may_open, len(self.problem.graph.unit_cost) == 1)

    @property
    def has_lp(self) -> bool:
        return self._columns <= CUTS.most_columns and self.problem.node_count <= CUTS.most_nodes

    def is_exact_within(self, columns: int) -> bool:
        """Whether there is an LP of at most so many flow columns that leaves out no rule."""
        return self.has_lp and self._columns <= columns and self._relaxed.features == self.problem.features

    def strengthened(self, model: DesignMip) -> DesignMip:
        return replace(model, mip=model.mip.with_rows(self.rows.matrix, self.rows.least, np.inf))

    def arc_model(self) -> DesignMip:
        """The model of the LP, before any cut-set row."""
        problem = self.problem
        # Forcing rows would make it many times slower, and the cut-set rows do most of their work.
        forcing = ~problem.is_link & (problem.rate > 0)[problem.facilities.link] if problem.rules is not None else False
        return arc_mip(self._relaxed, problem.may_open, forcing=forcing, by_origin=can_sum_by_origin(problem))

    def rounds(self, context: Context) -> Iterator[tuple[float, Floats] | None]:
        """Solve and separate until the bound stalls. Yields each LP's value and design, and None within a long one."""
        problem, mip = self.problem, self.arc_model().mip
        for rows in _pair_rows(problem):
            mip = mip.with_rows(rows.matrix, rows.least, np.inf)
        separator, lp, bounds = StateSeparator(problem), linear_program(context, mip), [-math.inf] * 3
        columns, stalled = None, CUTS.stalled_with_failures if problem.survives else CUTS.stalled
        for _ in range(CUTS.rounds):
            for turn in range(CUTS.slices):
                solution = lp.solve(context.for_seconds(CUTS.first_slice * 2**turn).deadline.left)
                if solution.status is not Status.STOPPED:
                    break
                yield None
            if not solution.found:
                break
            columns, self.bound = solution.values[: problem.width], solution.objective
            bounds.append(solution.objective)
            yield self.bound, columns
            new = separator.separate(columns, context.new_seed())
            if not len(new.least) or bounds[-1] - bounds[-4] < stalled * bounds[-1]:
                break
            self.rows = self.rows.joined(new)
            new.matrix.resize((len(new.least), len(mip.cost)))
            lp.add_rows(new.least, np.full(len(new.least), np.inf), new.matrix)
        if columns is not None:
            self.rows = self.rows.select(self.rows.matrix @ columns - self.rows.least < CUTS.slack_kept)
        self.is_ready = True
