"""The relaxation's value in `float64`, from the problem's own data. Only this value is ever used as a bound."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.knapsack import Arcs, Knapsacks, fill, probe
from netdesign.bounds.lagrangian.row_ascent import Multipliers
from netdesign.bounds.lagrangian.rows import CLOSED, OPEN
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inner, kernel, summing
from netdesign.kernels.vectors import Rows

MARGIN = 2.0**-52
"""A sum of `n` terms is off by less than `n` times this, times the sum of their sizes."""


class ExactData(NamedTuple):
    """Commodities in the order of `Arcs`. An arc takes its first `fitting`; `extra_cost` has a row an arc, or one."""

    demand: Floats
    extra_cost: Floats
    fitting: Ints


@summing
def _gains(arcs: Arcs, data: ExactData, arc: int, potential: Rows, multiplier: float) -> tuple[float, float]:
    """The knapsack's dual sum with this multiplier, and with none."""
    tail, head, row = arcs.tail[arc], arcs.head[arc], min(arc, len(data.extra_cost) - 1)
    cost, penalised, plain = arcs.unit_cost[arc], 0.0, 0.0
    for column in range(data.fitting[arc]):
        price = cost + data.extra_cost[row, column] + np.float64(potential[tail, column]) - potential[head, column]
        penalised += data.demand[column] * min(price + multiplier, 0.0)
        plain += data.demand[column] * min(price, 0.0)
    return penalised, plain


@inner
def _propose_multipliers(arcs: Arcs, status: Ints, at: Multipliers, sacks: Knapsacks, never: Floats) -> None:
    """The `float32` knapsack chooses the capacity multipliers. Any choice would give a valid value."""
    count = 0
    for arc in range(len(status)):
        if status[arc] != CLOSED:
            sacks.pending[count] = arc
            sacks.best[arc] = probe(arcs, sacks.pending[count], at.potential, at.capacity[arc], sacks)
            count += 1
    fill(arcs, count, at.potential, at.capacity, never, sacks)


@kernel
def exact_value(arcs: Arcs, data: ExactData, status: Ints, at: Multipliers, sacks: Knapsacks) -> tuple[float, Floats]:
    """A lower bound on every design with these fixings, and the reduced costs of the arcs that are not closed.

    To open an arc of positive reduced cost, or to close one of negative, adds at least its size to the bound.
    """
    potential, rows, commodities = at.potential, at.rows, len(data.demand)
    value = size = potentials = 0.0
    for node in range(len(potential)):
        for column in range(commodities):
            potentials += data.demand[column] * abs(potential[node, column])
    if not potentials < np.inf:
        return -np.inf, np.zeros(len(status))
    for column in range(commodities):
        rise = np.float64(potential[arcs.destination[column], column]) - potential[arcs.origin[column], column]
        value += data.demand[column] * rise
    _propose_multipliers(arcs, status, at, sacks, np.full(len(status), np.inf))
    reduced_cost = arcs.fixed_cost.copy()
    for row in range(len(rows.least)):
        price = max(at.row[row], 0.0)
        value, size = value + price * rows.least[row], size + price * abs(rows.least[row])
        for entry in range(rows.first[row], rows.first[row + 1]):
            reduced_cost[rows.arc[entry]] -= price * rows.coefficient[entry]
            size += price * abs(rows.coefficient[entry])
    for arc in range(len(status)):
        if status[arc] == CLOSED:
            continue
        multiplier = at.capacity[arc] if 0 < at.capacity[arc] < np.inf else 0.0
        penalised, plain = _gains(arcs, data, arc, potential, multiplier)
        gain = max(penalised - multiplier * arcs.capacity[arc], plain)
        leaving, entering = at.balance[arcs.tail[arc]], at.balance[arcs.head[arc]]
        reduced_cost[arc] += gain + leaving - entering
        size += abs(leaving) + abs(entering) - plain
        if status[arc] == OPEN or reduced_cost[arc] < 0:
            value, size = value + reduced_cost[arc], size + arcs.fixed_cost[arc]
    terms = commodities + len(status) + len(rows.least) + 10
    value -= MARGIN * terms * (size + 4 * potentials)
    return (value, reduced_cost) if abs(value) < np.inf else (-np.inf, np.zeros(len(status)))
