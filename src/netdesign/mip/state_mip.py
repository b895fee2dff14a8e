"""The arc model with a planner's rules. After the design come the unserved shares, the flows of all states,
the ways that are chosen for a destination, and the risks that protected routes take.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import sparse

from netdesign.core.choices import ways_taken
from netdesign.core.features import LATE_TERMS
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.core.standby import Standby
from netdesign.core.subproblems import rules_of
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.rules import BACKUP, BY_NODES, NORMAL
from netdesign.mip.design_mip import DesignMip, Flows, Shipments, link_flows_to_arcs, with_conservation
from netdesign.mip.flow_paths import take_paths, without_loops
from netdesign.mip.late_terms import Uses, with_late_terms
from netdesign.mip.state_flows import StateFlows, tightens
from netdesign.solvers.protocol import Mip

MOST_FORCED = 5_000
"""In a larger model only the normal state and the backups have forcing rows."""


def relaxed_limits(problem: Problem) -> int:
    """The number of split commodities whose layered graph is too large. The model then relaxes their limits."""
    normal = len(set(np.flatnonzero(problem.is_limited & ~problem.takes_one_path).tolist()) - problem.layers.keys())
    splits_after_failure = problem.has_standby_limits & ~problem.never_splits & problem.survives
    return max(normal, int(splits_after_failure.sum()) - len(problem.failure_layers))


class StateModel:
    def __init__(
        self, problem: Problem, allowed: Mask, fixed_open: Mask, forcing: bool | Mask, by_origin: bool
    ) -> None:
        usable = (allowed | fixed_open | (allowed | fixed_open)[problem.facilities.other]) & problem.may_open
        self._problem, self.flows = problem, StateFlows(problem, usable, by_origin)
        self.optional, self._design = np.flatnonzero(problem.is_optional), problem.width
        self._first = self._design + len(self.optional)
        flows, rules, (flow, arc, _, _) = self.flows, rules_of(problem), self.flows.columns
        cost = flows.sources.flow_cost(flow, arc)
        uses = Flows(
            np.append(problem.unserved_cost[self.optional], cost), len(self.optional) + np.arange(len(arc)), flow, arc
        )
        states = np.maximum(flows.state, NORMAL) * len(problem.states.scenarios) + rules.scenario[flows.leader]
        forced = ((flows.state < 0) | (len(arc) <= MOST_FORCED))[:, None] & forcing
        mip = link_flows_to_arcs(
            flows.sources, uses, fixed_open, allowed, forcing=forced, state=np.unique(states, return_inverse=True)[1]
        )
        is_single = (problem.is_protected[flows.leader] & (flows.state < 0)) | problem.never_splits[flows.leader]
        integer = np.concatenate([mip.integer[: self._design], problem.takes_one_path[self.optional], is_single[flow]])
        mip = self._with_measures(self._with_limits(self._with_conservation(replace(mip, integer=integer))))
        self._end, self._marks = len(mip.cost), list[tuple[Ints, Ints]]()
        self.mip = self._with_disjoint_backups(self._with_choices(mip))

    @property
    def design_mip(self) -> DesignMip:
        problem, flows, (flow, arc, _, _) = self._problem, self.flows, self.flows.columns
        model = DesignMip(self.mip, self.to_plan, self.from_plan)
        if not problem.features & LATE_TERMS:
            return model
        amount = (flows.sources.graph.demand * (flows.state == NORMAL))[flow]
        uses = Uses(self._first + np.arange(len(arc)), arc, problem.scenario[flows.leader[flow]], amount)
        return with_late_terms(problem, model, np.arange(problem.width), uses)

    def _supplies(self) -> Shipments:
        graph, (commodity, _, flow, part) = self._problem.graph, self.flows.duties
        start, end = (self.flows.place(flow, node[commodity]) for node in (graph.origin, graph.destination))
        return Shipments(commodity, start, end, part)

    def _with_conservation(self, mip: Mip) -> Mip:
        """Adds flow conservation. In every state, unserved demand counts as if it had reached its destination."""
        supplies, (_, arc, tail, head) = self._supplies(), self.flows.columns
        skipped = Shipments._make(column[self._problem.is_optional[supplies.position]] for column in supplies)
        skipped = skipped._replace(position=self._design + np.searchsorted(self.optional, skipped.position))
        edges = Shipments(self._first + np.arange(len(arc)), tail, head, np.ones(len(arc)))
        return with_conservation(mip, Shipments._make(map(np.concatenate, zip(skipped, edges, strict=True))), supplies)

    def _with_measures(self, mip: Mip) -> Mip:
        if (measures := self._problem.measures) is None or not len(rows := np.flatnonzero(measures.counts_flow)):
            return mip
        problem, flows, (flow, arc, _, _) = self._problem, self.flows, self.flows.columns
        weight = measures.weight[rows][:, problem.scenario]
        counted = weight[:, flows.leader] * flows.sources.graph.demand * (flows.state == NORMAL)
        unserved = (measures.per_lacking(problem.demands)[rows] * weight * problem.graph.demand)[:, self.optional]
        flowing = measures.per_unit(problem.demands[flows.leader[flow]], arc)[rows] * counted[:, flow]
        parts = measures.bought[rows], sparse.csr_array(unserved), sparse.csr_array(flowing)
        return mip.with_rows(sparse.hstack(parts), -np.inf, measures.upper[rows])

    def _with_choices(self, mip: Mip) -> Mip:
        """A flow takes only a way that is chosen, and each choice is of one way. These are the first `_marks`."""
        flows, (flow, arc, _, _) = self.flows, self.flows.columns
        normal = np.flatnonzero(((flows.state == NORMAL) & self._problem.has_chosen_way[flows.leader])[flow])
        ways = ways_taken(self._problem, flows.leader[flow[normal]], arc[normal])
        column = normal[ways.use]
        self._marks.append((self._first + column, len(mip.cost) + ways.way))
        return with_one_way(mip, flow[column], *self._marks[-1], ways.choice)

    def _with_disjoint_backups(self, mip: Mip) -> Mip:
        """A route and its backup together cross a link at most once, and only if it is open. So too a hub, if asked.

        A risk gets a column for each commodity: the route may take it if that is 1, and the backup if it is 0.
        """
        problem, flows, (flow, arc, _, _) = self._problem, self.flows, self.flows.columns
        column = np.flatnonzero((problem.is_protected[flows.leader] & (flows.state < 0))[flow])
        if not len(column):
            return mip
        hazards, link = problem.hazards, problem.facilities.link[arc[column]]
        use, hazard = hazards.of(link)
        column, link = column[use], link[use]
        leader, is_risk = flows.leader[flow[column]], np.bincount(hazards.hazard)[hazard] > 1
        is_alone = np.where(hazard < hazards.first_node, hazard == link, rules_of(problem).terms[leader, BY_NODES] > 0)
        mip = _at_most(mip, leader[is_alone], self._first + column[is_alone], link[is_alone], -1.0)
        keys, risk = np.unique(((leader << 32) + hazard)[is_risk], return_inverse=True)
        column, link, risk = column[is_risk], link[is_risk], len(mip.cost) + risk
        mip, is_route = mip.with_columns(np.zeros(len(keys)), 1.0, False), flows.state[flow[column]] == NORMAL
        self._marks.append((self._first + column[is_route], risk[is_route]))
        mip = _at_most(mip, link[is_route], *self._marks[-1], -1.0)
        return _at_most(mip, link[~is_route], self._first + column[~is_route], risk[~is_route], 1.0)

    def _with_limits(self, mip: Mip) -> Mip:
        """Adds the limits' rows, which are exact for a single path. For split flow they only limit the mean."""
        flows, rules, (flow, arc, _, _) = self.flows, rules_of(self._problem), self.flows.columns
        for use, most in zip(rules.use.T, flows.most.T, strict=True):
            has_row = flows.has_limit_rows & np.isfinite(most) & (most > 0)
            column = np.flatnonzero(has_row[flow] & (use[arc] > 0))
            entries = use[arc[column]] / most[flow[column]], (flow[column], self._first + column)
            mip = mip.with_rows(
                sparse.csr_array(entries, (len(most), len(mip.cost)))[np.flatnonzero(has_row)], -np.inf, 1.0
            )
        return mip

    def to_plan(self, values: Floats) -> Plan | None:
        problem, duties, columns, supplies = self._problem, self.flows.duties, self.flows.columns, self._supplies()
        values = np.where(self.mip.integer, np.round(values), values)
        served = np.ones(problem.commodity_count)
        served[self.optional] -= np.where(
            values[self._design : self._first] > 1 - 1e-7, 1.0, values[self._design : self._first]
        )
        # A failure of links that are not open needs no routes. The last two entries are for BACKUP and NORMAL.
        matters = np.arange(len(problem.states.failures) + 2) >= len(problem.states.failures)
        matters[problem.states.failures_of(np.flatnonzero(values[: problem.arc_count] > 0.5))] = True
        matters |= tightens(problem)
        for column, way in self._marks[:1]:
            values[column[values[way] < 0.5]] = 0.0
        used = np.flatnonzero((values[self._first : self._end] > 1e-13) & matters[self.flows.state[columns.flow]])
        tail, head, arc = (column[used].tolist() for column in (columns.tail, columns.head, columns.arc))
        entering: defaultdict[int, dict[int, float]] = defaultdict(dict)
        for edge, amount in enumerate(values[self._first + used].tolist()):
            entering[head[edge]][edge] = amount
        wanted, nodes = duties.part * served[duties.commodity] * matters[duties.state], problem.graph.head.tolist()
        owners, arcs, amounts = [], [], []
        for duty in np.argsort(wanted, kind="stable")[np.count_nonzero(wanted <= 0) :].tolist():
            for edges, amount in take_paths(
                entering, tail, head, supplies.start[duty], supplies.end[duty], wanted[duty]
            ):
                owners.append(duty)
                arcs.append(without_loops([arc[edge] for edge in edges], nodes))
                amounts.append(amount)
        owner = np.array(owners, np.int64)
        share = served[duties.commodity[owner]] * amounts / np.bincount(owner, amounts)[owner]
        found = Standby(Paths.from_lists(duties.commodity[owner].tolist(), arcs), share, duties.state[owner])
        normal = found.select(found.state == NORMAL)
        return make_plan(
            problem, normal.paths, normal.share, values[: self._design], found.select(found.state != NORMAL)
        )

    def from_plan(self, plan: Plan) -> Floats | None:
        problem, duties, columns = self._problem, self.flows.duties, self.flows.columns
        keys = zip(columns.tail.tolist(), columns.arc.tolist(), strict=True)
        edge_of, head = {key: edge for edge, key in enumerate(keys)}, columns.head.tolist()
        paths: dict[tuple[int, int], list[tuple[list[int], float]]] = defaultdict(list)
        for own, share, state in ((plan.paths, plan.share, np.full(len(plan.paths), NORMAL)), plan.standby):
            for commodity, what, arcs, part in zip(
                own.commodity.tolist(), state.tolist(), own.to_lists(), share.tolist(), strict=True
            ):
                paths[commodity, what].append((arcs, part))
        flows = np.zeros(len(head))
        for commodity, what, part, start in zip(
            *(column.tolist() for column in (*duties[:2], duties.part, self._supplies().start)), strict=True
        ):
            for arcs, amount in paths.get((commodity, what)) or paths.get((commodity, NORMAL), []) * (what != BACKUP):
                place = start
                for arc in arcs:
                    if (edge := edge_of.get((place, arc))) is None:
                        return None
                    flows[edge], place = flows[edge] + amount * part, head[edge]
        unserved = 1 - plan.served(problem)[self.optional]
        values: Floats = np.concatenate(
            [plan.is_open, plan.counts, unserved, flows, np.zeros(len(self.mip.cost) - self._end)]
        )
        for column, mark in self._marks:
            values[mark[values[column] > 0]] = 1.0
        return np.asarray(np.maximum(values, self.mip.lower))


def with_one_way(mip: Mip, flow: Ints, column: Ints, way: Ints, choice: Ints) -> Mip:
    """Adds a column for each way, which the flows' columns need. Way `w` is one of those of `choice[w]`."""
    if not (count := len(choice)):
        return mip
    chosen = sparse.csr_array((np.ones(count), (choice, len(mip.cost) + np.arange(count))))
    mip = _at_most(mip.with_columns(np.zeros(count), 1.0, True), flow, column, way, -1.0)
    return mip.with_rows(chosen, -np.inf, 1.0)


def _at_most(mip: Mip, group: Ints, column: Ints, switch: Ints, sign: float) -> Mip:
    """The columns of one group and switch add up to at most the switch, or with the `sign` 1 its opposite."""
    pairs, row = np.unique((group << 32) + switch, return_inverse=True)
    place = np.append(row, np.arange(len(pairs))), np.append(column, pairs % 2**32)
    entries = np.repeat([1.0, sign], [len(row), len(pairs)])
    return mip.with_rows(sparse.csr_array((entries, place), (len(pairs), len(mip.cost))), -np.inf, max(sign, 0.0))
