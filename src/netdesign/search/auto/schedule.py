"""Gives the steps their turns, and more time to whichever has been paying."""

import time
from dataclasses import dataclass

from netdesign.search.auto.board import IDLE_SECONDS, Board, Turns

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
        worked = next(step.turns, None)
        if worked is None:
            steps.remove(step)
            continue
        seconds = time.monotonic() - began if context.iterations is None else NOMINAL_SECONDS
        improved = incumbent.cost < before * (1 - 1e-6)
        for other in steps if worked else ():
            other.credit *= (MEMORY if improved else 1.0) * 0.5 ** (seconds / FADING_SECONDS)
        step.credit += (1 - MEMORY) * improved
        step.debt += (seconds if worked else IDLE_SECONDS) / (step.weight * (1 + BONUS * step.credit))
        done, idle = done + worked, 0 if worked else idle + 1
        if idle > 10_000:  # only steps that wait for each other are switched on
            return
