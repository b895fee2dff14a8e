"""Numbers as people write them. One that can be read in two ways is refused, never guessed."""

import math
import re
from collections.abc import Iterable

from netdesign.formats.text import DECIMAL_MARKS
from netdesign.problem.errors import InputError
from netdesign.problem.limits import MAX_VALUE

_INFINITE = {"inf", "+inf", "infinity", "infinite", "unlimited", "∞"}
_LONGEST = 400
_PADDING = " \t\u00a0\u202f\u2009$€£¥"
_GAPS = " \u00a0\u202f\u2009'\u2019"


def _pattern(decimal: str) -> re.Pattern[str]:
    grouping = re.escape(_GAPS + (".,".replace(decimal, "")))
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{grouping}])(?:\d{{3}}(?P=gap))*\d{{3}}"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if decimal == "." else ""
    mark = re.escape(decimal)
    return re.compile(
        rf"[+-]?(?:{grouped}{indian})(?:{mark}\d*)?|[+-]?(?:\d+(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


_PATTERNS = {mark: _pattern(mark) for mark in ".,"}
_UNGROUP = {mark: str.maketrans(mark, ".", _GAPS + ".,".replace(mark, "")) for mark in ".,"}


def _readings(text: str) -> dict[str, float]:
    """The value of the text under each decimal mark that it fits."""
    text = text.strip(_PADDING).replace("\u2212", "-")
    if len(text) > _LONGEST:
        return {}
    return {mark: float(text.translate(_UNGROUP[mark])) for mark in ".," if _PATTERNS[mark].fullmatch(text)}


class NumberReader:
    """Reads the numbers of one file, whose clear ones settle what `1,234` and `1.234` mean.

    The stated `decimal` mark serves where they do not, so one option suits a folder whose files differ.
    With `point_is_usual`, as in files that programs write, `1.234` is a decimal unless some number says otherwise.
    """

    def __init__(self, texts: Iterable[str], decimal: str | None, *, point_is_usual: bool) -> None:
        self._stated = None if decimal is None else DECIMAL_MARKS[decimal]
        readings = (_readings(text) for text in set(texts) if "." in text or "," in text)
        self._shown = {next(iter(reading)) for reading in readings if len(reading) == 1}
        self._point_is_usual = point_is_usual

    def signed(self, cell: str | float, place: str) -> float:
        if not isinstance(cell, str):
            return float(cell)
        if cell.isascii() and cell.isdigit():
            return float(cell)
        if cell.casefold() in _INFINITE:
            return math.inf
        readings = _readings(cell)
        if not readings:
            raise InputError(f"{place}: {shortened(cell)!r} is not a number" if cell else f"{place}: the cell is empty")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if len(self._shown) == 1:
            return readings[next(iter(self._shown))]
        if self._stated is not None:
            return readings[self._stated]
        if not self._shown and self._point_is_usual and "," not in cell:
            return readings["."]
        raise InputError(
            f"{place}: {cell!r} is ambiguous: {readings['.']:g} with --decimal point, "
            f"{readings[',']:g} with --decimal comma"
        )

    def amount(self, cell: str | float, place: str, *, may_be_infinite: bool = False) -> float:
        """A cost, a capacity or a demand."""
        value = self.signed(cell, place)
        if value < 0:
            raise InputError(f"{place}: {value:g} is negative")
        if not value <= MAX_VALUE and not (may_be_infinite and value == math.inf):
            raise InputError(f"{place}: {value:g} is not a finite number up to {MAX_VALUE:g}")
        return value


def shortened(text: str) -> str:
    return text if len(text) <= 40 else text[:37] + "..."


def write_number(value: float) -> str:
    """Text that reads back as exactly this value, and in only one way."""
    text = repr(float(value)).removesuffix(".0")
    return text + "0" if len(set(_readings(text).values())) > 1 else text
