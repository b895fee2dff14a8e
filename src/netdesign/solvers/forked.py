"""Runs a solver in a child process, which can be ended when the solver ignores its limit."""

import os
import pickle
import select
import signal
import warnings
from collections.abc import Callable

from netdesign.solvers.protocol import Solution, Status


def solve_in_child(solve: Callable[[], Solution], seconds: float) -> Solution:
    """A child that has not answered after `seconds` is ended, and counts as stopped."""
    reading, writing = os.pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of other threads, whose locks the child never takes
        child = os.fork()
    if child == 0:
        try:
            with open(writing, "wb") as pipe:
                pickle.dump(solve(), pipe)
        finally:
            os._exit(0)
    os.close(writing)
    try:
        with open(reading, "rb") as pipe:
            if not select.select([pipe], [], [], None if seconds > 1e8 else seconds)[0]:
                return Solution(Status.STOPPED)
            answer = pipe.read()
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    if not answer:
        raise RuntimeError("the solver crashed")
    solution: Solution = pickle.loads(answer)
    return solution
