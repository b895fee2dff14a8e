"""A study: its experiments, and where each file of it goes."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from netdesign.formats.results.result_json import read_json
from netdesign.network.errors import InputError, suggestion
from netdesign.study.instances.catalogue import Catalogue, Instance
from netdesign.study.instances.published import Published
from netdesign.study.planning.config import check_config
from netdesign.study.planning.runs import Job, Run, Series, expand_series

DEFAULTS = {"variant": "splittable", "solver": "cbc", "time_limit": 60, "threads": 1, "seed": 0, "iterations": None}
DEFAULTS |= {"gap": None}


@dataclass(frozen=True)
class Experiment:
    """One table: every series on every instance, beside the `published` methods.

    `read_at` lists earlier times at which to read each run's history too.
    """

    name: str
    title: str
    variant: str
    instances: list[Instance]
    series: list[Series]
    published: list[str]
    read_at: list[float]

    @cached_property
    def runs(self) -> list[Run]:
        return [Run(self.name, series, instance) for series in self.series for instance in self.instances]

    def runs_of(self, series: Series) -> list[Run]:
        return [run for run in self.runs if run.series is series]


@contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"config.{key}: {error}") from None


class Study:
    """`root` is the checkout, which holds the schema and the published values."""

    def __init__(self, config: Mapping[str, Any], root: Path) -> None:
        # Snakemake's --config leaves `false` and `true` as text, unless they have a capital.
        for key in (key for key in ("reuse", "sample") if isinstance(config.get(key), str)):
            config = {**config, key: {"true": True, "false": False}.get(config[key].lower(), config[key])}
        check_config(config, root / "workflow/schemas/config.schema.yaml")
        self.config, self.root = dict(config), root
        self.name: str = config["name"]
        self.title: str = config.get("title", self.name)
        self.published = Published(root / "instances/published")
        self.work = Path(config.get("output", "runs"))
        self.folder: Path = self.work / self.name
        self.downloads = Path(config.get("downloads", "instances/downloads"))
        self.generated = self.work / "_generated"
        self.stages: Path = self.work / "_stages"
        self.experiments = {name: self._experiment(name, entry) for name, entry in self._entries().items()}

    def _entries(self) -> dict[str, Any]:
        """A study that is a `sample` has only the experiments that name one."""
        entries: dict[str, Any] = self.config["experiments"]
        if not self.config.get("sample"):
            return entries
        return {
            name: own | {"instances": own["sample"], "every": 1} for name, own in entries.items() if "sample" in own
        }

    def _experiment(self, name: str, entry: Mapping[str, Any]) -> Experiment:
        defaults = {key: entry.get(key, self.config.get(key, default)) for key, default in DEFAULTS.items()}
        variant = defaults["variant"]
        with _at(f"experiments.{name}.instances"):
            instances = Catalogue(self.published, self.downloads, self.generated).select(entry, variant)
        series: list[Series] = []
        for position, method in enumerate(entry["methods"]):
            with _at(f"experiments.{name}.methods.{position}"):
                series += expand_series(method, defaults, self.config.get("budget") == "paper")
                if len({item.label for item in series}) < len(series):
                    twice = Counter(item.label for item in series).most_common(1)[0][0]
                    raise InputError(f"the label {twice} is used twice; give each entry its own label")
        printed = self.published.methods(variant)
        for code in entry.get("published", []):
            if code not in printed:
                cause = f"no {variant} method is printed as {code!r}.{suggestion(code, printed)}"
                raise InputError(f"config.experiments.{name}.published: {cause} The codes are {', '.join(printed)}")
        title = entry.get("title", name)
        return Experiment(name, title, variant, instances, series, entry.get("published", []), entry.get("read_at", []))

    @cached_property
    def runs(self) -> dict[str, Run]:
        return {run.name: run for experiment in self.experiments.values() for run in experiment.runs}

    @cached_property
    def instances(self) -> dict[str, Instance]:
        return {run.instance.name: run.instance for run in self.runs.values()}

    @cached_property
    def jobs(self) -> dict[tuple[str, str], Job]:
        """The jobs of all experiments, by the instance's name and the job's key."""
        return {(job.instance.name, job.key): job for run in self.runs.values() for job in run.jobs}

    @cached_property
    def _behaviours(self) -> dict[str, Any]:
        path = self.root / "results/behaviour.json"
        return dict(read_json(path)["methods"]) if path.exists() else {}

    def _shape(self, run: Run) -> str:
        """The kinds of network on which `auto` takes steps of their own."""
        instance, recipe = run.instance, run.instance.recipe
        bounds = self.published.bounds.get((run.series.variant, instance.published_as or ""))
        if instance.name in self.published.timed or (recipe and recipe.rule == "overnight"):
            return " timed"
        if (bounds and bounds.group == "lots") or (recipe and recipe.periods):
            return " plans"
        if instance.survive or (recipe and recipe.rule == "survive") or (instance.model or "").endswith("-U"):
            return " failures"
        is_location = bounds and bounds.group in self.published.location_sets
        return " sites" if is_location or (recipe and recipe.family == "supply-chain") else ""

    def behaviour(self, run: Run) -> int | None:
        """The version of the method's behaviour, which `make behaviour` raises when its seeded runs change."""
        model, recipe = run.instance.model, run.instance.recipe
        kind = " modules" if model or (recipe and recipe.family in ("trucks", "access")) else ""
        if (
            (model and not model.endswith("N-N"))
            or (recipe and (recipe.rule or recipe.family == "supply-chain"))
            or run.instance.survive
            or run.instance.rule
        ):
            kind = " rules"
        if run.series.method == "auto":
            kind = self._shape(run) or kind
        known = self._behaviours.get(f"{run.series.method} {run.series.variant}{kind}", {})
        version: int | None = known.get(f"{run.series.solver}_version", known.get("version"))
        return version

    def job_path(self, job: Job) -> Path:
        return self.stages / job.instance.name / f"{job.key}.{job.stage}.json"

    def result_path(self, run: Run) -> Path:
        return self.folder / "results" / f"{run.name}.json"
