"""Takes an earlier design to a network that may have been edited: as a start, or as a purchase."""

from dataclasses import replace

import numpy as np

from netdesign.earlier_designs.matching import Matching, match
from netdesign.network.design import NO_SUPPLY, Design, Route, plan_of_periods
from netdesign.network.errors import InputError, listing, note, refuse
from netdesign.network.names import spelling
from netdesign.network.network import ArcStatus, Network
from netdesign.network.result import Result
from netdesign.network.variant import Variant
from netdesign.network.verifier.purchase import purchase_violations


def _matched(earlier: Result, network: Network, what: str) -> Matching:
    if earlier.design is None:
        raise InputError(f"{what} holds no design (its status is {earlier.status})")
    found = match(earlier, network)
    if earlier.open_arcs and not found.arcs and not {link[1:4] for link in earlier.links} & _names(network):
        raise InputError(f"none of {what}'s open links is in this network")
    return found


def _names(network: Network) -> set[tuple[str, str, str]]:
    return set(map(network.arc_key, range(network.arc_count)))


def earlier_periods(earlier: Result, network: Network, what: str) -> list[Result | None]:
    """The earlier result of each of the network's periods, by its name, without the routes that wait."""
    if not earlier.periods:
        return [earlier] * len(network.period_networks)
    if not network.periods:
        raise InputError(
            f"{what} is a plan for {listing(own.period for own in earlier.periods)}, but this network has no periods"
        )
    known = {}
    for own in earlier.periods:
        assert own.design is not None
        design = replace(own.design, routes=tuple(route for route in own.routes if not route.periods))
        known[spelling(own.period)] = replace(own, design=design)
    if not any(found := [known.get(spelling(name)) for name, _ in network.periods]):
        raise InputError(f"none of {what}'s periods is in this network")
    return found


def carry_over(earlier: Result, network: Network) -> Design:
    """What is left of an earlier design. It need not be feasible."""
    if earlier.design is not None and earlier.periods and earlier.checksum == network.checksum:
        return earlier.design
    if network.periods or earlier.periods:
        parts = zip(earlier_periods(earlier, network, "the start"), network.period_networks, strict=True)
        return plan_of_periods([Design((), ()) if own is None else carry_over(own, terms) for own, terms in parts])
    found = _matched(earlier, network, "the start")
    moved, supplies = found.arcs, found.supplies | {NO_SUPPLY: NO_SUPPLY}
    purchase = found.purchase if len(network.hubs) else replace(found.purchase, open_hubs=())
    fitting = [
        route._replace(arcs=tuple(moved[arc] for arc in route.arcs), supply=supplies[route.supply])
        for route in sorted(earlier.routes)
        if (route.arcs or route.supply >= 0) and route.supply in supplies
        if 0 < route.flow < float("inf") and all(arc in moved for arc in route.arcs)
    ]
    if network.rules and earlier.checksum == network.checksum:
        return replace(purchase, routes=tuple(fitting))

    # The n-th commodity between two nodes takes the normal routes of the earlier n-th, scaled to its demand.
    demanded = set(zip(network.origin.tolist(), network.destination.tolist(), strict=True))
    earlier_routes: dict[tuple[int | str, int], dict[int, list[Route]]] = {}
    for route in fitting:
        if not route.state and (ends := _ends(network, route, demanded)):
            own = earlier_routes.setdefault(ends, {}).setdefault(route.commodity, [])
            if not own or own[0].scenario == route.scenario:
                own.append(route)
    routes: list[Route] = []
    for commodity, demand in enumerate(network.demand.tolist()):
        start = network.product_of(commodity) if network.is_supplied[commodity] else int(network.origin[commodity])
        waiting = earlier_routes.get((start, int(network.destination[commodity])))
        if waiting and demand > 0:
            taken = waiting.pop(next(iter(waiting)))
            total = sum(route.flow for route in taken)
            routes += [
                Route(commodity, route.arcs, route.flow * demand / total, supply=route.supply, times=route.times)
                for route in taken
            ]
    return replace(purchase, routes=tuple(routes))


def _ends(network: Network, route: Route, demanded: set[tuple[int, int]]) -> tuple[int | str, int] | None:
    """The route's origin or product, and its destination. A lone two-way arc fits both ways; the commodity decides."""
    if route.supply != NO_SUPPLY:
        nodes = network.nodes_along(network.start_of(route), route.arcs)
        return (network.supplies[route.supply].product, nodes[-1]) if nodes else None
    walks = (network.nodes_along(end[route.arcs[0]], route.arcs) for end in (network.tail, network.head))
    fitting = [(nodes[0], nodes[-1]) for nodes in walks if nodes and (nodes[0], nodes[-1]) in demanded]
    origin = network.origin[route.commodity] if 0 <= route.commodity < network.commodity_count else None
    return min(fitting, key=lambda ends: ends[0] != origin, default=None)


def earlier_purchase(earlier: Result, network: Network) -> Design:
    """All that the earlier design paid for must be in this network."""
    found = _matched(earlier, network, "the kept design")
    refuse([f"the kept design has {what}, which matches nothing in this network, or several" for what in found.lost])
    if found.dropped:
        note(f"the kept design has free links that this network lacks, and they are left out: {listing(found.dropped)}")
    return found.purchase


def with_those_that_must_open(purchase: Design, network: Network, variant: Variant) -> Design:
    """Refuses a purchase that this network does not allow."""
    if added := sorted(set(np.flatnonzero(network.status == ArcStatus.OPEN).tolist()) - set(purchase.open_arcs)):
        note(f"links with the status open are added to the kept design: {listing(map(network.arc_label, added))}")
    hubs = np.flatnonzero(network.hub_status == ArcStatus.OPEN).tolist()
    supplies = (at for at, own in enumerate(network.supplies) if own.status == ArcStatus.OPEN)
    purchase = replace(
        purchase,
        open_arcs=tuple(sorted({*purchase.open_arcs, *added})),
        open_hubs=tuple(sorted({*purchase.open_hubs, *hubs})),
        open_supplies=tuple(sorted({*purchase.open_supplies, *supplies})),
    )
    refuse([f"the kept design does not fit: {text}" for text in purchase_violations(network, variant, purchase)])
    return purchase
