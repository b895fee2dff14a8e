"""States a planner's rules in the solvers' terms: hubs as links, and a commodity for each scenario of a demand."""

from dataclasses import replace

import numpy as np

from netdesign.kernels.graph import Floats, Graph, Ints, adjacency
from netdesign.kernels.rules import HOPS, TIME, Rules
from netdesign.models.distances import distances
from netdesign.problem.network import Network
from netdesign.problem.result import TOLERANCE


def with_passages(network: Network) -> Network:
    """The network with a loop at each hub, after its own arcs, that has the hub's terms."""
    if not len(hubs := network.hubs):
        return network
    handling = network.handling_cost[hubs]
    added = {
        "tail": hubs,
        "head": hubs,
        "fixed_cost": network.hub_cost[hubs],
        "unit_cost": handling if network.unit_cost.ndim == 1 else np.outer(handling, np.ones(network.commodity_count)),
        "capacity": network.hub_capacity[hubs],
        "status": network.hub_status[hubs],
        "time": network.handling_time[hubs],
        "two_way": 0 * hubs,
        "module_choice": 0 * hubs,
    }
    columns = {name: np.concatenate([getattr(network, name), values]) for name, values in added.items()}
    return replace(network, arc_names=network.arc_names and network.arc_names + ("",) * len(hubs), **columns)  # type: ignore[arg-type]


def routed_demands(network: Network) -> tuple[Ints, Ints]:
    """For each commodity, the network's demand that it is, and its scenario."""
    travels = (network.demand > 0) & (network.origin != network.destination)
    scenario, number = np.nonzero([travels & network.commodities_in(name) for name, _ in network.routed_scenarios])
    return number, scenario


def split_hubs(graph: Graph, passages: Ints) -> Graph:
    """Give each hub an exit, after all other nodes, so that its loop is the only way through it."""
    nodes = len(graph.first_out) - 1
    way_out = np.arange(nodes)
    way_out[graph.tail[passages]] = nodes + np.arange(len(passages))
    tail, head = way_out[graph.tail], graph.head.copy()
    tail[passages], head[passages] = graph.head[passages], tail[passages]
    return with_ends(graph, nodes + len(passages), tail, head)._replace(origin=way_out[graph.origin])


def with_ends(graph: Graph, nodes: int, tail: Ints, head: Ints) -> Graph:
    (first_out, out_arcs), (first_in, in_arcs) = adjacency(nodes, tail), adjacency(nodes, head)
    return graph._replace(
        first_out=first_out, out_arcs=out_arcs, first_in=first_in, in_arcs=in_arcs, tail=tail, head=head
    )


def make_rules(network: Network, graph: Graph, link: Ints, penalty: Floats) -> Rules:
    """`network` has its passages, and `graph` its hubs split. `penalty` is by demand, in scaled units."""
    (number, scenario), nodes = routed_demands(network), len(graph.first_out) - 1
    first_passage = network.arc_count - len(network.hubs)
    site = np.append(np.arange(nodes - len(network.hubs)), graph.tail[first_passage : network.arc_count])
    use = np.column_stack([link < first_passage, network.time[link]]).astype(float)
    most = np.column_stack([network.max_hops[number], network.max_time[number] * (1 + 0.999 * TOLERANCE)])
    # A limit that no path without loops can reach is none.
    most[most >= [site.max(initial=0), np.sort(use[:, TIME])[1 - nodes :].sum()]] = np.inf
    is_limited, target = np.isfinite(most).any(axis=1), np.full(len(number), -1)
    ends, target[is_limited] = np.unique(graph.destination[is_limited], return_inverse=True)
    left = np.zeros((len(ends), nodes, 2))
    for resource in (HOPS, TIME) if len(ends) else ():
        left[:, :, resource] = distances(graph, use[:, resource], ends, towards=True)
    weight = np.array([weight for _, weight in network.routed_scenarios])[scenario]
    terms = penalty[number], network.protection[number] > 0, scenario.copy(), weight
    return Rules(site, first_passage, use, left, target, most, *terms, network.survive == "links")


def weighted(weight: Floats | float, cost: Floats) -> Floats:
    """An infinite cost is a bar, whatever its weight."""
    return np.where(np.isinf(cost), np.inf, weight * np.where(np.isinf(cost), 0.0, cost))
