"""Doubts units that differ within one dimension. netdesign converts none by itself, but works out the factors."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from netdesign.formats.doubts.stated_units import SHARING_A_SIGN, Unit, unit_name, units_in
from netdesign.formats.sheets.cells import Formatted, Unusable
from netdesign.formats.tables.moments import needs_times
from netdesign.formats.tables.schema import folded
from netdesign.formats.tables.sheet import Sheet, hours_in, says_percent


class Stated(NamedTuple):
    """The column `key` has this unit to the `power`, as the `place` says."""

    key: str
    dimension: str
    power: int
    unit: Unit
    place: str


def _shows_clock(sheet: Sheet, column: str) -> bool:
    cells = sheet.cells(column)
    if column in ("ready", "due"):
        return any(isinstance(cell, Unusable) for cell in cells.distinct) or cells.contains(r"\d:\d\d|[-/]\d|[hmM]")
    return any(hours_in(cell) is not None for cell in cells.distinct)


def _texts(sheet: Sheet, column: str) -> Iterator[str]:
    """What the column's cells and their formats say of its unit, and what a column of units beside it says."""
    cells, dimension = sheet.cells(column), sheet.schema.columns[column].kind.dimension
    formats = {cell.number_format for cell in cells.distinct.tolist() if isinstance(cell, Formatted)}
    # In a number format, `[$€-407]` is a currency and `[$-407]` only a language.
    for own in sorted(formats):
        yield re.sub(r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|[0#?\\]|General", r" \1 ", own)
    yield from (sign for sign in "€$£¥" if cells.contains(re.escape(sign)))
    if dimension == "time" and _shows_clock(sheet, column):
        yield "hours"
    beside = "currency" if dimension == "money" else "units?|uom"
    for position in (at for at, heading in enumerate(sheet.header.cells) if re.fullmatch(beside, folded(heading))):
        yield from map(str, sheet.grid.column(position).distinct[:20])


def _stated(sheet: Sheet) -> Iterator[Stated]:
    """A limit's unit is that of its row's measure."""
    is_limits = sheet.schema.name == "limits"
    for own in [sheet.only(np.arange(sheet.count) == row) for row in range(sheet.count)] if is_limits else [sheet]:
        for name, column in sheet.schema.columns.items():
            if not column.kind.dimension or not own.says(name) or sheet.key(name) in sheet.options.values:
                continue
            measure, heading = str(own.texts("measure")[0]) if is_limits else column.measure, sheet.heading(name)
            for text in (heading, *_texts(own, name)):
                place = f"{sheet.source}, {heading!r}" + ("" if text is heading else f" ({' '.join(text.split())})")
                for (dimension, power), unit in units_in(text, column.kind, folded(measure)).items():
                    if text is heading or unit != Unit("multiple"):
                        yield Stated(sheet.key(name), dimension, power, unit, place)


def _ratio(unit: Unit, other: Unit) -> float:
    """NaN where only the user knows it."""
    families = {unit.family, other.family}
    is_related = len(families) == 1 or any(families <= own and families & {"usd", "jpy"} for own in SHARING_A_SIGN)
    return unit.size / other.size if is_related else math.nan


def _factors(stated: list[Stated], first: Stated) -> dict[str, float]:
    """The factor that each column needs for the units of `first`'s column, and else for the first that are stated."""
    common = {own.dimension: own.unit for own in sorted(stated, key=lambda own: own.key != first.key)[::-1]}
    ratios = {own[:2]: _ratio(own.unit, common[own.dimension]) ** own.power for own in stated}
    factors: dict[str, float] = {}
    for (key, _), ratio in ratios.items():
        factors[key] = factors.get(key, 1.0) * ratio
    return {key: factor for key, factor in factors.items() if not math.isclose(factor, 1)}


def _converts(given: float | None, needed: float) -> bool:
    """A factor may hold a growth too, so it need only come nearer to the conversion than to 1."""
    if given is None or math.isnan(needed):
        return given is not None
    return given > 0 and abs(math.log(given / needed)) < abs(math.log(needed)) / 2


def _all_stated(sheets: Mapping[str, Sheet], is_timed: bool) -> list[Stated]:
    listed = [own for sheet in sheets.values() for own in _stated(sheet) if is_timed or own.dimension != "time"]
    with_multiples = {own[:2] for own in listed if own.unit.family == "multiple" and own.unit.size != 1}
    return [own for own in listed if own.unit != Unit("multiple") or own[:2] not in with_multiples]


def _names(stated: list[Stated], factors: Mapping[str, float]) -> dict[str, str]:
    """The `currency` and the `unit`, where the columns without a factor agree in them."""
    names = {}
    for field, dimension, number in (("currency", "currency", "money"), ("unit", "amount", "number of amount")):
        units, multiples = (
            {own.unit for own in stated if own.dimension == name and own.key not in factors}
            for name in (dimension, number)
        )
        if len(units) == 1 and len(multiples) <= 1:
            names[field] = unit_name(*units, *multiples)
    return names


def _doubt_stated(sheets: Mapping[str, Sheet], stated: list[Stated]) -> None:
    options = sheets["arcs"].options
    pairs = ((one, other) for one in stated for other in stated if one.dimension == other.dimension)
    clashes = [(one, other) for one, other in pairs if _ratio(one.unit, other.unit) != 1]
    if not clashes:
        return
    mixed = [pair for pair in clashes if pair[0].key == pair[1].key]
    readings = {} if mixed else {own.place: _factors(stated, own) for own in dict.fromkeys(one for one, _ in clashes)}
    if any(all(_converts(options.factors.get(key), own[key]) for key in own) for own in readings.values()):
        return
    has_one_limit = "limits" not in sheets or sheets["limits"].count == 1
    meant = {
        f"all is to be in the units of {place}, as columns without a unit are": [
            ("factor", key, "FACTOR" if math.isnan(factor) else f"{factor:.12g}") for key, factor in own.items()
        ]
        for place, own in {str(own): (place, own) for place, own in readings.items()}.values()
        if has_one_limit or not any(key.startswith("limits.") for key in own)
    }
    one, other = (mixed or clashes)[0]
    answers = {"agree": "the numbers are in one unit in spite of that"}
    options.ask("units", f"{one.place} and {other.place} are in different units", answers, dict([*meant.items()][:3]))


def _settle_weights(table: Sheet) -> None:
    """Weights may add up to anything, such as 52 weeks, but some sums and headings show that shares were meant."""
    total, heading = float(table.amounts("weight").sum()), table.heading("weight")
    says_share = says_percent(heading) or re.search("probabilit|share", heading, re.IGNORECASE)
    if says_share and abs(total - 100) <= 0.5:
        table.options.factors.setdefault("scenarios.weight", 0.01)
    elif total > 0 and (abs(total - 100) <= 0.5 or (says_share and abs(total - 1) > 0.02)):
        readings = {"they are shares of a whole": f"{1 / total:.12g}", f"flow costs count {total:g} times": "1"}
        table.ask_factor("weight", f"the weights add up to {total:g}", readings)


def _doubt_day_fractions(sheet: Sheet, column: str) -> None:
    """A spreadsheet keeps 20:00 as 0.8333, which shows once the cell is formatted as a number."""
    time = (values := sheet.amounts(column))[np.isfinite(values)]
    is_whole, in_hours = (np.allclose(time * parts, np.round(time * parts), 0, 1e-6) for parts in (24 * 60, 60))
    odd = time[np.abs(time - np.round(time, 4)) > 1e-9]
    if is_whole and len(odd) and (time.max() < 2 or not in_hours):
        cause = f"times such as {odd[0]:.4f} in {column} look like a spreadsheet's fractions of a day"
        sheet.ask_factor(column, cause, {"the other times are in hours": "24", "all times have one unit": "1"})


def doubt_units(sheets: Mapping[str, Sheet]) -> dict[str, str]:
    """Returns what pages may call the money and the amounts."""
    is_timed = needs_times(sheets["demands"])
    _doubt_stated(sheets, stated := _all_stated(sheets, is_timed))
    if "scenarios" in sheets:
        _settle_weights(sheets["scenarios"])
    for sheet in sheets.values() if is_timed else ():
        for name in (name for name, own in sheet.declared.items() if own.kind.dimension == "time"):
            if not _shows_clock(sheet, name):
                _doubt_day_fractions(sheet, name)
    return _names(stated, sheets["arcs"].options.factors)
