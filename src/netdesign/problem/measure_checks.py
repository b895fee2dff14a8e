"""Checks that a network's measures, their columns and their limits fit together."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.columns import checked_column
from netdesign.problem.errors import InputError, suggestion
from netdesign.problem.limits import MAX_VALUE
from netdesign.problem.measures import ARC_TWINS, BUILT_IN, NODE_TWINS, Limit

if TYPE_CHECKING:
    from netdesign.problem.network import Network


def checked_twins(given: Any, arcs: int, nodes: int) -> dict[str, NDArray[np.float64]]:
    counts, twins = dict.fromkeys(ARC_TWINS, arcs) | dict.fromkeys(NODE_TWINS, nodes), {}
    for name, column in dict(given).items():
        kind, _, measure = str(name).partition("_")
        if kind not in counts or not measure:
            raise InputError(f"network: amounts has {name!r}, which does not start with {'_, '.join(counts)}_")
        twins[name] = checked_column(name, column, (counts[kind],), MAX_VALUE, False)
    return twins


def _twins(network: "Network") -> Iterator[tuple[str, str]]:
    """The kind and the measure of each amount that the network gives."""
    names = {*network.amounts, *(name for supply in network.supplies for name in supply.amounts)}
    yield from (name.partition("_")[::2] for name in sorted(names))
    for kinds in (network.modules, network.hub_modules):
        yield from (("module", name) for name in sorted({name for kind in kinds for name in kind.amounts}))


def has_unit_part(network: "Network", measure: str) -> bool:
    on_supplies = any(f"unit_{measure}" in supply.amounts for supply in network.supplies)
    return on_supplies or any(network.twin(kind, measure).any() for kind in ("unit", "handling"))


def limit_fault(network: "Network", limit: Limit) -> str | None:
    known = [*BUILT_IN, *sorted(set(network.node_type) - {""}), *(measure for _, measure in _twins(network))]
    if (name := limit.measure) not in known:
        return (
            f"nothing counts towards the measure {name!r}.{suggestion(name, known)} It must be a type of the nodes, "
            f"hubs, links or fixed_cost, or have a column such as unit_{name} or hub_{name}"
        )
    if limit.min > 0 and has_unit_part(network, name):
        return f"{name} has a part for each unit of flow, so it cannot have a min"
    return None


def check_measures(network: "Network") -> None:
    for limit in network.limits:
        if cause := limit_fault(network, limit):
            raise InputError(cause)
