"""The network in which a purchase has been made: it is all there is, or it can only be added to."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.problem.design import Design, HubPurchase, Purchase
from netdesign.problem.errors import InputError
from netdesign.problem.links import arc_keys, described
from netdesign.problem.measures import BUILT_IN
from netdesign.problem.modules import ModuleChoice
from netdesign.problem.network import ArcStatus, Network
from netdesign.problem.result import Result
from netdesign.problem.usage import capacities, hub_capacities
from netdesign.problem.variant import Variant
from netdesign.problem.verifier.purchase import purchase_cost, purchase_violations


def _built_in(network: Network, purchase: Design) -> dict[str, Any]:
    """The network's columns once the purchase is open, and its modules are part of their links and hubs."""
    is_open = np.isin(np.arange(network.arc_count), purchase.open_arcs)
    fixed_cost, hub_cost, hub_status = network.fixed_cost.copy(), network.hub_cost.copy(), network.hub_status.copy()
    names = [limit.measure for limit in network.limits]
    twins = {f"{kind}_{name}": network.twin(kind, name).copy() for name in names for kind in ("fixed", "hub")}
    parts: list[tuple[Any, Any, Any, str]] = [(purchase.modules, network.kinds, fixed_cost, "fixed")]
    for bought, kinds, cost, twin in [*parts, (purchase.hub_modules, network.hub_kinds, hub_cost, "hub")]:
        for owner, module, count in bought:
            cost[owner] += count * kinds[owner][module].cost
            for name in names:
                twins[f"{twin}_{name}"][owner] += count * kinds[owner][module].amounts.get(name, 0.0)
    hub_status[np.intersect1d(network.hubs, np.array(purchase.open_hubs, np.int64))] = ArcStatus.OPEN
    opened = set(purchase.open_supplies)
    return {
        "status": np.where(is_open, ArcStatus.OPEN, network.status),
        "capacity": np.where(is_open, capacities(network, purchase), network.capacity),
        "fixed_cost": fixed_cost,
        "hub_cost": hub_cost,
        "hub_status": hub_status,
        "hub_capacity": hub_capacities(network, purchase),
        "amounts": {
            **network.amounts,
            **{key: own for key, own in twins.items() if own.any() or key[6:] not in BUILT_IN},
        },
        "supplies": [
            own._replace(status=ArcStatus.OPEN) if at in opened else own for at, own in enumerate(network.supplies)
        ],
    }


def held_to(network: Network, purchase: Design, variant: Variant) -> Network:
    """The network in which this purchase is all there is, and only the routing is left to choose.

    A hub, a supply or a link that costs nothing needs no buying, and stays a candidate. The exception is a link that
    would be a vehicle in the balanced variant.
    """
    columns, candidate, closed = _built_in(network, purchase), ArcStatus.CANDIDATE, ArcStatus.CLOSED
    is_vehicle = variant.balanced & (network.two_way == 0) & ~np.isin(np.arange(network.arc_count), list(network.kinds))
    columns["status"][(columns["status"] == candidate) & ((network.fixed_cost > 0) | is_vehicle)] = closed
    columns["capacity"][columns["status"] == closed] = 0.0
    columns["hub_status"][(columns["hub_status"] == candidate) & (network.hub_cost > 0)] = closed
    columns["supplies"] = [
        own._replace(status=closed) if own.status == candidate and own.fixed_cost else own
        for own in columns["supplies"]
    ]
    return replace(network, modules=(), hub_modules=(), **columns)


def _still_on_offer(
    kinds: dict[int, list[Any]], bought: tuple[Any, ...], choices: np.ndarray, sizes: np.ndarray
) -> list[Any]:
    """Each kind keeps its position. Nothing is added to a module that must be the only one, or is unlimited."""
    counts = {item[:2]: item.count for item in bought}
    is_full = {
        owner for owner, _, count in bought if count and (choices[owner] == ModuleChoice.ONE or sizes[owner] == np.inf)
    }
    return [
        kind._replace(max_count=0.0 if owner in is_full else max(kind.max_count - counts.get((owner, at), 0.0), 0.0))
        for owner, own in kinds.items()
        for at, kind in enumerate(own)
    ]


def extending(network: Network, purchase: Design, variant: Variant) -> Network:
    """The network in which this purchase has been made, and more can be bought."""
    modular = replace(purchase, open_arcs=tuple(arc for arc in purchase.open_arcs if arc in network.kinds))
    if variant.balanced and any("not balanced" in text for text in purchase_violations(network, variant, modular)):
        raise InputError("--extend cannot keep a balanced design whose modules balance only with links that have none")
    columns = _built_in(network, purchase)
    modules = _still_on_offer(network.kinds, purchase.modules, network.module_choice, columns["capacity"])
    sizes = _still_on_offer(network.hub_kinds, purchase.hub_modules, network.hub_module_choice, columns["hub_capacity"])
    sizes = [size for size in sizes if columns["hub_capacity"][size.node] < np.inf]
    return replace(network, modules=tuple(modules), hub_modules=tuple(sizes), **columns)


def _with_purchase(result: Result, network: Network, purchase: Design) -> Result:
    result = replace(result, checksum=network.checksum, format_version=network.result_format)
    if (design := result.design) is None:
        return result
    links: Counter[tuple[int, int]] = Counter()
    hubs: Counter[tuple[int, int]] = Counter()
    for own in (purchase, design):
        links.update({item[:2]: item.count for item in own.modules})
        hubs.update({item[:2]: item.count for item in own.hub_modules})
    modules = tuple(Purchase(*key, count) for key, count in sorted(links.items()))
    design = replace(
        design, modules=modules, hub_modules=tuple(HubPurchase(*key, count) for key, count in sorted(hubs.items()))
    )
    return described(replace(result, design=design), network, arc_keys(network))


def as_kept(result: Result, network: Network, variant: Variant, purchase: Design) -> Result:
    """A result for the network that is `held_to` the purchase, as one for the network itself."""
    reason = result.reason and f"over the kept design, {result.reason}"
    return _with_purchase(replace(result, variant=variant, kept=True, reason=reason), network, purchase)


def as_extended(result: Result, network: Network, purchase: Design) -> Result:
    """A result for the network that is `extending` the purchase, as one for the network itself."""
    result = _with_purchase(
        replace(result, reason=result.reason and f"with the earlier design kept, {result.reason}"), network, purchase
    )
    if result.design is None:
        return result
    return replace(
        result, new_spending=max(purchase_cost(network, result.design) - purchase_cost(network, purchase), 0.0)
    )
