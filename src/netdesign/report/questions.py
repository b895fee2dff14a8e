"""The answers that a planner looks for first, as short tables."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netdesign.formats.results.figures import DesignFigures, named_modules
from netdesign.formats.results.planner_tables import TABLES
from netdesign.formats.sheets.cells import Cell
from netdesign.problem.geography import distance
from netdesign.problem.network import TwoWay
from netdesign.problem.stress import Stress
from netdesign.report.page_data import state_number
from netdesign.report.words import failure_words, growth_words, loss_words, money

SHORT = 8
NEEDS = "What a hub needs counts its busiest scenario, with backups and after failures."
_STRAIGHT = "Distances are straight lines."
_PLANNERS = {
    "hubs_opened": (
        "The sites",
        NEEDS,
        3,
        {
            "name": "Site",
            "type": "Type",
            "size": "Size",
            "peak_through": "Needs",
            "capacity": "Holds",
            "fixed_cost": "Cost",
        },
    ),
    "measures": (
        "The measures",
        "Each against its limit.",
        1,
        {"measure": "Measure", "total": "Total", "min": "Least", "max": "Most", "price": "Price"},
    ),
    "cost_by_stage": (
        "Cost by stage",
        _STRAIGHT,
        1,
        {"stage": "Stage", "flow": "Flow", "cost": "Cost", "mean_distance": "Mean distance"},
    ),
    "cost_by_product": (
        "Cost by product",
        "Supply, handling and transport, without fixed costs.",
        1,
        {"product": "Product", "served": "Served", "flow_cost": "Cost", "cost_a_unit": "For a unit"},
    ),
    "sourcing": (
        "Who serves whom",
        _STRAIGHT,
        3,
        {
            "customer": "Customer",
            "served_from": "Served from",
            "scenario": "Scenario",
            "flow": "Flow",
            "distance": "Distance",
        },
    ),
    "supplies_used": (
        "The supplies",
        "In each one's busiest scenario.",
        2,
        {"node": "Site", "product": "Product", "supplied": "Gives", "capacity": "Of"},
    ),
    "next_stops": (
        "The load plan",
        "Each site's next stop for each destination.",
        3,
        {"site": "At", "destination": "For", "next_stop": "Send to", "flow": "Flow"},
    ),
}
"""The title, the remark, the number of columns of text, and the headings of each of the planner's tables."""


class Answer(NamedTuple):
    """A row's `pick` is what a click on it shows on the map, such as `link:4`. `texts` columns come first."""

    key: str
    title: str
    remark: str
    header: Sequence[str] = ()
    rows: Sequence[tuple[str, Sequence[Cell]]] = ()
    texts: int = 1


def _purchases(figures: DesignFigures) -> Iterator[Answer]:
    network, design = figures.network, figures.design
    links = [link | {"peak_load": float(figures.peak[int(link["arc"])])} for link in figures.links()]
    links.sort(key=lambda link: -float(link["fixed_cost"]))
    links = [link | {"modules": named_modules(figures.bought[int(link["arc"])])} for link in links]
    bought = f", with {money(sum(item.count for item in design.modules))} modules" * bool(network.modules)
    each_way = " A two-way link needs what its fuller direction carries." * bool((network.two_way == TwoWay.YES).any())
    columns = {"Modules": "modules"} if network.modules else {}
    texts, columns = 1 + len(columns), columns | {"Needs": "peak_load", "Holds": "capacity", "Cost": "fixed_cost"}
    rows = [
        (f"link:{link['arc']}", [network.arc_label(int(link["arc"])), *(link[key] for key in columns.values())])
        for link in links
    ]
    remark = f"{len(links)} of {network.arc_count} links{bought}.{each_way}"
    if network.supplies and not any(link["fixed_cost"] for link in links):  # its lanes are no decision
        rows = []
    yield from [Answer("links", "What to open and buy", remark, ["Link", *columns], rows, texts)] * bool(
        rows or not network.supplies
    )
    if design.open_hubs and not (network.node_type or network.hub_modules):
        keys = ("name", "peak_through", "hub_capacity", "hub_cost", "handling_cost")
        hubs = [(f"hub:{node['node']}", [node[key] for key in keys]) for node in figures.nodes() if node.get("hub")]
        yield from [
            Answer(
                "hubs", "Hubs", f"{len(hubs)} are open. {NEEDS}", ["Hub", "Needs", "Holds", "Cost", "Handling"], hubs
            )
        ] * bool(hubs)


def _rounded(length: float) -> float:
    return round(length) if length >= 100 else float(f"{length:.3g}")


def _cell(key: str, value: Cell) -> Cell:
    return _rounded(value) if key.endswith("distance") and isinstance(value, float) else value


def _in_planners_terms(figures: DesignFigures) -> Iterator[Answer]:
    for name, (title, remark, texts, columns) in _PLANNERS.items():
        if records := list(TABLES[name](figures)):
            shown = {key: heading for key, heading in columns.items() if any(own.get(key, "") != "" for own in records)}
            picks = (f"hub:{own['node']}" if isinstance(own.get("node"), int) else "" for own in records)
            rows = [(pick, [_cell(key, own[key]) for key in shown]) for pick, own in zip(picks, records, strict=True)]
            yield Answer(
                name, title, remark, list(shown.values()), rows, sum(key in shown for key in list(columns)[:texts])
            )


def _unserved(figures: DesignFigures) -> Answer:
    left = sorted(figures.unserved(), key=lambda item: -float(item["penalty_cost"]))
    rows: list[tuple[str, Sequence[Cell]]] = [
        (
            f"demand:{item['commodity']}",
            [
                figures.network.commodity_label(int(item["commodity"]))
                + f", {item['scenario']}" * bool(item["scenario"]),
                item["unserved"],
                item["demand"],
                item["penalty_cost"],
            ],
        )
        for item in left
    ]
    short = len({item["commodity"] for item in left})
    remark = f"{short} demands are not served in full." if left else "All demand is served."
    return Answer("unserved", "What is unserved", remark, ["Demand", "Unserved", "Of", "Penalty"], rows)


def _where_fullest(figures: DesignFigures, arc: int) -> str:
    """The scenario and the state to show with the link, as the rest of its `pick`."""
    names = [name for name, _ in figures.network.routed_scenarios]
    scenario, state = figures.peak_state.get(arc, (names[0], ""))
    return f"@{names.index(scenario)}@{state_number(figures.network, state)}" if figures.peak_state else ""


def _fullest(figures: DesignFigures) -> Answer:
    links = sorted(figures.links(), key=lambda link: (-round(float(link["utilisation"]), 4), -float(link["load"])))
    rows: list[tuple[str, Sequence[Cell]]] = [
        (
            f"link:{link['arc']}" + _where_fullest(figures, int(link["arc"])),
            [figures.network.arc_label(int(link["arc"])), f"{link['utilisation']:.0%}", link["capacity"]],
        )
        for link in links
        if link["utilisation"]
    ]
    states = " That counts every scenario, backup and failure." * bool(
        {"scenario", "protection"} & set(figures.network.rules) or figures.result.survive != "none"
    )
    full = sum(float(link["utilisation"]) >= 0.999 for link in links)
    remark = f"{full} of {len(links)} are full.{states}" if rows else "No link that carries anything has a capacity."
    return Answer("fullest", "The fullest links", remark, ["Link", "Used", "Capacity"], rows)


def _detours(figures: DesignFigures) -> Answer:
    """Ranks by the way over the straight line where the nodes have places, and else by the number of links."""
    network, places = figures.network, figures.network.coordinates
    routes = [route for route in figures.design.routes if route.arcs and not route.state]
    header, worst = ["Demand", "Links"], dict[int, list[float]]()
    if places is not None and np.isfinite(places).all():
        length = distance(places[network.tail], places[network.head], network.geographic).tolist()
        ends = [network.start_of(route) for route in routes], network.destination[[route.commodity for route in routes]]
        directs = distance(places[ends[0]], places[ends[1]], network.geographic).tolist()
        header += ["Way, km" if network.geographic else "Way", "Direct"]
        for (commodity, arcs, _), direct in zip(routes, directs, strict=True):
            way = sum(length[arc] for arc in arcs)
            figure = [way - direct, len(arcs), _rounded(way), _rounded(direct)]
            worst[commodity] = max(worst.get(commodity, figure), figure)
    else:
        for commodity, arcs, _ in routes:
            worst[commodity] = max(worst.get(commodity, [0.0]), [len(arcs), len(arcs)])
    longest = sorted(
        (commodity for commodity in worst if worst[commodity][1] > 1), key=lambda commodity: -worst[commodity][0]
    )
    rows: list[tuple[str, Sequence[Cell]]] = [
        (f"demand:{k}", [network.commodity_label(k), *worst[k][1:]]) for k in longest[:SHORT]
    ]
    remark = "Each leg is measured in a straight line." if len(header) > 2 else "The routes with the most links."
    remark += f" These are the longest {SHORT} of {len(longest):,}; the export has all routes." * (len(longest) > SHORT)
    return Answer("detours", "The longest detours", remark if rows else "Each route is a single link.", header, rows)


def _weakest(stress: Stress) -> Answer:
    rows: list[tuple[str, Sequence[Cell]]] = [
        (f"{loss.kind}:{loss.position}", [f"{loss.kind} {loss.name}", loss.load, loss_words(loss)])
        for loss in stress.losses
        if loss.most > 0
    ]
    remark = f"{failure_words(stress)} {growth_words(stress)}"
    return Answer("weakest", "The weakest points", remark, ["Failure", "Carries", "Unserved"], rows)


def answers(figures: DesignFigures, stress: Stress | None) -> list[Answer]:
    weakest = [] if stress is None else [_weakest(stress)]
    return [
        *_in_planners_terms(figures),
        *_purchases(figures),
        _unserved(figures),
        _fullest(figures),
        _detours(figures),
        *weakest,
    ]
