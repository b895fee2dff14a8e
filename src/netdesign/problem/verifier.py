"""Checks a design in the user's units. It is plain Python and shares no code with the solvers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from netdesign.problem.design import Design
from netdesign.problem.network import ArcStatus, Network
from netdesign.problem.result import OPTIMALITY_GAP, TOLERANCE, Result
from netdesign.problem.variant import Variant


@dataclass(frozen=True)
class Verdict:
    """The violations found, and the costs as the verifier adds them up."""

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
    violations = [
        *_broken_statuses(network, design),
        *_broken_routes(network, design),
        *_unmet_demands(network, design),
        *_overloads(network, design),
    ]
    if variant is Variant.UNSPLITTABLE:
        violations += _split_commodities(network, design)
    if variant is Variant.BALANCED:
        violations += _unbalanced_nodes(network, design)
    fixed_cost = math.fsum(network.fixed_cost[arc] for arc in design.open_arcs)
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


def _broken_routes(network: Network, design: Design) -> Iterator[str]:
    opened = set(design.open_arcs)
    tail, head = network.tail.tolist(), network.head.tolist()
    for number, (commodity, arcs, _) in enumerate(design.routes):
        origin, destination = network.origin[commodity], network.destination[commodity]
        ends = (tail[arcs[0]], head[arcs[-1]]) if arcs else (origin, origin)
        if ends != (origin, destination) or any(head[a] != tail[b] for a, b in pairwise(arcs)):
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


def _overloads(network: Network, design: Design) -> Iterator[str]:
    for arc, load in design.loads().items():
        if load > float(network.capacity[arc]) * (1 + TOLERANCE):
            yield (
                f"arc {arc}, {network.arc_label(arc)}, carries {load:.12g}, "
                f"over its capacity {network.capacity[arc]:.12g}"
            )


def _split_commodities(network: Network, design: Design) -> Iterator[str]:
    paths = {(route.commodity, route.arcs) for route in design.routes if route.flow > 0}
    for commodity, count in sorted(Counter(commodity for commodity, _ in paths).items()):
        if count > 1:
            yield f"commodity {commodity}, {network.commodity_label(commodity)}, is split over {count} paths"


def _unbalanced_nodes(network: Network, design: Design) -> Iterator[str]:
    leaving = Counter(int(network.tail[arc]) for arc in design.open_arcs)
    entering = Counter(int(network.head[arc]) for arc in design.open_arcs)
    for node in sorted(leaving.keys() | entering.keys()):
        if leaving[node] != entering[node]:
            yield (
                f"node {network.node_name(node)} is not balanced: "
                f"{entering[node]} open arcs enter and {leaving[node]} leave"
            )
