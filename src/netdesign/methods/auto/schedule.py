"""Gives the steps their turns by weighted fair queueing. A step's weight follows what it has lately gained."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from netdesign.search.state import SearchState
from netdesign.search.step import Pause, Turns

SEARCHING, BOUNDING, LEADING = 0.05, 0.25, 0.8
"""The least weight of a step that searches for designs, of one that bounds, and of the last one to raise the bound."""
SLOW = 1.5
"""The least weight of a step that needs seconds for one design, and so cannot earn its time by their number."""
CREDIT, DOUBT, TRIAL = 2.0, 0.25, 0.1
"""The steps share so much weight by their better designs a second. Each counts the time at which it was found.

Every step starts with such a part of a design in such a share of the time so far. So one that was hardly tried is
trusted, and a long stall evens the weights out.
"""
MOST_HOPE, HOPE_MEMORY = 2.0, 0.3
"""A step that raises the bound gains the share of the gap that it would close in the time so far, up to this."""
NOMINAL_SECONDS = 0.15
"""Every turn is charged so many seconds where the clock must not matter."""


@dataclass
class Task:
    """A running step. The one with the least `virtual_time`, its seconds divided by its weight, is next.

    `credit` is its share of all steps' `gains` a second, and `hope` its recent pace on the bound.
    """

    name: str
    turns: Turns
    factor: float
    virtual_time: float = 0.0
    bounds: bool = False
    is_slow: bool = False
    gains: float = 0.0
    seconds: float = 0.0
    credit: float = 0.0
    hope: float = MOST_HOPE
    leads: bool = False

    @property
    def weight(self) -> float:
        searching = SLOW if self.is_slow else SEARCHING
        least = (LEADING if self.leads else BOUNDING) + self.hope if self.bounds else searching
        return self.factor * (least + CREDIT * self.credit)


def _learn(tasks: list[Task], task: Task, improved: bool, bound: float, seconds: float, elapsed: float) -> None:
    """The turn may have found a better design, and has closed so much of the gap."""
    task.gains += elapsed if improved else 0.0
    task.hope += HOPE_MEMORY * (min(bound * elapsed / seconds, MOST_HOPE) - task.hope)
    task.seconds += seconds
    rates = [(other.gains + DOUBT * elapsed) / (other.seconds + TRIAL * elapsed) for other in tasks]
    for other, rate in zip(tasks, rates, strict=True):
        other.credit = rate / sum(rates)
        other.leads = other is task if bound > 0 else other.leads


def take_turns(state: SearchState, tasks: list[Task], gives_up: Callable[[], bool] = lambda: False) -> None:
    """Runs the steps until the deadline, the last iteration, or the proof of the optimum."""
    context, incumbent = state.context, state.context.incumbent
    tasks, elapsed = [task for task in tasks if task.factor > 0], 0.2
    done = idle = 0
    while tasks and not context.deadline.passed and not incumbent.is_optimal and done != context.iterations:
        if incumbent.true_scale is not None:  # the run goes on in other units
            return
        state.collect()
        task = min(tasks, key=lambda task: task.virtual_time)
        incumbent.enter(task.name)
        cost, bound, began, state.gained = incumbent.cost, incumbent.bound, time.monotonic(), False
        try:
            turn = next(task.turns)
        except StopIteration:
            tasks.remove(task)
            continue
        if isinstance(turn, Pause):
            seconds, idle = turn.seconds, idle + 1
        else:
            seconds = time.monotonic() - began + 1e-6 if context.iterations is None else NOMINAL_SECONDS
            elapsed, gained = elapsed + seconds, state.gained or incumbent.cost < cost * (1 - 1e-6)
            _learn(tasks, task, gained, (incumbent.bound - bound) / (cost - bound), seconds, elapsed)
            seconds, done, idle = seconds / (1.0 if turn is None else turn.factor), done + 1, 0
        task.virtual_time += seconds / task.weight
        if idle > 10_000 or (not idle and gives_up()):  # idle if only steps that wait for each other are switched on
            return
