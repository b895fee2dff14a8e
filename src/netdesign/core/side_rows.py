"""Linear rows on what is bought. Each MIP adds them, the LP and the tree keep them, and each plan is checked."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.kernels.graph import Floats, Ints


class SideRows(NamedTuple):
    """`lower <= matrix @ columns <= upper`, where the columns are each arc's `y` and then each module's count."""

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats

    def joined(self, other: "SideRows") -> "SideRows":
        sides = (np.append(*pair) for pair in zip(self[1:], other[1:], strict=True))
        return SideRows(sparse.vstack([self.matrix, other.matrix], format="csr"), *sides)

    def hold(self, columns: Floats) -> bool:
        activity, slack = self.matrix @ columns, 1e-7 * (abs(self.matrix) @ columns)
        return bool(((self.lower - slack <= activity) & (activity <= self.upper + slack)).all())

    def is_past(self, columns: Floats) -> bool:
        """Whether a row that buying more cannot lower is above its limit."""
        only_rises = abs(self.matrix).sum(axis=1) <= self.matrix.sum(axis=1)
        return bool((only_rises & ((self.matrix @ columns) * (1 - 1e-7) > self.upper)).any())


def no_rows(width: int) -> SideRows:
    return SideRows(sparse.csr_array((0, width)), np.zeros(0), np.zeros(0))


def at_most(coefficients: Floats, limit: float) -> SideRows:
    """One row, scaled to a largest coefficient of 1. No coefficient may be negative: buying more must never help."""
    scale = coefficients.max(initial=0) or 1.0
    return SideRows(sparse.csr_array(coefficients[None, :] / scale), np.array([-np.inf]), np.array([limit / scale]))


def zero_sums(plus: tuple[Ints, Ints], minus: tuple[Ints, Ints], shape: tuple[int, int]) -> SideRows:
    """Rows that must equal 0, with a 1 at each row and column of `plus`, and a -1 at those of `minus`."""
    matrix = sparse.csr_array((np.repeat([1.0, -1.0], len(plus[0])), np.hstack([plus, minus])), shape)
    matrix.eliminate_zeros()
    return SideRows(matrix, np.zeros(shape[0]), np.zeros(shape[0]))
