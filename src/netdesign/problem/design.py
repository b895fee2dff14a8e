"""An answer to the problem: the open arcs and the routes over them."""

from dataclasses import dataclass
from typing import NamedTuple


class Route(NamedTuple):
    """`flow` units of one commodity's demand along consecutive arcs."""

    commodity: int
    arcs: tuple[int, ...]
    flow: float


@dataclass(frozen=True)
class Design:
    open_arcs: tuple[int, ...]
    routes: tuple[Route, ...]

    def loads(self) -> dict[int, float]:
        """The total flow on each open arc."""
        loads = dict.fromkeys(self.open_arcs, 0.0)
        for route in self.routes:
            for arc in route.arcs:
                loads[arc] = loads.get(arc, 0.0) + route.flow
        return loads
