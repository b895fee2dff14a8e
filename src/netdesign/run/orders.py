"""What the supervisor sends to a worker."""

from dataclasses import dataclass
from typing import Any

from netdesign.network.design import Design
from netdesign.network.network import Network
from netdesign.run.settings import Settings


@dataclass(frozen=True)
class RunOrder:
    """A run's first message. `attempt` counts the workers before this one, so that each has its own random numbers."""

    network: Network
    settings: Settings
    worker: int
    attempt: int


@dataclass(frozen=True)
class StageOrder:
    """Run one stage. It has `seconds`; the search for a first design may go on for `run_seconds`.

    `reserve` is the safety net's design, while the method has none of its own.
    """

    stage: int
    seconds: float
    run_seconds: float
    best: Design | None
    lower_bound: float | None
    start: Design | None
    support: dict[str, Any] | None
    reserve: Design | None = None
