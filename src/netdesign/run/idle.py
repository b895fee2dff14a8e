"""Workers that wait for the next run, which then need not start an interpreter and load the kernels."""

import atexit
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from netdesign.run.process import Worker, quick_imports

IDLE_SECONDS = 30.0
"""A worker that no run takes in this time is ended, to free its memory."""

_waiting: dict[Worker, threading.Timer] = {}
_inherited: list[Worker] = []


def keep(worker: Worker) -> None:
    _waiting[worker] = timer = threading.Timer(IDLE_SECONDS, _end, [worker])
    timer.daemon = True
    timer.start()


@contextmanager
def starting_a_worker() -> Iterator[None]:
    """A command does its imports within this, so that they overlap with those of its first worker."""
    if not _waiting:
        keep(Worker())
    with quick_imports():
        yield


def take() -> Worker:
    """A waiting worker, or else a new one."""
    for worker in list(_waiting):
        if worker.has_died:
            _end(worker)
        elif _claim(worker):
            return worker
    return Worker()


@atexit.register
def end_all(spare: int = 0) -> None:
    for worker in list(_waiting)[spare:]:
        _end(worker)


def _claim(worker: Worker) -> bool:
    """`dict.pop` is atomic, so of several threads only one gets the worker."""
    timer = _waiting.pop(worker, None)
    if timer is not None:
        timer.cancel()
    return timer is not None


def _end(worker: Worker) -> None:
    if _claim(worker):
        worker.end()


def _forget() -> None:
    """After a fork the workers still belong to the parent, so the child must neither use nor finalise them."""
    _inherited.extend(_waiting)
    _waiting.clear()


os.register_at_fork(after_in_child=_forget)
