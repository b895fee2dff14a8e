"""What scaling hands to the later steps."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netdesign.core.paths import NO_PATHS, Paths
from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Mask

POSITIVE = 1e-6


@dataclass(frozen=True)
class Support:
    """The last `y`, the arcs that were positive in any round, and the paths generated."""

    y: Floats
    ever_positive: Mask
    paths: Paths

    @property
    def positive(self) -> Mask:
        return self.y > POSITIVE

    def kept(self, path_arcs: bool) -> Mask:
        """The arcs that were ever positive; with `path_arcs`, also those of the paths."""
        return self.ever_positive | (np.isin(np.arange(len(self.y)), self.paths.arcs) & path_arcs)

    def fractional(self, tolerance: float) -> int:
        return int(((self.y > tolerance) & (self.y < 1 - tolerance)).sum())

    @classmethod
    def around(cls, problem: Problem, plan: Plan | None) -> "Support":
        """A stand-in where scaling did not get through its first LP."""
        if plan is None:
            return cls(problem.may_open / 2, problem.may_open, NO_PATHS)
        return cls(plan.is_open / 2, plan.is_open, plan.paths)

    def to_json(self) -> dict[str, Any]:
        return {
            "y": self.y.tolist(),
            "ever_positive": self.ever_positive.astype(int).tolist(),
            "commodities": self.paths.commodity.tolist(),
            "paths": self.paths.to_lists(),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Support":
        paths = Paths.from_lists(data["commodities"], data["paths"])
        return cls(np.array(data["y"], float), np.array(data["ever_positive"], bool), paths)
