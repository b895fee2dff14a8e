"""Checks a design in the user's units. It is plain Python and shares no code with the solvers."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netdesign.network.errors import InputError
from netdesign.network.network import Network
from netdesign.network.result import FORMAT_VERSION, OPTIMALITY_GAP, TOLERANCE, Result
from netdesign.network.rules import FAILURE_COLUMNS, survive_text
from netdesign.network.verifier.verdict import COSTS
from netdesign.network.verifier.verdict import Verdict as Verdict
from netdesign.network.verifier.verdict import verify_design as verify_design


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
    if result.status == "baseline" and math.isfinite(verdict.objective):
        verdict = replace(verdict, violations=(), broken_rules=verdict.violations)
    violations = [*verdict.violations, *_moved_hubs(network, result)]
    cost, bound = verdict.objective, result.lower_bound
    if verdict.broken_rules and not result.broken_rules:
        violations.append(f"the baseline lists no broken rule, but {verdict.broken_rules[0]}")
    if result.status not in ("optimal", "feasible", "baseline"):
        violations.append(f"the status is {result.status}, but the result holds a design")
    if math.isfinite(cost):
        if not abs(result.objective - cost) <= TOLERANCE * cost:
            violations.append(f"the objective is given as {result.objective:.12g}, but the design costs {cost:.12g}")
        if bound is not None and not bound <= cost * (1 + TOLERANCE):
            violations.append(f"the lower bound {bound:.12g} is above the design's cost {cost:.12g}")
        if result.status == "optimal" and (bound is None or bound < cost * (1 - OPTIMALITY_GAP - 1e-12)):
            violations.append("the status is optimal, but the lower bound does not prove it")
    for own, (period, found) in zip(result.periods, verdict.periods.items(), strict=False):
        if not abs((own.objective or 0.0) - found.objective) <= TOLERANCE * found.objective:
            violations.append(
                f"the cost in {period.name} is given as {own.objective}, but it is {found.objective:.12g}"
            )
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


def verified(network: Network, result: Result) -> Verdict:
    """No table or page shows a design that does not pass the verifier."""
    verdict = verify(network, result)
    if not verdict.ok:
        raise InputError(f"the result is not a design of this network: {verdict.violations[0]}")
    return verdict


def with_costs(result: Result, verdict: Verdict) -> Result:
    """The result with the costs and the measures that the verifier has added up."""
    costs = {key: getattr(verdict, key) for key in ("objective", *COSTS[:-1])}
    costs["scenario_measures"] = {name: dict(totals) for name, totals in verdict.scenario_measures.items()}
    part = Result(variant=result.variant, method=result.method, status="feasible", survive=result.survive)
    periods = (
        with_costs(replace(part, design=design, period=name, weight=weight), own)
        for design, ((name, weight), own) in zip(
            result.design.periods if result.design else (), verdict.periods.items(), strict=True
        )
    )
    return replace(result, measures=dict(verdict.measures), periods=tuple(periods), **costs)
