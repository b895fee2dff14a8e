"""The answers that a planner looks for first, as short tables."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netdesign.formats.results.design_tables import DesignFigures
from netdesign.formats.sheets.cells import Cell
from netdesign.problem.geography import distance
from netdesign.problem.network import TwoWay
from netdesign.problem.stress import Stress
from netdesign.report.words import failure_words, growth_words, loss_words, money

SHORT = 8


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
    bought = f", with {money(sum(item.count for item in design.modules))} modules" * bool(network.modules)
    each_way = " A two-way link needs what its fuller direction carries." * bool((network.two_way == TwoWay.YES).any())
    columns = {"Modules": "modules"} if network.modules else {}
    texts, columns = 1 + len(columns), columns | {"Needs": "peak_load", "Holds": "capacity", "Cost": "fixed_cost"}
    rows = [
        (f"link:{link['arc']}", [network.arc_label(int(link["arc"])), *(link[key] for key in columns.values())])
        for link in links
    ]
    remark = f"{len(links)} of {network.arc_count} links{bought}.{each_way}"
    yield Answer("links", "What to open and buy", remark, ["Link", *columns], rows, texts)
    if design.open_hubs:
        keys = ("name", "through", "hub_capacity", "hub_cost", "handling_cost")
        hubs = [(f"hub:{node['node']}", [node[key] for key in keys]) for node in figures.nodes() if node["hub"]]
        yield Answer("hubs", "Hubs", f"{len(hubs)} are open.", ["Hub", "Through", "Capacity", "Cost", "Handling"], hubs)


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
        for item in left[: 25 * SHORT]
    ]
    shown = f" The {len(rows)} dearest are listed." * (len(rows) < len(left))
    short = len({item["commodity"] for item in left})
    remark = f"{short} demands are not served in full.{shown}" if left else "All demand is served."
    return Answer("unserved", "What is unserved", remark, ["Demand", "Unserved", "Of", "Penalty"], rows)


def _fullest(figures: DesignFigures) -> Answer:
    links = sorted(figures.links(), key=lambda link: (-round(float(link["utilisation"]), 4), -float(link["load"])))
    rows: list[tuple[str, Sequence[Cell]]] = [
        (
            f"link:{link['arc']}",
            [figures.network.arc_label(int(link["arc"])), f"{link['utilisation']:.0%}", link["capacity"]],
        )
        for link in links[:SHORT]
        if link["utilisation"]
    ]
    states = " That counts every scenario, backup and failure." * bool(
        {"scenario", "protection"} & set(figures.network.rules) or figures.result.survive != "none"
    )
    full = sum(float(link["utilisation"]) >= 0.999 for link in links)
    return Answer(
        "fullest", "The fullest links", f"{full} of {len(links)} are full.{states}", ["Link", "Used", "Capacity"], rows
    )


def _detours(figures: DesignFigures) -> Answer:
    """Ranks by the way over the straight line where the nodes have places, and else by the number of links."""
    network, places = figures.network, figures.network.coordinates
    routes = [route for route in figures.design.routes if route.arcs and not route.state]
    header, worst = ["Demand", "Links"], dict[int, list[float]]()
    if places is not None and np.isfinite(places).all():
        length = distance(places[network.tail], places[network.head], network.geographic).tolist()
        direct = distance(places[network.origin], places[network.destination], network.geographic).tolist()
        header += ["Way, km" if network.geographic else "Way", "Direct"]
        for commodity, arcs, _ in routes:
            way = sum(length[arc] for arc in arcs)
            figure = [
                way - direct[commodity],
                len(arcs),
                *(round(value) if value >= 100 else float(f"{value:.3g}") for value in (way, direct[commodity])),
            ]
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
    return Answer("detours", "The longest detours", remark if rows else "Each route is a single link.", header, rows)


def _weakest(stress: Stress) -> Answer:
    rows: list[tuple[str, Sequence[Cell]]] = [
        (f"{loss.kind}:{loss.position}", [f"{loss.kind} {loss.name}", loss.load, loss_words(loss)])
        for loss in stress.losses[:SHORT]
        if loss.most > 0
    ]
    remark = f"{failure_words(stress)} {growth_words(stress)}"
    return Answer("weakest", "The weakest points", remark, ["Failure", "Carries", "Unserved"], rows)


def answers(figures: DesignFigures, stress: Stress | None) -> list[Answer]:
    weakest = [] if stress is None else [_weakest(stress)]
    return [*_purchases(figures), _unserved(figures), _fullest(figures), _detours(figures), *weakest]
