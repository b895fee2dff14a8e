"""Identifies what is open by name, which survives an edit of the network where positions do not."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from netdesign.problem.design import Design
from netdesign.problem.network import Network
from netdesign.problem.result import Link, Result, Site, Source
from netdesign.problem.usage import Usage, normal_usage

LinkKey = tuple[str, str, str, int]


def link_key(link: Link) -> LinkKey:
    return link.start, link.end, link.name, link.twin


def _with_twins(names: Iterable[tuple[str, ...]]) -> list[Any]:
    seen: Counter[tuple[str, ...]] = Counter()
    keys = []
    for key in names:
        keys.append((*key, seen[key]))
        seen[key] += 1
    return keys


def arc_keys(network: Network) -> list[LinkKey]:
    nodes, names = (
        list(map(network.node_name, range(network.node_count))),
        network.arc_names or [""] * network.arc_count,
    )
    return _with_twins(
        (nodes[tail], nodes[head], name) for (tail, head, _), name in zip(network.ends, names, strict=True)
    )


def supply_keys(network: Network) -> list[tuple[str, str, int]]:
    return _with_twins((network.node_name(supply.node), supply.product) for supply in network.supplies)


def describe_links(
    network: Network, keys: list[LinkKey], design: Design, usage: Usage | None = None
) -> tuple[Link, ...]:
    usage, links = usage or normal_usage(network, design), {}
    for arc in design.open_arcs:
        forward, back, two_way = float(usage.forward[arc]), float(usage.back[arc]), bool(network.two_way[arc])
        links[arc] = Link(arc, *keys[arc], float(network.fixed_cost[arc]), forward + back, two_way, back)
    for arc, position, count in design.modules:
        link, kind = links[arc], network.kinds[arc][position]
        bought = (*link.modules, (kind.capacity, count))
        links[arc] = link._replace(fixed_cost=link.fixed_cost + count * kind.cost, modules=bought)
    return tuple(links.values())


def describe_sites(network: Network, design: Design, usage: Usage) -> tuple[Site, ...]:
    sites = {}
    for node in design.open_hubs:
        kind = network.node_type[node] if network.node_type else ""
        sites[node] = Site(
            node, network.node_name(node), kind, float(network.hub_cost[node]), float(usage.through[node])
        )
    for node, position, count in design.hub_modules:
        site, size = sites[node], network.hub_kinds[node][position]
        bought = (*site.modules, (size.capacity, count))
        sites[node] = site._replace(fixed_cost=site.fixed_cost + count * size.cost, modules=bought)
    return tuple(sites.values())


def described(result: Result, network: Network, keys: list[LinkKey]) -> Result:
    """The result with its design told in the user's names. `keys` are the network's `arc_keys`."""
    if (design := result.design) is None:
        return result
    usage, hubs = normal_usage(network, design), tuple(map(network.node_name, design.open_hubs))
    result = replace(result, links=describe_links(network, keys, design, usage), hub_names=hubs)
    if result.format_version < 2 or not (len(network.hubs) or result.format_version > 2):
        return result
    names = supply_keys(network)
    sources = tuple(Source(at, *names[at], float(usage.supplied[at])) for at in design.open_supplies)
    return replace(result, sites=describe_sites(network, design, usage), sources=sources)
