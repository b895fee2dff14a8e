"""Scenarios, and the failures that a design must survive."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from netdesign.network.columns import NUMBER, SCENARIO, Column
from netdesign.network.errors import InputError
from netdesign.network.size_limits import MAX_VALUE


class Scenario(NamedTuple):
    """One routing of the demand. Its flow costs and penalties count `weight` times."""

    name: Annotated[str, Column(SCENARIO, "A scenario that the demands name.", also="scenario", defines=True)]
    weight: Annotated[
        float, Column(NUMBER, "How much its flow costs and penalties count.", also="probability", is_required=True)
    ]


FAILURE_COLUMNS = {"failure_max_hops": "max_hops", "failure_max_time": "max_time"}
"""The limits on backups and on the routes after a failure, each with the column that holds where it is empty."""
FAILURE_KINDS = ("links", "hubs", "risks")
DISJOINT_NODES = 2
"""The value of `protection` for `1+1 nodes`."""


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
