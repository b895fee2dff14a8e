"""Restates a problem as a classic one on the same arcs and commodities, where that has the same optimum."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.core.features import HUBS, LIMITS, MEASURES, PERIODS, SINGLE_PATHS, SUPPLIES, TIES, TWO_WAY
from netdesign.core.problem import Problem
from netdesign.network.design import Design
from netdesign.network.network import Network
from netdesign.transform.preparation import feature_of

_AS_ARCS = {HUBS, SUPPLIES, LIMITS}


class Orientation(NamedTuple):
    """Each direction of a link is bought on its own. `link` has each arc's link."""

    link: list[int]

    def back(self, design: Design) -> Design:
        return replace(design, open_arcs=tuple(sorted({self.link[arc] for arc in design.open_arcs})))

    def forward(self, design: Design) -> Design:
        return replace(design, open_arcs=tuple(sorted({arc for route in design.routes for arc in route.arcs})))


def _flows_one_way(problem: Problem) -> bool:
    """If all demand shares an end and its costs, opposite flows on a link cancel, and some optimum has none."""
    graph = problem.graph
    has_one_end = min(len(np.unique(graph.origin)), len(np.unique(graph.destination))) == 1 == len(graph.unit_cost)
    never_full = (graph.capacity == 0) | (graph.capacity >= problem.most_load)
    return bool(has_one_end and (never_full | (problem.has_row & (not graph.single_path))).all())


def _oriented(problem: Problem) -> Problem:
    link, arcs = problem.facilities.link, np.arange(problem.arc_count)
    fixed_cost = problem.link_cost[link] * ~(problem.must_open & (link != arcs))
    return problem.transformed(
        Orientation(link.tolist()),
        features=problem.features - {TWO_WAY},
        graph=problem.graph._replace(fixed_cost=fixed_cost, row=arcs),
        facilities=Facilities(arcs, arcs, problem.graph.capacity, np.zeros_like(arcs)),
    )


def _within_supplies(problem: Problem) -> Problem:
    """An arc with a fixed cost needs no more capacity than can come to its tail, which strengthens the bounds."""
    graph, nodes = problem.graph, problem.node_count
    comes = np.bincount(graph.head, graph.capacity, nodes) + np.bincount(graph.origin, graph.demand, nodes)
    capacity = np.where(graph.fixed_cost > 0, np.minimum(graph.capacity, comes[graph.tail]), graph.capacity)
    return replace(
        problem, graph=graph._replace(capacity=capacity), facilities=replace(problem.facilities, base=capacity)
    )


def presolved(problem: Problem) -> Problem:
    """Passages and supplies are plain arcs, a limit that no path reaches is none, and a tree has a direction."""
    features = problem.features - {SINGLE_PATHS}
    if problem.rules is not None and features <= _AS_ARCS and not problem.is_limited.any():
        nodes = np.arange(problem.node_count)
        return _within_supplies(replace(problem, features=problem.features - _AS_ARCS, rules=None, site=nodes))
    is_tree = features == {TWO_WAY} and problem.rules is None and _flows_one_way(problem)
    return _oriented(problem) if is_tree else problem


def may_become_classic(network: Network) -> bool:
    """A quick guess whether `presolved` will change it, so that the kernels of the classic problem can be loaded."""
    has_one_end = min(len(np.unique(end[network.demand > 0])) for end in (network.origin, network.destination)) <= 1
    is_plain = not network.modules and set(map(feature_of, network.rules)) <= _AS_ARCS | {MEASURES, PERIODS, TIES}
    return is_plain and (has_one_end or not network.two_way.any())
