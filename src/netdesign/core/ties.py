"""What ties a facility's periods together: the costs of opening and closing, and its timing."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.core.side_rows import SideRows
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.solvers.protocol import Mip

SLACK = 1e-7


class Chains(NamedTuple):
    """Chain `c` is one facility over the periods. Its state in a period is its `y`, and then each kind's count.

    `column[c, t]` has the design columns of that state, or -1 for a kind that is not on offer then. Each unit by which
    an entry is above the period before costs `rise`, and each below `fall`; that is `inf` where the timing forbids it.
    `existing` is the state before the first period. The modules of a chain that `stays` never hold less, by `size`.
    No entry is below its `least`.
    """

    column: Ints
    rise: Floats
    fall: Floats
    size: Floats
    existing: Floats
    stays: Mask
    least: Floats


class TieRows(NamedTuple):
    """Each unit by which `matrix @ columns` is above `offset` costs `rise`, and each below `fall`."""

    matrix: sparse.csr_array
    offset: Floats
    rise: Floats
    fall: Floats


class Budgets(NamedTuple):
    """A limit on the fixed cost. It counts the design columns, and each rise and each fall in the chains."""

    bought: Floats
    rise: Floats
    fall: Floats
    upper: float


@dataclass(frozen=True, eq=False)
class Ties:
    """The link `follower[i]`, a door or a stock at a hub, is open just when the hub's passage `leader[i]` is."""

    width: int
    chains: Chains
    follower: Ints
    leader: Ints
    budgets: tuple[Budgets, ...] = ()

    def with_costs_times(self, factor: float) -> "Ties":
        rise, fall = (
            np.where(np.isinf(own), np.inf, np.nan_to_num(own, posinf=0) * factor) for own in self.chains[1:3]
        )
        return replace(self, chains=self.chains._replace(rise=rise, fall=fall))

    @cached_property
    def _steps(self) -> tuple[sparse.csr_array, Floats]:
        """A row for each entry of each state, with its step from the period before; and the rows' offsets."""
        column = self.chains.column
        now = sparse.csr_array(
            (np.ones(column.size), (np.arange(column.size), column.ravel() + 1)), (column.size, self.width + 1)
        )
        before = np.pad(column[:, :-1] + 1, ((0, 0), (1, 0), (0, 0))).ravel()
        steps = now - sparse.csr_array((np.ones(column.size), (np.arange(column.size), before)), now.shape)
        offset = np.zeros(column.shape)
        offset[:, 0] = self.chains.existing
        return steps[:, 1:], offset.ravel()

    @cached_property
    def _matters(self) -> Ints:
        """The steps that can cost something, be forbidden, or count in a budget."""
        (steps, offset), chains = self._steps, self.chains
        can_rise, can_fall = steps.maximum(0).sum(axis=1) > 0, steps.minimum(0).sum(axis=1) < offset
        costs = [(chains.rise, chains.fall), *((own.rise, own.fall) for own in self.budgets)]
        rise, fall = np.any(costs, axis=0).reshape(2, -1)
        return np.flatnonzero((rise & can_rise) | (fall & can_fall))

    @cached_property
    def rows(self) -> TieRows:
        """The steps that matter; then the capacities that stay, the least counts, and the followers."""
        (steps, offset), chains, count = self._steps, self.chains, len(self.follower)
        size = chains.size / chains.size.max(axis=(1, 2), keepdims=True, initial=1e-300)
        state = np.arange(size.size) // size.shape[2]
        held = sparse.csr_array(
            (size.ravel(), (state, np.arange(size.size))), (size.shape[0] * size.shape[1], size.size)
        )
        held = held[np.flatnonzero(np.repeat(chains.stays, size.shape[1]))]
        place = np.tile(np.arange(count), 2), np.append(self.follower, self.leader)
        twins = sparse.csr_array((np.repeat([1.0, -1.0], count), place), (count, self.width))
        is_kept = chains.least > 0
        kept, floors = (
            sparse.eye_array(self.width + 1, self.width, format="csr")[chains.column[is_kept]],
            held.shape[0] + is_kept.sum(),
        )
        return TieRows(
            sparse.vstack([steps[self._matters], held @ steps, kept, twins], format="csr"),
            np.concatenate([offset[self._matters], held @ offset, chains.least[is_kept], np.zeros(count)]),
            np.concatenate([chains.rise.ravel()[self._matters], np.zeros(floors), np.full(count, np.inf)]),
            np.append(chains.fall.ravel()[self._matters], np.full(floors + count, np.inf)),
        )

    @cached_property
    def _budget_rows(self) -> SideRows:
        """Rows on the design columns, the rows' rises and their falls."""
        rest, rows = (
            np.zeros(len(self.rows.offset) - len(self._matters)),
            [sparse.csr_array((0, self.width + 2 * len(self.rows.offset)))],
        )
        for bought, rise, fall, upper in self.budgets:
            row = np.concatenate([bought, rise.ravel()[self._matters], rest, fall.ravel()[self._matters], rest])
            rows.append(sparse.csr_array(row[None, :] / (upper or 1e-3 * row.max() or 1.0)))
        most = np.array([own.upper > 0 for own in self.budgets], float)
        return SideRows(sparse.vstack(rows, format="csr"), np.full(len(most), -np.inf), most)

    @cached_property
    def is_tied(self) -> Mask:
        """For each design column, whether it belongs to a chain, or follows or leads."""
        return np.isin(np.arange(self.width), np.concatenate([self.chains.column.ravel(), self.follower, self.leader]))

    def changes(self, columns: Floats) -> Floats:
        """Each row's rise, and then each one's fall."""
        matrix, offset = self.rows[:2]
        change = matrix @ columns - offset
        change[np.abs(change) <= SLACK * (abs(matrix) @ columns)] = 0.0
        return np.append(change.clip(min=0), (-change).clip(min=0))

    def cost(self, columns: Floats) -> float:
        """`inf` if the purchase breaks a timing or a budget."""
        changes = self.changes(columns)
        if self.budgets and not self._budget_rows.hold(np.append(columns, changes)):
            return np.inf
        return float(np.append(self.rows.rise, self.rows.fall)[changes > 0] @ changes[changes > 0])

    def added_to(self, mip: Mip, columns: Ints) -> Mip:
        """Adds a column for each rise and each fall. The model starts with these design columns; any others are 0."""
        (matrix, offset, rise, fall), budgets = self.rows, self._budget_rows
        cost, count, others = np.append(rise, fall), len(offset), len(mip.cost) - len(columns)
        mip = mip.with_columns(np.nan_to_num(cost, posinf=0.0), np.inf, False)
        mip.upper[len(mip.cost) - 2 * count :][np.isinf(cost)] = 0.0
        parts = matrix[:, columns], sparse.csr_array((count, others)), -sparse.eye_array(count), sparse.eye_array(count)
        mip = mip.with_rows(sparse.hstack(parts, format="csr"), offset, offset)
        spent = (
            budgets.matrix[:, columns],
            sparse.csr_array((len(budgets.upper), others)),
            budgets.matrix[:, self.width :],
        )
        return mip.with_rows(sparse.hstack(spent, format="csr"), -np.inf, budgets.upper)
