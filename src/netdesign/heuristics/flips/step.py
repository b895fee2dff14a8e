"""Cooling cycles on the set of open arcs, one region at a time, where many commodities share their origins."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from netdesign.core.distances import adjacency_matrix
from netdesign.core.settings import time_factor
from netdesign.heuristics.flips.parameters import FLIP
from netdesign.heuristics.flips.walk import PricedDesign
from netdesign.heuristics.flips.walker import Walker, flips_apply
from netdesign.kernels import acceptance
from netdesign.kernels.graph import Mask
from netdesign.search.state import SearchState
from netdesign.search.step import Step, Turns


@dataclass(frozen=True)
class FlipOptions:
    flips: float = time_factor("time for arc flips, as a factor; 0 also drops those after a dive")


class _Candidate(NamedTuple):
    cost: float
    design: PricedDesign


class _FlipChain:
    """Designs that each come from the last by one cycle, and are accepted as in annealing. Only a few are routed."""

    def __init__(self, state: SearchState) -> None:
        best = state.best_split
        self._state, self._walker = state, Walker(state.split, best)
        self._current = _Candidate(math.inf, PricedDesign(best.is_open, np.zeros(len(best.is_open))))
        self._unrouted: _Candidate | None = None
        self._best_routed, self._best_estimate, self._unrouted_work = best.cost, math.inf, math.inf
        self.stalled = 0

    def restart_from_best(self) -> None:
        """Go on from the best design, with whatever is better in this chain's."""
        best, own = self._state.best_split, self._current.design
        self._current = _Candidate(best.cost, PricedDesign(best.is_open, own.multiplier * best.is_open))
        self._best_routed = self._best_estimate = best.cost
        self.stalled = 0
        self._crossover(own)

    def _accept(self, candidate: _Candidate) -> None:
        self._current, scale = candidate, self._walker.scale
        if candidate.cost < self._best_estimate - FLIP.least_gain * scale:
            self._best_estimate, self.stalled = candidate.cost, 0
        if candidate.cost < (self._unrouted.cost if self._unrouted else self._best_routed + FLIP.pool_margin * scale):
            self._unrouted = candidate

    def _crossover(self, donor: PricedDesign) -> None:
        """Try each connected part of the difference to the donor on its own. Such a part keeps the balance."""
        problem = self._state.context.problem
        differs = donor.is_open != self._current.design.is_open
        part = csgraph.connected_components(adjacency_matrix(problem.graph, differs), directed=False)[1][
            problem.graph.tail
        ]
        parts = np.unique(part[differs])
        for number in parts if len(parts) > 1 else ():
            taken, cutoff = differs & (part == number), self._current.cost - FLIP.least_gain * self._walker.scale
            design = PricedDesign(*(np.where(taken, *pair) for pair in zip(donor, self._current.design, strict=True)))
            if (cost := self._walker.evaluate(design, cutoff)) < cutoff:
                self._accept(_Candidate(cost, design))

    def _region(self, nodes: float) -> Mask:
        """The changeable arcs at the nodes nearest to a random open arc, under random lengths of the open arcs."""
        problem, rng, is_open = self._state.context.problem, self._state.context.rng, self._current.design.is_open
        graph, arcs = problem.graph, rng.permutation(np.flatnonzero(is_open))
        tail, head, length = graph.tail[arcs], graph.head[arcs], rng.exponential(1.0, len(arcs))
        distance = np.full(problem.node_count, np.inf)
        distance[[tail[0], head[0]]] = 0.0
        for _ in range(12):
            np.minimum.at(distance, head, distance[tail] + length)
            np.minimum.at(distance, tail, distance[head] + length)
        near = np.argsort(np.argsort(distance, kind="stable")) < nodes
        return self._state.changeable(is_open) & (near[graph.tail] | near[graph.head])

    def _quench(self, design: PricedDesign, region: Mask, work: float, threshold: float) -> float:
        """Cool to the end, and again while closer pricing shows a higher cost. Returns that cost, or `inf`."""
        walker, cost = self._walker, math.inf
        for _ in range(3):
            estimate = walker.anneal(design, region, FLIP.cold, FLIP.frozen, min(work, FLIP.turn_work))
            unchanged = (design.is_open == self._current.design.is_open).all()
            if estimate >= threshold or (unchanged and threshold < math.inf):
                return math.inf
            cost = walker.evaluate(design)
            if cost < estimate + 0.1 * walker.scale:
                break
        return cost

    def route(self) -> None:
        """The best design since the last one routed, if there is any."""
        state, walker, candidate = self._state, self._walker, self._unrouted
        if candidate is None:
            return
        self._unrouted, self._unrouted_work = None, 0.0
        design, cutoff = candidate.design, candidate.cost + walker.scale
        plan = state.split_pool.find(design.is_open) or walker.route(design, cutoff, tighten=True)
        if plan is not None:
            state.report_split(plan)
            self._best_routed = min(self._best_routed, plan.cost)
        if candidate is self._current or plan is None:
            self._current = _Candidate(walker.evaluate(design), design)

    def cycle(self, nodes: float, hot: float, effort: float) -> Turns:
        state, walker, rng = self._state, self._walker, self._state.context.rng
        if state.best_split.cost < self._best_routed * (1 - 1e-9):
            self.restart_from_best()
        self.stalled += 1
        region = self._region(nodes)
        design = PricedDesign(self._current.design.is_open.copy(), self._current.design.multiplier.copy())
        size = walker.arc_work * design.is_open.sum() * max((design.is_open & region).sum(), 1)
        work = min(FLIP.cycle_work * size * effort, 30 * FLIP.turn_work)
        for turn, part in enumerate(acceptance.in_turns(hot, FLIP.cold, work, FLIP.turn_work)):
            if turn:
                yield None
            walker.anneal(design, region, *part)
        threshold = acceptance.threshold(self._current.cost, FLIP.between_cycles * walker.scale, rng.exponential())
        if (cost := self._quench(design, region, 0.2 * work, threshold)) < threshold:
            self._accept(_Candidate(cost, design))
        else:
            self._crossover(design)
        self._unrouted_work += work
        if self._unrouted_work >= FLIP.routing_work * len(state.best.paths.arcs):
            self.route()


def flips(state: SearchState) -> Turns:
    """Each chain anneals the whole best design, then region by region, and ends by a crossover with the best."""
    rng, nodes, numbers = state.context.rng, state.context.problem.node_count, itertools.count(1)
    for heat in itertools.chain([FLIP.warm * 2], itertools.repeat(FLIP.restart)):
        chain = _FlipChain(state)
        yield from chain.cycle(nodes, heat, next(numbers) ** 0.2)
        while chain.stalled < FLIP.patience * nodes:
            yield None
            region = FLIP.least_region * math.exp(rng.exponential(0.5))
            hot = FLIP.warm * (FLIP.hot / FLIP.warm) ** rng.random()
            yield from chain.cycle(region, hot, next(numbers) ** 0.2 * rng.uniform(0.5, 1.5))
        chain.route()
        chain.restart_from_best()
        chain.route()
        yield None


def _warm_up(state: SearchState) -> None:
    walker, is_open = Walker(state.context, state.best), state.best.is_open
    design = PricedDesign(is_open.copy(), np.zeros(len(is_open)))
    walker.anneal(design, state.promising, 1.0, 1.0, 1)
    walker.evaluate(design)


FLIPS = Step("flips", flips, FlipOptions, applies=lambda state: flips_apply(state.context.problem), warm_up=_warm_up)
