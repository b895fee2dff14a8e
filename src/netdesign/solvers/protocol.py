"""What every back end offers. All models minimise."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


LARGE_COEFFICIENT, LARGE_COST = 1e5, 1e9
CAREFUL_TOLERANCE = 1e-9
"""A back end solves an ill-conditioned model with this tolerance and without presolve, which gives false bounds."""


class Status(Enum):
    OPTIMAL = "optimal"
    FEASIBLE = "stopped with a solution"
    INFEASIBLE = "finished without a solution below the cutoff"
    STOPPED = "stopped without a solution"

    @property
    def is_complete(self) -> bool:
        """No more time would give a solution that is better by more than the gap that was asked for."""
        return self in (Status.OPTIMAL, Status.INFEASIBLE)


@dataclass(frozen=True)
class Solution:
    """`duals` are the objective's slopes in the rows' bounds: at most 0 on a binding `<=` row.

    Only `bound` is a proof: no solution below the cutoff costs less. The status is none, since a solver also finishes
    when it has met its gap, whether its best solution lies below the cutoff or above.
    """

    status: Status
    objective: float = math.inf
    bound: float = -math.inf
    values: Floats = field(default_factory=lambda: np.zeros(0))
    duals: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def found(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    def bound_under(self, cutoff: float) -> float:
        """What is proved of the whole model, if the solver had this cutoff."""
        return min(self.bound, cutoff)


@dataclass(frozen=True)
class Mip:
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats

    @property
    def is_ill_conditioned(self) -> bool:
        """Whether a value within the usual tolerances, times a coefficient or a cost, can change the answer."""
        return bool(
            np.abs(self.matrix.data).max(initial=0) >= LARGE_COEFFICIENT or self.cost.max(initial=0) >= LARGE_COST
        )

    def admits(self, values: Floats, tolerance: float = 1e-6) -> bool:
        """Whether these values keep to the bounds and the rows."""
        sums = self.matrix @ values
        excess = self.lower - values, values - self.upper, self.row_lower - sums, sums - self.row_upper
        return all(part.max(initial=0) <= tolerance for part in excess)

    def with_columns(self, cost: Floats, upper: float, integer: bool) -> "Mip":
        """A copy with more columns, from 0 to `upper`, that are in no row yet."""
        count, empty = len(cost), sparse.csr_array((len(self.row_lower), len(cost)))
        return replace(
            self,
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, np.zeros(count)),
            upper=np.append(self.upper, np.full(count, upper)),
            integer=np.append(self.integer, np.full(count, integer)),
            matrix=sparse.hstack([self.matrix, empty], format="csr"),
        )

    def with_rows(self, entries: ArrayLike | sparse.csr_array, lower: ArrayLike, upper: ArrayLike) -> "Mip":
        """A copy with more rows. `entries` may cover only the first columns."""
        rows = sparse.csr_array(entries, dtype=np.float64, copy=True)
        count = rows.shape[0]
        rows.resize((count, len(self.cost)))
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csr"),
            row_lower=np.concatenate([self.row_lower, np.broadcast_to(lower, count)]),
            row_upper=np.concatenate([self.row_upper, np.broadcast_to(upper, count)]),
        )


@dataclass(frozen=True)
class MipOptions:
    """Only solutions that cost at most `cutoff` count.

    A back end ignores what its library lacks among the fields from `node_limit` on. `light` asks for
    little effort on heuristics, which suits the many small MIPs of a search. Without `cuts`, CBC only branches.
    `start` has a value for each column; one that is no solution is passed over.
    """

    seconds: float = math.inf
    cutoff: float = math.inf
    gap: float = 1e-7
    node_limit: int | None = None
    light: bool = False
    cuts: bool = True
    start: Floats | None = None
    threads: int = 1
    seed: int = 0
    on_solution: Callable[[Floats], object] | None = None


NO_SOLUTION = Solution(Status.INFEASIBLE, bound=math.inf)
"""A search returns this if it has ended without meeting any solution, so that no gap can have cut it short."""


class LinearProgram(Protocol):
    """A model that grows and changes between solves, and keeps its basis where the library can."""

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None: ...

    def add_rows(self, lower: Floats, upper: Floats, entries: sparse.csr_array) -> None: ...

    def set_costs(self, columns: Ints, cost: Floats) -> None: ...

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None: ...

    def set_coefficients(self, rows: Ints, columns: Ints, values: Floats) -> None: ...

    def solve(self, seconds: float = math.inf) -> Solution: ...


class Backend(Protocol):
    def linear_program(self, threads: int = 1) -> LinearProgram: ...

    def solve_mip(self, mip: Mip, options: MipOptions) -> Solution: ...


def trust_only_if_timely(solution: Solution, spent: float, allowed: float) -> Solution:
    """CBC can call a run optimal or infeasible when its clock ran out inside an LP. Withdraw that claim."""
    if spent < 0.95 * allowed or not solution.status.is_complete:
        return solution
    return replace(solution, status=Status.FEASIBLE if solution.found else Status.STOPPED, bound=-math.inf)


def has_own_tree(backend: Backend) -> bool:
    return bool(getattr(backend, "OWN_TREE", False))
