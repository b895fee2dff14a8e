"""The network in which a purchase has been made: it is all there is, or it can only be added to."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.earlier_designs.carrying import earlier_purchase, with_those_that_must_open
from netdesign.network.design import Design, HubPurchase, Purchase
from netdesign.network.errors import InputError, refuse
from netdesign.network.links import arc_keys, described
from netdesign.network.measures import BUILT_IN
from netdesign.network.modules import ModuleChoice
from netdesign.network.network import ArcStatus, Network
from netdesign.network.result import Result
from netdesign.network.usage import capacities, hub_capacities, usage_of
from netdesign.network.variant import Variant
from netdesign.network.verifier.measures import measure_totals
from netdesign.network.verifier.purchase import missing_sizes, purchase_cost, purchase_violations


def _decided(network: Network, measures: Iterable[str]) -> tuple[np.ndarray, np.ndarray, list[bool]]:
    """The links, the hubs and the supplies whose opening has a cost, or counts in these measures or the network's."""
    names = {*measures, *(limit.measure for limit in network.limits)}
    links = [network.measured("fixed", name) + (name == "links") for name in names]
    hubs = [network.measured("hub", name) + network.counted_hubs(name) for name in names]
    supplies = [
        bool(own.fixed_cost) or any(f"fixed_{name}" in own.amounts for name in names) for own in network.supplies
    ]
    return np.any([network.fixed_cost, *links], axis=0), np.any([network.hub_cost, *hubs], axis=0), supplies


def open_in(network: Network, purchase: Design, measures: Iterable[str]) -> dict[str, Any]:
    """The statuses of the links, the hubs and the supplies once the purchase is open."""
    hubs, hub_status = (
        np.union1d(network.hubs, np.flatnonzero(_decided(network, measures)[1])),
        network.hub_status.copy(),
    )
    hub_status[np.intersect1d(hubs, np.array(purchase.open_hubs, np.int64))] = ArcStatus.OPEN
    opened, is_open = set(purchase.open_supplies), np.isin(np.arange(network.arc_count), purchase.open_arcs)
    sources = [own._replace(status=ArcStatus.OPEN) if at in opened else own for at, own in enumerate(network.supplies)]
    return {"status": np.where(is_open, ArcStatus.OPEN, network.status), "hub_status": hub_status, "supplies": sources}


def _built_in(network: Network, purchase: Design, measures: Iterable[str]) -> dict[str, Any]:
    """The network's columns once the purchase is open, and its modules are part of their links and hubs."""
    is_open = np.isin(np.arange(network.arc_count), purchase.open_arcs)
    fixed_cost, hub_cost = network.fixed_cost.copy(), network.hub_cost.copy()
    names = [limit.measure for limit in network.limits]
    amounts = {f"{kind}_{name}": network.measured(kind, name).copy() for name in names for kind in ("fixed", "hub")}
    parts: list[tuple[Any, Any, Any, str]] = [(purchase.modules, network.kinds, fixed_cost, "fixed")]
    for bought, kinds, cost, prefix in [*parts, (purchase.hub_modules, network.hub_kinds, hub_cost, "hub")]:
        for owner, module, count in bought:
            cost[owner] += count * kinds[owner][module].cost
            for name in names:
                amounts[f"{prefix}_{name}"][owner] += count * kinds[owner][module].amounts.get(name, 0.0)
    counted = {key: own for key, own in amounts.items() if own.any() or key.partition("_")[2] not in BUILT_IN}
    return open_in(network, purchase, measures) | {
        "capacity": np.where(is_open, capacities(network, purchase), network.capacity),
        "fixed_cost": fixed_cost,
        "hub_cost": hub_cost,
        "hub_capacity": hub_capacities(network, purchase),
        "amounts": {**network.amounts, **counted},
    }


def held_to(network: Network, purchase: Design, variant: Variant, measures: Collection[str]) -> Network:
    """The network in which this purchase is all there is, and only the routing is left to choose.

    A hub, a supply or a link that nothing prices or counts needs no buying, and stays a candidate. `measures` are those
    that the design was made with. In the balanced variant, a link that would be a vehicle counts too.
    """
    used = usage_of(network, list(purchase.routes))
    hubs, sources = (np.flatnonzero(amount).tolist() for amount in (used.through, used.supplied))
    purchase = replace(purchase, open_hubs=(*purchase.open_hubs, *hubs))
    purchase = replace(purchase, open_supplies=(*purchase.open_supplies, *sources))
    columns, candidate, closed = _built_in(network, purchase, measures), ArcStatus.CANDIDATE, ArcStatus.CLOSED
    is_link_decided, is_hub_decided, is_supply_decided = _decided(network, measures)
    is_vehicle = variant.balanced & (network.two_way == 0) & ~np.isin(np.arange(network.arc_count), list(network.kinds))
    columns["status"][(columns["status"] == candidate) & (is_link_decided | is_vehicle)] = closed
    columns["capacity"][columns["status"] == closed] = 0.0
    columns["hub_status"][(columns["hub_status"] == candidate) & is_hub_decided] = closed
    columns["supplies"] = [
        own._replace(status=closed) if own.status == candidate and is_decided else own
        for own, is_decided in zip(columns["supplies"], is_supply_decided, strict=True)
    ]
    return replace(network, modules=(), hub_modules=(), **columns)


def check_complete(network: Network, purchase: Design) -> None:
    """A purchase that is all there is must have the sizes that its hubs need."""
    refuse([f"the kept design does not fit: {text}" for text in missing_sizes(network, purchase)])


def _only_sizes(bought: Iterable[Any], kinds: dict[int, list[Any]], choices: np.ndarray, if_larger: bool) -> set[int]:
    """The owners whose module must be their only one; with `if_larger`, those that have a larger one on offer."""
    return {
        owner
        for owner, at, count in bought
        if count and choices[owner] == ModuleChoice.ONE
        if not if_larger or any(own.capacity > kinds[owner][at].capacity and own.max_count for own in kinds[owner])
    }


def settled_part(network: Network, purchase: Design, variant: Variant) -> Design:
    """The purchase without the sizes that may be traded for larger ones. Its vehicles must balance by themselves."""
    hubs = _only_sizes(purchase.hub_modules, network.hub_kinds, network.hub_module_choice, if_larger=True)
    sizes = tuple(own for own in purchase.hub_modules if own.node not in hubs)
    for if_larger in (True, False):
        links = _only_sizes(purchase.modules, network.kinds, network.module_choice, if_larger)
        modules = tuple(own for own in purchase.modules if own.arc not in links)
        part = replace(purchase, modules=modules, hub_modules=sizes)
        modular = replace(part, open_arcs=tuple(arc for arc in part.open_arcs if arc in network.kinds))
        if not any("not balanced" in text for text in purchase_violations(network, variant, modular)):
            return part
    raise InputError(
        "--extend cannot keep a balanced design whose modules balance only with links that have none, or with links "
        "whose one size may be traded"
    )


def still_on_offer(
    kinds: dict[int, list[Any]], settled: Iterable[Any], traded: Iterable[Any], choices: np.ndarray, sizes: np.ndarray
) -> list[Any]:
    """Each kind keeps its position. Nothing is added to a module that must be the only one, or is unlimited.

    In place of one that may be traded, that one or a larger one is bought.
    """
    counts, owned = {item[:2]: item.count for item in settled if item.count}, {item[0]: item[1] for item in traded}
    is_full = {owner for owner, _ in counts if choices[owner] == ModuleChoice.ONE or sizes[owner] == np.inf}

    def left(owner: int, at: int, kind: Any) -> float:
        if owner in owned:
            return kind.max_count if at == owned[owner] or kind.capacity > kinds[owner][owned[owner]].capacity else 0.0
        return 0.0 if owner in is_full else max(kind.max_count - counts.get((owner, at), 0.0), 0.0)

    return [
        kind._replace(max_count=left(owner, at, kind)) for owner, own in kinds.items() for at, kind in enumerate(own)
    ]


def extending(network: Network, purchase: Design, settled: Design, measures: Collection[str]) -> Network:
    """The network in which this purchase has been made, and more can be bought. `settled` is its `settled_part`."""
    columns = _built_in(network, settled, measures)
    links = [own for own in {*purchase.modules} - {*settled.modules} if own.count]
    hubs = [own for own in {*purchase.hub_modules} - {*settled.hub_modules} if own.count]
    modules = still_on_offer(network.kinds, settled.modules, links, network.module_choice, columns["capacity"])
    sizes = still_on_offer(
        network.hub_kinds, settled.hub_modules, hubs, network.hub_module_choice, columns["hub_capacity"]
    )
    return replace(
        network,
        modules=tuple(modules),
        hub_modules=tuple(size for size in sizes if columns["hub_capacity"][size.node] < np.inf),
        sized_links=tuple(sorted(own.arc for own in links)),
        sized_hubs=tuple(sorted(own.node for own in hubs)),
        **columns,
    )


def with_modules_of(design: Design, purchase: Design) -> Design:
    links: Counter[tuple[int, int]] = Counter()
    hubs: Counter[tuple[int, int]] = Counter()
    for own in (purchase, design):
        links.update({item[:2]: item.count for item in own.modules})
        hubs.update({item[:2]: item.count for item in own.hub_modules})
    modules = tuple(Purchase(*key, count) for key, count in sorted(links.items()))
    return replace(
        design, modules=modules, hub_modules=tuple(HubPurchase(*key, count) for key, count in sorted(hubs.items()))
    )


def _with_purchase(result: Result, network: Network, purchase: Design) -> Result:
    result = replace(result, checksum=network.checksum)
    if result.design is None:
        return result
    return described(replace(result, design=with_modules_of(result.design, purchase)), network, arc_keys(network))


class KeptDesign:
    """`rest` is what is left to solve once the earlier design is bought. With `is_all` that is only the routing."""

    def __init__(self, earlier: Result, network: Network, variant: Variant, is_all: bool) -> None:
        self._network, self._variant, self._is_all = network, variant, is_all
        self._bought = earlier_purchase(earlier, network)
        self._settled = purchase = with_those_that_must_open(self._bought, network, variant)
        if is_all:
            check_complete(network, purchase)
            self.rest = held_to(network, purchase, variant, earlier.measures)
        else:
            self._settled = settled_part(network, purchase, variant)
            self.rest = extending(network, purchase, self._settled, earlier.measures)

    def restated(self, result: Result) -> Result:
        """A result for the rest, as one for the network itself."""
        network, cause = self._network, "over the kept design" if self._is_all else "with the earlier design kept"
        result = replace(
            result, variant=self._variant, kept=self._is_all, reason=result.reason and f"{cause}, {result.reason}"
        )
        result = _with_purchase(result, network, self._settled)
        if self._is_all or result.fixed_cost is None:
            return result
        totals = measure_totals(network, self._bought, [])
        spent = purchase_cost(network, self._bought) + sum(
            own.price * totals[own.measure].bought for own in network.limits
        )
        more = result.fixed_cost - spent
        return replace(result, new_spending=more if more > 1e-12 * spent else 0.0)
