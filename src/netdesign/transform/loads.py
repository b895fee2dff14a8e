"""The terms that depend on an arc's whole load: minimums, and tariffs."""

from dataclasses import replace

import numpy as np

from netdesign.core.features import FLOORS, TARIFFS
from netdesign.core.problem import Problem
from netdesign.core.tariffs import Tariffs
from netdesign.network.network import Network
from netdesign.transform.periods import arc_periods, period_weights
from netdesign.transform.rules import with_rules
from netdesign.transform.subjects import by_arc


def floors(network: Network, problem: Problem) -> Problem:
    floor = by_arc(problem, network.min_flow, network.min_throughput, [own.min for own in network.supplies])
    return with_rules(replace(problem, floor=floor, features=problem.features | {FLOORS}))


def tariffs(network: Network, problem: Problem) -> Problem:
    """Each direction has the link's rates. The lowest becomes part of the arc's cost of a unit."""
    link, least, unit_cost = map(np.array, zip(*network.rates, strict=True))
    is_two_way = problem.facilities.two_way[link]
    rate, arc = (
        np.append(np.arange(len(link)), np.flatnonzero(is_two_way)),
        np.append(link, problem.facilities.other[link[is_two_way]]),
    )
    least, unit_cost = least[rate], unit_cost[rate] * period_weights(network)[arc_periods(network, problem)[arc]]
    order = np.lexsort((least, unit_cost, arc))
    arc, least, unit_cost = arc[order], least[order], unit_cost[order]
    paid, first = np.zeros(problem.arc_count), np.unique(arc, return_index=True)[1]
    paid[arc[first]] = unit_cost[first]
    problem = replace(problem, graph=problem.graph._replace(unit_cost=problem.graph.unit_cost + paid))
    matters = np.isin(arc, arc[first][(least * unit_cost)[first] > 0])
    if not matters.any():
        return replace(problem, features=problem.features - {TARIFFS})
    weight = np.array([own.weight for own in network.routed_scenarios])
    listed = Tariffs(arc[matters], least[matters], unit_cost[matters], paid[arc[matters]], weight)
    return with_rules(replace(problem, tariffs=listed))
