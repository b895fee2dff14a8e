"""Identifies what is open by name, which survives an edit of the network where positions do not."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

from netdesign.network.cost_lines import design_lines, plan_lines
from netdesign.network.design import Design
from netdesign.network.legs import in_legs
from netdesign.network.modules import HubModule, Module
from netdesign.network.network import Network
from netdesign.network.result import Link, ModuleKind, Result, Site, Source
from netdesign.network.usage import Usage, normal_usage

LinkKey = tuple[str, str, str, int]
Owner = TypeVar("Owner", Link, Site)


def _with_twins(names: Iterable[tuple[str, ...]]) -> list[Any]:
    seen: Counter[tuple[str, ...]] = Counter()
    keys = []
    for key in names:
        keys.append((*key, seen[key]))
        seen[key] += 1
    return keys


def arc_keys(network: Network) -> list[LinkKey]:
    nodes = list(map(network.node_name, range(network.node_count)))
    names = network.arc_names or [""] * network.arc_count
    tails, heads = (map(nodes.__getitem__, end) for end in (network.tail, network.head))
    return _with_twins(zip(tails, heads, names, strict=True))


def supply_keys(network: Network) -> list[tuple[str, str, int]]:
    return _with_twins((network.node_name(supply.node), supply.product) for supply in network.supplies)


def _words(**terms: object) -> str:
    texts = {name: f"{value:.12g}" if isinstance(value, float) else value for name, value in terms.items() if value}
    return ", ".join(f"{name} {text}" for name, text in texts.items()) or "none"


def link_terms(network: Network, arc: int) -> tuple[str, str]:
    """The arc's `build` and its `price`."""
    kinds = sorted(own[1:3] for own in network.kinds.get(arc, ()))
    sizes, costs = (" ".join(f"{own[at]:.12g}" for own in kinds) for at in (0, 1))
    risks = ";".join(sorted(network.risks[arc])) if network.risks else ""
    build = _words(capacity=network.capacity[arc], modules=sizes, time=network.time[arc], risks=risks)
    unit_cost, status = float(network.unit_cost[arc].min(initial=math.inf)), int(network.status[arc])
    return build, _words(fixed_cost=network.fixed_cost[arc], unit_cost=unit_cost, modules=costs, status=status)


def supply_terms(network: Network, supply: int) -> tuple[str, str]:
    own = network.supplies[supply]
    return _words(capacity=own.capacity), _words(fixed_cost=own.fixed_cost, unit_cost=own.unit_cost, status=own.status)


def _with_module(owner: Owner, kind: Module | HubModule, count: float) -> Owner:
    return owner._replace(
        fixed_cost=owner.fixed_cost + count * kind.cost,
        modules=(*owner.modules, (kind.capacity, count)),
        kinds=(*owner.kinds, ModuleKind(kind.name, kind.cost, getattr(kind, "fleet", ""))),
    )


def _link(network: Network, key: LinkKey, arc: int, usage: Usage) -> Link:
    forward, back, two_way = float(usage.forward[arc]), float(usage.back[arc]), bool(network.two_way[arc])
    terms = link_terms(network, arc)
    return Link(arc, *key, float(network.fixed_cost[arc]), forward + back, two_way, back, (), (), *terms)


def describe_links(
    network: Network, keys: list[LinkKey], design: Design, usage: Usage | None = None
) -> tuple[Link, ...]:
    usage = usage or normal_usage(network, design)
    links = {arc: _link(network, keys[arc], arc, usage) for arc in design.open_arcs}
    for arc, position, count in design.modules:
        links[arc] = _with_module(links[arc], network.kinds[arc][position], count)
    return tuple(links.values())


def describe_sites(network: Network, design: Design, usage: Usage) -> tuple[Site, ...]:
    sites = {}
    for node in design.open_hubs:
        kind = network.node_type[node] if network.node_type else ""
        sites[node] = Site(
            node, network.node_name(node), kind, float(network.hub_cost[node]), float(usage.through[node])
        )
    for node, position, count in design.hub_modules:
        sites[node] = _with_module(sites[node], network.hub_kinds[node][position], count)
    return tuple(sites.values())


def _unopened_twins(keys: list[Any], opened: Iterable[int]) -> list[int]:
    opened = set(opened)
    if not any(key[-1] for key in keys):
        return []
    names = {keys[position][:-1] for position in opened}
    return [position for position, key in enumerate(keys) if key[:-1] in names and position not in opened]


def described(result: Result, network: Network, keys: list[LinkKey]) -> Result:
    """The result with its design told in the user's names. `keys` are the network's `arc_keys`."""
    if (design := result.design) is None:
        return result
    if design.periods:
        parts = zip(result.periods, network.period_networks, in_legs(network, design), strict=True)
        each = tuple(
            replace(described(replace(own, design=legs), terms, keys), design=own.design) for own, terms, legs in parts
        )
        hubs = tuple(map(network.node_name, design.open_hubs))
        return replace(result, periods=each, hub_names=hubs, cost_lines=plan_lines(network, each))
    usage, names = normal_usage(network, design), supply_keys(network)

    def sources(supplies: Iterable[int]) -> tuple[Source, ...]:
        return tuple(Source(at, *names[at], float(usage.supplied[at]), *supply_terms(network, at)) for at in supplies)

    return replace(
        result,
        links=describe_links(network, keys, design, usage),
        unopened_links=tuple(_link(network, keys[arc], arc, usage) for arc in _unopened_twins(keys, design.open_arcs)),
        hub_names=tuple(map(network.node_name, design.open_hubs)),
        sites=describe_sites(network, design, usage),
        cost_lines=design_lines(network, result),
        sources=sources(design.open_supplies),
        unopened_sources=sources(_unopened_twins(names, design.open_supplies)),
    )
