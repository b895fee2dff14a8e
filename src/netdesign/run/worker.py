"""A worker process: runs the stages that it is sent, and reports each event as a pickled tuple."""

import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from netdesign.models.context import Context, Deadline
from netdesign.models.incumbent import Incumbent, InfeasibleError
from netdesign.models.problem import prepare
from netdesign.models.support import Support
from netdesign.run.orders import Job, StageOrder
from netdesign.run.warm_up import load_kernels
from netdesign.search.first_design import adopt, find_first_design
from netdesign.solvers import load_backend


def run_stage(job: Job, context: Context, order: StageOrder) -> dict[str, Any] | None:
    """Returns the support for the next stage."""
    incumbent, problem = context.incumbent, context.problem
    # The same random numbers whether the stages run in one process or in several.
    rng = np.random.default_rng([job.settings.seed, job.worker, job.attempt, order.stage])
    whole_run = replace(context, rng=rng, deadline=Deadline.after(order.run_seconds))
    context = replace(whole_run, deadline=Deadline.after(order.seconds))
    incumbent.enter("start")
    incumbent.plan = None
    if order.best is not None:
        adopt(whole_run, order.best, repair=False)
    if order.start is not None:
        adopt(whole_run, order.start, repair=True)
    incumbent.bound = (order.lower_bound or 0.0) / problem.cost_unit
    find_first_design(whole_run)
    if incumbent.is_optimal:
        return None
    support = Support.from_json(order.support) if order.support else Support.around(problem, incumbent.plan)
    found = job.settings.method.stages[order.stage].run(context, support, job.settings.parameters)
    return None if found is None else found.to_json()


def _listen(source: BinaryIO, orders: "queue.Queue[Any]", inbox: list[Any], scratch: str) -> None:
    """Sort incoming messages. The pipe ends only if the supervisor was killed: then leave nothing behind."""
    try:
        while True:
            message = pickle.load(source)
            if isinstance(message, bytes):
                inbox.append(pickle.loads(message))
            else:
                orders.put(message)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        os.killpg(0, signal.SIGKILL)


def _serve(orders: "queue.Queue[Any]", inbox: list[Any], send: Callable[..., None]) -> None:
    job: Job = orders.get()
    settings = job.settings
    backend = load_backend(settings.solver)
    load_kernels(settings.method, backend, on_compile=lambda: send("compiling"))
    send("ready")
    problem = prepare(job.network, settings.variant)
    incumbent = Incumbent(job.network, problem, send)
    incumbent.inbox = inbox
    threads = 1 if settings.method.parallel else settings.threads
    workers = settings.threads // threads
    context = Context(
        problem,
        backend,
        incumbent,
        np.random.default_rng(0),
        Deadline(),
        settings.iterations,
        threads,
        job.worker,
        workers,
    )
    while True:
        send("done", run_stage(job, context, orders.get()))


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

    orders: queue.Queue[Any] = queue.Queue()
    inbox: list[Any] = []
    listener = threading.Thread(target=_listen, args=(source, orders, inbox, sys.argv[1]), daemon=True)
    listener.start()
    try:
        _serve(orders, inbox, send)
    except InfeasibleError as proof:
        send("infeasible", str(proof))
    except BrokenPipeError:
        pass
    except Exception:
        send("failed", traceback.format_exc())
    listener.join()


if __name__ == "__main__":
    main()
