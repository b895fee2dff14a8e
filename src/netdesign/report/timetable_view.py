"""What a timetable's page has beyond that of a design: a diagram of time against terminals, and a departure board."""

from typing import Any

import numpy as np

from netdesign.formats.results.figures import DesignFigures
from netdesign.formats.results.timetable_tables import departures, vehicles_by_trip
from netdesign.network.network import Network
from netdesign.network.times import time_text
from netdesign.report.drawing import Drawing
from netdesign.report.history_chart import ticks

LEFT, RIGHT, TOP, MOST_HEIGHT, ROW = 150, 950, 14, 1500, 30


def _marks(network: Network, first: float, last: float) -> list[tuple[float, str]]:
    """On the clock, the marks are whole hours or days."""
    if not network.time_zero:
        return [(time, time_text("", time)) for time in ticks(first, last)]
    step = next((hours for hours in (1, 2, 3, 6, 12) if last - first <= 8 * hours), 24 * np.ceil((last - first) / 144))
    times = (step * np.arange(np.ceil(first / step), np.floor(last / step) + 1)).tolist()
    texts = (time_text(network.time_zero, time) for time in times)
    return [(time, text[5:] if len(text) > 12 else text) for time, text in zip(times, texts, strict=True)]


def timetable(figures: DesignFigures, drawing: Drawing) -> dict[str, Any] | None:
    """The terminals stand in their order along the map's longer axis, so that most lines are short."""
    network, trips = figures.network, list(vehicles_by_trip(figures.network, figures.design))
    if not network.is_timed or not trips:
        return None
    nodes = np.unique([trip[2:] for trip in trips])
    nodes = nodes[np.argsort(drawing.points[nodes, np.ptp(drawing.points[nodes], axis=0).argmax()], kind="stable")]
    step = min(ROW, MOST_HEIGHT / len(nodes))
    y = {node: round(TOP + step * at, 1) for at, node in enumerate(nodes.tolist())}
    first, last = trips[0].time, max(trip.time + network.time.item(trip.arc) for trip in trips)
    last = max(last, first + 1e-6)

    def x(time: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * (time - first) / (last - first), 1)

    lines = [
        (trip, record, f"M{x(trip.time)} {y[trip.start]}L{x(trip.time + network.time.item(trip.arc))} {y[trip.end]}")
        for trip, record in zip(trips, departures(figures), strict=True)
    ]
    terminals = [(node, network.node_name(node), level) for node, level in y.items()]
    marks = [(x(time), text) for time, text in _marks(network, first, last)]
    frame = {"left": LEFT, "right": RIGHT, "bottom": max(y.values()) + 8, "every": int(np.ceil(14 / step))}
    return {"lines": lines, "terminals": terminals, "marks": marks} | frame
