"""The supervisor's handle on one worker process."""

import contextlib
import gc
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Events = queue.Queue[tuple["Worker", tuple[Any, ...]]]

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


def megabytes(max_rss: int) -> float:
    return max_rss / _MEGABYTE


@contextlib.contextmanager
def quick_imports() -> Iterator[None]:
    """Keep the garbage collector off the objects of new modules, which saves a fifth of a start and of an exit."""
    gc.collect()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


class Worker:
    """A fresh interpreter in its own process group, so that ending it also ends a solver that it started.

    Unlike multiprocessing's spawn, this does not import the caller's script again. Threads do the
    reading and writing, so a worker that is stuck never blocks the supervisor. The run that takes a
    worker sets its `number` and its queue of `events`.
    """

    def __init__(self) -> None:
        self.number = 0
        self.events: Events = queue.Queue()
        self.has_died = False
        self._scratch = tempfile.mkdtemp(prefix="netdesign-")
        self._log = Path(self._scratch, "log")
        environment = os.environ | _ONE_THREAD | dict.fromkeys(("TMPDIR", "TMP"), self._scratch)
        # The worker must import this very package, also if the caller found it beside its script.
        home, places = str(Path(__file__).parents[2]), [str(place) for place in sys.path[1:] if place]
        environment["PYTHONPATH"] = os.pathsep.join(places if home in places else [home, *places])
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "netdesign.run.worker", self._scratch],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=environment,
                start_new_session=True,
            )
        self._outbox: queue.Queue[Any] = queue.Queue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, message: Any) -> None:
        self._outbox.put(message)

    def last_error(self) -> str:
        lines = self._log.read_text(errors="replace").strip().splitlines()
        return lines[-1] if lines else "it was killed, perhaps for lack of memory"

    def end(self) -> float:
        """Kill the worker and all that it started; returns its peak memory in MB."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        peak = 0.0
        with contextlib.suppress(ChildProcessError):
            peak = megabytes(os.wait4(self._process.pid, 0)[2].ru_maxrss)
        self._process.returncode = -signal.SIGKILL
        self._outbox.put(None)
        shutil.rmtree(self._scratch, ignore_errors=True)
        return peak

    def _write(self) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout is not None
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout as pipe:
            while True:
                event = pickle.load(pipe)
                self.events.put((self, event))
        self.has_died = True
        self.events.put((self, ("died",)))
