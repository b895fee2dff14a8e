"""Looks for a violated cut among the balls around a node: the sets of its 1, 2, 3, ... nearest nodes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.kernels.graph import Floats, Graph, Ints
from netdesign.kernels.jit import kernel


class Balls(NamedTuple):
    """`between[terminal[u], terminal[v]]` is the demand between two nodes, both ways; nodes without any share a row.

    `sent` and `received` are each node's totals. The rest is workspace; `rank` ends as each node's place in the order.
    """

    terminal: Ints
    between: Floats
    sent: Floats
    received: Floats
    rank: Ints
    with_ball: Floats
    change: Floats


def new_balls(graph: Graph) -> Balls:
    nodes, terminals = len(graph.first_out) - 1, np.union1d(graph.origin, graph.destination)
    terminal, demand = np.full(nodes, len(terminals)), np.zeros((len(terminals) + 1,) * 2)
    terminal[terminals] = np.arange(len(terminals))
    np.add.at(demand, (terminal[graph.origin], terminal[graph.destination]), graph.demand)
    totals = demand.sum(axis=1)[terminal], demand.sum(axis=0)[terminal]
    return Balls(
        terminal, demand + demand.T, *totals, np.zeros(nodes, np.int64), np.zeros(len(demand)), np.zeros((2, nodes))
    )


@kernel
def violated_ball(
    balls: Balls, order: Ints, tail: Ints, head: Ints, arcs: NDArray[Any], capacity: Floats, slack: float
) -> tuple[int, bool, float]:
    """The first ball whose `arcs` hold less than the demand across it, by more than `slack`; its size is 0 if none.

    Returns its size, whether the demand is the one that leaves it, and that demand.
    """
    for place in range(len(order)):
        balls.rank[order[place]] = place
        balls.change[0, place] = balls.change[1, place] = 0.0
    for other in range(len(balls.with_ball)):
        balls.with_ball[other] = 0.0
    for arc in arcs:  # an arc crosses each ball that holds just one of its ends
        start, end = balls.rank[tail[arc]], balls.rank[head[arc]]
        balls.change[int(start > end), min(start, end)] += capacity[arc]
        balls.change[int(start > end), max(start, end)] -= capacity[arc]
    leaving = entering = capacity_out = capacity_in = 0.0
    for place in range(len(order) - 1):
        node, row = order[place], balls.terminal[order[place]]
        leaving += balls.sent[node] - balls.with_ball[row]
        entering += balls.received[node] - balls.with_ball[row]
        capacity_out, capacity_in = capacity_out + balls.change[0, place], capacity_in + balls.change[1, place]
        if capacity_out < leaving - slack:
            return place + 1, True, leaving
        if capacity_in < entering - slack:
            return place + 1, False, entering
        for other in range(len(balls.with_ball)):
            balls.with_ball[other] += balls.between[row, other]
    return 0, False, 0.0
