"""Linear rows on the arcs' `y`, and what they imply once arcs are fixed."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import kernel

CLOSED, OPEN, FREE = 0, 1, 2
ROW_TOLERANCE = 1e-9
SHRUNK = 1 - 1e-12
"""A reduced cost counts this share of itself, for its own rounding."""


class DesignRows(NamedTuple):
    """Row `r` asks that `coefficient[i] * y[arc[i]]`, summed over `first[r] <= i < first[r + 1]`, reach `least[r]`."""

    first: Ints
    arc: Ints
    coefficient: Floats
    least: Floats


NO_ROWS = DesignRows(np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0))


def rows_between(matrix: sparse.csr_array, lower: Floats, upper: Floats) -> DesignRows:
    """`lower <= matrix @ y <= upper`, with a row for each finite side."""
    least = np.append(lower, -upper).astype(float)
    rows = sparse.vstack([matrix, -matrix], format="csr", dtype=float)[np.flatnonzero(np.isfinite(least))]
    rows.sum_duplicates()
    return DesignRows(rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data, least[np.isfinite(least)])


def join(rows: DesignRows, more: DesignRows) -> DesignRows:
    shifted = more._replace(first=more.first[1:] + len(rows.arc))
    return DesignRows._make(map(np.append, rows, shifted))


@kernel
def restrict(rows: DesignRows, wanted: Ints, status: Ints) -> tuple[DesignRows, Ints]:
    """The wanted rows on the free arcs alone, without those that can no longer be violated; and their numbers."""
    first, least, kept = np.zeros(len(wanted) + 1, np.int64), np.empty(len(wanted)), np.empty_like(wanted)
    arcs, coefficients = np.empty_like(rows.arc), np.empty_like(rows.coefficient)
    count = 0
    for row in wanted:
        end, lowest, least[count] = first[count], 0.0, rows.least[row]
        for entry in range(rows.first[row], rows.first[row + 1]):
            arc, coefficient = rows.arc[entry], rows.coefficient[entry]
            if status[arc] == FREE:
                arcs[end], coefficients[end] = arc, coefficient
                end, lowest = end + 1, lowest + min(coefficient, 0.0)
            elif status[arc] == OPEN:
                least[count] -= coefficient
        if lowest < least[count] - ROW_TOLERANCE:
            kept[count], first[count + 1] = row, end
            count += 1
    end = first[count]
    return DesignRows(first[: count + 1], arcs[:end].copy(), coefficients[:end].copy(), least[:count]), kept[:count]


@kernel
def violations(rows: DesignRows, y: Floats) -> Floats:
    lacking = rows.least.copy()
    for row in range(len(lacking)):
        for entry in range(rows.first[row], rows.first[row + 1]):
            lacking[row] -= rows.coefficient[entry] * y[rows.arc[entry]]
    return lacking


@kernel
def propagate(rows: DesignRows, status: Ints) -> bool:
    """Fix each arc that a row leaves no choice for. Returns whether all rows can still be met."""
    changed = True
    while changed:
        changed = False
        for row in range(len(rows.least)):
            spare = ROW_TOLERANCE * (1 + abs(rows.least[row])) - rows.least[row]
            for entry in range(rows.first[row], rows.first[row + 1]):
                state, coefficient = status[rows.arc[entry]], rows.coefficient[entry]
                if state == OPEN or (state == FREE and coefficient > 0):
                    spare += coefficient
            if spare < 0:
                return False
            for entry in range(rows.first[row], rows.first[row + 1]):
                if status[rows.arc[entry]] == FREE and abs(rows.coefficient[entry]) > spare:
                    status[rows.arc[entry]], changed = OPEN if rows.coefficient[entry] > 0 else CLOSED, True
    return True


@kernel
def fix_by_reduced_cost(status: Ints, reduced_cost: Floats, gap: float) -> None:
    for arc in range(len(status)):
        if status[arc] == FREE and SHRUNK * abs(reduced_cost[arc]) > gap:
            status[arc] = CLOSED if reduced_cost[arc] > 0 else OPEN
