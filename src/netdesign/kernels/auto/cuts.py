"""Sets of nodes whose open arcs were once too small for the demand that leaves them.

Tolls are slow to reveal a design that falls short by a little. A cut shows it at once, and again for later designs.
"""

from typing import NamedTuple

from netdesign.kernels.auto.lanes import WIDTH, Rows, lesser, load, spread, store, total, where_below
from netdesign.kernels.auto.ruin import below
from netdesign.kernels.auto.trees import Trees
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.jit import inlined, inner


class Balls(NamedTuple):
    """The demand `between` two nodes, both ways, and each node's totals; then room for `find_cut`.

    `order` has the nodes by their last distance from each origin. A shortfall below `slack` may be rounding.
    """

    between: Floats
    sent: Floats
    received: Floats
    slack: float
    order: Ints
    rank: Ints
    joined: Floats
    change: Floats


class Cuts(NamedTuple):
    """A column a cut: `inside` is 1 at its nodes, and `spare[0]` is its open capacity less its demand.

    `found[0]` counts them, and the oldest make way.
    """

    inside: Rows
    spare: Rows
    demand: Floats
    found: Ints
    balls: Balls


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


@inlined
def _sort_by_distance(trees: Trees, origin: int, balls: Balls) -> None:
    order = balls.order
    for place in range(1, order.shape[1]):
        node, hole = order[origin, place], place
        while hole > 0 and trees.distance[order[origin, hole - 1], origin] > trees.distance[node, origin]:
            order[origin, hole] = order[origin, hole - 1]
            hole -= 1
        order[origin, hole] = node
    for place in range(order.shape[1]):
        balls.rank[order[origin, place]] = place


@inner
def _try_balls(trees: Trees, count: int, capacity: Floats, cuts: Cuts, origin: int) -> bool:
    """Try the balls around this origin, and keep one that the listed arcs cannot serve."""
    balls, nodes = cuts.balls, len(trees.demand)
    _sort_by_distance(trees, origin, balls)
    for place in range(nodes):
        balls.change[0, place] = balls.change[1, place] = 0.0
        balls.joined[place] = 0.0
    for arc in trees.listed[0, :count]:
        tail, head = balls.rank[trees.tail[arc]], balls.rank[trees.head[arc]]
        balls.change[int(tail > head), min(tail, head)] += capacity[arc]
        balls.change[int(tail > head), max(tail, head)] -= capacity[arc]
    trees.work[0] += 2 * count + nodes * (5 + nodes // 8)
    leaving = entering = capacity_out = capacity_in = 0.0
    for place in range(nodes - 1):
        node = balls.order[origin, place]
        leaving += balls.sent[node] - balls.joined[node]
        entering += balls.received[node] - balls.joined[node]
        capacity_out, capacity_in = capacity_out + balls.change[0, place], capacity_in + balls.change[1, place]
        outwards = capacity_out < leaving - balls.slack
        if outwards or capacity_in < entering - balls.slack:
            column = cuts.found[0] % len(cuts.demand)
            for other in range(nodes):
                cuts.inside[other, column] = (balls.rank[other] <= place) == outwards
            cuts.demand[column] = (leaving if outwards else entering) - balls.slack / 2
            cuts.found[0] += 1
            return True
        for other in range(nodes):
            balls.joined[other] += balls.between[node, other]
    return False


@inner
def find_cut(trees: Trees, count: int, capacity: Floats, cuts: Cuts, tries: int) -> bool:
    """After `grow`, look for a violated cut around this many origins. Its `spare` is left to `measure_cuts`."""
    origins = len(cuts.balls.order)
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
