"""An answer to the problem: the open arcs, the modules bought on them, and the routes."""

from dataclasses import dataclass
from typing import NamedTuple


class Route(NamedTuple):
    """`flow` units of one commodity's demand along consecutive arcs. Their order settles each one's direction."""

    commodity: int
    arcs: tuple[int, ...]
    flow: float


class Purchase(NamedTuple):
    """`count` modules on an arc; `module` is the position among that arc's kinds."""

    arc: int
    module: int
    count: float  # type: ignore[assignment]


@dataclass(frozen=True)
class Design:
    open_arcs: tuple[int, ...]
    routes: tuple[Route, ...]
    modules: tuple[Purchase, ...] = ()

    def loads(self) -> dict[int, float]:
        """The total flow on each open arc, in both directions."""
        loads = dict.fromkeys(self.open_arcs, 0.0)
        for route in self.routes:
            for arc in route.arcs:
                loads[arc] = loads.get(arc, 0.0) + route.flow
        return loads
