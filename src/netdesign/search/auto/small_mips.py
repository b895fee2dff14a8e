"""Two steps that solve small MIPs: over the pool's designs, and over one region of the network."""

import time

import numpy as np

from netdesign.kernels.graph import Mask
from netdesign.models.arc_mip import partial_arc_mip
from netdesign.models.design_mip import DesignMip
from netdesign.models.path_mip import path_mip
from netdesign.models.paths import Paths
from netdesign.models.plan import Plan
from netdesign.models.problem import usable_pairs
from netdesign.search.auto.board import IDLE, Board, Turns
from netdesign.search.auto.neighbourhood import nodes_outwards

TARGET_SECONDS, LONGEST_SECONDS = 0.5, 2.0
LEAST_POOL = 6
FIRST_DISPUTED, FIRST_COLUMNS = 20, 1200
MOST_COMMODITIES = 3000
"""With more, even a path MIP with a few free arcs takes too long."""


class _Size:
    """The size of a step's next MIP, steered so that one takes about TARGET_SECONDS."""

    def __init__(self, board: Board, first: float) -> None:
        self._board, self._first = board, first
        self.value = first

    def solve(self, model: DesignMip, cutoff: float) -> None:
        context = self._board.context
        began = time.monotonic()
        solution = context.for_seconds(LONGEST_SECONDS).solve_mip(model.mip, cutoff=cutoff, gap=1e-5, light=True)
        if context.iterations is None:
            factor = 1.1 if time.monotonic() - began < TARGET_SECONDS else 0.85
            self.value = float(np.clip(self.value * factor, self._first / 8, self._first * 20))
        if solution.found:
            self._board.report_rerouted(model.to_plan(solution.values))


def choose_parents(plans: list[Plan], disputed: float, rng: np.random.Generator) -> tuple[list[Plan], Mask, Mask]:
    """The first plan and others, at random, that disagree on at most so many arcs; what all open, and what any does."""
    parents, common, union = [plans[0]], plans[0].is_open, plans[0].is_open
    for position in 1 + rng.permutation(len(plans) - 1):
        plan = plans[position]
        if ((union | plan.is_open) & ~(common & plan.is_open)).sum() <= disputed:
            parents.append(plan)
            common, union = common & plan.is_open, union | plan.is_open
    return parents, common, union


def recombination(board: Board) -> Turns:
    """A path MIP over some of the best designs' own paths, with the arcs on which they agree fixed."""
    context = board.context
    size, tried = _Size(board, FIRST_DISPUTED), set()
    while context.problem.commodity_count <= MOST_COMMODITIES:
        parents, common, union = choose_parents(board.pool.ranked(), size.value, context.rng)
        key = hash(tuple(sorted(plan.cost for plan in parents)))
        if len(board.pool) < LEAST_POOL or len(parents) < 2 or key in tried:
            size.value += len(parents) < 2 <= len(board.pool) and size.value < 3 * FIRST_DISPUTED
            yield IDLE
            continue
        tried.add(key)
        model = path_mip(context.problem, Paths.join(plan.paths for plan in parents), common, union)
        size.solve(model, context.incumbent.cutoff)
        yield None


def region_mip(board: Board, plan: Plan, columns: float) -> DesignMip:
    """The arc model for the commodities nearest to a node, over the open arcs and the likely ones nearby."""
    problem, rng = board.context.problem, board.context.rng
    graph, paths = problem.graph, plan.paths
    rank = nodes_outwards(board.context, plan.is_open)
    remoteness = (rank[graph.tail] + rank[graph.head] + rng.random(problem.arc_count)) / 2
    likely = np.logical_or.reduce([other.is_open for other in board.pool.ranked()]) | board.promising
    closed = np.flatnonzero(likely & ~plan.is_open)
    allowed = plan.is_open.copy()
    allowed[closed[np.argsort(remoteness[closed])[: int(rng.uniform(0.3, 1.5) * np.sqrt(columns))]]] = True

    nearest = np.full(problem.commodity_count, np.inf)
    np.minimum.at(nearest, paths.commodity[paths.owner], remoteness[paths.arcs])
    moving = np.sort(np.argsort(nearest, kind="stable")[: max(2, int(columns / allowed.sum()))])
    # Where all commodities move, the remote arcs stay open instead, or this would be the whole problem.
    fixed_open = plan.is_open & (remoteness > np.quantile(remoteness[plan.is_open], rng.uniform(0.3, 0.8)))
    fixed_open &= 2 * len(moving) > problem.commodity_count
    stays = ~np.isin(paths.commodity, moving)
    pairs = usable_pairs(problem, moving, np.flatnonzero(allowed))
    return partial_arc_mip(problem, *pairs, fixed_open, allowed, paths.select(stays), plan.share[stays])


def regions(board: Board) -> Turns:
    size = _Size(board, FIRST_COLUMNS)
    while board.context.problem.commodity_count <= MOST_COMMODITIES:
        plan = board.pool.pick(board.context.rng, 1.0)
        size.solve(region_mip(board, plan, size.value), plan.cost * (1 - 1e-6))
        yield None
