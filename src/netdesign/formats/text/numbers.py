"""Numbers as people write them. One that can be read in two ways is refused, never guessed."""

import copy
import math
import re
from collections.abc import Iterable

from netdesign.formats.text.decoding import DECIMAL_MARKS
from netdesign.problem.errors import InputError, warn
from netdesign.problem.limits import MAX_VALUE

_INFINITE = {"inf", "+inf", "infinity", "infinite", "unlimited", "∞"}
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?(?: ?h)?", re.ASCII)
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


def _marks_shown(texts: Iterable[str]) -> set[str]:
    readings = (_readings(text) for text in set(texts) if "." in text or "," in text)
    return {next(iter(reading)) for reading in readings if len(reading) == 1}


def clock_hours(text: str) -> float | None:
    """The hours of a time that is written as `5:30` or `5:30:15`, and None for any other text."""
    found = _CLOCK.fullmatch(text)
    return found and int(found[1]) + int(found[2]) / 60 + float((found[3] or "0").replace(",", ".")) / 3600


class NumberReader:
    """Reads the numbers of one file, whose clear ones settle what `1,234` and `1.234` mean.

    The stated `decimal` mark serves where they do not, so one option suits a folder whose files differ.
    With `point_is_usual`, as in files that programs write, `1.234` is a decimal unless some number says otherwise.
    The file's `coordinates` are often pasted from elsewhere, so they come after all that.
    """

    def __init__(
        self, texts: Iterable[str], decimal: str | None, *, point_is_usual: bool, coordinates: Iterable[str] = ()
    ) -> None:
        self._stated = None if decimal is None else DECIMAL_MARKS[decimal]
        self._shown, self._shown_by_coordinates = _marks_shown(texts), _marks_shown(coordinates)
        self._point_is_usual, self._has_warned = point_is_usual, False

    def led_by(self, texts: Iterable[str]) -> "NumberReader":
        """A reader for some columns, whose own clear numbers count before those of the rest of the file."""
        reader = copy.copy(self)
        reader._shown = _marks_shown(texts) or self._shown
        reader._has_warned = True
        return reader

    def _settled(self, cell: str, place: str, readings: dict[str, float]) -> float:
        doubt = ""
        if len(self._shown) == 1:
            (mark,) = self._shown
            if self._stated not in (None, mark):
                doubt = (
                    "in spite of --decimal, because other numbers in the file have this mark; mend those if it is wrong"
                )
        elif self._stated is not None:
            mark = self._stated
        elif not self._shown and self._point_is_usual and "," not in cell and "," not in self._shown_by_coordinates:
            mark = "."
        elif not self._shown and len(self._shown_by_coordinates) == 1:
            (mark,) = self._shown_by_coordinates
            doubt = "only because the coordinates have this decimal mark; --decimal names the mark of the amounts"
        else:
            raise InputError(
                f"{place}: {cell!r} is ambiguous: {readings['.']:g} with --decimal point, "
                f"{readings[',']:g} with --decimal comma"
            )
        if doubt and not self._has_warned:
            self._has_warned = True
            warn(f"{place}: {cell!r} is read as {readings[mark]:g} {doubt}")
        return readings[mark]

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
        return self._settled(cell, place, readings)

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
