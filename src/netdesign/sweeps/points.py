"""The networks of a sweep."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from netdesign.network.errors import InputError
from netdesign.network.factors import scaled
from netdesign.network.network import Network
from netdesign.network.period_terms import with_limits

MOST_POINTS = 1000


class Setting(NamedTuple):
    """One point of a sweep: its label, its place on the axis if it has one, and its network."""

    label: str
    value: float | None
    network: Network


def values_in(text: str) -> list[str]:
    """A list such as `3,4,5`, in which `1..2:0.25` stands for a range with its step, and `3..7` for whole steps."""
    values: list[str] = []
    for part in map(str.strip, text.split(",")):
        if ".." not in part:
            values.append(part)
            continue
        span, _, step = part.replace("%", "").partition(":")
        try:
            first, last, stride = *map(float, span.split("..")), float(step or 1)
            count = math.floor((last - first) / stride + 1e-9) + 1
        except (ValueError, ZeroDivisionError, OverflowError):
            count = 0
        if not 0 < count <= MOST_POINTS:
            raise InputError(f"{part!r} is not a range such as 3..7 or 1..2:0.25, of at most {MOST_POINTS} values")
        values += [f"{first + number * stride:.12g}" + "%" * ("%" in part) for number in range(count)]
    return values


def setting(value: object, network: Network) -> Setting:
    try:
        number = float(str(value).removesuffix("%"))
    except ValueError:
        number = math.nan
    return Setting(str(value), number if math.isfinite(number) else None, network)


def over_limit(network: Network, measure: str, values: Iterable[float | str]) -> list[Setting]:
    return [setting(most, with_limits(network, {measure: most})) for most in values]


def over_factor(network: Network, column: str, factors: Iterable[float | str]) -> list[Setting]:
    points = []
    for label, factor, _ in (setting(given, network) for given in factors):
        if factor is None or factor < 0 or label.endswith("%"):
            raise InputError(f"the factor {label!r} on {column} is not a number from 0 up")
        points.append(Setting(label, factor, scaled(network, column, factor)))
    if len({point.network.checksum for point in points}) == 1 < len({point.value for point in points}):
        raise InputError(f"a factor on {column} changes nothing, since this network has no such figures")
    return points
