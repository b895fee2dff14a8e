"""Distances between places."""

import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS = 6371.0
"""The earth's mean radius, in kilometres."""


def distance(first: NDArray[np.float64], second: NDArray[np.float64], geographic: bool) -> NDArray[np.float64]:
    """Between points along the last axis: by the great circle in kilometres, or straight in the points' own unit."""
    if not geographic:
        return np.asarray(np.linalg.norm(first - second, axis=-1))
    first, second = np.radians(first), np.radians(second)
    half = np.sin((second - first) / 2) ** 2
    haversine = half[..., 1] + np.cos(first[..., 1]) * np.cos(second[..., 1]) * half[..., 0]
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1))))
