"""The model of a timetable on slots. After the design come each commodity's edges, and then the vehicles."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import sparse

from netdesign.core.choices import ways_taken
from netdesign.core.paths import Paths
from netdesign.core.problem import Problem
from netdesign.core.slots import UNSERVED, SlotGraph
from netdesign.core.timing import ALONE
from netdesign.core.vehicles import kinds_of, with_vehicles
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.tolerances import FITS
from netdesign.mip.design_mip import Flows, Shipments, link_flows_to_arcs, with_conservation
from netdesign.mip.flow_paths import take_paths, without_loops
from netdesign.mip.state_mip import with_one_way
from netdesign.solvers.protocol import Mip


class SlotModel:
    """Unless it `is_exact`, only the design columns are whole."""

    def __init__(self, problem: Problem, edges: SlotGraph, is_exact: bool) -> None:
        self._problem, self._edges, self._moving = problem, edges, np.flatnonzero(edges.arc >= 0)
        moving, first, count = self._moving, problem.width, len(edges.arc)
        uses = Flows(edges.cost, moving, edges.commodity[moving], edges.arc[moving])
        is_priced = (problem.link_cost > 0) | problem.is_counted | (problem.facilities.base > 0)
        forced = is_priced[problem.facilities.link][None, :]
        mip = link_flows_to_arcs(problem, uses, problem.must_open, problem.may_open, forcing=forced)
        mip = replace(
            mip, integer=np.append(mip.integer[:first], problem.never_splits[edges.commodity] & (edges.arc != -1))
        )
        ends = Shipments(
            np.arange(problem.commodity_count), edges.first[:-1], edges.first[1:] - 1, np.ones(problem.commodity_count)
        )
        mip = with_conservation(mip, Shipments(first + np.arange(count), edges.tail, edges.head, np.ones(count)), ends)
        mip = self._with_vehicles(self._with_travel_times(self._with_measures(mip)))
        bound = moving[problem.has_chosen_way[edges.commodity[moving]]]
        ways = ways_taken(problem, edges.commodity[bound], edges.arc[bound])
        self._choices = first + bound[ways.use], len(mip.cost) + ways.way
        self.mip = with_one_way(mip, edges.commodity[bound[ways.use]], *self._choices, ways.choice)
        self.mip.integer[first : len(mip.cost)] &= is_exact

    def _rows(self, values: Floats, row: Ints, edge: Ints, count: int) -> sparse.csr_array:
        first = self._problem.width
        return sparse.csr_array((values, (row, first + edge)), (count, first + len(self._edges.arc)))

    def _with_measures(self, mip: Mip) -> Mip:
        problem, edges = self._problem, self._edges
        if (measures := problem.measures) is None or not len(rows := np.flatnonzero(measures.counts_flow)):
            return mip
        demand = problem.demands[edges.commodity]
        each = measures.per_unit(demand, edges.arc.clip(min=0)) * (edges.arc >= 0)
        each = (each + measures.per_lacking(demand) * (edges.arc == UNSERVED)) * problem.graph.demand[edges.commodity]
        parts = measures.bought[rows], sparse.csr_array(each[rows])
        return mip.with_rows(sparse.hstack(parts), -np.inf, measures.upper[rows])

    def _with_travel_times(self, mip: Mip) -> Mip:
        """The start windows would rule out a path that is too long by itself, but only once they are very fine."""
        clock, edges = self._problem.clock, self._edges
        assert clock is not None
        edge = self._moving[np.isfinite(clock.longest[edges.commodity[self._moving]])]
        limited, row = np.unique(edges.commodity[edge], return_inverse=True)
        share = clock.duration[edges.arc[edge]] / clock.longest[limited].clip(min=1)[row]
        return mip.with_rows(self._rows(share, row, edge, len(limited)), -np.inf, 1.0)

    def _with_vehicles(self, mip: Mip) -> Mip:
        """Whatever takes a slot needs a vehicle there, and a whole demand as many as it fills."""
        problem, edges, moving, facilities = self._problem, self._edges, self._moving, self._problem.facilities
        lane, demand = edges.slots.lane[edges.slot[moving]], problem.graph.demand[edges.commodity]
        riding, own = moving[lane % 2 == 0], moving[lane % 2 == 1]
        slots, slot = np.unique(edges.slot[riding], return_inverse=True)
        arc, first = edges.slots.lane[slots] // 2, len(mip.cost)
        loads = (
            self._rows(demand[riding], slot, riding, len(slots)),
            self._rows(demand[own], edges.arc[own], own, problem.arc_count),
        )
        mip, (departure, module) = with_vehicles(problem, mip, arc, *loads), kinds_of(problem, arc)
        keys, pair = np.unique(slot * problem.commodity_count + edges.commodity[riding], return_inverse=True)
        (slot, k), count = np.divmod(keys, problem.commodity_count), len(keys)
        largest, link = np.zeros(len(slots)), facilities.link[arc[slot]]
        np.maximum.at(largest, departure, facilities.size[module] * FITS)
        filled = np.where(
            problem.never_splits[k] & (facilities.base[link] == 0),
            np.ceil(problem.graph.demand[k] / largest[slot]),
            1.0,
        )
        vehicles = sparse.csr_array(
            (np.ones(len(module)), (departure, np.arange(len(module)))), (len(slots), len(module))
        )
        taken = self._rows(filled[pair], pair, riding, count)
        taken.resize((count, first))
        is_whole = facilities.is_whole[np.searchsorted(facilities.owner, link)]
        return mip.with_rows(
            sparse.hstack([taken, -vehicles[slot]], format="csr")[np.flatnonzero(is_whole)], -np.inf, 0.0
        )

    def routes(self, values: Floats) -> tuple[Paths, Floats, Ints]:
        """A solution's paths, their shares, and the slot that each of their arcs shares with others."""
        problem, edges = self._problem, self._edges
        values = np.where(self.mip.integer, np.round(values), values)
        values[self._choices[0][values[self._choices[1]] < 0.5]] = 0.0
        flow = values[problem.width : problem.width + len(edges.arc)]
        used = np.flatnonzero(flow > 1e-9)
        tail, head, arc = (column[used].tolist() for column in (edges.tail, edges.head, edges.arc))
        entering: defaultdict[int, dict[int, float]] = defaultdict(dict)
        for edge, amount in enumerate(flow[used].tolist()):
            entering[head[edge]][edge] = amount
        owners, taken, shares, nodes = [], [], [], problem.graph.head[edges.arc[used]].tolist()
        for k in range(problem.commodity_count):
            for walk, amount in take_paths(entering, tail, head, edges.first[k], edges.first[k + 1] - 1, 1.0):
                if moving := without_loops([edge for edge in walk if arc[edge] >= 0], nodes):
                    owners.append(k)
                    taken.append(moving)
                    shares.append(amount)
        paths = Paths.from_lists(owners, taken)
        slot = edges.slot[used[paths.arcs]]
        departure = np.where(edges.slots.lane[slot] % 2 == 0, slot, ALONE)
        return replace(paths, arcs=edges.arc[used[paths.arcs]]), np.array(shares), departure
