"""Proofs that a plan or a minimum is impossible. Each names the period, the rule and the place."""

from collections.abc import Iterator

import numpy as np

from netdesign.infeasibility.witness import MARGIN
from netdesign.network.columns import ONCE, STAYS
from netdesign.network.network import ArcStatus, Network


def _lacking_supply(network: Network) -> Iterator[str]:
    """With stock, what earlier periods could give counts too."""
    each, products = network.period_networks, np.array(network.product or [""] * network.commodity_count)
    is_required = network.is_supplied & np.isinf(network.penalty)
    for scenario, _ in network.routed_scenarios:
        for product in dict.fromkeys(products[is_required].tolist()):
            chosen = is_required & (products == product) & network.commodities_in(scenario)
            usable = ([own for own in terms.supplies if own.status != ArcStatus.CLOSED] for terms in each)
            offered = [sum(own.capacity for own in supplies if own.product == product) for supplies in usable]
            sums = np.array([[own.demand[chosen].sum() for own in each], offered])
            wanted, given = np.cumsum(sums, axis=1) if network.has_stock else sums
            for at in np.flatnonzero(wanted > MARGIN * given).tolist():
                when = f"{'up to' if network.has_stock and at else 'in'} {network.periods[at].name}"
                what = f"the demand{f' for {product}' if product else ''} is {wanted[at]:.10g}"
                where = f"in the scenario {scenario}, " if scenario else ""
                yield f"{where}{when} {what}, and the supplies give at most {given[at]:.10g}"


def _facilities(network: Network) -> dict[str, np.ndarray]:
    """The terms of the links, the hubs and the supplies, one after the other."""
    names = {"status": "hub_status", "timing": "hub_timing", "existing": "hub_existing", "capacity": "hub_capacity"}
    terms = {
        name: np.concatenate(
            [getattr(network, name), getattr(network, of_hubs), [getattr(own, name) for own in network.supplies]]
        )
        for name, of_hubs in names.items()
    }
    for first, kinds in ((0, network.kinds), (network.arc_count, network.hub_kinds)):
        for owner, own in kinds.items():
            terms["capacity"][first + owner] += sum(kind.capacity * kind.max_count for kind in own if kind.max_count)
            terms["existing"][first + owner] += sum(kind.existing for kind in own)
    return terms | {
        "min": np.concatenate([network.min_flow, network.min_throughput, [own.min for own in network.supplies]])
    }


def _label(network: Network, at: int) -> str:
    if at < network.arc_count:
        return f"the link {network.arc_label(at)}"
    node = at - network.arc_count
    return (
        f"the hub {network.node_name(node)}"
        if node < network.node_count
        else network.supply_label(node - network.node_count)
    )


def _forced_open(network: Network) -> Iterator[str]:
    each = list(map(_facilities, network.period_networks))
    status, capacity, least = (np.array([own[name] for own in each]) for name in ("status", "capacity", "min"))
    timing, is_kept = each[0]["timing"], status == ArcStatus.OPEN
    so_far = np.logical_or.accumulate(is_kept, axis=0) | (each[0]["existing"] > 0)
    must_open = is_kept | ((timing == STAYS) & so_far) | ((timing == ONCE) & is_kept.any(axis=0))
    total = np.array([[own.demand.sum()] for own in network.period_networks])
    most = np.minimum(capacity, np.cumsum(total[::-1], axis=0)[::-1] if network.has_stock else total)
    for period, at in np.argwhere(must_open & ((status == ArcStatus.CLOSED) | (least > MARGIN * most))).tolist():
        cause = "status" if is_kept[period, at] else f"timing {'stays' if timing[at] == STAYS else 'once'}"
        fault = f"it can carry at most {most[period, at]:.10g}, under its minimum of {least[period, at]:.10g}"
        fault = "it is ruled out then" if status[period, at] == ArcStatus.CLOSED else fault
        when = f"in {network.periods[period].name}, " if network.periods else ""
        yield f"{when}{_label(network, at)} must be open by its {cause}, but {fault}"


def period_witness(network: Network) -> str | None:
    reasons = [_lacking_supply(network)] if network.periods and network.supplies else []
    reasons += (
        [] if {"timing", "min", "min_flow", "min_throughput"}.isdisjoint(network.rules) else [_forced_open(network)]
    )
    return next((reason for own in reasons for reason in own), None)
