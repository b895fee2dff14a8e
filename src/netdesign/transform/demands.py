"""A commodity for each scenario of a demand, and one for all split demands between the same two nodes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.features import PLANNING_RULES, SINGLE_PATHS
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Ints, with_commodities, with_ends
from netdesign.network.design import Design, Route, Unserved
from netdesign.network.network import Network
from netdesign.network.variant import Variant
from netdesign.transform.rules import with_rules


class Commodities(NamedTuple):
    """Commodity `k` is the network's demand `demand[k]` in the scenario with the name `scenario[k]`."""

    demand: list[int]
    scenario: list[str]

    def back(self, design: Design) -> Design:
        routes = (
            Route(self.demand[k], arcs, flow, state, self.scenario[k], times=times)
            for k, arcs, flow, state, *_, times in design.routes
        )
        unserved = (Unserved(self.demand[k], amount, self.scenario[k]) for k, amount, _ in design.unserved)
        return replace(design, routes=tuple(routes), unserved=tuple(unserved))

    def forward(self, design: Design) -> Design:
        """A route without a scenario serves each scenario of its demand."""
        commodities = defaultdict(list)
        for commodity, demand in enumerate(self.demand):
            commodities[demand].append(commodity)
        routes = (
            Route(commodity, route.arcs, route.flow, route.state, times=route.times)
            for route in design.routes
            for commodity in commodities[route.commodity]
            if not self.scenario[commodity] or route.scenario in ("", self.scenario[commodity])
        )
        return replace(design, routes=tuple(routes), unserved=())


def scenarios(network: Network, problem: Problem) -> Problem:
    """Demands that need not travel get no commodity, and nodes that nothing touches are dropped."""
    names, weights = zip(*network.routed_scenarios, strict=True)
    travels = (network.demand > 0) & network.travels
    scenario, demands = np.nonzero([travels & network.commodities_in(name) for name in names])
    graph = with_commodities(problem.graph, demands)
    ends = graph.tail, graph.head, graph.origin, graph.destination
    kept = np.unique(np.concatenate(ends))
    tail, head, origin, destination, site = (np.searchsorted(kept, nodes) for nodes in (*ends, problem.site[kept]))
    problem = problem.transformed(
        Commodities(demands.tolist(), [names[number] for number in scenario]),
        graph=with_ends(graph, len(kept), tail, head)._replace(origin=origin, destination=destination),
        nodes=problem.nodes[kept],
        site=site,
        demands=demands.copy(),
        states=problem.states._replace(scenarios=names),
    )
    has_rules = bool(problem.features & PLANNING_RULES)
    return with_rules(problem, scenario=scenario.copy(), weight=np.array(weights)[scenario]) if has_rules else problem


class Members(NamedTuple):
    """The old commodity `k` is the share `part[k]` of `commodity[k]`. It runs the other way if it is `flipped`."""

    commodity: list[int]
    part: list[float]
    flipped: list[bool]
    other: list[int]

    def _turned(self, member: int, arcs: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(self.other[arc] for arc in reversed(arcs)) if self.flipped[member] else arcs

    def _shares(self, design: Design) -> Iterator[Route]:
        routes = defaultdict(list)
        for route in design.routes:
            routes[route.commodity].append(route)
        for member, commodity in enumerate(self.commodity):
            for _, arcs, flow, *_ in routes[commodity]:
                yield Route(member, self._turned(member, arcs), flow * self.part[member])

    def back(self, design: Design) -> Design:
        return replace(design, routes=tuple(self._shares(design)))

    def forward(self, design: Design) -> Design:
        normal = (route for route in design.routes if not route.state)
        routes = (Route(self.commodity[k], self._turned(k, arcs), flow) for k, arcs, flow, *_ in normal)
        return replace(design, routes=tuple(routes))


def _flipped(problem: Problem) -> Ints:
    """Where no link has a direction, a demand starts at its busier end, since few origins make the models small."""
    graph, other = problem.graph, problem.facilities.other
    is_undirected = ((graph.row == graph.row[other]) & (other != np.arange(len(other))))[graph.capacity > 0].all()
    demands = np.bincount(np.append(graph.origin, graph.destination), minlength=problem.node_count)
    rank = np.argsort(np.argsort(-demands, kind="stable"))
    return np.asarray((rank[graph.origin] > rank[graph.destination]) & is_undirected)


def merged(problem: Problem) -> Problem:
    """Split flow between the same nodes is one commodity, unless costs or rules tell the demands apart."""
    graph, nodes = problem.graph, problem.node_count
    if len(graph.unit_cost) > 1 or not problem.commodity_count or problem.rules is not None:
        return problem
    flipped = _flipped(problem)
    origin, destination = np.where(flipped, [graph.destination, graph.origin], [graph.origin, graph.destination])
    pairs, first, commodity = np.unique(origin * nodes + destination, return_index=True, return_inverse=True)
    demand = np.bincount(commodity, graph.demand).astype(float)
    members = commodity, graph.demand / demand[commodity], flipped, problem.facilities.other
    graph = graph._replace(origin=pairs // nodes, destination=pairs % nodes, demand=demand)
    way_back = Members(*(column.tolist() for column in members))
    return problem.transformed(way_back, graph=graph, demands=problem.demands[first])


def with_split_flow(problem: Problem) -> Problem:
    """The relaxation of single paths. The classic one keeps its commodities, and their bars from small arcs."""
    if not problem.variant.single_path:
        return problem
    problem = replace(problem, variant=Variant.SPLITTABLE, features=problem.features - {SINGLE_PATHS})
    return problem if problem.is_classic else merged(replace(problem, graph=problem.graph._replace(single_path=False)))
