"""The multipliers, and the part of an iteration that moves those of the rows on `y` and of the balance."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.knapsack import Arcs
from netdesign.bounds.lagrangian.link_knapsacks import Links
from netdesign.bounds.lagrangian.parameters import BOUND
from netdesign.bounds.lagrangian.rows import DesignRows, restrict
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inner, kernel
from netdesign.kernels.vectors import Rows


class Multipliers(NamedTuple):
    """A potential per node and commodity, one per node for the balance, one per arc for its capacity, one per row."""

    potential: Rows
    balance: Floats
    capacity: Floats
    rows: DesignRows
    row: Floats


class RowAscent(NamedTuple):
    """The rows that still matter, which are the multipliers' rows `kept`, and after them each node's balance.

    Each has a multiplier at the centre and one on trial, the least that it may be, its subgradient, its direction, and
    the weight of its steps. `balanced` lists the arcs that count in the balance.
    """

    rows: DesignRows
    kept: Ints
    balanced: Ints
    tail: Ints
    head: Ints
    centre: Floats
    trial: Floats
    floor: Floats
    lacking: Floats
    direction: Floats
    weight: Floats


@kernel
def start_rows(arcs: Arcs | Links, at: Multipliers, status: Ints, active: Ints) -> RowAscent:
    """A row's steps are scaled by its largest coefficient, and by its length if it is far longer than a cut's."""
    rows, kept = restrict(at.rows, np.arange(len(at.row)), status)
    count, nodes = len(kept), len(at.balance) * arcs.is_balanced
    table = np.zeros((6, count + nodes))
    balanced = active[: len(active) * arcs.is_balanced]
    state = RowAscent(
        rows, kept, balanced, arcs.tail, arcs.head, table[0], table[1], table[2], table[3], table[4], table[5]
    )
    for row in range(count):
        largest, length = 1e-9, rows.first[row + 1] - rows.first[row]
        for entry in range(rows.first[row], rows.first[row + 1]):
            largest = max(largest, abs(rows.coefficient[entry]))
        state.centre[row] = state.trial[row] = at.row[kept[row]]
        state.weight[row] = BOUND.row_weight / (largest**2 * (1 + length / BOUND.long_row))
    for node in range(nodes):
        state.centre[count + node] = state.trial[count + node] = at.balance[node]
        state.floor[count + node], state.weight[count + node] = -np.inf, BOUND.balance_weight
    return state


@inner
def finish_rows(state: RowAscent, at: Multipliers) -> None:
    count = len(state.kept)
    for row in range(len(at.row)):
        at.row[row] = 0.0
    for row in range(count):
        at.row[state.kept[row]] = state.centre[row]
    for row in range(count, len(state.centre)):
        at.balance[row - count] = state.centre[row]


@inner
def price_rows(state: RowAscent, fixed_cost: Floats) -> float:
    """Put the trial multipliers into the arcs' fixed costs, and return their part of the value."""
    rows, count, value = state.rows, len(state.kept), 0.0
    for row in range(count):
        price = state.trial[row]
        if price > 0:
            value += price * rows.least[row]
            for entry in range(np.uint64(rows.first[row]), np.uint64(rows.first[row + 1])):
                fixed_cost[np.uint64(rows.arc[entry])] -= price * rows.coefficient[entry]
    for arc in state.balanced:
        fixed_cost[arc] += state.trial[count + state.tail[arc]] - state.trial[count + state.head[arc]]
    return value


@inner
def turn_rows(state: RowAscent, is_open: Floats, mixing: float) -> float:
    """Average the direction, and return its weighted square, without the rows whose multiplier stays at 0."""
    rows, count, norm = state.rows, len(state.kept), 0.0
    for row in range(count):
        lacking = rows.least[row]
        for entry in range(np.uint64(rows.first[row]), np.uint64(rows.first[row + 1])):
            lacking -= rows.coefficient[entry] * is_open[np.uint64(rows.arc[entry])]
        state.lacking[row] = lacking
    for arc in state.balanced:
        state.lacking[count + state.tail[arc]] += is_open[arc]
        state.lacking[count + state.head[arc]] -= is_open[arc]
    for row in range(len(state.centre)):
        direction = state.direction[row] + mixing * (state.lacking[row] - state.direction[row])
        state.direction[row], state.lacking[row] = direction, 0.0
        norm += state.weight[row] * direction**2 * ((state.centre[row] > state.floor[row]) | (direction > 0))
    return norm


@inner
def step_rows(state: RowAscent, length: float) -> None:
    for row in range(len(state.centre)):
        state.trial[row] = max(state.centre[row] + length * state.weight[row] * state.direction[row], state.floor[row])


@inner
def pull_rows(state: RowAscent, share: float) -> None:
    """Move the centre this share of the way to the trial, and all the way where that is 0."""
    for row in range(len(state.centre)):
        centre, trial = state.centre[row], state.trial[row]
        state.centre[row] = centre + share * (trial - centre) if trial != 0 else 0.0
