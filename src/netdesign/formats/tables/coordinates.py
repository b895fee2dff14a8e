"""Reads the nodes' coordinates as people write them, and warns of places that are probably wrong."""

import math
import re
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.sheets.cells import Cell, Row, Unusable
from netdesign.formats.tables.sheet import Sheet
from netdesign.formats.text.numbers import NumberReader, shortened
from netdesign.problem.errors import InputError, and_more, listing, warn
from netdesign.problem.geography import distance
from netdesign.problem.network import Network

_MISSING = ("", "null", "none", "nan", "na", "n/a", "#n/a", "n.a.", "\\n", "-", "?")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+\-\u2212]?)\s*{_PART}\s*(?:[°º˚:d ]\s*(?:{_PART}\s*(?:['\u2032\u2019:m ]\s*(?:{_PART}\s*"
    r"(?:[\"\u2033\u201d]|''|\u2032\u2032)?)?)?)?)?\s*([NSEW]?)",
    re.IGNORECASE | re.ASCII,
)
_HEMISPHERES = {"longitude": "EW", "latitude": "NS"}
FAR, NEAR = 10.0, 3.0
"""A site looks swapped if it is more than FAR typical distances from the centre, and would be within NEAR."""
LEAST_SPREAD_KM = 100.0


def _degrees(cell: Cell, axis: str, numbers: NumberReader, place: str) -> float:
    """Decimal degrees, or degrees with minutes and seconds. No angle reaches 1,000, so any mark is a decimal one."""
    if not isinstance(cell, str) or (found := _ANGLE.fullmatch(cell)) is None:
        return numbers.signed(cell, place)
    side = (found[1] + found[5]).upper().replace("\u2212", "-")
    parts = [float(part.replace(",", ".")) for part in found.groups()[1:4] if part]
    if side not in ("", "+", "-", *_HEMISPHERES[axis]):
        raise InputError(
            f"{place}: {shortened(cell)!r} is no {axis}, which has a sign or {' or '.join(_HEMISPHERES[axis])}"
        )
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise InputError(f"{place}: {shortened(cell)!r} is not whole degrees with minutes and seconds below 60")
    return (-1 if side in ("-", "S", "W") else 1) * sum(part / 60**power for power, part in enumerate(parts))


def _is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell.casefold() in _MISSING or (isinstance(cell, Unusable) and "#N/A" in cell))


def with_coordinates(network: Network, sheet: Sheet) -> Network:
    """The nodes that the table lists come first in `network`."""
    geographic = "longitude" in sheet.columns or "latitude" in sheet.columns
    axes = {"longitude": 360.0, "latitude": 90.0} if geographic else {"x": 1e30, "y": 1e30}
    if not any(axis in sheet.columns for axis in axes):
        return network
    if not all(axis in sheet.columns for axis in axes):
        raise InputError(f"{sheet.source}: coordinates need both the columns {' and '.join(axes)}")
    sheet.columns = {column: at for column, at in sheet.columns.items() if column in axes or column not in ("x", "y")}
    # The coordinates' own decimal mark comes first, and then that of the table's amounts.
    texts = [cell for row in sheet.rows for axis in axes if isinstance(cell := sheet.raw(row, axis), str)]
    numbers = sheet.numbers.led_by(texts)

    def coordinate(axis: str, row: Row) -> float:
        if all(_is_missing(sheet.raw(row, other)) for other in axes):
            return math.nan
        cell, place = sheet.cell(row, axis), sheet.place(row, axis)
        value = _degrees(cell, axis, numbers, place) if geographic else numbers.signed(cell, place)
        if not abs(value) <= axes[axis]:
            raise InputError(f"{place}: {value:g} is not between -{axes[axis]:g} and {axes[axis]:g}")
        return value

    listed = np.array([sheet.each(partial(coordinate, axis), 0.0) for axis in axes]).T
    if sheet.faults:
        return network
    coordinates = np.full((network.node_count, 2), np.nan)
    coordinates[: len(listed)] = listed
    if len(unplaced := np.flatnonzero(np.isnan(coordinates[:, 0]))):
        first = network.node_name(unplaced[0]) + and_more(len(unplaced))
        warn(f"{sheet.source}: no coordinates for {first}; drawn near their neighbours")
    if geographic:
        _warn_of_strays(sheet.source, network, coordinates)
    return replace(network, coordinates=coordinates, geographic=geographic)


def _warn_of_strays(source: str, network: Network, places: NDArray[np.float64]) -> None:
    if (is_null := (places == 0).all(axis=1)).any():
        names = listing(map(network.node_name, np.flatnonzero(is_null).tolist()))
        warn(
            f"{source}: {names} at longitude 0 and latitude 0 would lie in the Atlantic; a failed look-up of an "
            "address often gives that. Enter the true place, or leave the cells empty"
        )
    placed = np.flatnonzero(~is_null & ~np.isnan(places[:, 0]))
    if len(placed) < 3:
        return
    centre = np.median(places[placed], axis=0)
    away, swapped = (distance(points, centre, True) for points in (places[placed], places[placed, ::-1]))
    typical = max(float(np.median(away)), LEAST_SPREAD_KM)
    if len(strays := placed[(away > FAR * typical) & (swapped < NEAR * typical)]):
        warn(
            f"{source}: longitude and latitude seem swapped for {listing(map(network.node_name, strays.tolist()))}: "
            "that would be among the other sites, and this is far from them. If so, swap the two cells"
        )


def warn_of_plane_units(sheet: Sheet, places: NDArray[np.float64]) -> None:
    """The rates of `lanes` take the unit of `x` and `y` for a kilometre, so it warns where that seems wrong."""
    headings, span = sheet.heading("x") + sheet.heading("y"), float(np.ptp(places, axis=0).max())
    has_decimals = (np.abs(places * 10 - np.round(places * 10)) > 1e-6).mean() > 0.5
    if re.search(r"[(\[_ ]km\b", headings, re.IGNORECASE):
        return
    if re.search(r"[(\[_ ](m|met(re|er)s?|ft|feet)\b", headings, re.IGNORECASE) or span > 20_000:
        warn(
            f"{sheet.source}: x and y seem to be in metres or feet, but distances and rates take their unit for a km. "
            "For metres, add --detour 0.001, times your own detour"
        )
    elif (np.abs(places) <= [180, 90]).all() and has_decimals:
        warn(
            f"{sheet.source}: x and y look like degrees, but distances and rates take their unit for a km. If they "
            "are degrees, name the columns longitude and latitude"
        )
