"""The measures that have a limit, in the solvers' terms."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.core.side_rows import SideRows
from netdesign.kernels.graph import Floats, Ints, Mask

SLACK = 5e-7
"""A plan may exceed a limit by this share, which is within the verifier's tolerance."""


class Measures(NamedTuple):
    """Row `m` is `bought[m] @ columns` over the design columns, and `flowing[m, d, a]` for each unit on the arc `a`.

    `d` is the position of the unit's demand in the network, or 0 for all unless some measure depends on that.
    Flow counts in the normal state, and `weight[m, s]` times in the scenario `s`. A limit in percent has a row for each
    scenario, to which each unserved unit there adds `unserved[m, d]`, since it allows less.
    The total lies from `lower[m]` to `upper[m]`.
    """

    bought: sparse.csr_array
    flowing: Floats
    weight: Floats
    unserved: Floats
    lower: Floats
    upper: Floats

    @property
    def counts_flow(self) -> Mask:
        return np.asarray(self.flowing.any(axis=(1, 2)) | self.unserved.any(axis=1))

    def per_unit(self, demand: Ints, arc: Ints) -> Floats:
        """What a unit of each of these demands, on the arc beside it, adds to each row."""
        return self.flowing[:, np.minimum(demand, self.flowing.shape[1] - 1), arc]

    def per_lacking(self, demand: Ints) -> Floats:
        """What an unserved unit of each of these demands adds to each row."""
        return self.unserved[:, np.minimum(demand, self.unserved.shape[1] - 1)]

    def rows_beside(self, flow: Floats) -> SideRows:
        """The rows on what is bought, given what the flow adds to each."""
        return SideRows(self.bought, self.lower, self.upper * (1 + SLACK) - flow)
