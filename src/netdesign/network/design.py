"""An answer to the problem: what is opened and bought, the routes, and what stays unserved."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

BACKUP, FAILURE = "backup", "failure:"
"""A route's `state` is empty, the first of these, or a failure's name, which starts with the second."""
NO_SUPPLY = -1


class Route(NamedTuple):
    """`flow` units of one commodity's demand along consecutive arcs. Their order settles each one's direction.

    `state` is empty in the normal state. `scenario` is empty unless there are several.
    `supply` is the position of the supply at which it starts, if it starts at one.
    If it waits as stock, `periods` has the position of the period in which it starts, and of that of each arc.
    In a timetable, `times` says when it leaves on each arc.
    """

    commodity: int
    arcs: tuple[int, ...]
    flow: float
    state: str = ""
    scenario: str = ""
    supply: int = NO_SUPPLY
    periods: tuple[int, ...] = ()
    times: tuple[float, ...] = ()


class Leg(Route):
    """What one period has of a `whole` route that waits: it leads from the node `start` to `end`.

    It waits there unless it `is_delivered`. With `goes_on`, a later period has more of its arcs.
    """

    whole: Route
    start: int
    end: int
    is_delivered: bool
    goes_on: bool


class Failure(NamedTuple):
    """The loss of one of the "links" or "hubs", by its `position`, or of one of the "risks", by its name."""

    kind: str
    position: int = -1
    risk: str = ""

    @property
    def state(self) -> str:
        return FAILURE + {"links": f"{self.position}", "hubs": f"hub:{self.position}"}.get(
            self.kind, f"risk:{self.risk}"
        )


def failure_of(state: str) -> Failure | None:
    """The failure that a route's state names: `failure:N`, `failure:hub:N` or `failure:risk:NAME`."""
    if (rest := state.removeprefix(FAILURE)) == state:
        return None
    if rest.startswith("risk:"):
        return Failure("risks", risk=rest.removeprefix("risk:"))
    number = rest.removeprefix("hub:")
    is_number = number.isascii() and number.isdigit() and len(number) < 19
    return Failure("links" if number == rest else "hubs", int(number)) if is_number else None


class Purchase(NamedTuple):
    """`count` modules on an arc; `module` is the position among that arc's kinds."""

    arc: int
    module: int
    count: float  # type: ignore[assignment]


class HubPurchase(NamedTuple):
    """`count` modules at a hub; `module` is the position among that node's kinds."""

    node: int
    module: int
    count: float  # type: ignore[assignment]


class Departure(NamedTuple):
    """`count` of an arc's vehicles of one kind leave at this time. On a two-way link they may run `backwards`."""

    arc: int
    time: float
    module: int
    count: float  # type: ignore[assignment]
    backwards: bool = False


class Unserved(NamedTuple):
    """So much of a demand is not shipped, and pays its penalty."""

    commodity: int
    amount: float
    scenario: str = ""


@dataclass(frozen=True)
class Design:
    """A plan has a design for each of its `periods`, with the routes that end then. It lists what any of them opens."""

    open_arcs: tuple[int, ...]
    routes: tuple[Route, ...]
    modules: tuple[Purchase, ...] = ()
    open_hubs: tuple[int, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    hub_modules: tuple[HubPurchase, ...] = ()
    open_supplies: tuple[int, ...] = ()
    periods: tuple["Design", ...] = ()
    departures: tuple[Departure, ...] = ()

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


def plan_of_periods(designs: Sequence[Design]) -> Design:
    arcs, hubs, supplies = (
        tuple(sorted({at for own in designs for at in getattr(own, name)}))
        for name in ("open_arcs", "open_hubs", "open_supplies")
    )
    return Design(arcs, (), open_hubs=hubs, open_supplies=supplies, periods=tuple(designs))
