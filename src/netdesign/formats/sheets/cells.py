"""The cells and rows of a table, whether from a text file, a workbook or a data frame."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

Cell = str | float
# Direction marks, zero-width spaces and soft hyphens come along when text is pasted. The joiners U+200C and U+200D
# stay, since they are part of the spelling in some scripts.
_INVISIBLE = re.compile("[\\u00ad\\u061c\\u180e\\u200b\\u200e\\u200f\\u202a-\\u202e\\u2060-\\u2069\\ufeff]")
MISSING = ("", "null", "none", "nan", "na", "n/a", "#n/a", "n.a.", "\\n", "-", "\u2013", "\u2014", "?")
_COMMENT = re.compile(r"\s*#(\s|$)")


class Formatted(float):
    """A workbook's number with its number format, which can show a currency, or more digits in a name."""

    number_format: str

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formatted) and (float(self), self.number_format) == (float(other), other.number_format)

    __hash__, __ne__ = float.__hash__, object.__ne__


class Literal(str):
    """Text that was marked as text by an apostrophe, and so never starts a comment."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Literal) and str(self) == str(other)

    __hash__, __ne__ = str.__hash__, object.__ne__


class Unusable(str):
    """Stands in for a workbook's cell that has no value to rely on. The text says why."""


class Duration(Unusable):
    """A workbook's cell that is formatted as a time. Only a column of times can use it."""

    hours: float


def duration(hours: float) -> Duration:
    cell = Duration(f"the cell holds a time of {hours:.12g} hours, which only a column of times can; type it again")
    cell.hours = round(hours, 9)
    return cell


class Date(Unusable):
    """A workbook's cell that is formatted as a date. `iso` is its text for a column that takes dates."""

    iso: str


def date_cell(value: object) -> Date:
    cell = Date(f"the cell holds a date ({value}); format it as text or as a number, and type the value again")
    cell.iso = without_midnight(str(value))
    return cell


def without_midnight(text: str) -> str:
    return re.sub(r"(?<=\d{4}-\d\d-\d\d)[ T]00:00(:00)?$", "", text)


def period_text(cell: Cell) -> Cell:
    """A period may be called by a date."""
    if isinstance(cell, Unusable):
        return cell.iso if isinstance(cell, Date) else cell
    return without_midnight(shown_text(cell))


def number_cell(value: float, number_format: str | None) -> float:
    if number_format in (None, "General"):
        return float(value)
    number = Formatted(value)
    number.number_format = str(number_format)
    return number


def shows_only_time(number_format: str) -> bool:
    """Whether a format of dates or times, such as `[h]:mm`, has no day and no year."""
    codes = re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", number_format.lower())
    return re.search("[hs]|\\[m", codes) is not None and re.search("[dy]", codes) is None


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]


class Output(NamedTuple):
    """A table to write."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def tidy(text: str) -> str:
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\u00a0", " ").strip()


def filled(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if not isinstance(cell, str) or cell.strip()]


def is_missing(cell: Cell) -> bool:
    """Whether it is empty, or one of the words that stand for nothing."""
    return isinstance(cell, str) and (cell.casefold() in MISSING or (isinstance(cell, Unusable) and "#N/A" in cell))


def starts_comment(cell: Cell) -> bool:
    """`#` and a space, or `#` alone."""
    return type(cell) is str and _COMMENT.match(cell) is not None


def plain_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(float(cell)).removesuffix(".0")


def shown_text(cell: Cell) -> str:
    """A number as its format shows it, where that pads or punctuates the digits: 4109 under `00000` is 04109."""
    if not isinstance(cell, Formatted) or not 0 <= cell < 1e15:
        return plain_text(cell)
    # A token is quoted text, an escaped character, padding, a colour or locale in brackets, or one character.
    tokens = re.findall(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|.', cell.number_format.partition(";")[0])
    tokens = [token for token in tokens if token[0] not in "_*["]
    pattern = "".join(tokens)
    if decimals := re.fullmatch(r"(0+)\.(0+)", pattern):
        text = f"{cell:0{len(pattern)}.{len(decimals[2])}f}"
        return text if float(text) == float(cell) else plain_text(cell)
    places = [position for position, token in enumerate(tokens) if token in ("0", "#")]
    if not places or not cell.is_integer() or any(len(token) == 1 and token not in "0#-/ ()+" for token in tokens):
        return plain_text(cell)
    digits = str(int(cell))
    shown = [token.strip('"') if token[0] == '"' else token[-1] for token in tokens]
    for position in reversed(places):
        taken = digits if position == places[0] else digits[-1:]
        shown[position], digits = taken or shown[position].strip("#"), digits[:-1]
    return "".join(shown).strip()
