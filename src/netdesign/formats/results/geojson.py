"""A design's nodes, links and routes as GeoJSON (RFC 7946)."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from netdesign.formats.results.figures import DesignFigures, Record, figures_of
from netdesign.network.errors import InputError, listing
from netdesign.network.network import Network
from netdesign.network.result import Result


def _line(points: list[list[float]]) -> dict[str, Any]:
    """A leg that is shorter across the antimeridian is cut there."""
    parts = [[points[0]]]
    for (x, y), there in pairwise(points):
        if abs(there[0] - x) > 180:
            edge = math.copysign(180.0, x)
            crossing = y + (there[1] - y) * (edge - x) / (there[0] + 2 * edge - x or 1.0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append(there)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _features(figures: DesignFigures, places: list[list[float]]) -> Iterator[tuple[str, Record, dict[str, Any]]]:
    network = figures.network
    for node, record in enumerate(figures.nodes()):
        if math.isfinite(places[node][0]):
            yield "node", record, {"type": "Point", "coordinates": places[node]}
    for record in figures.links():
        yield "link", record, _line([places[end[int(record["arc"])]] for end in (network.tail, network.head)])
    for route, record in zip(figures.design.routes, figures.routes, strict=True):
        if route.arcs:
            nodes = network.nodes_along(network.start_of(route), route.arcs) or ()
            yield "route", record, _line([places[node] for node in nodes])


def geojson_text(network: Network, result: Result) -> str:
    """Each feature has its `kind`, and the columns of its table. An unlimited capacity is null."""
    each = figures_of(network, result)
    if network.coordinates is None or not network.geographic:
        raise InputError("GeoJSON needs the columns longitude and latitude in the table nodes")
    places = network.coordinates.copy()
    used = np.unique([network.tail[result.open_arcs], network.head[result.open_arcs]])
    if len(unplaced := used[np.isnan(places[used]).any(axis=1)]):
        raise InputError(f"GeoJSON needs coordinates for {listing(map(network.node_name, unplaced))}")
    places[:, 0] -= 360 * np.round(places[:, 0] / 360)
    features = []
    for period, (kind, record, geometry) in (
        (own.result.period, found) for own in each for found in _features(own, places.tolist())
    ):
        properties = (
            {"kind": kind}
            | ({"period": period} if period else {})
            | {key: None if value == math.inf else value for key, value in record.items()}
        )
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'
