"""The best distinct designs met so far."""

import numpy as np

from netdesign.core.plan import Plan
from netdesign.kernels.graph import Mask


class ElitePool:
    """Holds the cheapest plan for each purchase, up to `size` of them."""

    def __init__(self, size: int = 80, top: int = 30) -> None:
        self._size, self._top = size, top
        self._plans: dict[bytes, Plan] = {}

    def __len__(self) -> int:
        return len(self._plans)

    def add(self, plan: Plan) -> bool:
        """Returns whether the plan is new and among the `top` cheapest."""
        key = plan.is_open.tobytes() + plan.counts.round(6).tobytes()
        if key in self._plans and self._plans[key].cost <= plan.cost * (1 + 1e-9):
            return False
        self._plans[key] = plan
        if len(self._plans) > self._size:
            del self._plans[max(self._plans, key=lambda key: self._plans[key].cost)]
        return self.rank(plan) < self._top

    def rank(self, plan: Plan) -> int:
        """How many other plans cost no more."""
        return sum(other.cost <= plan.cost and other is not plan for other in self._plans.values())

    def find(self, is_open: Mask) -> Plan | None:
        return self._plans.get(is_open.tobytes())

    def ranked(self) -> list[Plan]:
        return sorted(self._plans.values(), key=lambda plan: plan.cost)

    def pick(self, rng: np.random.Generator, typical_rank: float) -> Plan:
        """A plan at random, the cheaper the likelier."""
        return self.ranked()[int(rng.exponential(typical_rank)) % len(self)]
