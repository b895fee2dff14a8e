"""The rules that only add data: to the commodities' terms, to the table of states, or to the side rows."""

from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.core.distances import distances
from netdesign.core.problem import Problem
from netdesign.core.side_rows import zero_sums
from netdesign.core.subproblems import rules_of
from netdesign.kernels.rules import GROUP, HOPS, SOURCED, TIME, UNSPLIT, Rules
from netdesign.kernels.tolerances import REACH
from netdesign.network.network import Network
from netdesign.network.rules import FAILURE_COLUMNS


def with_rules(problem: Problem, **terms: Any) -> Problem:
    """The problem with these fields of its `Rules` set. Those that were never set ask for nothing."""
    count, is_link = problem.commodity_count, problem.is_link[: problem.facilities.link_count]
    limits = np.zeros((0, problem.node_count, 2)), *(np.full(count, -1), np.full((count, 2), np.inf)) * 2
    neutral = np.full(count, np.inf), np.zeros(count, bool), problem.scenario, np.ones(count)
    ways = np.tile([0, 0, 0, -1], (count, 1)), np.full(problem.arc_count, -1)
    rules = problem.rules or Rules._make([problem.site, is_link, problem.use, *limits, *neutral, *ways, False])
    return replace(problem, rules=rules._replace(**terms))


def with_terms(problem: Problem, column: int, values: Any) -> Problem:
    terms = rules_of(with_rules(problem)).terms.copy()
    terms[:, column] = values
    return with_rules(problem, terms=terms)


def penalties(network: Network, problem: Problem) -> Problem:
    return with_rules(problem, penalty=network.penalty[problem.demands])


def unsplit_demands(network: Network, problem: Problem) -> Problem:
    return with_terms(problem, UNSPLIT, network.split[problem.demands] == 0)


def chosen_ways(network: Network, problem: Problem) -> Problem:
    """A load plan binds all destinations, and single sourcing its own."""
    is_planned = np.pad(network.one_next_stop, (0, problem.nodes.max(initial=0) + 1)) > 0
    leaves, stop = problem.is_link & is_planned[problem.nodes[problem.graph.tail]], np.full(problem.arc_count, -1)
    stop[leaves] = np.unique(problem.graph.tail[leaves], return_inverse=True)[1]
    is_sourced = network.single_source[network.destination[problem.demands]] > 0
    is_bound, group = is_sourced | leaves.any(), np.full(problem.commodity_count, -1)
    group[is_bound] = np.unique(problem.graph.destination[is_bound], return_inverse=True)[1]
    return with_rules(with_terms(with_terms(problem, SOURCED, is_sourced), GROUP, group), stop=stop)


def route_limits(network: Network, problem: Problem) -> Problem:
    """The limits of the normal routes, and then those of the backups and of the routes after a failure."""
    graph, nodes, use = problem.graph, problem.node_count, problem.use
    limits = [(network.max_hops, network.max_time), tuple(map(network.after_failure, FAILURE_COLUMNS))]
    most = np.array([np.column_stack([hops, time * REACH])[problem.demands] for hops, time in limits])
    # A limit that no path without loops can reach is none.
    most[most >= [problem.site.max(initial=0), np.sort(use[:, TIME])[1 - nodes :].sum()]] = np.inf
    is_limited, target = np.isfinite(most).any(axis=2), np.full(most.shape[:2], -1)
    ends, target[is_limited] = np.unique(np.tile(graph.destination, (2, 1))[is_limited], return_inverse=True)
    left = np.zeros((len(ends), nodes, 2))
    for resource in (HOPS, TIME) if len(ends) else ():
        left[:, :, resource] = distances(graph, use[:, resource], ends, towards=True)
    return with_rules(
        problem, left=left, target=target[0], most=most[0], standby_target=target[1], standby_most=most[1]
    )


def balance(network: Network, problem: Problem) -> Problem:
    """As many vehicles of each fleet leave each site as arrive. A one-way link is one, or has one for each module."""
    if not problem.variant.balanced:
        return problem
    facilities, graph, nodes = problem.facilities, problem.graph, problem.node_count
    one_way = np.flatnonzero(problem.is_vehicle & ~facilities.is_modular)
    modules = np.flatnonzero(problem.is_vehicle[facilities.owner])
    link, column = np.append(one_way, facilities.owner[modules]), np.append(one_way, problem.arc_count + modules)
    kinds = zip(facilities.owner[modules].tolist(), facilities.position[modules].tolist(), strict=True)
    names = np.array([""] * len(one_way) + [network.kinds[arc][position].fleet for arc, position in kinds], str)
    fleet = np.unique(names, return_inverse=True)[1]
    leaving, entering = ((fleet * nodes + problem.site[end[link]], column) for end in (graph.tail, graph.head))
    return problem.with_side_rows(zero_sums(leaving, entering, ((fleet.max(initial=0) + 1) * nodes, problem.width)))
