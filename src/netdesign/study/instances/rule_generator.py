"""Adds one of a planner's rules to a generated truck network, so that it binds and a design still exists."""

from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from netdesign.network.network import Network
from netdesign.network.times import CLOCK

RULES = ("hubs", "hops", "deadlines", "optional", "protected", "survive", "scenarios", "load-plan", "overnight")
NEEDS_TWO_PATHS = ("protected", "survive")
SPEED, STOP = 65.0, 1.0
"""In kilometres an hour, and the hours that each leg adds."""


LEAST_ROUNDS, MOST_ROUNDS, NEGOTIATION_WORK = 100, 2000, 20_000_000
"""These limit the search for paths within the hubs' capacities. The work is in rounds times the square of the nodes."""


def _shortest(network: Network, length: NDArray[np.float64]) -> NDArray[np.float64]:
    """The length of each demand's shortest path."""
    ends = network.tail.astype(np.int32), network.head.astype(np.int32)
    matrix = sparse.csr_array((length, ends), (network.node_count, network.node_count))
    return np.asarray(csgraph.dijkstra(matrix, directed=False)[network.origin, network.destination])


def _passages(network: Network, price: NDArray[np.float64], chosen: NDArray[np.int64]) -> sparse.csr_array:
    """A row for each commodity. A chosen one has its demand at each node that its cheapest path passes through."""
    tail, head = (np.append(*ends).astype(np.int32) for ends in permutations((network.tail, network.head)))
    origins, row = np.unique(network.origin[chosen], return_inverse=True)
    lengths = sparse.csr_array((price[head], (tail, head)), (network.node_count, network.node_count))
    before = csgraph.dijkstra(lengths, indices=origins, return_predecessors=True)[1]
    node, commodities, nodes = network.destination[chosen], [], []
    while len(chosen):
        node = before[row, node]
        is_on_the_way = node != network.origin[chosen]
        chosen, row, node = chosen[is_on_the_way], row[is_on_the_way], node[is_on_the_way]
        commodities.append(chosen)
        nodes.append(node)
    passing = np.concatenate(commodities)
    shape = network.commodity_count, network.node_count
    return sparse.csr_array((network.demand[passing], (passing, np.concatenate(nodes))), shape)


def _enough_for_single_paths(network: Network, capacity: NDArray[np.float64]) -> NDArray[np.float64]:
    """The hubs' capacities as they are if single paths can be negotiated within them, and else raised to what fits."""
    rng, price = np.random.default_rng(0), np.where(np.isinf(capacity), 0.01, 1.0)
    passages, least = _passages(network, price, np.arange(network.commodity_count)), np.full(len(capacity), np.inf)
    for done in range(max(LEAST_ROUNDS, min(MOST_ROUNDS, NEGOTIATION_WORK // network.node_count**2))):
        excess = np.maximum(passages.sum(axis=0) - capacity, 0.0)
        least = min(least, excess, key=np.sum)
        if not excess.any():
            break
        price = price * np.where(excess > 0, 1.2, 0.99).clip(min=1e-6 / price).clip(max=1e9 / price)
        # About as much demand moves as the overloads call for, and less as the rounds go on.
        urge = (passages > 0) @ (excess / np.maximum(passages.sum(axis=0), 1)) + 0.3 / (1 + done)
        is_moved = rng.random(network.commodity_count) < urge
        if is_moved.any():
            staying = sparse.diags_array(1.0 * ~is_moved) @ passages
            passages = staying + _passages(network, price, np.flatnonzero(is_moved))
    return np.asarray(capacity + least)


def _overnight(network: Network, truck_cost: NDArray[np.float64], rng: np.random.Generator) -> Network:
    """Each lane becomes one each way. The trucks are so quick that the farthest demand takes 9 hours, stops included.

    Freight is ready from 17:00 to 20:00, by its origin, and due from 6:00 to 9:00, by its destination.
    """
    time = truck_cost - 60
    time = np.floor(100 * time * 9 / _shortest(network, time).max()) / 100
    lanes: dict[str, Any] = {
        name: np.tile(getattr(network, name), 2) for name in ("fixed_cost", "unit_cost", "capacity")
    }
    lanes |= {"tail": np.append(network.tail, network.head), "head": np.append(network.head, network.tail)}
    back = (own._replace(arc=own.arc + network.arc_count) for own in network.modules)
    ready, due = rng.integers(0, 13, (2, network.node_count)) / 4
    lanes |= {"two_way": (), "time": np.tile(time, 2), "modules": (*network.modules, *back)}
    lanes |= {"ready": 17 + ready[network.origin], "due": 30 + due[network.destination], "time_zero": CLOCK}
    return replace(network, **lanes)


def with_rule(network: Network, rule: str, scenarios: int, rng: np.random.Generator) -> Network:
    """No table holds `survive`, so that one only comes with a second path between all towns."""
    nodes, count = network.node_count, network.commodity_count
    truck_cost = np.array([module.cost for module in network.modules])
    if rule == "hubs":
        is_large = rng.random(nodes) < 0.3
        capacity = np.where(is_large, np.inf, np.round(network.demand.sum() * rng.uniform(0.1, 0.3, nodes)))
        cost = np.round(rng.uniform(100, 500, nodes) * (1 + is_large)).astype(float)
        return replace(
            network,
            hub_cost=cost,
            hub_capacity=_enough_for_single_paths(network, capacity),
            handling_cost=np.round(rng.uniform(0.5, 3, nodes), 1),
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
    if rule == "overnight":
        return _overnight(network, truck_cost, rng)
    if rule == "load-plan":
        return replace(network, one_next_stop=np.ones(nodes, np.int64))
    if rule == "scenarios":
        season = rng.lognormal(0, 0.35, (scenarios, nodes))
        demand = np.ceil(network.demand * season[:, network.origin] * season[:, network.destination]).ravel()
        names = tuple(f"season {1 + row // count}" for row in range(len(demand)))
        origin, destination = np.tile(network.origin, scenarios), np.tile(network.destination, scenarios)
        return replace(network, origin=origin, destination=destination, demand=demand, scenario=names)
    return network
