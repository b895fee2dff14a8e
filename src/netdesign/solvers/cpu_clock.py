"""Turns wall-clock limits into CPU seconds, which OR-Tools' CLP counts. On a shared core these pass slower."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

SAMPLE_SECONDS = 0.15
"""The share is measured over at least this much work: many of the scheduler's time slices."""
WHOLE_CORE, MARGIN = 0.9, 0.85
"""From the first share on, the core counts as ours. Below it the load may grow, so the limit is cut by the second."""


class CpuClock:
    """Measures the share of a core that this process gets while it works."""

    def __init__(self) -> None:
        self._share = 1.0
        self._wall = self._cpu = 0.0

    @contextmanager
    def measuring(self) -> Iterator[None]:
        wall, cpu = time.monotonic(), time.process_time()
        yield
        self._wall += time.monotonic() - wall
        self._cpu += time.process_time() - cpu
        if self._wall >= SAMPLE_SECONDS:
            self._share = self._cpu / self._wall
            self._wall = self._cpu = 0.0

    def cpu_seconds(self, seconds: float) -> float:
        """The CPU time that fits in this wall-clock time."""
        return seconds if self._share >= WHOLE_CORE else seconds * self._share * MARGIN
