"""The facilities' terms in a relaxation that falls apart by facility, and what a tree asks of such a relaxation."""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netdesign.bounds.facilities.ascent import Course
from netdesign.bounds.facilities.knapsacks import Count
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.core.features import MINIMA
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.tolerances import FITS
from netdesign.network.modules import ModuleChoice

MOST_SIZES = 24


class Effort(NamedTuple):
    """An ascent's iterations, how many may fail before its step shrinks, and its first step."""

    iterations: int
    patience: int
    step: float
    smoothing: float = 0.1


class DualPoint(NamedTuple):
    """A bound for the designs with these fixings of the facilities, its multipliers, and its mean design.

    `window` has each facility's first and last size. `size` has the mean number of its size, and the variance.
    """

    bound: float
    status: Ints
    price: Floats
    y: Floats
    window: Ints
    size: Floats
    step: float = 0.1


def _sizes(problem: Problem, link: int) -> list[tuple[float, float, int]]:
    """Each capacity with its cost. Where they are too many, one at its least cost stands for those between two.

    The third entry is its level in the ladder if that settles the purchase, which it does not beside a side row; or -1.
    """
    facilities = problem.facilities
    base, largest = facilities.base[link], problem.graph.capacity[link]
    if not facilities.is_modular[link]:
        return [(base, problem.link_cost[link], -1)]
    ladders, fixed = problem.sizes.ladders, problem.link_cost[link]
    levels = range(ladders.first[link] + (not problem.must_open[link]), ladders.first[link + 1])
    if problem.sizes.is_exact[link] and not ladders.period[link] and 0 < len(levels) <= MOST_SIZES:
        columns = problem.arc_count + np.flatnonzero(facilities.owner == link)
        is_settled = problem.side_rows is None or not np.isin(columns, problem.side_rows.matrix.indices).any()
        is_tied = problem.ties is not None and problem.ties.is_tied[link]
        is_settled &= not is_tied or facilities.choice[link] == ModuleChoice.ONE
        sizes = [(ladders.capacity[at], ladders.cost[at], at if is_settled else -1) for at in levels]
        may_idle = (MINIMA in problem.features or (is_tied and link not in facilities.sized)) and sizes[0][0] > base
        return [(base, fixed, ladders.first[link] if is_settled else -1)] * bool(may_idle) + sizes
    steps = np.linspace(base, max(largest, base), 4 * MOST_SIZES)
    return [(high, fixed + (low - base) * problem.facilities.unit_price[link], -1) for low, high in pairwise(steps)]


def _side_rows(problem: Problem, links: Ints) -> tuple[Floats, Floats, Floats]:
    """What each limit counts for an open facility and for a unit on an arc, and its most. Flow rows are first."""
    rows = []
    for row in () if (measures := problem.measures) is None else np.argsort(~measures.counts_flow, kind="stable"):
        assert measures is not None
        bought = measures.bought[[row]].toarray()[0]
        opening = np.bincount(problem.facilities.link, bought[: problem.arc_count])[links]
        flowing = measures.flowing[row].min(axis=0) * measures.weight[row].min()
        if np.isfinite(measures.upper[row]):
            rows.append((opening, flowing, measures.upper[row] * FITS))
        if measures.lower[row] > 0 and not bought[problem.arc_count :].any():
            rows.append((-opening, 0 * flowing, -measures.lower[row] / FITS))
    for_opening, for_flow, limit = (np.array([row[at] for row in rows], float) for at in range(3))
    return for_opening.reshape(len(rows), len(links)), for_flow.reshape(len(rows), problem.arc_count), limit


def _count(opening: Floats, limit: Floats) -> Count:
    """The tightest limit in which all facilities count alike. It is kept exactly, beside its multiplier."""
    counted, most = np.zeros(0), 0.0
    for row, upper in zip(opening, limit, strict=True):
        if row.max(initial=0) > 0 and np.isin(row, (0, row.max())).all():
            own, allowed = 1.0 * (row > 0), float(np.floor(upper / row.max() + 1e-5))
            counted, most = (own, allowed) if own.sum() - allowed > counted.sum() - most else (counted, most)
    return Count(counted, most, np.zeros(len(counted)), np.zeros(len(counted), np.int64))


class FacilityRelaxation(ABC):
    """Its facilities are the `links`, and then so many `extra` ones that are always open and hold all demand.

    Facility `e` has the sizes from `first_size[e]` on. Side row `m` counts `opening[m, e]`, and is at most `limit[m]`.
    """

    at_node, plunges = Effort(70, 6, 0.1), True

    def __init__(self, problem: Problem, links: Ints, is_decided: Mask, extra: int = 0) -> None:
        self.problem, self.links = problem, links
        self.all_free = np.append(np.where(problem.must_open[links] | ~is_decided, OPEN, FREE), np.full(extra, OPEN))
        is_kept = problem.must_open[: problem.facilities.link_count].copy()
        is_kept[links] = False
        self.kept_cost = float(problem.link_cost[is_kept].sum())
        sizes = [_sizes(problem, link) for link in links.tolist()] + [[(problem.most_load, 0.0, -1)]] * extra
        capacity, self.size_cost, level = np.reshape([size for own in sizes for size in own], (-1, 3)).T.astype(
            float, "C"
        )
        self.capacity, self.level = capacity * FITS, level.astype(np.int64)
        self.first_size = np.cumsum([0, *map(len, sizes)])
        self.largest = self.capacity[self.first_size[1:] - 1]
        self.least_cost = self.size_cost[self.first_size[:-1]]
        opening, self.flowing, self.limit = _side_rows(problem, links)
        self.opening = np.pad(opening, ((0, 0), (0, extra)))
        self.count = _count(self.opening, self.limit)

    def point_at(self, price: Floats) -> DualPoint:
        """The point with nothing fixed."""
        window, count = np.array([self.first_size[:-1], self.first_size[1:] - 1]), len(self.all_free)
        return DualPoint(-np.inf, self.all_free.copy(), price, np.zeros(count), window, np.zeros((2, count)))

    def reached(self, point: DualPoint, course: Course, bound: float) -> DualPoint:
        """The point after an ascent, whose `bound` leaves out the links that are kept."""
        mean, square = course.y[1:] / np.maximum(course.y[0], 1e-9)
        bound, size = max(bound + self.kept_cost, point.bound), np.array([mean, square - mean**2])
        return DualPoint(bound, point.status, course.price, course.y[0], point.window, size, course.step)

    def fixed(self, point: DualPoint, cutoff: float) -> tuple[DualPoint, float]:
        """The point with the facilities fixed whose other side cannot beat the cutoff, and the bound of those sides."""
        bounds = self.probe(point)
        is_out = (bounds >= cutoff) & (point.status == FREE)
        status = np.select([is_out[0], is_out[1]], [OPEN, CLOSED], point.status)
        return point._replace(status=status), float(bounds[is_out].min(initial=np.inf))

    @abstractmethod
    def raised(self, point: DualPoint, cutoff: float, effort: Effort) -> DualPoint:
        """An ascent from the point's multipliers, under its fixings."""

    @abstractmethod
    def probe(self, point: DualPoint) -> Floats:
        """The bound with each facility closed, and in the second row with it open."""
