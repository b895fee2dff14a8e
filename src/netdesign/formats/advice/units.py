"""Warns where headings or cells state units that do not go together. netdesign converts no units."""

import re
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from netdesign.formats.sheets.cells import Formatted
from netdesign.formats.tables.sheet import Sheet
from netdesign.problem.errors import warn

COST_COLUMNS: tuple[tuple[str, str], ...] = (("arcs", "fixed_cost"), ("arcs", "unit_cost"), ("unit_costs", "unit_cost"))
COST_COLUMNS += (("arcs", "module_cost"), ("modules", "cost"), ("nodes", "hub_cost"), ("nodes", "handling_cost"))
COST_COLUMNS += (("demands", "penalty"),)
QUANTITY_COLUMNS: tuple[tuple[str, str], ...] = (("arcs", "capacity"), ("demands", "demand"))
QUANTITY_COLUMNS += (("arcs", "module_capacity"), ("modules", "capacity"), ("nodes", "hub_capacity"))
TIME_COLUMNS = (("arcs", "time"), ("nodes", "handling_time"), ("demands", "max_time"), ("demands", "failure_max_time"))

_SIGNS = {"€": "EUR", "$": "USD", "£": "GBP", "¥": "JPY", "euro": "EUR", "dollar": "USD", "ct": "CENT"}
_CODES = "EUR|USD|GBP|JPY|CHF|CAD|AUD|NZD|CNY|RMB|INR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HUF|RON|TRY|ZAR|KRW|SGD|HKD|RUB"
_CURRENCY = re.compile(rf"[€$£¥]|(?<![a-z])[kmt]?(?:{_CODES}|euro|dollar|cent|ct)s?(?![a-z])", re.IGNORECASE)
_CURRENCY_NAME = re.compile(rf"([€$£¥]|{_CODES}|euro|dollar|cent|ct)s?$", re.IGNORECASE)
_SHARING_A_SIGN = {"USD": ("CAD", "AUD", "NZD", "MXN", "SGD", "HKD", "BRL"), "JPY": ("CNY", "RMB")}
_MULTIPLES = {
    1e3: re.compile(r"(?<![a-z])(k|t|tsd|thousands?|1[ ,.']?000s?|'?000s?)(?![a-z\d,.])", re.IGNORECASE),
    1e6: re.compile(r"(?<![a-z])(m|mm|mn|mio|mln|millions?)(?![a-z])", re.IGNORECASE),
    1e9: re.compile(r"(?<![a-z])(bn|mrd|billions?)(?![a-z])", re.IGNORECASE),
}
_SPELLINGS = {
    "t": "t ton tonne tonnen",
    "kg": "kg kilo kilogram",
    "lb": "lb pound",
    "pallet": "pallet",
    "teu": "teu",
    "m3": "m3 m³ cbm",
    "litre": "litre liter",
    "kbit": "kbit kbp",
    "mbit": "mbit mbp",
    "gbit": "gbit gbp",
    "tbit": "tbit tbp",
}
_TIME_SPELLINGS = {
    "ms": "ms millisecond",
    "s": "sec second",
    "min": "min minute",
    "h": "h hr hour std",
    "d": "d day daily",
    "week": "wk week weekly",
    "month": "month monthly",
    "year": "yr year yearly annual",
}
_AMOUNTS, _PERIODS = (
    {word: unit for unit, words in spellings.items() for word in words.split()}
    for spellings in (_SPELLINGS, _TIME_SPELLINGS)
)
_SAME_QUANTITY = _AMOUNTS | _PERIODS


class _Money(NamedTuple):
    """`currency` is empty where none is stated."""

    currency: str
    multiple: float


def _unit(heading: str) -> str:
    return " ".join("".join(groups) for groups in re.findall(r"\(([^()]*)\)|\[([^\[\]]*)\]", heading)).strip()


def _money(text: str) -> _Money:
    amount = re.split(r"/|\bper\b", text)[0]
    currency = ""
    if (found := _CURRENCY.search(amount)) and (name := _CURRENCY_NAME.search(found[0])):
        currency = _SIGNS.get(name[1].lower(), name[1].upper())
        amount = f"{amount[: found.start() + name.start()]} {amount[found.end() :]}"
    return _Money(currency, next((size for size, pattern in _MULTIPLES.items() if pattern.search(amount)), 1.0))


def _clash(first: _Money, second: _Money) -> bool:
    pair = {first.currency, second.currency}
    related = any(sign in pair and pair & set(others) for sign, others in _SHARING_A_SIGN.items())
    return first.multiple != second.multiple or (len(pair - {""}) > 1 and not related)


def _stated_money(sheet: Sheet, column: str) -> Iterator[tuple[_Money, str]]:
    """Each unit that the heading or the cells state, with the first place that does."""
    in_heading = _money(_unit(sheet.heading(column)))
    yield in_heading, f"{sheet.source}, {sheet.heading(column)!r}"
    seen = set()
    for row in sheet.rows:
        cell = sheet.raw(row, column)
        # In a number format, `[$€-407]` is a currency and `[$-407]` only a language.
        text = re.sub(r"\[\$|-\w+\]", " ", cell.number_format) if isinstance(cell, Formatted) else str(cell)
        if not text.isdigit() and (found := _CURRENCY.search(text)) and found[0] not in seen:
            seen.add(found[0])
            yield _Money(_money(found[0]).currency, in_heading.multiple), f"{sheet.place(row, column)} ({found[0]})"


def _quantity(unit: str) -> list[str]:
    """What is counted, and then the period, if one is stated: `tonnes per day` is t, day."""
    parts = [re.sub(r"[\W_]", "", part).removesuffix("s") for part in re.split(r"/|\bper\b", unit.casefold())]
    return [_SAME_QUANTITY.get(part, part) for part in parts if part]


def warn_of_units(sheets: Mapping[str, Sheet]) -> None:
    def present(columns: tuple[tuple[str, str], ...]) -> list[tuple[Sheet, str]]:
        return [
            (sheets[table], column) for table, column in columns if table in sheets and column in sheets[table].columns
        ]

    stated = [item for sheet, column in present(COST_COLUMNS) for item in _stated_money(sheet, column)]
    clashes = (
        (one, other) for at, (first, one) in enumerate(stated) for second, other in stated[at:] if _clash(first, second)
    )
    if clash := next(clashes, None):
        warn(f"{clash[0]} and {clash[1]} are in different currencies or multiples, but are added as they stand")
    for columns, known in ((QUANTITY_COLUMNS, _AMOUNTS), (TIME_COLUMNS, _PERIODS)):
        units = [item for sheet, column in present(columns) for item in _stated_units(sheet, column, known)]
        for (first, one), (second, other) in combinations(units, 2):
            if any(a and b and a != b for a, b in zip(first, second, strict=False)):
                warn(
                    f"{one} and {other} seem to be in different units, but are compared as they stand; "
                    "convert one to the other's unit"
                )
                break


def _in_words(text: str, known: Mapping[str, str]) -> list[str]:
    """The unit that some of the words name, as `_quantity` gives it: `Tonnes a day` is t, d."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold())
    words = [word if word in _SAME_QUANTITY else word.removesuffix("s") for word in words]
    words = words[words[:1] == ["min"] and len(words) > 1 :]  # as in `min time`
    kinds = (known,) if known is _PERIODS else (known, _PERIODS)
    return [next((kind[word] for word in words if word in kind), "") for kind in kinds]


def _stated_units(sheet: Sheet, column: str, known: Mapping[str, str]) -> Iterator[tuple[list[str], str]]:
    """Each unit that the heading or the cells state, with the first place that does."""
    heading = sheet.heading(column)
    yield _quantity(_unit(heading)) or _in_words(heading, known), f"{sheet.source}, {heading!r}"
    seen = {""}
    for row in sheet.rows:
        cell = sheet.raw(row, column)
        shown = cell.number_format if isinstance(cell, Formatted) else ""
        shown = "hours and minutes" if known is _PERIODS and sheet.hours(row, column) is not None else shown
        if shown not in seen:
            seen.add(shown)
            words = re.sub(r"\[[^\]]*\]|[_*].|\\", "", shown)
            yield _in_words(re.sub(r"[0#?]", " ", words), known), f"{sheet.place(row, column)} ({shown})"
