"""A sweep's table and its page."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from netdesign.formats.results.figures import named_modules
from netdesign.formats.sheets.cells import Cell, Output
from netdesign.network.cost_lines import in_order
from netdesign.network.errors import listing
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.report.changes import all_measures
from netdesign.report.history_chart import ticks
from netdesign.report.html import render
from netdesign.report.words import decimals_for, spans
from netdesign.sweeps.points import Axis, Setting, title_of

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


def sweep_table(axes: Sequence[Axis], points: Sequence[Setting], results: Mapping[str, Result]) -> Output:
    names, rows = list(dict.fromkeys(name for result in results.values() for name in all_measures(result))), []
    lines = in_order(line for own in results.values() for line in own.cost_lines)
    for point in points:
        result, network = results[point.label], point.network
        row: list[Any] = [
            point.label,
            result.status,
            result.objective,
            result.lower_bound,
            result.gap and 100 * result.gap,
        ]
        row += [result.fixed_cost, result.flow_cost, result.design and result.penalty_cost]
        row += map(all_measures(result).get, names)
        hubs = "; ".join(network.node_name(node) for node in result.open_hubs if node in network.hubs)
        row += [result.design and len(result.open_arcs), hubs, result.seconds, result.reason]
        row += (result.design and result.cost_lines.get(line, 0.0) for line in lines)
        rows.append(["" if cell is None else cell for cell in (*row, *(point[3:] if len(axes) > 1 else ()))])
    header = ["point", "status", "total_cost", "lower_bound", "gap_percent", "fixed_cost", "flow_cost", "penalty_cost"]
    header += [*(f"measure_{name}" for name in names), "open_links", "open_hubs", "seconds", "reason"]
    header += [f"cost_{line.replace(',', '').replace(' ', '_')}" for line in lines]
    return Output("sweep", header + ([axis.title for axis in axes] if len(axes) > 1 else []), rows)


def _curve(points: Sequence[Setting], results: Mapping[str, Result]) -> dict[str, Any] | None:
    costs = [
        value
        for own in results.values()
        if own.design
        for value in (own.objective, own.lower_bound)
        if value is not None
    ]
    if not costs:
        return None
    values = {point.place: point.value for point in points}
    is_numeric = None not in values.values() and len(set(values.values())) == len(values)
    places = {place: value or 0.0 if is_numeric else at for at, (place, value) in enumerate(values.items())}
    margin = 0.08 * (max(costs) - min(costs)) or 0.05 * max(costs) or 1.0
    low, high, first, last = (
        max(min(costs) - margin, 0.0),
        max(costs) + margin,
        min(places.values()),
        max(places.values()),
    )
    x = {
        place: round(LEFT + 30 + (RIGHT - LEFT - 60) * (own - first) / (last - first or 1), 1)
        for place, own in places.items()
    }

    def y(cost: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (cost - low) / (high - low), 1)

    def marks(series: str, key: str) -> list[tuple[float, float, float, str]]:
        known = (
            (own, getattr(results[own.label], key))
            for own in points
            if own.series == series and results[own.label].design
        )
        return sorted((x[own.place], y(value), value, own.label) for own, value in known if value is not None)

    series = {
        own.series: {"cost": marks(own.series, "objective"), "bound": marks(own.series, "lower_bound")}
        for own in points
    }
    gaps = [(x[own.place], results[own.label].status) for own in points if not results[own.label].design]
    curve = {"series": series, "gaps": gaps, "labels": list(x.items())[:: 1 + len(x) // 14]}
    return curve | {"ticks": [(y(cost), cost) for cost in ticks(low, high)], "frame": (LEFT, RIGHT, BOTTOM)}


def _steps(
    points: Sequence[Setting], results: Mapping[str, Result], opened: Mapping[str, dict[str, str]]
) -> Iterator[str]:
    """What each step along the axis costs or saves, and what it opens and closes."""
    solved = [own for own in points if results[own.label].design]
    for series in dict.fromkeys(own.series for own in solved):
        along = sorted((own for own in solved if own.series == series), key=lambda own: own.value or 0.0)
        for before, after in pairwise(along):
            old, new = (results[own.label].objective or 0.0 for own in (before, after))
            amount = f"{abs(new - old):,.{decimals_for([old, new])}f} {after.network.currency}".strip()
            amount += f" ({abs(new / old - 1):.1%})" if old else ""
            change = (
                "costs the same"
                if abs(new - old) <= 1e-7 * old
                else f"saves {amount}"
                if new < old
                else f"costs {amount} more"
            )
            was, now = opened[before.label], opened[after.label]
            moves = {
                "opens": [name for name in now if name not in was],
                "closes": [name for name in was if name not in now],
            }
            moves["resizes"] = [name for name in now if was.get(name, now[name]) != now[name]]
            sites = "; ".join(f"{verb} {listing(names, 4)}" for verb, names in moves.items() if names)
            is_unsure = any(
                (results[own.label].gap or 0.0) * old > abs(new - old) + 1e-6 * old for own in (before, after)
            )
            doubt = " That is within the solver's gap, so a longer run may change it." if is_unsure else ""
            yield f"Going from {before.label} to {after.label} {change}.{f' It {sites}.' if sites else ''}{doubt}"


def sweep_page(
    axes: Sequence[Axis], points: Sequence[Setting], results: Mapping[str, Result], pages: Mapping[str, str]
) -> str:
    """`pages` has the file of each point's own page, if it has one."""
    ordered, opened = list(results.values()), {own.label: _opened(own.network, results[own.label]) for own in points}
    names = sorted(
        {name for own in opened.values() for name in own},
        key=lambda name: (-sum(name in own for own in opened.values()), name),
    )
    empty = {label: "?" if result.status == "unknown" else "" for label, result in results.items()}
    sites: list[list[Cell]] = [
        [name, *(own.get(name, empty[label]) for label, own in opened.items())] for name in names
    ]
    lines = in_order(line for own in ordered for line in own.cost_lines)
    best = min(
        (label for label in results if results[label].design),
        key=lambda label: results[label].objective or 0.0,
        default=None,
    )
    return render(
        "sweep.html",
        title=f"Cost by {title_of(axes)}",
        axes=[axis.title for axis in axes],
        points=list(results.items()),
        pages=pages,
        best=best if len(axes) == 1 and axes[0].kind in ("exactly", "network") else None,
        steps=list(_steps(points, results, opened)),
        lines=lines,
        decimals=decimals_for(own.objective or 0.0 for own in ordered),
        currency=points[0].network.currency,
        measures=list(dict.fromkeys(name for result in ordered for name in all_measures(result))),
        totals={label: all_measures(result) for label, result in results.items()},
        curve=_curve(points, results),
        kind="site" if any(len(point.network.hubs) for point in points) else "link",
        sites=sites,
    )
