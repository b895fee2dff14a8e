"""Traces each demand back through the history: every node gets each product in the shares in which it did."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np

from netdesign.network.design import Route, Unserved
from netdesign.network.errors import InputError, listing
from netdesign.network.network import ArcStatus, Network

SUPPLY, NEGLIGIBLE = -1, 1e-12
"""The node from which all supplies come, and a share that counts as none."""


class Way(NamedTuple):
    """This share of a unit passes these nodes, from SUPPLY on."""

    nodes: tuple[int, ...]
    share: float


def lanes_of(network: Network) -> list[int]:
    """The link of each entry of the history."""
    links = defaultdict[tuple[int, int], list[int]](list)
    for arc, (tail, head, two_way) in enumerate(map(network.ends, range(network.arc_count))):
        for ends in {(tail, head), (head, tail)} if two_way else [(tail, head)]:
            links[ends].append(arc)
    found = [[arc for arc in links[own[:2]] if own.link in ("", network.arc_key(arc)[2])] for own in network.history]
    for count, cause in ((0, "are not in arcs"), (2, "are in arcs several times; name one in the column arc")):
        wrong = (own for own, arcs in zip(network.history, found, strict=True) if min(len(arcs), 2) == count)
        if names := list(
            dict.fromkeys(f"{network.node_name(own.start)} -> {network.node_name(own.end)}" for own in wrong)
        ):
            raise InputError(f"the history has lanes that {cause}: {listing(names, 10)}")
    return [arcs[0] for arcs in found]


def _with_loops(ways: list[Way], loops: list[Way]) -> list[Way]:
    """Has some way go round each loop, as many times as it takes to carry the loop's flow."""
    while loops:
        loop, at = next((own, at) for own in loops for at, way in enumerate(ways) if {*own.nodes} & {*way.nodes})
        nodes, share = ways.pop(at)
        loops.remove(loop)
        meets, rounds = next(at for at, node in enumerate(nodes) if node in loop.nodes), math.ceil(loop.share / share)
        turn = loop.nodes.index(nodes[meets])
        longer = (*nodes[:meets], *(loop.nodes[turn:] + loop.nodes[:turn]) * rounds, *nodes[meets:])
        ways += [Way(longer, loop.share / rounds), Way(nodes, share - loop.share / rounds)]
        ways = sorted((own for own in ways if own.share > NEGLIGIBLE), key=lambda own: -own.share)
    return ways


class Tracer:
    """`inflow[node][source]` is what one product brought from there, by link."""

    def __init__(self, inflow: dict[int, dict[int, dict[int, float]]], own_supply: dict[int, float]) -> None:
        self._inflow, self.graph, self._known = inflow, nx.DiGraph(), dict[int, list[Way]]()
        self.graph.add_node(SUPPLY)
        self.graph.add_weighted_edges_from((SUPPLY, node, amount) for node, amount in own_supply.items())
        for node, sources in inflow.items():
            self.graph.add_weighted_edges_from((own, node, sum(links.values())) for own, links in sources.items())
        self.unfed = set(self.graph) - nx.descendants(self.graph, SUPPLY) - {SUPPLY}
        self.graph.remove_nodes_from(self.unfed)
        self.on_loops = {
            node for part in nx.strongly_connected_components(self.graph) if len(part) > 1 for node in part
        }

    def _shares(self, node: int) -> dict[int, float]:
        amounts = {source: edge["weight"] for source, edge in self.graph.pred[node].items()}
        return {source: amount / sum(amounts.values()) for source, amount in amounts.items()}

    def _through_loops(self, end: int) -> list[Way]:
        """Where sites also supply each other, the flow of a unit is that of a linear system."""
        nodes = [end, *nx.ancestors(self.graph, end) - {end}]
        shares, position = np.zeros((len(nodes), len(nodes))), {node: at for at, node in enumerate(nodes)}
        for node in nodes:
            for source, share in self._shares(node).items():
                shares[position[source], position[node]] = share
        passing = np.linalg.solve(np.eye(len(nodes)) - shares, np.eye(len(nodes))[0])
        flow, ways, loops = nx.DiGraph(), list[Way](), list[Way]()
        flow.add_weighted_edges_from((nodes[a], nodes[b], shares[a, b] * passing[b]) for a, b in np.argwhere(shares))

        def take(steps: list[tuple[int, int]]) -> float:
            amount = float(min(flow.edges[step]["weight"] for step in steps))
            for step in steps:
                flow.edges[step]["weight"] -= amount
            flow.remove_edges_from([step for step in steps if flow.edges[step]["weight"] <= NEGLIGIBLE])
            return amount

        while not nx.is_directed_acyclic_graph(flow):
            cycle = nx.find_cycle(flow)
            loops.append(Way(tuple(step[0] for step in cycle), take(cycle)))
        while nx.has_path(flow, SUPPLY, end):
            path = nx.shortest_path(flow, SUPPLY, end)
            ways.append(Way(tuple(path), take(list(nx.utils.pairwise(path)))))
        return _with_loops(sorted(ways, key=lambda own: -own.share), [own for own in loops if own.share > 1e-9])

    def ways(self, node: int) -> list[Way]:
        if node == SUPPLY or node not in self.graph:
            return [Way((SUPPLY,), 1.0)] if node == SUPPLY else []
        if node not in self._known and node in self.on_loops:
            self._known[node] = self._through_loops(node)
        elif node not in self._known:
            before = ((way, share) for source, share in self._shares(node).items() for way in self.ways(source))
            self._known[node] = [Way((*way.nodes, node), way.share * share) for way, share in before]
        return self._known[node]

    def on_links(self, way: Way) -> list[tuple[tuple[int, ...], float]]:
        """Parallel links share a step as they did."""
        found: list[tuple[tuple[int, ...], float]] = [((), way.share)]
        for source, node in nx.utils.pairwise(way.nodes[1:]):
            links = self._inflow[node][source]
            found = [
                ((*arcs, arc), share * own / sum(links.values())) for arcs, share in found for arc, own in links.items()
            ]
        return found


def _chosen(rows: list[int], label: Iterable[str], wanted: str, network: Network) -> list[int]:
    """For each node, its rows with the wanted label; if it has none, those without a label, or for no label all."""
    labelled = dict(zip(rows, label, strict=True))
    has_own = {network.history[row].end for row in rows if labelled[row] == wanted}
    return [
        row for row in rows if not wanted or labelled[row] == (wanted if network.history[row].end in has_own else "")
    ]


def _tracer(network: Network, lanes: list[int], period: str, product: str, origin: int) -> Tracer:
    """A site that has a supply and also receives gives itself what it sent and wanted beyond what it received."""
    history, everything = (
        network.history,
        [row for row, own in enumerate(network.history) if own.quantity and own.start != own.end],
    )
    rows = _chosen(everything, (history[row].product for row in everything), product, network)
    served = {history[row].end for row in rows if history[row].period == period}
    rows = [row for row in rows if not period or history[row].period == period or history[row].end not in served]
    inflow: dict[int, dict[int, dict[int, float]]] = defaultdict(lambda: defaultdict(lambda: defaultdict(float)))
    surplus = defaultdict[int, float](float)
    for row in (row for row in rows if history[row].end != origin):
        start, end, quantity = history[row][:3]
        inflow[end][start][lanes[row]] += quantity
        surplus[start], surplus[end] = surplus[start] + quantity, surplus[end] - quantity
    sites = [origin] if origin >= 0 else [own.node for own in network.supplies if own.product == product]
    tracer = Tracer(
        inflow,
        {node: surplus[node] if node in inflow else 1.0 for node in sites if node not in inflow or surplus[node] > 0},
    )
    is_named = any(history[row].product == product for row in rows)
    if origin < 0 and is_named and (dry := sorted(node for node in tracer.unfed if node not in inflow)):
        what, where = product or "goods", listing(map(network.node_name, dry))
        raise InputError(
            f"in the history, {what} left {where}, which received none and has no supply of it; add either"
        )
    if origin >= 0 and tracer.on_loops:
        cause = "the history's lanes form a circle, so it does not tell which way a demand with an origin took"
        raise InputError(f"{cause}; to price today's links, give them the status open and the others closed, and solve")
    return tracer


def traced(network: Network, lanes: list[int], period: str) -> Iterator[Route | Unserved]:
    """The routes of one period's network. What the history never brought to its destination is unserved."""
    tracers, supplies = dict[tuple[str, int], Tracer](), dict[tuple[int, str], int]()
    for at, own in sorted(enumerate(network.supplies), key=lambda item: item[1].status != ArcStatus.CLOSED):
        supplies[own.node, own.product] = at
    for k in np.flatnonzero((network.demand > 0) & network.travels).tolist():
        product, demand = network.product_of(k), network.demand.item(k)
        if (key := (product, network.origin.item(k))) not in tracers:
            tracers[key] = _tracer(network, lanes, period, *key)
        ways = tracers[key].ways(network.destination.item(k))
        for way in ways:
            supply = supplies[way.nodes[1], product] if network.is_supplied[k] else SUPPLY
            yield from (Route(k, arcs, demand * share, supply=supply) for arcs, share in tracers[key].on_links(way))
        if not ways:
            yield Unserved(k, demand)
