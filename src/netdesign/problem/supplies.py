"""Where the products can be had."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from netdesign.problem.columns import checked_amounts
from netdesign.problem.errors import InputError
from netdesign.problem.limits import MAX_VALUE
from netdesign.problem.status import ArcStatus

ANY_SUPPLY = -1
"""The origin of a demand that any supply of its product may serve."""


class Supply(NamedTuple):
    """A node gives at most `capacity` of a product in each scenario. It pays `fixed_cost` if it gives any.

    `amounts` has the twins of the two costs by their names, such as `unit_co2` and `fixed_co2`.
    """

    node: int
    product: str = ""
    capacity: float = math.inf
    unit_cost: float = 0.0
    fixed_cost: float = 0.0
    status: int = 0
    amounts: Mapping[str, float] = {}


def checked_supply(position: int, given: Any, node_count: int) -> Supply:
    place = f"network: supplies[{position}]"
    try:
        raw = Supply(*given)
        word: Any = raw.status or 0
        status = ArcStatus[word.upper()] if isinstance(word, str) else ArcStatus(word)
        capacity, unit_cost, fixed_cost = (float(str(value)) + 0.0 for value in raw[2:5])
        supply = Supply(int(raw.node), str(raw.product or ""), capacity, unit_cost, fixed_cost, int(status))
    except (TypeError, ValueError, KeyError, OverflowError):
        raise InputError(f"{place} must be a node, a product, a capacity, two costs and a status") from None
    if supply.node != raw.node or not 0 <= supply.node < node_count:
        raise InputError(f"{place}: node {raw.node} does not exist")
    if not (capacity >= 0 and 0 <= unit_cost <= MAX_VALUE and 0 <= fixed_cost <= MAX_VALUE):
        raise InputError(f"{place}: its capacity and its costs must not be negative, and its costs must be finite")
    return supply._replace(amounts=checked_amounts(place, raw.amounts))
