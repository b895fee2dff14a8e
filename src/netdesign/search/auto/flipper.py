"""The flip kernel's state, in the solvers' terms."""

import numpy as np
from scipy.sparse import csgraph

from netdesign.kernels.auto.cuts import Balls, Cuts
from netdesign.kernels.auto.flips import NO_CUTOFF, Cooling, Judge, Layout, Memory, appraise, walk
from netdesign.kernels.auto.lanes import WIDTH, new_rows
from netdesign.kernels.auto.moves import Choices
from netdesign.kernels.auto.tolls import Market, Patience
from netdesign.kernels.auto.trees import UNREACHED, Trees
from netdesign.kernels.graph import Ints, Mask, adjacency
from netdesign.models.context import Context
from netdesign.models.distances import adjacency_matrix
from netdesign.models.plan import Plan
from netdesign.models.problem import Problem
from netdesign.search.auto.detours import route_from_tolls

ORDERS = 3
MOST_CUTS, MEMORY_SLOTS = 512, 2**18
LEAST_LENGTH, FIRST_STRIDE, CEILING = 1e-4, 0.3, 100.0
"""As multiples of what a unit of flow pays for one arc, with its share of the fixed costs."""
FINE, TOLERANCE = 2.0, 1e-4
"""As multiples of `scale`."""
APPRAISAL_ITERATIONS = 400
DISTRUST, SUSPECT = 0.01, 0.3
"""The share of capacity that an arc loses in a failed routing if its toll rose by this share of the highest rise."""
FROZEN = 0.003
LEAST_SHARING, MOST_LANES = 2, 250_000
"""Flips need this many commodities an origin, and at most this many origins times nodes."""
MOST_NODES = 2_000
"""The search for cuts reads a table of the demand between all pairs of nodes."""


def flips_apply(problem: Problem) -> bool:
    origins = len(np.unique(problem.graph.origin))
    sharing = len(problem.graph.unit_cost) == 1 and problem.commodity_count >= LEAST_SHARING * origins
    return sharing and problem.node_count <= MOST_NODES and origins * problem.node_count <= MOST_LANES


def _sweeps(problem: Problem) -> Ints:
    """Each order has the arcs that lead away from some remote node and then those that lead back, in walking order."""
    graph = problem.graph
    arcs = np.flatnonzero(graph.capacity > 0)
    links = adjacency_matrix(problem, graph.capacity > 0, graph.unit_cost[0] + 1e-9)
    nearest = csgraph.dijkstra(links, directed=False, indices=graph.origin[0])
    orders = []
    for turn in range(ORDERS):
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


def _make_cuts(problem: Problem) -> Cuts:
    graph, nodes = problem.graph, problem.node_count
    demand = np.zeros((nodes, nodes))
    np.add.at(demand, (graph.origin, graph.destination), graph.demand)
    order = np.tile(np.arange(nodes), (len(np.unique(graph.origin)), 1))
    room = np.zeros(nodes, np.int64), np.zeros(nodes), np.zeros((2, nodes))
    balls = Balls(demand + demand.T, demand.sum(axis=1), demand.sum(axis=0), 1e-6 * demand.sum(), order, *room)
    return Cuts(new_rows(nodes, MOST_CUTS), new_rows(2, MOST_CUTS), np.zeros(MOST_CUTS), np.zeros(1, np.int64), balls)


def _make_choices(problem: Problem, changeable: Mask) -> Choices:
    graph, arcs = problem.graph, np.flatnonzero(changeable)
    first, ends = adjacency(problem.node_count, np.concatenate([graph.tail[arcs], graph.head[arcs]]))
    pairs = list(zip(graph.tail[arcs].tolist(), graph.head[arcs].tolist(), strict=True))
    between, reverse = dict(zip(pairs, arcs.tolist(), strict=True)), np.full(problem.arc_count, -1)
    reverse[arcs] = [between.get((head, tail), -1) for tail, head in pairs]
    return Choices(graph.tail, graph.head, first, np.tile(arcs, 2)[ends], reverse, problem.variant.balanced)


class Flipper:
    """Walks among designs with split flow, where all commodities have the same unit costs.

    Temperatures are given as shares of `scale`, the mean fixed cost of the arcs of a typical plan.
    """

    def __init__(self, context: Context, typical: Plan) -> None:
        self._context, problem = context, context.problem
        graph, arcs = problem.graph, problem.arc_count
        self.scale = max(float(graph.fixed_cost[typical.is_open].mean()), 1e-6)
        price = max(typical.cost, 1e-6) / typical.paths.loads(problem, typical.share).sum()
        unit_cost = np.maximum(graph.unit_cost[0], LEAST_LENGTH * price)
        stride = FIRST_STRIDE * price / graph.capacity[typical.is_open].mean()
        market = Market(unit_cost, graph.capacity.copy(), stride, CEILING * price, *np.zeros((3, arcs)))
        memory = Memory(context.rng.integers(2**62, size=arcs), np.full(MEMORY_SLOTS, -1), np.zeros(MEMORY_SLOTS))
        trees = _make_trees(problem)
        self._judge = Judge(trees, market, _make_cuts(problem), memory, graph.fixed_cost, FINE * self.scale)
        self.arc_work = trees.demand.shape[1] // WIDTH + 2

    def cool(self, layout: Layout, changeable: Mask, hot: float, cold: float, work: float) -> float:
        """Anneal the layout in place, and return its cost from below."""
        if not changeable.any():
            return self.appraise(layout)
        context, trees = self._context, self._judge.trees
        in_play = (changeable | layout.is_open)[trees.sweeps]
        judge = self._judge._replace(trees=trees._replace(sweeps=trees.sweeps[in_play].reshape(ORDERS, -1)))
        cooling = Cooling(hot * self.scale, cold * self.scale, max(int(work), 1), context.new_seed())
        return walk(judge, _make_choices(context.problem, changeable), layout, cooling)

    def appraise(self, layout: Layout, cutoff: float = NO_CUTOFF) -> float:
        """A closer cost from below, as far as the cutoff. The tolls improve in place."""
        patience = Patience(APPRAISAL_ITERATIONS, min(cutoff, NO_CUTOFF), TOLERANCE * self.scale, 0.0)
        return appraise(self._judge, layout, patience, 0.0, self._context.new_seed())

    def route(self, layout: Layout, cutoff: float, *, wary: bool = False) -> Plan | None:
        """The exact routing, if it costs less than the cutoff. The walk learns its cost, and the layout its tolls.

        Tolls hardly show a slight shortfall that is no cut. A `wary` walk keeps clear of it from then on.
        """
        fixed_cost, before = self._judge.fixed_cost, layout.toll.copy()
        plan = route_from_tolls(self._context, layout.is_open, layout.toll, cutoff)
        if plan is None and wary:
            rise = np.maximum(layout.toll - before, 0.0)
            self._judge.market.capacity[rise > SUSPECT * rise.max()] *= 1 - DISTRUST
        cost, is_open = (cutoff, layout.is_open) if plan is None else (plan.cost, plan.is_open)
        known, patience = float(cost - fixed_cost[is_open].sum()), Patience(1, NO_CUTOFF, 0.0, 0.0)
        appraise(self._judge, layout, patience, known, self._context.new_seed())
        return plan
