"""Branch and bound on which facilities are open, and at which size. What is left at a leaf is a routing."""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from netdesign.bounds.facilities.relaxation import DualPoint, Effort, FacilityRelaxation
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN

LEAF = Effort(400, 10, 0.1)
MOST_NEIGHBOURS = 1000
"""With more free facilities than this, a node whose design is clear is a leaf."""
DECIDED = 0.02
"""A facility whose mean `y` is this near 0 or 1 is no candidate for branching while others are."""


class FacilityTree:
    """It plunges from the node with the least bound. `leaves` has the designs that it has not ruled out.

    A node that `is_small` is a leaf too.
    """

    def __init__(
        self,
        relaxation: FacilityRelaxation,
        root: DualPoint,
        cutoff: Callable[[], float],
        rng: np.random.Generator,
        noise: float = 0.0,
        is_small: Callable[[DualPoint], bool] = lambda point: False,
    ) -> None:
        self._is_small = is_small
        self._relaxation, self._cutoff, self._rng, self._noise = relaxation, cutoff, rng, noise
        self._waiting: list[tuple[float, int, DualPoint]] = []
        self._next: DualPoint | None = root
        self._numbers, self._ruled_out = itertools.count(), math.inf
        self._size = relaxation.size_cost[relaxation.first_size[1:] - 1] + 1e-9
        self.leaves: list[DualPoint] = []

    @property
    def is_done(self) -> bool:
        return self._next is None and not (self._waiting and self._waiting[0][0] < self._cutoff())

    @property
    def bound(self) -> float:
        """It holds for all designs but those of the leaves that were taken out of `leaves`."""
        open_nodes = [*(entry[2] for entry in self._waiting[:1]), *self.leaves, *filter(None, [self._next])]
        return min([self._ruled_out, *(point.bound for point in open_nodes)])

    def _is_out(self, point: DualPoint) -> bool:
        if is_out := point.bound >= self._cutoff():
            self._ruled_out = min(self._ruled_out, point.bound)
        return is_out

    def advance(self) -> None:
        """Bounds one node, and branches on it."""
        point, self._next = self._next or heapq.heappop(self._waiting)[2], None
        if self._is_out(point):
            return
        if self._is_out(point := self._relaxation.raised(point, self._cutoff(), self._relaxation.at_node)):
            return
        point, ruled_out = self._relaxation.fixed(point, self._cutoff())
        self._ruled_out = min(self._ruled_out, ruled_out)
        if self._is_small(point):
            self.leaves.append(point)
            return
        is_free, (first, last), weight = point.status == FREE, point.window, np.sqrt(self._size)
        is_sized = (point.status == OPEN) & (first < last) & (self._relaxation.level[first] >= 0)
        spread = np.where(is_sized, point.size[1].clip(1e-4, 0.5) * weight, -1.0)
        if is_sized.any() and spread.max() >= (np.minimum(point.y, 1 - point.y) * weight)[is_free].max(initial=0):
            self._split_sizes(point, int(spread.argmax()))
            return
        if not is_free.any():
            point = self._relaxation.raised(point, self._cutoff(), LEAF)
            if not self._is_out(point):
                self.leaves.append(point)
            return
        y = point.y + self._noise * self._rng.normal(size=len(point.y)) * (np.abs(point.y - 0.5) < 0.5 - DECIDED)
        doubt = np.minimum(y, 1 - y).clip(min=1e-4)
        if doubt[is_free].max() < DECIDED:  # the design is clear, so it is looked at before all its neighbours are
            clear = point._replace(status=np.where(is_free, np.where(y > 0.5, OPEN, CLOSED), point.status))
            if is_free.sum() > MOST_NEIGHBOURS:
                self.leaves.append(point)
                return
            self._split_off(point, clear, np.flatnonzero(is_free & (y > 0.5)), np.flatnonzero(is_free & (y <= 0.5)))
            return
        facility = int(np.argmax(np.where(is_free, doubt * weight, -1.0)))
        sides = [point._replace(status=point.status.copy()) for _ in range(2)]
        sides[0].status[facility], sides[1].status[facility] = (OPEN, CLOSED) if y[facility] > 0.4 else (CLOSED, OPEN)
        self._next = sides.pop(0) if self._relaxation.plunges else None
        for side in sides:
            self._wait(side)

    def _split_sizes(self, point: DualPoint, facility: int) -> None:
        mean, (first, last) = point.size[0, facility], point.window[:, facility]
        lower, upper = (point._replace(window=point.window.copy()) for _ in range(2))
        lower.window[1, facility] = middle = min(max(math.floor(mean), first), last - 1)
        upper.window[0, facility] = middle + 1
        self._next, other = (upper, lower) if mean > middle + 0.4 else (lower, upper)
        self._wait(other)

    def _split_off(self, point: DualPoint, clear: DualPoint, opened: np.ndarray, closed: np.ndarray) -> None:
        """Each other design differs from the clear one first in one facility."""
        bounds, status = self._relaxation.probe(point), point.status.copy()
        for facility in (*opened.tolist(), *closed[np.argsort(-bounds[1, closed])].tolist()):
            other, is_open = status.copy(), clear.status[facility] == OPEN
            other[facility], status[facility] = (CLOSED, OPEN) if is_open else (OPEN, CLOSED)
            self._wait(point._replace(status=other, bound=max(point.bound, bounds[int(not is_open), facility])))
        self._next = clear

    def _wait(self, point: DualPoint) -> None:
        heapq.heappush(self._waiting, (point.bound, next(self._numbers), point))
