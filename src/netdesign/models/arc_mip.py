"""The arc model as a MIP. A flow column is the share of a commodity on an arc."""

from collections import defaultdict

import numpy as np
from scipy import sparse

from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.models.design_mip import DesignMip, Flows, link_flows_to_arcs
from netdesign.models.paths import Paths
from netdesign.models.plan import NEGLIGIBLE_SHARE, Plan, make_plan
from netdesign.models.problem import Problem, usable_pairs

MAX_FLOW_COLUMNS = 5_000_000
"""Beyond this a model needs many gigabytes, and no free solver would get past its root."""


def is_buildable(problem: Problem, allowed: Mask) -> bool:
    return problem.commodity_count * int(allowed.sum()) <= MAX_FLOW_COLUMNS


def arc_mip(problem: Problem, allowed: Mask, fixed_open: Mask | None = None, *, forcing: bool = True) -> DesignMip:
    """The model of all commodities on the `allowed` arcs; strong with `forcing`, weak without."""
    fixed_open = problem.must_open if fixed_open is None else fixed_open | problem.must_open
    commodity, arc = usable_pairs(problem, allowed | fixed_open)
    graph, arcs, nodes, count = problem.graph, problem.arc_count, problem.node_count, len(arc)
    flows = Flows(problem.flow_cost(commodity, arc), np.arange(count), commodity, arc)
    mip = link_flows_to_arcs(problem, flows, fixed_open, allowed, forcing=forcing)

    # Flow conservation: a row for each commodity and node.
    first_row = np.arange(problem.commodity_count) * nodes
    places = [first_row[commodity] + end[arc] for end in (graph.tail, graph.head)]
    places += [first_row + graph.origin, first_row + graph.destination]
    distinct, row = np.unique(np.concatenate(places), return_inverse=True)
    entries = np.repeat([1.0, -1.0], count), (row[: 2 * count], np.tile(arcs + np.arange(count), 2))
    supply = np.bincount(row[2 * count :], np.repeat([1.0, -1.0], len(first_row)), len(distinct))
    mip = mip.with_rows(sparse.csr_array(entries, (len(distinct), arcs + count)), supply, supply)

    def to_plan(values: Floats) -> Plan | None:
        share = values[arcs : arcs + count]
        carrying = share > (0.5 if graph.single_path else NEGLIGIBLE_SHARE)
        if forcing:
            carrying &= values[arc] > 0.5
        return make_plan(problem, *decompose(problem, commodity[carrying], arc[carrying], share[carrying]))

    return DesignMip(mip, to_plan)


def decompose(problem: Problem, commodity: Ints, arc: Ints, share: Floats) -> tuple[Paths, Floats]:
    """Split arc flows into paths. Cycles, and rounding errors that lead nowhere, are dropped."""
    graph = problem.graph
    tail, head = graph.tail.tolist(), graph.head.tolist()
    leaving: defaultdict[int, defaultdict[int, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    for owner, used, amount in zip(commodity.tolist(), arc.tolist(), share.tolist(), strict=True):
        leaving[owner][tail[used]][used] = amount
    owners, paths, shares = [], [], []
    for owner, flows in leaving.items():
        origin, destination = int(graph.origin[owner]), int(graph.destination[owner])
        while flows[origin]:
            walk, arrived = _walk(flows, head, origin, destination)
            amount = min(flows[tail[step]][step] for step in walk)
            for step in walk:
                flows[tail[step]][step] -= amount
                if flows[tail[step]][step] <= NEGLIGIBLE_SHARE:
                    del flows[tail[step]][step]
            if arrived:
                owners.append(owner)
                paths.append(walk)
                shares.append(amount)
    return Paths.from_lists(owners, paths), np.array(shares)


def _walk(flows: dict[int, dict[int, float]], head: list[int], origin: int, end: int) -> tuple[list[int], bool]:
    """Follow the largest flows. Returns a path to `end`, or else a cycle or the last arc before a dead end."""
    walk: list[int] = []
    node, position = origin, {origin: 0}
    while node != end:
        if not flows[node]:
            return walk[-1:], False
        walk.append(max(flows[node], key=flows[node].__getitem__))
        node = head[walk[-1]]
        if node in position:
            return walk[position[node] :], False
        position[node] = len(walk)
    return walk, True
