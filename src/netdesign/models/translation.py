"""Translates between a plan and a design in the user's terms."""

from collections.abc import Iterator

import numpy as np

from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.rules import BACKUP, NORMAL
from netdesign.models.paths import Paths
from netdesign.models.plan import Plan, make_plan
from netdesign.models.problem import Problem
from netdesign.models.standby import Standby
from netdesign.problem import design as named
from netdesign.problem.design import Design, Purchase, Route, Unserved

_STATES = {NORMAL: "", BACKUP: named.BACKUP}
_ROLES = {state: role for role, state in _STATES.items()}


def _scenario_names(problem: Problem) -> list[str]:
    """For each commodity."""
    numbers = [0] * problem.commodity_count if problem.rules is None else problem.rules.scenario.tolist()
    return [problem.scenarios[number] for number in numbers]


def _routes(problem: Problem, paths: Paths, share: Floats, role: Ints) -> Iterator[Route]:
    is_link, scenario = ~problem.is_passage[paths.arcs], _scenario_names(problem)
    hops = np.bincount(paths.owner[is_link], minlength=len(paths))
    as_links = Paths(paths.commodity, hops, problem.facilities.link[paths.arcs[is_link]]).to_lists()
    own: dict[int, list[tuple[tuple[int, ...], float, str]]] = {}
    for commodity, links, part, what in zip(
        paths.commodity.tolist(), as_links, share.tolist(), role.tolist(), strict=True
    ):
        own.setdefault(commodity, []).append(
            (tuple(links), part, _STATES[what] if what < 0 else f"{named.FAILURE}{what}")
        )
    for number, amount, commodity, flipped in zip(*(column.tolist() for column in problem.members), strict=True):
        for route, part, state in own.get(commodity, ()):
            yield Route(
                number, route[::-1] if flipped else route, part * amount * problem.flow_unit, state, scenario[commodity]
            )


def _open_hubs(problem: Problem, plan: Plan) -> tuple[int, ...]:
    """In a network with hubs, also the nodes that flow passes through for free."""
    if not problem.is_passage.any():
        return ()
    graph, paths = problem.graph, Paths.join([plan.paths, plan.standby.paths])
    passed = graph.tail[paths.arcs][graph.tail[paths.arcs] != graph.origin[paths.commodity[paths.owner]]]
    return tuple(np.unique(problem.nodes[np.append(passed, graph.tail[plan.is_open & problem.is_passage])]).tolist())


def _unserved(problem: Problem, plan: Plan) -> Iterator[Unserved]:
    lacking, scenario = 1 - plan.served(problem), _scenario_names(problem)
    for commodity in np.flatnonzero(problem.is_optional & (lacking > 1e-9)).tolist():
        amount = lacking[commodity] * problem.graph.demand[commodity] * problem.flow_unit
        yield Unserved(int(problem.members.number[commodity]), float(amount), scenario[commodity])


def to_design(problem: Problem, plan: Plan) -> Design:
    facilities, bought = problem.facilities, np.flatnonzero(plan.counts)
    routes = sorted(_routes(problem, plan.paths, plan.share, np.full(len(plan.paths), NORMAL)))
    routes += _routes(problem, *plan.standby) if len(plan.standby.paths) else ()
    modules = map(
        Purchase,
        *(
            column[bought].tolist()
            for column in (facilities.owner, facilities.position, plan.counts * facilities.batch)
        ),
    )
    opened = np.flatnonzero((plan.is_open & ~problem.is_passage)[: facilities.link_count]).tolist()
    return Design(
        tuple(opened), tuple(routes), tuple(modules), _open_hubs(problem, plan), tuple(_unserved(problem, plan))
    )


def _paths(problem: Problem, design: Design) -> Iterator[tuple[int, list[int], float, int]]:
    """The commodity, the arcs, the flow and the role of each route that is a loop-free path of this problem."""
    graph, members, scenario = problem.graph, problem.members, _scenario_names(problem)
    tail, head, other, site = (
        part.tolist() for part in (graph.tail, graph.head, problem.facilities.other, problem.site)
    )
    passage = {tail[arc]: arc for arc in np.flatnonzero(problem.is_passage).tolist()}
    parts: dict[int, list[tuple[int, bool]]] = {}
    for number, _, commodity, flipped in zip(*(column.tolist() for column in members), strict=True):
        parts.setdefault(number, []).append((commodity, flipped))
    for route in design.routes:
        role = _ROLES.get(route.state, named.failed_link(route.state))
        for commodity, flipped in parts.get(route.commodity, ()):
            if (
                role is None
                or role >= len(other)
                or (scenario[commodity] and route.scenario not in ("", scenario[commodity]))
            ):
                continue
            node, arcs = int(graph.origin[commodity]), []
            for link in route.arcs[:: -1 if flipped else 1]:
                arcs += [passage[node]] if node in passage else []
                arcs.append(link if site[tail[link]] == site[node] else other[link])
                node = head[arcs[-1]]
            nodes = [int(graph.origin[commodity]), *(head[arc] for arc in arcs)]
            is_path = [tail[arc] for arc in arcs] == nodes[:-1] and node == graph.destination[commodity]
            if is_path and len(set(nodes)) == len(nodes):
                yield commodity, arcs, route.flow, role


def from_design(problem: Problem, design: Design) -> tuple[Paths, Floats, Floats, Standby]:
    """A design's normal paths with their shares, its purchase, and its standby paths: what `make_plan` takes."""
    graph, facilities, found = problem.graph, problem.facilities, list(_paths(problem, design))
    owners, arcs, flows, roles = ([item[position] for item in found] for position in range(4))
    paths = Paths.from_lists(owners, arcs)  # type: ignore[arg-type]
    every = Standby(
        paths, np.array(flows) / problem.flow_unit / graph.demand[paths.commodity], np.array(roles, np.int64)
    )
    counts = {item[:2]: item.count for item in design.modules}
    kinds = zip(facilities.owner.tolist(), facilities.position.tolist(), strict=True)
    is_open = np.where(
        problem.is_passage,
        np.isin(problem.nodes[graph.tail], design.open_hubs),
        np.isin(facilities.link, design.open_arcs),
    )
    bought = np.append(is_open.astype(float), [counts.get(kind, 0.0) for kind in kinds] / facilities.batch)
    return *every.select(every.role == NORMAL)[:2], bought, every.select(every.role != NORMAL)


def plan_of(problem: Problem, design: Design) -> Plan | None:
    return make_plan(problem, *from_design(problem, design))
