"""Checks what a design opens and buys."""

import math
from collections import defaultdict
from collections.abc import Iterator

from netdesign.problem.design import Design
from netdesign.problem.modules import ModuleChoice
from netdesign.problem.network import ArcStatus, Network
from netdesign.problem.result import TOLERANCE
from netdesign.problem.variant import Variant


def purchase_violations(network: Network, variant: Variant, design: Design) -> Iterator[str]:
    yield from _broken_statuses(network, design)
    yield from _broken_purchases(network, design)
    if variant is Variant.BALANCED:
        yield from _unbalanced_nodes(network, design)


def purchase_cost(network: Network, design: Design) -> float:
    links = [network.fixed_cost[arc] for arc in design.open_arcs]
    modules = [count * network.kinds[arc][module].cost for arc, module, count in design.modules]
    return math.fsum([*links, *modules, *(network.hub_cost[node] for node in design.open_hubs)])


def _broken_statuses(network: Network, design: Design) -> Iterator[str]:
    opened = set(design.open_arcs)
    for arc, status in enumerate(network.status.tolist()):
        if status == ArcStatus.OPEN and arc not in opened:
            yield f"arc {arc}, {network.arc_label(arc)}, must be kept but is not open"
        elif status == ArcStatus.CLOSED and arc in opened:
            yield f"arc {arc}, {network.arc_label(arc)}, is ruled out but open"
    for node in network.hubs.tolist():
        if network.hub_status[node] == ArcStatus.OPEN and node not in design.open_hubs:
            yield f"the hub {network.node_name(node)} must be kept but is not open"
        elif network.hub_status[node] == ArcStatus.CLOSED and node in design.open_hubs:
            yield f"the hub {network.node_name(node)} is ruled out but open"


def _broken_purchases(network: Network, design: Design) -> Iterator[str]:
    opened = set(design.open_arcs)
    for arc, module, count in design.modules:
        place, most = f"arc {arc}, {network.arc_label(arc)},", network.kinds[arc][module].max_count
        is_fractional = network.module_choice[arc] == ModuleChoice.FRACTIONAL
        if count > 0 and arc not in opened:
            yield f"{place} has modules but is not open"
        if count > most * (1 + TOLERANCE * is_fractional):
            yield f"{place} has {count:.12g} of module {module}, over the most of {most:.12g}"
        if not is_fractional and count != int(count):
            yield f"{place} has {count:.12g} of module {module}, which is not a whole number"
    for arc, count in _module_counts(design).items():
        if count > 1 and network.module_choice[arc] == ModuleChoice.ONE:
            yield f"arc {arc}, {network.arc_label(arc)}, has {count:.12g} modules but may have only one"


def _module_counts(design: Design) -> defaultdict[int, float]:
    counts: defaultdict[int, float] = defaultdict(float)
    for arc, _, count in design.modules:
        counts[arc] += count
    return counts


def _unbalanced_nodes(network: Network, design: Design) -> Iterator[str]:
    """A one-way arc is one vehicle, or one a module if it lists modules, even with a most of 0.

    A two-way arc balances itself."""
    counts, kind = _module_counts(design), "vehicles" if network.modules else "open arcs"
    leaving: defaultdict[int, float] = defaultdict(float)
    entering: defaultdict[int, float] = defaultdict(float)
    for arc in design.open_arcs:
        if not network.two_way[arc]:
            vehicles = counts[arc] if arc in network.kinds else 1
            leaving[int(network.tail[arc])] += vehicles
            entering[int(network.head[arc])] += vehicles
    slack = TOLERANCE * any(count != int(count) for count in counts.values())
    for node in sorted(leaving.keys() | entering.keys()):
        if not math.isclose(leaving[node], entering[node], rel_tol=slack):
            moves = f"{entering[node]:.12g} {kind} enter and {leaving[node]:.12g} leave"
            yield f"node {network.node_name(node)} is not balanced: {moves}"
