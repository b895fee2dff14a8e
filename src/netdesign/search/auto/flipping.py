"""Cooling cycles on the set of open arcs, one region at a time, where many commodities share their origins.

Temperatures and margins are shares of the flipper's `scale`.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from netdesign.kernels.auto.flips import Layout
from netdesign.kernels.graph import Mask
from netdesign.models.distances import adjacency_matrix
from netdesign.search.auto.board import Board, Turns
from netdesign.search.auto.flipper import FROZEN, Flipper
from netdesign.search.auto.neighbourhood import nodes_outwards

TURN_WORK, MOST_WORK = 1e8, 3e9
CYCLE_WORK, GROWTH, QUENCH = 500, 0.2, 0.2
"""Work per pair of an open arc and one in the region; its power of the cycle's number; the share added to freeze."""
MELTING, HOT, WARM, COLD = 0.5, 0.25, 0.07, 0.03
LEAST_REGION = 10
"""In nodes. The sizes have a long tail, so that some cycles cover a large part of the network."""
ACCEPTANCE, POOL_MARGIN, LEAST_GAIN = 0.1, 0.3, 0.02
"""The temperature between cycles; how far above the best a design is still routed; what counts as progress."""
SURPRISE, REPAIRS = 0.1, 3
"""A frozen design that a closer look shows to be this much dearer is frozen again, up to so many times in all."""
ROUTING_WORK = 2e4
"""The least work between two routing LPs, per arc of a design's paths."""
PATIENCE = 0.7
"""A chain ends after this many cycles a node without progress."""


class _Candidate(NamedTuple):
    cost: float
    layout: Layout


class _Chain:
    """Designs that each come from the last by one cycle, and are accepted as in annealing. Only a few are routed."""

    def __init__(self, board: Board) -> None:
        leader = board.split_leader
        self._board, self._flipper = board, Flipper(board.split, leader)
        self._now = _Candidate(math.inf, Layout(leader.is_open, np.zeros(len(leader.is_open))))
        self._unrouted: _Candidate | None = None
        self._record, self._own_record, self._unrouted_work = leader.cost, math.inf, math.inf
        self.stalled = 0

    def follow_the_leader(self) -> None:
        """Go on from the best design, with whatever is better in this chain's."""
        leader, own = self._board.split_leader, self._now.layout
        self._now = _Candidate(leader.cost, Layout(leader.is_open, own.toll * leader.is_open))
        self._record = self._own_record = leader.cost
        self.stalled = 0
        self._graft(own)

    def _accept(self, candidate: _Candidate) -> None:
        self._now, scale = candidate, self._flipper.scale
        if candidate.cost < self._own_record - LEAST_GAIN * scale:
            self._own_record, self.stalled = candidate.cost, 0
        if candidate.cost < (self._unrouted.cost if self._unrouted else self._record + POOL_MARGIN * scale):
            self._unrouted = candidate

    def _graft(self, donor: Layout) -> None:
        """Try each connected part of the difference to the donor on its own. Such a part keeps the balance."""
        problem = self._board.context.problem
        differs = donor.is_open != self._now.layout.is_open
        part = csgraph.connected_components(adjacency_matrix(problem, differs), directed=False)[1][problem.graph.tail]
        parts = np.unique(part[differs])
        for number in parts if len(parts) > 1 else ():
            taken, cutoff = differs & (part == number), self._now.cost - LEAST_GAIN * self._flipper.scale
            layout = Layout(*(np.where(taken, *pair) for pair in zip(donor, self._now.layout, strict=True)))
            if (cost := self._flipper.appraise(layout, cutoff)) < cutoff:
                self._accept(_Candidate(cost, layout))

    def _region(self, nodes: float) -> Mask:
        context, is_open = self._board.context, self._now.layout.is_open
        graph, near = context.problem.graph, nodes_outwards(context, is_open) < nodes
        return self._board.changeable(is_open) & (near[graph.tail] | near[graph.head])

    def _freeze(self, layout: Layout, region: Mask, work: float, threshold: float) -> float:
        """Quench, and again while a closer look shows a higher cost. Returns that cost, or `inf` if it is of no use."""
        flipper, cost = self._flipper, math.inf
        for _ in range(REPAIRS):
            estimate = flipper.cool(layout, region, COLD, FROZEN, min(work, TURN_WORK))
            if estimate >= threshold or ((layout.is_open == self._now.layout.is_open).all() and threshold < math.inf):
                return math.inf
            cost = flipper.appraise(layout)
            if cost < estimate + SURPRISE * flipper.scale:
                break
        return cost

    def route(self) -> None:
        """The best design since the last one routed, if there is any."""
        board, flipper, candidate = self._board, self._flipper, self._unrouted
        if candidate is None:
            return
        self._unrouted, self._unrouted_work = None, 0.0
        layout, cutoff = candidate.layout, candidate.cost + flipper.scale
        plan = board.split_pool.find(layout.is_open) or flipper.route(layout, cutoff, wary=True)
        if plan is not None:
            board.report_split(plan)
            self._record = min(self._record, plan.cost)
        if candidate is self._now or plan is None:
            self._now = _Candidate(flipper.appraise(layout), layout)

    def cycle(self, nodes: float, hot: float, effort: float) -> Turns:
        board, flipper, rng = self._board, self._flipper, self._board.context.rng
        if board.split_leader.cost < self._record * (1 - 1e-9):
            self.follow_the_leader()
        self.stalled += 1
        region = self._region(nodes)
        layout = Layout(self._now.layout.is_open.copy(), self._now.layout.toll.copy())
        size = flipper.arc_work * layout.is_open.sum() * max((layout.is_open & region).sum(), 1)
        work = min(CYCLE_WORK * size * effort, MOST_WORK)
        turns = math.ceil(work / TURN_WORK)
        for turn, (first, last) in enumerate(itertools.pairwise(np.geomspace(hot, COLD, turns + 1))):
            if turn:
                yield None
            flipper.cool(layout, region, first, last, work / turns)
        threshold = self._now.cost + ACCEPTANCE * flipper.scale * rng.exponential()
        if (cost := self._freeze(layout, region, QUENCH * work, threshold)) < threshold:
            self._accept(_Candidate(cost, layout))
        else:
            self._graft(layout)
        self._unrouted_work += work
        if self._unrouted_work >= ROUTING_WORK * len(board.best.paths.arcs):
            self.route()


def flips(board: Board) -> Turns:
    """Each chain melts the best design as a whole, improves it region by region, and gives its good parts back."""
    rng, nodes, numbers = board.context.rng, board.context.problem.node_count, itertools.count(1)
    for heat in itertools.chain([WARM * 2], itertools.repeat(MELTING)):
        chain = _Chain(board)
        yield from chain.cycle(nodes, heat, next(numbers) ** GROWTH)
        while chain.stalled < PATIENCE * nodes:
            yield None
            region, hot = LEAST_REGION * math.exp(rng.exponential(0.5)), WARM * (HOT / WARM) ** rng.random()
            yield from chain.cycle(region, hot, next(numbers) ** GROWTH * rng.uniform(0.5, 1.5))
        chain.route()
        chain.follow_the_leader()
        chain.route()
        yield None
