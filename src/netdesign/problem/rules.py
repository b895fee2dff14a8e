"""The names of a planner's rules: the hubs' terms, the demands' limits, scenarios and failures."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from netdesign.problem.errors import InputError
from netdesign.problem.limits import MAX_VALUE


class Scenario(NamedTuple):
    """One routing of the demand. Its flow costs and penalties count `weight` times."""

    name: str
    weight: float


HUB_COLUMNS = {"hub_cost": 0.0, "hub_capacity": math.inf, "handling_cost": 0.0, "handling_time": 0.0, "hub_status": 0}
DEMAND_COLUMNS = {"max_hops": math.inf, "max_time": math.inf, "penalty": math.inf, "protection": 0}
"""The columns of the rules, each with the value that says nothing."""
SURVIVE = ("none", "links")


def checked_scenarios(given: Any, used: tuple[str, ...]) -> tuple[Scenario, ...]:
    """Without a list, the scenarios that the demands name share a weight of 1."""
    names = list(dict.fromkeys(filter(None, used)))
    try:
        pairs = given.items() if isinstance(given, Mapping) else given
        listed = tuple(Scenario(str(name), float(weight)) for name, weight in pairs)
    except (TypeError, ValueError):
        raise InputError("network: scenarios must be pairs of a name and a weight") from None
    known = {name for name, weight in listed if name and 0 <= weight <= MAX_VALUE}
    if len(known) < len(listed):
        raise InputError("network: each of the scenarios needs a name of its own, and a weight that is not negative")
    if listed and (unknown := [name for name in names if name not in known]):
        raise InputError(f"network: the scenario {unknown[0]!r} of a demand is not among the scenarios")
    return listed or tuple(Scenario(name, 1 / len(names)) for name in names)
