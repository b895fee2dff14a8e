"""A network's checksum. It is the same for every file format, and whatever the nodes are called."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.network.rules import FAILURE_COLUMNS
from netdesign.network.terms import NetworkTerms

# Stored results fix how these columns are hashed. Any other one is added at the end, and only if it is used.
_OF_HUBS = ("hub_cost", "hub_capacity", "handling_cost", "handling_time", "hub_status")
_OF_DEMANDS = ("max_hops", "max_time", "penalty", "protection")
_OF_ROUTES = (*_OF_DEMANDS, *FAILURE_COLUMNS)
_OF_SITES = ("single_source", "one_next_stop", "hub_module_choice")
_OF_SUPPLY_CHAINS = {"supplies", "hub_modules", "single_source", "one_next_stop", "split", "limits", "fleet"}
_FIXED = {
    "arcs": "arc_names tail head two_way fixed_cost unit_cost capacity status module_choice time risks departures",
    "nodes": " ".join(("node_names node_type", *_OF_HUBS, *_OF_SITES)),
    "demands": " ".join(("commodity_names origin destination demand product split scenario", *_OF_ROUTES)),
    "modules": "arc capacity cost max_count name fleet",
    "hub_modules": "node capacity cost max_count name",
    "supplies": "node product capacity unit_cost fixed_cost status",
    "limits": "measure max min price",
    "scenarios": "name weight",
}


def _numbered(words: Iterable[str]) -> list[int]:
    numbers: dict[str, int] = {}
    return [numbers.setdefault(word, len(numbers)) for word in words]


def _supply_chain(network: NetworkTerms, seen: NDArray[np.int64]) -> Iterator[Any]:
    """`seen` has the nodes in the order in which the arcs and the demands name them."""
    rank = dict(zip(seen.tolist(), range(len(seen)), strict=True))
    supplies, sizes = network.supplies, sorted(network.hub_modules, key=lambda size: rank.get(size.node, -1))
    yield from (getattr(network, name)[seen] for name in _OF_SITES)
    yield network.split
    yield [(rank.get(supply.node, -1), *supply[2:6]) for supply in supplies]
    yield [(rank.get(size.node, -1), *size[1:4]) for size in sizes]
    wanted = map(network.product_of, np.flatnonzero(network.origin < 0).tolist())
    yield _numbered([*(supply.product for supply in supplies), *wanted])
    yield _numbered(module.fleet for module in network.modules)
    for limit in sorted(network.limits):
        name = limit.measure
        yield [network.most_of(limit), limit.min, limit.price, *name.encode()]
        for heading, column in sorted(network.amounts.items()):
            if heading.partition("_")[2] == name and column.any():
                yield [*heading.encode(), *(column[seen] if heading.startswith("h") else column.ravel())]
        yield network.counted_hubs(name)[seen]
        yield [kind.amounts.get(name, 0.0) for kinds in (network.modules, sizes) for kind in kinds]
        yield [supply.amounts.get(f"{prefix}_{name}", 0.0) for supply in supplies for prefix in ("unit", "fixed")]


def checksum_of(network: NetworkTerms) -> str:
    """SHA-256 of the numbers. What a network does not use adds nothing, so that stored results go on matching."""
    if network.periods:
        each = [
            (checksum_of(own), weight)
            for own, (_, weight) in zip(network.period_networks, network.periods, strict=True)
        ]
        return hashlib.sha256(repr([each, sorted(map(tuple, network.total_limits))]).encode()).hexdigest()
    ends = np.concatenate([network.tail, network.head, network.origin, network.destination])
    nodes, first_seen, node = np.unique(ends, return_index=True, return_inverse=True)
    costs, rules = network.unit_cost, {rule for rule in network.rules if not rule.startswith("survive")}
    if costs.ndim == 2 and costs.size and (costs == costs[:, :1]).all():
        costs = costs[:, 0]
    parts: list[Any] = [first_seen[node], network.status, network.fixed_cost, costs, network.capacity, network.demand]
    if not network.is_classic or network.time.any():
        modules = [(*own[:4], network.module_choice[own.arc]) for own in network.modules]
        parts += [network.two_way, network.time, modules]
    seen = nodes[np.argsort(first_seen)]
    seen = seen[seen >= 0]
    if rules:
        parts += [getattr(network, name)[seen] for name in _OF_HUBS]
        parts += [getattr(network, name) for name in _OF_DEMANDS]
        parts += [network.commodities_in(name) * (1 + weight) for name, weight in network.routed_scenarios]
    if rules & _OF_SUPPLY_CHAINS:
        parts += _supply_chain(network, seen)
    if "risks" in rules:
        parts += [[-1, *links] for links in sorted(network.links_at_risk.values())]
    if rules & FAILURE_COLUMNS.keys():
        parts += map(network.after_failure, FAILURE_COLUMNS)
    for table, own, values in network.used_columns(lambda table, own: own.field not in _FIXED[table].split()):
        numbers = np.asarray(_numbered(values) if own.kind.is_text else values)
        parts += [list(f"{table}.{own.name}".encode()), numbers[seen] if table == "nodes" else numbers]
    for arc, (times, is_daily) in network.fixed_departures.items() if network.is_timed else ():
        parts += [list(b"departures"), [arc, is_daily, *times]]
    if network.rates:
        parts += [list(b"rates"), sorted(network.rates)]
    digest = hashlib.sha256(f"{network.arc_count} {network.commodity_count}".encode())
    for values in parts:
        digest.update(np.asarray(values).astype("<f8").tobytes())
    return digest.hexdigest()
