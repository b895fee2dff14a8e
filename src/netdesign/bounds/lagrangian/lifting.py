"""Lifted cover and minimum-cardinality rows for one cut-set (Chouman, Crainic and Gendron 2017).

The open arcs across a cut must hold its demand. Suppose some open and the unused ones closed, and count how many of
the rest are then needed: with none supposed open that is the minimum cardinality, and with as many as possible a
cover. Each supposition is then given up in turn, for the coefficient that keeps the row valid.
"""

from typing import NamedTuple

from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inner

USED = 0.02
LARGEST_SUM = 120
"""A row is given up where its coefficients on the used arcs add up to more."""
_SUPPOSED_OPEN = -1


class CutSet(NamedTuple):
    """The free arcs across a cut, the used ones first and in descending `y`, and a row's coefficients on them.

    `held[v]` is the most capacity of arcs whose coefficients so far add up to at most `v`.
    """

    arc: Ints
    capacity: Floats
    y: Floats
    coefficient: Ints
    held: Floats


@inner
def _admit(held: Floats, top: int, coefficient: int, capacity: float) -> None:
    for value in range(top, coefficient - 1, -1):
        held[value] = max(held[value], held[value - coefficient] + capacity)


@inner
def _least_value(held: Floats, top: int, demand: float) -> int:
    """The least sum of coefficients that holds the demand, or `top + 1`."""
    value = 0
    while value <= top and held[value] < demand:
        value += 1
    return value


@inner
def _extend(held: Floats, top: int, coefficient: int, capacity: float) -> int:
    for value in range(top + 1, top + coefficient + 1):
        held[value] = held[top]
    _admit(held, top + coefficient, coefficient, capacity)
    return top + coefficient


@inner
def row_on_used_arcs(cut: CutSet, used: int, demand: float, open_from: float) -> tuple[int, int]:
    """Arcs with `y >= open_from` are supposed open while they fall short of the demand.

    Returns the right-hand side, or 0 for no row, and the sum of the coefficients.
    """
    lacking, top, cut.held[0] = demand, 0, 0.0
    for place in range(used):
        if cut.y[place] >= open_from and cut.capacity[place] < lacking:
            cut.coefficient[place], lacking = _SUPPOSED_OPEN, lacking - cut.capacity[place]
        elif top == LARGEST_SUM:
            return 0, 0
        else:
            cut.coefficient[place], top = 1, _extend(cut.held, top, 1, cut.capacity[place])
    least = _least_value(cut.held, top, lacking)
    for place in range(used - 1, -1, -1):
        if cut.coefficient[place] == _SUPPOSED_OPEN:
            lacking = min(lacking + cut.capacity[place], demand)
            cut.coefficient[place] = coefficient = max(_least_value(cut.held, top, lacking) - least, 0)
            if top + coefficient > LARGEST_SUM:
                return 0, 0
            least, top = least + coefficient, _extend(cut.held, top, coefficient, cut.capacity[place])
    return least, top


@inner
def lift_unused_arcs(cut: CutSet, used: int, count: int, demand: float, least: int, top: int) -> None:
    for value in range(top + 1, least):
        cut.held[value] = cut.held[top]
    for place in range(used, count):
        cut.coefficient[place] = least - _least_value(cut.held, least - 1, demand - cut.capacity[place])
        _admit(cut.held, least - 1, cut.coefficient[place], cut.capacity[place])
