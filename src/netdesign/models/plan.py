"""A feasible design in the solvers' terms, and its translation to and from the user's."""

from dataclasses import dataclass

import numpy as np

from netdesign.kernels.circulation import balance
from netdesign.kernels.graph import Floats, Mask
from netdesign.models.paths import Paths
from netdesign.models.problem import Problem
from netdesign.models.purchases import cheapest_purchase
from netdesign.problem.design import Design, Purchase, Route

NEGLIGIBLE_SHARE = 1e-9
LP_SLACK = 5e-7
"""How far, relatively, a solver's answer may miss a demand or a capacity. The verifier allows twice that."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Path `p` carries `share[p]` of its commodity's demand. `counts` has the number bought of each module."""

    is_open: Mask
    paths: Paths
    share: Floats
    cost: float
    counts: Floats


def make_plan(problem: Problem, paths: Paths, share: Floats | None = None, bought: Floats | None = None) -> Plan | None:
    """The cheapest design that carries these flows, or None if they break a rule of the variant.

    `bought` is a purchase known to suit them, as the arcs' `y` and the modules' counts. It is taken if none is cheaper.
    """
    graph = problem.graph
    share = np.ones(len(paths)) if share is None else share
    carrying = share > (0.5 if problem.variant.single_path else NEGLIGIBLE_SHARE)
    paths, share = paths.select(carrying), share[carrying]
    if problem.variant.single_path:
        share = np.ones(len(paths))
    elif not (first := paths.first_copies()).all():
        group = np.unique(paths.keys, return_inverse=True)[1]
        paths, share = paths.select(first), np.bincount(group, share).astype(np.float64)[group[first]]
    shipped = np.bincount(paths.commodity, share, problem.commodity_count)
    if (np.abs(shipped - 1) > 10 * LP_SLACK).any():
        return None
    share = share / shipped[paths.commodity]
    load = paths.loads(problem, share)
    if (load > graph.capacity * (1 + LP_SLACK)).any():
        return None
    if problem.facilities.module_count:
        is_open, counts = cheapest_purchase(problem, load, bought) or (None, np.zeros(0))
    else:
        is_open, counts = close_design(problem, load > 0), np.zeros(0)
    if is_open is None:
        return None
    cost = float(graph.fixed_cost[is_open].sum() + problem.facilities.cost @ counts + paths.costs(problem) @ share)
    return Plan(is_open, paths, share, cost, counts) if np.isfinite(cost) else None


def close_design(problem: Problem, needed: Mask, cost: Floats | None = None) -> Mask | None:
    """The cheapest set of open arcs that holds the `needed` ones and keeps the variant's rows. It buys no modules."""
    other = problem.facilities.other
    one_way = other == np.arange(len(other))
    chosen = needed | problem.must_open
    if cost is not None:
        chosen = chosen | (problem.may_open & (cost < 0) & ~(one_way & problem.variant.balanced))
    chosen = chosen | chosen[other]
    if not problem.variant.balanced:
        return chosen
    cost = problem.graph.fixed_cost if cost is None else cost
    free = problem.may_open & ~chosen & one_way
    return chosen if balance(problem.graph, cost, free, chosen, np.zeros(problem.node_count), problem.search) else None


def to_design(problem: Problem, plan: Plan) -> Design:
    facilities, members = problem.facilities, problem.members
    paths: dict[int, list[tuple[tuple[int, ...], float]]] = {}
    as_links = Paths(plan.paths.commodity, plan.paths.hops, facilities.link[plan.paths.arcs]).to_lists()
    for commodity, links, share in zip(plan.paths.commodity.tolist(), as_links, plan.share.tolist(), strict=True):
        paths.setdefault(commodity, []).append((tuple(links), share))
    routes = [
        Route(number, links[::-1] if flipped else links, share * amount * problem.flow_unit)
        for number, amount, commodity, flipped in zip(*(column.tolist() for column in members), strict=True)
        for links, share in paths[commodity]
    ]
    bought = np.flatnonzero(plan.counts)
    modules = map(
        Purchase, *(column[bought].tolist() for column in (facilities.owner, facilities.position, plan.counts))
    )
    opened = np.flatnonzero(plan.is_open[: facilities.link_count])
    return Design(tuple(opened.tolist()), tuple(sorted(routes)), tuple(modules))


def from_design(problem: Problem, design: Design) -> tuple[Paths, Floats, Floats]:
    """The paths and shares of a design's routes that are loop-free paths of this problem, and its purchase."""
    graph, facilities, members = problem.graph, problem.facilities, problem.members
    member = {number: index for index, number in enumerate(members.number.tolist())}
    tail, head, other = graph.tail.tolist(), graph.head.tolist(), facilities.other.tolist()
    owners, paths, flows = [], [], []
    for route in design.routes:
        if route.commodity not in member:
            continue
        commodity, arcs = int(members.commodity[member[route.commodity]]), []
        nodes = [int(graph.origin[commodity])]
        for link in route.arcs[:: -1 if members.flipped[member[route.commodity]] else 1]:
            arcs.append(link if tail[link] == nodes[-1] else other[link])
            nodes.append(head[arcs[-1]])
        joined = [tail[arc] for arc in arcs] == nodes[:-1] and nodes[-1] == graph.destination[commodity]
        if joined and len(set(nodes)) == len(nodes):
            owners.append(commodity)
            paths.append(arcs)
            flows.append(route.flow)
    counts = {item[:2]: item.count for item in design.modules}
    kinds = zip(facilities.owner.tolist(), facilities.position.tolist(), strict=True)
    bought = np.append(
        np.isin(facilities.link, design.open_arcs).astype(float), [counts.get(kind, 0.0) for kind in kinds]
    )
    return Paths.from_lists(owners, paths), np.array(flows) / problem.flow_unit / graph.demand[owners], bought


def plan_of(problem: Problem, design: Design) -> Plan | None:
    return make_plan(problem, *from_design(problem, design))
