"""What every step is given: the problem, a back end, a deadline and the incumbent."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netdesign.core.incumbent import Incumbent
from netdesign.core.problem import Problem
from netdesign.solvers.protocol import Backend, LinearProgram, Mip, MipOptions, Solution, Status

NODES_PER_MIP = 200
"""Where work is limited instead of time, this stands in for a MIP's time limit."""


@dataclass(frozen=True)
class Deadline:
    end: float = math.inf

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(time.monotonic() + seconds)

    @property
    def left(self) -> float:
        return max(0.0, self.end - time.monotonic())

    @property
    def passed(self) -> bool:
        return self.left == 0


@dataclass(frozen=True)
class Context:
    """`iterations` caps each step's rounds; then no decision may depend on the clock, but for the deadline."""

    problem: Problem
    backend: Backend
    incumbent: Incumbent
    rng: np.random.Generator
    deadline: Deadline = Deadline()
    iterations: int | None = None
    threads: int = 1
    worker: int = 0
    workers: int = 1

    def for_share(self, share: float) -> "Context":
        """The context of a step that may take this share of the time left."""
        return replace(self, deadline=Deadline.after(share * self.deadline.left))

    def for_seconds(self, seconds: float) -> "Context":
        if self.iterations is not None:
            return self
        return replace(self, deadline=Deadline.after(min(seconds, self.deadline.left)))

    def with_at_least(self, seconds: float) -> "Context":
        return replace(self, deadline=Deadline.after(max(seconds, self.deadline.left)))

    def for_safety_net(self) -> "Context | None":
        """The safety net's context, with its own random numbers; None with `additions=false`."""
        if self.incumbent.reserve is None:
            return None
        return replace(self, incumbent=self.incumbent.reserve, rng=self.rng.spawn(1)[0])

    def rounds(self, most: int) -> range:
        return range(most if self.iterations is None else min(most, self.iterations))

    def new_seed(self) -> int:
        return int(self.rng.integers(2**31))

    def linear_program(self) -> LinearProgram:
        return self.backend.linear_program(self.threads)

    def solve_mip(self, mip: Mip, **options: Any) -> Solution:
        if self.deadline.passed:
            return Solution(Status.STOPPED)
        if self.iterations is not None:
            options.setdefault("node_limit", NODES_PER_MIP)
        settings = MipOptions(self.deadline.left, threads=self.threads, seed=self.new_seed(), **options)
        return self.backend.solve_mip(mip, settings)
