"""A planner's rules as plain arrays, and the path search that keeps to the limits among them."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.dijkstra import Search, pop, push
from netdesign.kernels.graph import Floats, Graph, Ints, Mask
from netdesign.kernels.jit import inlined, inner

NORMAL, BACKUP = -1, -2
"""A path's state is one of these, or the number of the failure that it is for."""
HOPS, TIME, COST = range(3)
"""The columns of `Labels.value`. The first two are the resources that a path uses up."""
ARC, PARENT, NEXT = range(3)
"""The columns of `Labels.chain`. NEXT is the label that was settled at the same node before."""
UNSPLIT, BY_NODES, SOURCED, GROUP = range(4)
"""The columns of `Rules.terms`: whether a commodity takes one path, whether its backup shares no node, whether it must
arrive in one way, and its destination's number among those for which a way is chosen, or -1.
"""


class Rules(NamedTuple):
    """`site` is the entry of each node's hub, or the node itself. `is_link` tells the user's links from made-up ones.

    Arc `a` takes `use[a]` of each resource, and a route of commodity `k` may take `most[k]`. From node `v` it needs at
    least `left[target[k], v]`; `target` is -1 without limits. `standby_target` and `standby_most` say the
    same of backups and of the routes after a failure. `penalty` is per unit, and `inf` for what must be served.
    A commodity is routed in one `scenario`, and its unit costs and its penalty count `weight` times.
    `stop` numbers the nodes with one next stop, for each arc that leaves one, and is -1 for the others.
    """

    site: Ints
    is_link: Mask
    use: Floats
    left: Floats
    target: Ints
    most: Floats
    standby_target: Ints
    standby_most: Floats
    penalty: Floats
    protected: Mask
    scenario: Ints
    weight: Floats
    terms: Ints
    stop: Ints
    survive: bool


class Labels(NamedTuple):
    """Room for the labels of one search. `heap.via` has the last label that was settled at each node."""

    value: Floats
    chain: Ints
    heap: Search


def new_labels(graph: Graph, rules: Rules) -> Labels:
    nodes, count = len(graph.first_out) - 1, 50 * len(graph.tail) + 20_000 if len(rules.left) else 1
    heap = Search(np.zeros(0), np.zeros(nodes, np.int64), np.zeros(count), np.zeros(count, np.int64))
    return Labels(np.zeros((count, 3)), np.zeros((count, 3), np.int64), heap)


class Reach(NamedTuple):
    """The limits on one path, and its destination's row of `Rules.left`, which is -1 without any."""

    target: int
    hops: float
    time: float


@inlined
def reach_of(rules: Rules, commodity: int, is_normal: bool, is_standby: bool) -> Reach:
    """The limits of a path that serves in the normal state, as a standby, or as both."""
    target, hops, time = -1, np.inf, np.inf
    if is_normal:
        target, hops, time = rules.target[commodity], rules.most[commodity, HOPS], rules.most[commodity, TIME]
    if is_standby:
        target = max(target, rules.standby_target[commodity])
        hops, time = min(hops, rules.standby_most[commodity, HOPS]), min(time, rules.standby_most[commodity, TIME])
    return Reach(target, hops, time)


@inlined
def keeps_limits(graph: Graph, rules: Rules, commodity: int, reach: Reach, search: Search) -> bool:
    """Whether the path that `search` has just found keeps to these limits."""
    hops, time, node = 0.0, 0.0, graph.destination[commodity]
    while reach.target >= 0 and node != graph.origin[commodity]:
        arc = search.via[node]
        hops, time, node = hops + rules.use[arc, HOPS], time + rules.use[arc, TIME], graph.tail[arc]
    return bool(hops <= reach.hops and time <= reach.time)


@inlined
def _is_dominated(labels: Labels, node: int, hops: float, time: float) -> bool:
    """Labels are settled by ascending cost, so only the resources need comparing."""
    label = labels.heap.via[node]
    while label >= 0 and (labels.value[label, HOPS] > hops or labels.value[label, TIME] > time):
        label = labels.chain[label, NEXT]
    return bool(label >= 0)


@inner
def limited_path(
    graph: Graph,
    rules: Rules,
    length: Floats,
    commodity: int,
    reach: Reach,
    limit: float,
    labels: Labels,
    search: Search,
) -> tuple[bool, float]:
    """Whether a path within the limits is shorter than `limit`, and a length that no such path is below.

    That is the length of the path if one is found; `search.via` then leads back along it.
    """
    value, chain, heap = labels.value, labels.chain, labels.heap
    target, most_hops, most_time = reach
    for node in range(len(heap.via)):
        heap.via[node] = -1
    value[0, HOPS] = value[0, TIME] = value[0, COST] = 0.0
    size, count = push(heap, 0, 0.0, 0), 1
    while size > 0:
        label = heap.heap_node[0]
        size, reached = pop(heap, size), value[label, COST]
        node = graph.head[chain[label, ARC]] if label > 0 else graph.origin[commodity]
        if node == graph.destination[commodity]:
            while label > 0:
                search.via[graph.head[chain[label, ARC]]], label = chain[label, ARC], chain[label, PARENT]
            return True, reached
        if _is_dominated(labels, node, value[label, HOPS], value[label, TIME]):
            continue
        chain[label, NEXT], heap.via[node] = heap.via[node], label
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            head, cost = graph.head[arc], reached + length[arc]
            hops = value[label, HOPS] + rules.use[arc, HOPS] * (most_hops < np.inf)
            time = value[label, TIME] + rules.use[arc, TIME] * (most_time < np.inf)
            arrives = hops + rules.left[target, head, HOPS] <= most_hops
            arrives = arrives and time + rules.left[target, head, TIME] <= most_time
            if cost < limit and arrives and not _is_dominated(labels, head, hops, time):
                if count == len(value):
                    return False, reached
                value[count, HOPS], value[count, TIME], value[count, COST] = hops, time, cost
                chain[count, ARC], chain[count, PARENT] = arc, label
                size, count = push(heap, size, cost, count), count + 1
    return False, limit
