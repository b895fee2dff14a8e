"""The kinds of capacity that can be bought on an arc or at a hub."""

import math
from collections.abc import Mapping
from enum import IntEnum
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.network.columns import (
    CAPACITY,
    CLOSING,
    COST,
    EXISTING,
    LINK,
    NODE,
    OPENING,
    TEXT,
    Column,
    Kind,
    checked_rows,
    columns_of,
)
from netdesign.network.errors import InputError


class ModuleChoice(IntEnum):
    """A link takes any whole number of each kind of module, at most one module in all, or any amount."""

    ANY = 0
    ONE = 1
    FRACTIONAL = 2


_MOST = CAPACITY._replace(dimension="number")
_OPENING = OPENING._replace(help="Paid for each one that is added.")
_CLOSING = CLOSING._replace(help="Paid for each one that is removed.")
_EXISTING = EXISTING._replace(
    kind=Kind(0.0, "number", counts_yes=True), help="How many there are before the first period."
)


class Module(NamedTuple):
    """A kind of capacity that can be bought on an arc, such as a truck. `amounts` has what one adds to each measure."""

    arc: Annotated[int, Column(LINK, "The link's name, where its ends do not tell it apart.", also="link")]
    capacity: Annotated[float, Column(CAPACITY, "What one module holds.", also="module_capacity", is_required=True)]
    cost: Annotated[float, Column(COST, "The cost of one.", also="module_cost", is_required=True, is_measured=True)]
    max_count: Annotated[float, Column(_MOST, "The most of this kind.", also="max_modules", like="^max")] = math.inf
    name: Annotated[str, Column(TEXT, "What to call the kind.")] = ""
    fleet: Annotated[
        str, Column(Kind("", names="fleets"), "In the balanced variant, each comes back by itself.", is_lasting=True)
    ] = ""
    amounts: Mapping[str, float] = {}
    opening_cost: Annotated[float, _OPENING] = 0.0
    closing_cost: Annotated[float, _CLOSING] = 0.0
    existing: Annotated[float, _EXISTING] = 0.0


class HubModule(NamedTuple):
    """A size of the hub at a node. Its other fields are as in a `Module`."""

    node: Annotated[int, Column(NODE, "In place of a link: the site of which this is a size.")]
    capacity: Annotated[float, columns_of(Module)["capacity"]]
    cost: Annotated[float, columns_of(Module)["cost"]]
    max_count: Annotated[float, columns_of(Module)["max_count"]] = math.inf
    name: Annotated[str, columns_of(Module)["name"]] = ""
    amounts: Mapping[str, float] = {}
    opening_cost: Annotated[float, _OPENING] = 0.0
    closing_cost: Annotated[float, _CLOSING] = 0.0
    existing: Annotated[float, _EXISTING] = 0.0


def module_fault(capacity: float, max_count: float, choice: int) -> str:
    if capacity == 0:
        return "a module's capacity must be above 0"
    if choice == ModuleChoice.FRACTIONAL:
        return "a fractional module's capacity must be finite" if capacity == math.inf else ""
    return f"at most {max_count:g} modules is not a whole number" if max_count < math.inf and max_count % 1 else ""


def checked_modules(row_type: Any, given: Any, name: str, choices: NDArray[np.int64]) -> tuple[Any, ...]:
    """The modules in the order of their arcs or nodes. `choices` has each one's `ModuleChoice`."""
    modules, choice = checked_rows(row_type, given, name, len(choices)), choices.tolist()
    for position, module in enumerate(modules):
        if cause := module_fault(module.capacity, module.max_count, choice[module[0]]):
            raise InputError(f"network: {name}[{position}]: {cause}")
        if module.existing % 1 and choice[module[0]] != ModuleChoice.FRACTIONAL:
            raise InputError(f"network: {name}[{position}]: {module.existing:g} existing modules is not a whole number")
    return tuple(sorted(modules, key=lambda module: module[0]))
