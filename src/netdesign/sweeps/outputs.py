"""A sweep's table and its page."""

from collections.abc import Mapping, Sequence
from typing import Any

from netdesign.formats.results.figures import named_modules
from netdesign.formats.sheets.cells import Cell, Output
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.report.changes import all_measures
from netdesign.report.history_chart import ticks
from netdesign.report.html import render
from netdesign.report.words import spans
from netdesign.sweeps.points import Setting

LEFT, RIGHT, TOP, BOTTOM = 140, 960, 20, 330


def _opened(network: Network, result: Result) -> dict[str, str]:
    """The sites with their sizes; or the links, where no site is to be decided."""
    hubs = set(network.hubs.tolist())
    if result.periods:
        each = {own.period: _opened(network, own) for own in result.periods}
        names = dict.fromkeys(name for own in each.values() for name in own)
        return {name: spans({period: own.get(name, "") for period, own in each.items()}) for name in names}
    if not hubs:
        bought = [(own.arc, network.kinds[own.arc][own.module], own.count) for own in result.modules]
        sizes = {arc: named_modules(own[1:] for own in bought if own[0] == arc) for arc in result.open_arcs}
        return {network.arc_label(arc): size or "open" for arc, size in sizes.items()}
    sized = [(own.node, network.hub_kinds[own.node][own.module], own.count) for own in result.hub_modules]
    sizes = {
        node: named_modules(own[1:] for own in sized if own[0] == node) for node in result.open_hubs if node in hubs
    }
    return {network.node_name(node): size or "open" for node, size in sizes.items()}


def sweep_table(points: Sequence[Setting], results: Mapping[str, Result]) -> Output:
    names, rows = list(dict.fromkeys(name for result in results.values() for name in all_measures(result))), []
    for label, _, network in points:
        result = results[label]
        row: list[Any] = [label, result.status, result.objective, result.lower_bound, result.gap and 100 * result.gap]
        row += [result.fixed_cost, result.flow_cost, result.design and result.penalty_cost]
        row += map(all_measures(result).get, names)
        hubs = "; ".join(network.node_name(node) for node in result.open_hubs if node in network.hubs)
        row += [result.design and len(result.open_arcs), hubs, result.seconds, result.reason]
        rows.append(["" if cell is None else cell for cell in row])
    header = ["point", "status", "total_cost", "lower_bound", "gap_percent", "fixed_cost", "flow_cost", "penalty_cost"]
    return Output(
        "sweep", [*header, *(f"measure_{name}" for name in names), "open_links", "open_hubs", "seconds", "reason"], rows
    )


def _curve(points: Sequence[Setting], results: Sequence[Result]) -> dict[str, Any] | None:
    if not (
        costs := [
            value for own in results if own.design for value in (own.objective, own.lower_bound) if value is not None
        ]
    ):
        return None
    values = [point.value for point in points if point.value is not None]
    places = values if len(set(values)) == len(points) else list(range(len(points)))
    margin = 0.08 * (max(costs) - min(costs)) or 0.05 * max(costs) or 1.0
    low, high, first = max(min(costs) - margin, 0.0), max(costs) + margin, min(places)
    xs = [round(LEFT + 30 + (RIGHT - LEFT - 60) * (place - first) / (max(places) - first or 1), 1) for place in places]

    def y(cost: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (cost - low) / (high - low), 1)

    def marks(key: str) -> list[tuple[float, float, float]]:
        known = ((x, getattr(own, key)) for x, own in zip(xs, results, strict=True) if own.design)
        return sorted((x, y(value), value) for x, value in known if value is not None)

    labels = [(x, point.label, own.status) for x, point, own in zip(xs, points, results, strict=True)]
    curve = {
        "cost": marks("objective"),
        "bound": marks("lower_bound"),
        "labels": labels,
        "every": 1 + len(labels) // 14,
    }
    return curve | {"ticks": [(y(cost), cost) for cost in ticks(low, high)], "frame": (LEFT, RIGHT, BOTTOM)}


def sweep_page(axis: str, points: Sequence[Setting], results: Mapping[str, Result]) -> str:
    ordered = [results[point.label] for point in points]
    opened = [_opened(point.network, result) for point, result in zip(points, ordered, strict=True)]
    names = sorted(
        {name for own in opened for name in own}, key=lambda name: (-sum(name in own for own in opened), name)
    )
    empty = ["?" if result.status == "unknown" else "" for result in ordered]
    sites: list[list[Cell]] = [
        [name, *(own.get(name, none) for own, none in zip(opened, empty, strict=True))] for name in names
    ]
    return render(
        "sweep.html",
        title=f"Cost by {axis}",
        axis=axis,
        points=list(zip((point.label for point in points), ordered, strict=True)),
        measures=list(dict.fromkeys(name for result in ordered for name in all_measures(result))),
        totals={label: all_measures(result) for label, result in results.items()},
        has_penalties=any(result.penalty_cost for result in ordered),
        curve=_curve(points, ordered),
        kind="site" if any(len(point.network.hubs) for point in points) else "link",
        sites=sites,
    )
