"""The cheapest empty runs that balance the loaded ones: a flow, kept optimal by shortest paths."""

import numpy as np

from netdesign.heuristics.departures.state import EMPTY_RUN, FROM, TO, Lanes, Timetable
from netdesign.kernels.dijkstra import Search, begin, push, settle_next
from netdesign.kernels.graph import Floats
from netdesign.kernels.jit import inner

NOTHING = 1e-7


@inner
def _nearest_lack(lanes: Lanes, state: Timetable, empties: Floats, search: Search, source: int) -> int:
    """The way there adds empty runs forwards, and takes them back backwards. Returns -1 if there is none."""
    size = begin(search, source)
    while True:
        site, size = settle_next(search, size)
        if site < 0 or state.surplus[site] < -NOTHING:
            return int(site)
        for position in range(lanes.first_near[site], lanes.first_near[site + 1]):
            arc = lanes.near_arcs[position]
            is_forward = lanes.table[arc, FROM] == site
            if is_forward or empties[arc] > NOTHING:
                other, cost = lanes.table[arc, TO if is_forward else FROM], lanes.terms[arc, EMPTY_RUN]
                reduced = (cost if is_forward else -cost) + state.potential[site] - state.potential[other]
                further = search.distance[site] + max(reduced, 0.0)
                if further < search.distance[other]:
                    search.distance[other], search.via[other] = further, arc
                    size = push(search, size, further, other)


@inner
def rebalance(lanes: Lanes, state: Timetable, empties: Floats, search: Search, penalty: float) -> float:
    """Returns the cost of the empty runs, with the penalty for each vehicle that cannot come back."""
    surplus, cost = state.surplus, 0.0
    for source in range(len(surplus)):
        while surplus[source] > NOTHING:
            sink = _nearest_lack(lanes, state, empties, search, source)
            if sink < 0:
                cost += penalty * surplus[source]
                break
            for site in range(len(surplus)):
                state.potential[site] += min(search.distance[site] - search.distance[sink], 0.0)
            moved = min(surplus[source], -surplus[sink])
            for is_sure in (False, True):
                site = sink
                while site != source:
                    arc = search.via[site]
                    is_forward = lanes.table[arc, TO] == site
                    if is_sure:
                        empties[arc] += moved if is_forward else -moved
                    else:
                        moved = min(moved, np.inf if is_forward else empties[arc])
                    site = lanes.table[arc, FROM if is_forward else TO]
            surplus[source] -= moved
            surplus[sink] += moved
    for arc in range(len(empties)):
        cost += empties[arc] * lanes.terms[arc, EMPTY_RUN] if empties[arc] > NOTHING else 0.0
    return cost
