"""The times of a timetable, as numbers and as people read them.

A network's `time_zero` says what its times are: plain numbers if it is empty, hours since midnight if it is CLOCK,
and else hours since the midnight that starts the date which it names.
"""

import math
import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from netdesign.network.errors import InputError

CLOCK, DAY = "00:00", 24.0


class FixedDepartures(NamedTuple):
    """The times at which a link's vehicles may leave, in ascending order. Clock times are those of every day."""

    times: tuple[float, ...]
    is_daily: bool


def parse_departures(texts: Iterable[str]) -> FixedDepartures:
    clocks = {text: re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", text) for text in texts}
    if all(clocks.values()):
        hours = (int(own[1]) + int(own[2]) / 60 + int(own[3] or 0) / 3600 for own in clocks.values() if own)
        return FixedDepartures(tuple(sorted({own % DAY for own in hours})), True)
    try:
        if all(map(math.isfinite, times := sorted(set(map(float, clocks))))):
            return FixedDepartures(tuple(times), False)
    except ValueError:
        pass
    raise InputError(f"network: the departures {'; '.join(clocks)[:60]} must be all numbers or all clock times")


def clock_text(hours: float) -> str:
    minutes, seconds = divmod(round(hours * 3600) % 86_400, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def time_text(time_zero: str, time: float) -> str:
    """A clock time on another day than the plan's first has its offset, as in `07:00 +1`."""
    if not time_zero:
        return f"{time:.10g}"
    day = round(time * 3600) // 86_400
    if time_zero == CLOCK:
        return clock_text(time) + (f" {day:+}" if day else "")
    return f"{(datetime.fromisoformat(time_zero) + timedelta(day)).date()} {clock_text(time)}"


def check_time_zero(time_zero: str) -> None:
    try:
        if time_zero not in ("", CLOCK):
            datetime.strptime(time_zero, "%Y-%m-%d")
    except (TypeError, ValueError):
        raise InputError(f"network: time_zero must be empty, {CLOCK}, or a date such as 2027-01-04") from None
