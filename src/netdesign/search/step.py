"""How a step of `auto` is declared, and what it tells the schedule after each turn."""

from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass
from typing import NamedTuple

from netdesign.core.features import CLASSIC, Features
from netdesign.search.state import SearchState


class Pause(NamedTuple):
    """A turn without work, which is charged as if it had taken this long."""

    seconds: float


class Haste(NamedTuple):
    """A turn of work, which is charged as if the step's weight were this many times as large."""

    factor: float


IDLE = Pause(0.05)
Turns = Iterator[Pause | Haste | None]
"""A running step. It yields after each short turn of work, or a pause if it must wait; it ends when it is done."""


class Weights(NamedTuple):
    """A step's share of the time on each kind of network; `steps.network_kind` tells them apart."""

    split: float
    single: float
    sparse: float
    map: float
    sparse_balanced: float


def is_not_classic(state: SearchState) -> bool:
    return not state.context.problem.is_classic


def on_last_worker(weight: float) -> Callable[[SearchState], float]:
    """The weight of a step that only the last worker runs. It counts twice where there are other workers."""
    return lambda state: weight * (state.context.worker == state.context.workers - 1) * min(state.context.workers, 2)


@dataclass(frozen=True)
class Step:
    """`options` is a dataclass of what `--set` may change; its first field is the factor on the step's time.

    It runs only on a problem whose features are all among its `features`, and only where it `applies`, which is a
    matter of what pays. `delay` is in weighted seconds. `warm_up` calls the step's kernels on a toy problem.
    """

    name: str
    run: Callable[[SearchState], Turns]
    weights: Weights | float | Callable[[SearchState], float]
    options: type | None = None
    delay: float = 0.0
    features: Features = CLASSIC
    applies: Callable[[SearchState], bool] = lambda state: True
    warm_up: Callable[[SearchState], object] | None = None

    def factor(self, state: SearchState) -> float:
        runs = state.context.problem.features <= self.features and self.applies(state)
        return float(runs) * (astuple(state.options(self.options))[0] if self.options else 1.0)
