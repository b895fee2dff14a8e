"""The same benchmark instance with its nodes, arcs and commodities in another order, and perhaps with a rule."""

from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.network.modules import Module, ModuleChoice
from netdesign.network.network import Network

KEEP_THE_OPTIMUM = ("cheap-hubs", "nine-hops", "penalties")
"""These rules hardly change the optimum of a C instance, so that its published value can still be compared."""


def _with_rule(network: Network, rule: str) -> Network:
    nodes, commodities, arcs = np.ones(network.node_count), np.ones(network.commodity_count), network.arc_count
    if rule == "two-sizes":  # half the capacity for 70% of the cost, or all of it
        terms = zip(network.capacity.tolist(), network.fixed_cost.tolist(), strict=True)
        modules = [
            Module(arc, size * own[0], cost * own[1])
            for arc, own in enumerate(terms)
            for size, cost in ((0.5, 0.7), (1, 1))
        ]
        none, one = np.zeros(arcs), np.full(arcs, ModuleChoice.ONE)
        return replace(network, fixed_cost=none, capacity=none, modules=tuple(modules), module_choice=one)
    columns: dict[str, dict[str, Any]] = {
        "": {},
        "cheap-hubs": {"hub_cost": 0.01 * nodes},
        "dear-hubs": {"hub_cost": network.fixed_cost.mean().round() * nodes},
        "nine-hops": {"max_hops": 9 * commodities},
        "three-hops": {"max_hops": 3 * commodities},
        "penalties": {"penalty": 3000 * commodities},
    }
    return replace(network, **columns[rule])


def shuffled(network: Network, seed: int, rule: str = "") -> Network:
    """The network must be one that a `.dow` file can hold."""
    rng = np.random.default_rng(seed)
    node, arc, commodity = map(rng.permutation, (network.node_count, network.arc_count, network.commodity_count))
    plain = Network(
        node_count=network.node_count,
        tail=node[network.tail[arc]],
        head=node[network.head[arc]],
        fixed_cost=network.fixed_cost[arc],
        unit_cost=network.unit_cost[arc],
        capacity=network.capacity[arc],
        origin=node[network.origin[commodity]],
        destination=node[network.destination[commodity]],
        demand=network.demand[commodity],
    )
    return _with_rule(plain, rule)
