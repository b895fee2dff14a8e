"""What can be bought. A facility is a link: one decision with a cost, which provides the capacity of its arcs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.problem.modules import ModuleChoice
from netdesign.problem.network import ArcStatus, Network

SMALLEST_MODULE, LARGEST_MODULE = 1e-5, 10.0
"""As shares of the total demand. A fractional module outside this range is counted in batches."""


@dataclass(frozen=True)
class Facilities:
    """Link `e` has the arc `e` and, if it is two-way, the later arc `other[e]`; `link` leads from an arc to its link.

    An open link has the capacity `base`. Module `m` adds `size[m]` to the link `owner[m]`, and is the kind number
    `position[m]` there. No design needs more than `most[m]` of it. One of it is `batch[m]` of the user's modules.
    """

    link: Ints
    other: Ints
    base: Floats
    choice: Ints
    owner: Ints
    position: Ints
    size: Floats
    cost: Floats
    most: Floats
    batch: Floats

    @property
    def link_count(self) -> int:
        return len(self.base)

    @property
    def module_count(self) -> int:
        return len(self.owner)

    @cached_property
    def two_way(self) -> Mask:
        """For each link."""
        return np.asarray(self.other[: self.link_count] != np.arange(self.link_count))

    @cached_property
    def is_modular(self) -> Mask:
        return np.asarray(np.bincount(self.owner, minlength=self.link_count) > 0)

    @cached_property
    def is_whole(self) -> Mask:
        """For each module, whether it is bought in whole units."""
        return np.asarray(self.choice[self.owner] != ModuleChoice.FRACTIONAL)

    @cached_property
    def by_link(self) -> sparse.csr_array:
        """A row for each link, with a 1 for each of its modules."""
        modules = self.module_count
        return sparse.csr_array((np.ones(modules), (self.owner, np.arange(modules))), (self.link_count, modules))

    @cached_property
    def largest(self) -> Floats:
        """The most capacity that each link can have."""
        single = np.zeros(self.link_count)
        np.maximum.at(single, self.owner, self.size)
        return self.base + np.where(self.choice == ModuleChoice.ONE, single, self.by_link @ (self.size * self.most))

    @cached_property
    def unit_price(self) -> Floats:
        """For each link, the least cost of a unit of its modules' capacity; 0 if it has none."""
        price = np.where(self.is_modular, np.inf, 0.0)
        np.minimum.at(price, self.owner, self.cost / self.size)
        return price

    def capacity(self, is_open: Mask | Floats, counts: Floats) -> Floats:
        """Each link's capacity in a design."""
        return np.asarray(self.base * is_open[: self.link_count] + self.by_link @ (self.size * counts))

    def peak(self, load: Floats) -> Floats:
        """For each link, the larger load of its capacity rows."""
        return np.asarray(np.maximum(load, load[self.other])[: self.link_count])

    def scaled(self, flow_unit: float, cost: Floats) -> "Facilities":
        return replace(self, base=self.base / flow_unit, size=self.size / flow_unit, cost=cost)


def make_facilities(network: Network, base: Floats, total_demand: float, balanced: bool, batches: bool) -> Facilities:
    """In the user's units. No link needs more than the total demand, and a larger size would weaken every LP.

    With `batches`, a fractional module that is far from the size of the demand is counted in batches of that size.
    Its count would otherwise vanish in a solver's tolerance.
    """
    links = network.arc_count
    paired = np.flatnonzero((network.two_way > 0) & (network.tail != network.head))
    other = np.append(np.arange(links), paired)
    other[paired] = links + np.arange(len(paired))
    rows, choice = [], network.module_choice.copy()
    for arc, kinds in network.kinds.items():
        if network.status[arc] == ArcStatus.CLOSED or network.tail[arc] == network.head[arc]:
            continue
        offered = [(arc, position, *kind[1:4]) for position, kind in enumerate(kinds) if kind.max_count > 0]
        if not offered and balanced and not network.two_way[arc]:
            # Without any module the link itself would count as a vehicle, so it keeps one that cannot be bought.
            offered, choice[arc] = [(arc, 0, *kinds[0][1:4])], ModuleChoice.ANY
        rows += offered
    owner, position, size, cost, most = np.reshape(rows, (-1, 5)).T
    owner = owner.astype(np.int64)
    whole = choice[owner] != ModuleChoice.FRACTIONAL
    size = np.minimum(size, np.where(whole, total_demand or 1.0, np.inf))
    is_far = (size > LARGEST_MODULE * total_demand) | (size < SMALLEST_MODULE * total_demand)
    is_batched = is_far & ~whole & ~(balanced & (network.two_way[owner] == 0)) & batches & (total_demand > 0)
    batch = np.where(is_batched, total_demand / size, 1.0)
    size, cost, most = size * batch, cost * batch, most / batch
    needed = np.where(whole, np.ceil(total_demand / size), total_demand / size)
    if balanced:  # a link may have to take back, empty, the vehicles of all other one-way links
        one_way = network.two_way[owner] == 0
        needed = np.where(one_way, np.ceil(needed[one_way].sum()) + (network.two_way == 0).sum(), needed)
    most = np.minimum(most, np.where(choice[owner] == ModuleChoice.ONE, 1.0, needed))
    link = np.append(np.arange(links), paired)
    return Facilities(link, other, base, choice, owner, position.astype(np.int64), size, cost, most, batch)
