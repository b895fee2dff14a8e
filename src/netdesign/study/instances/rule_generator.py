"""Adds one of a planner's rules to a generated truck network, so that it binds and a design still exists."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from netdesign.problem.network import Network

RULES = ("hubs", "hops", "deadlines", "optional", "protected", "survive", "scenarios")
NEEDS_TWO_PATHS = ("protected", "survive")
SPEED, STOP = 65.0, 1.0
"""In kilometres an hour, and the hours that each leg adds."""


def _shortest(network: Network, length: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each demand."""
    matrix = sparse.csr_array((length, (network.tail, network.head)), (network.node_count, network.node_count))
    return np.asarray(csgraph.dijkstra(matrix, directed=False)[network.origin, network.destination])


def with_rule(network: Network, rule: str, scenarios: int, rng: np.random.Generator) -> Network:
    """No table holds `survive`, so that one only comes with a second path between all towns."""
    nodes, count = network.node_count, network.commodity_count
    truck_cost = np.array([module.cost for module in network.modules])
    if rule == "hubs":
        is_large = rng.random(nodes) < 0.3
        capacity = np.where(is_large, np.inf, np.round(network.demand.sum() * rng.uniform(0.1, 0.3, nodes)))
        cost = np.round(rng.uniform(100, 500, nodes) * (1 + is_large)).astype(float)
        return replace(
            network, hub_cost=cost, hub_capacity=capacity, handling_cost=np.round(rng.uniform(0.5, 3, nodes), 1)
        )
    if rule == "hops":
        return replace(network, max_hops=_shortest(network, np.ones(network.arc_count)) + rng.integers(1, 3, count))
    if rule == "deadlines":
        time = np.ceil(STOP + (truck_cost - 100) / 2 / SPEED)
        return replace(network, time=time, max_time=np.ceil(_shortest(network, time) * rng.uniform(1.2, 1.7, count)))
    if rule == "optional":
        worth = np.round(_shortest(network, network.unit_cost + truck_cost / 33) * rng.uniform(0.5, 2, count), 1)
        return replace(network, penalty=np.where(rng.random(count) < 0.7, worth, np.inf))
    if rule == "protected":
        return replace(network, protection=(rng.random(count) < 0.4).astype(np.int64))
    if rule == "scenarios":
        season = rng.lognormal(0, 0.35, (scenarios, nodes))
        demand = np.ceil(network.demand * season[:, network.origin] * season[:, network.destination]).ravel()
        names = tuple(f"season {1 + row // count}" for row in range(len(demand)))
        origin, destination = np.tile(network.origin, scenarios), np.tile(network.destination, scenarios)
        return replace(network, origin=origin, destination=destination, demand=demand, scenario=names)
    return network
