"""Proofs that a supply chain has no design, by counting alone."""

import numpy as np

from netdesign.core.problem import PASSAGE, SUPPLY, Problem
from netdesign.infeasibility.names import facility_label
from netdesign.infeasibility.witness import MARGIN
from netdesign.kernels.rules import SOURCED
from netdesign.network.network import Network
from netdesign.transform.supplies import sources_of


def lacking_supply(network: Network, part: Problem) -> str | None:
    """`part` is what one scenario must serve."""
    graph, is_supply = part.graph, part.kind == SUPPLY
    wanted = np.bincount(graph.origin, graph.demand * (1 + part.is_protected), part.node_count) * part.flow_unit
    offered = np.bincount(graph.tail[is_supply], graph.capacity[is_supply], part.node_count) * part.flow_unit
    is_source = part.nodes >= network.node_count
    feeders = np.flatnonzero(is_source[graph.head])
    for amounts in (wanted, offered):  # a product's own figures include those of its sites
        np.add.at(amounts, graph.tail[feeders], amounts[graph.head[feeders]])
    lacking = np.flatnonzero(is_source & (wanted > MARGIN * offered))
    for node in [*np.intersect1d(lacking, graph.head[feeders]), *lacking][:1]:
        site, product = sources_of(network)[part.nodes[node] - network.node_count]
        at = f" at {network.node_name(site)}" if site >= 0 else ""
        backups = ", with the backups," * bool(part.is_protected[graph.origin == node].any())
        what, lack = f"the product {product}" if product else "the demand", wanted[node] - offered[node]
        sums = f"the demand{backups} is {wanted[node]:.10g}, and the supplies give at most {offered[node]:.10g}"
        return f"{what}{at} lacks {lack:.10g} units of supply: {sums}"
    return None


def too_large_for_one_source(network: Network, part: Problem) -> str | None:
    """A node with a single source whose demand fits no link into it, together with the hub at that link's start."""
    graph, nodes = part.graph, part.node_count
    if part.rules is None or not (is_sourced := part.rules.terms[:, SOURCED] > 0).any():
        return None
    wanted = np.bincount(graph.destination, graph.demand * is_sourced, nodes)
    # What can leave each node is what starts there, and what its hub or its supplies and links let in.
    leaving = np.bincount(graph.head, graph.capacity, nodes) + np.bincount(graph.origin, graph.demand, nodes)
    held = np.minimum(graph.capacity, np.where(part.kind == SUPPLY, np.inf, leaving[graph.tail]))
    most = np.bincount(graph.head, held * ~part.is_link, nodes)
    np.maximum.at(most, graph.head[part.is_link], held[part.is_link])
    for node in np.flatnonzero((wanted > MARGIN * most) & (most > 0))[:1]:
        arc = int(np.argmax(held * (graph.head == node)))
        gates = np.flatnonzero(
            (part.kind == PASSAGE) & (graph.head == graph.tail[arc]) & (held[arc] < graph.capacity[arc])
        )
        largest = facility_label(network, part, gates[0] if len(gates) else part.facilities.link[arc])
        needed, held = wanted[node] * part.flow_unit, most[node] * part.flow_unit
        cause = f"no single source can hold that: the largest, {largest}, holds {held:.10g}"
        return f"{network.node_name(part.nodes[node])} is single_source and must receive {needed:.10g}, but {cause}"
    return None
