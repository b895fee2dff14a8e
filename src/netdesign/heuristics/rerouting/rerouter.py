"""Sets the rerouting kernel up from a design, and reads the best design back."""

import numpy as np

from netdesign.core.distances import distances
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.core.standby import NO_STANDBY, Standby
from netdesign.heuristics.rerouting.flows import Traffic, new_slots, new_users
from netdesign.heuristics.rerouting.kernel import Record, insert_all, load_all, refresh, reroute
from netdesign.heuristics.rerouting.layout import read_slots, slots_for, write_slots
from netdesign.heuristics.rerouting.loads import (
    CEILING,
    COST,
    HEAD_SITE,
    LOWER,
    LOWER_COST,
    PREPAID,
    RAMP,
    TAIL_SITE,
    WORK,
    Loads,
)
from netdesign.heuristics.rerouting.parameters import REROUTE
from netdesign.heuristics.rerouting.path_search import Guide
from netdesign.heuristics.rerouting.removal import Journal
from netdesign.heuristics.rerouting.states import StateLoads
from netdesign.kernels.acceptance import Cooling
from netdesign.kernels.dijkstra import new_search
from netdesign.kernels.graph import Floats, Ints, adjacency
from netdesign.kernels.rules import GROUP, new_labels

MOST_TABLED = 2000
"""With more nodes, the searches do without tables of distances."""
MOST_SHIFTS = 2e8
"""The kernel keeps eight bytes for each capacity row in each scenario and failure, for at most so many of those."""
MOST_SURVIVING = 5e6
"""The paths for failures take about 300 bytes for each pair of a commodity and a node, for at most so many pairs."""


def make_guide(problem: Problem) -> Guide:
    graph, nodes = problem.graph, problem.node_count
    rate = problem.positive_rate
    unit = by_rate = np.zeros((1, nodes))
    if nodes <= MOST_TABLED:
        lengths = graph.unit_cost.min(axis=0), rate[problem.facilities.link]
        unit, by_rate = (np.ascontiguousarray(distances(graph, own, np.arange(nodes), towards=True)) for own in lengths)
    noise = np.random.default_rng(0).random(len(rate) + 4096)
    return Guide(unit, by_rate, rate, float(rate.mean()), noise, new_search(graph))


def can_reroute(problem: Problem) -> bool:
    has_room = not problem.survives or problem.commodity_count * problem.node_count <= MOST_SURVIVING
    return has_room and len(problem.states.scenarios) * problem.arc_count * len(problem.states.failures) <= MOST_SHIFTS


def _mates(group: Ints) -> Ints:
    order, mate = np.argsort(group, kind="stable"), np.arange(len(group))
    for own in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        mate[own] = np.roll(own, -1) if len(own) and group[own[0]] >= 0 else own
    return mate


def _new_states(problem: Problem) -> StateLoads | None:
    if (rules := problem.rules) is None:
        return None
    states, hazards, links, group = (
        problem.states,
        problem.hazards,
        problem.facilities.link_count,
        rules.terms[:, GROUP],
    )
    entries, failures = len(states.scenarios) * problem.arc_count, len(states.failures)
    link, hazard = np.append(states.link, hazards.link), np.append(states.failure, failures + hazards.hazard)
    first, order = adjacency(links + hazard.max(initial=0) + 1, np.append(link, links + hazard))
    ways = np.zeros((group.max(initial=-1) + 1, rules.stop.max(initial=-1) + 2, 2), np.int64)
    room = new_labels(problem.graph, rules), np.zeros(problem.arc_count), np.zeros(links, bool)
    table = first, np.append(hazard, link)[order], failures + hazards.first_node
    return StateLoads(rules, np.zeros((entries, failures)), np.zeros(entries), *room, *table, ways, _mates(group))


def _new_loads(problem: Problem, first_size: float, first_cost: float) -> Loads:
    graph, facilities = problem.graph, problem.facilities
    links, sums = np.zeros((facilities.link_count, HEAD_SITE + 1)), np.zeros(WORK + 1)
    links[:, LOWER], links[:, CEILING] = -1.0, np.where(graph.capacity[: len(links)] > 0, np.inf, 0.0)
    links[:, TAIL_SITE], links[:, HEAD_SITE] = (problem.site[end[: len(links)]] for end in (graph.tail, graph.head))
    sums[RAMP], widest, overload_cost = 1.0, min(first_size, 10 * graph.demand.mean()), 2 * first_cost
    if problem.rules is not None:  # where little is left to buy, an overload must still be dearer than a detour
        costs = np.append(graph.unit_cost[0], problem.rules.penalty)
        overload_cost = max(overload_cost, widest * float(np.median(np.append(costs[np.isfinite(costs)], 0.0))))
    load, excess = np.zeros(len(problem.states.scenarios) * problem.arc_count), np.zeros(problem.node_count)
    penalties = 0.5 * first_cost * problem.variant.balanced, overload_cost
    return Loads(
        problem.sizes.ladders, facilities.link, facilities.other, load, links, excess, sums, *penalties, widest
    )


class Rerouter:
    """`move_cost`, the unit of temperature, is about the mean cost of a link's last size at the start.

    With rules, the start may lack commodities. They are inserted as if the links' capacities `prepaid` were free, and
    `is_complete` tells whether all have found their paths.
    """

    def __init__(
        self,
        problem: Problem,
        guide: Guide,
        paths: Paths,
        share: Floats,
        rng: np.random.Generator,
        standby: Standby = NO_STANDBY,
        prepaid: Floats | float = 0.0,
    ) -> None:
        graph, facilities, commodities = problem.graph, problem.facilities, problem.commodity_count
        self._problem, self._guide, self._rng, self._states = problem, guide, rng, _new_states(problem)
        slots = slots_for(problem, paths, standby)
        saved, best = (new_slots(commodities, slots.width, slots.arcs.shape[1]) for _ in range(2))
        is_missing = write_slots(problem, slots, paths, share, standby)
        self._journal = Journal(np.zeros(2 * REROUTE.most_removed * len(problem.states.scenarios), np.int64), saved)
        self._record = Record(
            best, np.full(1, np.inf), np.arange(commodities), np.ones(commodities, bool), np.full(1, commodities)
        )
        used = np.unique(paths.arcs) if len(paths) else np.arange(problem.arc_count)
        # Where the links cost nothing, the hubs and the supplies are what is decided.
        is_decided = problem.is_link if problem.rate[problem.is_link[: len(problem.rate)]].any() else ~problem.is_link
        first_size, first_cost = problem.sizes.first_size(facilities.link[used[is_decided[used]]])
        self._loads = loads = _new_loads(problem, first_size, first_cost)
        self._traffic = Traffic(graph, loads, slots, new_users(facilities.link_count, slots))
        load_all(self._traffic, self._states, rng.permutation(commodities))
        self.is_complete, links = True, loads.links
        if self._states is not None and is_missing.any():
            order = np.lexsort((-graph.demand, problem.is_optional))
            links[:, PREPAID], loads.sums[RAMP] = prepaid, REROUTE.last_ramp
            refresh(loads)
            seed = int(rng.integers(2**31))
            self.is_complete = insert_all(self._traffic, self._states, guide, order[is_missing[order]], seed)
            links[:, PREPAID] = 0.0
        is_jump = (links[:, LOWER] >= 0) & np.isfinite(links[:, COST]) & is_decided[: len(links)]
        jumps = (links[:, COST] - links[:, LOWER_COST])[is_jump]
        self.move_cost = max(float(jumps.mean()), 0.6 * first_cost) if jumps.any() else 0.1 * first_cost

    @property
    def best_cost(self) -> float:
        """The cost of the best routes met. In the balanced variant it is only an estimate."""
        return float(self._record.cost[0])

    def run(self, hot: float, cold: float, ramp: float, work: float) -> None:
        self._loads.sums[RAMP] = ramp
        cooling = Cooling(hot * self.move_cost, cold * self.move_cost, int(work), int(self._rng.integers(2**31)))
        reroute(self._traffic, self._states, self._guide, self._journal, self._record, cooling)

    def best_routes(self) -> tuple[Paths, Floats, Standby]:
        return read_slots(self._problem, self._record.slots)

    def best(self, target: Problem | None = None) -> Plan | None:
        """The best design met, for a `target` with other costs or side rows if one is given."""
        if self.best_cost == np.inf:
            return None
        paths, share, standby = self.best_routes()
        return make_plan(target or self._problem, paths, share, standby=standby)
