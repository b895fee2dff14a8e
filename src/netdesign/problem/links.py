"""Identifies open arcs by name, which survives an edit of the network where positions do not."""

from collections import Counter, defaultdict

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


def backward_loads(network: Network, design: Design) -> defaultdict[int, float]:
    """The flow on each two-way arc from its head to its tail."""
    loads: defaultdict[int, float] = defaultdict(float)
    tail = network.tail.tolist()
    for commodity, arcs, flow in design.routes if network.two_way.any() else ():
        for node, arc in zip(network.nodes_along(network.origin[commodity], arcs) or (), arcs, strict=False):
            loads[arc] += flow * (node != tail[arc])
    return loads


def describe_links(network: Network, keys: list[LinkKey], design: Design) -> tuple[Link, ...]:
    back, links = backward_loads(network, design), {}
    for arc, load in design.loads().items():
        two_way = bool(network.two_way[arc])
        links[arc] = Link(arc, *keys[arc], float(network.fixed_cost[arc]), load, two_way, back[arc])
    for arc, position, count in design.modules:
        link, kind = links[arc], network.kinds[arc][position]
        bought = (*link.modules, (kind.capacity, count))
        links[arc] = link._replace(fixed_cost=link.fixed_cost + count * kind.cost, modules=bought)
    return tuple(links.values())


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
    demanded = set(zip(network.origin.tolist(), network.destination.tolist(), strict=True))
    earlier_routes: dict[tuple[int, int], dict[int, list[Route]]] = {}
    for route in sorted(earlier.design.routes):
        if route.arcs and 0 < route.flow < float("inf") and all(arc in moved for arc in route.arcs):
            route = route._replace(arcs=tuple(moved[arc] for arc in route.arcs))
            if ends := _ends(network, route, demanded):
                earlier_routes.setdefault(ends, {}).setdefault(route.commodity, []).append(route)
    routes: list[Route] = []
    for commodity, demand in enumerate(network.demand.tolist()):
        waiting = earlier_routes.get((int(network.origin[commodity]), int(network.destination[commodity])))
        if waiting and demand > 0:
            taken = waiting.pop(next(iter(waiting)))
            total = sum(route.flow for route in taken)
            routes += [Route(commodity, route.arcs, route.flow * demand / total) for route in taken]
    bought = [item._replace(arc=moved[item.arc]) for item in earlier.design.modules if item.arc in moved]
    modules = tuple(item for item in bought if 0 <= item.module < len(network.kinds.get(item.arc, ())))
    return Design(tuple(sorted(set(moved.values()))), tuple(routes), modules)


def _ends(network: Network, route: Route, demanded: set[tuple[int, int]]) -> tuple[int, int] | None:
    """The route's origin and destination. A lone two-way arc fits both ways; then the commodity decides."""
    walks = (network.nodes_along(end[route.arcs[0]], route.arcs) for end in (network.tail, network.head))
    fitting = [(nodes[0], nodes[-1]) for nodes in walks if nodes and (nodes[0], nodes[-1]) in demanded]
    origin = network.origin[route.commodity] if 0 <= route.commodity < network.commodity_count else None
    return min(fitting, key=lambda ends: ends[0] != origin, default=None)
