"""Checks a design in the user's units. It is plain Python and shares no code with the solvers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from netdesign.network.design import BACKUP, FAILURE, NO_SUPPLY, Design, Failure, Route, Unserved, failure_of
from netdesign.network.errors import InputError
from netdesign.network.network import Network
from netdesign.network.result import FORMAT_VERSION, OPTIMALITY_GAP, TOLERANCE, Result
from netdesign.network.rules import FAILURE_COLUMNS, survive_text
from netdesign.network.variant import Variant
from netdesign.network.verifier.measures import limit_violations, measure_totals
from netdesign.network.verifier.purchase import missing_sizes, purchase_cost, purchase_violations
from netdesign.network.verifier.routes import Walk, follow_routes
from netdesign.network.verifier.sites import site_violations
from netdesign.network.verifier.states import ScenarioCheck


@dataclass(frozen=True)
class Verdict:
    """The violations found, and the costs as the verifier adds them up.

    `fixed_cost` includes the modules, the hubs and the supplies, and `flow_cost` the handling and what is supplied.
    Each includes its part of the measures' prices. `measures` has each measure's total, with the scenarios' weights.
    `bought` has its part from what is opened and bought.
    Where there are scenarios, `scenario_measures` has its total in each, by measure and scenario.
    """

    violations: tuple[str, ...]
    fixed_cost: float = math.nan
    flow_cost: float = math.nan
    penalty_cost: float = 0.0
    measures: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)
    bought: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)
    scenario_measures: Mapping[str, Mapping[str, float]] = field(default_factory=dict, repr=False, hash=False)

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return self.fixed_cost + self.flow_cost + self.penalty_cost

    def __bool__(self) -> bool:
        return self.ok


def verify_design(network: Network, variant: Variant, design: Design, *, needs_sizes: bool = True) -> Verdict:
    if malformed := (*_malformed(network, design), *_malformed_rules(network, design)):
        return Verdict(malformed)
    violations, served = list(purchase_violations(network, variant, design)), {}
    if needs_sizes:
        violations += missing_sizes(network, design)
    walks, flow_cost, penalty_cost = list(follow_routes(network, design, violations)), 0.0, 0.0
    named: defaultdict[str, list[Walk]] = defaultdict(list)
    for walk in walks:
        named[walk.route.scenario].append(walk)
    for name, weight in network.scenarios or network.routed_scenarios:
        check = ScenarioCheck(network, variant, design, named[""] + named[name] if name else walks, name)
        violations += (f"in the scenario {name}, " * bool(name) + text for text in check.violations())
        flow_cost, penalty_cost = flow_cost + weight * check.flow_cost, penalty_cost + weight * check.penalty_cost
        served[name] = check.served
    totals, fixed_cost = measure_totals(network, design, walks), purchase_cost(network, design)
    violations += (*site_violations(network, walks), *limit_violations(network, totals, served))
    for limit in network.limits:
        fixed_cost += limit.price * totals[limit.measure].bought
        flow_cost += limit.price * totals[limit.measure].flowing
    measures = {name: total.bought + total.flowing for name, total in totals.items()}
    by_scenario = {
        name: {scenario: total.bought + flowing for scenario, flowing in total.flowing_in.items()}
        for name, total in totals.items()
        if network.scenarios
    }
    bought = {name: total.bought for name, total in totals.items()}
    return Verdict(tuple(violations), fixed_cost, flow_cost, penalty_cost, measures, bought, by_scenario)


def verify(network: Network, result: Result) -> Verdict:
    """Check a result's design, and that its objective, bound and status agree with it.

    It must survive failures if the network or the result says so. The rules are those that it was made with.
    """
    if result.design is None or result.objective is None:
        return Verdict((f"the result holds no design (its status is {result.status})",))
    if "risks" in result.survive and not network.risks:
        return Verdict(("the result is to survive risks, but no link of this network has any",))
    survive = survive_text(network.survive, result.survive)
    ruled = network if survive == network.survive else replace(network, survive=survive)
    ruled = under_rules_of(result, ruled)
    verdict = verify_design(ruled, result.variant, result.design, needs_sizes=not result.has_earlier_rules)
    violations = [*verdict.violations, *_moved_hubs(network, result)]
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
    for name, total in verdict.measures.items():
        if abs(result.measures.get(name, total) - total) > TOLERANCE * total:
            violations.append(f"the measure {name} is given as {result.measures[name]:.12g}, but it is {total:.12g}")
    if violations and result.checksum is not None and not was_made_for(result, replace(network, survive=survive)):
        violations.insert(0, "the result was made for another network: the checksums differ")
    return replace(verdict, violations=tuple(violations))


def was_made_for(result: Result, network: Network) -> bool:
    """Whether the checksums agree. The columns that an earlier release did not know are no part of its checksum."""
    if result.has_earlier_rules and FAILURE_COLUMNS.keys() & set(network.rules):
        network = replace(network, **dict.fromkeys(FAILURE_COLUMNS, ()))  # type: ignore[arg-type]
    return result.checksum == network.checksum


def under_rules_of(result: Result, network: Network) -> Network:
    """The network as the release that made the result understood it.

    Up to format 3, limits on hops and time bound only the normal routes, a share was one of all demand with the
    scenarios' weights, and a demand with an origin drew on no supply. An open hub also needed no size.
    """
    if not result.has_earlier_rules or not network.rules:
        return network
    free = np.full(network.commodity_count, np.inf)
    limits = tuple(limit._replace(max=network.most_of(limit)) for limit in network.limits)
    product = tuple("" if network.origin[at] >= 0 else name for at, name in enumerate(network.product))
    return replace(network, failure_max_hops=free, failure_max_time=free, limits=limits, product=product)


def breach_of_todays_rules(network: Network, result: Result) -> str | None:
    """For a design of an earlier release that would not pass today: a sentence that says why."""
    if not result.has_earlier_rules or result.design is None or not network.rules:
        return None
    verdict = verify(network, replace(result, rules_of_format=FORMAT_VERSION, checksum=None))
    if verdict.ok:
        return None
    return f"This design was made under the rules of an earlier release, and breaks today's: {verdict.violations[0]}."


def _moved_hubs(network: Network, result: Result) -> Iterator[str]:
    """The checksum does not see the order of the table nodes, but a design lists its hubs by that."""
    position = {name: node for node, name in enumerate(network.node_names)} if result.hub_names else {}
    if position.keys() >= set(result.hub_names):
        for node, name in zip(result.open_hubs, result.hub_names, strict=False):
            if position[name] != node:
                yield f"the hub {name} is node {position[name]}, but the result has it as node {node}"


def _malformed(network: Network, design: Design) -> Iterator[str]:
    for kind, listed, most in (
        ("arc", design.open_arcs, network.arc_count),
        ("hub", design.open_hubs, network.node_count),
        ("supply", design.open_supplies, len(network.supplies)),
    ):
        for position, count in Counter(listed).items():
            if not 0 <= position < most:
                yield f"open {kind} {position} does not exist"
            elif count > 1:
                yield f"open {kind} {position} is listed {count} times"
    purchases: list[tuple[str, Any, Any]] = [("arc", design.modules, network.kinds)]
    for kind, bought, kinds in [*purchases, ("node", design.hub_modules, network.hub_kinds)]:
        for (owner, module), times in Counter(item[:2] for item in bought).items():
            if not 0 <= module < len(kinds.get(owner, ())):
                yield f"{kind} {owner} has no module {module}"
            elif times > 1:
                yield f"module {module} of {kind} {owner} is listed {times} times"
        for owner, module, amount in bought:
            if not 0 <= amount < 1e100:
                yield f"module {module} of {kind} {owner}: the count {amount} is negative or not finite"
    arcs, is_supplied = network.arc_count, network.is_supplied.tolist()
    for number, route in enumerate(design.routes):
        if not 0 <= route.commodity < len(is_supplied):
            yield f"route {number}: commodity {route.commodity} does not exist"
        elif is_supplied[route.commodity] and not 0 <= route.supply < len(network.supplies):
            yield f"route {number}: its demand is served from a supply, so it must name one that exists"
        elif not is_supplied[route.commodity] and route.supply != NO_SUPPLY:
            yield f"route {number}: its demand has an origin and draws on no supply, so it cannot start at one"
        if not 0 <= route.flow < 1e100:
            yield f"route {number}: the flow {route.flow} is negative or not finite"
        for arc in route.arcs:
            if not 0 <= arc < arcs:
                yield f"route {number}: arc {arc} does not exist"


def _exists(network: Network, failure: Failure) -> bool:
    if failure.kind == "risks":
        return failure.risk in network.links_at_risk
    return failure.position < (network.arc_count if failure.kind == "links" else network.node_count)


def _malformed_rules(network: Network, design: Design) -> Iterator[str]:
    for number, (commodity, amount, _) in enumerate(design.unserved):
        if not (0 <= commodity < network.commodity_count and 0 <= amount < 1e100):
            yield f"unserved entry {number}: it needs a commodity that exists, and a finite amount that is not negative"
    for state in sorted({route.state for route in design.routes} - {"", BACKUP}):
        if (failure := failure_of(state)) is None or not _exists(network, failure):
            others = f"{FAILURE}hub:N for a node N, nor {FAILURE}risk:NAME for a risk"
            known = f"{BACKUP} nor {FAILURE}N for an arc N, {others}"
            yield f"a route has the state {state[:40]!r}, which is neither {known}"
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


def with_costs(result: Result, verdict: Verdict) -> Result:
    """The result with the costs and the measures that the verifier has added up."""
    result = replace(
        result, fixed_cost=verdict.fixed_cost, flow_cost=verdict.flow_cost, measures=dict(verdict.measures)
    )
    by_scenario = {name: dict(totals) for name, totals in verdict.scenario_measures.items()}
    return replace(
        result, objective=verdict.objective, penalty_cost=verdict.penalty_cost, scenario_measures=by_scenario
    )
