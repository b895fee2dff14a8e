"""Holds the incumbent and the clock, so that no solver can make a run miss its deadline or lose its design."""

import queue
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from netdesign.network.design import Design
from netdesign.network.errors import ShortageError, shortage_in
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.verifier import verify
from netdesign.run import idle
from netdesign.run.memory import own_peak
from netdesign.run.orders import RunOrder, StageOrder
from netdesign.run.process import Events, Worker
from netdesign.run.run_log import RunLog
from netdesign.run.settings import Settings, check_settings

GRACE_SHARE, GRACE_SECONDS = 0.05, 1.5
"""How long after its deadline a worker is ended. Some solvers hand over their design only when they return."""
FIRST_DESIGN_GRACE = 3.0
"""While there is no design, a worker has so many seconds of grace, so that even a very short limit gives one."""
TICK = 0.2
MOST_RESTARTS = 5
SMALL_PROBLEM, HEAD_START = 2_000, 0.3
"""Up to this many arcs times commodities, the first worker has this many seconds alone: it is usually done by then."""
MOST_UNCOMPILED, UNCOMPILED_SECONDS = 1e6, 3.0
"""Up to this many arcs times commodities, the MIP is tried for so long while the kernels are compiled."""
SHORT_RUN, SMALL_WORKER = 2.0, 400.0
"""After a run of at most this many seconds, a worker of at most this many megabytes is kept for the next."""


class WorkerError(RuntimeError):
    """An internal fault: the workers failed before any found a design."""


@dataclass(frozen=True)
class Checkpoint:
    """A run between two stages."""

    result: Result
    support: dict[str, Any] | None = None


@dataclass(frozen=True)
class Hooks:
    """`on_progress` gets the result so far, several times a second. Setting `stop` interrupts the run."""

    on_progress: Callable[[Result], None] | None = None
    on_compile: Callable[[], None] | None = None
    stop: threading.Event = field(default_factory=threading.Event)


def run_stages(
    network: Network,
    settings: Settings,
    stages: Iterable[int],
    earlier: Checkpoint | None = None,
    start: Design | None = None,
    hooks: Hooks | None = None,
) -> Checkpoint:
    """Run these stages of the method: all for `netdesign solve`, one at a time for the pipeline."""
    settings.method.check_rules(network)
    supervisor = _Supervisor(network, settings, earlier, start, hooks or Hooks())
    interrupted = False
    try:
        for stage in stages:
            supervisor.run(stage)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        supervisor.end_all()
    result = supervisor.log.result(interrupted or supervisor.hooks.stop.is_set())
    if result.status == "unknown" and supervisor.fault and not result.interrupted:
        shortage = shortage_in(supervisor.fault)
        raise WorkerError(supervisor.fault) if shortage is None else ShortageError(shortage)
    if result.design is not None and not (verdict := verify(network, result)).ok:
        raise WorkerError(f"the result did not pass the verifier: {verdict.violations[0]}")
    return Checkpoint(result, supervisor.support)


class _Supervisor:
    def __init__(
        self,
        network: Network,
        settings: Settings,
        earlier: Checkpoint | None,
        start: Design | None,
        hooks: Hooks,
        is_compiled: bool = True,
    ) -> None:
        self._is_compiled = is_compiled
        self.log = RunLog(network, settings, earlier.result if earlier else None)
        self.support = earlier.support if earlier else None
        self.hooks = hooks
        self.fault: str | None = None
        self._network, self._settings, self._start = network, settings, start
        self._events: Events = queue.Queue()
        self._workers: dict[int, Worker] = {}
        self._busy: set[int] = set()
        self._memory: dict[int, float] = {}
        self._restarts = 0
        self._last_heard = 0
        self._compiling = self._clock_runs = False
        self._stage, self._stage_began, self._last_report = 0, 0.0, 0.0

    @property
    def _stage_end(self) -> float:
        settings = self._settings
        share = settings.method.stages[self._stage].time_share(settings.parameters)
        return self._stage_began + share * (settings.time_limit - self._stage_began)

    @property
    def _is_over(self) -> bool:
        return self.log.is_settled or self.hooks.stop.is_set()

    @property
    def _is_overdue(self) -> bool:
        if not self._clock_runs:
            return False
        # Without a design there is nothing to hand on, so the search for one may use the whole run.
        if self.log.design is None:
            return self.log.seconds > self._settings.time_limit * (1 + GRACE_SHARE) + FIRST_DESIGN_GRACE
        return self.log.seconds > self._stage_end * (1 + GRACE_SHARE) + GRACE_SECONDS

    def run(self, stage: int) -> None:
        self._stage, self._stage_began = stage, self.log.seconds
        if self._is_over or (stage > 0 and self._stage_began >= self._settings.time_limit):
            return
        waiting = list(range(self._settings.threads if self._settings.method.parallel else 1))
        is_small = self._network.arc_count * self._network.commodity_count <= SMALL_PROBLEM
        idle.end_all(spare=len(waiting))
        self._start_worker(waiting.pop(0))
        while self._busy and not self._is_over and not self._is_overdue:
            while waiting and (not is_small or self.log.seconds > HEAD_START):
                self._start_worker(waiting.pop(0))
            self._listen()
            self._report()
        if self._busy and not self._is_over and not self._settings.method.parallel:
            self.log.add_note(f"the {self._settings.method.stages[stage].name} stage overran its time and was ended")
        # The worker that settled the run is about to finish, and can then serve the next.
        may_finish = self.log.is_settled and self._clock_runs
        while may_finish and self._last_heard in self._busy and self._is_short and self._listen():
            pass
        for number in list(self._busy):
            self._end_worker(number)

    @property
    def _is_short(self) -> bool:
        return self.log.seconds <= SHORT_RUN

    def _listen(self) -> bool:
        """Handle the next event; returns whether one came in time."""
        try:
            worker, event = self._events.get(timeout=TICK / 2)
        except queue.Empty:
            return False
        if self._workers.get(worker.number) is worker:
            if not self.log.is_settled:
                self._last_heard = worker.number
            self._handle(worker, *event)
        return True

    def end_all(self) -> None:
        for number in list(self._workers):
            is_idle = self._is_compiled and self._is_short and number not in self._busy
            if is_idle and self._memory[number] <= SMALL_WORKER:
                idle.keep(self._workers.pop(number))
            else:
                self._end_worker(number)
        self.log.add_memory(own_peak() + sum(self._memory.values()))

    def _start_worker(self, number: int) -> None:
        self._busy.add(number)
        if number in self._workers:
            self._order(self._workers[number])
        else:
            self._workers[number] = worker = idle.take() if self._is_compiled else Worker(is_compiled=False)
            worker.number, worker.events = number, self._events
            worker.send(RunOrder(self._network, self._settings, number, self._restarts))
            if worker.has_died:  # too early for this run's queue to hear of it
                self._events.put((worker, ("died",)))

    def _order(self, worker: Worker) -> None:
        log, now = self.log, self.log.seconds
        start = self._start if self._stage == 0 else None
        seconds, run_seconds = self._stage_end - now, max(self._settings.time_limit - now, GRACE_SECONDS)
        known = log.own_design, log.lower_bound, start, self.support, log.reserve
        worker.send(StageOrder(self._stage, seconds, run_seconds, *known))

    def _end_worker(self, number: int) -> None:
        self.log.enter(number, None)
        self._busy.discard(number)
        self._memory[number] = max(self._memory.get(number, 0.0), self._workers.pop(number).end())

    def _handle(self, worker: Worker, kind: str, *payload: Any) -> None:
        log = self.log
        match kind:
            case "compiling" if not self._compiling and not self._clock_runs:
                self._compiling = True
                if not self._is_settled_uncompiled() and self.hooks.on_compile is not None:
                    self.hooks.on_compile()
            case "ready":
                log.start_clock()
                self._clock_runs = True
                self._order(worker)
            case "share":
                for other in self._workers.values():
                    if other is not worker:
                        other.send(*payload)
            case "done":
                self.support = payload[0] or self.support
                self._memory[worker.number] = max(self._memory.get(worker.number, 0.0), payload[1])
                log.enter(worker.number, None)
                self._busy.discard(worker.number)
            case "died":
                self._handle_death(worker, worker.cause_of_death().strip())
            case _:
                log.hear(worker.number, kind, *payload)

    def _is_settled_uncompiled(self) -> bool:
        """While the kernels are compiled, the whole MIP gets a short try. It counts only if it ends in a proof."""
        network, own = self._network, self._settings
        is_small = network.arc_count * network.commodity_count <= MOST_UNCOMPILED
        if not is_small or own.method.name not in ("auto", "mip") or own.iterations is not None or self._start:
            return False
        seconds, without_net = min(UNCOMPILED_SECONDS, own.time_limit), {"additions": False}
        settings = check_settings(
            own.variant, "mip", own.solver, seconds, None, 1, own.seed, without_net, 100 * own.gap
        )
        other = _Supervisor(network, settings, None, None, Hooks(stop=self.hooks.stop), is_compiled=False)
        try:
            other.run(0)
        finally:
            other.end_all()
        if other.log.is_settled:
            self.log.take_over(other.log)
        return other.log.is_settled

    def _handle_death(self, worker: Worker, cause: str) -> None:
        """A search that never ends by itself gets a new worker; a published method goes on with its next stage."""
        self.fault = cause
        self.log.add_note(f"a worker died and its step was lost: {shortage_in(cause) or cause.splitlines()[-1]}")
        self._end_worker(worker.number)
        if self._settings.method.parallel and self._restarts < MOST_RESTARTS and self.log.seconds < self._stage_end:
            self._restarts += 1
            self._start_worker(worker.number)

    def _report(self) -> None:
        now = self.log.seconds
        if self.hooks.on_progress is not None and self._clock_runs and abs(now - self._last_report) >= TICK:
            self._last_report = now
            self.hooks.on_progress(self.log.result())
