"""Warns where headings or cells state units that do not go together. netdesign converts no units."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from netdesign.formats.cells import Formatted
from netdesign.formats.sheet import Sheet
from netdesign.problem.errors import warn

COST_COLUMNS: tuple[tuple[str, str], ...] = (("arcs", "fixed_cost"), ("arcs", "unit_cost"), ("unit_costs", "unit_cost"))
COST_COLUMNS += (
    ("arcs", "module_cost"),
    ("modules", "cost"),
    ("nodes", "hub_cost"),
    ("nodes", "handling_cost"),
    ("demands", "penalty"),
)
QUANTITY_COLUMNS = (
    ("arcs", "capacity"),
    ("demands", "demand"),
    ("arcs", "module_capacity"),
    ("modules", "capacity"),
    ("nodes", "hub_capacity"),
)
TIME_COLUMNS = (("arcs", "time"), ("nodes", "handling_time"), ("demands", "max_time"))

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
_SAME_QUANTITY = {
    "ton": "t",
    "tonne": "t",
    "kilogram": "kg",
    "kilo": "kg",
    "hour": "h",
    "hr": "h",
    "minute": "min",
    "day": "d",
    "gbp": "gbit",
    "mbp": "mbit",
}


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
    for columns in (QUANTITY_COLUMNS, TIME_COLUMNS):
        _warn_of_quantities([(sheet.source, sheet.heading(column)) for sheet, column in present(columns)])


def _warn_of_quantities(headings: list[tuple[str, str]]) -> None:
    units = [(_quantity(_unit(heading)), f"{source}, {heading!r}") for source, heading in headings if _unit(heading)]
    for unit, place in units[1:]:
        if any(one != other for one, other in zip(units[0][0], unit, strict=False)):
            warn(f"{units[0][1]} and {place} seem to be in different units, but are compared as they stand")
