"""The designs that a MIP of a published method chooses among."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Mask


class ScopeRow(NamedTuple):
    weights: Floats
    least: float
    most: float


@dataclass(frozen=True)
class Scope:
    """The designs that keep to the `allowed` arcs, open the `fixed_open` ones, and meet the rows on `y`."""

    allowed: Mask
    fixed_open: Mask
    rows: tuple[ScopeRow, ...] = ()

    def with_row(self, weights: Floats | Mask, least: float, most: float) -> "Scope":
        return replace(self, rows=(*self.rows, ScopeRow(weights.astype(float), least, most)))

    def with_distance(self, centre: Mask, least: float, most: float) -> "Scope":
        """Only designs whose Hamming distance from `centre` is in this range."""
        count = int(centre.sum())
        return self.with_row(np.where(centre, -1.0, 1.0), least - count, most - count)

    def arcs(self, problem: Problem) -> tuple[Mask, Mask]:
        """The arcs that all of the scope's designs open, and the arcs that some may open."""
        is_open = problem.must_open | (self.fixed_open & problem.may_open)
        return is_open, is_open | (self.allowed & problem.may_open)

    def fixed_by_reduced_cost(self, is_free: Mask, reduced_cost: Floats, gap: float) -> "Scope":
        """The narrower scope in which a free arc is fixed if its other state would add more than the gap to a bound."""
        fixed_open = self.fixed_open | (is_free & self.allowed & (-reduced_cost > gap))
        return replace(self, allowed=self.allowed & ~(is_free & (reduced_cost > gap)), fixed_open=fixed_open)

    def holds(self, is_open: Mask) -> bool:
        if (is_open & ~self.allowed & ~self.fixed_open).any() or (self.fixed_open & ~is_open).any():
            return False
        return all(row.least <= row.weights @ is_open <= row.most for row in self.rows)

    def as_matrix(self) -> tuple[sparse.csr_array, Floats, Floats]:
        """The rows, with their lower and upper sides."""
        weights = np.reshape([row.weights for row in self.rows], (len(self.rows), len(self.allowed)))
        least, most = np.reshape([row[1:] for row in self.rows], (len(self.rows), 2)).T.astype(float)
        return sparse.csr_array(weights), least, most
