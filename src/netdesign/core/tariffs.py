"""Costs that depend on an arc's whole load in a scenario."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.graph import Floats, Ints


class Tariffs(NamedTuple):
    """At rate `r`, a load `q` on `arc[r]` costs `unit_cost[r]` times `max(q, least[r])`. It pays its cheapest rate.

    The arc's own cost of a unit already holds `paid[r]`, its lowest rate. Scenario `s` counts `weight[s]` times.
    """

    arc: Ints
    least: Floats
    unit_cost: Floats
    paid: Floats
    weight: Floats

    def charges(self, load: Floats) -> Floats:
        """What each rate would add in each scenario. `load` is by scenario and arc."""
        carried = load[:, self.arc]
        return np.asarray((self.unit_cost * np.maximum(carried, self.least) - self.paid * carried) * (carried > 0))

    def chosen(self, load: Floats) -> Ints:
        """For each scenario, the cheapest rate of each arc that has any."""
        first = np.unique(self.arc, return_index=True)[1]
        return np.array([np.lexsort((own, self.arc))[first] for own in self.charges(load)], np.int64)

    def cost(self, load: Floats) -> float:
        return float(self.weight @ np.take_along_axis(self.charges(load), self.chosen(load), 1).sum(axis=1))
