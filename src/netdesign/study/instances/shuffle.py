"""The same benchmark instance with its nodes, arcs and commodities in another order."""

import numpy as np

from netdesign.problem.network import Network


def shuffled(network: Network, seed: int) -> Network:
    """For a network that a `.dow` file can hold."""
    rng = np.random.default_rng(seed)
    node, arc, commodity = map(rng.permutation, (network.node_count, network.arc_count, network.commodity_count))
    return Network(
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
