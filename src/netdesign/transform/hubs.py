"""A hub becomes two nodes, its entry and its exit, and a link from one to the other: its passage.

What a hub supplies to its own demand must pass through it too. Such a hub gets a third node, at which its passage
starts and its supplies arrive, and two free connectors: from its entry to that node, and from its exit to its entry.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.problem import PASSAGE, SUPPLY, Problem
from netdesign.kernels.graph import Ints, with_ends
from netdesign.network.design import Design, HubPurchase, Purchase
from netdesign.network.network import ArcStatus, Network
from netdesign.network.rules import DISJOINT_NODES, survived
from netdesign.transform.links import InnerArcs, compact, with_inner_arcs


class Passages(NamedTuple):
    """`start` has the network's node that each arc leaves, and `passage` the passage of each hub."""

    inner: InnerArcs
    start: Sequence[int]
    passage: dict[int, int]

    def back(self, design: Design) -> Design:
        """The open hubs include the nodes that flow passes through for free."""
        passages = set(self.passage.values())
        hubs = {self.start[arc] for route in design.routes for arc in route.arcs[1:]}
        hubs.update(self.start[link] for link in design.open_arcs if link in passages)
        sizes = tuple(HubPurchase(self.start[own.arc], *own[1:]) for own in design.modules if own.arc in passages)
        modules = tuple(own for own in design.modules if own.arc not in passages)
        return replace(self.inner.back(design), open_hubs=tuple(sorted(hubs)), modules=modules, hub_modules=sizes)

    def forward(self, design: Design) -> Design:
        links = (*design.open_arcs, *(self.passage[hub] for hub in design.open_hubs if hub in self.passage))
        sizes = (Purchase(self.passage[own.node], *own[1:]) for own in design.hub_modules if own.node in self.passage)
        modules = (*design.modules, *sizes)
        return replace(self.inner.forward(design), open_arcs=links, open_hubs=(), modules=modules, hub_modules=())


def hubs_of(network: Network) -> Ints:
    """Where nodes can fail, each that flow can pass through is a hub."""
    can_fail = "hubs" in survived(network.survive) or (network.protection == DISJOINT_NODES).any()
    return np.union1d(network.hubs, np.flatnonzero(network.passable & can_fail))


def hubs_without_a_size(network: Network) -> list[int]:
    """The hubs that cannot open, since they need a size and none is on offer."""
    return [node for node in network.hubs_needing_a_size if not any(own.max_count for own in network.hub_kinds[node])]


def hubs(network: Network, problem: Problem) -> Problem:
    """The passages follow the other links, and the exits all other nodes. A hub's own demand leaves from its exit."""
    hubs, nodes = hubs_of(network), problem.node_count
    offered, places = {supply[:2] for supply in network.supplies}, network.place(network.destination).tolist()
    wanted = ((places[k], network.product_of(k)) for k in np.flatnonzero(network.is_supplied).tolist())
    selves = hubs[np.isin(network.place(hubs), [key[0] for key in wanted if key in offered])]
    subjects = np.concatenate([hubs, selves, selves])
    problem, inner, way_back = with_inner_arcs(problem, len(subjects))
    new, way_in, way_out = inner[: len(hubs)], np.arange(nodes), np.arange(nodes)
    way_out[hubs], way_in[selves] = nodes + np.arange(len(hubs)), nodes + len(hubs) + np.arange(len(selves))
    graph, status = problem.graph, network.hub_status[hubs]
    start, tail = graph.tail, way_out[graph.tail]
    head = np.where(problem.kind == SUPPLY, way_in[graph.head], graph.head)
    start[inner], tail[inner] = subjects, np.concatenate([way_in[hubs], selves, way_out[selves]])
    head[inner] = np.concatenate([way_out[hubs], way_in[selves], selves])
    graph.fixed_cost[new], graph.unit_cost[:, new] = network.hub_cost[hubs], network.handling_cost[hubs]
    problem.must_open[new], problem.may_open[new] = status == ArcStatus.OPEN, status != ArcStatus.CLOSED
    problem.may_open[new[np.isin(hubs, hubs_without_a_size(network))]] = False
    problem.kind[new], problem.subject[inner], problem.use[new, 1] = PASSAGE, subjects, network.handling_time[hubs]
    problem.facilities.base[new] = np.where(problem.may_open[new], network.hub_capacity[hubs], 0.0)
    problem.facilities.choice[new] = network.hub_module_choice[hubs]
    return problem.transformed(
        Passages(way_back, compact(start), dict(zip(hubs.tolist(), new.tolist(), strict=True))),
        graph=with_ends(graph, nodes + len(hubs) + len(selves), tail, head)._replace(origin=way_out[graph.origin]),
        nodes=np.concatenate([problem.nodes, hubs, selves]),
        site=np.concatenate([problem.site, hubs, selves]),
    )
