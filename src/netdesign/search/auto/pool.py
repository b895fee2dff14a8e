"""The best distinct designs met so far."""

import numpy as np

from netdesign.kernels.graph import Mask
from netdesign.models.plan import Plan

CAPACITY = 80


class Pool:
    """Holds the cheapest plan for each set of open arcs."""

    def __init__(self) -> None:
        self._plans: dict[bytes, Plan] = {}

    def __len__(self) -> int:
        return len(self._plans)

    def add(self, plan: Plan) -> int | None:
        """Returns the number of cheaper plans, or None if this one brings nothing new."""
        key = plan.is_open.tobytes()
        if key in self._plans and self._plans[key].cost <= plan.cost * (1 + 1e-9):
            return None
        self._plans[key] = plan
        if len(self._plans) > CAPACITY:
            del self._plans[max(self._plans, key=lambda key: self._plans[key].cost)]
        return sum(other.cost < plan.cost for other in self._plans.values())

    def find(self, is_open: Mask) -> Plan | None:
        return self._plans.get(is_open.tobytes())

    def ranked(self) -> list[Plan]:
        return sorted(self._plans.values(), key=lambda plan: plan.cost)

    def pick(self, rng: np.random.Generator, typical_rank: float) -> Plan:
        """A plan at random, the cheaper the likelier."""
        return self.ranked()[int(rng.exponential(typical_rank)) % len(self)]
