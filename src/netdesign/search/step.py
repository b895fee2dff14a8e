"""How a step of `auto` is declared, and what it tells the schedule after each turn."""

from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass
from typing import NamedTuple

from netdesign.core.context import Context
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


TIGHT_GAP = 0.07


def by_tightness(cost: float, bound: float) -> Haste:
    """A step that a relaxation guides is the more promising the nearer that one's bound is to the best design."""
    return Haste(min(max(TIGHT_GAP * cost / max(cost - bound, 1e-9), 0.3), 4.0))


def is_not_classic(state: SearchState) -> bool:
    return not state.context.problem.is_classic


Workers = Callable[[Context], bool]
"""Which workers run a step. A single worker runs them all."""


def first_worker(context: Context) -> bool:
    return context.worker == 0


def last_worker(context: Context) -> bool:
    return context.worker == context.workers - 1


def all_but_first(context: Context) -> bool:
    return context.worker > 0 or context.workers == 1


def all_but_last(context: Context) -> bool:
    return not last_worker(context) or context.workers == 1


@dataclass(frozen=True)
class Step:
    """`options` is a dataclass of what `--set` may change; its first field is the factor on the step's time.

    It runs only on a problem whose features are all among its `features`, and only where it `applies`, which is a
    matter of what pays. `delay` is in weighted seconds. `warm_up` calls the step's kernels on a toy problem.
    A step that `bounds` works with a relaxation, to raise the bound or to be guided by it.
    One that `is_slow` needs seconds for one design.
    """

    name: str
    run: Callable[[SearchState], Turns]
    options: type | None = None
    delay: float = 0.0
    features: Features = CLASSIC
    applies: Callable[[SearchState], bool] = lambda state: True
    warm_up: Callable[[SearchState], object] | None = None
    workers: Workers = lambda context: True
    bounds: bool = False
    is_slow: Callable[[SearchState], bool] = lambda state: False

    def factor(self, state: SearchState) -> float:
        runs = state.context.problem.features <= self.features and self.applies(state)
        return float(runs) * (astuple(state.options(self.options))[0] if self.options else 1.0)
