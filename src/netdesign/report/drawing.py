"""Where the nodes and arcs go on the page."""

from collections import Counter

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from netdesign.problem.network import Network

WIDTH, HEIGHT, MARGIN = 1000, 760, 60
Points = NDArray[np.float64]
MOST_FOR_DISTANCES, MOST_FOR_SPRINGS = 150, 3000


def place_nodes(network: Network, open_arcs: list[int]) -> Points:
    """On the network's coordinates where it has them; otherwise so that open arcs are short."""
    if network.coordinates is not None and np.isfinite(network.coordinates).any():
        points = _with_missing_filled(network, network.coordinates)
        if network.geographic:
            points[:, 0] *= np.cos(np.radians(points[:, 1].mean()))
    else:
        points = _laid_out(network, open_arcs)
    points = (points - (points.min(axis=0) + points.max(axis=0)) / 2) * [1, -1]
    room = np.array([WIDTH, HEIGHT]) - 2 * MARGIN
    return np.asarray(points / (float(np.max(np.ptp(points, axis=0) / room)) or 1.0) + [WIDTH / 2, HEIGHT / 2])


def _with_missing_filled(network: Network, coordinates: Points) -> Points:
    points, missing = coordinates.copy(), ~np.isfinite(coordinates).all(axis=1)
    points[missing] = points[~missing].mean(axis=0)
    ends, others = np.append(network.tail, network.head), np.append(network.head, network.tail)
    degree = np.bincount(ends, minlength=network.node_count)
    spread = float(np.ptp(points, axis=0).max()) or 1.0
    for _ in range(20 if missing.any() else 0):
        sums = np.column_stack([np.bincount(ends, points[others, axis], network.node_count) for axis in (0, 1)])
        points[missing] = ((sums + points) / (degree[:, None] + 1))[missing]
    points[missing] += np.random.default_rng(0).normal(0, 0.04 * spread, (missing.sum(), 2))
    return points


def _laid_out(network: Network, open_arcs: list[int]) -> Points:
    graph = nx.Graph()
    graph.add_edges_from(zip(network.tail.tolist(), network.head.tolist(), strict=True), pull=0.02, span=2.0)
    graph.add_edges_from(((int(network.tail[arc]), int(network.head[arc])) for arc in open_arcs), pull=1.0, span=1.0)
    if 2 < len(graph) <= MOST_FOR_DISTANCES and nx.is_connected(graph):
        places = nx.kamada_kawai_layout(graph, weight="span")
    elif len(graph) <= MOST_FOR_SPRINGS:
        places = _spread_evenly(nx.spring_layout(graph, weight="pull", seed=0))
    else:
        places = nx.random_layout(graph, seed=0)
    points = np.zeros((network.node_count, 2))
    for node, place in places.items():
        points[node] = place
    return points


def _spread_evenly(places: dict[int, Points]) -> dict[int, Points]:
    """Springs leave a dense knot and far outliers. Keep each node's direction from the centre, and fill an ellipse."""
    points = np.array(list(places.values())).reshape(-1, 2)
    radius = np.linalg.norm(points, axis=1) + 1e-12
    even = np.sqrt((np.argsort(np.argsort(radius)) + 1) / len(radius))
    return dict(zip(places, points * (even / radius)[:, None] * [WIDTH, HEIGHT], strict=True))


def arc_shapes(network: Network, points: Points, arrow: float) -> list[tuple[str, str]]:
    """For each arc, an SVG curve and its arrowhead. Arcs bend to their right, and parallel ones further.

    A two-way link has no arrowhead, and the first between two nodes is straight.
    """
    seen: Counter[tuple[int, int]] = Counter()
    shapes = []
    straight = set()
    for tail, head, two_way in zip(network.tail.tolist(), network.head.tolist(), network.two_way.tolist(), strict=True):
        ends = tail, head
        start, end = (complex(*points[node]) for node in ends)
        if two_way and start != end and frozenset(ends) not in straight:
            straight.add(frozenset(ends))
            shapes.append((f"M{_xy(start)}L{_xy(end)}", ""))
            continue
        seen[ends] += 1
        if start == end:
            shapes.append((f"M{_xy(start)}a9 9 0 1 1 .1 0", ""))
            continue
        along = (end - start) / abs(end - start)
        control = (start + end) / 2 + 1j * along * seen[ends] * min(0.08 * abs(end - start) + 6, 24)
        middle = (start + 2 * control + end) / 4
        corners = (middle + arrow * along * offset for offset in (1, -0.8 + 0.75j, -0.8 - 0.75j))
        shapes.append(
            (f"M{_xy(start)}Q{_xy(control)} {_xy(end)}", "" if two_way else f"M{'L'.join(map(_xy, corners))}Z")
        )
    return shapes


def _xy(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"
