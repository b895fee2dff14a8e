"""Gives the steps their turns by weighted fair queueing. A step's weight follows what it has lately gained."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from netdesign.search.state import SearchState
from netdesign.search.step import Pause, Turns

SEARCHING, BOUNDING, LEADING = 0.05, 0.25, 0.8
"""The least weight of a step that searches for designs, of one that bounds, and of the last one to raise the bound."""
CREDIT, MEMORY = 2.0, 0.15
"""The steps share so much weight by their designs. A new best design takes this share of it from all others."""
PATIENCE = 0.3
"""A step gives half of its credit back to all whenever it has run for this share of the time so far."""
MOST_HOPE, HOPE_MEMORY = 2.0, 0.3
"""A step that raises the bound gains the share of the gap that it would close in the time so far, up to this."""
NOMINAL_SECONDS = 0.15
"""Every turn is charged so many seconds where the clock must not matter."""


@dataclass
class Task:
    """A running step. The one with the least `virtual_time`, its seconds divided by its weight, is next.

    `credit` is its share of the recent good designs, and `hope` its recent pace on the bound.
    """

    name: str
    turns: Turns
    factor: float
    virtual_time: float = 0.0
    bounds: bool = False
    credit: float = 0.0
    hope: float = MOST_HOPE
    leads: bool = False

    @property
    def weight(self) -> float:
        least = (LEADING if self.leads else BOUNDING) + self.hope if self.bounds else SEARCHING
        return self.factor * (least + CREDIT * self.credit)


def _learn(tasks: list[Task], task: Task, design: float, bound: float, time_share: float) -> None:
    """The turn took this share of the time so far, gained so much of a best design, and closed so much of the gap."""
    returned = task.credit * (1 - 0.5 ** (time_share / PATIENCE))
    task.credit -= returned
    task.hope += HOPE_MEMORY * (min(bound / time_share, MOST_HOPE) - task.hope)
    for other in tasks:
        other.credit += returned / len(tasks) + MEMORY * design * ((other is task) - other.credit)
        other.leads = other is task if bound > 0 else other.leads


def take_turns(state: SearchState, tasks: list[Task], gives_up: Callable[[], bool] = lambda: False) -> None:
    """Runs the steps until the deadline, the last iteration, or the proof of the optimum."""
    context, incumbent = state.context, state.context.incumbent
    tasks, elapsed = [task for task in tasks if task.factor > 0], 0.0
    for task in tasks:
        task.credit = 1 / len(tasks)
    done = idle = 0
    while tasks and not context.deadline.passed and not incumbent.is_optimal and done != context.iterations:
        if incumbent.true_scale is not None:  # the run goes on in other units
            return
        state.collect()
        task = min(tasks, key=lambda task: task.virtual_time)
        incumbent.enter(task.name)
        cost, bound, began, state.gained = incumbent.cost, incumbent.bound, time.monotonic(), 0.0
        try:
            turn = next(task.turns)
        except StopIteration:
            tasks.remove(task)
            continue
        if isinstance(turn, Pause):
            seconds, idle = turn.seconds, idle + 1
        else:
            seconds = time.monotonic() - began + 1e-6 if context.iterations is None else NOMINAL_SECONDS
            elapsed, gained = elapsed + seconds, 1.0 if incumbent.cost < cost * (1 - 1e-6) else state.gained
            _learn(tasks, task, gained, (incumbent.bound - bound) / (cost - bound), seconds / (elapsed + 0.5))
            seconds, done, idle = seconds / (1.0 if turn is None else turn.factor), done + 1, 0
        task.virtual_time += seconds / task.weight
        if idle > 10_000 or (not idle and gives_up()):  # idle if only steps that wait for each other are switched on
            return
