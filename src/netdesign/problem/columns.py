"""Checks a column of a network."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdesign.problem.errors import InputError
from netdesign.problem.limits import MAX_VALUE


def checked_column(
    name: str, given: ArrayLike, shape: tuple[int, ...], highest: float, whole: bool, lowest: int = 0
) -> NDArray[Any]:
    """A read-only array of numbers from `lowest` to `highest`."""
    try:
        values = np.asarray(given)
        # A float32 stands for the decimal that it prints as: 0.1, not 0.10000000149.
        values = np.array(values.astype(str) if values.dtype in (np.float32, np.float16) else values, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"network: {name} must hold numbers") from None
    if values.shape != shape:
        raise InputError(f"network: {name} has the shape {values.shape}, not {shape}")
    good = (values >= lowest) & (values <= highest)
    if whole:
        good &= values == np.floor(values)
    if not good.all():
        place = tuple(np.argwhere(~good)[0].tolist())
        kind = "a whole number" if whole else "a number"
        raise InputError(f"network: {name}{list(place)} is {values[place]:g}, not {kind} from 0 to {highest:g}")
    frozen = values.astype(np.int64) if whole else values + 0.0  # adding 0.0 turns -0.0 into 0.0
    frozen.setflags(write=False)
    return frozen


def checked_gaps(name: str, given: Any, count: int) -> NDArray[np.float64]:
    """A read-only array of limits, in which NaN is an empty cell. One with no other entry fits any count."""
    is_empty = np.array([value is None or value != value for value in given], bool)
    values = np.full(count, np.nan)
    if not is_empty.all():
        limits = checked_column(name, np.where(is_empty, 0, given), (count,), np.inf, False)
        values[~is_empty] = limits[~is_empty]
    values.setflags(write=False)
    return values


def checked_amounts(place: str, given: Any) -> dict[str, float]:
    """What something adds to each measure, without the zeros."""
    try:
        amounts = {str(name): float(amount) for name, amount in given.items()}
    except (AttributeError, TypeError, ValueError, OverflowError):
        raise InputError(f"{place}: amounts must give a number for each name") from None
    for name, amount in amounts.items():
        if not 0 <= amount <= MAX_VALUE:
            raise InputError(f"{place}: {name} is {amount:g}, not a number from 0 to {MAX_VALUE:g}")
    return {name: amount for name, amount in amounts.items() if amount}


def checked_words(name: str, given: Any, count: int) -> tuple[str, ...]:
    """A column of words, or no entries at all if each is empty."""
    words = tuple("" if word is None else str(word) for word in given)
    if any(words) and len(words) != count:
        raise InputError(f"network: {name} has {len(words)} entries, not {count}")
    return words if any(words) else ()
