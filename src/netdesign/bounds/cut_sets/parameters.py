"""The parameters of the cut-set steps."""

from dataclasses import dataclass

from netdesign.core.settings import time_factor


@dataclass(frozen=True)
class NeighbourhoodOptions:
    neighbourhoods: float = time_factor("with two-way links, modules or rules: time for small MIPs, as a factor")

    free_links = 14  # in the first MIP; then steered so that a MIP takes about `target_seconds`
    target_seconds, most_seconds = 0.8, 2.0
    guesses = 8  # random shortest paths that each free commodity may take, beside those of the best designs
    most_columns = 25_000


@dataclass(frozen=True)
class FailureOptions:
    failures: float = time_factor("with --survive: time for the MIPs that learn rows from failures, as a factor")

    most_links, most_commodities = 150, 2000
    free_links = 20  # in the first neighbourhood
    seconds, growth = 1.5, 1.5  # of a MIP on all links, and the factor after one that has run out of time
    rows = 6  # the cuts that are enough against a design; an LP gets three times as many metric rows
    lp_rounds, lp_stalled = 40, 3e-3  # of metric rows for the LP; they end once two raise it by less than this share
    towards_best = 0.2  # those rows are sought so far from the LP's design towards the best one
    checked = 3  # of a MIP's best solutions


class CutParameters:
    most_columns, most_nodes = 100_000, 1000  # of the LP; beyond these there are no cut-set rows
    rounds, stalled = 60, 2e-4  # rounds end when three in a row raise the bound by less than this share
    stalled_with_failures = 1e-2  # their rounds are slow, and the metric rows add more
    first_slice, slices = 0.5, 12  # an LP gets so many seconds, and twice as many in each further turn
    effort = 300, 100, 120  # in a round: the starts of the hill climbing, those of the partitions, and the most rows
    failure_effort = 10, 4, 8  # the same for each failure
    starts_at_failure = 10  # further starts of the hill climbing, from the ends of the links that are down
    detailed_columns = 40_000  # a larger LP leaves out the limits and the backups
    failure_work = 300_000  # a round looks at so many failures times the square of the nodes
    quick_failures = 3  # at a node of the tree
    near, patience = 0.99, 0.5  # its weight is a quarter after so many seconds below this share of the relaxation
    divisors = 8
    least_violation = 2e-3
    slack_kept = 0.3  # a row with more slack at the end is left out of the MIPs


CUTS = CutParameters()
