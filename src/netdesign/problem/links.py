"""Identifies open arcs by name, which survives an edit of the network where positions do not."""

from collections import Counter

from netdesign.problem.design import Design
from netdesign.problem.network import Network
from netdesign.problem.result import Link
from netdesign.problem.usage import normal_usage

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
    usage, links = normal_usage(network, design), {}
    for arc in design.open_arcs:
        forward, back, two_way = float(usage.forward[arc]), float(usage.back[arc]), bool(network.two_way[arc])
        links[arc] = Link(arc, *keys[arc], float(network.fixed_cost[arc]), forward + back, two_way, back)
    for arc, position, count in design.modules:
        link, kind = links[arc], network.kinds[arc][position]
        bought = (*link.modules, (kind.capacity, count))
        links[arc] = link._replace(fixed_cost=link.fixed_cost + count * kind.cost, modules=bought)
    return tuple(links.values())
