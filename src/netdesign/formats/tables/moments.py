"""Reads `ready`, `due` and `departures`, which are numbers, clock times, or dates with times."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from netdesign.formats.sheets.cells import Cell, Date, Unusable, is_missing, plain_text
from netdesign.formats.tables.sheet import Sheet, hours_in, refuse_faults
from netdesign.formats.text.numbers import shortened
from netdesign.network.errors import InputError, note
from netdesign.network.times import CLOCK, DAY, clock_text

Moment = float | timedelta | datetime
"""A number, a clock time as the time since midnight, or a date."""
_KINDS = {float: "a number", timedelta: "a clock time", datetime: "a date"}
_HOUR, _SOME_DAYS = timedelta(hours=1), (datetime(2001, 1, 1), datetime(2002, 2, 2))
_CLOCK = re.compile(r"(\d\d?(?:[:.h]\d\d){0,2}) ?(?:([ap])\.?m\.?|h|hrs|uhr)|\d\d?h\d\d", re.IGNORECASE)
_TWO_ORDERS = re.compile(r"(?<!\d)(\d\d?)([-/.])(\d\d?)[-/.]\d\d")


def has_windows(demands: Sheet) -> bool:
    return demands.says("ready", "due")


def needs_times(demands: Sheet) -> bool:
    return demands.says("max_time", "failure_max_time", "ready", "due")


def _clock(cell: Cell) -> timedelta | None:
    if (hours := hours_in(cell)) is None and isinstance(cell, str) and (found := _CLOCK.fullmatch(cell)):
        parts = [*map(int, re.findall(r"\d+", cell)), 0, 0]
        hours = parts[0] % 12 + 12 * (found[2].lower() == "p") if found[2] and parts[0] <= 12 else parts[0]
        hours += parts[1] / 60 + parts[2] / 3600
    if hours is not None and hours > DAY:
        raise InputError("a clock time ends at 24:00; for later days, give dates with times, or hours as numbers")
    return None if hours is None else timedelta(seconds=round(hours * 3600) % 86_400)


def _date(text: str, is_day_first: bool) -> datetime:
    from dateutil import parser  # few networks need it

    try:
        one, other = (
            parser.parse(text, default=day, dayfirst=is_day_first and not text[:4].isdigit()) for day in _SOME_DAYS
        )
    except (ValueError, OverflowError):
        one, other = _SOME_DAYS
    if one != other:
        raise InputError(
            f"{shortened(text)!r} is no number, clock time such as 19:00, or date such as 2027-01-04 19:00"
        )
    return datetime.fromisoformat(one.isoformat())


def _is_day_first(sheets: list[tuple[Sheet, str]]) -> bool:
    """A day above 12 or the German dots settle it."""
    texts = (cell for sheet, column in sheets for cell in sheet.cells(column).distinct if type(cell) is str)
    found = [own for text in texts if not text[:4].isdigit() for own in _TWO_ORDERS.finditer(text)]
    is_day, is_month = any(int(own[1]) > 12 or own[2] == "." for own in found), any(int(own[3]) > 12 for own in found)
    sheet = sheets[0][0]
    if is_day and is_month:
        raise InputError(
            f"{sheet.source}: some dates have the day first, and others the month; write them as 2027-01-04"
        )
    if is_day or is_month or all(int(own[1]) == int(own[3]) for own in found):
        return is_day
    answers = {"day": "the day comes first", "month": "the month comes first"}
    return sheet.options.ask(sheet.key("dates"), f"{sheet.source}: its dates can be read in two ways", answers) == "day"


def _moments(sheet: Sheet, column: str, is_day_first: bool) -> list[tuple[Moment, ...]]:
    """Each row's. Only `departures` may have several."""

    def one(cell: Cell) -> Moment:
        if (clock := _clock(cell)) is not None:
            return clock
        if isinstance(cell, Date) or re.search(r"\d[-/.]\d+[-/.]\d{2}|[^\W\d_]{3}|:", plain_text(cell)):
            return _date(cell.iso if isinstance(cell, Date) else plain_text(cell), is_day_first)
        return sheet.numbers.amount(cell) * sheet.options.factors.get(sheet.key(column), 1.0)

    def all_of(cell: Cell) -> tuple[Moment, ...]:
        if is_missing(cell) or (column == "due" and plain_text(cell).lower() == "inf"):
            return ()
        if column == "departures" and isinstance(cell, str) and not isinstance(cell, Unusable):
            parts = re.split(r"[;\n]|(?<=:\d\d)\s*[, ]\s*(?=\d\d?:)|, (?=[\d.:]+(?:,|$))", cell)
            return tuple(one(part.strip()) for part in parts if part.strip())
        if isinstance(cell, Unusable) and not isinstance(cell, Date) and hours_in(cell) is None:
            raise InputError(cell)
        return (one(cell),)

    cells, known = sheet.cells(column), list[tuple[Moment, ...]]()
    for code, cell in enumerate(cells.distinct.tolist()):
        try:
            known.append(all_of(cell))
        except InputError as error:
            known.append(())
            sheet.refuse(cells.codes == code, column, str(error))
    return [known[code] for code in cells.codes.tolist()]


def _refuse_other_kinds(sheet: Sheet, column: str, rows: list[tuple[Moment, ...]], kinds: tuple[type, ...]) -> None:
    other = [
        next((type(own) for own in row if type(own) not in kinds or type(own) is not type(row[0])), None)
        for row in rows
    ]
    cause = "this is {}, but other times of the timetable are each " + _KINDS[kinds[0]]
    sheet.refuse(
        np.array([own is not None for own in other], bool),
        column,
        lambda row: cause.format(_KINDS[other[row] or float]),
    )


def on_the_clock(ready: np.ndarray, due: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The plan starts after the longest pause between the times at which something is ready."""
    times = np.unique(ready[np.isfinite(ready)] if np.isfinite(ready).any() else due[np.isfinite(due)])
    start = times[np.argmax(np.round(times - np.roll(times, 1), 9) % DAY)]
    is_open, ready = np.isnan(ready), ready + DAY * (ready < start)
    after = np.where(is_open, start - 1e-6 * is_open.all(), ready)
    return ready, due + DAY * np.floor(np.round(after - due, 9) / DAY + 1)


def timetable_terms(sheets: Mapping[str, Sheet]) -> dict[str, Any]:
    """The fields `ready`, `due`, `departures` and `time_zero`."""
    arcs, demands = sheets["arcs"], sheets["demands"]
    if not has_windows(demands):
        if arcs.says("departures"):
            cause = f"{arcs.source}: there are departures, but no demand has a ready or a due, so they bind nothing"
            arcs.options.ask("arcs.departures", cause, {"unused": "that is as it should be"})
        return {}
    columns = [(demands, "ready"), (demands, "due"), (arcs, "departures")]
    is_day_first = _is_day_first(columns)
    ready, due, fixed = each = [_moments(sheet, column, is_day_first) for sheet, column in columns]
    kind = next((type(row[0]) for row in (*ready, *due) if row), float)
    for (sheet, column), rows in zip(columns, each, strict=True):
        _refuse_other_kinds(sheet, column, rows, (kind, timedelta) if sheet is arcs and kind is datetime else (kind,))
    refuse_faults(demands, arcs)
    dates = [own for rows in each for row in rows for own in row if isinstance(own, datetime)]
    if len({own.tzinfo is None for own in dates}) > 1:
        raise InputError(f"{demands.source}: some times name their time zone, and others do not")
    if len({own.utcoffset() for own in dates}) > 1:
        note(f"{demands.source}: the times are of several time zones, so all are shown in UTC")
        dates = [own.astimezone(UTC) for own in dates]
    zero = min(dates, default=_SOME_DAYS[0]).replace(hour=0, minute=0, second=0, microsecond=0)

    def hours(moment: Moment) -> float:
        return (
            moment if isinstance(moment, float) else (moment - zero if isinstance(moment, datetime) else moment) / _HOUR
        )

    starts, ends = (np.array([hours(row[0]) if row else np.nan for row in rows]) for rows in (ready, due))
    if kind is timedelta:
        starts, ends = on_the_clock(starts, ends)
    elif kind is datetime and np.isfinite(ends).any() and not np.nansum(ends % DAY):
        answers = {"end": "freight is due by the end of that day", "start": "it is due at the midnight that starts it"}
        ends += DAY * (demands.ask("due", np.isfinite(ends), "the dates in due have no times", answers) == "end")
    demands.refuse(ends < starts, "due", "it is before the demand is ready")
    texts = [
        tuple(clock_text(hours(own)) if isinstance(own, timedelta) else repr(hours(own)) for own in row)
        for row in fixed
    ]
    time_zero = {float: "", timedelta: CLOCK, datetime: str(zero.date())}[kind]
    return {"ready": starts, "due": np.nan_to_num(ends, nan=np.inf), "departures": texts, "time_zero": time_zero}
