"""Takes an earlier design to a network that may have been edited: as a start, or as a purchase to keep."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from netdesign.problem.design import Design, Route
from netdesign.problem.errors import InputError, listing, refuse, warn
from netdesign.problem.links import arc_keys, describe_links, link_key
from netdesign.problem.network import ArcStatus, Network, label
from netdesign.problem.result import Result
from netdesign.problem.usage import capacities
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
    return Design(tuple(sorted(set(moved.values()))), (), modules, tuple(hubs))


def carry_over(earlier: Result, network: Network) -> Design:
    """What is left of an earlier design. It need not be feasible."""
    moved = _moved_arcs(earlier, network, "the start")
    purchase = _purchase(earlier, network, moved)
    fitting = [
        route._replace(arcs=tuple(moved[arc] for arc in route.arcs))
        for route in sorted(earlier.routes)
        if route.arcs and 0 < route.flow < float("inf") and all(arc in moved for arc in route.arcs)
    ]
    if network.rules and earlier.checksum == network.checksum:
        return replace(purchase, routes=tuple(fitting))

    # The n-th commodity between two nodes takes the normal routes of the earlier n-th, scaled to its demand.
    demanded = set(zip(network.origin.tolist(), network.destination.tolist(), strict=True))
    earlier_routes: dict[tuple[int, int], dict[int, list[Route]]] = {}
    for route in fitting:
        if not route.state and (ends := _ends(network, route, demanded)):
            own = earlier_routes.setdefault(ends, {}).setdefault(route.commodity, [])
            own += [route] * (not own or own[0].scenario == route.scenario)
    routes: list[Route] = []
    for commodity, demand in enumerate(network.demand.tolist()):
        waiting = earlier_routes.get((int(network.origin[commodity]), int(network.destination[commodity])))
        if waiting and demand > 0:
            taken = waiting.pop(next(iter(waiting)))
            total = sum(route.flow for route in taken)
            routes += [Route(commodity, route.arcs, route.flow * demand / total) for route in taken]
    return replace(purchase, routes=tuple(routes))


def _ends(network: Network, route: Route, demanded: set[tuple[int, int]]) -> tuple[int, int] | None:
    """The route's origin and destination. A lone two-way arc fits both ways; then the commodity decides."""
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
    if len(purchase.modules) < sum(item.arc in moved for item in earlier.modules):
        raise InputError("the kept design has modules of a kind that this network's links do not offer")
    if added := sorted(set(np.flatnonzero(network.status == ArcStatus.OPEN).tolist()) - set(purchase.open_arcs)):
        warn(f"links with the status open are added to the kept design: {listing(map(network.arc_label, added))}")
    kept_hubs = np.flatnonzero(network.hub_status == ArcStatus.OPEN).tolist()
    arcs, hubs = sorted({*purchase.open_arcs, *added}), sorted({*purchase.open_hubs, *kept_hubs})
    purchase = replace(purchase, open_arcs=tuple(arcs), open_hubs=tuple(hubs))
    refuse([f"the kept design does not fit: {text}" for text in purchase_violations(network, variant, purchase)])
    return purchase


def held_to(network: Network, purchase: Design, variant: Variant) -> Network:
    """The network in which this purchase is all there is, and only the routing is left to choose.

    A hub or a link that costs nothing needs no buying, and stays a candidate. The exception is a link that would be a
    vehicle in the balanced variant.
    """
    is_open, capacity = np.isin(np.arange(network.arc_count), purchase.open_arcs), capacities(network, purchase)
    is_vehicle = variant.balanced & (network.two_way == 0) & ~np.isin(np.arange(network.arc_count), list(network.kinds))
    is_free = ~is_open & (network.status == ArcStatus.CANDIDATE) & (network.fixed_cost == 0) & ~is_vehicle
    fixed_cost = network.fixed_cost.copy()
    for arc, module, count in purchase.modules:
        fixed_cost[arc] += count * network.kinds[arc][module].cost
    hub_status = np.where(network.hub_cost > 0, ArcStatus.CLOSED, network.hub_status)
    hub_status[np.intersect1d(network.hubs, np.array(purchase.open_hubs, np.int64))] = ArcStatus.OPEN
    return replace(
        network,
        status=np.select([is_open, is_free], [ArcStatus.OPEN, ArcStatus.CANDIDATE], ArcStatus.CLOSED),
        capacity=np.where(is_free, network.capacity, capacity),
        fixed_cost=fixed_cost,
        modules=(),
        hub_status=hub_status,
    )


def as_kept(result: Result, network: Network, variant: Variant, purchase: Design) -> Result:
    """A result for the network that is `held_to` the purchase, as one for the network itself."""
    result = replace(result, variant=variant, kept=True, checksum=network.checksum)
    result = replace(result, format_version=1 if network.is_classic else 2)
    if result.design is None:
        return replace(result, reason=result.reason and f"over the kept design, {result.reason}")
    design = replace(result.design, modules=purchase.modules)
    return replace(result, design=design, links=describe_links(network, arc_keys(network), design))
