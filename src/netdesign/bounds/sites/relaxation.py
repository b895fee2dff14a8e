"""Lays a last mile out for the relaxation's kernel, and reads bounds and reduced costs from it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.bounds.sites.kernel import Scratch, Sites, Trunk, ascend, probe
from netdesign.core.distances import adjacency_matrix
from netdesign.core.features import MINIMA
from netdesign.core.last_mile import LastMile
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.tolerances import FITS

MOST_SIZES = 24


class Effort(NamedTuple):
    """An ascent's iterations, how many may fail before its step shrinks, and its first step."""

    iterations: int
    patience: int
    step: float


class SitePoint(NamedTuple):
    """A bound for the designs with these fixings of the facilities, its multipliers, and its mean design.

    `window` has each facility's first and last size. `size` has the mean number of its size, and the variance.
    """

    bound: float
    status: Ints
    price: Floats
    y: Floats
    window: Ints
    size: Floats
    step: float = 0.1


def _sizes(mile: LastMile, link: int) -> list[tuple[float, float, int]]:
    """Each capacity with its cost. Where they are too many, one at its least cost stands for those between two.

    The third entry is its level in the ladder if that settles the purchase, which it does not beside a side row; or -1.
    """
    problem, ladders, facilities = mile.problem, mile.problem.sizes.ladders, mile.problem.facilities
    base, largest = facilities.base[link], problem.graph.capacity[link]
    fixed, levels = (
        problem.link_cost[link],
        range(ladders.first[link] + (not problem.must_open[link]), ladders.first[link + 1]),
    )
    if not facilities.is_modular[link]:
        return [(base, fixed, -1)]
    if problem.sizes.is_exact[link] and not ladders.period[link] and 0 < len(levels) <= MOST_SIZES:
        columns = problem.arc_count + np.flatnonzero(facilities.owner == link)
        is_settled = problem.side_rows is None or not np.isin(columns, problem.side_rows.matrix.indices).any()
        sizes = [(ladders.capacity[at], ladders.cost[at], at if is_settled else -1) for at in levels]
        may_idle = MINIMA in problem.features and sizes[0][0] > base
        return [(base, fixed, ladders.first[link] if is_settled else -1)] * bool(may_idle) + sizes
    steps = np.linspace(base, max(largest, base), 4 * MOST_SIZES)
    return [(high, fixed + (low - base) * problem.facilities.unit_price[link], -1) for low, high in pairwise(steps)]


def _side_rows(mile: LastMile) -> tuple[Floats, Floats, Floats]:
    """What each limit counts for an open facility and for a unit on an arc, and its most. Flow rows are first."""
    problem, rows = mile.problem, []
    if (measures := problem.measures) is None:
        return np.zeros((0, len(mile.links))), np.zeros((0, problem.arc_count)), np.zeros(0)
    for row in np.argsort(~measures.counts_flow, kind="stable"):
        bought = measures.bought[[row]].toarray()[0]
        opening = np.bincount(problem.facilities.link, bought[: problem.arc_count])[mile.links]
        rows += [(opening, measures.flowing[row, 0], measures.upper[row] * FITS)] * bool(
            np.isfinite(measures.upper[row])
        )
        if measures.lower[row] > 0 and not bought[problem.arc_count :].any():
            rows.append((-opening, 0 * measures.flowing[row, 0], -measures.lower[row] / FITS))
    for_opening, for_flow, limit = (np.array([row[at] for row in rows], float) for at in range(3))
    return for_opening.reshape(len(rows), len(mile.links)), for_flow.reshape(len(rows), problem.arc_count), limit


class SiteRelaxation:
    """A site without a gate gets a facility that is always open, after those of `mile.links`."""

    def __init__(self, mile: LastMile) -> None:
        problem, weight = mile.problem, mile.weight
        self.mile, self.gate, extra = mile, mile.gate.copy(), int((mile.gate < 0).sum())
        self.gate[mile.gate < 0], count = len(mile.links) + np.arange(extra), len(mile.links) + extra
        is_open = problem.must_open[mile.links] | ~mile.is_decided[mile.links]
        self.all_free = np.append(np.where(is_open, OPEN, FREE), np.full(extra, OPEN))
        self._kept_cost = float(problem.link_cost[problem.must_open[: len(mile.facility)] & (mile.facility < 0)].sum())
        sizes = [_sizes(mile, link) for link in mile.links.tolist()] + [[(weight.sum(), 0.0, -1)]] * extra
        capacity, size_cost, level = np.array([size for own in sizes for size in own]).T.copy()
        self.level = level.astype(np.int64)
        first_size, (opening, flowing, limit) = np.cumsum([0, *map(len, sizes)]), _side_rows(mile)
        site, layer = np.full((2, count), -1)
        site[self.gate], largest = np.arange(len(mile.sites)), np.maximum.reduceat(capacity * FITS, first_size[:-1])
        for number, members in enumerate(mile.layers):
            layer[members] = number
        self._trunk, rows = self._lay_out_trunk(flowing, len(weight) + len(limit))
        owner, flows = mile.facility[problem.facilities.link[rows]], flowing[: flowing.any(axis=1).sum()]
        use = np.ascontiguousarray(flows[:, mile.arc] * (mile.arc >= 0) * weight)
        sensitivity = np.maximum(
            8 * (opening**2).max(axis=1, initial=0) / len(weight), flowing.max(axis=1, initial=0) * weight.mean()
        )
        scale = np.concatenate(
            [weight / weight.mean(), 1 / np.maximum(sensitivity, 1e-12), 1 / (weight.mean() * largest[owner])]
        )
        by_facility = (
            first_size,
            capacity * FITS,
            size_cost,
            site,
            layer,
            owner,
            scale,
            np.arange(count),
            len(mile.layers),
            float(weight.sum()),
        )
        self.data = Sites(
            mile.cost, mile.demand, weight, use, np.pad(opening, ((0, 0), (0, extra))), limit, *by_facility
        )
        sites, streams = len(mile.sites), len(mile.leader)
        places = streams, int(self._trunk.arcs[:, :2].max(initial=0)) + sites + streams + 1
        self._work = Scratch(
            distance=np.zeros(places),
            via=np.zeros(places, np.int64),
            gain=np.zeros(len(weight)),
            items=np.zeros((sites, len(weight) + 1), np.int64),
            taken=np.zeros(sites, np.int64),
            part=np.zeros(sites),
            rent=np.zeros(sites),
            value=np.zeros(count),
            held=np.zeros(count),
            largest=largest.copy(),
            y=np.zeros(count),
            members=np.zeros(count, np.int64),
            path=np.zeros(count, np.int64),
            slope=np.zeros(len(scale)),
            size=np.zeros(count),
            window=np.zeros((2, count), np.int64),
        )
        self.largest = largest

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

    def first_point(self) -> SitePoint:
        """Each customer pays for its cheapest site, with the costs of the facilities spread over their capacities."""
        data, price = self.data, np.zeros(len(self.data.scale))
        rate = np.minimum.reduceat(data.size_cost / np.maximum(data.capacity, 1e-30), data.first_size[:-1])
        rate = np.where(np.isfinite(rate) & (rate < 1e20) & (self.all_free == FREE), rate, 0.0)
        price[len(price) - len(data.owner) :] = rate[data.owner] * (data.site[data.owner] < 0)
        window = np.array([data.first_size[:-1], data.first_size[1:] - 1])
        point = SitePoint(-np.inf, self.all_free.copy(), price, np.zeros(len(rate)), window, np.zeros((2, len(rate))))
        price[: len(data.weight)] = (
            (self.pair_costs(point) + rate[self.gate, None] * data.weight).min(axis=0).clip(max=1e20)
        )
        return point

    def raised(self, point: SitePoint, cutoff: float, effort: Effort) -> SitePoint:
        """An ascent from the point's multipliers, under its fixings."""
        price, y, self._work.window[:] = point.price.copy(), np.zeros((3, len(point.status))), point.window
        goal = float(cutoff - self._kept_cost), 0.03, float(effort.step), effort.iterations, effort.patience
        bound, step = ascend(self.data, self._trunk, point.status, price, y, self._work, goal)
        mean, square = y[1:] / np.maximum(y[0], 1e-9)
        size = np.array([mean, square - mean**2])
        return SitePoint(max(bound + self._kept_cost, point.bound), point.status, price, y[0], point.window, size, step)

    def probe(self, point: SitePoint) -> Floats:
        """The bound with each facility closed, and in the second row with it open."""
        self._work.window[:] = point.window
        return probe(self.data, self._trunk, point.status, point.price, self._work) + self._kept_cost

    def pair_costs(self, point: SitePoint) -> Floats:
        """What each customer costs at each site, with the trunk and the side rows at their multipliers."""
        self.raised(point, 0.0, Effort(0, 1, 0.0))
        data, first = self.data, len(self.data.weight)
        costs = data.cost + self._work.distance[:, self._trunk.site_node].T @ data.demand
        costs += np.tensordot(point.price[first : first + len(data.use)], data.use, 1)
        costs[(costs > 1e20) | (point.status[self.gate] == CLOSED)[:, None]] = np.inf
        return np.asarray(costs)

    def reduced_costs(self, point: SitePoint) -> tuple[Floats, Floats]:
        """The pairs' reduced costs at the sites' rents; and the bound if each site serves each customer wholly."""
        costs, opened = self.pair_costs(point) - point.price[: len(self.data.weight)], self.probe(point)[1, self.gate]
        rents = self._work.rent[:, None] * self.data.weight
        has_one_size = (point.window[0] == point.window[1])[self.gate, None]
        return costs + rents, opened[:, None] + np.maximum(costs + rents * has_one_size, 0.0)

    def rents(self, point: SitePoint) -> Floats:
        self.probe(point)
        return self._work.rent.copy()
