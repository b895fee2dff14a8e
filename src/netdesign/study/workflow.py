"""Answers the Snakemake rules' questions about a study, so that they hold no logic."""

import json
import math
import os
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from netdesign.formats.text.files import make_folder, write_text
from netdesign.network.errors import InputError
from netdesign.study.instances.download import check_copy
from netdesign.study.planning.environment import SOURCE, stamped_environment
from netdesign.study.planning.fingerprint import hash_of, table_code
from netdesign.study.planning.plan import Study
from netdesign.study.planning.runs import Job, Run
from netdesign.study.tables.files import SUFFIXES
from netdesign.study.tables.records import reusable_records

OVERHEAD_SECONDS = 3
"""Starting a job and reading its files, roughly."""


def gap_tables(study: Study) -> str:
    """The finished tables, in full if they are short and else their means, and where they are."""
    parts = []
    for name in study.experiments:
        if (path := study.folder / "tables" / f"{name}.md").exists():
            text = path.read_text(encoding="utf-8")
            parts.append(text if text.count("\n") < 100 else text.partition("## Objectives")[0])
            parts.append(f"The gap table is in {path}, and beside it as CSV and LaTeX.\n")
    if (page := study.folder / "report.html").exists():
        parts.append(f"The report with the figures is {page}.")
    return "\n".join(parts)


class Workflow:
    """The methods that take `wildcards` are the rules' input, parameter and resource functions."""

    def __init__(self, config: Mapping[str, Any], root: str) -> None:
        try:
            self.study = study = Study(config, Path(root))
        except InputError as error:
            sys.exit(f"netdesign: {error}")
        self._reused = reusable_records(study)
        self.folder, self.stages = str(study.folder), str(study.stages)
        self.downloads, self.generated = str(study.downloads), str(study.generated)
        self.logs = str(study.work / "_logs")
        self.config_file = str(study.folder / "config.json")
        self.container = study.config.get("container", "netdesign.sif")
        self.table_suffixes = SUFFIXES
        self.tables = [f"{study.folder}/tables/{name}{suffix}" for name in study.experiments for suffix in SUFFIXES]
        self.figures = [
            f"{study.folder}/figures/{name}.{kind}" for name in study.experiments for kind in ("svg", "pdf")
        ]
        self.experiment_names = "|".join(map(re.escape, study.experiments))

    def conda_environment(self, is_used: bool) -> str:
        """The file of the jobs' environment. A study without conda writes none."""
        root = self.study.root.resolve()
        return str(stamped_environment(root, self.study.work / "_conda") if is_used else root / SOURCE)

    def export_variables(self, is_deployed: bool) -> None:
        """Paths reach the jobs through the environment. As parameters, a moved checkout would rerun every job.

        Jobs that are deployed with conda or in a container take the Python that they find there.
        """
        os.environ["NETDESIGN_PYTHON"] = "python" if is_deployed else sys.executable
        os.environ["NETDESIGN_ROOT"] = str(self.study.root.resolve())

    def check_downloads(self) -> None:
        """Snakemake takes any file that is there for the download's output."""
        try:
            for instance in self.study.instances.values():
                if (original := instance.source or instance).downloaded:
                    check_copy(original.path.stem, original.path)
        except InputError as error:
            sys.exit(f"netdesign: {error}")

    def save_config(self) -> None:
        """The table jobs read the config in effect from this file."""
        make_folder(self.study.folder)
        write_text(Path(self.config_file), json.dumps(self.study.config, indent=1) + "\n")

    def finish(self) -> None:
        print(gap_tables(self.study))

    def announce(self, cores: int | None) -> None:
        """Say how long the study can take."""
        study = self.study
        runs = self._to_run(study.runs.values())
        waiting = {run.jobs[-1].key: run for run in runs if not study.job_path(run.jobs[-1]).exists()}
        seconds = sum((run.series.time_limit + OVERHEAD_SECONDS) * run.series.threads for run in waiting.values())
        span = seconds / (cores or 1)
        length = f"{span / 3600:.1f} hours" if span > 5400 else f"{math.ceil(span / 60)} minutes"
        where = f"on {cores} cores" if cores else "of one core's time"
        counts = f"{len(study.runs)} runs, {len(waiting)} to do"
        print(f"{study.name}: {counts}, at most about {length} {where}.", file=sys.stderr)

    def _to_run(self, runs: Iterable[Run]) -> list[Run]:
        return [run for run in runs if run.name not in self._reused]

    def _job(self, wildcards: Any) -> Job:
        return self.study.jobs[wildcards.instance, wildcards.key]

    def _run(self, wildcards: Any) -> Run:
        name = f"{wildcards.experiment}/{wildcards.series}/{wildcards.instance}"
        if name not in self.study.runs:
            raise InputError(f"the study has no run {name}; one is {next(iter(self.study.runs))}")
        return self.study.runs[name]

    def recipe(self, wildcards: Any) -> str:
        instance = self.study.instances[wildcards.instance]
        assert instance.recipe is not None
        return json.dumps(asdict(instance.recipe))

    def shuffle_source(self, wildcards: Any) -> str:
        source = self.study.instances[wildcards.instance].source
        assert source is not None
        return str(source.path)

    def shuffle_seed(self, wildcards: Any) -> int:
        return self.study.instances[wildcards.instance].seed

    def shuffle_rule(self, wildcards: Any) -> str:
        return self.study.instances[wildcards.instance].rule

    def instance_fingerprint(self, wildcards: Any) -> str:
        return self.study.instances[wildcards.instance].fingerprint

    def job_instance(self, wildcards: Any) -> str:
        return str(self._job(wildcards).instance.path)

    def job_before(self, wildcards: Any) -> list[str]:
        before = self._job(wildcards).before
        return [] if before is None else [str(self.study.job_path(before))]

    def job_stage(self, wildcards: Any) -> str:
        return self._job(wildcards).stage

    def job_order(self, wildcards: Any) -> str:
        return json.dumps(self._job(wildcards).order, sort_keys=True)

    def job_threads(self, wildcards: Any) -> int:
        return int(self._job(wildcards).order["threads"])

    def job_minutes(self, wildcards: Any) -> int:
        """A job's minutes, with room for the grace after the limit and for compiling the kernels."""
        return math.ceil(1.1 * float(self._job(wildcards).order["time_limit"]) / 60) + 5

    def job_megabytes(self, wildcards: Any) -> int:
        return int(self.study.config.get("memory_mb", 4000))

    def run_instance(self, wildcards: Any) -> str:
        return str(self._run(wildcards).instance.path)

    def run_model(self, wildcards: Any) -> str:
        return self._run(wildcards).instance.model

    def run_last_stage(self, wildcards: Any) -> str:
        return str(self.study.job_path(self._run(wildcards).jobs[-1]))

    def run_key(self, wildcards: Any) -> str:
        return self._run(wildcards).jobs[-1].key

    def table_results(self, wildcards: Any) -> list[str]:
        return [
            str(self.study.result_path(run)) for run in self._to_run(self.study.experiments[wildcards.experiment].runs)
        ]

    def table_key(self, wildcards: Any) -> str:
        experiment = self.study.experiments[wildcards.experiment]
        runs = [
            (run.name, run.jobs[-1].key, run.name in self._reused, run.instance.published_as) for run in experiment.runs
        ]
        return hash_of(self.study.config["experiments"][experiment.name], runs, table_code())

    @property
    def report_key(self) -> str:
        return hash_of(self.study.config, table_code())
