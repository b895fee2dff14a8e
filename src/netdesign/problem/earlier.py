"""Takes an earlier design to a network that may have been edited: as a start, or as a purchase."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from netdesign.problem.design import NO_SUPPLY, Design, Route
from netdesign.problem.errors import InputError, listing, refuse, warn
from netdesign.problem.links import arc_keys, link_key, supply_keys
from netdesign.problem.network import ArcStatus, Network, label
from netdesign.problem.result import Result
from netdesign.problem.variant import Variant
from netdesign.problem.verifier.purchase import purchase_violations


def _moved_arcs(earlier: Result, network: Network, what: str) -> dict[int, int]:
    """The position in this network of each open arc that is still in it."""
    if earlier.design is None:
        raise InputError(f"{what} holds no design (its status is {earlier.status})")
    if earlier.checksum == network.checksum or not earlier.links:
        moved = {arc: arc for arc in earlier.open_arcs if 0 <= arc < network.arc_count}
    else:
        position = {key: arc for arc, key in enumerate(arc_keys(network))}
        moved = {link.arc: position[link_key(link)] for link in earlier.links if link_key(link) in position}
    if earlier.open_arcs and not moved:
        raise InputError(f"none of {what}'s open links is in this network")
    return moved


def _moved_supplies(earlier: Result, network: Network) -> dict[int, int]:
    if earlier.checksum == network.checksum or not earlier.sources:
        used = {*earlier.open_supplies, *(route.supply for route in earlier.routes)}
        return {supply: supply for supply in used if 0 <= supply < len(network.supplies)}
    position: dict[Any, int] = {key: supply for supply, key in enumerate(supply_keys(network))}
    return {source.supply: position[source[1:4]] for source in earlier.sources if source[1:4] in position}


def _purchase(earlier: Result, network: Network, moved: dict[int, int]) -> Design:
    bought = [item._replace(arc=moved[item.arc]) for item in earlier.modules if item.arc in moved]
    modules = tuple(item for item in bought if 0 <= item.module < len(network.kinds.get(item.arc, ())))
    names = set(earlier.hub_names)
    hubs = [
        node
        for node in range(network.node_count if earlier.open_hubs else 0)
        if (network.node_name(node) in names if names else node in earlier.open_hubs)
    ]
    if len(network.hubs) and not hubs:  # its network had no terms for hubs, so its routes show which it used
        ends = {arc: {int(network.tail[now]), int(network.head[now])} for arc, now in moved.items()}
        joints = {pair for route in earlier.routes for pair in pairwise(route.arcs) if set(pair) <= ends.keys()}
        hubs = sorted({node for first, second in joints for node in ends[first] & ends[second]})
    node_of = dict(zip(earlier.hub_names, earlier.open_hubs, strict=False))
    now = {node_of.get(network.node_name(node), node): node for node in hubs}
    sizes = [item._replace(node=now[item.node]) for item in earlier.hub_modules if item.node in now]
    sizes = [item for item in sizes if 0 <= item.module < len(network.hub_kinds.get(item.node, ()))]
    supplies = tuple(sorted(set(_moved_supplies(earlier, network).values())))
    return Design(tuple(sorted(set(moved.values()))), (), modules, tuple(hubs), (), tuple(sizes), supplies)


def carry_over(earlier: Result, network: Network) -> Design:
    """What is left of an earlier design. It need not be feasible."""
    moved = _moved_arcs(earlier, network, "the start")
    purchase = _purchase(earlier, network, moved)
    supplies = _moved_supplies(earlier, network) | {NO_SUPPLY: NO_SUPPLY}
    fitting = [
        route._replace(arcs=tuple(moved[arc] for arc in route.arcs), supply=supplies[route.supply])
        for route in sorted(earlier.routes)
        if (route.arcs or route.supply >= 0) and route.supply in supplies
        if 0 < route.flow < float("inf") and all(arc in moved for arc in route.arcs)
    ]
    if network.rules and earlier.checksum == network.checksum:
        return replace(purchase, routes=tuple(fitting))

    # The n-th commodity between two nodes takes the normal routes of the earlier n-th, scaled to its demand.
    demanded = set(zip(network.origin.tolist(), network.destination.tolist(), strict=True))
    earlier_routes: dict[tuple[int | str, int], dict[int, list[Route]]] = {}
    for route in fitting:
        if not route.state and (ends := _ends(network, route, demanded)):
            own = earlier_routes.setdefault(ends, {}).setdefault(route.commodity, [])
            own += [route] * (not own or own[0].scenario == route.scenario)
    routes: list[Route] = []
    for commodity, demand in enumerate(network.demand.tolist()):
        start = int(origin) if (origin := network.origin[commodity]) >= 0 else network.product_of(commodity)
        waiting = earlier_routes.get((start, int(network.destination[commodity])))
        if waiting and demand > 0:
            taken = waiting.pop(next(iter(waiting)))
            total = sum(route.flow for route in taken)
            routes += [
                Route(commodity, route.arcs, route.flow * demand / total, supply=route.supply) for route in taken
            ]
    return replace(purchase, routes=tuple(routes))


def _ends(network: Network, route: Route, demanded: set[tuple[int, int]]) -> tuple[int | str, int] | None:
    """The route's origin or product, and its destination. A lone two-way arc fits both ways; the commodity decides."""
    if route.supply != NO_SUPPLY:
        nodes = network.nodes_along(network.start_of(route), route.arcs)
        return (network.supplies[route.supply].product, nodes[-1]) if nodes else None
    walks = (network.nodes_along(end[route.arcs[0]], route.arcs) for end in (network.tail, network.head))
    fitting = [(nodes[0], nodes[-1]) for nodes in walks if nodes and (nodes[0], nodes[-1]) in demanded]
    origin = network.origin[route.commodity] if 0 <= route.commodity < network.commodity_count else None
    return min(fitting, key=lambda ends: ends[0] != origin, default=None)


def purchase_to_keep(earlier: Result, network: Network, variant: Variant) -> Design:
    """The earlier links, modules and hubs, with those that this network must have."""
    moved = _moved_arcs(earlier, network, "the kept design")
    if lost := [label(link.start, link.end, link.name) for link in earlier.links if link.arc not in moved]:
        warn(f"the kept design has links that this network lacks, and they are left out: {listing(lost)}")
    purchase = _purchase(earlier, network, moved)
    if len(purchase.hub_modules) < len(earlier.hub_modules) or len(purchase.open_supplies) < len(earlier.open_supplies):
        raise InputError("the kept design has a size of a hub, or a supply, that this network does not offer")
    if len(purchase.modules) < sum(item.arc in moved for item in earlier.modules):
        raise InputError("the kept design has modules of a kind that this network's links do not offer")
    if added := sorted(set(np.flatnonzero(network.status == ArcStatus.OPEN).tolist()) - set(purchase.open_arcs)):
        warn(f"links with the status open are added to the kept design: {listing(map(network.arc_label, added))}")
    kept_hubs = np.flatnonzero(network.hub_status == ArcStatus.OPEN).tolist()
    arcs, hubs = sorted({*purchase.open_arcs, *added}), sorted({*purchase.open_hubs, *kept_hubs})
    supplies = sorted(
        {*purchase.open_supplies, *(at for at, own in enumerate(network.supplies) if own.status == ArcStatus.OPEN)}
    )
    purchase = replace(purchase, open_arcs=tuple(arcs), open_hubs=tuple(hubs), open_supplies=tuple(supplies))
    refuse([f"the kept design does not fit: {text}" for text in purchase_violations(network, variant, purchase)])
    return purchase
