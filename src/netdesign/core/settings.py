"""How a step declares its parameters: as fields of a frozen dataclass that explain themselves."""

import math
from dataclasses import dataclass, field
from typing import TypeVar

Value = TypeVar("Value", bool, int, float, str)


@dataclass(frozen=True)
class About:
    """`symbol` is the papers' name for the parameter, and `published` the values that they use.

    With `is_addition`, it switches on a part of the safety net.
    """

    meaning: str
    symbol: str = ""
    published: str = ""
    least: float = 0.0
    most: float = math.inf
    choices: tuple[str, ...] = ()
    is_addition: bool = False


def setting(default: Value, about: About) -> Value:
    return field(default=default, metadata={"about": about})


def time_factor(meaning: str) -> float:
    """The setting that multiplies the time that a step of `auto` gets."""
    return setting(1.0, About(meaning, most=100))
