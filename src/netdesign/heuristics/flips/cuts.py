"""Cuts that earlier designs violated. They show a slight lack of capacity at once, where multipliers are slow."""

from typing import NamedTuple

from netdesign.heuristics.flips.trees import Trees
from netdesign.kernels.acceptance import below
from netdesign.kernels.balls import Balls, violated_ball
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.jit import inner
from netdesign.kernels.vectors import WIDTH, Rows, lesser, load, spread, store, total, where_below


class Cuts(NamedTuple):
    """A column a cut: `inside` is 1 at its nodes, and `spare[0]` is its open capacity less its demand.

    `found[0]` counts them, and new ones replace the oldest. `order` has the nodes by their last distance from
    each origin. A shortfall below `slack` may be rounding.
    """

    inside: Rows
    spare: Rows
    demand: Floats
    found: Ints
    balls: Balls
    order: Ints
    slack: float


@inner
def _change_capacity(cuts: Cuts, tail: int, head: int, change: float, source: int, target: int) -> float:
    """Write row `source` of `spare`, with this change on one arc, to row `target`. Returns the shortfall."""
    amount, short = spread(change), spread(0.0)
    for column in range(0, min(cuts.found[0], cuts.spare.shape[1]), WIDTH):
        crossing = where_below(load(cuts.inside, head, column), load(cuts.inside, tail, column), amount)
        spare = load(cuts.spare, source, column) + crossing
        store(cuts.spare, target, column, spare)
        short = short - lesser(spare, spread(0.0))
    return total(short)


@inner
def _try_balls(trees: Trees, count: int, capacity: Floats, cuts: Cuts, origin: int) -> bool:
    """Try the balls around this origin, and keep one that the listed arcs cannot serve."""
    order, nodes = cuts.order[origin], len(trees.demand)
    for place in range(1, nodes):  # insertion sort, since the order changes little
        node, hole = order[place], place
        while hole > 0 and trees.distance[order[hole - 1], origin] > trees.distance[node, origin]:
            order[hole], hole = order[hole - 1], hole - 1
        order[hole] = node
    trees.work[0] += 2 * count + nodes * (5 + nodes // 8)
    arcs = trees.listed[0, :count]
    size, outwards, demand = violated_ball(cuts.balls, order, trees.tail, trees.head, arcs, capacity, cuts.slack)
    if size > 0:
        column = cuts.found[0] % len(cuts.demand)
        for node in range(nodes):
            cuts.inside[node, column] = (cuts.balls.rank[node] < size) == outwards
        cuts.demand[column] = demand - cuts.slack / 2
        cuts.found[0] += 1
    return size > 0


@inner
def find_cut(trees: Trees, count: int, capacity: Floats, cuts: Cuts, tries: int) -> bool:
    """After `grow_trees`, look for a violated cut around this many origins. Its `spare` is left to `measure_cuts`."""
    origins = len(cuts.order)
    first, found = below(origins), False
    for origin in range(first, first + min(tries, origins)):
        found = found or _try_balls(trees, count, capacity, cuts, origin % origins)
    return found


@inner
def shortfall(trees: Trees, capacity: Floats, cuts: Cuts, is_open: Mask, flips: Ints) -> float:
    """What the known cuts lack in all, in the design that these flips have just made from the one measured."""
    short = 0.0
    for position, arc in enumerate(flips):
        change = capacity[arc] if is_open[arc] else -capacity[arc]
        short = _change_capacity(cuts, trees.tail[arc], trees.head[arc], change, min(position, 1), 1)
    return short


@inner
def measure_cuts(trees: Trees, capacity: Floats, is_open: Mask, cuts: Cuts) -> float:
    """Set `spare[0]` for this design, and return its shortfall."""
    for column in range(len(cuts.demand)):
        cuts.spare[0, column] = -cuts.demand[column]
    for arc in trees.sweeps[0]:
        if is_open[arc]:
            _change_capacity(cuts, trees.tail[arc], trees.head[arc], capacity[arc], 0, 0)
    return _change_capacity(cuts, 0, 0, 0.0, 0, 0)
