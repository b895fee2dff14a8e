"""Identifies open arcs by name, which survives an edit of the network where positions do not."""

from collections import Counter

from netdesign.problem.design import Design, Route
from netdesign.problem.errors import InputError
from netdesign.problem.network import Network
from netdesign.problem.result import Link, Result

LinkKey = tuple[str, str, str, int]


def link_key(link: Link) -> LinkKey:
    return link.start, link.end, link.name, link.twin


def arc_keys(network: Network) -> list[LinkKey]:
    seen: Counter[tuple[str, str, str]] = Counter()
    keys = []
    for arc in range(network.arc_count):
        key = network.arc_key(arc)
        keys.append((*key, seen[key]))
        seen[key] += 1
    return keys


def describe_links(network: Network, keys: list[LinkKey], design: Design) -> tuple[Link, ...]:
    return tuple(Link(arc, *keys[arc], float(network.fixed_cost[arc]), load) for arc, load in design.loads().items())


def carry_over(earlier: Result, network: Network) -> Design:
    """What is left of an earlier design on a network that may have been edited. It need not be feasible."""
    if earlier.design is None:
        raise InputError(f"the start holds no design (its status is {earlier.status})")
    if earlier.checksum == network.checksum or not earlier.links:
        moved = {arc: arc for arc in earlier.design.open_arcs if 0 <= arc < network.arc_count}
    else:
        position = {key: arc for arc, key in enumerate(arc_keys(network))}
        moved = {link.arc: position[link_key(link)] for link in earlier.links if link_key(link) in position}
    if earlier.design.open_arcs and not moved:
        raise InputError("none of the start's open links is in this network")

    # The n-th commodity between two nodes takes the routes of the earlier n-th, scaled to its demand.
    earlier_routes: dict[tuple[int, int], dict[int, list[Route]]] = {}
    for route in sorted(earlier.design.routes):
        if route.arcs and 0 < route.flow < float("inf") and all(arc in moved for arc in route.arcs):
            arcs = tuple(moved[arc] for arc in route.arcs)
            ends = int(network.tail[arcs[0]]), int(network.head[arcs[-1]])
            earlier_routes.setdefault(ends, {}).setdefault(route.commodity, []).append(route._replace(arcs=arcs))
    routes: list[Route] = []
    for commodity, demand in enumerate(network.demand.tolist()):
        waiting = earlier_routes.get((int(network.origin[commodity]), int(network.destination[commodity])))
        if waiting and demand > 0:
            taken = waiting.pop(next(iter(waiting)))
            total = sum(route.flow for route in taken)
            routes += [Route(commodity, route.arcs, route.flow * demand / total) for route in taken]
    return Design(tuple(sorted(set(moved.values()))), tuple(routes))
