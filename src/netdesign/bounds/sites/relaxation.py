"""Lays a last mile out for the relaxation's kernel, and reads bounds and reduced costs from it."""

import numpy as np
from scipy.sparse import csgraph

from netdesign.bounds.facilities.ascent import Aim, Course, ascend
from netdesign.bounds.facilities.relaxation import DualPoint, Effort, FacilityRelaxation
from netdesign.bounds.facilities.ties import Implications, size_rows
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.bounds.sites.kernel import Scratch, Sites, SiteTerms, Trunk, probe
from netdesign.core.distances import adjacency_matrix
from netdesign.core.last_mile import LastMile
from netdesign.kernels.graph import Floats, Ints

TIE_PACE = 5.0
"""A tie's multiplier moves so many times as fast as those of a site's share of the customers together."""


def _uses(mile: LastMile, flows: Floats) -> tuple[Floats, Ints]:
    """What each customer adds to each of a site's rows on the flow, and those rows. A period's sites have their own."""
    is_counted = np.array([(own[mile.arc] * (mile.arc >= 0)).any(axis=1) for own in flows], bool).reshape(
        -1, len(mile.sites)
    )
    rows = np.argsort(~is_counted, axis=0, kind="stable")[: is_counted.sum(axis=0).max(initial=0)]
    return np.ascontiguousarray(
        flows[rows[:, :, None], mile.arc] * (mile.arc >= 0) * mile.weight
    ), np.ascontiguousarray(rows)


class SiteRelaxation(FacilityRelaxation):
    """A site without a gate gets a facility that is always open, after those of `mile.links`."""

    def __init__(self, mile: LastMile) -> None:
        problem, weight, extra = mile.problem, mile.weight, int((mile.gate < 0).sum())
        super().__init__(problem, mile.links, mile.is_decided[mile.links], extra)
        self.mile, self.gate, count, flowing = mile, mile.gate.copy(), len(self.all_free), self.flowing
        self.gate[mile.gate < 0] = len(mile.links) + np.arange(extra)
        site, layer = np.full((2, count), -1)
        site[self.gate] = np.arange(len(mile.sites))
        for number, (members, _) in enumerate(mile.layers):
            layer[members] = number
        ties, self.implications = size_rows(problem, mile.links, self.first_size, self.level), None
        if problem.ties is not None:
            self.implications = Implications(problem, mile.links, self.first_size, self.level)
            self.all_free[self.implications.kept[self.implications.kept >= 0]] = OPEN
        first_row = len(weight) + len(ties.offset)
        flows = flowing[: flowing.any(axis=1).sum()]
        self._trunk, rows = self._lay_out_trunk(flows, first_row + len(self.limit))
        owner, (use, use_row) = mile.facility[problem.facilities.link[rows]], _uses(mile, flows)
        is_near = np.isfinite(mile.cost)
        span = np.column_stack([is_near.argmax(axis=1), len(weight) - is_near[:, ::-1].argmax(axis=1)])
        near = float(np.diff(span).max())
        by_opening = 8 * (self.opening**2).max(axis=1, initial=0) / near
        sensitivity = np.maximum(by_opening, flowing.max(axis=1, initial=0) * weight.mean()).clip(min=1e-12)
        by_tie = np.full(len(ties.offset), TIE_PACE * len(weight) / len(mile.sites))
        self._scale = np.concatenate(
            [weight / weight.mean(), by_tie, 1 / sensitivity, 1 / (weight.mean() * self.largest[owner])]
        )
        terms = self.opening, self.limit, self.first_size, self.capacity, self.size_cost
        places = site, layer, owner, np.arange(count), np.array([need for _, need in mile.layers], float)
        self.data = Sites(
            mile.cost, mile.demand, weight, use, *terms, *places, self.count, span, use_row, ties, first_row
        )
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

    def implied(self, point: DualPoint) -> DualPoint:
        """The point with the fixings that the ties add. Its bound is infinite if they contradict it."""
        if self.implications is None:
            return point
        found = self.implications.applied(point.status, point.window)
        return point._replace(bound=np.inf) if found is None else point._replace(status=found[0], window=found[1])

    def raised(self, point: DualPoint, cutoff: float, effort: Effort) -> DualPoint:
        if (implied := self.implied(point)).bound == np.inf:
            return implied
        point, price, self._work.window[:] = implied, point.price.copy(), implied.window
        course = Course(price, 0 * price, self._scale, np.zeros((3, len(point.y))), self.data.first_row, effort.step)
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
        self.raised(point._replace(bound=0.0), 0.0, Effort(0, 1, 0.0))
        data = self.data
        costs = data.cost + self._work.distance[:, self._trunk.site_node].T @ data.demand
        for rows, use in zip(data.use_row, data.use, strict=True):
            costs += point.price[data.first_row + rows, None] * use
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
