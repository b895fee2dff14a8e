"""The structure of a location problem: a small trunk, and customers that hang on it by links that need no decision.

A customer can use only its own few links, and within the trunk all flow from one origin can be summed. So the models
of this view have a column for each site and customer, where the arc model has one for each arc and commodity.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph

from netdesign.core import features
from netdesign.core.distances import adjacency_matrix
from netdesign.core.problem import PASSAGE, SUPPLY, Problem
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.tolerances import ROUNDING

FEATURES = features.REAL_LINKS | features.COUPLING_RULES | features.LATE_TERMS | {features.HUBS, features.SUPPLIES}
FEATURES -= {features.BALANCE}
MOST_PAIRS, MOST_TRUNK_COLUMNS, LEAST_LEAVES = 3e7, 2e6, 0.75
"""The most pairs of a site and a customer, and of a stream and an arc; and the least share of demands at leaves."""
NO_WAY, NO_ARC = -1, -2


@dataclass(frozen=True, eq=False)
class LastMile:
    """Commodity `k` belongs to `customer[k]` and to `stream[k]`: the flow from one origin at one row of costs.

    `arc[s, j]` leads from the node `sites[s]` to the customer `j`. It is NO_ARC for a customer within the trunk, who is
    a site himself. `cost[s, j]` is what all of the customer's demand costs on it, and `inf` where there is NO_WAY.
    A customer that `is_whole` takes one site. `demand` has a row for each stream, and `leader` a commodity of each.
    """

    problem: Problem
    trunk: Ints
    sites: Ints
    customer: Ints
    stream: Ints
    leader: Ints
    demand: Floats
    arc: Ints
    cost: Floats
    is_whole: Mask

    @cached_property
    def weight(self) -> Floats:
        return np.asarray(self.demand.sum(axis=0))

    @cached_property
    def trunk_cost(self) -> Floats:
        """Each stream's cost of a unit on each arc of the trunk."""
        costs = self.problem.graph.unit_cost
        return np.ascontiguousarray(costs[np.minimum(self.leader, len(costs) - 1)][:, self.trunk])

    @cached_property
    def is_decided(self) -> Mask:
        """For each of the problem's links, whether it is in the trunk, and costs something or is counted."""
        problem, facilities = self.problem, self.problem.facilities
        is_in_trunk = np.isin(np.arange(facilities.link_count), facilities.link[self.trunk])
        return np.asarray((is_in_trunk & problem.is_decided) | problem.is_counted)

    @cached_property
    def links(self) -> Ints:
        """The facilities: the links that are decided, and those of the trunk that can be full."""
        problem, trunk = self.problem, self.trunk
        can_be_full = problem.facilities.link[trunk[problem.graph.capacity[trunk] < problem.most_load]]
        return np.union1d(np.flatnonzero(self.is_decided), can_be_full)

    @cached_property
    def facility(self) -> Ints:
        """Each of the problem's links as a position in `links`, or -1."""
        position = np.full(self.problem.facilities.link_count, -1)
        position[self.links] = np.arange(len(self.links))
        return position

    @cached_property
    def gate(self) -> Ints:
        """For each site, the one facility through which all its flow comes, or -1."""
        graph, trunk, link = self.problem.graph, self.trunk, self.problem.facilities.link
        entering = np.full(self.problem.node_count, -1)
        entering[graph.head[trunk]] = np.where(
            self.problem.facilities.two_way[link[trunk]], -1, self.facility[link[trunk]]
        )
        entering[np.bincount(graph.head[trunk], minlength=len(entering)) != 1] = entering[graph.origin] = -1
        return np.asarray(entering[self.sites])

    @cached_property
    def layers(self) -> list[tuple[Ints, float]]:
        """Disjoint sets of facilities, each with the demand that must cross it. Periods have their own."""
        graph = self.problem.graph
        is_entered = np.isin(graph.tail, graph.head[graph.capacity > 0]) & (graph.capacity > 0)
        part = csgraph.connected_components(adjacency_matrix(graph, is_entered), directed=False)[1]
        need, layers = np.bincount(part[graph.destination], graph.demand, len(part)), []
        for cut in self._cuts():
            own = part[graph.head[self.links[cut]]]
            layers += [(cut[own == one], float(need[one])) for one in np.unique(own).tolist() if need[one]]
        return layers

    def _cuts(self) -> list[Ints]:
        """Disjoint sets of facilities that all demand must cross: the sites' gates, the plants, and the supplies."""
        problem, graph, trunk, layers = self.problem, self.problem.graph, self.trunk, list[Ints]()
        supplies = trunk[problem.kind[trunk] == SUPPLY]
        plants = trunk[(problem.kind[trunk] == PASSAGE) & np.isin(graph.tail[trunk], graph.head[supplies])]
        for layer in map(np.unique, (self.gate, self.facility[plants], self.facility[supplies])):
            is_new = not any(np.isin(layer, other).any() for other in layers)
            if len(layer) and layer[0] >= 0 and is_new:
                is_up = np.isin(np.arange(problem.arc_count), np.setdiff1d(trunk, self.links[layer]))
                reach = csgraph.dijkstra(adjacency_matrix(graph, is_up), indices=np.unique(graph.origin), min_only=True)
                layers += [layer] * bool(np.isinf(reach[self.sites]).all())
        return layers

    @cached_property
    def hides_facilities(self) -> bool:
        """Whether summed flow passes a facility that it cannot fill, and so pays for only a share of it."""
        graph, links = self.problem.graph, self.links[self.is_decided[self.links]]
        is_passed = ~np.isin(self.facility[links], self.gate) | np.isin(graph.head[links], graph.tail[self.trunk])
        return bool((is_passed & ~self.problem.can_be_full[links]).any())

    @cached_property
    def decides_only_sites(self) -> bool:
        return not (self.is_decided & self.problem.is_link[: len(self.is_decided)]).any()


def _usable(problem: Problem) -> Mask:
    """The arcs that can carry flow towards some destination."""
    graph = problem.graph
    back = adjacency_matrix(graph, graph.capacity > 0).T
    reach = csgraph.dijkstra(back, indices=np.unique(graph.destination), min_only=True)
    return np.asarray((graph.capacity > 0) & np.isfinite(reach[graph.head]))


def _leaves(problem: Problem, usable: Mask) -> Mask:
    """The nodes that nothing leaves, and whose links hold all their demand and are free or go with a single source."""
    graph, nodes, link = problem.graph, problem.node_count, problem.facilities.link
    is_sourced = np.bincount(graph.destination, problem.has_chosen_way, nodes) > 0
    is_free = (graph.fixed_cost == 0) | problem.must_open
    is_free &= graph.capacity * ROUNDING >= np.bincount(graph.destination, graph.demand, nodes)[graph.head]
    is_plain = (
        problem.is_link & ~(problem.facilities.is_modular | problem.facilities.two_way | problem.is_counted)[link]
    )
    is_leaf = np.isin(np.arange(nodes), graph.destination)
    is_leaf[graph.tail[usable]] = is_leaf[graph.head[usable & ~(is_plain & (is_free | is_sourced[graph.head]))]] = False
    ends, twins = np.unique((graph.tail * nodes + graph.head)[usable], return_counts=True)
    is_leaf[ends[twins > 1] % nodes] = False
    return is_leaf


def _has_one_path_to_each_site(problem: Problem, trunk: Ints) -> bool:
    graph = problem.graph
    matrix = adjacency_matrix(graph, np.isin(np.arange(problem.arc_count), trunk))
    reached = np.isfinite(csgraph.dijkstra(matrix, indices=np.unique(graph.origin)))
    return all(np.bincount(graph.head[trunk], own[graph.tail[trunk]]).max(initial=0) <= 1 for own in reached)


def _view(problem: Problem) -> LastMile | None:
    graph, rules, count = problem.graph, problem.rules, problem.commodity_count
    if rules is None or not count or not problem.features <= FEATURES or problem.may_loop or (rules.stop >= 0).any():
        return None
    if problem.measures is not None and problem.measures.flowing.shape[1] > 1:  # its rows sum over the products
        return None
    usable = _usable(problem)
    is_leaf = _leaves(problem, usable)
    at_leaf, is_bound = is_leaf[graph.destination], problem.has_chosen_way
    if at_leaf.mean() < LEAST_LEAVES or (is_bound & ~at_leaf).any():
        return None
    last, trunk = (np.flatnonzero(usable & (is_leaf[graph.head] == kind)) for kind in (True, False))
    sites = np.union1d(graph.tail[last], graph.destination[~at_leaf])
    _, first, customer = np.unique(np.where(is_bound, -1 - graph.destination, np.arange(count)), True, True)
    cost_row = np.unique(graph.unit_cost[:, trunk], axis=0, return_inverse=True)[1].ravel() if len(trunk) else 0
    _, leader, stream = np.unique(graph.origin * count + cost_row, True, True)
    if len(sites) * len(first) > MOST_PAIRS or len(leader) * max(len(trunk), len(first)) > MOST_TRUNK_COLUMNS:
        return None
    if problem.never_splits.any() and not _has_one_path_to_each_site(problem, trunk):
        return None
    demand, ends = np.zeros((len(leader), len(first))), np.unique(graph.destination)
    np.add.at(demand, (stream, customer), graph.demand)
    arc, inner = np.full((len(sites), len(ends)), NO_WAY), ends[~is_leaf[ends]]
    arc[np.searchsorted(sites, graph.tail[last]), np.searchsorted(ends, graph.head[last])] = last
    arc[np.searchsorted(sites, inner), np.searchsorted(ends, inner)] = NO_ARC
    arc = np.ascontiguousarray(arc[:, np.searchsorted(ends, graph.destination[first])])
    cost = (graph.fixed_cost * ~problem.must_open)[arc]
    if len(graph.unit_cost) == 1:
        cost += graph.unit_cost[0, arc] * demand.sum(axis=0)
    else:
        np.add.at(cost.T, customer, problem.flow_cost(np.arange(count)[:, None], arc.T[customer]))
    cost[(arc == NO_WAY) | (graph.capacity[arc] * ROUNDING < demand.sum(axis=0))] = np.inf
    cost[arc == NO_ARC] = 0.0
    return LastMile(
        problem, trunk, sites, customer, stream, leader, demand, arc, cost, (is_bound | problem.never_splits)[first]
    )


def last_mile(problem: Problem) -> LastMile | None:
    """The view, if the problem has the structure. It is worked out once for each problem."""
    if "last_mile" not in problem.__dict__:
        problem.__dict__["last_mile"] = _view(problem)
    view: LastMile | None = problem.__dict__["last_mile"]
    return view
