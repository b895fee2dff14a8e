"""The verifier's tolerance, built into the capacities, so that the search and the proof agree with it on what fits.

Each solver and kernel has a tolerance of its own, and all are tighter than the rounding in users' data can be.
"""

import numpy as np

from netdesign.kernels.graph import Floats, Ints
from netdesign.problem.result import TOLERANCE

MOST_ENUMERATED = 16
"""Up to this many commodities, every subset's total is considered."""


def effective_capacity(capacity: Floats, demand: Floats, ends: list[Ints], single_path: bool) -> Floats:
    """Raise each capacity that falls short of a total of demands by less than the tolerance, to that total.

    Split flow would use up any slack, so it gets none beyond such a total. `ends` has the origins and destinations.
    """
    reach = capacity * (1 + 0.999 * TOLERANCE)
    if len(demand) <= MOST_ENUMERATED:
        totals = np.zeros(1)
        for amount in demand:
            totals = np.append(totals, totals + amount)
    elif single_path:
        return np.maximum(capacity, np.floor(reach) if (demand == np.floor(demand)).all() else reach)
    else:
        totals = np.concatenate([[0.0, demand.sum()], demand, *(np.bincount(end, demand) for end in ends)])
    totals.sort()
    return np.maximum(capacity, totals[np.searchsorted(totals, reach, "right") - 1])
