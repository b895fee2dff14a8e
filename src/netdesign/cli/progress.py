"""What `solve` does while it runs: shows its progress and keeps the result file fresh."""

import contextlib
import math
import sys
import time
from pathlib import Path

from tqdm import tqdm

from netdesign.formats.results.result_json import write_result
from netdesign.network.errors import InputError
from netdesign.network.result import Result
from netdesign.report.words import money

LOG_INTERVAL = 1.0


def _tree_left(result: Result) -> str:
    if not result.nodes_left or result.status != "feasible":
        return ""
    rounded = float(f"{result.nodes_left:.1g}")
    return f"  about {rounded:,.0f} nodes left" if rounded < 1e9 else "  over a billion nodes left"


class Progress:
    """On a terminal one line that is redrawn; in a log a plain line for each change, at most one a second."""

    def __init__(self, quiet: bool) -> None:
        self._quiet, self._live = quiet, sys.stderr.isatty()
        self._shown, self._shown_at = "", -math.inf
        self._line = tqdm(bar_format="{desc}", ncols=0, nrows=2, disable=quiet or not self._live)

    def _write(self, text: str) -> None:
        if not self._quiet:
            with contextlib.suppress(OSError):  # a closed log must not cost the run
                print(text, end="", file=sys.stderr, flush=True)

    def compiling(self) -> None:
        self._write("Compiling the kernels. This happens once, and does not count against the time limit.\n")

    def show(self, result: Result, interval: float = LOG_INTERVAL) -> None:
        best, bound = ("-" if value is None else money(value) for value in (result.objective, result.lower_bound))
        state = f"best {best}  bound {bound}  gap {'-' if result.gap is None else format(result.gap, '.2%')}"
        line = f"{result.seconds:7.1f} s  {state}{_tree_left(result)}"
        if self._live:
            self._line.set_description_str(line)
        elif result.history and state != self._shown and result.seconds >= self._shown_at + interval:
            self._write(f"{line}\n")
            self._shown, self._shown_at = state, result.seconds

    def close(self, result: Result) -> None:
        self.show(result, interval=0)
        self._line.close()


class Autosave:
    """Writes each better design, but spends at most a tenth of the time on it."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._saved: tuple[float | None, float | None] | None = None
        self._next = 0.0

    def refresh(self, result: Result) -> None:
        state = result.objective, result.lower_bound
        is_due = result.design is not None and state != self._saved and time.monotonic() >= self._next
        if self._path is not None and is_due:
            began = time.monotonic()
            with contextlib.suppress(InputError):  # the last write reports it, if the trouble lasts
                write_result(result, self._path)
                self._saved = state
            self._next = began + 10 * (time.monotonic() - began)

    def finish(self, result: Result) -> bool:
        """A run that is interrupted before its first design leaves an earlier file alone."""
        if self._path is None or (result.interrupted and result.design is None and self._path.exists()):
            return False
        write_result(result, self._path)
        return True
