"""Where the nodes and arcs go on the page."""

from collections import Counter
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from netdesign.network.network import Network
from netdesign.report.base_map import mercator, outlines, side_by_side

WIDTH, HEIGHT, MARGIN = 1000, 760, 60
Points = NDArray[np.float64]
MOST_FOR_DISTANCES, MOST_FOR_SPRINGS = 150, 3000
SMALLEST_SPAN = 0.01
"""A map spans at least so many degrees."""


class Drawing(NamedTuple):
    """The nodes' `points`, within WIDTH and HEIGHT. On a map, `land` is an SVG path, a unit of the page is `degrees`
    along the equator, and that lies at the height `equator`.
    """

    points: Points
    land: str = ""
    degrees: float = 0.0
    equator: float = 0.0


def draw(network: Network, open_arcs: list[int]) -> Drawing:
    """Places the nodes at their coordinates where the network has them, and otherwise so that open arcs are short."""
    places, is_map = network.coordinates, network.geographic
    if places is None or not np.isfinite(places).any():
        points, is_map = _laid_out(network, open_arcs), False
    else:
        places = mercator(np.column_stack([side_by_side(places[:, 0]), places[:, 1]])) if is_map else places
        points = _with_missing_filled(network, places)
    centre, size = (points.min(axis=0) + points.max(axis=0)) / 2, np.array([WIDTH, HEIGHT])
    unit = float(np.max(np.maximum(np.ptp(points, axis=0), SMALLEST_SPAN * is_map) / (size - 2 * MARGIN))) or 1.0

    def on_page(some: Points) -> Points:
        return np.asarray((some - centre) * [1, -1] / unit + size / 2)

    if not is_map:
        return Drawing(on_page(points))
    rings = (
        on_page(ring).round(1) for ring in outlines(centre - 1.6 * unit * size, centre + 1.6 * unit * size, 1.5 * unit)
    )
    land = "".join("M" + " ".join(f"{x:g} {y:g}" for x, y in ring.tolist()) + "Z" for ring in rings)
    return Drawing(on_page(points), land, unit, float(on_page(np.zeros(2))[1]))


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


def bends(network: Network) -> list[int]:
    """How far each arc bends to its right: not at all for the first two-way link between two nodes, then further."""
    seen: Counter[tuple[int, int]] = Counter()
    straight, found = set(), []
    for tail, head, two_way in zip(network.tail.tolist(), network.head.tolist(), network.two_way.tolist(), strict=True):
        is_straight = two_way and frozenset((tail, head)) not in straight
        straight |= {frozenset((tail, head))} if is_straight else set()
        seen[tail, head] += not is_straight
        found.append(0 if is_straight else seen[tail, head])
    return found
