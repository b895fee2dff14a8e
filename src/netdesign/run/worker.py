"""A worker process: reads pickled orders from its input, and writes each event as a pickled tuple."""

import contextlib
import gc
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any, BinaryIO

from netdesign.run.process import quick_imports


def _listen(
    source: BinaryIO, orders: "queue.Queue[Any]", inbox: list[Any], send: Callable[..., None], scratch: str
) -> None:
    """Sort incoming messages. The pipe ends only if the supervisor was killed: then leave nothing behind."""
    from netdesign.run.orders import RunOrder

    try:
        while True:
            message = pickle.load(source)
            if isinstance(message, bytes):
                inbox.append(pickle.loads(message))
                continue
            if isinstance(message, RunOrder):
                inbox.clear()
            orders.put(message)
    except EOFError:
        pass
    except Exception:
        with contextlib.suppress(OSError):
            send("failed", traceback.format_exc())
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        os.killpg(0, signal.SIGKILL)


def main() -> None:
    # Solver libraries print to standard output, which is the pipe: keep that for events alone.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    source = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    lock = threading.Lock()

    def send(kind: str, *payload: Any) -> None:
        # The supervisor passes shared items on without opening them.
        data = pickle.dumps((kind, pickle.dumps(*payload)) if kind == "share" else (kind, *payload))
        with lock:
            channel.write(data)
            channel.flush()

    with quick_imports():
        from netdesign.run.stages import serve

    gc.set_threshold(100_000)  # a large design is millions of small objects, none of them in a cycle
    orders: queue.Queue[Any] = queue.Queue()
    inbox: list[Any] = []
    listener = threading.Thread(target=_listen, args=(source, orders, inbox, send, sys.argv[1]), daemon=True)
    listener.start()
    try:
        serve(orders, inbox, send)
    except BrokenPipeError:
        pass
    except Exception:
        send("failed", traceback.format_exc())
    listener.join()


if __name__ == "__main__":
    main()
