"""The flows of the arc model with rules: for each state, a flow a commodity, or one for all from an origin."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.distances import distances
from netdesign.core.layers import DESTINATION, ORIGIN
from netdesign.core.pairs import usable_pairs, user_counts
from netdesign.core.problem import Problem
from netdesign.core.subproblems import rules_of
from netdesign.kernels.graph import Floats, Ints, Mask, with_commodities
from netdesign.kernels.rules import BACKUP, NORMAL

SMALLEST_PART = 1e-5
"""A commodity with less of all demand has flows of its own, or a solver's tolerance would lose it."""


class Duties(NamedTuple):
    """`commodity[i]` must be routed in the `state[i]`. It is the share `part[i]` of the flow `flow[i]` there."""

    commodity: Ints
    state: Ints
    flow: Ints
    part: Floats


class FlowColumns(NamedTuple):
    """Column `i` is the share of `flow[i]` that crosses `arc[i]`, from the place `tail[i]` to `head[i]`."""

    flow: Ints
    arc: Ints
    tail: Ints
    head: Ints


def _sources(problem: Problem, state: int, by_origin: bool) -> Ints:
    """For each commodity a number that those of one flow share; a negative one for a flow of its own."""
    graph, rules, count = problem.graph, rules_of(problem), problem.commodity_count
    is_summed = graph.demand >= SMALLEST_PART * problem.most_load
    is_summed &= ~problem.never_splits & (len(graph.unit_cost) == 1 and state != BACKUP)
    is_summed &= ~np.isin(np.arange(count), list(problem.layers if state == NORMAL else problem.failure_layers))
    if state == NORMAL:
        is_summed &= ~rules.protected & ~problem.has_chosen_way & by_origin
    return np.where(is_summed, rules.scenario * problem.node_count + graph.origin, -1 - np.arange(count))


def _failing(problem: Problem, allowed: Mask) -> Ints:
    """Where a failure tightens a limit, one counts even if it takes down nothing that is allowed."""
    failing = problem.states.failures_of(problem.facilities.link[allowed & (problem.graph.capacity > 0)])
    return failing if len(failing) or not tightens(problem) else np.zeros(1, np.int64)


def tightens(problem: Problem) -> bool:
    """Whether a normal route may be too long to stay in use after a failure."""
    rules = rules_of(problem)
    return bool(problem.states.failures and (rules.standby_most < rules.most).any())


def count_columns(problem: Problem, allowed: Mask, by_origin: bool) -> int:
    """An estimate of the number of flow columns in the model on these arcs."""
    flows = len(np.unique(_sources(problem, NORMAL, by_origin))) - len(problem.layers) + problem.is_protected.sum()
    normal, after_failure = (
        sum(allowed[own.arc].sum() for own in layers.values()) for layers in (problem.layers, problem.failure_layers)
    )
    after_failure += (len(np.unique(_sources(problem, 0, by_origin))) - len(problem.failure_layers)) * allowed.sum()
    plain = np.minimum(flows, user_counts(problem)[allowed] * (1 + problem.is_protected.any())).sum()
    return int(plain + normal + len(_failing(problem, allowed)) * after_failure)


class StateFlows:
    """`sources` has a commodity for each flow. A flow's `leader` is one of the commodities in it.

    `most` and `target` are each flow's limits, as in `Rules`.
    """

    def __init__(self, problem: Problem, allowed: Mask, by_origin: bool) -> None:
        graph, count, every = problem.graph, problem.commodity_count, np.arange(problem.commodity_count)
        failing, protected = _failing(problem, allowed), np.flatnonzero(problem.is_protected)
        commodity = np.concatenate([every, protected, np.tile(every, len(failing))])
        state = np.concatenate([np.full(count, NORMAL), np.full(len(protected), BACKUP), np.repeat(failing, count)])
        source = np.where(state == NORMAL, *(_sources(problem, kind, by_origin)[commodity] for kind in (NORMAL, 0)))
        source[state == BACKUP] = -1 - protected
        keys = (state - BACKUP) * (count + len(problem.states.scenarios) * problem.node_count) + source + count
        _, first, flow = np.unique(keys, return_index=True, return_inverse=True)
        demand = np.bincount(flow, graph.demand[commodity]).astype(float)
        self.duties = Duties(commodity, state, flow, graph.demand[commodity] / demand[flow])
        self.leader, self.state, self.is_summed = commodity[first], state[first], source[first] >= 0
        sources = with_commodities(graph, self.leader)
        sources = sources._replace(destination=np.where(self.is_summed, -1, sources.destination), demand=demand)
        rules = rules_of(problem)._replace(weight=rules_of(problem).weight[self.leader] * (self.state == NORMAL))
        self._problem, self.sources = problem, replace(problem, graph=sources, rules=rules)
        is_normal = self.state == NORMAL
        self.target = np.where(is_normal, rules.target[self.leader], rules.standby_target[self.leader])
        self.most = np.where(is_normal[:, None], rules.most[self.leader], rules.standby_most[self.leader])
        self._is_layered = is_normal & np.isin(self.leader, list(problem.layers))
        self._is_layered |= (self.state >= 0) & np.isin(self.leader, list(problem.failure_layers))
        self._is_layered &= ~self.is_summed
        self.has_limit_rows = ~self.is_summed & ~self._is_layered & (self.target >= 0)
        self.columns = FlowColumns(
            *map(np.concatenate, zip(self._plain(allowed), *self._layered(allowed), strict=True))
        )

    def place(self, flow: Ints | int, node: Ints) -> Ints:
        return flow * self._problem.node_count + node

    def _plain(self, allowed: Mask) -> FlowColumns:
        problem, graph, rules = self._problem, self._problem.graph, rules_of(self._problem)
        flow, arc = usable_pairs(self.sources, allowed)
        is_usable = ~problem.states.is_down(self.state[flow], problem.facilities.link[arc]) & ~self._is_layered[flow]
        limited = np.flatnonzero(self.has_limit_rows[flow])
        commodity, used = self.leader[flow[limited]], arc[limited]
        origins, origin = np.unique(graph.origin[commodity], return_inverse=True)
        for resource, use in enumerate(rules.use.T if len(limited) else ()):
            before = distances(graph, use, origins)[origin, graph.tail[used]]
            after = rules.left[self.target[flow[limited]], graph.head[used], resource]
            is_usable[limited] &= before + use[used] + after <= self.most[flow[limited], resource]
        flow, arc = flow[is_usable], arc[is_usable]
        return FlowColumns(flow, arc, self.place(flow, graph.tail[arc]), self.place(flow, graph.head[arc]))

    def _layered(self, allowed: Mask) -> list[FlowColumns]:
        problem, graph, parts = self._problem, self._problem.graph, []
        free = len(self.leader) * problem.node_count
        for flow in np.flatnonzero(self._is_layered).tolist():
            commodity, state = self.leader[flow], int(self.state[flow])
            tail, head, arc = (problem.layers if state == NORMAL else problem.failure_layers)[commodity]
            place = free + np.arange(len(arc) + 2)
            place[[ORIGIN, DESTINATION]] = self.place(
                flow, np.array([graph.origin[commodity], graph.destination[commodity]])
            )
            kept = allowed[arc] & np.isfinite(problem.flow_cost(np.array([commodity]), arc))
            if state != NORMAL:
                kept &= ~problem.states.is_down(state, problem.facilities.link[arc])
            parts.append(FlowColumns(np.full(kept.sum(), flow), arc[kept], place[tail[kept]], place[head[kept]]))
            free += len(place)
        return parts
