"""Quantities besides cost that add up, and the limits on them."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from netdesign.network.columns import MEASURE, Column, Kind
from netdesign.network.errors import InputError
from netdesign.network.names import spelling
from netdesign.network.size_limits import MAX_VALUE

ARC_PREFIXES, NODE_PREFIXES = ("unit", "fixed"), ("hub", "handling")
"""A measure's column is one of these, an underscore, and the measure's name. Supplies have those of the arcs."""
BUILT_IN = ("hubs", "links", "fixed_cost")
RESERVED = ("cost", "capacity", "status", "choice", "time", "name", "from", "to", "arc", "link", "node", "fleet")
"""The column of a measure with such a name would mean something else."""


class Limit(NamedTuple):
    """The most and the least of a measure, and the cost of each unit of it.

    A `max` such as "10%" is that share of what is served, and holds in each scenario.
    """

    measure: Annotated[
        str, Column(MEASURE, "hubs, links, fixed_cost, a type of site, or a name such as co2 with a column unit_co2.")
    ]
    max: Annotated[
        float | str, Column(Kind(math.inf, "measure"), "The most allowed. 10% is that share of what is served.")
    ] = math.inf
    min: Annotated[float, Column(Kind(0.0, "measure"), "The least allowed, for a measure that counts no flow.")] = 0.0
    price: Annotated[float, Column(Kind(0.0, "money", per="measure"), "A cost for each unit of the measure.")] = 0.0

    @property
    def percent(self) -> float | None:
        return float(self.max.removesuffix("%")) if isinstance(self.max, str) else None

    @property
    def binds(self) -> bool:
        """Whether it does more than to have the measure reported."""
        return self.max != math.inf or self.min > 0 or self.price > 0


def checked_limit(given: Any) -> Limit:
    try:
        raw = Limit(given) if isinstance(given, str) else Limit(*given)
        measure, most, least, price = raw[:4]
    except TypeError:
        raise InputError("network: each of the limits must be a measure's name, a max, a min and a price") from None
    is_share = isinstance(most, str) and most.strip().endswith("%")
    numbers = []
    for name, value in (("max", str(most).strip().removesuffix("%")), ("min", least), ("price", price)):
        try:
            numbers.append(float(str(value)) + 0.0)
        except ValueError:
            numbers.append(math.nan)
        if not 0 <= numbers[-1] <= (math.inf if name == "max" and not is_share else MAX_VALUE):
            raise InputError(f"the {name} of {measure} is {value!r}; it must be a number that is not negative")
    limit = Limit(str(measure), f"{numbers[0]:.15g}%" if is_share else numbers[0], *numbers[1:], *raw[4:])
    if not is_share and limit.min > numbers[0]:
        raise InputError(f"the min of {measure} is {limit.min:g}, which is above its max of {numbers[0]:g}")
    return limit


def checked_limits(given: Any) -> tuple[Limit, ...]:
    """A mapping gives each measure's `max`."""
    limits = tuple(map(checked_limit, given.items() if isinstance(given, Mapping) else given))
    names = [limit.measure for limit in limits]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"network: the measure {twice[0]!r} is among the limits twice")
    return limits


def with_maxima(limits: tuple[Limit, ...], maxima: Mapping[str, float | str]) -> tuple[Limit, ...]:
    """The limits with these values as their `max`. A measure that has no limit yet gets one."""
    known = {spelling(limit.measure): limit for limit in limits}
    for name, most in maxima.items():
        known[spelling(name)] = known.get(spelling(name), Limit(name))._replace(max=most)
    return checked_limits(known.values())
