"""Sets the rerouting kernel up from a design, and reads the best design back."""

import numpy as np

from netdesign.auto.rerouting.flows import new_slots, new_users
from netdesign.auto.rerouting.insertion import Guide
from netdesign.auto.rerouting.kernel import Record, load_all, reroute
from netdesign.auto.rerouting.loads import CEILING, COST, LOWER, LOWER_COST, RAMP, VEHICLES, WORK, Loads
from netdesign.auto.rerouting.parameters import REROUTE
from netdesign.auto.rerouting.removal import Journal
from netdesign.auto.shared.acceptance import Cooling
from netdesign.kernels.dijkstra import new_search
from netdesign.kernels.graph import Floats
from netdesign.models.distances import distances
from netdesign.models.paths import Paths
from netdesign.models.plan import Plan, make_plan
from netdesign.models.problem import Problem

MOST_TABLED = 2000
"""With more nodes, the searches do without tables of distances."""


def make_guide(problem: Problem) -> Guide:
    graph, nodes = problem.graph, problem.node_count
    rate = problem.positive_rate
    lengths = graph.unit_cost.min(axis=0), rate[problem.facilities.link]
    unit, by_rate = (
        np.ascontiguousarray(distances(problem, length, np.arange(nodes), towards=True))
        if nodes <= MOST_TABLED
        else np.zeros((1, nodes))
        for length in lengths
    )
    return Guide(unit, by_rate, rate, np.random.default_rng(0).random(len(rate) + 4096), new_search(graph))


class Rerouter:
    """`step_cost`, the unit of temperature, is about the mean cost of a link's last size at the start."""

    def __init__(self, problem: Problem, guide: Guide, paths: Paths, share: Floats, rng: np.random.Generator) -> None:
        graph, facilities, commodities = problem.graph, problem.facilities, problem.commodity_count
        self._problem, self._guide, self._rng = problem, guide, rng
        width = 1 if graph.single_path else max(REROUTE.paths, int(np.bincount(paths.commodity).max()))
        longest = min(problem.node_count - 1, 2 * int(paths.hops.max()) + 16)
        self._slots, saved, best = (new_slots(commodities, width, longest) for _ in range(3))
        order = np.argsort(paths.commodity, kind="stable")
        rows = paths.commodity * width
        rows[order] += np.arange(len(order)) - np.searchsorted(paths.commodity[order], paths.commodity[order])
        paths.write_to(self._slots, rows)
        self._slots.amount[rows] = share * graph.demand[paths.commodity]
        self._users = new_users(facilities.link_count, self._slots)
        self._journal = Journal(np.zeros(2 * REROUTE.most_removed, np.int64), saved)
        self._record = Record(
            best, np.full(1, np.inf), np.arange(commodities), np.ones(commodities, bool), np.full(1, commodities)
        )

        links, sums = np.zeros((facilities.link_count, VEHICLES + 1)), np.zeros(WORK + 1)
        links[:, LOWER], links[:, CEILING] = -1.0, np.where(graph.capacity[: len(links)] > 0, np.inf, 0.0)
        sums[RAMP] = 1.0
        first_size, first_cost = problem.sizes.first_step(facilities.link[np.unique(paths.arcs)])
        imbalance_cost = 0.5 * first_cost * problem.variant.balanced
        self._loads = Loads(
            problem.sizes.ladders,
            facilities.link,
            facilities.other,
            np.zeros(problem.arc_count),
            links,
            np.zeros(problem.node_count),
            sums,
            imbalance_cost,
            2 * first_cost,
            min(first_size, 10 * graph.demand.mean()),
        )
        load_all(graph, self._loads, self._slots, self._users, rng.permutation(commodities))
        steps = (links[:, COST] - links[:, LOWER_COST])[(links[:, LOWER] >= 0) & np.isfinite(links[:, COST])]
        self.step_cost = max(float(steps.mean()), 0.6 * first_cost) if steps.any() else 0.1 * first_cost

    @property
    def best_cost(self) -> float:
        """In the balanced variant, an estimate."""
        return float(self._record.cost[0])

    def run(self, hot: float, cold: float, ramp: float, work: float) -> None:
        self._loads.sums[RAMP] = ramp
        cooling = Cooling(hot * self.step_cost, cold * self.step_cost, int(work), int(self._rng.integers(2**31)))
        reroute(
            self._problem.graph,
            self._loads,
            self._slots,
            self._users,
            self._guide,
            self._journal,
            self._record,
            cooling,
        )

    def best(self) -> Plan | None:
        slots = self._record.slots
        paths = Paths.from_table(slots, np.arange(len(slots.hops)) // slots.width)
        return make_plan(
            self._problem, paths, slots.amount[slots.hops > 0] / self._problem.graph.demand[paths.commodity]
        )
