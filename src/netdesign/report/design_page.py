"""One offline page that shows a design."""

import math
from typing import Any

from netdesign.formats.to_sheets import design_tables, verified
from netdesign.problem.network import Network
from netdesign.problem.result import Result
from netdesign.report import drawing, history_chart
from netdesign.report.html import render
from netdesign.report.words import certainty

MOST_LABELS = 60
"""A larger network shows its names on hover, on a selected route, and when zoomed in."""


def _fill_class(load: float, utilisation: float) -> str:
    return "empty" if load == 0 else "full" if utilisation >= 0.999 else "busy" if utilisation >= 0.7 else "calm"


def design_page(network: Network, result: Result, title: str) -> str:
    """An infeasible or unfinished result gets a page too, with the reason and the bare network."""
    links: list[dict[str, Any]] = []
    routes: list[dict[str, Any]] = []
    verdict = None
    if result.design is not None:
        verdict = verified(network, result)
        tables = design_tables(network, result)[1:3]
        links, routes = ([dict(zip(table.header, row, strict=True)) for row in table.rows] for table in tables)
    size = min(1.0, max(0.3, 6 / math.sqrt(max(network.node_count, 1))))
    points = drawing.place_nodes(network, result.open_arcs)
    shapes = drawing.arc_shapes(network, points, 8 * size)
    heaviest = max((link["load"] for link in links), default=0.0) or 1.0
    for link in links:
        link["shape"], link["label"] = shapes[link["arc"]], network.arc_label(link["arc"])
        link["width"] = round(0.8 + 7 * size * link["load"] / heaviest, 2)
        link["fill"] = _fill_class(link["load"], link["utilisation"])
    opened = set(result.open_arcs)
    touched = sorted({*network.tail.tolist(), *network.head.tolist()})
    return render(
        "design.html",
        title=title,
        network=network,
        result=result,
        verdict=verdict,
        certainty=certainty(result),
        links=links,
        routes=routes,
        closed="".join(shape[0] for arc, shape in enumerate(shapes) if arc not in opened),
        nodes=[(node, network.node_name(node), *points[node].round(1).tolist()) for node in touched],
        demands={route["commodity"]: network.commodity_label(route["commodity"]) for route in routes},
        size=size,
        crowded=len(touched) > MOST_LABELS,
        drawing=drawing,
        frame=history_chart,
        chart=history_chart.history_chart(result),
    )
