"""Checks what a design opens and buys."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

from netdesign.network.design import Design
from netdesign.network.modules import ModuleChoice
from netdesign.network.network import ArcStatus, Network
from netdesign.network.result import TOLERANCE
from netdesign.network.variant import Variant


def purchase_violations(network: Network, variant: Variant, design: Design) -> Iterator[str]:
    def link(arc: int) -> str:
        return f"arc {arc}, {network.arc_label(arc)},"

    def hub(node: int) -> str:
        return f"the hub {network.node_name(node)}"

    yield from _broken_statuses(network.status.tolist(), design.open_arcs, link)
    yield from _broken_statuses(network.hub_status.tolist(), design.open_hubs, hub)
    yield from _broken_statuses([own.status for own in network.supplies], design.open_supplies, network.supply_label)
    yield from _broken_purchases(design.modules, network.kinds, network.module_choice, set(design.open_arcs), link)
    yield from _broken_purchases(
        design.hub_modules, network.hub_kinds, network.hub_module_choice, design.open_hubs, hub
    )
    if variant is Variant.BALANCED:
        yield from _unbalanced_nodes(network, design)


def missing_sizes(network: Network, design: Design) -> Iterator[str]:
    links, hubs = ({item[0] for item in bought if item.count > 0} for bought in (design.modules, design.hub_modules))
    for node in sorted(network.hubs_needing_a_size.intersection(design.open_hubs) - hubs):
        yield f"the hub {network.node_name(node)} is open, but has none of its sizes"
    for arc in sorted(set(network.sized_links).intersection(design.open_arcs) - links):
        yield f"arc {arc}, {network.arc_label(arc)}, is open, but has none of its sizes"


def purchase_cost(network: Network, design: Design) -> float:
    costs = [network.fixed_cost[arc] for arc in design.open_arcs] + [network.hub_cost[v] for v in design.open_hubs]
    costs += [count * network.kinds[arc][module].cost for arc, module, count in design.modules]
    costs += [count * network.hub_kinds[node][module].cost for node, module, count in design.hub_modules]
    return math.fsum([*costs, *(network.supplies[supply].fixed_cost for supply in design.open_supplies)])


def _broken_statuses(statuses: list[int], listed: Sequence[int], name: Callable[[int], str]) -> Iterator[str]:
    opened = set(listed)
    for position, status in enumerate(statuses) if any(statuses) else ():
        if status == ArcStatus.OPEN and position not in opened:
            yield f"{name(position)} must be kept but is not open"
        elif status == ArcStatus.CLOSED and position in opened:
            yield f"{name(position)} is ruled out but open"


def _broken_purchases(
    bought: Sequence[tuple[int, int, float]],
    kinds: Mapping[int, Sequence[Any]],
    choices: Any,
    opened: Collection[int],
    name: Callable[[int], str],
) -> Iterator[str]:
    counts: defaultdict[int, float] = defaultdict(float)
    for owner, module, count in bought:
        most, is_fractional = kinds[owner][module].max_count, choices[owner] == ModuleChoice.FRACTIONAL
        counts[owner] += count
        if count > 0 and owner not in opened:
            yield f"{name(owner)} has modules but is not open"
        if count > most * (1 + TOLERANCE * is_fractional):
            yield f"{name(owner)} has {count:.12g} of module {module}, over the most of {most:.12g}"
        if not is_fractional and count != int(count):
            yield f"{name(owner)} has {count:.12g} of module {module}, which is not a whole number"
    for owner, count in counts.items():
        if count > 1 and choices[owner] == ModuleChoice.ONE:
            yield f"{name(owner)} has {count:.12g} modules but may have only one"


def _unbalanced_nodes(network: Network, design: Design) -> Iterator[str]:
    """A one-way arc is one vehicle, or one a module if it lists modules, even with a most of 0.

    A two-way arc balances itself."""
    opened, kind = set(design.open_arcs), "vehicles" if network.modules else "open arcs"
    vehicles = [(arc, "", 1.0) for arc in design.open_arcs if arc not in network.kinds]
    vehicles += [(arc, network.kinds[arc][at].fleet, count) for arc, at, count in design.modules if arc in opened]
    leaving: defaultdict[tuple[int, str], float] = defaultdict(float)
    entering: defaultdict[tuple[int, str], float] = defaultdict(float)
    for arc, fleet, count in vehicles:
        if not network.two_way[arc]:
            leaving[int(network.tail[arc]), fleet] += count
            entering[int(network.head[arc]), fleet] += count
    slack = TOLERANCE * any(count != int(count) for _, _, count in vehicles)
    for key in sorted(leaving.keys() | entering.keys()):
        if not math.isclose(leaving[key], entering[key], rel_tol=slack):
            which = kind + f" of the fleet {key[1]}" * bool(key[1])
            moves = f"{entering[key]:.12g} {which} enter and {leaving[key]:.12g} leave"
            yield f"node {network.node_name(key[0])} is not balanced: {moves}"
