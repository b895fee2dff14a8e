"""What a plan does over time: what opens, grows and closes, what each period costs, and what is in stock."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from netdesign.formats.results.figures import Record, named_modules
from netdesign.network.columns import CHANGE_RULES
from netdesign.network.design import Design, Leg
from netdesign.network.legs import in_legs
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.verifier.changes import HUB, LINK, SUPPLY, Holdings, change_cost, existing, holdings

Facility = tuple[str, int]


def _decided(network: Network) -> set[Facility]:
    """What is a decision in some period. A lane that costs nothing to open is none."""
    decided = {(HUB, node) for node in network.hubs.tolist()} | {(LINK, arc) for arc in network.kinds}
    for terms in network.period_networks:
        columns = (getattr(terms, name) for name in ("fixed_cost", "min_flow", *CHANGE_RULES))
        decided |= {(LINK, arc) for arc in np.flatnonzero(np.any(list(columns), axis=0)).tolist()}
        decided |= {(SUPPLY, at) for at, own in enumerate(terms.supplies) if own.fixed_cost or any(own[-5:])}
    return decided


def courses(network: Network, design: Design) -> list[Holdings]:
    """The facilities that are decided and open: before the first period, and in each."""
    decided, each = _decided(network), [existing(network), *(holdings(own, []) for own in design.periods or [design])]
    return [{key: counts for key, counts in own.items() if key in decided} for own in each]


def facility_name(network: Network, kind: str, at: int) -> str:
    return {LINK: network.arc_label, HUB: network.node_name, SUPPLY: network.supply_label}[kind](at)


def _bought(network: Network, facility: Facility, counts: dict[int, float] | None) -> list[tuple[Any, float]]:
    kinds = (network.kinds if facility[0] == LINK else network.hub_kinds).get(facility[1], [])
    return [(kinds[at], count) for at, count in sorted((counts or {}).items())]


def size_of(network: Network, facility: Facility, counts: dict[int, float] | None) -> str:
    words = named_modules(_bought(network, facility, counts))
    return words if "+" in words else words.removeprefix("1 x ")


def changes(network: Network, design: Design) -> Iterator[Record]:
    """Each cost is that of the opening or closing, without the period's weight."""
    each, names = courses(network, design), [name for name, _ in network.periods] or [""]
    for terms, period, before, after in zip(network.period_networks, names, each, each[1:], strict=False):
        for key in sorted(before.keys() | after.keys()):
            if (old := before.get(key)) == (new := after.get(key)):
                continue
            was, now = (sum(kind.capacity * count for kind, count in _bought(terms, key, own)) for own in (old, new))
            change = "grows" if now > was else "shrinks" if now < was else "changes"
            record: Record = {"period": period} if period else {}
            record |= {"kind": key[0], "position": key[1], "name": facility_name(network, *key)}
            record["change"] = "opens" if old is None else "closes" if new is None else change
            record |= {"size_before": size_of(terms, key, old), "size": size_of(terms, key, new)}
            yield record | {"cost": change_cost(terms, *({} if own is None else {key: own} for own in (old, new)))}


def period_costs(result: Result) -> Iterator[Record]:
    for own in result.periods:
        record: Record = {"period": own.period, "fixed_cost": (own.fixed_cost or 0.0) - own.change_cost}
        record |= {"opening_and_closing": own.change_cost, "flow_cost": (own.flow_cost or 0.0) - own.holding_cost}
        record |= {"holding_cost": own.holding_cost, "penalty_cost": own.penalty_cost, "cost": own.objective or 0.0}
        yield record | {"weight": own.weight, "weighted_cost": own.weight * (own.objective or 0.0)}


def _scenarios_of(network: Network, commodity: int, scenario: str) -> list[str]:
    scenario = scenario or "".join(network.scenario[commodity : commodity + 1])
    return [name for name, _ in network.routed_scenarios if not name or scenario in ("", name)]


def stock(network: Network, plan: Design) -> Iterator[Record]:
    """What is left at each site at the end of each period."""
    for (period, _), terms, design in zip(
        network.periods, network.period_networks, in_legs(network, plan), strict=False
    ):
        amounts = defaultdict[tuple[int, str, str], float](float)
        for leg in (own for own in design.routes if isinstance(own, Leg) and not own.is_delivered):
            for scenario in _scenarios_of(network, leg.commodity, leg.scenario):
                amounts[leg.end, network.product_of(leg.commodity), scenario] += leg.flow
        for (node, product, scenario), amount in sorted(amounts.items()):
            record: Record = {"period": period, "node": node, "site": network.node_name(node), "product": product}
            record |= {"scenario": scenario} if scenario else {}
            yield record | {"stock": amount, "holding_cost": amount * float(np.nan_to_num(terms.holding_cost[node]))}


def quantities(network: Network, plan: Design) -> Iterator[Record]:
    """What the supplies give, what is wanted and what is left in stock in each period, as the scenarios' mean."""
    weights = dict(network.routed_scenarios)
    shares = {name: weight / (sum(weights.values()) or 1.0) for name, weight in weights.items()}
    for (period, _), terms, design in zip(
        network.periods, network.period_networks, in_legs(network, plan), strict=False
    ):
        given = held = 0.0
        for route in (own for own in design.routes if not own.state):
            flow = route.flow * sum(map(shares.__getitem__, _scenarios_of(network, route.commodity, route.scenario)))
            given += flow if route.supply >= 0 or not isinstance(route, Leg) else 0.0
            held += flow if isinstance(route, Leg) and not route.is_delivered else 0.0
        wanted = sum(share * float(terms.demand[terms.commodities_in(name)].sum()) for name, share in shares.items())
        yield {"period": period, "supply": given, "demand": wanted, "stock": held}
