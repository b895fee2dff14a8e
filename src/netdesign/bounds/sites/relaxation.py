"""Lays a last mile out for the relaxation's kernel, and reads bounds and reduced costs from it."""

import numpy as np
from scipy.sparse import csgraph

from netdesign.bounds.facilities.ascent import Aim, Course, ascend
from netdesign.bounds.facilities.relaxation import DualPoint, Effort, FacilityRelaxation
from netdesign.bounds.lagrangian.rows import CLOSED, FREE
from netdesign.bounds.sites.kernel import Scratch, Sites, SiteTerms, Trunk, probe
from netdesign.core.distances import adjacency_matrix
from netdesign.core.last_mile import LastMile
from netdesign.kernels.graph import Floats, Ints


class SiteRelaxation(FacilityRelaxation):
    """A site without a gate gets a facility that is always open, after those of `mile.links`."""

    def __init__(self, mile: LastMile) -> None:
        problem, weight, extra = mile.problem, mile.weight, int((mile.gate < 0).sum())
        super().__init__(problem, mile.links, mile.is_decided[mile.links], extra)
        self.mile, self.gate, count, flowing = mile, mile.gate.copy(), len(self.all_free), self.flowing
        self.gate[mile.gate < 0] = len(mile.links) + np.arange(extra)
        site, layer = np.full((2, count), -1)
        site[self.gate] = np.arange(len(mile.sites))
        for number, members in enumerate(mile.layers):
            layer[members] = number
        self._trunk, rows = self._lay_out_trunk(flowing, len(weight) + len(self.limit))
        owner, flows = mile.facility[problem.facilities.link[rows]], flowing[: flowing.any(axis=1).sum()]
        use = np.ascontiguousarray(flows[:, mile.arc] * (mile.arc >= 0) * weight)
        by_opening = 8 * (self.opening**2).max(axis=1, initial=0) / len(weight)
        sensitivity = np.maximum(by_opening, flowing.max(axis=1, initial=0) * weight.mean()).clip(min=1e-12)
        self._scale = np.concatenate(
            [weight / weight.mean(), 1 / sensitivity, 1 / (weight.mean() * self.largest[owner])]
        )
        terms = self.opening, self.limit, self.first_size, self.capacity, self.size_cost
        places = site, layer, owner, np.arange(count), len(mile.layers)
        self.data = Sites(mile.cost, mile.demand, weight, use, *terms, *places, float(weight.sum()), self.count)
        # Under a limit, each customer's best site may be free. The bound then starts at 0, and gives no scale.
        ordered = (
            np.sort(np.where(np.isfinite(mile.cost), mile.cost, np.nan), axis=0) if len(self.count.counted) else None
        )
        self._rise = 1.0 if ordered is None else 1 + 0.03 * float(np.nansum(ordered[len(ordered) // 4] - ordered[0]))
        sites, streams = len(mile.sites), len(mile.leader)
        shape = streams, int(self._trunk.arcs[:, :2].max(initial=0)) + sites + streams + 1
        self._work = Scratch(
            distance=np.zeros(shape),
            via=np.zeros(shape, np.int64),
            gain=np.zeros(len(weight)),
            items=np.zeros((sites, len(weight) + 1), np.int64),
            taken=np.zeros(sites, np.int64),
            part=np.zeros(sites),
            rent=np.zeros(sites),
            value=np.zeros(count),
            held=np.zeros(count),
            largest=self.largest.copy(),
            y=np.zeros(count),
            members=np.zeros(count, np.int64),
            path=np.zeros(count, np.int64),
            size=np.zeros(count),
            window=np.zeros((2, count), np.int64),
        )

    def _lay_out_trunk(self, flowing: Floats, first_price: int) -> tuple[Trunk, Ints]:
        """Also returns the capacity rows that get a multiplier. A gate needs none if its knapsack has all its flow."""
        mile, problem, graph = self.mile, self.mile.problem, self.mile.problem.graph
        matrix = adjacency_matrix(graph, np.isin(np.arange(problem.arc_count), mile.trunk))
        used = np.unique(np.concatenate([graph.tail[mile.trunk], graph.head[mile.trunk], graph.origin, mile.sites]))
        depth, rank = (
            csgraph.dijkstra(matrix, indices=np.unique(graph.origin), min_only=True),
            np.zeros(problem.node_count, np.int64),
        )
        rank[used[np.argsort(depth[used], kind="stable")]] = np.arange(len(used))
        order = np.argsort(rank[graph.tail[mile.trunk]], kind="stable")
        arcs = mile.trunk[order]
        facility = mile.facility[problem.facilities.link[arcs]]
        is_priced = (facility >= 0) & ~(np.isin(facility, mile.gate) & ~np.isin(graph.head[arcs], graph.tail[arcs]))
        rows = np.unique(graph.row[arcs[is_priced]])
        price = np.where(is_priced, first_price + np.searchsorted(rows, graph.row[arcs]), -1)
        table = np.column_stack([rank[graph.tail[arcs]], rank[graph.head[arcs]], facility, price])
        costs, use = (np.ascontiguousarray(part) for part in (mile.trunk_cost[:, order], flowing[:, arcs]))
        return Trunk(table, costs, use, rank[graph.origin[mile.leader]], rank[mile.sites]), rows

    def first_point(self) -> DualPoint:
        """Each customer pays for its cheapest site, with the costs of the facilities spread over their capacities."""
        data, price = self.data, np.zeros(len(self._scale))
        rate = np.minimum.reduceat(data.size_cost / np.maximum(data.capacity, 1e-30), data.first_size[:-1])
        rate = np.where(np.isfinite(rate) & (rate < 1e20) & (self.all_free == FREE), rate, 0.0)
        price[len(price) - len(data.owner) :] = rate[data.owner] * (data.site[data.owner] < 0)
        point = self.point_at(price)
        price[: len(data.weight)] = (
            (self.pair_costs(point) + rate[self.gate, None] * data.weight).min(axis=0).clip(max=1e20)
        )
        return point

    def raised(self, point: DualPoint, cutoff: float, effort: Effort) -> DualPoint:
        price, self._work.window[:] = point.price.copy(), point.window
        course = Course(price, 0 * price, self._scale, np.zeros((3, len(point.y))), len(self.data.weight), effort.step)
        aim = Aim(
            float(cutoff - self.kept_cost), self._rise, 0.03, effort.iterations, effort.patience, effort.smoothing
        )
        bound, step, _ = ascend(SiteTerms(self.data, self._trunk, self._work), point.status, course, aim)
        return self.reached(point, course._replace(step=step), bound)

    def probe(self, point: DualPoint) -> Floats:
        self._work.window[:] = point.window
        return probe(self.data, self._trunk, point.status, point.price, self._work) + self.kept_cost

    def pair_costs(self, point: DualPoint) -> Floats:
        """What each customer costs at each site, with the trunk and the side rows at their multipliers."""
        self.raised(point, 0.0, Effort(0, 1, 0.0))
        data, first = self.data, len(self.data.weight)
        costs = data.cost + self._work.distance[:, self._trunk.site_node].T @ data.demand
        costs += np.tensordot(point.price[first : first + len(data.use)], data.use, 1)
        costs[(costs > 1e20) | (point.status[self.gate] == CLOSED)[:, None]] = np.inf
        return np.asarray(costs)

    def reduced_costs(self, point: DualPoint) -> tuple[Floats, Floats]:
        """The pairs' reduced costs at the sites' rents; and the bound if each site serves each customer wholly."""
        costs, opened = self.pair_costs(point) - point.price[: len(self.data.weight)], self.probe(point)[1, self.gate]
        rents = self._work.rent[:, None] * self.data.weight
        has_one_size = (point.window[0] == point.window[1])[self.gate, None]
        return costs + rents, opened[:, None] + np.maximum(costs + rents * has_one_size, 0.0)

    def rents(self, point: DualPoint) -> Floats:
        self.probe(point)
        return self._work.rent.copy()
