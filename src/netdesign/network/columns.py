"""How a column of a network is declared, and the check of its values that follows from that."""

import math
from dataclasses import MISSING, field, fields, is_dataclass
from functools import cache
from typing import Any, NamedTuple, get_type_hints

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdesign.network.errors import InputError
from netdesign.network.size_limits import MAX_VALUE


class Kind(NamedTuple):
    """What a column's cells hold: a number of some `dimension`, one of some `words`, or one of the `names` of a thing.

    `empty` is the value of an empty cell, and says nothing. Only where that is not finite may a number be infinite.
    A rate is `per` another dimension. A word's value is its position. With `is_list`, a cell has several names.
    A number that `counts_yes` may also be given as yes or no.
    """

    empty: Any = 0.0
    dimension: str = ""
    per: str = ""
    is_whole: bool = False
    words: tuple[str, ...] = ()
    names: str = ""
    is_list: bool = False
    counts_yes: bool = False

    @property
    def is_text(self) -> bool:
        return not self.dimension and not self.words

    @property
    def highest(self) -> float:
        return len(self.words) - 1 if self.words else MAX_VALUE if math.isfinite(self.empty) else math.inf


COST, RATE, NUMBER = Kind(0.0, "money"), Kind(0.0, "money", per="amount"), Kind(0.0, "number")
AMOUNT, CAPACITY = Kind(0.0, "amount"), Kind(math.inf, "amount")
TIME, DEADLINE = Kind(0.0, "time"), Kind(math.inf, "time")
COUNT = Kind(math.inf, "number", is_whole=True)
YES_OR_NO = Kind(0, words=("no", "yes"))
STATUS = Kind(0, words=("candidate", "open", "closed"))
TIMING = Kind(0, words=("any", "stays", "once"))
STAYS, ONCE = 1, 2
MODULE_CHOICE = Kind(0, words=("any", "one", "fractional"))
TEXT, NODE, LINK = Kind(""), Kind("", names="nodes"), Kind("", names="links")
PRODUCT, SCENARIO, MEASURE = Kind("", names="products"), Kind("", names="scenarios"), Kind("", names="measures")
PERIOD = Kind("", names="periods")


class Column(NamedTuple):
    """One column of a table. Reading, checks, writing, frames, the template, the checksum and the manual follow it.

    `name` is its heading, where that is not the name of its `field`. The headings in `also` are taken as they stand,
    and one that matches the pattern `like` raises a doubt. With `is_rule`, a network that uses it has the rule of
    that name. A cost that `is_measured` has a sister for each measure, as `unit_cost` has `unit_co2`.
    A column of names that `defines` them lists all that there are. One that `is_lasting` is the same in all periods.
    """

    kind: Kind
    help: str
    name: str = ""
    also: str = ""
    like: str = ""
    is_required: bool = False
    is_rule: bool = False
    is_measured: bool = False
    defines: bool = False
    is_lasting: bool = False
    field: str = ""
    measure: str = ""


OPENING = Column(COST, "Paid in a period in which it is open and was not before.", "opening_cost", is_rule=True)
CLOSING = Column(COST, "Paid in a period in which it is closed and was open before.", "closing_cost", is_rule=True)
EXISTING = Column(YES_OR_NO, "yes: it is open before the first period.", "existing", is_rule=True, is_lasting=True)
TIMED = Column(
    TIMING,
    "stays: it never closes, and its modules never hold less. once: it is the same in all periods.",
    "timing",
    is_rule=True,
    is_lasting=True,
)
CHANGE_RULES = tuple(own.name for own in (OPENING, CLOSING, EXISTING, TIMED))


def column(kind: Kind, help: str, **more: Any) -> Any:
    """Declares a field of a dataclass as a column."""
    return as_field(Column(kind, help, **more))


def as_field(declared: Column) -> Any:
    return field(default=MISSING if declared.is_required else (), metadata={"column": declared})


@cache
def columns_of(table: Any) -> dict[str, Column]:
    """The columns of a dataclass, or those with which a named tuple's fields are annotated, by their headings."""
    if is_dataclass(table):
        found = {own.name: own.metadata.get("column") for own in fields(table)}
    else:
        hints = get_type_hints(table, include_extras=True)
        found = {name: getattr(hint, "__metadata__", [None])[0] for name, hint in hints.items()}
    named = (own._replace(field=name, name=own.name or name) for name, own in found.items() if own)
    return {own.name: own for own in named}


def is_used(kind: Kind, values: Any) -> bool:
    """Whether any of a column's values says something."""
    if kind.is_text:
        return any(values)
    return not np.array_equal(values, np.full(np.shape(values), kind.empty), equal_nan=True)


def checked_numbers(
    name: str, given: ArrayLike, shape: tuple[int, ...], highest: float, whole: bool = False, lowest: int = 0
) -> NDArray[Any]:
    """A read-only array of numbers from `lowest` to `highest`."""
    try:
        values = np.asarray(given)
        # A float32 stands for the decimal that it prints as: 0.1, not 0.10000000149.
        values = np.array(values.astype(str) if values.dtype in (np.float32, np.float16) else values, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"network: {name} must hold numbers") from None
    if values.shape != shape:
        raise InputError(f"network: {name} has the shape {values.shape}, not {shape}")
    if not (good := (values >= lowest) & (values <= highest) & (not whole or values == np.floor(values))).all():
        place = tuple(np.argwhere(~good)[0].tolist())
        kind = "a whole number" if whole else "a number"
        raise InputError(f"network: {name}{list(place)} is {values[place]:g}, not {kind} from 0 to {highest:g}")
    frozen = values.astype(np.int64) if whole and highest < MAX_VALUE else values + 0.0  # this turns -0.0 into 0.0
    frozen.setflags(write=False)
    return frozen


def _names_in(cell: Any) -> tuple[str, ...]:
    names = cell if isinstance(cell, list | tuple) else str(cell or "").split(";")
    return tuple(dict.fromkeys(filter(None, (str(name).strip() for name in names))))


def checked(declared: Column, given: Any, count: int, name: str) -> Any:
    """Numbers and words as a read-only array, and texts as a tuple, which is empty if they all are.

    An optional column that says nothing fits any count. None and NaN are empty cells, except in a cost or an amount.
    """
    kind = declared.kind
    if kind.is_text:
        texts = tuple(map(_names_in, given) if kind.is_list else ("" if own is None else str(own) for own in given))
        if any(texts) and len(texts) != count:
            raise InputError(f"network: {name} has {len(texts)} entries, not {count}")
        return texts if any(texts) else ()
    values = np.asarray(given)
    if kind.words and values.dtype.kind in "UO":
        meanings = {"": kind.empty} | {word: value for value, word in enumerate(kind.words)}
        values = np.array([meanings.get(str(word).lower(), word) for word in given], object)
    if (declared.is_rule or kind.words or math.isnan(kind.empty)) and values.dtype.kind in "fO":
        values = np.where((values == None) | (values != values), kind.empty, values)  # noqa: E711
    is_empty = (values == kind.empty) | ((values != values) & math.isnan(kind.empty))
    if not declared.is_required and is_empty.all():
        values = np.full(count, kind.empty)
    elif math.isnan(kind.empty):
        numbers = checked_numbers(name, np.where(is_empty, 0, values), (count,), kind.highest, kind.is_whole)
        values = np.where(is_empty, np.nan, numbers)
    else:
        values = checked_numbers(name, values, (count,), kind.highest, kind.is_whole or bool(kind.words))
    values.setflags(write=False)
    return values


def _checked_amounts(place: str, given: Any) -> dict[str, float]:
    """What something adds to each measure, without the zeros."""
    try:
        amounts = {str(name): float(amount) for name, amount in given.items()}
    except (AttributeError, TypeError, ValueError, OverflowError):
        raise InputError(f"{place}: amounts must give a number for each name") from None
    for name, amount in amounts.items():
        if not 0 <= amount <= MAX_VALUE:
            raise InputError(f"{place}: {name} is {amount:g}, not a number from 0 to {MAX_VALUE:g}")
    return {name: amount for name, amount in amounts.items() if amount}


def checked_rows(row_type: Any, given: Any, name: str, owners: int) -> tuple[Any, ...]:
    """Modules, supplies or rates. Each one's first field is the position of one of so many `owners`."""
    try:
        rows = [row_type(*own) for own in given]
    except TypeError:
        raise InputError(f"network: each of the {name} must be a {row_type.__name__}") from None
    if not rows:
        return ()
    table: dict[str, Any] = dict(zip(row_type._fields, zip(*rows, strict=True), strict=True))
    for own in columns_of(row_type).values():
        values, place = table[own.field], f"{name}.{own.field}"
        if own.field == row_type._fields[0]:
            table[own.field] = checked_numbers(place, values, (len(rows),), owners - 1, whole=True).tolist()
        elif own.kind.is_text:
            table[own.field] = checked(own, values, len(rows), place) or [""] * len(rows)
        else:
            table[own.field] = checked(own, values, len(rows), place).tolist()
    if "amounts" in table:
        table["amounts"] = [_checked_amounts(f"network: {name}", own) if own else {} for own in table["amounts"]]
    return tuple(map(row_type._make, zip(*table.values(), strict=True)))
