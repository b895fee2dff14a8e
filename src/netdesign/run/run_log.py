"""The supervisor's record of a run, from which a result can be drawn at any moment."""

import math
import platform
import time
from dataclasses import replace
from functools import cache, cached_property
from importlib import metadata

from netdesign.problem.design import Design
from netdesign.problem.links import LinkKey, arc_keys, describe_links
from netdesign.problem.network import Network
from netdesign.problem.result import OPTIMALITY_GAP, Improvement, Result
from netdesign.problem.verifier import Verdict
from netdesign.run.settings import Settings

_LIBRARY = {"highs": "highspy", "cbc": "ortools", "scip": "ortools", "pulp": "pulp", "native": "highspy"}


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
        self._network, self._gap = network, settings.gap
        self._result = replace(
            earlier or Result(variant=settings.variant, method=settings.method_name, status="unknown"),
            checksum=network.checksum,
            format_version=1 if network.is_classic else 2,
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
    def lower_bound(self) -> float | None:
        return self._result.lower_bound

    @property
    def is_settled(self) -> bool:
        return self._result.status in ("optimal", "infeasible") or self._has_reached_gap

    @property
    def _has_reached_gap(self) -> bool:
        gap = self._result.gap
        return self._result.status == "feasible" and gap is not None and gap <= self._gap * (1 + 1e-9)

    def add_tree_estimate(self, nodes_left: float) -> None:
        self._result = replace(self._result, nodes_left=nodes_left)

    def enter(self, worker: int, step: str | None) -> None:
        """Add the worker's time to the step that it leaves."""
        now = self.seconds
        if worker in self._steps:
            left, since = self._steps.pop(worker)
            self._step_seconds[left] = self._step_seconds.get(left, 0.0) + now - since
        if step is not None:
            self._steps[worker] = step, now

    def add_design(self, worker: int, design: Design, verdict: Verdict) -> None:
        best = self._result.objective
        if best is None or verdict.objective < best * (1 - 1e-10):
            costs = {"objective": verdict.objective, "fixed_cost": verdict.fixed_cost, "flow_cost": verdict.flow_cost}
            self._result = replace(self._result, design=design, **costs)  # type: ignore[arg-type]
            self._record(worker)

    def add_bound(self, worker: int, bound: float) -> None:
        if self.lower_bound is None or bound > self.lower_bound:
            self._result = replace(self._result, lower_bound=bound)
            self._record(worker)

    def add_proof_of_infeasibility(self, reason: str) -> None:
        if self.design is None:
            self._result = replace(self._result, status="infeasible", reason=reason, lower_bound=None)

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
        entry = Improvement(round(self.seconds, 3), objective, bound, self._steps.get(worker, ("start",))[0])
        self._result = replace(self._result, status=status, lower_bound=bound, history=(*self._result.history, entry))

    @cached_property
    def _arc_keys(self) -> list[LinkKey]:
        return arc_keys(self._network)

    def result(self, interrupted: bool = False) -> Result:
        result = self._result
        if result.design is not None and self._described is not result.design:
            self._described = result.design
            self._result = result = replace(result, links=describe_links(self._network, self._arc_keys, result.design))
        if self._has_reached_gap:
            result = replace(
                result, notes=(*result.notes, f"stopped at the gap of {100 * self._gap:g}% that was asked for")
            )
        step_seconds = {step: round(seconds, 3) for step, seconds in self._step_seconds.items()}
        return replace(result, seconds=round(self.seconds, 3), step_seconds=step_seconds, interrupted=interrupted)
