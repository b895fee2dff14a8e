"""The arc model on a last mile: the trunk's design, its streams, and each customer's share at each site."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import sparse

from netdesign.core.features import LATE_TERMS
from netdesign.core.last_mile import LastMile
from netdesign.core.paths import Paths, look_up
from netdesign.core.plan import Plan, make_plan
from netdesign.core.purchases import capacity_matrix, design_columns
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.tolerances import DEMAND_KEPT
from netdesign.mip.design_mip import DesignMip
from netdesign.mip.flow_paths import take_paths
from netdesign.mip.late_terms import Uses, with_late_terms
from netdesign.solvers.protocol import Mip


def shares_of(mile: LastMile, plan: Plan) -> Floats:
    """The share of each customer that each site serves in a plan."""
    graph, paths = mile.problem.graph, plan.paths
    last = paths.arcs[np.cumsum(paths.hops) - 1]
    ends_at_site = np.isin(graph.head[last], mile.sites)
    site = np.searchsorted(mile.sites, np.where(ends_at_site, graph.head[last], graph.tail[last]))
    shares, customer = np.zeros(mile.cost.shape), mile.customer[paths.commodity]
    np.add.at(shares, (site, customer), plan.share * graph.demand[paths.commodity] / mile.weight[customer])
    return shares


class LastMileModels:
    """Builds the model for any choice of facilities and pairs. Its first `columns` are those of the facilities."""

    def __init__(self, mile: LastMile) -> None:
        problem, facilities = mile.problem, mile.problem.facilities
        self.mile, self._facility = mile, mile.facility[np.append(facilities.link, facilities.owner)]
        self._is_free = ~mile.is_decided[facilities.link] & (mile.facility[facilities.link] >= 0)
        whole = design_columns(problem, self._is_free, problem.may_open).with_rows(*problem.design_rows)
        kept = np.flatnonzero(whole.lower * whole.cost * (self._facility < 0))
        self.columns = np.union1d(np.flatnonzero(self._facility >= 0), kept)
        matrix, own = whole.matrix[:, self.columns], self.columns
        rows = np.flatnonzero((np.diff(matrix.indptr) > 0) | (whole.row_lower > 0))
        sides = whole.row_lower[rows], whole.row_upper[rows]
        design = Mip(whole.cost[own], whole.lower[own], whole.upper[own], whole.integer[own], matrix[rows], *sides)
        self._provided, self._y = capacity_matrix(problem)[:, own], np.searchsorted(own, mile.links)
        for layer, need in mile.layers:  # solvers derive strong cuts from this row, though the others imply it
            total = self._provided[mile.links[layer]].sum(axis=0)[None, :] / need
            design = design.with_rows(total, DEMAND_KEPT, np.inf)
        self._design = design

    def whole(self) -> DesignMip:
        every = np.ones(len(self.mile.links), bool)
        return self.build(every, ~every, np.isfinite(self.mile.cost))

    def build(self, allowed: Mask, fixed_open: Mask, pairs: Mask, level: Ints | None = None) -> DesignMip:
        """`pairs` is by site and customer, and the rest by facility. A `level` from 0 fixes the modules."""
        mile, problem, graph = self.mile, self.mile.problem, self.mile.problem.graph
        is_up, own = np.append(allowed, True), self._facility[self.columns]
        lower, upper = self._design.lower.copy(), self._design.upper * is_up[own]
        lower[self._y[fixed_open]] = 1.0
        if (
            level is not None
            and len(level)
            and len(sized := np.flatnonzero((self.columns >= problem.arc_count) & (level[own] >= 0)))
        ):
            module, owner = self.columns[sized] - problem.arc_count, problem.facilities.owner
            lower[sized] = upper[sized] = problem.sizes.counts[
                level[own[sized]], module - np.searchsorted(owner, owner[module])
            ]
        mip = replace(self._design, lower=np.minimum(lower, upper), upper=upper)
        site, customer = np.nonzero(pairs & np.isfinite(mile.cost) & is_up[mile.gate][:, None])
        stream, at = np.nonzero(self._carries(is_up[self._facility[mile.trunk]], mile.sites[site]))
        arc, first = mile.trunk[at], len(mip.cost) + len(at)
        mip = mip.with_columns(mile.trunk_cost[stream, at], np.inf, False).with_columns(
            mile.cost[site, customer], 1.0, False
        )
        mip.integer[first:] = mile.is_whole[customer] & (np.bincount(customer)[customer] > 1)
        mip.integer[: len(lower)] &= mip.lower[: len(lower)] < upper
        mip = self._with_flow_rows(mip, stream, arc, site, customer)
        forced = np.flatnonzero(np.append(mip.lower[self._y], 1.0)[mile.gate[site]] == 0)
        place = np.tile(np.arange(len(forced)), 2), np.append(first + forced, self._y[mile.gate[site[forced]]])
        mip = mip.with_rows(
            sparse.csr_array((np.repeat([1.0, -1.0], len(forced)), place), (len(forced), len(mip.cost))), -np.inf, 0.0
        )

        def to_plan(values: Floats) -> Plan | None:
            values, bought = np.where(mip.integer, np.round(values), values), np.zeros(problem.width)
            bought[self.columns] = values[: len(lower)]
            carries, serves = values[len(lower) : first] > 1e-11, values[first:] > 1e-9
            flows = stream[carries], arc[carries], values[len(lower) : first][carries]
            paths, share = self._paths(*flows, site[serves], customer[serves], values[first:][serves])
            return make_plan(problem, paths, share, bought)

        def from_plan(plan: Plan) -> Floats | None:
            owner = plan.paths.commodity[plan.paths.owner]
            place, is_there = look_up(
                stream * problem.arc_count + arc, mile.stream[owner] * problem.arc_count + plan.paths.arcs
            )
            flows = np.bincount(
                place[is_there], (plan.share[plan.paths.owner] * graph.demand[owner])[is_there], len(arc)
            )
            bought = np.append(plan.is_open, plan.counts)[self.columns]
            return np.asarray(
                np.maximum(np.concatenate([bought, flows, shares_of(mile, plan)[site, customer]]), mip.lower)
            )

        model, last = DesignMip(mip, to_plan, from_plan), mile.arc[site, customer]
        if not problem.features & LATE_TERMS:
            return model
        arcs, amount = np.append(arc, last), np.append(np.ones(len(arc)), mile.weight[customer])
        uses = len(lower) + np.arange(len(arcs)), arcs, 0 * arcs, amount
        return with_late_terms(problem, model, self.columns, Uses._make(own[arcs >= 0] for own in uses))

    def _carries(self, is_up: Mask, ends: Ints) -> Mask:
        """For each stream and arc of the trunk, whether the arc lies on a way from its origin to one of these nodes."""
        mile, graph = self.mile, self.mile.problem.graph
        tail, head, usable = graph.tail[mile.trunk], graph.head[mile.trunk], np.isfinite(mile.trunk_cost) & is_up
        reached, leads = np.zeros((2, len(mile.leader), mile.problem.node_count), bool)
        reached[np.arange(len(mile.leader)), graph.origin[mile.leader]] = leads[:, np.unique(ends)] = True
        for marks, start, end in ((reached, tail, head), (leads, head, tail)):
            while len((new := np.nonzero(usable & marks[:, start] & ~marks[:, end]))[0]):
                marks[new[0], end[new[1]]] = True
        return np.asarray(usable & reached[:, tail] & leads[:, head])

    def _with_flow_rows(self, mip: Mip, stream: Ints, arc: Ints, site: Ints, customer: Ints) -> Mip:
        """Each customer is served, each stream is conserved but at its origin, and capacities and limits hold."""
        mile, problem, graph, width = self.mile, self.mile.problem, self.mile.problem.graph, len(mip.cost)
        flow, share = len(self.columns) + np.arange(len(arc)), width - len(site) + np.arange(len(site))
        mip = mip.with_rows(
            sparse.csr_array((np.ones(len(site)), (customer, share)), (len(mile.weight), width)), 1.0, 1.0
        )
        taken, nodes = sparse.csc_array(mile.demand)[:, customer].tocoo(), problem.node_count
        streams = np.concatenate([stream, stream, taken.row])
        node = np.concatenate([graph.head[arc], graph.tail[arc], mile.sites[site[taken.col]]])
        column, entry = (
            np.concatenate([flow, flow, share[taken.col]]),
            np.concatenate([0 * arc + 1, 0 * arc - 1, -taken.data]),
        )
        counts = node != graph.origin[mile.leader][streams]
        places, row = np.unique((streams * nodes + node)[counts], return_inverse=True)
        mip = mip.with_rows(sparse.csr_array((entry[counts], (row, column[counts])), (len(places), width)), 0.0, 0.0)
        limited = np.flatnonzero(self._facility[arc] >= 0)
        rows, row = np.unique(graph.row[arc[limited]], return_inverse=True)
        loads = sparse.csr_array((np.ones(len(row)), (row, limited)), (len(rows), len(arc)))
        mip = mip.with_rows(sparse.hstack([-self._provided[rows], loads]), -np.inf, 0.0)
        if (measures := problem.measures) is None or not len(rows := np.flatnonzero(measures.counts_flow)):
            return mip
        use, last = measures.flowing[rows, 0], mile.arc[site, customer]
        flowing = np.hstack([use[:, arc], use[:, last] * (last >= 0) * mile.weight[customer]])
        entries = sparse.hstack([measures.bought[rows][:, self.columns], sparse.csr_array(flowing)])
        return mip.with_rows(entries, -np.inf, measures.upper[rows])

    def _paths(
        self, stream: Ints, arc: Ints, flow: Floats, site: Ints, customer: Ints, share: Floats
    ) -> tuple[Paths, Floats]:
        """The smallest deliveries take their paths first, so that rounding errors fall on the largest."""
        mile, graph = self.mile, self.mile.problem.graph
        tail, head, arcs = graph.tail[arc].tolist(), graph.head[arc].tolist(), arc.tolist()
        entering: defaultdict[int, defaultdict[int, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
        for edge, (own, amount) in enumerate(zip(stream.tolist(), flow.tolist(), strict=True)):
            entering[own][head[edge]][edge] = amount
        served = sparse.csr_array((share, (customer, site)), mile.cost.shape[::-1])[mile.customer].tocoo()
        order = np.argsort(wanted := served.data * graph.demand[served.row], kind="stable")
        commodity, site = served.row[order], served.col[order]
        ends = graph.origin[commodity], mile.sites[site], mile.arc[site, mile.customer[commodity]]
        owners, paths, amounts = [], [], []
        for k, own, need, start, end, last in zip(
            *(part.tolist() for part in (commodity, mile.stream[commodity], wanted[order], *ends)), strict=True
        ):
            for edges, amount in (
                take_paths(entering[own], tail, head, start, end, need) if start != end else [([], need)]
            ):
                owners.append(k)
                paths.append([arcs[edge] for edge in edges] + [last] * (last >= 0))
                amounts.append(amount)
        found = Paths.from_lists(owners, paths)
        return found, np.array(amounts) / np.bincount(found.commodity, amounts)[found.commodity]
