"""The committed results: each study's config and run records, and the best design of each instance and variant."""

import shutil
import subprocess
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import yaml

from netdesign.formats.instance import read
from netdesign.formats.results.result_json import read_json, read_result, write_json
from netdesign.formats.text.files import make_folder, write_text
from netdesign.network.design import Design
from netdesign.network.errors import InputError
from netdesign.network.network import Network
from netdesign.network.result import TOLERANCE
from netdesign.network.verifier import verify
from netdesign.study.instances.catalogue import Instance
from netdesign.study.instances.download import fetch
from netdesign.study.instances.ducts import DUCTS, with_ducts
from netdesign.study.instances.generator import generate
from netdesign.study.instances.shuffle import shuffled
from netdesign.study.planning.plan import Study
from netdesign.study.planning.runs import Run
from netdesign.study.tables.files import write_tables
from netdesign.study.tables.page import write_page
from netdesign.study.tables.records import (
    Record,
    collect_records,
    migrated,
    read_archived,
    read_records,
    reusable_records,
    write_records,
)

LOST_COMMITS = "lost-commits.txt"
"""This file of the archive admits the commits that records name but nobody can check out."""
MOST_ROUTES = 50_000
"""A design with more routes takes megabytes, and is not archived. Its run has verified it."""
_DESIGN_KEYS = {"format_version", "rules_of_format", "variant", "method", "status", "objective", "lower_bound"}
_DESIGN_KEYS |= {"survive", "period", "weight", *(field.name for field in fields(Design))}


def write_outputs(study: Study, records: Mapping[str, Record], folder: Path) -> None:
    for experiment in study.experiments.values():
        write_tables(experiment, records, study.published, folder / "tables")
    write_page(study, records, folder)


def present_records(study: Study) -> dict[str, Record]:
    return collect_records(study, study.runs.values(), reusable_records(study))


def _design_path(archive: Path, run: Run) -> Path:
    return archive / "designs" / run.series.variant / f"{run.instance.name}.json.gz"


def design_only(data: Mapping[str, Any]) -> dict[str, Any]:
    """Of a result file, what the verifier needs."""
    kept = {key: value for key, value in data.items() if key in _DESIGN_KEYS}
    return kept | {"periods": list(map(design_only, data["periods"]))} if "periods" in data else kept


def _route_count(data: Mapping[str, Any]) -> int:
    return len(data["routes"]) + sum(map(_route_count, data.get("periods", ())))


def _rank(data: Mapping[str, Any]) -> tuple[float, bool]:
    """Among designs of one cost, the one with its proof is kept."""
    return float(f"{data['objective']:.11g}"), data["status"] != "optimal"


def unknown_commits(root: Path, records: Iterable[Record]) -> list[str]:
    """The commits that records name, but the history lacks. Without git, or with only a part of the history, none."""

    def git(*words: str) -> str:
        return subprocess.run(["git", "-C", root, *words], capture_output=True, text=True, check=False).stdout

    if shutil.which("git") is None or git("rev-parse", "--is-shallow-repository").strip() != "false":
        return []
    history = git("rev-list", "HEAD").split()
    named = {str(record["commit"]).rstrip("+") for record in records if record.get("commit")}
    return sorted(name for name in named if not any(commit.startswith(name) for commit in history))


def publish(study: Study, archive: Path) -> None:
    """Put the study's finished runs in the archive, in place of its earlier ones. The others stay."""
    records, folder = present_records(study), archive / study.name
    stored = migrated(read_records(folder / "records.jsonl").values(), study)
    earlier = {record["run"]: record for record in stored if record["run"] in study.runs}
    if lost := [
        name
        for name in earlier.keys() - records.keys()
        if earlier[name].get("settings") != study.runs[name].settings_key
    ]:
        raise InputError(f"{folder}: {len(lost)} of its runs, such as {min(lost)}, had other settings; run them first")
    if not records:
        raise InputError(f"{study.folder}: no run has a result for the present config and code")
    for name, record in records.items():
        source, target = study.result_path(study.runs[name]), _design_path(archive, study.runs[name])
        if record.get("objective") is not None and source.exists():
            data = read_json(source)
            if _route_count(data) > MOST_ROUTES and not target.exists():
                records[name] = record | {"design_kept": False}
            elif not target.exists() or _rank(data) < _rank(read_json(target)):
                make_folder(target.parent)
                write_json(design_only(data), target)
    records = earlier | records
    make_folder(folder)
    config = {key: value for key, value in study.config.items() if key not in ("output", "downloads", "reuse")}
    write_text(folder / "config.yaml", yaml.safe_dump(config, sort_keys=False, default_flow_style=None))
    write_records(records, folder / "records.jsonl")
    write_outputs(Study(config, study.root), read_records(folder / "records.jsonl"), folder)


def _network(study: Study, instance: Instance) -> Network:
    if instance.source is not None and instance.rule.startswith(DUCTS):
        return with_ducts(_network(study, instance.source))
    if instance.source is not None:
        return shuffled(_network(study, instance.source), instance.seed, instance.rule)
    if instance.recipe is not None:
        return generate(instance.recipe)
    path = fetch(instance.path.stem, study.downloads) if instance.downloaded else instance.path
    return read(path, model=instance.model or None)


def check_and_rebuild(root: Path, archive: Path) -> Iterator[str]:
    """Verify the designs and write every table again, without solving. Yields what is wrong."""
    objectives: dict[Path, float] = {}
    lost = (archive / LOST_COMMITS).read_text(encoding="utf-8").split() if (archive / LOST_COMMITS).exists() else []
    for path in sorted(archive.glob("*/config.yaml")):
        study, records = read_archived(path.parent, root)
        for commit in (name for name in unknown_commits(root, records.values()) if name not in lost):
            yield f"{path.with_name('records.jsonl')}: the commit {commit} is not in the history"
        for name, run in study.runs.items():
            if (objective := records.get(name, {}).get("objective")) is None:
                continue
            design = _design_path(archive, run)
            if not records[name].get("design_kept", True):
                continue
            if design not in objectives:
                result = read_result(design)
                verdict = verify(_network(study, run.instance), result)
                objectives[design] = verdict.objective
                yield from (f"{design}: {violation}" for violation in verdict.violations)
                if result.variant != run.series.variant:
                    yield f"{design}: it is a design of the {result.variant} variant"
            if objective < objectives[design] * (1 - TOLERANCE):
                yield f"{study.name}/{name}: its objective {objective} is below that of {design}"
            if (records[name]["lower_bound"] or 0) > objectives[design] * (1 + TOLERANCE):
                yield f"{study.name}/{name}: its lower bound is above the cost of {design}"
        write_outputs(study, records, path.parent)
    yield from (f"{path}: no run refers to it" for path in archive.glob("designs/*/*") if path not in objectives)
