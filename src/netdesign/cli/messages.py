"""How a command ends and what it prints: exit codes, notes, refusals and faults."""

import contextlib
import os
import re
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from enum import IntEnum
from typing import Any

from netdesign.network.errors import InputError, InputNote, InputWarning, ShortageError, shortage_in


class Exit(IntEnum):
    OK = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_DESIGN = 4
    INTERRUPTED = 130


def printable(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str) -> None:
    """A reader that has seen enough, such as `head`, does not stop the command from writing its files."""
    try:
        print(printable(text), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def complain(text: str) -> None:
    with contextlib.suppress(OSError):
        print(printable(f"netdesign: {text}"), file=sys.stderr)


def stop_on_signals() -> threading.Event:
    """From now on, Ctrl-C and SIGTERM set the event instead of ending the program."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


def guarded(command: Callable[[], int]) -> int:
    """Run a command, and turn whatever goes wrong into a message and an exit code."""

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        complain(f"{'note' if isinstance(message, InputNote) else 'warning'}: {message}")

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show
            return command()
    except InputError as error:
        for fault in str(error).split("\n"):
            if fault.startswith("  "):  # a line to paste
                print(printable(fault), file=sys.stderr)
            else:
                complain(fault)
        return Exit.BAD_INPUT
    except KeyboardInterrupt:
        complain("interrupted")
        return Exit.INTERRUPTED
    except Exception as error:
        cause = str(error) if isinstance(error, ShortageError) else shortage_in(f"{type(error).__name__}: {error}")
        complain(cause or f"internal fault; please report it with the input\n{traceback.format_exc()}")
        return Exit.FAULT
