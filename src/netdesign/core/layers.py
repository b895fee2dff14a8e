"""The routes that keep to a commodity's limits, as a graph whose nodes also count the hops and the time so far."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netdesign.kernels.graph import Graph, Ints, Mask
from netdesign.kernels.rules import UNSPLIT, Rules

MOST_EDGES = 400_000
"""The layered graphs of all commodities together may have so many edges."""
MOST_LOOP_FREE_EDGES = 60_000
ORIGIN, DESTINATION = 0, 1


class Layers(NamedTuple):
    """Edge `i` crosses `arc[i]` from the place `tail[i]` to `head[i]`. Every way through keeps to the limits."""

    tail: Ints
    head: Ints
    arc: Ints


def layered_graphs(graph: Graph, rules: Rules, most_edges: int = MOST_EDGES) -> dict[int, Layers]:
    """The layers of each limited commodity whose flow may split, unless they would be too large."""
    chosen = np.flatnonzero(
        (rules.target >= 0) & ~rules.protected & (rules.terms[:, UNSPLIT] == 0) & (not graph.single_path)
    ).tolist()
    found, nodes = {}, len(graph.first_out)
    ways = [_steps(graph, rules, np.arange(nodes), [kept] * nodes) for kept in (0, -1) if chosen]
    for commodity in chosen:
        # With uneven times few places coincide, and the tree of all paths without loops can be the smaller graph.
        for leaving in ways:
            if layers := _unfold(graph, rules, leaving, commodity, most_edges // len(chosen)):
                found[commodity] = layers
                break
    return found


def _parts(graph: Graph, group: Ints) -> Ints:
    """The strongly connected part of each node, where those of a group count as one."""
    usable = graph.capacity > 0
    ends = (group[end[usable]].astype(np.int32) for end in (graph.tail, graph.head))
    matrix = sparse.csr_array((np.ones(usable.sum()), tuple(ends)), (len(group), len(group)))
    return np.asarray(csgraph.connected_components(matrix, connection="strong")[1][group])


def on_cycles(graph: Graph, site: Ints) -> Mask:
    """The arcs that lie on a cycle of the nodes, or lead from site to site on one of the sites."""
    own, shared = _parts(graph, np.arange(len(site))), _parts(graph, site)
    is_between = (shared[graph.tail] == shared[graph.head]) & (site[graph.tail] != site[graph.head])
    return np.asarray(((own[graph.tail] == own[graph.head]) | is_between) & (graph.capacity > 0))


def loop_free_graphs(graph: Graph, rules: Rules) -> dict[int, Layers]:
    """For all commodities or none, layers in which no way comes to a site twice."""
    part, members, found, room = _parts(graph, rules.site), dict[int, int](), {}, MOST_LOOP_FREE_EDGES
    if len(graph.tail) > room:
        return {}
    for node, own in enumerate(part.tolist()):
        members[own] = members.get(own, 0) | 1 << node
    leaving = _steps(graph, rules, rules.site, [members[own] for own in part.tolist()])
    for commodity in range(len(graph.demand)):
        if (layers := _unfold(graph, rules, leaving, commodity, room)) is None:
            return {}
        found[commodity], room = layers, room - len(layers.arc)
    return found


class _Crossing(NamedTuple):
    """A way may take the arc unless it has seen a node in the bits `barring`. It remembers those in `kept`."""

    arc: int
    head: int
    hop: float
    duration: float
    barring: int
    kept: int


def _steps(graph: Graph, rules: Rules, site: Ints, kept: list[int]) -> list[list[_Crossing]]:
    """The arcs that leave each node. `kept` has what is remembered at each."""
    sites, members = site.tolist(), dict[int, int]()
    for node, own in enumerate(sites):
        members[own] = members.get(own, 0) | 1 << node if kept[node] else 0
    leaving: list[list[_Crossing]] = [[] for _ in graph.first_out]
    for arc in np.flatnonzero(graph.capacity > 0).tolist():
        tail, head = int(graph.tail[arc]), int(graph.head[arc])
        barring = 1 << head if sites[tail] == sites[head] else members[sites[head]]
        hop, duration = rules.use[arc].tolist()
        leaving[tail].append(_Crossing(arc, head, hop, duration, barring, kept[head]))
    return leaving


def _unfold(
    graph: Graph, rules: Rules, leaving: list[list[_Crossing]], commodity: int, most_edges: int
) -> Layers | None:
    origin, destination, target = (
        int(graph.origin[commodity]),
        int(graph.destination[commodity]),
        rules.target[commodity],
    )
    left = rules.left[target].tolist() if target >= 0 else [(0.0, 0.0)] * len(leaving)
    most_hops, most_time = rules.most[commodity].tolist()
    counts_hops, counts_time = most_hops < np.inf, most_time < np.inf
    waiting = [(origin, 0.0, 0.0, 1 << origin)]
    place, edges = {waiting[0]: ORIGIN}, []
    for here in waiting:
        node, hops, time, seen = here
        for arc, head, hop, duration, barring, kept in leaving[node]:
            there = head, hops + hop * counts_hops, time + duration * counts_time, kept and (seen | 1 << head) & kept
            arrives = there[1] + left[head][0] <= most_hops and there[2] + left[head][1] <= most_time
            if not arrives or head == origin or seen & barring:
                continue
            if head != destination and there not in place:
                place[there] = len(place) + 1
                waiting.append(there)
            edges.append((place[here], place.get(there, DESTINATION), arc))
        if len(edges) > most_edges:
            return None
    return Layers(*np.array(edges, np.int64).reshape(-1, 3).T)
