"""What can be bought. A facility is a link: one decision with a cost, which provides the capacity of its arcs."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.network.modules import ModuleChoice


@dataclass(frozen=True)
class Facilities:
    """Link `e` has the arc `e` and, if it is two-way, the later arc `other[e]`; `link` leads from an arc to its link.

    An open link has the capacity `base`. Module `m` adds `size[m]` to the link `owner[m]`, and is the kind number
    `position[m]` there. No design needs more than `most[m]` of it. One of it is `batch[m]` of the user's modules.
    The links in `sized` have a module if they are open.
    """

    link: Ints
    other: Ints
    base: Floats
    choice: Ints
    owner: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    position: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    size: Floats = field(default_factory=lambda: np.zeros(0))
    cost: Floats = field(default_factory=lambda: np.zeros(0))
    most: Floats = field(default_factory=lambda: np.zeros(0))
    batch: Floats = field(default_factory=lambda: np.zeros(0))
    sized: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    @property
    def link_count(self) -> int:
        return len(self.base)

    @property
    def module_count(self) -> int:
        return len(self.owner)

    @cached_property
    def two_way(self) -> Mask:
        """For each link, whether it has an arc in each direction."""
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
