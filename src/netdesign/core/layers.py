"""The routes that keep to a commodity's limits, as a graph whose nodes also count the hops and the time so far."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.graph import Graph, Ints
from netdesign.kernels.rules import UNSPLIT, Rules

MOST_EDGES = 400_000
"""The layered graphs of all commodities together may have so many edges."""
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
    leaving: list[list[tuple[int, int, float, float]]] = [[] for _ in graph.first_out]
    for arc in np.flatnonzero(graph.capacity > 0).tolist():
        leaving[graph.tail[arc]].append((arc, int(graph.head[arc]), *rules.use[arc].tolist()))
    found = {}
    for commodity in chosen:
        # With uneven times few places coincide, and the tree of all paths without loops can be the smaller graph.
        for as_tree in (False, True):
            if layers := _unfold(graph, rules, leaving, commodity, most_edges // len(chosen), as_tree):
                found[commodity] = layers
                break
    return found


def _unfold(
    graph: Graph,
    rules: Rules,
    leaving: list[list[tuple[int, int, float, float]]],
    commodity: int,
    most_edges: int,
    as_tree: bool,
) -> Layers | None:
    origin, destination = int(graph.origin[commodity]), int(graph.destination[commodity])
    left, (most_hops, most_time) = rules.left[rules.target[commodity]].tolist(), rules.most[commodity].tolist()
    counts_hops, counts_time = most_hops < np.inf, most_time < np.inf
    waiting = [(origin, 0.0, 0.0, 0)]
    place, edges = {waiting[0]: ORIGIN}, []
    for here in waiting:
        node, hops, time, seen = here
        for arc, head, hop, duration in leaving[node]:
            there = head, hops + hop * counts_hops, time + duration * counts_time, (seen | 1 << head) * as_tree
            arrives = there[1] + left[head][0] <= most_hops and there[2] + left[head][1] <= most_time
            if not arrives or head == origin or seen >> head & 1:
                continue
            if head != destination and there not in place:
                place[there] = len(place) + 1
                waiting.append(there)
            edges.append((place[here], place.get(there, DESTINATION), arc))
        if len(edges) > most_edges:
            return None
    return Layers(*np.array(edges, np.int64).reshape(-1, 3).T)
