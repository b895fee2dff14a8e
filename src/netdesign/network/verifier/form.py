"""Checks that all the positions and the names in a design exist."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from netdesign.network.design import (
    BACKUP,
    FAILURE,
    NO_SUPPLY,
    Design,
    Failure,
    Route,
    Unserved,
    failure_of,
)
from netdesign.network.network import Network


def malformed_parts(network: Network, design: Design) -> Iterator[str]:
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


def malformed_rules(network: Network, design: Design) -> Iterator[str]:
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
