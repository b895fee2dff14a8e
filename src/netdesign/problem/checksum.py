"""A network's checksum. It is the same for every file format, and whatever the nodes are called."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.rules import DEMAND_COLUMNS, FAILURE_COLUMNS, HUB_COLUMNS, SITE_COLUMNS, SUPPLY_CHAIN_RULES

if TYPE_CHECKING:
    from netdesign.problem.network import Network


def _numbered(words: Iterable[str]) -> list[int]:
    numbers: dict[str, int] = {}
    return [numbers.setdefault(word, len(numbers)) for word in words]


def _supply_chain(network: "Network", seen: NDArray[np.int64]) -> Iterator[Any]:
    """`seen` has the nodes in the order in which the arcs and the demands name them."""
    rank = dict(zip(seen.tolist(), range(len(seen)), strict=True))
    supplies, sizes = network.supplies, sorted(network.hub_modules, key=lambda size: rank.get(size.node, -1))
    yield from (getattr(network, name)[seen] for name in SITE_COLUMNS)
    yield network.split
    yield [(rank.get(supply.node, -1), *supply[2:6]) for supply in supplies]
    yield [(rank.get(size.node, -1), *size[1:4]) for size in sizes]
    wanted = map(network.product_of, np.flatnonzero(network.origin < 0).tolist())
    yield _numbered([*(supply.product for supply in supplies), *wanted])
    yield _numbered(module.fleet for module in network.modules)
    for limit in sorted(network.limits):
        name = limit.measure
        yield [network.most_of(limit), limit.min, limit.price, *name.encode()]
        for twin, column in sorted(network.amounts.items()):
            if twin.partition("_")[2] == name and column.any():
                yield [*twin.encode(), *(column[seen] if twin.startswith("h") else column)]
        yield network.counted_hubs(name)[seen]
        yield [kind.amounts.get(name, 0.0) for kinds in (network.modules, sizes) for kind in kinds]
        yield [supply.amounts.get(f"{twin}_{name}", 0.0) for supply in supplies for twin in ("unit", "fixed")]


def checksum_of(network: "Network") -> str:
    """SHA-256 of the numbers. What a network does not use adds nothing, so that stored results go on matching."""
    ends = np.concatenate([network.tail, network.head, network.origin, network.destination])
    nodes, first_seen, node = np.unique(ends, return_index=True, return_inverse=True)
    costs, rules = network.unit_cost, {rule for rule in network.rules if not rule.startswith("survive")}
    if costs.ndim == 2 and costs.size and (costs == costs[:, :1]).all():
        costs = costs[:, 0]
    parts: list[Any] = [first_seen[node], network.status, network.fixed_cost, costs, network.capacity, network.demand]
    if not network.is_classic or network.time.any():
        parts += [
            network.two_way,
            network.time,
            [(*own[:4], network.module_choice[own.arc]) for own in network.modules],
        ]
    seen = nodes[np.argsort(first_seen)]
    seen = seen[seen >= 0]
    if rules:
        parts += [getattr(network, name)[seen] for name in HUB_COLUMNS]
        parts += [getattr(network, name) for name in DEMAND_COLUMNS]
        parts += [network.commodities_in(name) * (1 + weight) for name, weight in network.routed_scenarios]
    if rules & set(SUPPLY_CHAIN_RULES):
        parts += _supply_chain(network, seen)
    if "risks" in rules:
        parts += [[-1, *links] for links in sorted(network.links_at_risk.values())]
    if rules & FAILURE_COLUMNS.keys():
        parts += map(network.after_failure, FAILURE_COLUMNS)
    digest = hashlib.sha256(f"{network.arc_count} {network.commodity_count}".encode())
    for values in parts:
        digest.update(np.asarray(values).astype("<f8").tobytes())
    return digest.hexdigest()
