"""The peak memory of a process, in MB."""

import contextlib
import os
import re
import resource
import sys
from pathlib import Path

_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / _MEGABYTE


def peak_of(process: int) -> float | None:
    """On Linux a process's `ru_maxrss` starts at its parent's peak, and this does not. None elsewhere, or once dead."""
    with contextlib.suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_bytes()):
            return int(found[1]) / _MEGABYTE
    return None


def own_peak() -> float:
    return peak_of(os.getpid()) or megabytes(resource.getrusage(resource.RUSAGE_SELF))


def peak_of_children() -> float:
    """The largest peak of the processes that this one has waited for, such as a solver's program."""
    return megabytes(resource.getrusage(resource.RUSAGE_CHILDREN))
