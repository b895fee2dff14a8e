"""The kinds of capacity that can be bought on an arc or at a hub."""

import math
from collections.abc import Mapping
from enum import IntEnum
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.columns import checked_amounts
from netdesign.problem.errors import InputError
from netdesign.problem.extended import Extended
from netdesign.problem.limits import MAX_VALUE


class ModuleChoice(IntEnum):
    """A link takes any whole number of each kind of module, at most one module in all, or any amount."""

    ANY = 0
    ONE = 1
    FRACTIONAL = 2


class _Kind(NamedTuple):
    arc: int
    capacity: float
    cost: float
    max_count: float = math.inf
    name: str = ""


class Module(Extended, _Kind):  # type: ignore[misc]
    """A kind of capacity that can be bought on an arc, such as a truck or a wavelength.

    It unpacks as its first five fields. Each `fleet` balances by itself. `amounts` has what one adds to each measure.
    """

    EXTRAS: ClassVar[dict[str, Any]] = {"fleet": "", "amounts": {}}
    fleet: str = ""
    amounts: Mapping[str, float] = {}

    def __new__(
        cls,
        arc: int,
        capacity: float,
        cost: float,
        max_count: float = math.inf,
        name: str = "",
        fleet: str = "",
        amounts: Mapping[str, float] | None = None,
    ) -> Self:
        module = tuple.__new__(cls, (arc, capacity, cost, max_count, name))
        if fleet or amounts:
            module.fleet, module.amounts = fleet, amounts or {}
        return module


class HubModule(NamedTuple):
    """A size of the hub at a node. `amounts` has what one adds to each measure."""

    node: int
    capacity: float
    cost: float
    max_count: float = math.inf
    name: str = ""
    amounts: Mapping[str, float] = {}


def module_fault(module: Module | HubModule, choice: ModuleChoice) -> str | None:
    if not (module.capacity > 0 and 0 <= module.cost <= MAX_VALUE and module.max_count >= 0):
        return "a module's capacity must be above 0, and its cost and its most count must not be negative"
    if choice == ModuleChoice.FRACTIONAL:
        return "a fractional module's capacity must be finite" if module.capacity == math.inf else None
    if module.max_count < math.inf and not float(module.max_count).is_integer():
        return f"at most {module.max_count:g} modules is not a whole number"
    return None


def _checked(kind: Any, place: str, owner: str, given: Any, choices: NDArray[np.int64]) -> Any:
    try:
        raw = given if isinstance(given, kind) else kind(*given)
        module = kind(int(raw[0]), float(str(raw[1])), float(str(raw[2])) + 0.0, float(raw[3]), str(raw[4]))
    except (TypeError, ValueError, OverflowError):
        article = "an" if owner == "arc" else "a"
        raise InputError(f"{place} must be {article} {owner}, a capacity and a cost") from None
    if module[0] != raw[0] or not 0 <= module[0] < len(choices):
        raise InputError(f"{place}: {owner} {raw[0]} does not exist")
    if cause := module_fault(module, ModuleChoice(choices[module[0]])):
        raise InputError(f"{place}: {cause}")
    if getattr(raw, "fleet", ""):
        module = module._replace(fleet=str(raw.fleet))
    return module._replace(amounts=checked_amounts(place, raw.amounts)) if raw.amounts else module


def checked_modules(given: Any, choices: NDArray[np.int64]) -> tuple[Module, ...]:
    """The modules by arc. `choices` has each arc's `ModuleChoice`."""
    modules = (_checked(Module, f"network: modules[{at}]", "arc", own, choices) for at, own in enumerate(given))
    return tuple(sorted(modules, key=lambda module: module.arc))


def checked_hub_modules(given: Any, choices: NDArray[np.int64]) -> tuple[HubModule, ...]:
    """The hubs' modules by node. `choices` has each node's `ModuleChoice`."""
    sizes = (_checked(HubModule, f"network: hub_modules[{at}]", "node", own, choices) for at, own in enumerate(given))
    return tuple(sorted(sizes, key=lambda module: module.node))
