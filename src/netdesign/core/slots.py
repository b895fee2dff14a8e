"""SlotCuts each arc's time into slots, and gives each commodity a graph of the slots that it can take.

Within a slot, each commodity leaves as early as it could alone, and yet all share the vehicles. That relaxes the
timetable, the less the finer the slots are: dynamic discretization discovery (Boland and others 2017).
"""

from typing import NamedTuple

import numpy as np

from netdesign.core.distances import distances
from netdesign.core.problem import Problem
from netdesign.core.subproblems import rules_of
from netdesign.core.vehicles import lexical, ranges
from netdesign.kernels.clock import Clock, last_departure, next_departure
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.rules import HOPS
from netdesign.kernels.tolerances import FITS

WAIT, UNSERVED = -1, -2
"""The arc of an edge that stays at a node, and of one that skips a commodity."""
MOST_FIRST_SLOTS, FIRST_STARTS = 24, 4


class SlotCuts(NamedTuple):
    """The times at which a new slot begins on an arc, and a commodity's start window. Both are `lexical`."""

    arcs: np.ndarray
    starts: np.ndarray

    def refined(self, arcs: np.ndarray, starts: np.ndarray | None = None) -> "SlotCuts":
        return SlotCuts(np.union1d(self.arcs, arcs), self.starts if starts is None else np.union1d(self.starts, starts))


class SlotTable(NamedTuple):
    """Those with vehicles, and those for an arc's own capacity. `lane` is twice the arc, plus 1 for the latter."""

    lane: Ints
    start: Floats
    end: Floats


class SlotGraph(NamedTuple):
    """Each commodity's edges, from place to place, sorted by their tails. A place is a node at some time.

    The places of commodity `k` run from its source `first[k]` to its sink `first[k + 1] - 1`. An edge may leave from
    `early` to `late`, and its `cost` is that of the whole demand.
    """

    slots: SlotTable
    first: Ints
    commodity: Ints
    arc: Ints
    slot: Ints
    tail: Ints
    head: Ints
    cost: Floats
    early: Floats
    late: Floats


class _Legs(NamedTuple):
    """A window may cross an arc in this span of time, after so many hops. Hops count only where they are limited."""

    window: Ints
    arc: Ints
    hops: Ints
    early: Floats
    late: Floats

    def taken(self, chosen: Ints | Mask) -> "_Legs":
        return _Legs._make(column[chosen] for column in self)


def _clock(problem: Problem) -> Clock:
    assert problem.clock is not None
    return problem.clock


def coarsest_cuts(problem: Problem) -> SlotCuts:
    """One slot for each arc, and one start window for each commodity."""
    arcs, commodities = np.arange(problem.arc_count), np.arange(problem.commodity_count)
    return SlotCuts(lexical(arcs, np.full(len(arcs), -np.inf)), lexical(commodities, _clock(problem).ready))


def even_cuts(problem: Problem) -> SlotCuts:
    """Slots no longer than their arc takes, so that a path never goes back in time, unless those are too many."""
    clock = _clock(problem)
    width = np.maximum(clock.duration, np.ceil((clock.end + 1) / MOST_FIRST_SLOTS))
    arc, number = ranges(np.zeros(len(width), np.int64), (clock.end // width + 1).astype(np.int64))
    span = clock.due - clock.ready - clock.longest.clip(max=1e300)
    commodity, part = ranges(np.ones(len(span), np.int64), (FIRST_STARTS - 1) * ((span > 0) & np.isfinite(span)))
    starts = lexical(commodity, clock.ready[commodity] + span[commodity] * part // FIRST_STARTS)
    return coarsest_cuts(problem).refined(lexical(arc, width[arc] * number), starts)


def _spans(keys: np.ndarray) -> tuple[Ints, Floats, Floats]:
    owner, start = keys.real.astype(np.int64), keys.imag
    return owner, start, np.where(np.diff(owner, append=-1) == 0, np.roll(start, -1) - 1, np.inf)


def _slots(problem: Problem, cuts: SlotCuts) -> SlotTable:
    (arc, start, end), schedule = _spans(cuts.arcs), _clock(problem).schedule
    has_own = ~problem.has_vehicles | (problem.facilities.base[problem.facilities.link] > 0)
    lane, start, end = np.append(2 * arc, 2 * arc + 1), np.tile(start, 2), np.tile(end, 2)
    for at in np.flatnonzero((np.diff(schedule.first) > 0)[arc]).tolist():
        start[at], end[at] = next_departure(schedule, arc[at], start[at]), last_departure(schedule, arc[at], end[at])
    kept = np.flatnonzero(np.append(problem.has_vehicles[arc], has_own[arc]) & (start <= end))
    kept = kept[np.argsort(lane[kept], kind="stable")]
    return SlotTable(lane[kept], start[kept], end[kept])


def _legs(problem: Problem, commodity: Ints, ready: Floats, due: Floats) -> _Legs:
    """The arcs that each start window can use."""
    graph, clock, rules, site = problem.graph, _clock(problem), rules_of(problem), problem.site
    (origins, start), (ends, end) = (np.unique(own, return_inverse=True) for own in (graph.origin, graph.destination))
    lengths, most_hops = (clock.duration, rules.use[:, HOPS].copy()), rules.most[:, HOPS]
    time_to, hops_to = (distances(graph, own, origins)[:, graph.tail] for own in lengths)
    time_on, hops_on = (distances(graph, own, ends, towards=True)[:, graph.head] + own for own in lengths)
    parts = []
    for windows in np.array_split(np.arange(len(commodity)), 1 + len(commodity) * problem.arc_count // 1_000_000):
        k = commodity[windows]
        travel = time_to[start[k]] + time_on[end[k]]
        is_usable = np.isfinite(travel) & (
            travel <= np.minimum(due[windows] - ready[windows], clock.longest[k])[:, None]
        )
        is_usable &= (site[graph.head] != site[graph.origin[k], None]) & (
            site[graph.tail] != site[graph.destination[k], None]
        )
        is_usable &= graph.capacity * FITS > (graph.demand * problem.never_splits)[k, None]
        row, arc = np.nonzero(is_usable & np.isfinite(graph.unit_cost[np.minimum(k, len(graph.unit_cost) - 1)]))
        k, window = k[row], windows[row]
        is_limited = np.isfinite(most_hops[k])
        least = np.where(is_limited, hops_to[start[k], arc], 0.0)
        spare = np.where(is_limited, most_hops[k] - least - hops_on[end[k], arc], 0.0)
        leg, hops = ranges(least.astype(np.int64), (spare + 1).clip(min=0).astype(np.int64))
        early, late = ready[window] + time_to[start[k], arc], due[window] - time_on[end[k], arc]
        parts.append((window[leg], arc[leg], hops, early[leg], late[leg]))
    return _Legs._make(map(np.concatenate, zip(*parts, strict=True)))


def _in_slots(legs: _Legs, slots: SlotTable) -> tuple[_Legs, Ints]:
    """A leg for each slot that it overlaps, and that slot."""
    lane = np.append(2 * legs.arc, 2 * legs.arc + 1)
    leg = np.flatnonzero(np.isin(lane, slots.lane))
    lane, legs = lane[leg], legs.taken(leg % max(len(legs.arc), 1))
    first = np.searchsorted(lexical(slots.lane, slots.end), lexical(lane, legs.early))
    end = np.searchsorted(lexical(slots.lane, slots.start), lexical(lane, legs.late), "right")
    leg, slot = ranges(first, (end - first).clip(min=0))
    legs = legs.taken(leg)
    return legs._replace(
        early=np.maximum(legs.early, slots.start[slot]), late=np.minimum(legs.late, slots.end[slot])
    ), slot


def slot_graph(problem: Problem, cuts: SlotCuts, most_edges: float = np.inf) -> SlotGraph | None:
    """None if it would have more edges than the most.

    A commodity whose `max_time` can bind has several start windows, each with the `due` that its last moment allows.
    """
    graph, clock, rules, count = problem.graph, _clock(problem), rules_of(problem), problem.commodity_count
    owner, ready, last = _spans(cuts.starts)
    with np.errstate(invalid="ignore"):
        due = np.fmin(clock.due[owner], last + clock.longest[owner])
    if len((legs := _legs(problem, owner, ready, due)).arc) > most_edges:
        return None
    legs, slot = _in_slots(legs, slots := _slots(problem, cuts))
    if len(slot) > most_edges:
        return None
    layers = int(legs.hops.max(initial=0)) + 2

    def state(window: Ints, node: Ints, hops: Ints | int) -> Ints:
        return np.asarray((window * problem.node_count + node) * layers + hops)

    order = np.argsort(lexical(state(legs.window, graph.tail[legs.arc], legs.hops), legs.late), kind="stable")
    legs, slot, k = legs.taken(order), slot[order], owner[legs.window[order]]
    after = legs.hops + rules.use[legs.arc, HOPS].astype(np.int64) * np.isfinite(rules.most[k, HOPS])
    leaving = lexical(state(legs.window, graph.tail[legs.arc], legs.hops), legs.late)
    arriving = np.append(
        lexical(state(legs.window, graph.head[legs.arc], after), legs.early + clock.duration[legs.arc]),
        lexical(state(np.arange(len(owner)), graph.origin[owner], 0), ready),
    )
    # An arrival joins the first leg that it can still take. Each such leg begins a place.
    joined = np.searchsorted(leaving, arriving)
    goes_on = np.append(leaving.real, -1)[joined] == arriving.real
    begins = np.unique(joined[goes_on])
    place = np.searchsorted(begins, np.arange(len(k)), "right") - 1
    is_reached = np.append(leaving.real[begins], -1)[place] == leaving.real
    is_last = graph.head[legs.arc] == graph.destination[k]
    kept, starts = np.flatnonzero(is_reached & (is_last | goes_on[: len(k)])), np.flatnonzero(goes_on[len(k) :])
    waits, skipped = np.flatnonzero(np.diff(leaving.real[begins]) == 0), np.flatnonzero(problem.is_optional)
    source, sink, target = len(begins), len(begins) + count, np.append(place, -1)[joined]
    tail = np.concatenate([place[kept], waits, source + owner[starts], source + skipped])
    head = np.concatenate(
        [np.where(is_last, sink + k, target[: len(k)])[kept], waits + 1, target[len(k) + starts], sink + skipped]
    )
    of_place, kind = np.concatenate([k[begins], *[np.arange(count)] * 2]), np.repeat([1, 0, 2], [source, count, count])
    number = np.argsort(np.lexsort((np.pad(legs.late[begins], (0, 2 * count)), kind, of_place)))
    idle, others = len(waits) + len(starts), (0, len(tail) - len(kept))
    columns = (
        of_place[tail],
        np.concatenate([legs.arc[kept], np.full(idle, WAIT), np.full(len(skipped), UNSERVED)]),
        np.pad(slot[kept], others, constant_values=-1),
        number[tail],
        number[head],
        np.concatenate([problem.flow_cost(k[kept], legs.arc[kept]), np.zeros(idle), problem.unserved_cost[skipped]]),
        np.pad(legs.early[kept], others),
        np.pad(legs.late[kept], others),
    )
    order, first = np.argsort(number[tail], kind="stable"), np.append(number[source:sink], len(number))
    return SlotGraph._make([slots, first, *(column[order] for column in columns)])
