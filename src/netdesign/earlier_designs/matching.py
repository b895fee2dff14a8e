"""Finds what an earlier design opened and bought in a network that may have been edited, by what it is."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

from netdesign.network.design import Design, HubPurchase, Purchase
from netdesign.network.links import link_terms, supply_terms
from netdesign.network.modules import HubModule, Module
from netdesign.network.network import Network
from netdesign.network.result import Link, ModuleKind, Result, Site, Source
from netdesign.network.terms import label
from netdesign.network.verifier import was_made_for


class Twin(NamedTuple):
    """One of the links or supplies that share their names."""

    position: int
    build: str
    price: str


@dataclass
class Matching:
    """`arcs` and `supplies` lead from the earlier positions to today's, in which `purchase` is.

    `lost` names what was paid for and has no match, and `dropped` the links without one that cost nothing.
    """

    arcs: dict[int, int] = field(default_factory=dict)
    supplies: dict[int, int] = field(default_factory=dict)
    purchase: Design = Design((), ())  # noqa: RUF009 (it is immutable)
    lost: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)


def _grouped(keys: Iterable[Hashable], items: Iterable[Any]) -> defaultdict[Any, list[Any]]:
    groups = defaultdict(list)
    for key, item in zip(keys, items, strict=True):
        groups[key].append(item)
    return groups


def paired_twins(before: Sequence[Twin], now: Sequence[Twin]) -> dict[int, int]:
    """Those that are the same in all, in their order; then each whose build no other has; and then the last two."""
    pairs: dict[int, int] = {}
    for terms in (slice(1, 3), slice(1, 2), slice(0, 0)):
        taken = set(pairs.values())
        left = [own for own in before if own.position not in pairs], [own for own in now if own.position not in taken]
        old, new = (_grouped((own[terms] for own in side), side) for side in left)
        for key, twins in old.items():
            are_uniform = all(len({own[1:] for own in side}) == 1 for side in (twins, new[key]))
            are_alike = len(twins) == len(new[key]) and are_uniform
            if terms.stop == 3 or are_alike:
                pairs.update((one.position, other.position) for one, other in zip(twins, new[key], strict=False))
    return pairs


def _paired_without_terms(before: Sequence[Link | Source], now: dict[Twin, float]) -> dict[int, int]:
    """For the formats 1 to 3, which tell twins apart only by a link's fixed cost. `now` has each one's."""
    if len(now) == 1 and before[0].twin > 0:
        return {}
    pairs: dict[int, int] = {}
    are_all_open = len(before) == len(now) and not any(getattr(own, "modules", ()) for own in before)
    for own in before:
        free = [twin for twin in now if twin.position not in pairs.values()]
        fitting = [twin for twin in free if isinstance(own, Link) and not own.modules and now[twin] == own.fixed_cost]
        if (free := fitting or free) and (are_all_open or len({twin[1:] for twin in free}) == 1):
            pairs[own[0]] = free[0].position
    return pairs


def _paired(opened: Sequence[Link | Source], others: Sequence[Link | Source], now: dict[Twin, float]) -> dict[int, int]:
    if not all(own.price for own in opened):
        return _paired_without_terms(opened, now)
    pairs = paired_twins(sorted(Twin(own[0], own.build, own.price) for own in (*opened, *others)), list(now))
    return {own[0]: pairs[own[0]] for own in opened if own[0] in pairs}


def link_name(start: str, end: str, name: str, two_way: bool) -> tuple[str, str, str]:
    """The ends of a two-way link may be in either order."""
    return (*sorted((start, end)), name) if two_way else (start, end, name)  # type: ignore[return-value]


def _matched_arcs(earlier: Result, network: Network) -> dict[int, int]:
    """Links with the same ends in the same order come first, and then two-way links that were turned round."""
    names = map(network.arc_key, range(network.arc_count))
    arcs, pairs = _grouped(names, range(network.arc_count)), dict[int, int]()
    opened, others = (_grouped((own[1:4] for own in links), links) for links in (earlier.links, earlier.unopened_links))
    for (start, end, name), links in opened.items():
        now = arcs.get((start, end, name), [])
        if len(now) < len(links) + len(others[start, end, name]) and (end, start, name) not in opened:
            now = now + [arc for arc in arcs.get((end, start, name), ()) if network.two_way[arc]]
        twins = {Twin(arc, *link_terms(network, arc)): float(network.fixed_cost[arc]) for arc in dict.fromkeys(now)}
        pairs |= _paired(links, others[start, end, name], twins)
    return pairs


def _matched_supplies(earlier: Result, network: Network) -> dict[int, int]:
    names = ((network.node_name(own.node), own.product) for own in network.supplies)
    supplies, pairs = _grouped(names, range(len(network.supplies))), dict[int, int]()
    opened, others = (
        _grouped((own[1:3] for own in sources), sources) for sources in (earlier.sources, earlier.unopened_sources)
    )
    for key, sources in opened.items():
        twins = {Twin(at, *supply_terms(network, at)): network.supplies[at].fixed_cost for at in supplies[key]}
        pairs |= _paired(sources, others[key], twins)
        if not any(own.fixed_cost or own.amounts for own in map(network.supplies.__getitem__, supplies[key])):
            # Any of these may be used in any case, so it does not matter which is which.
            free = (at for at in supplies[key] if at not in pairs.values())
            pairs |= dict(zip([own.supply for own in sources if own.supply not in pairs], free, strict=False))
    return pairs


def _matched_kind(
    capacity: float, count: float, kind: ModuleKind | None, offered: dict[int, Module | HubModule]
) -> int | None:
    """A module has the same capacity, and no other name or fleet. Among several, the name and then the cost decide."""

    def words(own: Any) -> tuple[str, str]:
        return own.name.casefold(), getattr(own, "fleet", "").casefold()

    fitting = [at for at, own in offered.items() if math.isclose(own.capacity, capacity, rel_tol=1e-9)]
    if kind is not None:
        pairs = {at: list(zip(words(offered[at]), words(kind), strict=True)) for at in fitting}
        fitting = [at for at in fitting if all(now == before or not (now and before) for now, before in pairs[at])]
        fitting = [at for at in fitting if words(offered[at]) == words(kind)] or fitting
        fitting = [at for at in fitting if offered[at].cost == kind.cost] or fitting
    if len({(words(offered[at]), offered[at].cost, *sorted(offered[at].amounts.items())) for at in fitting}) != 1:
        return None
    return min(fitting, key=lambda at: (offered[at].max_count < count, offered[at].max_count))


def _matched_modules(owner: Link | Site, offered: Sequence[Any], place: str, lost: list[str]) -> dict[int, float]:
    """The count of each of today's kinds."""
    counts: dict[int, float] = {}
    for at, (capacity, count) in sorted(enumerate(owner.modules), key=lambda item: -item[1][1]):
        kind, free = owner.kinds[at] if owner.kinds else None, dict(enumerate(offered))
        if not count:
            continue
        position = _matched_kind(capacity, count, kind, {key: own for key, own in free.items() if key not in counts})
        if position is None:
            name = f"{kind.name} " if kind and kind.name else ""
            lost.append(f"the module {name}of capacity {capacity:.10g} {place}")
        else:
            counts[position] = count
    return counts


def _by_name(earlier: Result, network: Network) -> Matching:
    found = Matching(_matched_arcs(earlier, network), _matched_supplies(earlier, network))
    modules, sizes = list[Purchase](), list[HubPurchase]()
    for link in earlier.links:
        name = label(link.start, link.end, link.name, link.two_way)
        if (arc := found.arcs.get(link.arc)) is None:
            (found.lost if link.fixed_cost or link.modules else found.dropped).append(f"the link {name}")
            continue
        counts = _matched_modules(link, network.kinds.get(arc, ()), f"on {name}", found.lost)
        modules += (Purchase(arc, *item) for item in sorted(counts.items()))
    nodes = {network.node_name(node): node for node in range(network.node_count)}
    for site in earlier.sites:
        if (node := nodes.get(site.name)) is not None:
            counts = _matched_modules(site, network.hub_kinds.get(node, ()), f"at the hub {site.name}", found.lost)
            sizes += (HubPurchase(node, *item) for item in sorted(counts.items()))
        elif site.fixed_cost or site.modules:
            found.lost.append(f"the hub {site.name}")
    for source in (own for own in earlier.sources if own.supply not in found.supplies):
        found.lost.append(f"the supply {f'of {source.product} ' if source.product else ''}at {source.node}")
    hubs = tuple(nodes[name] for name in earlier.hub_names if name in nodes)
    found.purchase = Design((), (), tuple(modules), hubs, (), tuple(sizes))
    return found


def _by_position(earlier: Result, network: Network) -> Matching:
    supplies = {*earlier.open_supplies, *(route.supply for route in earlier.routes if route.supply >= 0)}
    arcs = {arc: arc for arc in earlier.open_arcs if 0 <= arc < network.arc_count}
    found = Matching(arcs, {supply: supply for supply in supplies if 0 <= supply < len(network.supplies)})
    modules = tuple(own for own in earlier.modules if 0 <= own.module < len(network.kinds.get(own.arc, ())))
    sizes = tuple(own for own in earlier.hub_modules if 0 <= own.module < len(network.hub_kinds.get(own.node, ())))
    hubs = tuple(node for node in earlier.open_hubs if 0 <= node < network.node_count)
    found.lost += (f"arc {arc}" for arc in earlier.open_arcs if arc not in found.arcs)
    found.lost += (f"supply {supply}" for supply in sorted(supplies - found.supplies.keys()))
    found.lost += (f"node {node}" for node in sorted({*earlier.open_hubs} - {*hubs}))
    found.lost += (f"module {own.module} of arc {own.arc}" for own in sorted({*earlier.modules} - {*modules}))
    found.lost += (f"module {own.module} of node {own.node}" for own in sorted({*earlier.hub_modules} - {*sizes}))
    found.purchase = Design((), (), modules, hubs, (), sizes)
    return found


def _has_names(result: Result) -> bool:
    parts = (result.links, result.open_arcs), (result.sites, result.hub_modules), (result.sources, result.open_supplies)
    return all(named or not listed for named, listed in (*parts, (result.hub_names, result.open_hubs)))


def _passed_nodes(earlier: Result, network: Network, found: Matching) -> set[int]:
    """A result lists the hubs only if its network had terms for them, but its routes always show which it used."""
    ends = {arc: {int(network.tail[now]), int(network.head[now])} for arc, now in found.arcs.items()}
    joints = {pair for route in earlier.routes for pair in pairwise(route.arcs) if set(pair) <= ends.keys()}
    supplying = {route.supply for route in earlier.routes} & found.supplies.keys()
    nodes = {node for first, second in joints for node in ends[first] & ends[second]}
    return nodes | {network.supplies[found.supplies[supply]].node for supply in supplying}


def match(earlier: Result, network: Network) -> Matching:
    """Positions count only in a result that has no names, or where the names fail and the numbers are all the same."""
    found = _by_name(earlier, network) if _has_names(earlier) else None
    if found is None or ((found.lost or found.dropped) and was_made_for(earlier, network)):
        found = _by_position(earlier, network)
        if earlier.checksum is not None and not was_made_for(earlier, network):
            found.lost.append("all that it lists, since it has no names and was made for other numbers")
    found.purchase = replace(
        found.purchase,
        open_arcs=tuple(sorted(found.arcs.values())),
        open_hubs=tuple(sorted({*found.purchase.open_hubs, *_passed_nodes(earlier, network, found)})),
        open_supplies=tuple(sorted(found.supplies.values())),
    )
    return found


def paired_links(first: Result, second: Result) -> dict[int, int]:
    """For each arc that the first result names, open or not, the same one among those that the second names."""
    sides = [(*result.links, *result.unopened_links) for result in (first, second)]
    old, new = (_grouped((link_name(*own[1:4], own.two_way) for own in links), links) for links in sides)
    pairs: dict[int, int] = {}
    for key, links in old.items():
        if all(own.price for own in (*links, *new[key])):
            pairs |= paired_twins(*(sorted(Twin(own.arc, *own[-2:]) for own in side) for side in (links, new[key])))
        else:
            pairs |= {own.arc: other.arc for own in links for other in new[key] if own[1:5] == other[1:5]}
    return pairs
