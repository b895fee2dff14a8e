"""The runs of an experiment, and the jobs that make each."""

import importlib.util
import itertools
import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from netdesign.network.errors import InputError
from netdesign.run.settings import check_settings
from netdesign.study.instances.catalogue import Instance
from netdesign.study.planning.fingerprint import hash_of, hash_of_files, solver_code
from netdesign.study.planning.imports import with_own_imports

OUTSIDE = "outside"
_NAMES = ("label", "sweep")


class Job(NamedTuple):
    """One stage of a run. `key` hashes all that its outcome depends on, so equal jobs are done once."""

    stage: str
    key: str
    instance: Instance
    order: dict[str, Any]
    before: "Job | None"


@dataclass(frozen=True)
class Series:
    """One method with one set of settings: a column of the tables.

    The series of one parameter sweep share a `sweep` label. An outside method has a `function` or a `command`.
    """

    label: str
    variant: str
    method: str
    solver: str
    time_limit: float
    threads: int
    seed: int
    parameters: dict[str, Any]
    sweep: str | None = None
    function: str | None = None
    command: str | None = None
    code: str = ""
    iterations: int | None = None
    gap: float | None = None

    @property
    def is_outside(self) -> bool:
        return bool(self.function or self.command)


@dataclass(frozen=True)
class Run:
    experiment: str
    series: Series
    instance: Instance

    @property
    def name(self) -> str:
        return f"{self.experiment}/{self.series.label}/{self.instance.name}"

    @property
    def asked(self) -> tuple[dict[str, Any], str]:
        """What the config asks for, and of which instance. Only the code of an outside method is part of that."""
        left_out = _NAMES if self.series.is_outside else (*_NAMES, "code")
        series = {key: own for key, own in asdict(self.series).items() if own is not None and key not in left_out}
        recipe, survive = self.instance.recipe, self.instance.survive or ""
        is_implied = recipe is not None and (recipe.rule, survive) == ("survive", "links")
        return series, (self.instance.name if recipe else self.instance.fingerprint) + ("" if is_implied else survive)

    @property
    def settings_key(self) -> str:
        return hash_of(*self.asked)

    @cached_property
    def jobs(self) -> list[Job]:
        series = self.series
        order = {key: value for key, value in asdict(series).items() if key not in (*_NAMES, "parameters")}
        order |= {"model": self.instance.model} | ({"survive": self.instance.survive} if self.instance.survive else {})
        key = hash_of(order, self.instance.fingerprint)
        if series.is_outside:
            order |= {"parameters": series.parameters}
            return [Job(OUTSIDE, hash_of(key, series.parameters), self.instance, order, None)]
        settings = check_settings(series.variant, series.method, series.solver, parameters=series.parameters)
        jobs: list[Job] = []
        values = {item.name: settings.parameters[item.name] for item in settings.method.common_parameters()}
        for stage in settings.method.stages:  # a stage never sees a later stage's parameters
            values = values | {parameter.name: settings.parameters[parameter.name] for parameter in stage.parameters()}
            key = hash_of(key, stage.name, values)
            jobs.append(Job(stage.name, key, self.instance, order | {"parameters": values}, jobs[-1] if jobs else None))
        return jobs


def expand_series(entry: str | Mapping[str, Any], defaults: Mapping[str, Any], paper_budget: bool) -> Iterator[Series]:
    """One series for each solver, seed and point of the sweep."""
    given: dict[str, Any] = {"method": entry} if isinstance(entry, str) else dict(entry)
    outside = {key: given[key] for key in ("function", "command") if key in given}
    if len(outside) + ("method" in given) != 1 or (outside and "label" not in given):
        raise InputError("give either a method, or a label with a function or a command")
    paper = given.get("paper_budget", {})
    if paper.get("only") and not paper_budget:
        return
    if paper_budget:
        given |= paper | {"set": given.get("set", {}) | paper.get("set", {})}
    given = {**defaults, **given}
    solvers, seeds = (value if isinstance(value, list) else [value] for value in (given["solver"], given["seed"]))
    label, sweep = given.get("label") or given["method"], given.get("sweep", {})
    for solver, seed in itertools.product(solvers[:1] if outside else solvers, seeds):
        stem = label + f"_{solver}" * (len(solvers) > 1 and not outside) + f"_seed{seed}" * (len(seeds) > 1)
        for point in itertools.product(*sweep.values()):
            swept = dict(zip(sweep, point, strict=True))
            series = Series(
                re.sub(r"[^A-Za-z0-9_.-]", "_", stem + "".join(f"_{name}{value}" for name, value in swept.items())),
                given["variant"],
                given.get("method", label),
                "" if outside else solver,
                float(given["time_limit"]),
                given["threads"],
                seed,
                given.get("set", {}) | swept,
                stem if sweep else None,
                code=_outside_code(given) if outside else solver_code(given["method"]),
                iterations=given["iterations"],
                gap=given["gap"],
                **outside,
            )
            if not outside:
                check_settings(series.variant, series.method, solver, parameters=series.parameters)
            yield series


def _outside_code(given: Mapping[str, Any]) -> str:
    """A hash of the function's file, or of the files that the command names, with the modules that they import."""
    if "command" in given:
        try:
            words = shlex.split(given["command"])
        except ValueError as error:
            raise InputError(f"command: {error}") from None
        if "{output}" not in given["command"]:
            raise InputError("command: it must write its result file to {output}")
        named = (Path(word) for word in words if len(word) < 250 and Path(word).is_file())
        return hash_of_files(path for file in named for path in with_own_imports(file))
    source = given["function"].rpartition(":")[0]
    if not source.endswith(".py"):
        try:
            spec = importlib.util.find_spec(source)
        except (ImportError, ValueError):
            spec = None
        source = spec.origin if spec and spec.origin else source
    if not Path(source).is_file():
        raise InputError(f"function: found no file or module {source}")
    return hash_of_files(with_own_imports(Path(source)))
