"""Reads the nodes' coordinates as people write them."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from netdesign.formats.sheets.cells import Cell, is_missing
from netdesign.formats.tables.sheet import Sheet
from netdesign.formats.text.numbers import NumberReader, shortened
from netdesign.network.errors import InputError, and_more, note

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+\-\u2212]?)\s*{_PART}\s*(?:[°º˚:d ]\s*(?:{_PART}\s*(?:['\u2032\u2019:m ]\s*(?:{_PART}\s*"
    r"(?:[\"\u2033\u201d]|''|\u2032\u2032)?)?)?)?)?\s*([NSEW]?)",
    re.IGNORECASE | re.ASCII,
)
_HEMISPHERES = {"longitude": "EW", "latitude": "NS"}


def _degrees(cell: Cell, axis: str, numbers: NumberReader) -> float:
    """Decimal degrees, or degrees with minutes and seconds. No angle reaches 1,000, so any mark is a decimal one."""
    if not isinstance(cell, str) or (found := _ANGLE.fullmatch(cell)) is None:
        return numbers.signed(cell)
    side = (found[1] + found[5]).upper().replace("\u2212", "-")
    parts = [float(part.replace(",", ".")) for part in found.groups()[1:4] if part]
    if side not in ("", "+", "-", *_HEMISPHERES[axis]):
        raise InputError(f"{shortened(cell)!r} is no {axis}, which has a sign or {' or '.join(_HEMISPHERES[axis])}")
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise InputError(f"{shortened(cell)!r} is not whole degrees with minutes and seconds below 60")
    return (-1 if side in ("-", "S", "W") else 1) * sum(part / 60**power for power, part in enumerate(parts))


def coordinates_of(sheet: Sheet, nodes: Sequence[str]) -> dict[str, Any]:
    """The network's `coordinates` and `geographic`. The nodes that the table lists come first in `nodes`."""
    if not (geographic := sheet.says("longitude", "latitude")) and not sheet.says("x", "y"):
        return {}
    axes = {"longitude": 360.0, "latitude": 90.0} if geographic else {"x": 1e30, "y": 1e30}
    if not sheet.columns.keys() >= axes.keys():
        raise InputError(f"{sheet.source}: coordinates need both the columns {' and '.join(axes)}")
    is_placed = ~np.all([sheet.cells(axis).where(is_missing) for axis in axes], axis=0)
    placed = sheet.only(is_placed)
    numbers = sheet.numbers.led_by([cell for axis in axes for cell in placed.cells(axis).distinct])

    def coordinate(axis: str, cell: Cell) -> float:
        value = _degrees(cell, axis, numbers) if geographic else numbers.signed(cell)
        if not abs(value := value * sheet.options.factors.get(sheet.key(axis), 1.0)) <= axes[axis]:
            raise InputError(f"{value:g} is not between -{axes[axis]:g} and {axes[axis]:g}")
        return value

    coordinates = np.full((len(nodes), 2), math.nan)
    for at, axis in enumerate(axes):
        coordinates[np.flatnonzero(is_placed), at] = placed.each(axis, partial(coordinate, axis), 0.0)
    if len(unplaced := np.flatnonzero(np.isnan(coordinates[:, 0]))):
        first = nodes[unplaced[0]] + and_more(len(unplaced))
        note(f"{sheet.source}: no coordinates for {first}; drawn near their neighbours")
    return {"coordinates": coordinates, "geographic": geographic}
