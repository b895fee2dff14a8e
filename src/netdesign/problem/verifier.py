"""Checks a design in the user's units. It is plain Python and shares no code with the solvers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from netdesign.problem.design import Design
from netdesign.problem.network import ArcStatus, ModuleChoice, Network, TwoWay
from netdesign.problem.result import OPTIMALITY_GAP, TOLERANCE, Result
from netdesign.problem.variant import Variant


@dataclass(frozen=True)
class Verdict:
    """The violations found, and the costs as the verifier adds them up. `fixed_cost` includes the modules."""

    violations: tuple[str, ...]
    fixed_cost: float = math.nan
    flow_cost: float = math.nan

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return self.fixed_cost + self.flow_cost

    def __bool__(self) -> bool:
        return self.ok


def verify_design(network: Network, variant: Variant, design: Design) -> Verdict:
    if malformed := tuple(_malformed(network, design)):
        return Verdict(malformed)
    directions = list(_directions(network, design))
    violations = [
        *_broken_statuses(network, design),
        *_broken_purchases(network, design),
        *_broken_routes(network, design, directions),
        *_unmet_demands(network, design),
        *_overloads(network, design, directions),
    ]
    if variant is Variant.UNSPLITTABLE:
        violations += _split_commodities(network, design)
    if variant is Variant.BALANCED:
        violations += _unbalanced_nodes(network, design)
    purchases = [count * network.kinds[arc][module].cost for arc, module, count in design.modules]
    fixed_cost = math.fsum([*(network.fixed_cost[arc] for arc in design.open_arcs), *purchases])
    flow_cost = math.fsum(
        route.flow * _unit_cost(network, arc, route.commodity)
        for route in design.routes
        if route.flow > 0
        for arc in route.arcs
    )
    return Verdict(tuple(violations), fixed_cost, flow_cost)


def verify(network: Network, result: Result) -> Verdict:
    """Check a result's design, and that its objective, bound and status agree with it."""
    if result.design is None or result.objective is None:
        return Verdict((f"the result holds no design (its status is {result.status})",))
    verdict = verify_design(network, result.variant, result.design)
    violations = list(verdict.violations)
    cost, bound = verdict.objective, result.lower_bound
    if result.status not in ("optimal", "feasible"):
        violations.append(f"the status is {result.status}, but the result holds a design")
    if math.isfinite(cost):
        if not abs(result.objective - cost) <= TOLERANCE * cost:
            violations.append(f"the objective is given as {result.objective:.12g}, but the design costs {cost:.12g}")
        if bound is not None and not bound <= cost * (1 + TOLERANCE):
            violations.append(f"the lower bound {bound:.12g} is above the design's cost {cost:.12g}")
        if result.status == "optimal" and (bound is None or bound < cost * (1 - OPTIMALITY_GAP - 1e-12)):
            violations.append("the status is optimal, but the lower bound does not prove it")
    if violations and result.checksum not in (None, network.checksum):
        violations.insert(0, "the result was made for another network: the checksums differ")
    return Verdict(tuple(violations), verdict.fixed_cost, verdict.flow_cost)


def _unit_cost(network: Network, arc: int, commodity: int) -> float:
    costs = network.unit_cost
    return float(costs[arc] if costs.ndim == 1 else costs[arc, commodity])


def _malformed(network: Network, design: Design) -> Iterator[str]:
    for arc, count in Counter(design.open_arcs).items():
        if not 0 <= arc < network.arc_count:
            yield f"open arc {arc} does not exist"
        elif count > 1:
            yield f"open arc {arc} is listed {count} times"
    for (arc, module), times in Counter(item[:2] for item in design.modules).items():
        if not 0 <= module < len(network.kinds.get(arc, ())):
            yield f"arc {arc} has no module {module}"
        elif times > 1:
            yield f"module {module} of arc {arc} is listed {times} times"
    for arc, module, amount in design.modules:
        if not 0 <= amount < 1e100:
            yield f"module {module} of arc {arc}: the count {amount} is negative or not finite"
    for number, route in enumerate(design.routes):
        if not 0 <= route.commodity < network.commodity_count:
            yield f"route {number}: commodity {route.commodity} does not exist"
        if not 0 <= route.flow < 1e100:
            yield f"route {number}: the flow {route.flow} is negative or not finite"
        for arc in route.arcs:
            if not 0 <= arc < network.arc_count:
                yield f"route {number}: arc {arc} does not exist"


def _broken_statuses(network: Network, design: Design) -> Iterator[str]:
    opened = set(design.open_arcs)
    for arc, status in enumerate(network.status.tolist()):
        if status == ArcStatus.OPEN and arc not in opened:
            yield f"arc {arc}, {network.arc_label(arc)}, must be kept but is not open"
        elif status == ArcStatus.CLOSED and arc in opened:
            yield f"arc {arc}, {network.arc_label(arc)}, is ruled out but open"


def _broken_purchases(network: Network, design: Design) -> Iterator[str]:
    opened = set(design.open_arcs)
    for arc, module, count in design.modules:
        place, most = f"arc {arc}, {network.arc_label(arc)},", network.kinds[arc][module].max_count
        is_fractional = network.module_choice[arc] == ModuleChoice.FRACTIONAL
        if count > 0 and arc not in opened:
            yield f"{place} has modules but is not open"
        if count > most * (1 + TOLERANCE * is_fractional):
            yield f"{place} has {count:.12g} of module {module}, over the most of {most:.12g}"
        if not is_fractional and count != int(count):
            yield f"{place} has {count:.12g} of module {module}, which is not a whole number"
    for arc, count in _module_counts(design).items():
        if count > 1 and network.module_choice[arc] == ModuleChoice.ONE:
            yield f"arc {arc}, {network.arc_label(arc)}, has {count:.12g} modules but may have only one"


def _module_counts(design: Design) -> defaultdict[int, float]:
    counts: defaultdict[int, float] = defaultdict(float)
    for arc, _, count in design.modules:
        counts[arc] += count
    return counts


def _directions(network: Network, design: Design) -> Iterator[list[bool] | None]:
    """For each route, whether it crosses each of its arcs backwards; or None if it is no path for its commodity."""
    tail, head, two_way = network.tail.tolist(), network.head.tolist(), network.two_way.tolist()
    origin, destination = network.origin.tolist(), network.destination.tolist()
    for commodity, arcs, _ in design.routes:
        node, backwards = origin[commodity], []
        for arc in arcs:
            backwards.append(node != tail[arc])
            node = head[arc] if node == tail[arc] else tail[arc] if two_way[arc] and node == head[arc] else None
        yield backwards if node == destination[commodity] else None


def _broken_routes(network: Network, design: Design, directions: list[list[bool] | None]) -> Iterator[str]:
    opened = set(design.open_arcs)
    for number, ((commodity, arcs, _), backwards) in enumerate(zip(design.routes, directions, strict=True)):
        if backwards is None:
            yield f"route {number} is not a path for commodity {commodity}, {network.commodity_label(commodity)}"
        for arc in arcs:
            if arc not in opened:
                yield f"route {number} uses arc {arc}, {network.arc_label(arc)}, which is not open"
            if math.isinf(_unit_cost(network, arc, commodity)):
                yield f"route {number} uses arc {arc}, from which commodity {commodity} is barred"


def _unmet_demands(network: Network, design: Design) -> Iterator[str]:
    shipped: defaultdict[int, float] = defaultdict(float)
    for route in design.routes:
        shipped[route.commodity] += route.flow
    for commodity, demand in enumerate(network.demand.tolist()):
        travels = network.origin[commodity] != network.destination[commodity]
        if travels and abs(shipped[commodity] - demand) > TOLERANCE * demand:
            yield (
                f"commodity {commodity}, {network.commodity_label(commodity)}, "
                f"ships {shipped[commodity]:.12g} but its demand is {demand:.12g}"
            )


def _overloads(network: Network, design: Design, directions: list[list[bool] | None]) -> Iterator[str]:
    capacity, separate = network.capacity.tolist(), (network.two_way == TwoWay.YES).tolist()
    for arc, module, count in design.modules:
        capacity[arc] += count * network.kinds[arc][module].capacity if count else 0.0
    loads: defaultdict[tuple[int, bool], float] = defaultdict(float)
    for route, backwards in zip(design.routes, directions, strict=True):
        for arc, back in zip(route.arcs, backwards or [False] * len(route.arcs), strict=True):
            loads[arc, back and separate[arc]] += route.flow
    for (arc, back), load in loads.items():
        if load > capacity[arc] * (1 + TOLERANCE):
            carried = f"{load:.12g}{' backwards' * back}"
            yield f"arc {arc}, {network.arc_label(arc)}, carries {carried}, over its capacity {capacity[arc]:.12g}"


def _split_commodities(network: Network, design: Design) -> Iterator[str]:
    paths = {(route.commodity, route.arcs) for route in design.routes if route.flow > 0}
    for commodity, count in sorted(Counter(commodity for commodity, _ in paths).items()):
        if count > 1:
            yield f"commodity {commodity}, {network.commodity_label(commodity)}, is split over {count} paths"


def _unbalanced_nodes(network: Network, design: Design) -> Iterator[str]:
    """A one-way arc is one vehicle, or one a module if it has modules to buy. A two-way arc balances itself."""
    counts, kind = _module_counts(design), "vehicles" if network.modules else "open arcs"
    leaving: defaultdict[int, float] = defaultdict(float)
    entering: defaultdict[int, float] = defaultdict(float)
    for arc in design.open_arcs:
        if not network.two_way[arc]:
            vehicles = counts[arc] if any(module.max_count > 0 for module in network.kinds.get(arc, ())) else 1
            leaving[int(network.tail[arc])] += vehicles
            entering[int(network.head[arc])] += vehicles
    slack = TOLERANCE * any(count != int(count) for count in counts.values())
    for node in sorted(leaving.keys() | entering.keys()):
        if not math.isclose(leaving[node], entering[node], rel_tol=slack):
            moves = f"{entering[node]:.12g} {kind} enter and {leaving[node]:.12g} leave"
            yield f"node {network.node_name(node)} is not balanced: {moves}"
