"""A method of your own: each demand, the largest first, takes the cheapest path that still has room."""

import networkx as nx

from netdesign import Design, Network, Route


def solve(network: Network, *, variant: str, time_limit: float, seed: int, discount: float = 1.0) -> Design | None:
    load = [0.0] * network.arc_count
    routes = []
    for commodity in sorted(range(network.commodity_count), key=lambda commodity: -network.demand[commodity]):
        demand = float(network.demand[commodity])
        graph = nx.DiGraph()
        for arc in range(network.arc_count):
            if load[arc] + demand <= network.capacity[arc]:
                cost = demand * network.unit_cost[arc] + (0 if load[arc] else discount * network.fixed_cost[arc])
                graph.add_edge(network.tail[arc], network.head[arc], arc=arc, weight=cost)
        try:
            nodes = nx.dijkstra_path(graph, network.origin[commodity], network.destination[commodity])
        except nx.NetworkXException:
            return None
        arcs = tuple(graph.edges[step]["arc"] for step in nx.utils.pairwise(nodes))
        for arc in arcs:
            load[arc] += demand
        routes.append(Route(commodity, arcs, demand))
    return Design(tuple(arc for arc in range(network.arc_count) if load[arc]), tuple(routes))
