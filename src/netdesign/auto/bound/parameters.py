"""The parameters of the Lagrangian bound."""

from typing import NamedTuple


class BoundParameters(NamedTuple):
    # The iterations and the most weight of a new subgradient, for each phase at the root.
    phases: tuple[tuple[int, float], ...] = ((300, 0.1), (700, 0.05), (1500, 0.02), (3000, 0.01))
    patience: int = 8  # iterations without a better value, after which the step size shrinks
    shrink: float = 0.66
    growth: float = 1.1  # after a better value whose subgradient agrees with the direction
    skip_share: float = (
        0.06  # a free arc is skipped for one iteration per such share of its fixed cost in its reduced cost
    )
    most_skipped: int = 8
    knapsack_tolerance: float = 1e-3  # as a share of the arc's fixed cost; a tenth of it at the root
    balance_weight: float = 0.5  # scales the steps of the balance rows; from about 4 on they overshoot
    shared_root_work: float = 1e5  # above this work an iteration, only the first worker computes the root
    lp_size: int = 20_000  # up to this many arcs times commodities, the LP itself is solved too


BOUND = BoundParameters()
