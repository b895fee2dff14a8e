"""Checks that a network's measures, their columns and their limits fit together."""

import numpy as np
from numpy.typing import NDArray

from netdesign.network.columns import checked_numbers
from netdesign.network.errors import InputError, suggestion
from netdesign.network.measures import ARC_PREFIXES, BUILT_IN, NODE_PREFIXES, Limit
from netdesign.network.size_limits import MAX_VALUE
from netdesign.network.terms import NetworkTerms


def checked_amounts(network: NetworkTerms) -> dict[str, NDArray[np.float64]]:
    """The measures' columns of the arcs and the hubs. One for a unit of flow may have the shape of `unit_cost`."""
    counts = dict.fromkeys(ARC_PREFIXES, network.arc_count) | dict.fromkeys(NODE_PREFIXES, network.node_count)
    amounts = {}
    for name, values in dict(network.amounts).items():
        prefix, _, measure = str(name).partition("_")
        if prefix not in counts or not measure:
            raise InputError(f"network: amounts has {name!r}, which does not start with {'_, '.join(counts)}_")
        shape = network.unit_cost.shape if prefix == "unit" and np.ndim(values) == 2 else (counts[prefix],)
        amounts[name] = checked_numbers(name, values, shape, MAX_VALUE)
    return amounts


def _measures_given(network: NetworkTerms) -> list[str]:
    names = {*network.amounts, *(name for supply in network.supplies for name in supply.amounts)}
    of_modules = {name for kinds in (network.modules, network.hub_modules) for kind in kinds for name in kind.amounts}
    return sorted({name.partition("_")[2] for name in names} | of_modules)


def has_unit_part(network: NetworkTerms, measure: str) -> bool:
    on_supplies = any(f"unit_{measure}" in supply.amounts for supply in network.supplies)
    if network.by_period:
        return any(has_unit_part(own, measure) for own in network.period_networks)
    return on_supplies or any(network.measured(kind, measure).any() for kind in ("unit", "handling"))


def limit_fault(network: NetworkTerms, limit: Limit) -> str | None:
    known = [*BUILT_IN, *sorted(set(network.node_type) - {""}), *_measures_given(network)]
    if (name := limit.measure) not in known:
        return (
            f"nothing counts towards the measure {name!r}.{suggestion(name, known)} It must be a type of the nodes, "
            f"hubs, links or fixed_cost, or have a column such as unit_{name} or hub_{name}"
        )
    if limit.min > 0 and has_unit_part(network, name):
        return f"{name} has a part for each unit of flow, so it cannot have a min"
    return None


def check_measures(network: NetworkTerms) -> None:
    for limit in (*network.limits, *network.total_limits):
        if cause := limit_fault(network, limit):
            raise InputError(cause)
