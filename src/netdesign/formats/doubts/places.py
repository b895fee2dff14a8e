"""Doubts the coordinates from which `lanes` would work out wrong distances."""

import re
from dataclasses import replace

import numpy as np

from netdesign.formats.tables.sheet import Sheet
from netdesign.network.errors import listing
from netdesign.network.geography import distance
from netdesign.network.network import Network

FAR, NEAR = 10.0, 3.0
"""A site looks swapped if it is more than FAR typical distances from the centre, and would be within NEAR."""
LEAST_SPREAD_KM, MOST_SPAN_KM = 100.0, 20_000.0


def settled_places(sheet: Sheet, sites: Network) -> Network:
    if (places := sites.coordinates) is None or not np.isfinite(places).all() or len(places) < 2:
        return sites
    if not sites.geographic:
        _doubt_plane(sheet, places)
        return sites
    is_null = (places == 0).all(axis=1)
    sheet.refuse(is_null, "", "longitude 0 and latitude 0 lie in the Atlantic, as after a failed look-up of an address")
    centre = np.median(places, axis=0)
    away, swapped = (distance(points, centre, True) for points in (places, places[:, ::-1]))
    typical = max(float(np.median(away)), LEAST_SPREAD_KM)
    if (strays := (away > FAR * typical) & (swapped < NEAR * typical) & ~is_null.any()).any():
        names = listing(map(sites.node_name, np.flatnonzero(strays).tolist()))
        cause = f"{names} would be among the other sites with longitude and latitude swapped"
        if sheet.ask("strays", strays, cause, {"swap": "they are swapped", "keep": "they are right"}) == "swap":
            return replace(sites, coordinates=np.where(strays[:, None], places[:, ::-1], places))
    return sites


def _doubt_plane(sheet: Sheet, places: np.ndarray) -> None:
    """The rates take the unit of `x` and `y` for a kilometre."""
    headings, as_km = sheet.heading("x") + sheet.heading("y"), {"km": "their unit is that of the rates"}
    if re.search(r"[(\[_ ]km\b", headings, re.IGNORECASE) or "nodes.x" in sheet.options.factors:
        return
    in_feet = re.search(r"[(\[_ ](ft|feet)\b", headings, re.IGNORECASE)
    in_metres = re.search(r"[(\[_ ](m|met(re|er)s?)\b", headings, re.IGNORECASE)
    if in_feet or in_metres or np.ptp(places, axis=0).max() > MOST_SPAN_KM:
        unit, factor = ("feet", "0.0003048") if in_feet else ("metres", "0.001")
        meant = {f"they are {unit}": [("factor", f"nodes.{axis}", factor) for axis in "xy"]}
        sheet.options.ask("nodes.plane", f"{sheet.source}: x and y seem to be in {unit}, not in km", as_km, meant)
    elif (np.abs(places) <= [180, 90]).all() and (np.abs(places * 10 - np.round(places * 10)) > 1e-6).mean() > 0.5:
        options = [("column", "nodes.longitude", sheet.heading("x")), ("column", "nodes.latitude", sheet.heading("y"))]
        meant = {"they are degrees": options}
        sheet.options.ask("nodes.plane", f"{sheet.source}: x and y look like degrees", as_km, meant)
