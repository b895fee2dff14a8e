"""The relaxation by prices on a timetable's slots, which it cuts finer where its vehicles leave."""

import numpy as np

from netdesign.bounds.facilities.ascent import Aim, Course, ascend
from netdesign.bounds.slots.kernel import Edges, Offers, Returns, SlotScratch, SlotTerms
from netdesign.core.paths import look_up
from netdesign.core.problem import Problem
from netdesign.core.sizes import OPENING, OWN_CAPACITY
from netdesign.core.slots import SlotCuts, SlotGraph, slot_graph
from netdesign.core.vehicles import lexical
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.ladders import describe

MOST_LEVELS = 200
"""Where a demand fills more vehicles than this, they are priced by the unit."""
USED = 0.1
"""A slot whose mean `y` is above this is cut in two. Few slots and many iterations beat the reverse."""
PATIENCE, SMOOTHING, AMBITION, STEP, SIGNED_SCALE = 70, 0.01, 0.03, 0.04, 0.1
"""Those of the ascent. The last is the pace of the sites' and the two-way links' multipliers."""


def _counts_whole(problem: Problem) -> Mask:
    """For each link, whether its vehicles or its sizes have a ladder with every level that is worth buying."""
    links, sizes = problem.facilities.link_count, problem.vehicle_sizes
    smallest = np.full(links, np.inf)
    np.minimum.at(smallest, problem.facilities.owner, problem.facilities.size)
    is_exact = sizes.is_exact.reshape(3, links).all(axis=0)
    return np.asarray(is_exact & (problem.graph.demand.max() <= MOST_LEVELS * smallest))


def _returns(problem: Problem, is_whole: Mask) -> Returns:
    """An arc without such a ladder, or with free vehicles, lets no site's price rise along it."""
    graph, facilities, link, arcs = (
        problem.graph,
        problem.facilities,
        problem.facilities.link,
        np.arange(problem.arc_count),
    )
    cheapest, dearest = np.full(len(is_whole), np.inf), np.full(len(is_whole), 1e-9)
    np.minimum.at(cheapest, facilities.owner, facilities.cost)
    np.maximum.at(dearest, facilities.owner, facilities.cost)
    sign = np.sign(facilities.other - arcs) * problem.has_vehicles
    table = np.column_stack([problem.site[graph.tail], problem.site[graph.head], problem.node_count + link, sign])
    balanced = np.flatnonzero(problem.is_vehicle[link] & problem.may_open & problem.variant.balanced)
    return Returns(table, np.where(problem.has_vehicles & is_whole[link], cheapest[link], 0.0), dearest[link], balanced)


class SlotRelaxation:
    """A facility is a slot with vehicles, a row's own capacity, or the opening of a link.

    Its key is `lexical`: a slot's lane and start, or one of two numbers past the lanes and 0.
    """

    def __init__(
        self, problem: Problem, cuts: SlotCuts, edges: SlotGraph, before: "SlotRelaxation | None" = None
    ) -> None:
        self._problem, self._cuts, self.edge_count = problem, cuts, len(edges.arc)
        graph, facilities, count, arcs = problem.graph, problem.facilities, problem.commodity_count, problem.arc_count
        links, slots, is_whole = facilities.link_count, edges.slots, _counts_whole(problem)
        moving = np.flatnonzero(edges.arc >= 0)
        k, arc, slot = edges.commodity[moving], edges.arc[moving], edges.slot[moving]
        link, rides = facilities.link[arc], slots.lane[slot] % 2 == 0
        has_room_price = np.where(
            rides,
            is_whole[link],
            (is_whole | problem.has_vehicles[:links])[link] & (facilities.base[link] < problem.most_load),
        )
        has_link_price = ((problem.link_cost > 0) & ~problem.must_open[:links])[link]
        owners = np.where(rides, slot, len(slots.lane) + graph.row[arc]), len(slots.lane) + arcs + link
        is_priced = np.append(has_room_price, has_link_price)
        pairs, pair = np.unique((np.concatenate(owners) * count + np.tile(k, 2))[is_priced], return_inverse=True)
        self._signed = signed = problem.node_count + links
        prices, numbers = np.full((2, len(edges.arc)), signed), np.full(len(is_priced), signed)
        numbers[is_priced] = signed + 1 + pair
        prices[:, moving] = numbers.reshape(2, -1)
        cost, by_unit = edges.cost.copy(), rides & ~is_whole[link]
        cost[moving[by_unit]] += (graph.demand[k] * (facilities.unit_price / (1 + facilities.two_way))[link])[by_unit]
        source = edges.first[edges.commodity]
        table = np.column_stack([edges.tail - source, edges.head - source, *prices]).astype(np.uint32, "C")
        first_edge = np.searchsorted(edges.commodity, np.arange(count + 1))
        (used, self._facility), self._commodity = np.unique(pairs // count, return_inverse=True), pairs % count
        others = np.arange(arcs + links)
        self._keys = lexical(np.append(slots.lane, 2 * arcs + others), np.append(slots.start, 0.0 * others))[used]
        of_arc = np.append(slots.lane // 2, np.full(arcs + links, arcs))[used]
        ladder = np.concatenate(
            [
                facilities.link[slots.lane // 2],
                OWN_CAPACITY * links + facilities.link,
                OPENING * links + np.arange(links),
            ]
        )[used]
        ladders, demand = problem.vehicle_sizes.ladders, graph.demand[self._commodity]
        first_size = describe(ladders, np.full(3 * links, 1e-12))
        may_mix = (facilities.base > 0)[ladder % links] & problem.has_vehicles[ladder % links]
        needs = demand * (problem.never_splits[self._commodity] & ~may_mix[self._facility])
        first = signed + 1 + np.searchsorted(self._facility, np.arange(len(used) + 1))
        weights = (np.pad(own, (signed + 1, 0)) for own in (demand, needs))
        offers = Offers._make([first, ladder, first_size.cost[ladder], of_arc, *weights, ladders])
        places, size = int(np.diff(edges.first).max()), signed + 1 + len(pairs)
        by_place: tuple[Floats, Ints] = np.zeros(places), np.zeros(places, np.int64)
        work = SlotScratch(
            *by_place, np.zeros(size), np.zeros(count, np.int64), *np.ones((2, arcs + 1)), *np.zeros((2, len(used)))
        )
        self._terms = SlotTerms(
            Edges(table, cost, first_edge, edges.first), offers, _returns(problem, is_whole), work, signed
        )
        self._early, self._late = np.full(len(used), np.inf), np.full(len(used), -np.inf)
        riding = moving[has_room_price & rides]
        np.minimum.at(self._early, self._facility[prices[0, riding] - signed - 1], edges.early[riding])
        np.maximum.at(self._late, self._facility[prices[0, riding] - signed - 1], edges.late[riding])
        halves = np.append(1 + facilities.two_way[facilities.link], 1)[of_arc][self._facility]
        share = np.minimum(demand / first_size.capacity[ladder].clip(min=1e-9)[self._facility], 1.0)
        price = np.pad(np.nan_to_num(offers.least, posinf=0.0)[self._facility] * share / halves, (signed + 1, 0))
        if before is not None:
            self._inherit(before, price)
        scale = np.concatenate([np.full(signed, SIGNED_SCALE), [0.0], np.ones(len(demand))])
        self._course = Course(price, 0 * price, scale, np.zeros((3, len(used))), signed, STEP)
        self._kept_cost, self.bound = float(problem.link_cost[problem.must_open[:links]].sum()), -np.inf

    def _inherit(self, before: "SlotRelaxation", price: Floats) -> None:
        """Both halves of a slot start with its prices."""
        count, first = self._problem.commodity_count, self._signed + 1
        parent = np.searchsorted(before._keys, self._keys, "right") - 1
        at, is_there = look_up(
            before._facility * count + before._commodity, parent[self._facility] * count + self._commodity
        )
        price[:first], price[first:][is_there] = (
            before._course.price[:first],
            before._course.price[first + at[is_there]],
        )

    @property
    def step(self) -> float:
        return self._course.step

    def ascend(self, cutoff: float, iterations: int) -> None:
        course, aim = (
            self._course,
            Aim(cutoff - self._kept_cost, AMBITION * cutoff, 0.0, iterations, PATIENCE, SMOOTHING),
        )
        value, step, failed = ascend(self._terms, np.zeros(0, np.int64), course, aim)
        self._course, self.bound = (
            course._replace(step=step, failed=failed, done=course.done + iterations),
            value + self._kept_cost,
        )

    def refined(self, most_edges: float) -> "SlotRelaxation | None":
        """None if no slot that is used can be cut, or if the graphs would be too large."""
        with np.errstate(invalid="ignore"):
            middle = np.ceil((self._early + self._late) / 2)
        cut = np.flatnonzero((self._course.y[0] > USED) & np.isfinite(middle) & (self._early < self._late))
        cuts = self._cuts.refined(lexical(self._terms.offers.arc[cut], middle[cut]))
        edges = slot_graph(self._problem, cuts, most_edges) if len(cut) else None
        return edges and SlotRelaxation(self._problem, cuts, edges, self)
