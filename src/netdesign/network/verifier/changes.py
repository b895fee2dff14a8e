"""Checks what opens, grows and closes from one period to the next, and adds up what that costs."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from netdesign.network.columns import ONCE, STAYS
from netdesign.network.design import NO_SUPPLY, Design
from netdesign.network.network import Network
from netdesign.network.result import TOLERANCE
from netdesign.network.verifier.routes import Walk

LINK, HUB, SUPPLY = "link", "hub", "supply"
Holdings = dict[tuple[str, int], dict[int, float]]
"""Each link, hub and supply that is open, with the count of each of its modules."""


class _ChangeTerms(NamedTuple):
    name: str
    opening_cost: float
    closing_cost: float
    timing: int
    kinds: list[Any]


def _terms(network: Network, kind: str, at: int) -> _ChangeTerms:
    if kind == SUPPLY:
        own = network.supplies[at]
        return _ChangeTerms(network.supply_label(at), own.opening_cost, own.closing_cost, own.timing, [])
    if kind == HUB:
        costs = network.hub_opening_cost[at], network.hub_closing_cost[at]
        return _ChangeTerms(
            f"the hub {network.node_name(at)}", *costs, network.hub_timing[at], network.hub_kinds.get(at, [])
        )
    costs = network.opening_cost[at], network.closing_cost[at]
    return _ChangeTerms(f"arc {at}, {network.arc_label(at)},", *costs, network.timing[at], network.kinds.get(at, []))


def holdings(design: Design, walks: list[Walk]) -> Holdings:
    """A hub or a supply is open as soon as a route uses it."""
    used = [walk for walk in walks if walk.route.flow > 0]
    hubs = {*design.open_hubs, *(node for walk in used for node in walk.passed)}
    supplies = {*design.open_supplies, *(walk.route.supply for walk in used)} - {NO_SUPPLY}
    held: Holdings = {
        (kind, at): {} for kind, own in ((LINK, design.open_arcs), (HUB, hubs), (SUPPLY, supplies)) for at in own
    }
    purchases: list[tuple[str, Any]] = [(LINK, design.modules), (HUB, design.hub_modules)]
    for kind, bought in purchases:
        for at, module, count in (own for own in bought if own.count):
            held.setdefault((kind, at), {})[module] = count
    return held


def existing(network: Network) -> Holdings:
    """What is there before the first period. So is the link or the hub of an existing module."""
    held: Holdings = defaultdict(dict)
    flags: Any = network.existing, network.hub_existing, [own.existing for own in network.supplies]
    for kind, column in zip((LINK, HUB, SUPPLY), flags, strict=True):
        held |= {(kind, at): {} for at, is_there in enumerate(column) if is_there}
    offers: list[tuple[str, Any]] = [(LINK, network.kinds), (HUB, network.hub_kinds)]
    for kind, owners in offers:
        for at, kinds in owners.items():
            if counts := {module: own.existing for module, own in enumerate(kinds) if own.existing}:
                held[kind, at] = counts
    return dict(held)


def _changed(network: Network, before: Holdings, after: Holdings) -> Iterator[tuple[_ChangeTerms, Any, Any]]:
    for key in sorted(before.keys() | after.keys()):
        if before.get(key) != after.get(key):
            yield _terms(network, *key), before.get(key), after.get(key)


def change_cost(network: Network, before: Holdings, after: Holdings) -> float:
    costs = []
    for terms, old, new in _changed(network, before, after):
        costs.append(terms.opening_cost if old is None else terms.closing_cost if new is None else 0.0)
        for module, kind in enumerate(terms.kinds):
            more = (new or {}).get(module, 0.0) - (old or {}).get(module, 0.0)
            costs.append(more * kind.opening_cost if more > 0 else -more * kind.closing_cost)
    return math.fsum(costs)


def timing_violations(network: Network, before: Holdings, after: Holdings, is_first: bool) -> Iterator[str]:
    for terms, old, new in _changed(network, before, after):
        counts = [[(own or {}).get(module, 0.0) for module in range(len(terms.kinds))] for own in (old, new)]
        was, now = (
            sum(count * kind.capacity for count, kind in zip(own, terms.kinds, strict=True) if count) for own in counts
        )
        is_same = all(math.isclose(*pair, rel_tol=TOLERANCE, abs_tol=1e-9) for pair in zip(*counts, strict=True))
        if terms.timing == ONCE and not is_first and not (is_same and None not in (old, new)):
            yield f"{terms.name} has the timing once, but differs from the period before"
        elif terms.timing == STAYS and new is None:
            yield f"{terms.name} has the timing stays, but closes"
        elif terms.timing == STAYS and now < was * (1 - TOLERANCE):
            yield f"{terms.name} has the timing stays, but its modules hold {now:.12g} after {was:.12g}"
