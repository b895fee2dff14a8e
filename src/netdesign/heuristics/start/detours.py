"""A first survivable design of a large network: all flow that a failure cuts takes one detour round it."""

from dataclasses import replace

import numpy as np

from netdesign.core.context import Context
from netdesign.core.features import FAILURES
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.standby import Standby
from netdesign.core.subproblems import without
from netdesign.heuristics.start.with_rules import insert_and_anneal
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Ints
from netdesign.kernels.pricing import plain_prices, price_each

CLOSED_FACTOR = 3.0
"""In a detour, a link that the normal state does not use counts as so many times as long."""
HOP_FACTOR, TURNS = 20.0, 6
"""Each hop costs so many mean links more, since the paths for failures grow with the square of a route's hops."""


def _spliced(route: list[int], first: int, last: int, detour: list[int], head: list[int], origin: int) -> list[int]:
    """The route with the detour in place of its hops from `first` to `last`, and without loops."""
    arcs = route[:first] + detour + route[last + 1 :]
    latest = {head[arc]: position for position, arc in enumerate(arcs)}
    path, position = [], latest.get(origin, -1) + 1
    while position < len(arcs):
        path.append(arcs[position])
        position = latest[head[arcs[position]]] + 1
    return path


def _detours(context: Context, normal: Plan, wanted: Ints) -> list[list[int]] | None:
    """For each row of a failure and two nodes, a path between them. The rows are sorted."""
    problem, link, found = context.problem, context.problem.facilities.link, []
    length = problem.positive_rate[link] * np.where(normal.is_open, 1.0, CLOSED_FACTOR)
    for rows in np.split(wanted, np.flatnonzero(np.diff(wanted[:, 0])) + 1):
        ends = {"origin": rows[:, 1].copy(), "destination": rows[:, 2].copy(), "demand": np.ones(len(rows))}
        graph = problem.graph._replace(unit_cost=np.zeros((1, len(link))), single_path=False, **ends)  # type: ignore[arg-type]
        is_down, table = np.isin(link, problem.states.link[problem.states.failure == rows[0, 0]]), new_table(graph)
        prices = plain_prices(graph, np.where(is_down, np.inf, length))
        price_each(graph, prices, np.arange(len(rows)), problem.search, table, np.zeros(len(rows)))
        if not table.hops.all() or context.deadline.passed:
            return None
        found += Paths.from_table(table).to_lists()
    return found


def _with_detours(context: Context, normal: Plan) -> Plan | None:
    """`normal` is a design without the failures. There is none where a link cannot grow as far as the detours need."""
    problem, graph, paths = context.problem, context.problem.graph, normal.paths
    hop, failure = problem.states.cuts(problem.facilities.link[paths.arcs])
    keys, cut = np.unique((failure << 32) + paths.commodity[paths.owner[hop]], return_inverse=True)
    if len(paths) != len(np.unique(paths.commodity)) or not len(keys):
        return None
    first, last = np.full(len(keys), len(paths.arcs)), np.zeros(len(keys), np.int64)
    np.minimum.at(first, cut, hop)
    np.maximum.at(last, cut, hop)
    path, start = paths.owner[first], np.cumsum(paths.hops) - paths.hops
    ends = np.column_stack([keys >> 32, graph.tail[paths.arcs[first]], graph.head[paths.arcs[last]]])
    wanted, which = np.unique(ends, axis=0, return_inverse=True)
    if (detours := _detours(context, normal, wanted)) is None:
        return None
    routes, head = paths.to_lists(), graph.head.tolist()
    columns = path, first - start[path], last - start[path], which.ravel(), graph.origin[paths.commodity[path]]
    spliced = [
        _spliced(routes[own], one, other, detours[detour], head, origin)
        for own, one, other, detour, origin in zip(*(column.tolist() for column in columns), strict=True)
    ]
    standby = Standby(Paths.from_lists(paths.commodity[path].tolist(), spliced), normal.share[path], keys >> 32)
    return make_plan(problem, paths, normal.share, standby=standby)


def first_with_detours(context: Context) -> Plan | None:
    problem, graph = context.problem, context.problem.graph
    hop = HOP_FACTOR * (problem.rate.mean() + np.median(graph.unit_cost[np.isfinite(graph.unit_cost)]))
    graph = graph._replace(single_path=True, unit_cost=graph.unit_cost + hop * problem.is_link)
    normal = insert_and_anneal(replace(context, problem=replace(without(problem, FAILURES), graph=graph)), TURNS)
    return normal and _with_detours(context, normal)
