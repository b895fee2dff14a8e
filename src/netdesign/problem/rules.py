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
FAILURE_COLUMNS = {"failure_max_hops": "max_hops", "failure_max_time": "max_time"}
"""The limits on backups and on the routes after a failure, each with the column that holds where it is empty."""
SITE_COLUMNS = {"single_source": 0, "one_next_stop": 0, "hub_module_choice": 0}
SPLIT_COLUMN = {"split": 1}
"""More columns of the nodes and of the demands, each with the value that says nothing."""
FAILURE_KINDS = ("links", "hubs", "risks")
DISJOINT_LINKS, DISJOINT_NODES = 1, 2
"""The values of `protection` for `1+1` and for `1+1 nodes`."""
SUPPLY_CHAIN_RULES = (
    "supplies",
    "hub_modules",
    "single_source",
    "one_next_stop",
    "split",
    "limits",
    "fleet",
)


def survived(survive: object) -> tuple[str, ...]:
    """The kinds of failure that a text such as "links,hubs", or a list, names."""
    given = survive if isinstance(survive, list | tuple | set | frozenset) else str(survive).split(",")
    words = {str(word).strip() for word in given}
    if words != {"none"} and not words <= set(FAILURE_KINDS):
        raise InputError(
            f"survive is {survive!r}; it must be none, or any of links, hubs and risks, such as links,hubs"
        )
    return tuple(kind for kind in FAILURE_KINDS if kind in words)


def survive_text(*given: object) -> str:
    """All that any of these texts names, as one."""
    kinds = {kind for survive in given for kind in survived(survive)}
    return ",".join(kind for kind in FAILURE_KINDS if kind in kinds) or "none"


def checked_risks(given: Any, arc_count: int) -> tuple[tuple[str, ...], ...]:
    """Each arc's risks are a list of names, or one text with `;` between them."""
    lists = (own if isinstance(own, list | tuple) else str(own or "").split(";") for own in given)
    risks = tuple(tuple(dict.fromkeys(filter(None, (str(name).strip() for name in own)))) for own in lists)
    if any(risks) and len(risks) != arc_count:
        raise InputError(f"network: risks has {len(risks)} entries, not {arc_count}")
    return risks if any(risks) else ()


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
