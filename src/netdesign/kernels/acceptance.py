"""Simulated annealing's acceptance rule and its cooling, for kernels and for Python alike."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.kernels.jit import anywhere, inlined


class Cooling(NamedTuple):
    """Cool geometrically from `hot` to `cold` over this much `work`, which is counted in arcs looked at."""

    hot: float
    cold: float
    work: int
    seed: int


@anywhere
def threshold(cost: float, temperature: float, draw: float) -> float:
    """Accept what costs less. With a standard exponential `draw`, a rise `d` passes with probability exp(-d / T)."""
    return cost + temperature * draw


@inlined
def temperature_after(cooling: Cooling, work: int) -> float:
    return float(cooling.hot * (cooling.cold / cooling.hot) ** (work / cooling.work))


@inlined
def below(count: int) -> int:
    """A random whole number from 0 to `count - 1`."""
    return int(np.random.random() * count)


def in_turns(hot: float, cold: float, work: float, turn_work: float) -> Iterator[tuple[float, float, float]]:
    """Splits one cooling into short ones in a row, and yields the first temperature, the last and the work of each."""
    turns = math.ceil(work / turn_work)
    return ((first, last, work / turns) for first, last in itertools.pairwise(np.geomspace(hot, cold, turns + 1)))
