"""The supervisor's record of a run, from which a result can be drawn at any moment."""

import math
import platform
import time
from dataclasses import replace
from functools import cache, cached_property
from importlib import metadata
from typing import Any

from netdesign.network.design import Design
from netdesign.network.links import LinkKey, arc_keys, described
from netdesign.network.network import Network
from netdesign.network.result import OPTIMALITY_GAP, Improvement, Result
from netdesign.network.verifier import Verdict, with_costs
from netdesign.run.settings import Settings

BY_SAFETY_NET = "the design is not the method's own, but the safety net's"
_LIBRARY = {"highs": "highspy", "cbc": "ortools", "scip": "pyscipopt", "pulp": "pulp", "native": "highspy"}


@cache
def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


class RunLog:
    """`earlier` is the result of this run's earlier stages, whose clock it continues."""

    def __init__(self, network: Network, settings: Settings, earlier: Result | None = None) -> None:
        packages = ("netdesign", "numpy", "scipy", "numba", _LIBRARY[settings.solver])
        self._network, self._gap, self._is_baseline = network, settings.gap, settings.method.is_baseline
        self._was_helped = earlier is not None and earlier.safety_net == "start"
        self._result = replace(
            earlier or Result(variant=settings.variant, method=settings.method_name, status="unknown"),
            notes=tuple(note for note in earlier.notes if not note.startswith(BY_SAFETY_NET)) if earlier else (),
            checksum=network.checksum,
            survive=network.survive,
            solver=settings.solver,
            seed=settings.seed,
            threads=settings.threads,
            time_limit=settings.time_limit if math.isfinite(settings.time_limit) else None,
            iterations=settings.iterations,
            parameters=dict(settings.parameters),
            versions={"python": platform.python_version()} | {package: _version(package) for package in packages},
        )
        self._step_seconds = dict(self._result.step_seconds)
        self._steps: dict[int, tuple[str, float]] = {}
        self._described: Design | None = None
        self._zero: float | None = None

    def start_clock(self) -> None:
        """The clock stands until the first worker is ready, so that starting up takes no time from the search."""
        if self._zero is None:
            self._zero = time.monotonic() - self._result.seconds

    @property
    def seconds(self) -> float:
        return self._result.seconds if self._zero is None else time.monotonic() - self._zero

    @property
    def design(self) -> Design | None:
        return self._result.design

    @property
    def reserve(self) -> Design | None:
        """The safety net's design, while it is the one to report."""
        return self.design if self._result.safety_net == "design" else None

    @property
    def own_design(self) -> Design | None:
        return self.design if self.reserve is None else None

    @property
    def _awaits_own_design(self) -> bool:
        return self.reserve is not None and not self._is_baseline

    @property
    def lower_bound(self) -> float | None:
        return self._result.lower_bound

    @property
    def is_settled(self) -> bool:
        is_proved = self._result.status in ("optimal", "infeasible")
        return (is_proved and not self._awaits_own_design) or self._has_reached_gap

    @property
    def _has_reached_gap(self) -> bool:
        gap = None if self._awaits_own_design else self._result.gap
        return self._result.status == "feasible" and gap is not None and gap <= self._gap * (1 + 1e-9)

    def hear(self, worker: int, kind: str, *payload: Any) -> None:
        """An event of a worker's incumbent."""
        match kind:
            case "step":
                self.enter(worker, *payload)
            case "design":
                self.add_design(worker, *payload)
            case "reserve":
                self._add_reserve(worker, *payload)
            case "step objective":
                self._add_step_objective(worker, *payload)
            case "help":
                self._was_helped = True
            case "bound":
                self.add_bound(worker, *payload)
            case "tree":
                self._result = replace(self._result, nodes_left=payload[0])
            case "note":
                self.add_note(*payload)
            case "infeasible":
                self.add_proof_of_infeasibility(*payload)

    def enter(self, worker: int, step: str | None) -> None:
        """Add the worker's time to the step that it leaves."""
        now = self.seconds
        if worker in self._steps:
            left, since = self._steps.pop(worker)
            self._step_seconds[left] = self._step_seconds.get(left, 0.0) + now - since
        if step is not None:
            self._steps[worker] = step, now

    def add_design(self, worker: int, design: Design, verdict: Verdict) -> None:
        """A published method's first design takes the place of the safety net's, even if that was cheaper."""
        if self._awaits_own_design:
            bounds = {entry.lower_bound: entry._replace(objective=None) for entry in reversed(self._result.history)}
            history = tuple(bounds[bound] for bound in sorted(bound for bound in bounds if bound is not None))
            self._result = replace(self._result, objective=None, history=history)
        self._keep_if_better(worker, design, verdict, "start" if self._was_helped else None)

    def _add_reserve(self, worker: int, design: Design, verdict: Verdict) -> None:
        if self.own_design is None or self._is_baseline:
            self._keep_if_better(worker, design, verdict, "design")

    def _keep_if_better(self, worker: int, design: Design, verdict: Verdict, safety_net: str | None) -> None:
        best = self._result.objective
        if best is None or verdict.objective < best * (1 - 1e-10):
            self._result = with_costs(replace(self._result, design=design, safety_net=safety_net), verdict)
            self._record(worker)

    def _add_step_objective(self, worker: int, objective: float) -> None:
        known, step = self._result.step_objectives, self._step_of(worker)
        self._result = replace(self._result, step_objectives=known | {step: min(objective, known.get(step, math.inf))})

    def _step_of(self, worker: int) -> str:
        return self._steps.get(worker, ("start",))[0]

    def add_bound(self, worker: int, bound: float) -> None:
        if self.lower_bound is None or bound > self.lower_bound:
            self._result = replace(self._result, lower_bound=bound)
            self._record(worker)

    def add_proof_of_infeasibility(self, reason: str) -> None:
        if self.design is None:
            self._result = replace(self._result, status="infeasible", reason=reason, lower_bound=None)

    def take_over(self, other: "RunLog") -> None:
        """Takes what another run of the same network has found, with its time."""
        found, own = other.result(), self._result
        settings = {name: getattr(own, name) for name in ("method", "threads", "time_limit", "parameters")}
        self._result = replace(found, notes=own.notes, step_objectives={}, **settings)
        self._step_seconds = dict(found.step_seconds)

    def add_note(self, text: str) -> None:
        if text not in self._result.notes:
            self._result = replace(self._result, notes=(*self._result.notes, text))

    def add_memory(self, megabytes: float) -> None:
        self._result = replace(self._result, peak_memory_mb=round(max(megabytes, self._result.peak_memory_mb or 0), 1))

    def _record(self, worker: int) -> None:
        objective, bound, status = self._result.objective, self._result.lower_bound, "unknown"
        if objective is not None:
            if objective == 0:
                bound = 0.0  # no cost is negative
            elif bound is not None and bound > objective * (1 + OPTIMALITY_GAP):
                self.add_note("dropped a bound that was above a verified design: the solver's numerics are in doubt")
                bound = None
            elif bound is not None:
                bound = min(bound, objective)
            status = "optimal" if bound is not None and bound >= objective * (1 - OPTIMALITY_GAP) else "feasible"
        entry = Improvement(round(self.seconds, 3), objective, bound, self._step_of(worker))
        self._result = replace(self._result, status=status, lower_bound=bound, history=(*self._result.history, entry))

    @cached_property
    def _arc_keys(self) -> list[LinkKey]:
        return arc_keys(self._network)

    def result(self, interrupted: bool = False) -> Result:
        result = self._result
        if result.design is not None and self._described is not result.design:
            self._described = result.design
            self._result = result = described(result, self._network, self._arc_keys)
        if self._has_reached_gap:
            result = replace(
                result, notes=(*result.notes, f"stopped at the gap of {100 * self._gap:g}% that was asked for")
            )
        if self.reserve is not None:
            result = replace(result, notes=(*result.notes, f"{BY_SAFETY_NET} ({result.found_by})"))
        step_seconds = {step: round(seconds, 3) for step, seconds in self._step_seconds.items()}
        return replace(result, seconds=round(self.seconds, 3), step_seconds=step_seconds, interrupted=interrupted)
