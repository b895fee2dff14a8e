"""Numbers as people write them. One that can be read in two ways is refused, never guessed."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from netdesign.network.errors import InputError
from netdesign.network.size_limits import MAX_VALUE

DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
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


def _marks_shown(texts: Sequence[object]) -> set[str]:
    """The decimal marks that some number must have: one with that mark, or with the other one twice."""
    marked = [text.removesuffix("%") for text in texts if isinstance(text, str) and ("." in text or "," in text)]
    return {
        mark
        for mark, other in (".,", ",.")
        if any(_readings(text).keys() == {mark} for text in marked if mark in text or text.count(other) > 1)
    }


def looks_like_number(cell: object) -> bool:
    """Loosely: with any marks, signs and currencies, or as a time."""
    if not isinstance(cell, str) or cell.casefold() in _INFINITE:
        return True
    return re.fullmatch(r"\W*\d[\d\W]*(e-?\d+)?", cell) is not None


def clock_hours(text: str) -> float | None:
    """The hours of a time that is written as `5:30` or `5:30:15`, and None for any other text."""
    found = _CLOCK.fullmatch(text)
    return found and int(found[1]) + int(found[2]) / 60 + float((found[3] or "0").replace(",", ".")) / 3600


class AmbiguousError(InputError):
    """A number whose value depends on the decimal mark."""


def _fault(place: str, cause: str) -> str:
    return f"{place}: {cause}" if place else cause


class NumberReader:
    """Reads the numbers of one file, whose clear `texts` settle what `1,234` and `1.234` mean.

    The stated `decimal` mark serves where they do not, so one option suits a folder whose files differ.
    With `point_is_usual`, as in files that programs write, `1.234` is a decimal unless some number says otherwise.
    """

    def __init__(self, texts: Iterable[object], decimal: str | None, *, point_is_usual: bool) -> None:
        self._stated = None if decimal is None else DECIMAL_MARKS[decimal]
        self._shown, self._point_is_usual = _marks_shown(list(texts)), point_is_usual

    def led_by(self, texts: Sequence[object]) -> "NumberReader":
        """A reader for some columns, whose own clear numbers count before all else."""
        return NumberReader(texts, None, point_is_usual=False) if len(_marks_shown(texts)) == 1 else self

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark, if the file and the option leave no doubt of it."""
        marks = {*self._shown, self._stated} - {None} if len(self._shown) < 2 else {self._stated}
        return marks.pop() if len(marks) == 1 else None

    def _is_usual(self) -> bool:
        return self._point_is_usual and not self._shown and not self._stated

    def plain(self, cells: Iterable[str | float]) -> NDArray[np.float64]:
        """The values of the cells that are mere digits around the decimal mark, and NaN for the others. It is quick."""
        mark = "." if self._is_usual() else self._mark
        is_plain = re.compile(rf"\d{{1,29}}(?:[{mark}]\d{{1,30}})?" if mark else r"\d{1,29}", re.ASCII).fullmatch

        def value(text: str) -> float:
            return float(text.replace(",", ".")) if is_plain(text) else math.nan

        return np.array([value(cell) if isinstance(cell, str) else cell for cell in cells], np.float64)

    def signed(self, cell: str | float, place: str = "") -> float:
        if not isinstance(cell, str) or (cell.isascii() and cell.isdigit()):
            return float(cell)
        if cell.casefold() in _INFINITE:
            return math.inf
        if not (readings := _readings(cell)):
            raise InputError(_fault(place, f"{shortened(cell)!r} is not a number" if cell else "the cell is empty"))
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if mark := self._mark or ("." if self._is_usual() and "," not in cell else None):
            return readings[mark]
        values = f"{readings['.']:g} with --decimal point, {readings[',']:g} with --decimal comma"
        others = "; other numbers in the file go against the option" if self._stated else ""
        raise AmbiguousError(_fault(place, f"{cell!r} is ambiguous: {values}{others}"))

    def amount(self, cell: str | float, place: str = "", *, may_be_infinite: bool = False) -> float:
        """A cost, a capacity or a demand."""
        if (value := self.signed(cell, place)) < 0:
            raise InputError(_fault(place, f"{value:g} is negative"))
        if not value <= MAX_VALUE and not (may_be_infinite and value == math.inf):
            raise InputError(_fault(place, f"{value:g} is not a finite number up to {MAX_VALUE:g}"))
        return value


def shortened(text: str) -> str:
    return text if len(text) <= 40 else text[:37] + "..."


def write_number(value: float) -> str:
    """Text that reads back as exactly this value, and in only one way."""
    text = repr(float(value)).removesuffix(".0")
    return text + "0" if len(set(_readings(text).values())) > 1 else text
