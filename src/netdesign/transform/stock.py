"""Stock is an arc from a site's copy in one period to that in the next.

At a hub, stock on its way waits behind the passage, in a store that it leaves by a door. A hub's own demand ends at a
node of its own, where its stock is free of the hub's terms.
"""

from dataclasses import replace

import numpy as np

from netdesign.core.problem import CONNECTOR, PASSAGE, STOCK, Problem
from netdesign.kernels.graph import Ints, with_ends
from netdesign.network.network import Network
from netdesign.transform.links import with_inner_arcs
from netdesign.transform.periods import stated


def stock(network: Network, problem: Problem) -> Problem:
    if not stated(network).has_stock:
        return problem
    step, nodes, passages = stated(network).node_count, problem.node_count, np.flatnonzero(problem.kind == PASSAGE)
    holding = np.flatnonzero(network.holds_stock[:-step] & ~np.isinf(network.holding_cost[:-step]))
    passage = np.full(network.node_count, -1)
    passage[problem.subject[passages]] = passages
    at_hubs, plain = holding[passage[holding] >= 0], holding[passage[holding] < 0]
    senders = np.append(network.tail, network.head[network.two_way > 0])
    passing = at_hubs[np.isin(at_hubs, senders)]
    own = at_hubs[np.isin(network.place(at_hubs), network.place(network.destination[network.is_supplied]))]
    stores, homes = (np.union1d(sites, sites + step) for sites in (passing, own))
    store, home = np.tile(np.arange(nodes), (2, 1))
    store[stores], home[homes] = nodes + np.arange(len(stores)), nodes + len(stores) + np.arange(len(homes))
    waiting = np.concatenate([plain, passing, own])
    problem, inner, way_back = with_inner_arcs(problem, len(stores) + len(homes) + len(waiting))
    graph, held = problem.graph, inner[len(stores) + len(homes) :]
    graph.tail[inner] = np.concatenate([store[stores], homes, plain, store[passing], home[own]])
    later = plain + step, store[passing + step], home[own + step]
    graph.head[inner] = np.concatenate([graph.head[passage[stores]], home[homes], *later])
    graph.head[passage[stores]] = store[stores]
    graph.unit_cost[:, held], problem.kind[held] = np.nan_to_num(network.holding_cost[waiting]), STOCK
    problem.facilities.base[held] = np.nan_to_num(network.storage[waiting], nan=np.inf, posinf=np.inf)
    problem.subject[inner] = np.concatenate([stores, homes, waiting])
    graph = with_ends(graph, nodes + len(stores) + len(homes), graph.tail, graph.head)
    added = np.append(stores, homes)
    problem = replace(problem, nodes=np.append(problem.nodes, added), site=np.append(problem.site, added))
    destination = np.where(network.is_supplied, home[graph.destination], graph.destination)
    return problem.transformed(way_back, graph=graph._replace(destination=destination))


def followers(network: Network, problem: Problem) -> tuple[Ints, Ints]:
    """The doors and the stocks that need a hub open, and that hub's passage."""
    graph, passages = problem.graph, np.flatnonzero(problem.kind == PASSAGE)
    leader, stocks = np.full(problem.node_count, -1), np.flatnonzero(problem.kind == STOCK)
    leader[graph.head[passages]] = passages
    stocks = stocks[leader[graph.head[stocks]] >= 0]
    doors = np.flatnonzero((problem.kind == CONNECTOR) & np.isin(graph.tail, [graph.tail[stocks], graph.head[stocks]]))
    stocks = stocks[network.hub_timing[problem.subject[stocks]] == 0]  # any other hub stays open anyway
    return np.append(doors, stocks), leader[np.append(graph.tail[doors], graph.head[stocks])]


def shared_storage(network: Network, problem: Problem) -> list[tuple[Ints, float]]:
    """Where a hub has stock on its way and stock of its own, their arcs and the storage that they share."""
    stocks = np.flatnonzero(problem.kind == STOCK)
    sites, counts = np.unique(problem.subject[stocks], return_counts=True)
    shared = sites[(counts > 1) & np.isfinite(network.storage[sites])].tolist()
    return [(stocks[problem.subject[stocks] == site], float(network.storage[site])) for site in shared]
