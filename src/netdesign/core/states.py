"""The table of the states in which a design must work: each scenario, with all links up and after each failure."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.kernels.graph import Ints, Mask
from netdesign.kernels.rules import BACKUP, NORMAL
from netdesign.network.design import BACKUP as BACKUP_NAME


class States(NamedTuple):
    """`scenarios` and `failures` hold the names that routes give them. Failure `failure[i]` takes down `link[i]`.

    A path's state is NORMAL, BACKUP or the number of a failure. `Rules` has each commodity's scenario and its weight.
    """

    scenarios: tuple[str, ...] = ("",)
    failures: tuple[str, ...] = ()
    failure: Ints = np.zeros(0, np.int64)
    link: Ints = np.zeros(0, np.int64)

    def names(self) -> dict[int, str]:
        return {NORMAL: "", BACKUP: BACKUP_NAME} | dict(enumerate(self.failures))

    def is_down(self, state: Ints | int, link: Ints) -> Mask:
        """For each state and the link beside it, whether the link is down in that state."""
        return np.isin((state << 32) + link, (self.failure << 32) + self.link)

    def failures_of(self, links: Ints) -> Ints:
        """The failures that take down any of these links, in ascending order."""
        return np.unique(self.failure[np.isin(self.link, links)])

    def cuts(self, links: Ints) -> tuple[Ints, Ints]:
        """Each pair of a position in `links` and a failure that takes down the link there."""
        return _hits(self.link, self.failure, links)


class Hazards(NamedTuple):
    """What a route and its backup may not share: hazard `hazard[i]` includes `link[i]`.

    The hazards from `first_node` on are the hubs, which count only for `1+1 nodes`.
    """

    hazard: Ints = np.zeros(0, np.int64)
    link: Ints = np.zeros(0, np.int64)
    first_node: int = 0

    def of(self, links: Ints) -> tuple[Ints, Ints]:
        """Each pair of a position in `links` and a hazard that includes the link there."""
        return _hits(self.link, self.hazard, links)


def _hits(link: Ints, group: Ints, links: Ints) -> tuple[Ints, Ints]:
    shape = max(links.max(initial=0), link.max(initial=0)) + 1, group.max(initial=0) + 1
    hits = sparse.csr_array((np.ones(len(link)), (link, group)), shape)[links].tocoo()
    return hits.row.astype(np.int64), hits.col.astype(np.int64)
