"""Checks a column of a network."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdesign.problem.errors import InputError


def checked_column(name: str, given: ArrayLike, shape: tuple[int, ...], highest: float, whole: bool) -> NDArray[Any]:
    """A read-only array of numbers from 0 to `highest`."""
    try:
        values = np.asarray(given)
        # A float32 stands for the decimal that it prints as: 0.1, not 0.10000000149.
        values = np.array(values.astype(str) if values.dtype in (np.float32, np.float16) else values, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"network: {name} must hold numbers") from None
    if values.shape != shape:
        raise InputError(f"network: {name} has the shape {values.shape}, not {shape}")
    good = (values >= 0) & (values <= highest)
    if whole:
        good &= values == np.floor(values)
    if not good.all():
        place = tuple(np.argwhere(~good)[0].tolist())
        kind = "a whole number" if whole else "a number"
        raise InputError(f"network: {name}{list(place)} is {values[place]:g}, not {kind} from 0 to {highest:g}")
    frozen = values.astype(np.int64) if whole else values + 0.0  # adding 0.0 turns -0.0 into 0.0
    frozen.setflags(write=False)
    return frozen
