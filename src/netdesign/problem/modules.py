"""The kinds of capacity that can be bought on an arc."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.errors import InputError
from netdesign.problem.limits import MAX_VALUE


class ModuleChoice(IntEnum):
    """A link takes any whole number of each kind of module, at most one module in all, or any amount."""

    ANY = 0
    ONE = 1
    FRACTIONAL = 2


class Module(NamedTuple):
    """A kind of capacity that can be bought on an arc, such as a truck or a wavelength."""

    arc: int
    capacity: float
    cost: float
    max_count: float = math.inf
    name: str = ""


def module_fault(module: Module, choice: ModuleChoice) -> str | None:
    if not (module.capacity > 0 and 0 <= module.cost <= MAX_VALUE and module.max_count >= 0):
        return "a module's capacity must be above 0, and its cost and its most count must not be negative"
    if choice == ModuleChoice.FRACTIONAL:
        return "a fractional module's capacity must be finite" if module.capacity == math.inf else None
    if module.max_count < math.inf and not float(module.max_count).is_integer():
        return f"at most {module.max_count:g} modules is not a whole number"
    return None


def checked_module(position: int, given: Module, choices: NDArray[np.int64]) -> Module:
    """`choices` has each arc's `ModuleChoice`."""
    try:
        arc, capacity, cost, most, name = Module(*given)
        module = Module(int(arc), float(str(capacity)), float(str(cost)) + 0.0, float(most), str(name))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"network: modules[{position}] must be an arc, a capacity and a cost") from None
    if module.arc != arc or not 0 <= module.arc < len(choices):
        raise InputError(f"network: modules[{position}]: arc {arc} does not exist")
    if cause := module_fault(module, ModuleChoice(choices[module.arc])):
        raise InputError(f"network: modules[{position}]: {cause}")
    return module
