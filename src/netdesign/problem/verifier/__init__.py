"""Checks a design in the user's units. It is plain Python and shares no code with the solvers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from netdesign.problem.design import BACKUP, FAILURE, Design, Route, Unserved, failed_link
from netdesign.problem.errors import InputError
from netdesign.problem.network import Network
from netdesign.problem.result import OPTIMALITY_GAP, TOLERANCE, Result
from netdesign.problem.variant import Variant
from netdesign.problem.verifier.purchase import purchase_cost, purchase_violations
from netdesign.problem.verifier.routes import Walk, follow_routes
from netdesign.problem.verifier.states import ScenarioCheck


@dataclass(frozen=True)
class Verdict:
    """The violations found, and the costs as the verifier adds them up.

    `fixed_cost` includes the modules and the hubs, and `flow_cost` the handling.
    """

    violations: tuple[str, ...]
    fixed_cost: float = math.nan
    flow_cost: float = math.nan
    penalty_cost: float = 0.0

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return self.fixed_cost + self.flow_cost + self.penalty_cost

    def __bool__(self) -> bool:
        return self.ok


def verify_design(network: Network, variant: Variant, design: Design) -> Verdict:
    if malformed := (*_malformed(network, design), *_malformed_rules(network, design)):
        return Verdict(malformed)
    violations = list(purchase_violations(network, variant, design))
    walks, flow_cost, penalty_cost = list(follow_routes(network, design, violations)), 0.0, 0.0
    named: defaultdict[str, list[Walk]] = defaultdict(list)
    for walk in walks:
        named[walk.route.scenario].append(walk)
    for name, weight in network.scenarios or network.routed_scenarios:
        check = ScenarioCheck(network, variant, design, named[""] + named[name] if name else walks, name)
        violations += (f"in the scenario {name}, " * bool(name) + text for text in check.violations())
        flow_cost, penalty_cost = flow_cost + weight * check.flow_cost, penalty_cost + weight * check.penalty_cost
    return Verdict(tuple(violations), purchase_cost(network, design), flow_cost, penalty_cost)


def verify(network: Network, result: Result) -> Verdict:
    """Check a result's design, and that its objective, bound and status agree with it.

    It must survive failures if the network or the result says so.
    """
    if result.design is None or result.objective is None:
        return Verdict((f"the result holds no design (its status is {result.status})",))
    ruled = network if result.survive in ("none", network.survive) else replace(network, survive=result.survive)
    verdict = verify_design(ruled, result.variant, result.design)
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
    return replace(verdict, violations=tuple(violations))


def _malformed(network: Network, design: Design) -> Iterator[str]:
    for kind, listed, most in (
        ("arc", design.open_arcs, network.arc_count),
        ("hub", design.open_hubs, network.node_count),
    ):
        for position, count in Counter(listed).items():
            if not 0 <= position < most:
                yield f"open {kind} {position} does not exist"
            elif count > 1:
                yield f"open {kind} {position} is listed {count} times"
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


def _malformed_rules(network: Network, design: Design) -> Iterator[str]:
    for number, (commodity, amount, _) in enumerate(design.unserved):
        if not (0 <= commodity < network.commodity_count and 0 <= amount < 1e100):
            yield f"unserved entry {number}: it needs a commodity that exists, and a finite amount that is not negative"
    for state in sorted({route.state for route in design.routes} - {"", BACKUP}):
        if (link := failed_link(state)) is None or link >= network.arc_count:
            yield f"a route has the state {state[:40]!r}, which is neither {BACKUP} nor {FAILURE}N for an arc N"
    names = {scenario.name for scenario in network.scenarios}
    listed: list[Route | Unserved] = [*design.routes, *design.unserved]
    for commodity, name in sorted({(item.commodity, item.scenario) for item in listed if item.scenario}):
        if name not in names or "".join(network.scenario[commodity : commodity + 1]) not in ("", name):
            yield f"commodity {commodity} does not belong to a scenario {name[:40]!r}"


def verified(network: Network, result: Result) -> Verdict:
    """No table or page shows a design that does not pass the verifier."""
    verdict = verify(network, result)
    if not verdict.ok:
        raise InputError(f"the result is not a design of this network: {verdict.violations[0]}")
    return verdict
