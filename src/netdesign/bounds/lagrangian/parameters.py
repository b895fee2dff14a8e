"""The parameters of the Lagrangian bound."""

from typing import NamedTuple


class BoundParameters(NamedTuple):
    patience: int = 8  # iterations without a better value, after which the step size shrinks
    shrink: float = 0.66
    growth: float = 1.1  # after a better value whose subgradient agrees with the direction
    skip_share: float = 0.06  # a free arc is skipped once per such share of its fixed cost in its reduced cost
    most_skipped: int = 8
    knapsack_tolerance: float = 1e-3  # as a share of the arc's fixed cost; a tenth of it at the root
    first_bracket: float = 0.1  # the second probe of a knapsack moves its multiplier by this share
    balance_weight: float = 0.5  # scales the steps of the balance rows; from about 4 on they overshoot
    row_weight: float = 1.0  # likewise for the other rows on y
    long_row: float = 30.0  # a row of this many free arcs takes steps of half the size
    shared_root_work: float = 1e5  # above this work an iteration, only the first worker computes the root

    most_pairs: float = 5e7  # of an arc and a commodity, where there are sizes or rules
    most_pairs_beside_lp: float = 2e6  # the same where the LP with cut-set rows can be solved instead
    most_modules: float = 10.0  # on the median link with any
    # With momentum:
    mixing: float = 0.02  # the weight of a new subgradient in the direction
    pull: float = 0.4  # the share of each trial step that the centre follows
    recency: float = 4.0  # `y` weighs iteration t by about t to the power of this less 1
    fine_bracket: float = 0.01  # the multipliers move smoothly, so knapsacks start narrower and arcs are skipped longer
    fine_skip_share: float = 0.03
    fine_tolerance: float = 2.5e-3


BOUND = BoundParameters()


class SeparationParameters(NamedTuple):
    steps: int = 40  # of a walk
    tabu_steps: int = 4  # for which a node that has moved stays
    noise: float = 3.0  # on a move's slack, in capacities of the arc that the walk starts from
    most_slack: float = 1.5  # of a cut whose rows are tried, likewise
    open_from: tuple[float, ...] = (0.0, 0.7, 2.0)  # a cover, a row between, and the minimum cardinality
    least_depth: float = 0.03  # the distance of `y` from a row that is kept
    unused_weight: float = 0.02  # of an unused arc in that distance
    most_found: int = 3000
    most_nodes: int = 2000  # the walks keep a number for each pair of nodes


SEPARATION = SeparationParameters()


class RootParameters(NamedTuple):
    # The iterations and the most weight of a new subgradient, for each phase of the cold start.
    phases: tuple[tuple[int, float], ...] = ((300, 0.1), (700, 0.05))
    trial_iterations: int = 100
    trial_arcs: int = 3
    least_step: float = 0.003  # share of the first step, below which a trial has told nothing
    most_doublings: int = 10
    first_iterations: int = 800
    rounds: int = 30  # of cuts
    walks: int = 400
    most_cuts: int = 100
    round_iterations: int = 400
    round_step: float = 0.4
    least_gain: float = 0.003  # share of the gap, below which a round counts as idle
    patience: int = 2  # idle rounds
    last_iterations: int = 1500


ROOT = RootParameters()
