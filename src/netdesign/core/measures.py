"""The measures that have a limit, in the solvers' terms."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.core.side_rows import SideRows
from netdesign.kernels.graph import Floats, Mask

SLACK = 5e-7
"""A plan may exceed a limit by this share, which is within the verifier's tolerance."""


class Measures(NamedTuple):
    """Measure `m` is `bought[m] @ columns` over the design columns, and `flowing[m, a]` for each unit on the arc `a`.

    Flow counts in the normal state, with its scenario's weight. The total lies from `lower[m]` to `upper[m]`.
    One of it here is `unit[m]` for the user.
    """

    names: tuple[str, ...]
    bought: sparse.csr_array
    flowing: Floats
    lower: Floats
    upper: Floats
    unit: Floats

    @property
    def counts_flow(self) -> Mask:
        return np.asarray(self.flowing.any(axis=1))

    def rows_beside(self, flow: Floats) -> SideRows:
        """The rows on what is bought, given the weighted flow on each arc."""
        return SideRows(self.bought, self.lower, self.upper * (1 + SLACK) - self.flowing @ flow)
