"""What opened, closed, grew and shrank between two designs, for the page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netdesign.earlier_designs.carrying import earlier_periods
from netdesign.earlier_designs.matching import match
from netdesign.formats.sheets.cells import Cell
from netdesign.network.columns import columns_of
from netdesign.network.errors import InputError
from netdesign.network.links import arc_keys, described
from netdesign.network.network import Network
from netdesign.network.result import Link, Result
from netdesign.network.tables import ArcTable
from netdesign.network.terms import label
from netdesign.network.verifier import verified, with_costs
from netdesign.report.changes import hub_changes, link_pairs, size_words
from netdesign.report.questions import Answer
from netdesign.report.words import signed_money


class Differences(NamedTuple):
    """`kinds` has what became of each arc of `drawn`, which also has the links that only the first network had.

    It has them for each period.
    """

    drawn: Network
    kinds: list[dict[int, str]]
    answer: Answer


def _kind(before: Link | None, after: Link | None) -> str:
    if before is None or after is None:
        return "opened" if before is None else "closed"
    sizes = [sum(size * count for size, count in link.modules if count) for link in (before, after)]
    if sizes[0] != sizes[1]:
        return "grew" if sizes[1] > sizes[0] else "shrank"
    is_same = abs(after.fixed_cost - before.fixed_cost) <= 1e-9 * after.fixed_cost
    if len(set(size_words(before, after))) > 1:
        return "replaced"
    return "" if is_same else "repriced"


def _with_links(network: Network, links: list[Link]) -> Network:
    """The network with the other's links added. It serves only for drawing."""
    node = {network.node_name(number): number for number in range(network.node_count)}
    tail = np.append(network.tail, [node[link.start] for link in links])
    head = np.append(network.head, [node[link.end] for link in links])
    two_way, nothing = np.append(network.two_way, [link.two_way for link in links]), np.zeros(len(tail))
    columns: dict[str, Any] = dict.fromkeys(
        (own.field for own in columns_of(ArcTable).values() if not own.kind.is_text), nothing
    )
    risks = network.risks and (*network.risks, *[()] * len(links))
    names = network.arc_names and (*network.arc_names, *(link.name for link in links))
    columns |= {"tail": tail, "head": head, "two_way": two_way, "arc_names": names, "risks": risks}
    return replace(network, modules=(), limits=(), amounts={}, **columns)


def _by_period(network: Network, first: Result, second: Result, name: str) -> Differences:
    """Links that the network no longer has are listed, but not drawn."""
    kinds, rows = list[dict[int, str]](), list[tuple[str, Sequence[Cell]]]()
    second = described(with_costs(second, verified(network, second)), network, arc_keys(network))
    for terms, before, after in zip(
        network.period_networks, earlier_periods(first, network, name), second.periods, strict=True
    ):
        bare = after.design and replace(after.design, routes=())
        found = before and compare(terms, before, replace(after, design=bare), name)
        kinds.append({arc: kind for arc, kind in found.kinds[0].items() if arc < network.arc_count} if found else {})
        rows += [("", [after.period, *cells]) for _, cells in (found.answer.rows if found else ())]
    remark = "Period by period." if rows else "The same is open in each period, at the same sizes."
    listed = Answer("changes", "What changed", remark, ["Period", "Link", "Change", "Cost"], rows, 3)
    return Differences(network, kinds, listed)


def compare(network: Network, first: Result, second: Result, name: str) -> Differences:
    """`second` is a verified design of the network. `first` may be one of an earlier state of it, and has this name."""
    if first.design is None or second.design is None:
        raise InputError(
            f"{name if first.design is None else 'the last result'} holds no design, so there is nothing to draw"
        )
    if first.periods or second.periods:
        return _by_period(network, first, second, name)
    keys, nodes = arc_keys(network), {network.node_name(node): node for node in range(network.node_count)}
    if first.open_arcs and not first.links:
        raise InputError(f"{name} does not name its links; `netdesign solve --keep` writes it again with them")
    second, position = described(second, network, keys), match(first, network).arcs
    gone = [link for link in first.links if link.arc not in position and {link.start, link.end} <= nodes.keys()]
    position |= {link.arc: network.arc_count + number for number, link in enumerate(gone)}
    kinds, changes = dict[int, str](), []
    for before, after in link_pairs(first, second):
        if (kind := _kind(before, after)) and (link := after or before):
            costs = [own.fixed_cost if own else 0.0 for own in (before, after)]
            sizes = " to ".join(size_words(*filter(None, (before, after)))) if link.modules else ""
            if (arc := after.arc if after else position.get(link.arc)) is not None:
                kinds[arc] = kind
            change = f"{kind}: {sizes}" if sizes else kind
            cells = [label(link.start, link.end, link.name, link.two_way), change, signed_money(costs[1] - costs[0])]
            if network.supplies and not any(costs):  # its free lanes are no decision
                continue
            changes.append((abs(costs[1] - costs[0]), "" if arc is None else f"link:{arc}", cells))
    for kind, name, sizes, cost in hub_changes(first, second):
        what = name if network.supplies else f"hub {name}"
        cells = [what, f"{kind}: {sizes}" if sizes else kind, "" if cost is None else signed_money(cost)]
        changes.append((abs(cost or 0.0), f"hub:{nodes[name]}" if name in nodes else "", cells))
    tally = {kind: [*kinds.values()].count(kind) for kind in ("opened", "closed", "grew", "shrank", "replaced")}
    counts = ", ".join(f"{count} {kind}" for kind, count in tally.items() if count)
    rows = [(pick, cells) for _, pick, cells in sorted(changes, key=lambda change: -change[0])]
    remark = f"Of the links, {counts}." if counts else "The same links are open, at the same sizes."
    in_links = Answer("changes", "What changed", remark, ["What", "Change", "Cost"], rows, 2)
    return Differences(_with_links(network, gone), [kinds], in_links)
