"""Translates between a plan and a design in the user's terms, along the problem's transformations."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, reduce

import numpy as np

from netdesign.core.paths import Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import CONNECTOR, PASSAGE, STOCK, Problem
from netdesign.core.standby import Standby, joined
from netdesign.core.timing import ALONE, timed
from netdesign.core.vehicles import lexical, riding
from netdesign.kernels.graph import Floats
from netdesign.kernels.rules import NORMAL
from netdesign.network.design import Departure, Design, Purchase, Route, Unserved


def with_routes(design: Design, arcs_of: Callable[[Route], Iterable[int]]) -> Design:
    """The routes' supplies are the first thing that a problem translates, and the last on the way back."""
    routes = (
        Route(own.commodity, tuple(arcs_of(own)), own.flow, own.state, own.scenario, times=own.times)
        for own in design.routes
    )
    return replace(design, routes=tuple(routes))


def _with_times(problem: Problem, plan: Plan, design: Design) -> Design:
    """The user's links keep their numbers under all transformations, so their times need no further translation."""
    clock, facilities, paths = problem.clock, problem.facilities, plan.paths
    assert clock is not None and plan.vehicles is not None and paths.times is not None
    arc, leaves, module, count = plan.vehicles
    is_link = problem.is_link[paths.arcs]
    times, ends = (
        (clock.zero + paths.times[is_link] / clock.per_unit).tolist(),
        np.cumsum(is_link)[np.cumsum(paths.hops) - 1].tolist(),
    )
    routes = (
        own._replace(times=tuple(times[low:high]))
        for own, low, high in zip(design.routes, [0, *ends], ends, strict=False)
    )
    when, is_back = clock.zero + leaves / clock.per_unit, arc >= facilities.link_count
    columns = facilities.link[arc], when, facilities.position[module], count * facilities.batch[module], is_back
    departures = sorted(map(Departure, *(column.tolist() for column in columns)))
    return replace(design, routes=tuple(routes), departures=tuple(departures))


def to_design(problem: Problem, plan: Plan) -> Design:
    facilities, demand, names = problem.facilities, problem.graph.demand, problem.states.names()
    paths, share, state = joined([Standby(plan.paths, plan.share, np.full(len(plan.paths), NORMAL)), plan.standby])
    flows, states = (share * demand[paths.commodity]).tolist(), map(names.__getitem__, state.tolist())
    routes = map(Route, paths.commodity.tolist(), map(tuple, paths.to_lists()), flows, states)
    bought = facilities.owner, facilities.position, plan.counts * facilities.batch
    modules = map(Purchase, *(column[plan.counts != 0].tolist() for column in bought))
    lacking = (1 - plan.served(problem)) * problem.is_optional
    unserved = (Unserved(k, float(lacking[k] * demand[k])) for k in np.flatnonzero(lacking > 1e-9).tolist())
    opened = np.flatnonzero(plan.is_open[: facilities.link_count]).tolist()
    design = Design(tuple(opened), tuple(routes), tuple(modules), (), tuple(unserved))
    design = design if plan.vehicles is None else _with_times(problem, plan, design)
    design = reduce(lambda design, way: way.back(design), reversed(problem.ways_back), design)
    normal, standby = ([route for route in design.routes if bool(route.state) == kind] for kind in (False, True))
    return replace(design, routes=(*sorted(normal), *standby))


def _loop_free(problem: Problem, routes: Iterable[Route]) -> Iterator[Route]:
    """Yields the routes that lead from their commodity's origin to its destination without a loop."""
    graph, tail, head = problem.graph, problem.graph.tail.tolist(), problem.graph.head.tolist()
    for route in routes:
        nodes = [int(graph.origin[route.commodity]), *(head[arc] for arc in route.arcs)]
        is_path = [tail[arc] for arc in route.arcs] == nodes[:-1] and nodes[-1] == graph.destination[route.commodity]
        if is_path and len(set(nodes)) == len(nodes):
            yield route


def _with_inner_arcs(problem: Problem, design: Design) -> Design:
    """A route names only its supply and its links. This adds the arcs between them, and opens those."""
    graph, leaving = problem.graph, defaultdict[int, list[int]](list)
    is_inner = np.isin(problem.kind, (PASSAGE, CONNECTOR, STOCK))
    tail, head, origin, destination = (
        own.tolist() for own in (graph.tail, graph.head, graph.origin, graph.destination)
    )
    for arc in np.flatnonzero(is_inner).tolist():
        leaving[tail[arc]].append(arc)

    @cache
    def between(start: int, end: int) -> tuple[int, ...]:
        """The fewest arcs. Of two ways to wait, a destination's own stock has the later ones."""
        ways, latest = {start: tuple[int, ...]()}, [start]
        while latest and end not in ways:
            steps = sorted(
                (sorted(way := (*ways[node], arc))[::-1], head[arc], way) for node in latest for arc in leaving[node]
            )
            ways |= (found := {node: way for _, node, way in steps if node not in ways})
            latest = list(found)
        return ways.get(end, ())

    def whole(route: Route) -> list[int]:
        node, arcs = origin[route.commodity], list[int]()
        for arc in route.arcs:
            arcs += (*between(node, tail[arc]), arc)
            node = head[arc]
        return [*arcs, *between(node, destination[route.commodity])]

    design = with_routes(design, whole) if leaving else design
    used = {arc for route in design.routes for arc in route.arcs if is_inner[arc]} if leaving else ()
    return replace(design, open_arcs=(*design.open_arcs, *used))


def _timed_again(problem: Problem, paths: Paths, routes: list[Route]) -> Paths:
    """What has left together still does. The paths have no times if that cannot be."""
    assert problem.clock is not None
    links, departure = np.flatnonzero(problem.is_link[paths.arcs]), np.full(len(paths.arcs), ALONE)
    if len(times := np.array([time for route in routes for time in route.times])) != len(links):
        return paths
    departure[links] = np.unique(lexical(paths.arcs[links], times), return_inverse=True)[1]
    kept = replace(paths, times=np.zeros(len(departure)))
    assert kept.times is not None
    kept.times[links] = np.round((times - problem.clock.zero) * problem.clock.per_unit)
    found = timed(problem.clock, paths, np.where(riding(problem, kept), departure, ALONE))
    return found if isinstance(found, Paths) else paths


def from_design(problem: Problem, design: Design) -> tuple[Paths, Floats, Floats, Standby]:
    """A design's normal paths with their shares, its purchase, and its standby paths: what `make_plan` takes."""
    facilities, states = problem.facilities, {name: state for state, name in problem.states.names().items()}
    design = reduce(lambda design, way: way.forward(design), problem.ways_back, design)
    design = _with_inner_arcs(
        problem, replace(design, routes=tuple(own for own in design.routes if own.state in states))
    )
    routes = list(_loop_free(problem, design.routes))
    paths = Paths.from_lists([route.commodity for route in routes], [route.arcs for route in routes])
    share = np.array([route.flow for route in routes]) / problem.graph.demand[paths.commodity]
    paths = paths if problem.clock is None else _timed_again(problem, paths, routes)
    every = Standby(paths, share, np.array([states[route.state] for route in routes], np.int64))
    counts = {item[:2]: item.count for item in design.modules}
    kinds = zip(facilities.owner.tolist(), facilities.position.tolist(), strict=True)
    bought = [counts.get(kind, 0.0) for kind in kinds] / facilities.batch
    bought = np.append(np.isin(facilities.link, design.open_arcs).astype(float), bought)
    if problem.ties is not None:
        bought[problem.ties.follower] = bought[problem.ties.leader]
    return *every.select(every.state == NORMAL)[:2], bought, every.select(every.state != NORMAL)


def plan_of(problem: Problem, design: Design) -> Plan | None:
    return make_plan(problem, *from_design(problem, design))
