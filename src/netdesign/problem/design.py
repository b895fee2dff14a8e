"""An answer to the problem: the open arcs and hubs, the modules bought, the routes, and what stays unserved."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

BACKUP, FAILURE = "backup", "failure:"
"""A route's `state` is empty, the first of these, or the second with the number of the link that is down."""


class _Flow(NamedTuple):
    commodity: int
    arcs: tuple[int, ...]
    flow: float


class Route(_Flow):
    """`flow` units of one commodity's demand along consecutive arcs. Their order settles each one's direction.

    It unpacks as those three. `state` is empty in the normal state. `scenario` is empty unless there are several.
    """

    state: str = ""
    scenario: str = ""

    def __new__(cls, commodity: int, arcs: tuple[int, ...], flow: float, state: str = "", scenario: str = "") -> Self:
        route = tuple.__new__(cls, (commodity, arcs, flow))
        if state or scenario:
            route.state, route.scenario = state, scenario
        return route

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | {key: value for key in ("state", "scenario") if (value := getattr(self, key))}

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    def __eq__(self, other: object) -> bool:
        same_state = (self.state, self.scenario) == (getattr(other, "state", ""), getattr(other, "scenario", ""))
        return tuple.__eq__(self, other) is True and same_state

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"Route({', '.join(f'{key}={value!r}' for key, value in self._asdict().items())})"


def failed_link(state: str) -> int | None:
    number = state.removeprefix(FAILURE)
    return int(number) if number != state and number.isascii() and number.isdigit() and len(number) < 20 else None


class Purchase(NamedTuple):
    """`count` modules on an arc; `module` is the position among that arc's kinds."""

    arc: int
    module: int
    count: float  # type: ignore[assignment]


class Unserved(NamedTuple):
    """So much of a demand is not shipped, and pays its penalty."""

    commodity: int
    amount: float
    scenario: str = ""


@dataclass(frozen=True)
class Design:
    open_arcs: tuple[int, ...]
    routes: tuple[Route, ...]
    modules: tuple[Purchase, ...] = ()
    open_hubs: tuple[int, ...] = ()
    unserved: tuple[Unserved, ...] = ()

    def loads(self) -> dict[int, float]:
        """The total flow of the normal state on each open arc, in both directions, in the arc's busiest scenario."""
        by_scenario: dict[str, dict[int, float]] = {"": dict.fromkeys(self.open_arcs, 0.0)}
        for route in self.routes:
            if not route.state:
                own = by_scenario.setdefault(route.scenario, {})
                for arc in route.arcs:
                    own[arc] = own.get(arc, 0.0) + route.flow
        common = by_scenario.pop("")
        loads = dict(common)
        for own in by_scenario.values():
            for arc, load in own.items():
                loads[arc] = max(loads.get(arc, 0.0), common.get(arc, 0.0) + load)
        return loads
