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
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from netdesign.run.memory import megabytes, peak_of

Events = queue.Queue[tuple["Worker", tuple[Any, ...]]]

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
LOG_BYTES, LOG_SECONDS = 16_384, 0.5
"""So much of the end of a worker's error output is kept, and it is awaited for so long once the worker has died."""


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

    Unlike multiprocessing's spawn, this does not import the caller's script again. Threads do the reading and the
    writing, so a worker that is stuck never blocks the supervisor. They touch only bytes and queues, and whatever goes
    wrong in one becomes the event `died`. The run that takes a worker sets its `number` and its queue of `events`.
    One that is not compiled runs the kernels as plain Python.
    """

    def __init__(self, is_compiled: bool = True) -> None:
        self.number = 0
        self.events: Events = queue.Queue()
        self.has_died = False
        self._fault: str | None = None
        self._log = b""
        self._peak = 0.0
        environment, self._scratch = os.environ | _ONE_THREAD, ""
        environment |= {} if is_compiled else {"NUMBA_DISABLE_JIT": "1"}
        with contextlib.suppress(OSError):  # only PuLP writes files, so a full temporary folder need not stop a run
            self._scratch = tempfile.mkdtemp(prefix="netdesign-")
            environment |= dict.fromkeys(("TMPDIR", "TMP"), self._scratch)
        # The worker must import this very package, also if the caller found it beside its script.
        home, places = str(Path(__file__).parents[2]), [str(place) for place in sys.path[1:] if place]
        environment["PYTHONPATH"] = os.pathsep.join(places if home in places else [home, *places])
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-X", "faulthandler", "-m", "netdesign.run.worker", self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment,
            start_new_session=True,
        )
        self._outbox: queue.Queue[bytes | None] = queue.Queue()
        self._logger = threading.Thread(target=self._keep_log, daemon=True)
        self._logger.start()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, message: Any) -> None:
        """The message is pickled at once, since the caller may change it afterwards."""
        try:
            self._outbox.put(pickle.dumps(message))
        except Exception:
            self._give_up(traceback.format_exc())

    def cause_of_death(self) -> str:
        """Ends the worker, and tells why it stopped answering. The last line is the summary."""
        self.end()
        self._logger.join(LOG_SECONDS)
        log, code = self._log.decode(errors="replace").strip(), self._process.returncode
        if self._fault is not None or (code > 0 and log):
            return self._fault or log
        if code == -signal.SIGKILL:
            return f"{log}\nit was killed, perhaps for lack of memory"
        return f"{log}\nit ended with " + (
            f"the exit code {code}" if code >= 0 else f"the signal {signal.strsignal(-code)}"
        )

    def end(self) -> float:
        """Kill the worker and all that it started; returns its peak memory in MB."""
        if self._process.returncode is None:
            peak = peak_of(self._process.pid)
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.returncode = -signal.SIGKILL
            with contextlib.suppress(ChildProcessError):
                _, status, usage = os.wait4(self._process.pid, 0)
                self._process.returncode, self._peak = os.waitstatus_to_exitcode(status), peak or megabytes(usage)
            self._outbox.put(None)
            shutil.rmtree(self._scratch, ignore_errors=True)
        return self._peak

    def _give_up(self, fault: str | None) -> None:
        self._fault, self.has_died = self._fault or fault, True
        self.events.put((self, ("died",)))

    def _keep_log(self) -> None:
        assert self._process.stderr is not None
        with contextlib.suppress(OSError), self._process.stderr as pipe:
            while chunk := os.read(pipe.fileno(), LOG_BYTES):
                self._log = (self._log + chunk)[-LOG_BYTES:]

    def _write(self) -> None:
        assert self._process.stdin is not None
        try:
            with self._process.stdin as pipe:
                while (data := self._outbox.get()) is not None:
                    pipe.write(data)
                    pipe.flush()
        except BrokenPipeError:  # the worker has ended, which the reader reports after its last events
            pass
        except Exception:
            self._give_up(traceback.format_exc())

    def _read(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            try:
                while True:
                    event = pickle.load(pipe)
                    if event[0] == "failed":
                        self._give_up(event[1])
                    else:
                        self.events.put((self, event))
            except Exception as error:
                is_cut_off = isinstance(error, EOFError) or "truncated" in str(error)
                if is_cut_off:  # let a dying interpreter finish its last words
                    self._logger.join(LOG_SECONDS)
                self._give_up(None if is_cut_off else traceback.format_exc())
