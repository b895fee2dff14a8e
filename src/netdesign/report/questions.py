"""The answers that a planner looks for first, as short tables."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netdesign.formats.results.figures import DesignFigures, Record, named_modules
from netdesign.formats.results.planner_tables import TABLES
from netdesign.formats.sheets.cells import Cell
from netdesign.network.design import Leg
from netdesign.network.geography import distance
from netdesign.network.network import Network, TwoWay
from netdesign.network.stress import Stress
from netdesign.report.page_data import state_number
from netdesign.report.words import decimals_for, failure_words, growth_words, loss_words, money

SHORT = 8
NEEDS = "What a hub needs counts its busiest scenario, with backups and after failures."
_STRAIGHT = "Distances are straight lines."
_WEIGHTED = {
    "links": " What a link needs counts its busiest scenario.",
    "hubs": " Handling holds the scenarios' weights.",
    "measures": " A row without a scenario holds the scenarios' weights.",
    "cost_by_stage": " Each quantity is that of the busiest scenario.",
    "cost_by_product": " All figures hold the scenarios' weights.",
    "supplies_used": " Each is in its busiest scenario.",
    "next_stops": " Quantities hold the scenarios' weights.",
    "unserved": " The weighted penalty is the one in the total cost.",
}
"""What the remark of each table adds where there are scenarios."""
_PLANNERS = {
    "measures": (
        "The measures",
        "Each against its limit.",
        2,
        {
            "measure": "Measure",
            "scenario": "Scenario",
            "total": "Total",
            "min": "Least",
            "max": "Most",
            "price": "Price",
        },
    ),
    "cost_by_stage": (
        "How far it travels",
        _STRAIGHT,
        1,
        {"stage": "Stage", "flow": "Quantity", "mean_distance": "Mean distance"},
    ),
    "cost_by_product": (
        "Flow cost by product",
        "Production, handling and transport, without fixed costs.",
        1,
        {"product": "Product", "served": "Served", "flow_cost": "Flow cost", "cost_a_unit": "For a unit"},
    ),
    "sourcing": (
        "Who serves whom",
        _STRAIGHT,
        3,
        {
            "served_from": "Served from",
            "customer": "Customer",
            "scenario": "Scenario",
            "flow": "Quantity",
            "distance": "Distance",
        },
    ),
    "supplies_used": (
        "The supplies",
        "",
        2,
        {"node": "Site", "product": "Product", "supplied": "Gives", "capacity": "Of"},
    ),
    "next_stops": (
        "The load plan",
        "Each site's next stop for each destination.",
        3,
        {"site": "At", "destination": "For", "next_stop": "Send to", "flow": "Quantity"},
    ),
}
"""The title, the remark, the number of columns of text, and the headings of each of the planner's tables."""


class Answer(NamedTuple):
    """A row's `pick` is what a click on it shows on the map, such as `link:4`. `texts` columns come first.

    The numbers of a column have the same decimals, and those of all columns if the table `is_one_unit`.
    """

    key: str
    title: str
    remark: str
    header: Sequence[str] = ()
    rows: Sequence[tuple[str, Sequence[Cell]]] = ()
    texts: int = 1
    total: Sequence[Cell] = ()
    is_one_unit: bool = False

    @property
    def decimals(self) -> list[int]:
        rows = [cells for _, cells in self.rows]
        columns = [[float(own[at]) for own in rows if not isinstance(own[at], str)] for at in range(len(self.header))]
        every = [value for column in columns for value in column]
        return [decimals_for(every if self.is_one_unit else column) for column in columns]

    def with_total(self, *headings: str) -> "Answer":
        """Adds up the columns with these headings, if there are several rows."""
        sums: list[Cell] = [
            math.fsum(float(own[at] or 0) for _, own in self.rows) if name in headings else ""
            for at, name in enumerate(self.header)
        ]
        return self._replace(total=["Total", *sums[1:]]) if len(self.rows) > 1 and any(sums) else self


def _where(network: Network, scenario: str, state: str = "") -> str:
    """The rest of a `pick`, which has the map show the scenario and the state that a row's figure is from."""
    names = [name for name, _ in network.routed_scenarios]
    return f"@{names.index(scenario) if scenario in names else ''}@{state_number(network, state)}"


def _at_peak(figures: DesignFigures, kind: str, position: int) -> str:
    states = figures.link_peak_states if kind == "link" else figures.hub_peak_states
    return f"{kind}:{position}{_where(figures.network, *states[position])}"


def _link_row(figures: DesignFigures, link: Record, *cells: Cell) -> tuple[str, Sequence[Cell]]:
    return _at_peak(figures, "link", int(link["arc"])), [figures.network.arc_label(int(link["arc"])), *cells]


def _purchases(figures: DesignFigures) -> Iterator[Answer]:
    network, design = figures.network, figures.design
    links = [link | {"peak_load": float(figures.peak[int(link["arc"])])} for link in figures.links()]
    links.sort(key=lambda link: -float(link["fixed_cost"]))
    links = [link | {"modules": named_modules(figures.bought[int(link["arc"])])} for link in links]
    bought = f", with {money(sum(item.count for item in design.modules))} modules" * bool(network.modules)
    each_way = " A two-way link needs what its fuller direction carries." * bool((network.two_way == TwoWay.YES).any())
    columns = {"Modules": "modules"} if network.modules else {}
    texts, columns = 1 + len(columns), columns | {"Needs": "peak_load", "Holds": "capacity", "Cost": "fixed_cost"}
    rows = [_link_row(figures, link, *(link[key] for key in columns.values())) for link in links]
    remark = f"{len(links)} of {network.arc_count} links{bought}.{each_way}"
    if network.supplies and not any(link["fixed_cost"] for link in links):  # its lanes are no decision
        rows = []
    yield from [Answer("links", "What to open and buy", remark, ["Link", *columns], rows, texts)] * bool(
        rows or not network.supplies
    )
    if design.open_hubs and not (network.node_type or network.hub_modules or network.supplies):
        keys = ("name", "peak_through", "hub_capacity", "hub_cost", "handling_cost")
        opened = (node for node in figures.nodes() if node.get("hub"))
        hubs = [(_at_peak(figures, "hub", int(node["node"])), [node[key] for key in keys]) for node in opened]
        if hubs:
            headings = ["Hub", "Needs", "Holds", "Cost", "Handling"]
            yield Answer(
                "hubs",
                "Hubs",
                f"{len(hubs)} of {len(network.hubs)} open. {NEEDS if _has_states(figures) else ''}",
                headings,
                hubs,
            )


def _sites(figures: DesignFigures, decided: Sequence[int]) -> Iterator[Answer]:
    """The open sites, the fullest first, and then the candidates that stay closed."""
    network, opened = figures.network, {int(own["node"]): own for own in TABLES["hubs_opened"](figures)}
    if not decided or not (network.node_type or network.hub_modules or network.supplies):
        return
    rows: list[tuple[str, Sequence[Cell]]] = []
    for node in sorted(decided, key=lambda node: (node not in figures.design.open_hubs, -figures.peak_through[node])):
        load, capacity, name = (
            float(figures.peak_through[node]),
            float(figures.hub_capacity[node]),
            network.node_name(node),
        )
        if node not in figures.design.open_hubs:
            rows.append((f"hub:{node}", [name, "closed", "", "", "", ""]))
            continue
        own, full = opened.get(node, {}), f"{load / capacity:.0%}" if 0 < capacity < math.inf else ""
        cost = own.get("fixed_cost", float(network.hub_cost[node]))
        rows.append(
            (
                _at_peak(figures, "hub", node),
                [name, str(own.get("size", "")).removeprefix("1 x ") or "open", load, capacity, full, cost],
            )
        )
    remark = f"{len({*decided} & {*figures.design.open_hubs})} of {len(decided)} open."
    remark += f" {NEEDS}" if _has_states(figures) else ""
    header = ["Site", "Size", "Needs", "Holds", "Full", "Cost"]
    yield Answer("hubs_opened", "The sites", remark, header, rows, 2)


def _has_states(figures: DesignFigures) -> bool:
    return bool({"scenario", "protection"} & set(figures.network.rules)) or figures.result.survive != "none"


def _rounded(length: float) -> float:
    return round(length) if length >= 10 else float(f"{length:.2g}")


def _cell(key: str, value: Cell) -> Cell:
    return _rounded(value) if key.endswith("distance") and isinstance(value, float) else value


def _planners_pick(figures: DesignFigures, table: str, record: Record) -> str:
    match table:
        case "sourcing":
            return f"hub:{record['node']}{_where(figures.network, str(record.get('scenario', '')))}"
        case "supplies_used":
            supply, routes = int(record["supply"]), figures.normal_routes
            busiest = max(routes, key=lambda name: sum(own.flow for own in routes[name] if own.supply == supply))
            return f"hub:{figures.network.supplies[supply].node}{_where(figures.network, busiest)}"
    return ""


def _in_planners_terms(figures: DesignFigures) -> Iterator[Answer]:
    for name, (title, remark, texts, columns) in _PLANNERS.items():
        records = [own for own in TABLES[name](figures) if name != "cost_by_stage" or own.get("mean_distance")]
        if records := sorted(records, key=lambda own: str(own.get("served_from", ""))):
            shown = {key: heading for key, heading in columns.items() if any(own.get(key, "") != "" for own in records)}
            picks = (_planners_pick(figures, name, own) for own in records)
            rows = [(pick, [_cell(key, own[key]) for key in shown]) for pick, own in zip(picks, records, strict=True)]
            yield Answer(
                name, title, remark, list(shown.values()), rows, sum(key in shown for key in list(columns)[:texts])
            )


def _unserved(figures: DesignFigures) -> Answer:
    left = sorted(figures.unserved(), key=lambda item: -float(item["penalty_cost"]))
    costs = {"Penalty": "penalty_cost"}
    if figures.network.scenarios:
        costs = {"Penalty": "plain_penalty", "Weight": "weight", "Weighted": "penalty_cost"}
    rows: list[tuple[str, Sequence[Cell]]] = []
    for item in left:
        name, scenario = figures.network.commodity_label(int(item["commodity"])), str(item["scenario"])
        amounts = (item[key] for key in ("unserved", "demand", *costs.values()))
        target = f"demand:{item['commodity']}{_where(figures.network, scenario)}"
        rows.append((target, [f"{name}, {scenario}" if scenario else name, *amounts]))
    short = len({item["commodity"] for item in left})
    remark = f"{short} demands are not served in full." if left else "All demand is served."
    return Answer("unserved", "What is unserved", remark, ["Demand", "Unserved", "Of", *costs], rows)


def _fullest(figures: DesignFigures) -> Answer:
    links = sorted(figures.links(), key=lambda link: (-round(float(link["utilisation"]), 4), -float(link["load"])))
    used = (link for link in links if link["utilisation"])
    rows = [_link_row(figures, link, f"{link['utilisation']:.0%}", link["capacity"]) for link in used]
    states = " That counts every scenario, backup and failure." if _has_states(figures) else ""
    full = sum(float(link["utilisation"]) >= 0.999 for link in links)
    remark = f"{full} of {len(links)} are full.{states}"
    return Answer("fullest", "The fullest links", remark, ["Link", "Used", "Capacity"], rows)


def _detours(figures: DesignFigures) -> Answer:
    """Ranks by the way over the straight line where the nodes have places, and else by the number of links."""
    network, places = figures.network, figures.network.coordinates
    routes = [route for route in figures.design.routes if route.arcs and not route.state and not isinstance(route, Leg)]
    header, worst = ["Demand", "Links"], dict[int, tuple[list[float], str]]()
    if places is not None and np.isfinite(places).all():
        length = distance(places[network.tail], places[network.head], network.geographic).tolist()
        ends = [network.start_of(route) for route in routes], network.destination[[route.commodity for route in routes]]
        directs = distance(places[ends[0]], places[ends[1]], network.geographic).tolist()
        header += ["Way, km" if network.geographic else "Way", "Direct"]
        for route, direct in zip(routes, directs, strict=True):
            way = sum(length[arc] for arc in route.arcs)
            figure = [way - direct, len(route.arcs), _rounded(way), _rounded(direct)], route.scenario
            worst[route.commodity] = max(worst.get(route.commodity, figure), figure)
    else:
        for route in routes:
            figure = [len(route.arcs), len(route.arcs)], route.scenario
            worst[route.commodity] = max(worst.get(route.commodity, figure), figure)
    longest = sorted((k for k in worst if worst[k][0][1] > 1), key=lambda k: -worst[k][0][0])
    rows: list[tuple[str, Sequence[Cell]]] = [
        (f"demand:{k}{_where(network, worst[k][1])}", [network.commodity_label(k), *worst[k][0][1:]])
        for k in longest[:SHORT]
    ]
    remark = "Each leg is measured in a straight line." if len(header) > 2 else "The routes with the most links."
    remark += f" These are the longest {SHORT} of {len(longest):,}; the export has all routes." * (len(longest) > SHORT)
    return Answer("detours", "The longest detours", remark, header, rows)


def _weakest(network: Network, stress: Stress) -> Answer:
    rows: list[tuple[str, Sequence[Cell]]] = []
    for loss in (loss for loss in stress.losses if loss.most > 0):
        target = f"{loss.kind}:{loss.position}{_where(network, loss.scenario)}"
        name = loss.name if network.supplies and loss.kind == "hub" else f"{loss.kind} {loss.name}"
        rows.append((target, [name, loss.load, loss_words(loss)]))
    remark = f"{failure_words(stress)} {growth_words(stress)}"
    return Answer("weakest", "The weakest points", remark, ["Failure", "Carries", "Unserved"], rows)


def _with_units(network: Network, answer: Answer) -> Answer:
    units = dict.fromkeys(("Cost", "Flow cost", "Handling", "Penalty", "Weighted", "For a unit"), network.currency)
    units |= dict.fromkeys(
        ("Needs", "Holds", "Quantity", "Served", "Gives", "Of", "Capacity", "Carries", "Unserved"), network.unit
    )
    units |= dict.fromkeys(("Distance", "Mean distance"), "km" if network.geographic else "")
    return answer._replace(header=[f"{name}, {units[name]}" if units.get(name) else name for name in answer.header])


def answers(figures: DesignFigures, stress: Stress | None, decided: Sequence[int]) -> list[Answer]:
    """A table without rows is left out, but for the weakest points. A supply chain's routes make no detours."""
    network, others = figures.network, [_unserved(figures), _fullest(figures)]
    others += [] if network.supplies else [_detours(figures)]
    found = [
        own
        for own in (*_sites(figures, decided), *_in_planners_terms(figures), *_purchases(figures), *others)
        if own.rows
    ]
    summed = ("Cost", "Flow cost", "Handling", "Served", "Weighted", *(() if network.scenarios else ("Penalty",)))
    found = [own.with_total(*summed) for own in found] + ([] if stress is None else [_weakest(network, stress)])
    if network.scenarios:
        found = [own._replace(remark=own.remark + _WEIGHTED.get(own.key, "")) if own.rows else own for own in found]
    return [_with_units(network, own) for own in found]
