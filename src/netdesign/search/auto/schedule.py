"""Gives the steps their turns, and more time to whichever has been paying."""

import time
from dataclasses import dataclass

from netdesign.search.auto.board import Board, Turns

BONUS = 3.0
"""A step that found all the recent improvements gets this many times its weight on top."""
MEMORY = 0.8
"""Each improvement leaves this share of the credit for the earlier ones."""
FADING_SECONDS = 10.0
"""Credit also halves in this time."""
NOMINAL_SECONDS = 0.15
"""What every turn is charged where the clock must not matter."""


@dataclass
class Step:
    """The step with the least `debt`, its time divided by its weight, is next."""

    name: str
    turns: Turns
    weight: float
    debt: float = 0.0
    credit: float = 0.0


def _give_credit(steps: list[Step], step: Step, seconds: float, improved: bool) -> None:
    for other in steps:
        other.credit *= (MEMORY if improved else 1.0) * 0.5 ** (seconds / FADING_SECONDS)
    step.credit += (1 - MEMORY) * improved


def take_turns(board: Board, steps: list[Step]) -> None:
    """Until the deadline, the last iteration, or the proof of the optimum."""
    context, incumbent = board.context, board.context.incumbent
    steps = [step for step in steps if step.weight > 0]
    done = idle = 0
    while steps and not context.deadline.passed and not incumbent.is_optimal and done != context.iterations:
        board.collect()
        step = min(steps, key=lambda step: step.debt)
        incumbent.enter(step.name)
        before, began = incumbent.cost, time.monotonic()
        try:
            pause = next(step.turns)
        except StopIteration:
            steps.remove(step)
            continue
        if pause is None:
            seconds = time.monotonic() - began if context.iterations is None else NOMINAL_SECONDS
            _give_credit(steps, step, seconds, incumbent.cost < before * (1 - 1e-6))
            done, idle = done + 1, 0
        else:
            seconds, idle = pause.seconds, idle + 1
        step.debt += seconds / (step.weight * (1 + BONUS * step.credit))
        if idle > 10_000:  # only steps that wait for each other are switched on
            return
