"""The flip kernel's state, in the solvers' terms."""

import numpy as np
from scipy.sparse import csgraph

from netdesign.core.context import Context
from netdesign.core.distances import adjacency_matrix
from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.heuristics.flips.bundle import Bundle, StopRule
from netdesign.heuristics.flips.cuts import Cuts
from netdesign.heuristics.flips.moves import Moves
from netdesign.heuristics.flips.parameters import FLIP
from netdesign.heuristics.flips.trees import UNREACHED, Trees
from netdesign.heuristics.flips.walk import NO_CUTOFF, CostCache, Evaluator, PricedDesign, evaluate, walk
from netdesign.kernels.acceptance import Cooling
from netdesign.kernels.balls import new_balls
from netdesign.kernels.graph import Ints, Mask, adjacency
from netdesign.kernels.vectors import WIDTH, new_rows
from netdesign.routing.router import Router


def flips_apply(problem: Problem) -> bool:
    """All commodities must have the same unit costs, and there must be at least two an origin."""
    origins = len(np.unique(problem.graph.origin))
    sharing = len(problem.graph.unit_cost) == 1 and problem.commodity_count >= 2 * origins
    return sharing and problem.node_count <= FLIP.most_nodes and origins * problem.node_count <= FLIP.most_labels


def _sweeps(problem: Problem) -> Ints:
    """Three orders for Bellman-Ford: the arcs away from a remote node, outwards, and then the others, inwards."""
    graph = problem.graph
    arcs = np.flatnonzero(graph.capacity > 0)
    links = adjacency_matrix(problem.graph, graph.capacity > 0, graph.unit_cost[0] + 1e-9)
    nearest = csgraph.dijkstra(links, directed=False, indices=graph.origin[0])
    orders = []
    for turn in range(3):
        distance = csgraph.dijkstra(links, directed=False, indices=np.argmax(np.where(nearest < np.inf, nearest, -1)))
        nearest = np.minimum(nearest, distance) if turn else distance
        rank = np.argsort(np.argsort(distance, kind="stable"))
        tail, head = rank[graph.tail[arcs]], rank[graph.head[arcs]]
        orders.append(arcs[np.argsort(np.where(tail < head, tail, 2 * len(rank) - tail), kind="stable")])
    return np.array(orders)


def _make_trees(problem: Problem) -> Trees:
    graph = problem.graph
    origins, column = np.unique(graph.origin, return_inverse=True)
    demand, start, distance, pending = (new_rows(problem.node_count, len(origins)) for _ in range(4))
    np.add.at(demand, (graph.destination, column), graph.demand)
    start[:] = UNREACHED
    start[origins, np.arange(len(origins))] = 0.0
    sweeps = _sweeps(problem)
    listed, length, work = np.zeros(sweeps.shape, np.uint32), np.zeros(problem.arc_count), np.zeros(1, np.int64)
    return Trees(graph.tail, graph.head, demand, start, sweeps, listed, length, distance, pending, work)


def _make_cuts(problem: Problem, most: int = 512) -> Cuts:
    graph, nodes = problem.graph, problem.node_count
    order = np.tile(np.arange(nodes), (len(np.unique(graph.origin)), 1))
    pool = new_rows(nodes, most), new_rows(2, most), np.zeros(most), np.zeros(1, np.int64)
    return Cuts(*pool, new_balls(graph), order, 1e-6 * graph.demand.sum())


def _make_moves(problem: Problem, changeable: Mask) -> Moves:
    graph, arcs = problem.graph, np.flatnonzero(changeable)
    first, ends = adjacency(problem.node_count, np.concatenate([graph.tail[arcs], graph.head[arcs]]))
    pairs = list(zip(graph.tail[arcs].tolist(), graph.head[arcs].tolist(), strict=True))
    between, reverse = dict(zip(pairs, arcs.tolist(), strict=True)), np.full(problem.arc_count, -1)
    reverse[arcs] = [between.get((head, tail), -1) for tail, head in pairs]
    return Moves(graph.tail, graph.head, first, np.tile(arcs, 2)[ends], reverse, problem.variant.balanced)


class Walker:
    """Walks among designs with split flow, where all commodities have the same unit costs.

    Temperatures are given as shares of `scale`, the mean fixed cost of the arcs of a typical plan.
    """

    def __init__(self, context: Context, typical: Plan) -> None:
        self._context, problem = context, context.problem
        graph, arcs = problem.graph, problem.arc_count
        self.scale = max(float(graph.fixed_cost[typical.is_open].mean()), 1e-6)
        # What a unit of flow pays for one arc, with its share of the fixed costs: the scale of the multipliers.
        price = max(typical.cost, 1e-6) / typical.paths.loads(problem, typical.share).sum()
        unit_cost = np.maximum(graph.unit_cost[0], 1e-4 * price)
        move_size = 0.3 * price / graph.capacity[typical.is_open].mean()
        bundle = Bundle(unit_cost, graph.capacity.copy(), move_size, 100.0 * price, *np.zeros((3, arcs)))
        cache = CostCache(context.rng.integers(2**62, size=arcs), np.full(2**18, -1), np.zeros(2**18))
        trees = _make_trees(problem)
        self._evaluator = Evaluator(
            trees, bundle, _make_cuts(problem), cache, graph.fixed_cost, FLIP.cut_penalty * self.scale
        )
        self.arc_work = trees.demand.shape[1] // WIDTH + 2

    def anneal(self, design: PricedDesign, changeable: Mask, hot: float, cold: float, work: float) -> float:
        """Anneal the design in place, and return a lower bound on its cost."""
        if not changeable.any():
            return self.evaluate(design)
        context, trees = self._context, self._evaluator.trees
        in_play = (changeable | design.is_open)[trees.sweeps]
        evaluator = self._evaluator._replace(
            trees=trees._replace(sweeps=trees.sweeps[in_play].reshape(len(in_play), -1))
        )
        cooling = Cooling(hot * self.scale, cold * self.scale, max(int(work), 1), context.new_seed())
        return walk(evaluator, _make_moves(context.problem, changeable), design, cooling)

    def evaluate(self, design: PricedDesign, cutoff: float = NO_CUTOFF) -> float:
        """A closer lower bound, as far as the cutoff. The multipliers improve in place."""
        stop = StopRule(400, min(cutoff, NO_CUTOFF), 1e-4 * self.scale, 0.0)
        return evaluate(self._evaluator, design, stop, 0.0, self._context.new_seed())

    def route(self, design: PricedDesign, cutoff: float, *, tighten: bool = False) -> Plan | None:
        """The exact routing, if it costs less than the cutoff. Its cost is cached, and its multipliers kept.

        A slight lack of capacity that is no cut escapes the walk. With `tighten`, a failed routing takes 1% off the
        capacity of the arcs whose multipliers rose most, so that the walk avoids such designs.
        """
        fixed_cost, before = self._evaluator.fixed_cost, design.multiplier.copy()
        plan = Router(self._context).route(design.is_open, cutoff=cutoff, multipliers=design.multiplier)
        if plan is None and tighten:
            rise = np.maximum(design.multiplier - before, 0.0)
            self._evaluator.bundle.capacity[rise > 0.3 * rise.max()] *= 1 - 0.01
        cost, is_open = (cutoff, design.is_open) if plan is None else (plan.cost, plan.is_open)
        known, stop = float(cost - fixed_cost[is_open].sum()), StopRule(1, NO_CUTOFF, 0.0, 0.0)
        evaluate(self._evaluator, design, stop, known, self._context.new_seed())
        return plan
