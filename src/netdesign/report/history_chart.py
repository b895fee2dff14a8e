"""The chart of cost and bound over time, as SVG coordinates."""

import math
from typing import NamedTuple

from netdesign.network.result import Result

LEFT, RIGHT, TOP, BOTTOM = 110, 970, 15, 225


class Chart(NamedTuple):
    cost: str
    bound: str
    time_ticks: list[tuple[float, float]]
    cost_ticks: list[tuple[float, float]]


def ticks(low: float, high: float) -> list[float]:
    rough = (high - low) / 5
    magnitude = 10.0 ** math.floor(math.log10(rough))
    step = next(magnitude * factor for factor in (1, 2, 5, 10) if magnitude * factor >= rough)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def history_chart(result: Result) -> Chart | None:
    """The scale fits the last gap that was open, so the first designs and bounds may run off the chart."""
    if not result.history or not result.objective:
        return None
    bounds = [entry.lower_bound for entry in result.history if entry.lower_bound]
    floor = max((bound for bound in bounds if bound < 0.999 * result.objective), default=result.objective)
    gap = max(result.objective - floor, 0.02 * result.objective)
    low, high = max(floor - 0.8 * gap, 0.0), result.objective + 2 * gap
    end = max(result.seconds, result.history[-1].seconds, 0.1)

    def x(seconds: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * seconds / end, 1)

    def y(cost: float) -> float:
        return round(min(max(BOTTOM - (BOTTOM - TOP) * (cost - low) / (high - low), TOP - 50), BOTTOM + 50), 1)

    def steps(points: list[tuple[float, float | None]]) -> str:
        known = [(x(seconds), y(value)) for seconds, value in points if value is not None]
        if not known:
            return ""
        return f"M{known[0][0]} {known[0][1]}" + "".join(f"H{at}V{level}" for at, level in known[1:]) + f"H{RIGHT}"

    return Chart(
        steps([(entry.seconds, entry.objective) for entry in result.history]),
        steps([(entry.seconds, entry.lower_bound) for entry in result.history]),
        [(x(seconds), seconds) for seconds in ticks(0, end)],
        [(y(cost), cost) for cost in ticks(low, high)],
    )
