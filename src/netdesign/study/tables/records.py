"""Run records: a run's result without its design. Every table is made from these."""

import itertools
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from netdesign.formats.results.result_json import from_json, read_json
from netdesign.formats.text.files import write_text
from netdesign.network.result import Result
from netdesign.study.planning.config import read_config
from netdesign.study.planning.fingerprint import hash_of
from netdesign.study.planning.plan import Study
from netdesign.study.planning.runs import Run

Record = dict[str, Any]
_KEPT = (
    *("status", "objective", "lower_bound", "seconds", "peak_memory_mb", "notes", "step_seconds"),
    *("solver", "threads", "time_limit", "seed", "versions"),
)
_HISTORY_STEP = 1.15
"""A record keeps the last improvement in each stretch of time that is this factor long, and before each `read_at`."""


def _step_savings(result: Result) -> dict[str, float]:
    """How much each step lowered the cost, after the first design."""
    designs = [(entry.step, entry.objective) for entry in result.history if entry.objective is not None]
    savings: dict[str, float] = {}
    for (_, before), (step, after) in itertools.pairwise(designs):
        savings[step] = savings.get(step, 0.0) + before - after
    return {step: rounded for step, saving in savings.items() if (rounded := round(saving, 4))}


def record_of(run: Run, data: Mapping[str, Any], read_at: Iterable[float]) -> Record:
    record = {"run": run.name, "key": data["run_key"], "code": run.series.code}
    record |= {"settings": run.settings_key, "commit": data.get("commit"), "machine": data.get("machine")}
    if "failure" in data:
        return record | {"status": "failed", "notes": [data["failure"]]}
    result = from_json(dict(data), run.name)
    steps: dict[float, float] = {}
    for entry in result.history:
        if entry.objective is not None:
            steps.setdefault(entry.objective, entry.seconds)
    history = [[seconds, round(objective, 4)] for objective, seconds in steps.items()]
    marks = sorted({0.1 * _HISTORY_STEP**power for power in range(120)} | set(read_at))
    thinned = {next((mark for mark in marks if mark >= point[0]), None): point for point in history}
    record |= {key: getattr(result, key) for key in _KEPT}
    if result.step_objectives:
        objectives = {step: round(objective, 4) for step, objective in result.step_objectives.items()}
        record |= {"step_objectives": objectives, "safety_net": result.safety_net}
    return record | {
        "found_by": result.found_by,
        "step_savings": _step_savings(result),
        "history": history[:1] + [p for p in thinned.values() if p != history[0]],
    }


def collect_records(study: Study, runs: Iterable[Run], reused: Mapping[str, Record]) -> dict[str, Record]:
    """The records of those runs that have a result file for their present settings and code, or are `reused`."""
    records = {}
    for run in runs:
        path = study.result_path(run)
        if run.name in reused:
            records[run.name] = reused[run.name]
        elif path.exists() and (data := read_json(path)).get("run_key") == run.jobs[-1].key:
            record = record_of(run, data, study.experiments[run.experiment].read_at)
            records[run.name] = record | {"behaviour": study.behaviour(run)}
    return records


def read_records(path: Path) -> dict[str, Record]:
    records = map(json.loads, path.read_text(encoding="utf-8").splitlines()) if path.exists() else ()
    return {record["run"]: record for record in records}


def read_archived(folder: Path, root: Path) -> tuple[Study, dict[str, Record]]:
    """A committed study, with the config that it was published with."""
    return Study(read_config(folder / "config.yaml"), root), read_records(folder / "records.jsonl")


def write_records(records: Mapping[str, Record], path: Path) -> None:
    write_text(path, "".join(json.dumps(records[name], separators=(",", ":")) + "\n" for name in sorted(records)))


def migrated(records: Iterable[Record], study: Study) -> list[Record]:
    """Records of format 1 hashed the settings with an empty `code`. Those of the study's runs get today's key."""
    keys = {hash_of(run.asked[0] | {"code": ""}, run.asked[1]): run.settings_key for run in study.runs.values()}
    return [own | {"settings": keys[own["settings"]]} if own.get("settings") in keys else own for own in records]


def reusable_records(study: Study) -> dict[str, Record]:
    """With `reuse` in the config: the committed records with the same instance, settings and behaviour."""
    if not study.config.get("reuse"):
        return {}
    files = sorted((study.root / "results").glob("*/records.jsonl"))
    stored = migrated((record for file in files for record in read_records(file).values()), study)
    known: dict[object, Record] = {record["key"]: record for record in stored}
    known |= {(record["settings"], record["behaviour"]): record for record in stored if record.get("behaviour")}
    found = {}
    for run in study.runs.values():
        record = known.get((run.settings_key, study.behaviour(run))) or known.get(run.jobs[-1].key)
        if record and record.get("threads") in (None, run.series.threads):
            found[run.name] = record
    # A sweep can spell out the default that another run implies. Both have one job, and so one record.
    shared = {study.runs[name].jobs[-1].key: record for name, record in found.items()}
    return {
        name: record | {"run": name}
        for name, run in study.runs.items()
        if (record := found.get(name) or shared.get(run.jobs[-1].key))
    }
