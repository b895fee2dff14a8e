"""Gives the steps their turns by weighted fair queueing, with more time for a step that has lately improved."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Pause, Turns

BONUS, DECAY, HALF_LIFE = 3.0, 0.8, 10.0
"""A weight counts 1 + BONUS * reward times. Rewards fade by DECAY at each improvement, and halve in HALF_LIFE s."""
NOMINAL_SECONDS = 0.15
"""Every turn is charged so many seconds where the clock must not matter."""


@dataclass
class Task:
    """A running step. The one with the least `virtual_time`, its seconds divided by its weight, is next.

    `pace` is a factor on the weight that may change during the run. While it is 0, the step waits.
    """

    name: str
    turns: Turns
    weight: float
    virtual_time: float = 0.0
    reward: float = 0.0
    pace: Callable[[], float] = lambda: 1.0


def take_turns(state: SearchState, tasks: list[Task], gives_up: Callable[[], bool] = lambda: False) -> None:
    """Runs the steps until the deadline, the last iteration, or the proof of the optimum."""
    context, incumbent = state.context, state.context.incumbent
    tasks = [task for task in tasks if task.weight > 0]
    done = idle = 0
    while tasks and not context.deadline.passed and not incumbent.is_optimal and done != context.iterations:
        if incumbent.true_scale is not None:  # the run goes on in other units
            return
        state.collect()
        task = min(tasks, key=lambda task: task.virtual_time)
        incumbent.enter(task.name)
        before, began = incumbent.cost, time.monotonic()
        try:
            turn = next(task.turns) if (pace := task.pace()) else IDLE
        except StopIteration:
            tasks.remove(task)
            continue
        if not isinstance(turn, Pause):
            seconds = time.monotonic() - began if context.iterations is None else NOMINAL_SECONDS
            improved = incumbent.cost < before * (1 - 1e-6)
            for other in tasks:
                other.reward *= (DECAY if improved else 1.0) * 0.5 ** (seconds / HALF_LIFE)
            task.reward += (1 - DECAY) * improved
            seconds, done, idle = seconds / (1.0 if turn is None else turn.factor), done + 1, 0
        else:
            seconds, idle = turn.seconds, idle + 1
        task.virtual_time += seconds / (task.weight * (pace or 1.0) * (1 + BONUS * task.reward))
        if idle > 10_000 or (not idle and gives_up()):  # idle if only steps that wait for each other are switched on
            return
