"""Runs a solver in a child process, which can be ended when the solver ignores its limit."""

import os
import pickle
import select
import signal
import traceback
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
                try:
                    pickle.dump(solve(), pipe)
                except Exception:
                    pickle.dump(traceback.format_exc(), pipe)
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
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    try:
        solution: Solution | str = pickle.loads(answer)
    except (EOFError, pickle.UnpicklingError):
        cause = (
            "was killed, perhaps for lack of memory" if status == -signal.SIGKILL else f"crashed with status {status}"
        )
        raise RuntimeError(f"the solver {cause}") from None
    if isinstance(solution, str):
        raise RuntimeError(f"the solver failed:\n{solution}")
    return solution
