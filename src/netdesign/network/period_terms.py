"""The terms that differ from one period to another."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from netdesign.network.columns import columns_of
from netdesign.network.errors import InputError, listing, suggestion
from netdesign.network.measures import Limit, with_maxima
from netdesign.network.modules import HubModule, Module
from netdesign.network.names import spelling
from netdesign.network.size_limits import check_cost_table, check_count
from netdesign.network.supplies import Supply
from netdesign.network.tables import ArcTable, DemandTable, NodeTable
from netdesign.network.terms import NetworkTerms

Terms = TypeVar("Terms", bound=NetworkTerms)
_COLUMNS = [own for table in (ArcTable, NodeTable) for own in columns_of(table).values()]
_ROWS: dict[str, Any] = {"modules": Module, "hub_modules": HubModule, "supplies": Supply}
VARYING = (
    *(own.field for own in _COLUMNS if not own.kind.is_text and not own.is_lasting),
    *_ROWS,
    *("limits", "amounts", "sized_links", "sized_hubs", "kept_modules", "kept_hub_modules"),
)
"""The fields that `by_period` may hold."""
_NO_PERIODS: dict[str, Any] = {"period": (), "periods": (), "by_period": {}, "total_limits": ()}


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, Mapping):
        return one.keys() == other.keys() and all(_is_same(one[key], other[key]) for key in one)
    return np.array_equal(one, other, equal_nan=True) if isinstance(one, np.ndarray) else bool(one == other)


def differences(first: NetworkTerms, other: NetworkTerms) -> dict[str, Any]:
    return {name: getattr(other, name) for name in VARYING if not _is_same(getattr(first, name), getattr(other, name))}


def _identities(name: str, rows: Iterable[Any]) -> list[list[Any]]:
    lasting = [own.field for own in columns_of(_ROWS[name]).values() if own.kind.is_text or own.is_lasting]
    return [[getattr(row, field) for field in lasting] for row in rows]


def checked_by_period(network: NetworkTerms) -> dict[str, Any]:
    """`by_period` and `limits`, in which each period lists every measure."""
    names, count = [name for name, _ in network.periods], len(network.periods)
    if not names:
        raise InputError("network: by_period and total_limits need periods")
    commodities = int(np.where(network.period_numbers < 0, count, 1).sum())
    sizes = {"nodes": network.node_count * count, "arcs": network.arc_count * count, "commodities": commodities}
    for kind, size in sizes.items():
        check_count(kind, size, f"network, over its {count} periods")
    lean: dict[str, Any] = _NO_PERIODS | {"history": ()}
    if network.unit_cost.ndim == 2:
        check_cost_table(sizes["arcs"], commodities, f"network, over its {count} periods")
    else:  # the demands need not be checked again for each period
        lean |= {own.field: () for own in columns_of(DemandTable).values()}
    each: dict[str, dict[str, Any]] = {}
    for period, changes in ((str(period), changes) for period, changes in dict(network.by_period).items()):
        if period not in names:
            raise InputError(f"network: by_period has {period!r}, which is no period.{suggestion(period, names)}")
        for name in (name for name in changes if name not in VARYING):
            raise InputError(f"network: {name!r} cannot differ by period.{suggestion(name, VARYING)}")
        own = replace(network, **lean | dict(changes))
        for name in (name for name in _ROWS if name in changes):
            if _identities(name, getattr(own, name)) != _identities(name, getattr(network, name)):
                raise InputError(f"network: in {period}, the {name} must be those of the network, in the same order")
        each[period] = {name: getattr(own, name) for name in changes}
    lists = [network.limits, network.total_limits, *(own.get("limits", ()) for own in each.values())]
    measures = dict.fromkeys(limit.measure for limits in lists for limit in limits)

    def complete(limits: Sequence[Limit]) -> tuple[Limit, ...]:
        given = {limit.measure: limit for limit in limits}
        return tuple(given.get(name, Limit(name)) for name in measures)

    for changes in (own for own in each.values() if "limits" in own):
        changes["limits"] = complete(changes["limits"])
    return {"by_period": {period: own for period, own in each.items() if own}, "limits": complete(network.limits)}


def with_periods(network: Terms, networks: Sequence[NetworkTerms]) -> Terms:
    """The network, whose periods take their terms from these."""
    first = {name: getattr(networks[0], name) for name in VARYING}
    each = {name: differences(networks[0], own) for (name, _), own in zip(network.periods, networks, strict=True)}
    return replace(network, **first, by_period=each)


def in_each_period(network: Terms, change: Callable[[Terms], Terms]) -> Terms:
    """The network with this change, also where a period has terms of its own."""
    if not network.by_period:
        return change(network)
    return with_periods(change(replace(network, by_period={})), list(map(change, network.period_networks)))


def with_limits(network: Terms, maxima: Mapping[str, float | str]) -> Terms:
    """Sets each measure's `max`: in each period, or for their sum if only that has one."""
    each = {spelling(own.measure) for terms in network.period_networks for own in terms.limits if own.max != np.inf}
    summed = {spelling(own.measure) for own in network.total_limits} - each
    totals = {name: most for name, most in maxima.items() if spelling(name) in summed}
    others = {name: most for name, most in maxima.items() if name not in totals}
    network = replace(network, total_limits=with_maxima(network.total_limits, totals)) if totals else network
    return in_each_period(network, lambda own: replace(own, limits=with_maxima(own.limits, others)))


def check_time_rules(network: NetworkTerms) -> None:
    """Refuses the rules that do not go together."""
    networks = network.period_networks
    budgets = (
        own for terms in networks for own in (*terms.limits, *network.total_limits) if own.measure == "fixed_cost"
    )
    if any(own.min > 0 for own in budgets) and {"opening_cost", "closing_cost"} & set(network.rules):
        raise InputError("a min on the measure fixed_cost does not go with opening_cost or closing_cost")
    if not network.has_stock:
        return
    if others := [name for name in network.rules if name.startswith(("survive", "protection", "one_next_stop"))]:
        raise InputError(f"stock (holding_cost, storage) does not go with {listing(others)}")
    holds = np.any([own.holds_stock for own in networks[:-1]], axis=0)
    if len(both := np.flatnonzero(holds & np.any([own.single_source for own in networks], axis=0))):
        named = listing(map(network.node_name, both.tolist()))
        raise InputError(
            f"a site cannot both hold stock (holding_cost, storage) and be single_source, as {named} would"
        )
