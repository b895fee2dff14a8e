"""Lays a problem with sizes and rules out for the kernel: the commodities' columns, and each knapsack's runs of them.

A protected commodity sends twice its demand, of which a link takes at most half. Its flow is free and has no limits
there, and it pays the cost of its cheapest route instead.
"""

import numpy as np

from netdesign.bounds.lagrangian.knapsack import DEMAND, WEIGHT
from netdesign.bounds.lagrangian.link_knapsacks import AMOUNT, COPIES, END, LIMIT, OFFSET, PENALTY, START, Bench, Links
from netdesign.bounds.lagrangian.parameters import BOUND
from netdesign.bounds.lagrangian.rungs import MOST_RUNGS, Rungs
from netdesign.core.distances import distances
from netdesign.core.problem import Problem, weighted
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.tolerances import DEMAND_KEPT, ROUNDING
from netdesign.kernels.vectors import WIDTH, Rows, new_rows

BARRED = 1e18


def columns_of(problem: Problem) -> Ints:
    """The commodity in each column, or -1. Each scenario's plain and protected commodities fill whole vectors."""
    graph, group = problem.graph, 2 * problem.scenario + problem.is_protected
    order = np.lexsort((graph.destination, graph.origin))
    parts = (order[group[order] == own] for own in np.unique(group))
    return np.concatenate([np.pad(part, (0, -len(part) % WIDTH), constant_values=-1) for part in parts])


def weights_of(problem: Problem) -> Floats:
    return np.ones(problem.commodity_count) if problem.rules is None else problem.rules.weight


def _limits(problem: Problem) -> tuple[Floats, Floats]:
    """Each arc's use and each commodity's limit of the resources that have any limit, in mean limits."""
    most = np.full((problem.commodity_count, 2), np.inf) if problem.rules is None else problem.rules.most
    most = np.where(problem.is_protected[:, None], np.inf, most)
    limited = np.flatnonzero(np.isfinite(most).any(axis=0))
    mean = np.array([own[np.isfinite(own)].mean() or 1.0 for own in most.T[limited]])
    return problem.use[:, limited] / mean, most[:, limited] / mean * ROUNDING


def _barred(problem: Problem) -> Mask:
    """For each arc and commodity, whether the arc is too small for it or lies on no path within its limits."""
    graph, rules = problem.graph, problem.rules
    barred = problem.takes_one_path & (graph.capacity[:, None] < DEMAND_KEPT * graph.demand)
    if rules is not None and len(limited := np.flatnonzero((rules.target >= 0) & ~rules.protected)):
        origins, origin = np.unique(graph.origin[limited], return_inverse=True)
        for resource, use in enumerate(rules.use.T):
            before = distances(graph, use, origins)[:, graph.tail] + use
            least = before[origin] + rules.left[:, graph.head, resource][rules.target[limited]]
            barred[:, limited] |= rules.most[limited, resource] * ROUNDING < least.T
    return np.asarray(barred | np.isinf(graph.unit_cost.T))


def _extra_costs(problem: Problem, column: Ints, paid: Floats) -> tuple[Rows, Ints, Mask]:
    """The rows of costs by commodity and of bars; each arc's row or -1; and the vectors that each arc can carry."""
    graph, barred = problem.graph, _barred(problem)[:, column] & (column >= 0)
    is_usable = (~barred & (column >= 0)).reshape(problem.arc_count, -1, WIDTH).any(axis=2) & (graph.capacity > 0)[
        :, None
    ]
    arcs = np.flatnonzero((barred & is_usable.repeat(WIDTH, axis=1)).any(axis=1) | (len(graph.unit_cost) > 1))
    extra, row = new_rows(len(arcs), len(column)), np.full(problem.arc_count, -1)
    if len(graph.unit_cost) > 1:
        costs = np.minimum(weighted(paid, graph.unit_cost.T), BARRED)[:, column]
        extra[:] = costs
        extra[:] = np.where(extra > costs, np.nextafter(extra, np.float32(0)), extra)
    extra[barred[arcs]], row[arcs] = BARRED, np.arange(len(arcs))
    return extra, row, is_usable


def _runs(problem: Problem, leader: Ints, is_usable: Mask) -> tuple[Ints, Ints, Ints]:
    """The arc, the first vector and the end of each run. `leader` has a commodity of each vector."""
    is_joined = np.diff((2 * problem.scenario + problem.is_protected)[leader]) == 0
    goes_on = is_usable[:, 1:] & is_usable[:, :-1] & is_joined
    arc, start = np.nonzero(is_usable & ~np.pad(goes_on, ((0, 0), (1, 0))))
    end = np.nonzero(is_usable & ~np.pad(goes_on, ((0, 0), (0, 1))))[1] + 1
    copies = 1 + (problem.is_protected[leader[start]] & ~problem.is_link[arc])  # both paths may pass a hub
    return arc.repeat(copies), start.repeat(copies), end.repeat(copies)


def _commodity_terms(problem: Problem, column: Ints, limits: Floats) -> Floats:
    graph, terms = problem.graph, np.zeros((problem.commodity_count + 1, LIMIT + limits.shape[1]))
    terms[:-1, AMOUNT], terms[:-1, COPIES], terms[:-1, LIMIT:] = graph.demand, 1 + problem.is_protected, limits
    terms[:-1, PENALTY] = problem.unserved_cost / graph.demand
    if problem.is_protected.any():
        cheapest = weighted(weights_of(problem), problem.least_costs(np.zeros(problem.arc_count)))
        terms[:-1, OFFSET] = np.where(problem.is_protected, np.minimum(cheapest / graph.demand, BARRED), 0.0)
    return np.asarray(terms[column])


def make_links(rungs: Rungs, column: Ints) -> Links:
    problem, graph, facilities = rungs.problem, rungs.problem.graph, rungs.problem.facilities
    paid, (use, limits), leader = weights_of(problem) * ~problem.is_protected, _limits(problem), column[::WIDTH]
    extra_cost, extra_row, is_usable = _extra_costs(problem, column, paid)
    arc, start, end = _runs(problem, leader, is_usable)
    key = (facilities.link[arc] * problem.arc_count + graph.row[arc]) * len(problem.states.scenarios)
    order = np.argsort(key := key + problem.scenario[leader[start]], kind="stable")
    arc, start, end, first_run = arc[order], start[order], end[order], np.unique(key[order], return_index=True)[1]
    run_terms = np.zeros((len(arc), 3))
    run_terms[:, 0] = graph.unit_cost[0, arc] * paid[leader[start]] if len(graph.unit_cost) == 1 else 0.0
    run_terms[:, 1 : 1 + use.shape[1]] = use[arc]
    terms, commodity = _commodity_terms(problem, column, limits), new_rows(2, len(column))
    commodity[DEMAND], commodity[WEIGHT] = terms[:, AMOUNT], (column >= 0) / np.clip(terms[:, AMOUNT], 1e-2, 1e2)
    is_vehicle = problem.is_vehicle[rungs.link]
    first_cost = np.minimum.reduceat(np.where(rungs.cost > 0, rungs.cost, np.inf), rungs.first[:-1])
    first_cost = np.nan_to_num(first_cost, posinf=0.0)
    return Links(
        fixed_cost=rungs.added_cost,
        capacity=rungs.capacity / np.where(facilities.is_modular[rungs.link], DEMAND_KEPT, 1.0),
        first_rung=rungs.first,
        first_sack=np.searchsorted(facilities.link[arc[first_run]], np.arange(facilities.link_count + 1)),
        first_run=np.append(first_run, len(arc)),
        runs=np.column_stack([graph.tail[arc], graph.head[arc], start * WIDTH, end * WIDTH, extra_row[arc]]),
        run_terms=run_terms,
        extra_cost=extra_cost,
        commodity=commodity,
        origin=graph.origin[column],
        destination=graph.destination[column],
        terms=terms,
        resources=use.shape[1],
        tail=problem.site[graph.tail[rungs.link]] * is_vehicle,
        head=problem.site[graph.head[rungs.link]] * is_vehicle,
        is_balanced=problem.variant.balanced and rungs.has_exact_side_rows,
        tolerance=BOUND.knapsack_tolerance * (first_cost + 1e-2 * np.median(first_cost) + 1e-6),
        skip_cost=BOUND.skip_share * first_cost + 1e-9,
        first_bracket=BOUND.first_bracket,
    )


def new_bench(links: Links | None) -> Bench:
    """The classic problem needs no room."""
    items = sacks = count = 0
    if links is not None:
        before = np.append(0, np.cumsum(links.runs[:, END] - links.runs[:, START]))[links.first_run[links.first_sack]]
        items, sacks, count = np.diff(before).max(), np.diff(links.first_sack).max(), len(links.tolerance)
    by_sack = np.zeros(sacks + 1, np.int64), np.zeros((sacks, 3))
    return Bench(new_rows(2, items), *by_sack, np.zeros(MOST_RUNGS), np.zeros(MOST_RUNGS), np.zeros(count, np.int64))
