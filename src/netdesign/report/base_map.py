"""Coastlines and borders from Natural Earth, on a Mercator map.

`countries.npz` has each outline of its 1:50m countries, as steps in hundredths of a degree. To make it anew from the
TopoJSON of those countries: `python -m netdesign.report.base_map countries-50m.json`.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
DATA = Path(__file__).with_name("countries.npz")
STEPS_A_DEGREE, HIGHEST_LATITUDE = 100, 85.0


def mercator(places: Points) -> Points:
    """Projects places to degrees along the equator, with north up."""
    latitude = np.radians(places[:, 1].clip(-HIGHEST_LATITUDE, HIGHEST_LATITUDE))
    return np.column_stack([places[:, 0], np.degrees(np.arcsinh(np.tan(latitude)))])


def side_by_side(longitude: NDArray[np.float64]) -> NDArray[np.float64]:
    """Puts the map's seam in the widest gap between the places, which need not be the antimeridian."""
    known = np.sort(longitude[np.isfinite(longitude)] % 360)
    west = known[(np.diff(known, append=known[0] + 360).argmax() + 1) % len(known)]
    return np.asarray((longitude % 360 - west) % 360 + (west + 180) % 360 - 180)


def outlines(low: Points, high: Points, grain: float) -> Iterator[Points]:
    """The countries in this box of the map, with about a point a `grain`. What lies outside is laid on its edge."""
    with np.load(DATA) as data:
        rings = np.split(mercator(data["steps"].cumsum(axis=0) / STEPS_A_DEGREE), data["sizes"].cumsum()[:-1])
    for ring in rings:
        least, most = ring.min(axis=0), ring.max(axis=0)
        for turn in (-360, 0, 360) if (most - least).max() > 2 * grain else ():
            if (least + np.array([turn, 0]) < high).all() and (most + np.array([turn, 0]) > low).all():
                inside = (ring + np.array([turn, 0])).clip(low, high)
                inside = inside[np.diff(np.round(inside / grain), axis=0, prepend=np.nan).any(axis=1)]
                along_edge = ((inside == np.roll(inside, 1, axis=0)) & (inside == np.roll(inside, -1, axis=0))).any(
                    axis=1
                )
                yield from [inside[~along_edge]] * int((~along_edge).sum() > 2)


def _rings(topology: Path) -> Iterator[Points]:
    data = json.loads(topology.read_text(encoding="utf-8"))
    arcs = [
        np.cumsum(arc, axis=0) * data["transform"]["scale"] + data["transform"]["translate"] for arc in data["arcs"]
    ]
    for country in data["objects"]["countries"]["geometries"]:
        for polygon in [country["arcs"]] if country["type"] == "Polygon" else country["arcs"]:
            ring = np.vstack([arcs[arc][1:] if arc >= 0 else arcs[~arc][-2::-1] for arc in polygon[0]])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            if np.ptp(ring[:, 0]) < 300:  # not Antarctica, which a Mercator map cannot close
                yield ring - [360 * np.round(ring[:, 0].mean() / 360), 0]


if __name__ == "__main__":
    found = list(_rings(Path(sys.argv[1])))
    steps = np.diff(np.round(np.vstack(found) * STEPS_A_DEGREE), axis=0, prepend=0).astype(np.int32)
    np.savez_compressed(DATA, steps=steps, sizes=np.array(list(map(len, found))))
