"""The networks of a sweep."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from netdesign.network.errors import InputError
from netdesign.network.factors import scaled
from netdesign.network.measures import Limit, with_maxima
from netdesign.network.names import spelling
from netdesign.network.network import Network
from netdesign.network.period_terms import in_each_period, with_limits

MOST_POINTS = 1000


class Setting(NamedTuple):
    """One point of a sweep: its label, its place on the axis if it has one, and its network.

    Where two things vary, the label is the first one's `place` and the second one's `series`.
    """

    label: str
    value: float | None
    network: Network
    place: str = ""
    series: str = ""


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
    return Setting(str(value), number if math.isfinite(number) else None, network, str(value))


def over_limit(network: Network, measure: str, values: Iterable[float | str]) -> list[Setting]:
    return [setting(most, with_limits(network, {measure: most})) for most in values]


def with_count(network: Network, measure: str, count: float | str) -> Network:
    """The measure has just this value, in each period."""
    if str(count).strip().endswith("%"):
        raise InputError(f"--exactly {measure} takes a count, not the share {count}")

    def fixed(own: Network) -> Network:
        limits = with_maxima(
            tuple(each._replace(min=0.0) if is_it(each) else each for each in own.limits), {measure: count}
        )
        return replace(own, limits=tuple(each._replace(min=each.max) if is_it(each) else each for each in limits))  # type: ignore[arg-type]

    def is_it(limit: Limit) -> bool:
        return spelling(limit.measure) == spelling(measure)

    return in_each_period(network, fixed)


def over_count(network: Network, measure: str, counts: Iterable[float | str]) -> list[Setting]:
    return [setting(count, with_count(network, measure, count)) for count in counts]


def crossed(points: Sequence[Setting], vary: Callable[[Network], list[Setting]]) -> list[Setting]:
    """Each of these points as a series, along which something else varies."""
    found = [
        own._replace(label=f"{own.label}, {point.label}", series=point.label)
        for point in points
        for own in vary(point.network)
    ]
    if len(found) > MOST_POINTS:
        raise InputError(f"the sweep would have {len(found):,} points, above the limit of {MOST_POINTS:,}")
    return found


def over_factor(network: Network, column: str, factors: Iterable[float | str]) -> list[Setting]:
    points = []
    for label, factor, *_ in (setting(given, network) for given in factors):
        if factor is None or factor < 0 or label.endswith("%"):
            raise InputError(f"the factor {label!r} on {column} is not a number from 0 up")
        points.append(Setting(label, factor, scaled(network, column, factor), label))
    if len({point.network.checksum for point in points}) == 1 < len({point.value for point in points}):
        raise InputError(f"a factor on {column} changes nothing, since this network has no such figures")
    return points


VARIATIONS = {"exactly": over_count, "limit": over_limit, "factor": over_factor}
_AXES = {"exactly": "the number of {}", "limit": "the limit on {}", "factor": "the factor on {}"}


class Axis(NamedTuple):
    """`kind` is one of the VARIATIONS, or `value` or `network` for points that are each read by themselves."""

    kind: str
    name: str
    values: Sequence[float | str]

    @property
    def title(self) -> str:
        return _AXES.get(self.kind, "{}").format(self.name)

    def vary(self, network: Network) -> list[Setting]:
        return VARIATIONS[self.kind](network, self.name, self.values)


def title_of(axes: Sequence[Axis]) -> str:
    return " and ".join(axis.title for axis in axes)
