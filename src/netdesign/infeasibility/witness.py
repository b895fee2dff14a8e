"""Simple proofs that no design exists, told in the user's names."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from netdesign.core.distances import adjacency_matrix
from netdesign.core.problem import Problem
from netdesign.infeasibility.names import facility_label, node_label
from netdesign.kernels.balls import new_balls, violated_ball
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.pricing import cheapest_paths
from netdesign.network.errors import listing
from netdesign.network.network import Network, TwoWay
from netdesign.network.result import TOLERANCE

MARGIN = 1 + TOLERANCE
MOST_ORIGINS, MOST_TERMINALS = 200, 4000


def simple_witness(network: Network, problem: Problem) -> str | None:
    """A reason that takes no LP to find."""
    # The reasons that hold in every variant come first: another variant would not help against them.
    split = replace(problem, graph=problem.graph._replace(single_path=False))
    reason = without_path(network, split) or overfull_node(network, problem)
    return reason or (problem.graph.single_path and without_path(network, problem)) or unbalanceable(network, problem)


def _by_link(problem: Problem, column: np.ndarray) -> np.ndarray:
    """A column of the network's links, with 0 for those that a transformation has added."""
    return np.pad(column, (0, problem.facilities.link_count - len(column)))


def _capacities(network: Network, problem: Problem) -> Floats:
    """The most that each arc can hold, in the user's units."""
    facilities, given = problem.facilities, _by_link(problem, network.capacity)
    is_given = problem.is_link[: facilities.link_count] & ~facilities.is_modular
    return np.where(~is_given, facilities.largest * problem.flow_unit, given)[facilities.link]


def connects(problem: Problem, commodity: int, arcs: Mask, directed: bool = True) -> bool:
    graph = problem.graph
    reached = csgraph.breadth_first_order(
        adjacency_matrix(problem.graph, arcs), graph.origin[commodity], directed, False
    )
    return bool(graph.destination[commodity] in reached)


def without_path(network: Network, problem: Problem) -> str | None:
    graph = problem.graph
    cost = cheapest_paths(graph, np.zeros(problem.arc_count), problem.search, new_table(graph))
    if np.isfinite(cost).all():
        return None
    commodity = int(np.argmax(cost))
    number = problem.demands[commodity]
    capacity = _capacities(network, problem)
    start, end, name = network.commodity_key(number)
    between = f"from {start} to {end}" + (f" ({name})" if name else "")
    has_room = graph.capacity > 0
    usable = has_room & np.isfinite(graph.unit_cost[min(commodity, len(graph.unit_cost) - 1)])
    if connects(problem, commodity, usable):
        widths = np.unique(capacity[usable])
        low, high = 0, len(widths)
        while high - low > 1:
            middle = (low + high) // 2
            wide_enough = connects(problem, commodity, usable & (capacity >= widths[middle]))
            low, high = (middle, high) if wide_enough else (low, middle)
        demand = network.demand[number]
        return f"the demand {between} is {demand:.10g} and must take one path, but the widest holds {widths[low]:.10g}"
    if connects(problem, commodity, has_room):
        return f"there is no path {between} over the arcs that this demand may use"
    if connects(problem, commodity, np.ones_like(usable)):
        return f"there is no path {between}: each has an arc that is closed or has a capacity of 0"
    if connects(problem, commodity, usable, directed=False):
        advice = (
            "a link that works both ways needs two_way, or an arc each way; --value arcs.two_way=yes sets it for all"
        )
        return f"there is no path {between}. Arcs are directed: {advice}"
    return f"there is no path {between}"


def overfull_node(network: Network, problem: Problem) -> str | None:
    graph, nodes = problem.graph, problem.node_count
    for commodity_end, arc_end, receives in ((graph.destination, graph.head, True), (graph.origin, graph.tail, False)):
        missing = np.bincount(commodity_end, graph.demand, nodes) - MARGIN * np.bincount(arc_end, graph.capacity, nodes)
        if missing.max() > 0:
            return _bottleneck(network, problem, (np.arange(nodes) == missing.argmax()) == receives)
    rows = np.flatnonzero(problem.has_row)
    demand, capacity = np.tile(graph.demand, 2), np.tile(graph.capacity[rows], 2)
    exchanged = np.bincount(np.append(graph.origin, graph.destination), demand, nodes)
    missing = exchanged - MARGIN * np.bincount(np.append(graph.tail[rows], graph.head[rows]), capacity, nodes)
    return _bottleneck(network, problem, np.arange(nodes) == missing.argmax()) if missing.max(initial=0) > 0 else None


def cut_witness(network: Network, problem: Problem, multiplier: Floats) -> str | None:
    """Look for a cut that is too small, among the balls around each origin under an infeasible LP's multipliers."""
    graph, arcs = problem.graph, np.arange(problem.arc_count, dtype=np.uint32)
    if len(np.union1d(graph.origin, graph.destination)) > MOST_TERMINALS:
        return None
    lengths, balls = adjacency_matrix(problem.graph, graph.capacity > 0, multiplier + 1e-12), new_balls(graph)
    for origin in np.unique(graph.origin)[:MOST_ORIGINS]:
        order = np.argsort(csgraph.dijkstra(lengths, indices=origin), kind="stable")
        size, outwards, _ = violated_ball(balls, order, graph.tail, graph.head, arcs, MARGIN * graph.capacity, 1e-9)
        if size and (reason := _bottleneck(network, problem, (balls.rank < size) != outwards)):
            return reason
    return None


def _bottleneck(network: Network, problem: Problem, inside: Mask) -> str | None:
    """Tell of the demand that must enter these nodes, if their incoming arcs cannot hold it."""
    graph = problem.graph
    needed = graph.demand[~inside[graph.origin] & inside[graph.destination]].sum() * problem.flow_unit
    arcs = np.flatnonzero(~inside[graph.tail] & inside[graph.head] & problem.may_open)
    held = _capacities(network, problem)[arcs].sum()
    shared = _by_link(problem, network.two_way)[problem.facilities.link] == TwoWay.SHARED
    # Where every link across the cut is shared, the demand of both directions draws on them.
    both_ways = len(arcs) > 0 and shared[(inside[graph.tail] != inside[graph.head]) & problem.may_open].all()
    needed += both_ways * graph.demand[inside[graph.origin] & ~inside[graph.destination]].sum() * problem.flow_unit
    if needed <= held * MARGIN:
        return None
    receives = inside.sum() <= len(inside) / 2
    side = problem.nodes[inside == receives]
    names = listing(node_label(network, node) for node in side)
    who, whose = (names, "its") if len(side) == 1 else (f"the nodes {names} together", "their")
    verb, direction = ("receive", "incoming") if receives else ("send", "outgoing")
    verb, direction = ("send and receive", "shared") if both_ways else (verb, direction)
    links = problem.facilities.link[arcs]
    most = " at most" * bool(problem.facilities.is_modular[links].any())
    cause = f"{who} must {verb} {needed:.10g}, but {whose} {direction} arcs hold{most} {held:.10g}"
    bottleneck = listing(facility_label(network, problem, link) for link in links)
    return f"{cause}: {needed - held:.10g} is missing. The bottleneck is {bottleneck}"


def unbalanceable(network: Network, problem: Problem) -> str | None:
    if not problem.variant.balanced or problem.facilities.module_count or network.supplies:
        return None
    graph = problem.graph
    arcs = problem.may_open & problem.is_link
    part = csgraph.connected_components(adjacency_matrix(problem.graph, arcs), connection="strong")[1]
    starts = np.concatenate([graph.origin, graph.tail[problem.must_open]])
    ends = np.concatenate([graph.destination, graph.head[problem.must_open]])
    for stranded in np.flatnonzero(part[starts] != part[ends])[:1]:
        start, end = (network.node_name(problem.nodes[node[stranded]]) for node in (starts, ends))
        return f"node {end} cannot be balanced: vehicles must go there from {start}, and no path leads back"

    arcs &= graph.tail != graph.head
    sides = [
        (graph.destination, graph.first_in, graph.in_arcs, graph.tail, "enter", "leave"),
        (graph.origin, graph.first_out, graph.out_arcs, graph.head, "leave", "enter"),
    ]
    for commodity_end, first, grouped, other_end, verb, other_verb in sides:
        volume = np.bincount(commodity_end, graph.demand, problem.node_count)
        available = np.bincount(other_end[arcs], minlength=problem.node_count)
        for node in np.flatnonzero(np.diff(first) > available):
            own = grouped[first[node] : first[node + 1]]
            own = own[arcs[own]]
            held = np.cumsum(np.append(0.0, np.sort(graph.capacity[own])[::-1]))
            needed = max(int(np.searchsorted(held * MARGIN, volume[node])), problem.must_open[own].sum())
            if needed > available[node]:
                cause = f"at least {needed} open arcs must {verb} it, and only {available[node]} can {other_verb}"
                return f"node {network.node_name(problem.nodes[node])} cannot be balanced: {cause}"
    return None
