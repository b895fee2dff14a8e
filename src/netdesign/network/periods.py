"""The periods of a plan, and the order of their names."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, NamedTuple

from netdesign.network.columns import NUMBER, PERIOD, Column
from netdesign.network.errors import InputError
from netdesign.network.size_limits import MAX_VALUE, check_count

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"


class Period(NamedTuple):
    name: Annotated[
        str,
        Column(
            PERIOD, "The periods run in the order of the rows.", also="period year quarter month week", defines=True
        ),
    ]
    weight: Annotated[
        float, Column(NUMBER, "Multiplies every cost of the period. Empty: 1.", like="discount|factor")
    ] = 1.0


def _dates(name: str) -> list[tuple[float, ...]]:
    """The name as a number or a date: with the day before the month, and with the month first."""
    if re.fullmatch(r"[+-]?\d+(\.\d+)?", name):
        return [(float(name),)] * 2
    words = re.split(r"[-/.,:\s]+|(?<=\d)T", name.strip())
    named = [at for at, word in enumerate(words) if word.isalpha() and word[:3].lower() in _MONTHS.split()]
    month = [_MONTHS.split().index(words.pop(at)[:3].lower()) + 1.0 for at in named[:1]]
    if not words or not all(word.isascii() and word.isdigit() for word in words):
        return []
    numbers = list(map(float, words))
    if len(words[0]) == 4:
        return [(numbers[0], *month, *numbers[1:])] * 2
    if len(words[-1]) != 4 or len(numbers + month) > 3:
        return []
    both = (numbers[-1], *month, *numbers[-2::-1]), (numbers[-1], *month, *numbers[:-1])
    return list(both)


def orders_of(names: Iterable[str]) -> list[list[str]]:
    """Numbers and dates are sorted, and other names are as they first appear. Dates may allow two orders."""
    dates = {name: _dates(name) for name in names if name}
    if not all(dates.values()):
        return [list(dates)]
    ways = [way for way in (0, 1) if all(_fits(name, way) for name in dates)]
    orders = [sorted(dates, key=lambda name: dates[name][way]) for way in ways or [0]]
    return orders[: 1 + (orders[0] != orders[-1])]


def _fits(name: str, way: int) -> bool:
    """Whether a date such as 13/01/2027 can have its day first, or with the `way` 1 its month."""
    found = re.fullmatch(r"(\d\d?)([-/.])(\d\d?)[-/.]\d{4}", name)
    return found is None or (int(found[1 if way else 3]) <= 12 and not (way and found[2] == "."))


def checked_periods(given: Any, used: tuple[str, ...]) -> tuple[Period, ...]:
    """Without a list, the periods are those that the demands name."""
    try:
        rows = (Period(*own) if isinstance(own, tuple | list) else Period(own) for own in _pairs(given))
        listed = tuple(Period(str(name), float(weight)) for name, weight in rows)
    except (TypeError, ValueError):
        raise InputError("network: periods must be names, or pairs of a name and a weight") from None
    known, names = {name for name, weight in listed if name and 0 <= weight <= MAX_VALUE}, dict.fromkeys(used)
    check_count("periods", len(listed) or len(names), "network")
    if len(known) < len(listed):
        raise InputError("network: each of the periods needs a name of its own, and a weight that is not negative")
    if listed and (unknown := [name for name in names if name and name not in known]):
        raise InputError(f"network: the period {unknown[0]!r} of a demand is not among the periods")
    return listed or tuple(map(Period, orders_of(names)[0]))


def _pairs(given: Any) -> Any:
    return given.items() if isinstance(given, Mapping) else given
