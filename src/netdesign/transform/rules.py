"""The rules that only add data: to the commodities' terms, to the table of states, or to the side rows."""

from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.core.distances import distances
from netdesign.core.problem import Problem
from netdesign.core.side_rows import zero_sums
from netdesign.kernels.rules import HOPS, TIME, Rules
from netdesign.kernels.tolerances import REACH
from netdesign.problem.design import FAILURE
from netdesign.problem.network import Network


def with_rules(problem: Problem, **terms: Any) -> Problem:
    """The problem with these fields of its `Rules` set. Those that were never set ask for nothing."""
    count, is_link = problem.commodity_count, problem.is_link[: problem.facilities.link_count]
    limits = np.zeros((0, problem.node_count, 2)), np.full(count, -1), np.full((count, 2), np.inf)
    neutral = np.full(count, np.inf), np.zeros(count, bool), problem.scenario, np.ones(count)
    rules = problem.rules or Rules._make([problem.site, is_link, problem.use, *limits, *neutral, False])
    return replace(problem, rules=rules._replace(**terms))


def penalties(network: Network, problem: Problem) -> Problem:
    return with_rules(problem, penalty=network.penalty[problem.demands])


def backups(network: Network, problem: Problem) -> Problem:
    return with_rules(problem, protected=network.protection[problem.demands] > 0)


def link_failures(network: Network, problem: Problem) -> Problem:
    """Failure `e` takes down the link `e` alone."""
    links = np.arange(network.arc_count)
    states = problem.states._replace(failures=tuple(f"{FAILURE}{link}" for link in links), failure=links, link=links)
    return with_rules(replace(problem, states=states), survive=True)


def route_limits(network: Network, problem: Problem) -> Problem:
    graph, nodes, use = problem.graph, problem.node_count, problem.use
    most = np.column_stack([network.max_hops, network.max_time * REACH])[problem.demands]
    # A limit that no path without loops can reach is none.
    most[most >= [problem.site.max(initial=0), np.sort(use[:, TIME])[1 - nodes :].sum()]] = np.inf
    is_limited, target = np.isfinite(most).any(axis=1), np.full(len(most), -1)
    ends, target[is_limited] = np.unique(graph.destination[is_limited], return_inverse=True)
    left = np.zeros((len(ends), nodes, 2))
    for resource in (HOPS, TIME) if len(ends) else ():
        left[:, :, resource] = distances(graph, use[:, resource], ends, towards=True)
    return with_rules(problem, left=left, target=target, most=most)


def balance(network: Network, problem: Problem) -> Problem:
    """As many vehicles leave each site as arrive. A one-way link is one vehicle, or has one for each of its modules."""
    if not problem.variant.balanced:
        return problem
    facilities, graph = problem.facilities, problem.graph
    one_way = np.flatnonzero(~facilities.two_way & ~facilities.is_modular)
    modules = np.flatnonzero(~facilities.two_way[facilities.owner])
    link, column = np.append(one_way, facilities.owner[modules]), np.append(one_way, problem.arc_count + modules)
    leaving, entering = ((problem.site[end[link]], column) for end in (graph.tail, graph.head))
    return problem.with_side_rows(zero_sums(leaving, entering, (problem.node_count, problem.width)))
